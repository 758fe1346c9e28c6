/** What repair did to a netlist, on its way into a lock, and out of it onto the present netlist as far as it still fits. */
import { fromBox, toBox } from "../../formats/lock-file.js";
import { groupBy } from "../../model/collections.js";
import {
  type CellPin,
  type Design,
  emptyWiring,
  type Instance,
  newInstance,
  outlineOf,
  pinsByNet,
} from "../../model/design.js";
import { centreOf } from "../../model/geometry.js";
import type { LockedBuffer, LockedRepairs, PlacedPart } from "../../model/lock.js";
import { type GateLogic, logicOf } from "../../model/logic.js";
import { NameMaker } from "../../model/names.js";
import { leastBy } from "../../model/numbers.js";
import { changeMaster } from "../repair/editor.js";
import type { RepairCells } from "../repair/repair-cells.js";
import { distanceBetween } from "../timing/wires.js";
import type { Earlier } from "./earlier.js";
import type { PartList } from "./matching.js";

/** `parts` are the netlist's own, which come first among the instances. */
export function lockRepairs(
  { instances, nets }: Design,
  { parts, types }: PartList,
): Pick<LockedRepairs, "buffers" | "sizes" | "loads"> {
  const buffers = instances.flatMap((instance): LockedBuffer | [] => {
    const { name, master, purpose, orientation, region } = instance;
    if (!purpose) return [];
    const { inputs, output } = logicOf(master) as GateLogic;
    const ends = [inputs[0], output].map((pin) => nets[instance.nets[pin]].name);
    return { name, type: master.name, nets: ends, box: toBox(outlineOf(instance)), orientation, purpose, region };
  });
  const [sizes, loads]: [LockedRepairs["sizes"], LockedRepairs["loads"]] = [[], []];
  for (const [id, { type, nets: own }] of parts.entries()) {
    const { master, nets: now } = instances[id];
    if (master.name !== type.split(" ")[0]) sizes.push([id, master.name]);
    for (const [index, pin] of types[type].pins.entries()) {
      const net = nets[now[master.pins.findIndex(({ name }) => name === pin)]]?.name ?? "";
      if (net !== own[index]) loads.push([id, pin, net]);
    }
  }
  return { buffers, sizes, loads };
}

export interface Replayed {
  /** By instance, where each buffer stood. */
  places: Map<number, PlacedPart>;
  /** Hangs the new loads into the trees. They must be placed by then. */
  adopt: () => void;
}

/** Also tells `earlier` the names of the nets that it adds. */
export function replayRepairs(
  design: Design,
  present: PartList,
  earlier: Earlier,
  cells: RepairCells,
  twins: number[][],
): Replayed {
  const { instances, nets, ports, library } = design;
  const { lock, match } = earlier;
  const { buffers, sizes, loads } = lock.repairs as LockedRepairs;
  const heirs = new Map([...match.parts.entries()].map(([id, was]) => [was, id]));
  for (const [was, type] of sizes) {
    const [id = -1, master] = [heirs.get(was), library.masters.get(type)];
    if (!master || present.parts[id]?.type !== lock.parts[was].type || instances[id].status === "fixed") continue;
    if ([false, true].some((isClock) => cells.sizesOf(instances[id].master, isClock).includes(master)))
      changeMaster(design, instances[id], master);
  }

  const feeders = new Map(buffers.map((buffer) => [buffer.nets[1], buffer]));
  const rootOf = (net: string): string => (feeders.has(net) ? rootOf((feeders.get(net) as LockedBuffer).nets[0]) : net);
  const ids = new Map(
    nets.flatMap(({ name }, id) => (match.nets.has(name) ? [[match.nets.get(name) as string, id] as const] : [])),
  );
  const branches = new Map(loads.map(([was, pin, net]) => [`${was} ${pin}`, net]));
  const trees = groupBy(buffers, (buffer) => rootOf(buffer.nets[0]));
  const ownOf = (root: string): string | undefined =>
    [root, ...(trees.get(root) ?? []).map((buffer) => buffer.nets[1])].find((net) => ids.has(net));
  /** By part and pin, the earlier netlist's net that it hung under, where placement had given it to a twin. */
  const dealt = new Map<string, string>();
  const families = new Map(twins.flatMap((family) => family.map((net) => [net, family])));
  for (const [was, name, net] of loads) {
    const [instance, own] = [instances[heirs.get(was) ?? -1], ownOf(rootOf(net)) ?? ""];
    const pin = instance?.master.pins.findIndex((each) => each.name === name);
    if (!instance || !families.get(instance.nets[pin])?.includes(ids.get(own) as number)) continue;
    instance.nets[pin] = ids.get(own) as number;
    dealt.set(`${was} ${name}`, own);
  }
  const pins = pinsByNet(design);
  const usable = new Set([...cells.buffers, ...cells.clockBuffers, ...cells.delays].map(({ name }) => name));
  /** By earlier net: the netlist's net that it is a part of, and the pins that it gets. */
  const kept = new Map<string, { source: number; pins: CellPin[] }>();
  const strays: { pin: CellPin; tree: string[] }[] = [];
  for (const [root, members] of trees) {
    const tree = [root, ...members.map((buffer) => buffer.nets[1])];
    const own = ownOf(root);
    const source = ids.get(own ?? "");
    if (own === undefined || source === undefined || members.some(({ type }) => !usable.has(type))) continue;
    if (own !== root && !pins[source].ports.some((port) => ports[port].direction === "output")) continue;
    const keep = (net: string): CellPin[] => {
      if (!kept.has(net)) kept.set(net, { source, pins: [] });
      if (feeders.has(net)) keep((feeders.get(net) as LockedBuffer).nets[0]);
      return kept.get(net)?.pins as CellPin[];
    };
    keep(own);
    for (const pin of pins[source].cells) {
      const { name, direction } = instances[pin.instance].master.pins[pin.pin];
      const was = lock.parts[match.parts[pin.instance]];
      const stays =
        direction === "input" &&
        (dealt.get(`${match.parts[pin.instance]} ${name}`) ?? was?.nets[lock.types[was.type].pins.indexOf(name)]) ===
          own;
      keep(stays ? (branches.get(`${match.parts[pin.instance]} ${name}`) ?? own) : root).push(pin);
      if (!stays && direction === "input") strays.push({ pin, tree });
    }
  }

  const names = new NameMaker(instances, nets, ports, design.buses);
  // In the lock's order, so that an unchanged block is numbered as it was.
  for (const { name } of lock.nets.filter((net) => kept.has(net.name) && !ids.has(net.name))) {
    const net = { ...nets[kept.get(name)?.source as number], name: names.keep(name), wiring: emptyWiring() };
    ids.set(name, nets.push(net) - 1);
    match.nets.set(net.name, name);
  }
  const connect = ({ instance, pin }: CellPin, net: string): void => {
    instances[instance].nets[pin] = ids.get(net) as number;
  };
  for (const [net, own] of kept) for (const pin of own.pins) connect(pin, net);
  const places = new Map<number, PlacedPart>();
  for (const buffer of buffers.filter((each) => kept.has(each.nets[1]))) {
    const master = library.masters.get(buffer.type) as Instance["master"];
    const { inputs, output } = logicOf(master) as GateLogic;
    const region = buffer.region < design.regions.length ? buffer.region : -1;
    const instance =
      instances.push({ ...newInstance(design, names.keep(buffer.name), master), purpose: buffer.purpose, region }) - 1;
    for (const [end, pin] of [inputs[0], output].entries()) connect({ instance, pin }, buffer.nets[end]);
    places.set(instance, buffer);
  }

  const adopt = (): void => {
    for (const { pin, tree } of strays) {
      const place = centreOf(outlineOf(instances[pin.instance]));
      const leaves = tree.filter(
        (net) => feeders.has(net) && feeders.get(net)?.purpose !== "hold" && kept.get(net)?.pins.length,
      );
      const nearest = leastBy(leaves, (net) =>
        distanceBetween(place, centreOf(fromBox((feeders.get(net) as LockedBuffer).box))),
      );
      if (nearest) connect(pin, nearest);
    }
  };
  return { places, adopt };
}
