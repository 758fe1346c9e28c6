/** Adds what can be recognised in a circuit to what the constraints say. The constraints win. */
import type { CircuitNetlist, Device } from "../../model/circuit-netlist.js";
import { NameMaker } from "../../model/names.js";
import type { Process } from "../../model/process.js";
import { CircuitGraph } from "./circuit-graph.js";
import { commonGateGroups, crossCoupledPairs, differentialPairs, type Found, ratioedArrays } from "./find-groups.js";
import { type DeviceSymmetry, growSymmetry } from "./find-symmetry.js";
import {
  devicesOf,
  type Group,
  type Intent,
  type Item,
  isDevice,
  itemsOf,
  type SymmetryPlan,
  signatureOf,
} from "./intent.js";
import type { Rails } from "./rails.js";

const STEMS: Record<string, string> = {
  "differential pair": "pair",
  "cross-coupled pair": "latch",
  "current mirror": "mirror",
  "current sources": "sources",
  cascode: "cascode",
  "resistor ladder": "ladder",
  "ratioed array": "array",
};

export function recognise(netlist: CircuitNetlist, rails: Rails, process: Process, given: Intent): Intent {
  const graph = new CircuitGraph(netlist, rails);
  const placed = given.rules.flatMap(({ items }) => items);
  const mirrored = given.symmetries.flatMap(itemsOf).flatMap(devicesOf);
  // A device that the user groups, mirrors or places by itself is not put into any other group.
  const taken = new Set([...given.groups.flatMap(devicesOf), ...mirrored, ...placed.filter(isDevice)]);
  const names = new NameMaker(netlist.devices, netlist.cells, given.groups);
  const groups = [...given.groups];
  const adopt = (found: Found[]): void => {
    for (const group of found.filter(({ devices }) => devices.every((device) => !taken.has(device)))) {
      for (const device of group.devices) taken.add(device);
      groups.push({ ...group, name: names.make(STEMS[group.reason]), guardRing: false });
    }
  };
  const free = (): Device[] => netlist.devices.filter((device) => !taken.has(device));
  const asGroups = (pairs: Device[][], reason: string): Found[] =>
    pairs.map((devices) => ({ devices, style: "common-centroid", reason }));

  const [pairs, latches] = [differentialPairs(graph), crossCoupledPairs(graph)];
  adopt(asGroups(pairs, "differential pair"));
  // Two single narrow fingers can have no common centroid; they are only mirrored.
  const mayCentre = ([{ count, width }]: Device[]): boolean => count > 1 || width >= 2 * process.rules.narrowestFold;
  adopt(asGroups(latches.filter(mayCentre), "cross-coupled pair"));
  adopt(commonGateGroups(graph, free(), pairs.flat(), process.rules.narrowestFold));
  adopt(ratioedArrays(graph, free()));

  const inLadders = groups.flatMap(({ style, devices }) => (style === "in-order" ? devices : []));
  const unmirrored = new Set(netlist.devices.filter((device) => !inLadders.includes(device)));
  const groupOf = new Map(groups.flatMap((group) => group.devices.map((device) => [device, group] as const)));
  const claimed = new Set<Item | string>(given.symmetries.flatMap((plan) => [...itemsOf(plan), ...plan.nets.flat()]));
  const symmetries = given.symmetries.map((plan) => ({ ...plan }));
  for (const seed of [...pairs, ...latches]) {
    const found = growSymmetry(seed, unmirrored, graph);
    if (!found) continue;
    const devices = [...found.pairs.flat(), ...found.self];
    // An entry that names only nets takes its devices from what was found.
    const isFound = (nets: string[]): boolean => found.nets.some((pair) => pair.every((net) => nets.includes(net)));
    const open = symmetries.find((plan) => itemsOf(plan).length === 0 && plan.nets.some(isFound));
    if (devices.some((device) => mirrored.includes(device))) continue;
    const plan = liftToBlocks(found, groupOf, claimed);
    if (open) Object.assign(open, { pairs: plan.pairs, self: plan.self });
    else if (itemsOf(plan).length > 0) symmetries.push(plan);
  }
  return { groups, symmetries, rules: given.rules };
}

/** A group stands on the axis if it mirrors itself, and beside it if another group is its mirror image. */
function liftToBlocks(
  { pairs, self, nets }: DeviceSymmetry,
  groupOf: Map<Device, Group>,
  claimed: Set<Item | string>,
): SymmetryPlan {
  const claim = (things: (Item | string)[]): boolean =>
    things.every((thing) => !claimed.has(thing)) && things.every((thing) => claimed.add(thing));
  const plan: SymmetryPlan = { vertical: true, pairs: [], self: [], nets: [] };
  const imageOf = new Map(pairs.flatMap(([a, b]) => [[a, b] as const, [b, a] as const]));
  for (const [a, b] of [...pairs, ...self.map((device) => [device, device])]) {
    const [first, second] = [a, b].map((device) => groupOf.get(device) ?? device);
    if (first === second) {
      // A bias mirror need not stand on the axis for the sake of one tail among its many outputs.
      const own = devicesOf(first);
      const onAxis = own.filter((device) => self.includes(device) || own.includes(imageOf.get(device) as Device));
      if (2 * onAxis.length >= own.length && claim([first])) plan.self.push(first);
    } else if (isDevice(first) && isDevice(second)) {
      if (signatureOf(first) === signatureOf(second) && claim([first, second])) plan.pairs.push([first, second]);
    } else if (!isDevice(first) && !isDevice(second) && first.entry === undefined && second.entry === undefined) {
      const images = first.devices.flatMap((device) => imageOf.get(device) ?? []);
      const whole =
        images.length === second.devices.length &&
        images.length === first.devices.length &&
        images.every((image) => second.devices.includes(image));
      if (!whole || first.style !== second.style || !claim([first, second])) continue;
      second.devices = images;
      plan.pairs.push([first, second]);
    }
  }
  const mirrored = new Set(
    itemsOf(plan)
      .flatMap(devicesOf)
      .flatMap((device) => device.nets),
  );
  return { ...plan, nets: nets.filter((pair) => pair.every((net) => mirrored.has(net)) && claim(pair)) };
}
