/** Sorts a circuit's devices into blocks and draws each: groups, mirrored strips, strips, single devices, rows of cells. */
import { bulkOf, type CircuitNetlist, type Device, scopeOf } from "../../model/circuit-netlist.js";
import { DisjointSets, groupBy } from "../../model/collections.js";
import { isMacro } from "../../model/design.js";
import { boundsOf, heightOf, widthOf } from "../../model/geometry.js";
import type { Library } from "../../model/library.js";
import type { Mates } from "../../pcells/array-wiring.js";
import { PcellError } from "../../pcells/pcell.js";
import { isTapped } from "../../pcells/taps.js";
import { type Constraints, toUnits } from "../constraints.js";
import type { Block, Variant, Workshop } from "./block.js";
import { cellRows, macroBlock, supplyOf } from "./cell-blocks.js";
import { channelOf, conducts, isTransistor } from "./circuit-graph.js";
import { devicesOf, type Group, type Intent, type Item, isDevice, isGroup, type SymmetryPlan } from "./intent.js";
import { resistorArray } from "./resistor-arrays.js";
import { takeSides } from "./sides.js";
import { transistorGroup, withOwnDummies } from "./transistor-groups.js";
import { mirroredStrip, stripLength, transistorStrip, twinStrips } from "./transistor-strips.js";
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

/** In widths of the widest finger; longer strips would leave the placer too little freedom. */
const LONGEST_STRIP = 0.5;

export function makeBlocks(inputs: BlockInputs): Blocks {
  return new BlockMaker(inputs).run();
}

class BlockMaker {
  private readonly blocks: Block[] = [];
  private readonly blockOf = new Map<Item, Block>();
  /** What the constraints place by name must be a block of its own. */
  private readonly placed: Set<Item>;
  private readonly longestStrip: number;

  constructor(private readonly inputs: BlockInputs) {
    this.placed = new Set(inputs.intent.rules.flatMap(({ items }) => items));
    this.longestStrip = LONGEST_STRIP * (inputs.workshop.technology.process?.rules.widestFinger ?? 0);
  }

  run(): Blocks {
    const { netlist, intent, library, cellPadding, workshop } = this.inputs;
    const isOpen = (item: Item): boolean => !this.blockOf.has(item);
    const symmetries = intent.symmetries.map((plan) => this.addSymmetry(plan));
    for (const group of intent.groups) if (isOpen(group)) this.addAlone(group);
    for (const device of netlist.devices) if (isOpen(device) && conducts(device)) this.addWithOwnDummies(device);
    const loose = netlist.devices.filter((device) => isOpen(device) && this.mayChain(device));
    for (const run of this.strips(loose, (device) => device))
      this.add(run, () => transistorStrip(run, undefined, workshop));
    for (const item of [...netlist.devices, ...this.placed, ...netlist.cells.filter(({ master }) => isMacro(master))])
      if (isOpen(item)) this.addAlone(item);
    const bySupply = groupBy(netlist.cells.filter(isOpen), (cell) =>
      JSON.stringify([supplyOf(cell, "power"), supplyOf(cell, "ground")]),
    );
    for (const cells of bySupply.values()) this.add(cells, () => cellRows(cells, library, cellPadding, workshop));
    workshop.diagnostics.stopOnErrors();

    const twins = symmetries.flatMap(({ pairs }) => pairs).filter(([left, right]) => left !== right);
    for (const pair of twins) makeAlike(pair);
    for (const block of this.blocks) block.variants = unbeaten(block.variants);
    return { blocks: this.blocks, symmetries, blockOf: this.blockOf };
  }

  private mayChain(item: Item): item is Device {
    return isDevice(item) && isTransistor(item) && !this.placed.has(item);
  }

  private addSymmetry(plan: SymmetryPlan): BlockSymmetry {
    const { workshop } = this.inputs;
    const { pairs: sided, mates } = takeSides(plan);
    const onAxis = (block: Block): [Block, Block] => [block, block];
    const pairs = plan.self.filter((item) => !this.blockOf.has(item)).map((item) => onAxis(this.addAlone(item, mates)));
    // A pair of dummies may have gone into a block on the axis by now.
    const open = sided.filter((pair) => pair.every((item) => !this.blockOf.has(item)));
    const chained = open.filter(
      (pair): pair is [Device, Device] =>
        pair.every((item) => this.mayChain(item)) && new Set(pair.flatMap(devicesOf).map(bulkOf)).size === 1,
    );
    const rightNets = new Set(mates.values());
    const crosses = ([left]: [Device, Device]): boolean => left.nets.some((net) => rightNets.has(net));
    // Nets that cross the axis can do so evenly only inside one block.
    for (const run of this.strips(chained, ([left]) => left)) {
      if (run.some(crosses)) pairs.push(onAxis(this.add(run.flat(), () => mirroredStrip(run, mates, workshop))));
      else {
        const twin = (side: 0 | 1): Block =>
          this.add(
            run.map((pair) => pair[side]),
            () => twinStrips(run, side, mates, workshop),
          );
        pairs.push([twin(0), twin(1)]);
      }
    }
    for (const pair of open.filter(([left]) => !this.blockOf.has(left)))
      pairs.push(pair.map((item) => this.add([item], () => this.drawItem(item))) as [Block, Block]);
    return { plan, mates, pairs };
  }

  private add(items: Item[], draw: () => Variant[]): Block {
    const { constraints } = this.inputs;
    const [first] = items;
    const group = isGroup(first) ? first : undefined;
    const block: Block = { name: first.name, items, devices: items.flatMap(devicesOf), group, variants: [] };
    try {
      block.variants = draw().filter(
        ({ canvas, cells }) => cells || block.devices[0].model.pcell === "pnp" || isTapped(canvas),
      );
      if (block.variants.length === 0)
        throw new PcellError("its middle would be too far from a tap; give it more fingers, or split it");
    } catch (error) {
      if (!(error instanceof PcellError)) throw error;
      const at = group?.entry === undefined ? block.devices[0]?.at : constraints.at("groups", group.entry);
      constraints.diagnostics.error("cannot-draw", `${first.name} cannot be drawn this way: ${error.message}`, { at });
    }
    for (const item of [...items, ...block.devices]) this.blockOf.set(item, block);
    this.blocks.push(block);
    return block;
  }

  private addAlone(item: Item, mates?: Mates): Block {
    return this.addWithOwnDummies(item, mates) ?? this.add([item], () => this.drawItem(item, mates));
  }

  /** Dummies that the schematic has beside a device belong at the ends of its rows, if their number suits. */
  private addWithOwnDummies(item: Item, mates?: Mates): Block | undefined {
    const { netlist, intent, workshop } = this.inputs;
    const hosts = devicesOf(item);
    if (
      hosts.length === 0 ||
      !isTransistor(hosts[0]) ||
      (isGroup(item) && (item.dummies !== undefined || item.pattern))
    )
      return undefined;
    const spare = netlist.devices.filter(
      (device) =>
        this.mayChain(device) &&
        !conducts(device) &&
        !this.blockOf.has(device) &&
        !hosts.includes(device) &&
        stripKey(device) === stripKey(hosts[0]) &&
        !intent.groups.some(({ devices }) => devices.includes(device)),
    );
    const found =
      spare.length > 0 ? withOwnDummies(isGroup(item) ? item : hosts[0], spare, mates, workshop) : undefined;
    return found && this.add([item, ...found.dummies], () => [found.variant]);
  }

  private drawItem(item: Item, mates?: Mates): Variant[] {
    const { library, cellPadding, workshop, constraints } = this.inputs;
    const halo = toUnits(constraints.file.floorplan?.halo, workshop.technology);
    if (!isGroup(item) && !isDevice(item))
      return isMacro(item.master)
        ? macroBlock(item, library, halo, workshop)
        : cellRows([item], library, cellPadding, workshop);
    const { pcell } = devicesOf(item)[0].model;
    if (pcell === "mosfet" || pcell === "varactor")
      return isGroup(item) ? transistorGroup(item, mates, workshop) : transistorStrip([item], mates, workshop);
    const group: Group = isGroup(item)
      ? item
      : { name: item.name, devices: [item], style: "in-order", dummies: 0, guardRing: false, reason: "" };
    return (pcell === "resistor" ? resistorArray : unitArray)(group, mates, workshop);
  }

  /** Transistors that may share diffusion, in runs that are connected and not too long. Signals join them before supplies. */
  private strips<T>(entries: T[], deviceOf: (entry: T) => Device): T[][] {
    return [...groupBy(entries, (entry) => stripKey(deviceOf(entry))).values()].flatMap((alike) => {
      const devices = alike.map(deviceOf);
      const sets = new DisjointSets(alike.length);
      const lengths = devices.map((device) => stripLength(device, this.inputs.workshop));
      const links = devices.flatMap((a, first) =>
        devices.slice(0, first).flatMap((b, second) => {
          const common = channelOf(a).filter((net) => channelOf(b).includes(net));
          return common.length > 0 ? [{ first, second, weak: Number(common.every((net) => net === bulkOf(a))) }] : [];
        }),
      );
      for (const { first, second } of links.sort((a, b) => a.weak - b.weak)) {
        const [one, other] = [sets.find(first), sets.find(second)];
        if (one === other || lengths[one] + lengths[other] > this.longestStrip) continue;
        sets.join(one, other);
        lengths[sets.find(one)] = lengths[one] + lengths[other];
      }
      return [...groupBy(alike, (_, index) => sets.find(index)).values()];
    });
  }
}

function stripKey(device: Device): string {
  return JSON.stringify([device.model.model, device.width, bulkOf(device), scopeOf(device)]);
}

/** Mirror images need equal outlines, though their wiring may differ. */
function makeAlike(pair: [Block, Block]): void {
  const count = Math.min(...pair.map(({ variants }) => variants.length));
  for (const block of pair) block.variants = block.variants.slice(0, count);
  for (const [index, { canvas }] of pair[0].variants.entries()) {
    const canvases = [canvas, pair[1].variants[index].canvas];
    const outline = boundsOf(canvases.map((each) => each.outline));
    for (const each of canvases) each.leastOutline = outline;
  }
}

/** Without those that another beats in both width and height. */
function unbeaten(variants: Variant[]): Variant[] {
  const sizes = variants.map(({ canvas: { outline } }) => [widthOf(outline), heightOf(outline)]);
  return variants.filter((_, index) => {
    const [width, height] = sizes[index];
    return !sizes.some(([w, h], other) => w <= width && h <= height && (w < width || h < height || other < index));
  });
}
