/** Sorts a circuit's devices into blocks and draws each: groups, mirrored strips, strips, single devices, rows of cells. */
import { bulkOf, type CircuitNetlist, type Device, scopeOf } from "../../model/circuit-netlist.js";
import { DisjointSets, groupBy } from "../../model/collections.js";
import type { Library } from "../../model/library.js";
import { sumOf } from "../../model/numbers.js";
import type { Mates } from "../../pcells/array-wiring.js";
import { PcellError } from "../../pcells/pcell.js";
import type { Constraints } from "../constraints.js";
import type { Block, Variant, Workshop } from "./block.js";
import { cellRows, supplyOf } from "./cell-blocks.js";
import { channelOf, isTransistor } from "./circuit-graph.js";
import { devicesOf, type Group, type Intent, type Item, isDevice, isGroup, type SymmetryPlan } from "./intent.js";
import { resistorArray } from "./resistor-arrays.js";
import { mirroredStrip, singleTransistor, stripLength, transistorGroup, transistorStrip } from "./transistor-arrays.js";
import { unitArray } from "./unit-arrays.js";

export interface BlockSymmetry {
  plan: SymmetryPlan;
  /** Left before right. A block that is paired with itself stands on the axis. */
  pairs: [Block, Block][];
  mates: Mates;
}

export interface Blocks {
  blocks: Block[];
  symmetries: BlockSymmetry[];
  blockOf: Map<Item, Block>;
}

export interface BlockInputs {
  netlist: CircuitNetlist;
  intent: Intent;
  library: Library;
  constraints: Constraints;
  workshop: Workshop;
  cellPadding: number;
}

/** In finger widths of the widest kind; longer strips would leave the placer too little freedom. */
const LONGEST_STRIP = 0.8;

/** Puts each pair the way round that agrees with the nets that are already paired, and pairs the rest of its nets. */
function takeSides({ pairs, self, nets }: SymmetryPlan): { pairs: [Item, Item][]; mates: Mates } {
  const mates = new Map(nets);
  const netsOf = (item: Item): (string | undefined)[] =>
    isGroup(item) ? item.devices.flatMap((device) => device.nets) : item.nets;
  const settle = (pair: [Item, Item]): [Item, Item] => {
    const [own, other] = pair.map(netsOf);
    const vote = (left = "", right = ""): number => Number(mates.get(left) === right);
    // The first terminal is the drain, whose side matters most.
    const lean = sumOf(
      own.keys(),
      (at) => (vote(own[at], other[at]) - vote(other[at], own[at])) * (at === 0 ? 1.5 : 1),
    );
    const [left, right] = lean < 0 ? [other, own] : [own, other];
    const isFree = (net: string | undefined): net is string => net !== undefined && ![...mates].flat().includes(net);
    const shared = new Set(left.filter((net) => right.includes(net) && !mates.has(net ?? "")));
    for (const [at, net] of left.entries()) {
      const mate = right[at];
      if (net !== mate && isFree(net) && isFree(mate) && (at === 0 || !shared.has(net))) mates.set(net, mate);
    }
    return lean < 0 ? [pair[1], pair[0]] : pair;
  };
  for (const [first, second, third] of self.map(devicesOf))
    if (second && !third && first.width * first.count === second.width * second.count) settle([first, second]);
  return { pairs: pairs.map(settle), mates };
}

export function makeBlocks({ netlist, intent, library, constraints, workshop, cellPadding }: BlockInputs): Blocks {
  const result: Blocks = { blocks: [], symmetries: [], blockOf: new Map() };
  const longest = LONGEST_STRIP * (workshop.technology.process?.rules.widestFinger ?? 0);
  const placed = new Set(intent.rules.flatMap(({ items }) => items));
  const add = (items: Item[], draw: () => Variant[]): Block => {
    const [first] = items;
    const group = isGroup(first) ? first : undefined;
    const block: Block = { name: first.name, items, devices: items.flatMap(devicesOf), group, variants: [] };
    try {
      block.variants = draw();
    } catch (error) {
      if (!(error instanceof PcellError)) throw error;
      const at = group?.entry === undefined ? block.devices[0]?.at : constraints.at("groups", group.entry);
      workshop.diagnostics.error("cannot-draw", `${first.name} cannot be drawn this way: ${error.message}`, { at });
    }
    for (const item of [...items, ...block.devices]) result.blockOf.set(item, block);
    result.blocks.push(block);
    return block;
  };
  const alone = (item: Item, mates?: Mates): Block =>
    add([item], () =>
      isGroup(item) || isDevice(item)
        ? drawItem(item, mates, workshop)
        : cellRows([item], library, cellPadding, workshop),
    );
  /** Transistors that may share diffusion, in runs that are connected and not too long. */
  const strips = <T>(entries: T[], deviceOf: (entry: T) => Device, most: number): T[][] =>
    [...groupBy(entries, (entry) => stripKey(deviceOf(entry))).values()].flatMap((alike) => {
      const sets = new DisjointSets(alike.length);
      const lengths = alike.map((entry) => stripLength(deviceOf(entry), workshop));
      const links = alike.flatMap((a, first) =>
        alike.slice(0, first).flatMap((b, second) => {
          const common = channelOf(deviceOf(a)).filter((net) => channelOf(deviceOf(b)).includes(net));
          return common.length > 0
            ? [{ first, second, weak: Number(common.every((net) => net === bulkOf(deviceOf(a)))) }]
            : [];
        }),
      );
      for (const { first, second } of links.sort((a, b) => a.weak - b.weak)) {
        const [one, other] = [sets.find(first), sets.find(second)];
        if (one === other || lengths[one] + lengths[other] > most) continue;
        sets.join(one, other);
        lengths[sets.find(one)] = lengths[one] + lengths[other];
      }
      return [...groupBy(alike, (_, index) => sets.find(index)).values()];
    });
  const mayChain = (item: Item): item is Device => isDevice(item) && isTransistor(item) && !placed.has(item);

  for (const plan of intent.symmetries) {
    const { pairs, mates } = takeSides(plan);
    const chained = pairs.filter(
      (pair): pair is [Device, Device] =>
        pair.every(mayChain) && new Set(pair.flatMap(devicesOf).map(bulkOf)).size === 1,
    );
    const onAxis = [
      ...plan.self.map((item) => alone(item, mates)),
      ...strips(chained, ([left]) => left, longest / 2).map((run) =>
        add(run.flat(), () => mirroredStrip(run, mates, workshop)),
      ),
    ];
    const apart = pairs
      .filter((pair) => !chained.includes(pair as [Device, Device]))
      .map(([left, right]): [Block, Block] => [alone(left), alone(right)]);
    result.symmetries.push({
      plan,
      mates,
      pairs: [...onAxis.map((block): [Block, Block] => [block, block]), ...apart],
    });
  }
  const isOpen = (item: Item): boolean => !result.blockOf.has(item);
  for (const group of intent.groups) if (isOpen(group)) alone(group);
  for (const run of strips(netlist.devices.filter(isOpen).filter(mayChain), (device) => device, longest))
    if (run.length > 1) add(run, () => transistorStrip(run, workshop));
  for (const item of [...netlist.devices, ...placed]) if (isOpen(item)) alone(item);
  for (const cells of groupBy(netlist.cells.filter(isOpen), (cell) =>
    JSON.stringify([supplyOf(cell, "power"), supplyOf(cell, "ground")]),
  ).values())
    add(cells, () => cellRows(cells, library, cellPadding, workshop));
  workshop.diagnostics.stopOnErrors();
  return result;
}

function stripKey(device: Device): string {
  return JSON.stringify([device.model.model, device.width, bulkOf(device), scopeOf(device)]);
}

function drawItem(item: Device | Group, mates: Mates | undefined, workshop: Workshop): Variant[] {
  const { pcell } = devicesOf(item)[0].model;
  if (pcell === "mosfet" || pcell === "varactor")
    return isGroup(item) ? transistorGroup(item, mates, workshop) : singleTransistor(item, workshop);
  const group: Group = isGroup(item)
    ? item
    : { name: item.name, devices: [item], style: "in-order", dummies: 0, guardRing: false, reason: "" };
  return (pcell === "resistor" ? resistorArray : unitArray)(group, mates, workshop);
}
