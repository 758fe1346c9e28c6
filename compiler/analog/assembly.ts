/** Puts placed blocks and their rings into the design as instances of generated cells. */
import type { AnalogIntent, MatchedGroup, PlaceRule, SymmetricNets } from "../../model/analog.js";
import type { DrawnDevice } from "../../model/circuit-netlist.js";
import { groupBy } from "../../model/collections.js";
import {
  type Design,
  emptyWiring,
  type Instance,
  NO_REGION,
  transformOf,
  type UnplannedDesign,
} from "../../model/design.js";
import { compose, grow, heightOf, type Orientation, type Rect, transformRect, widthOf } from "../../model/geometry.js";
import type { Master } from "../../model/library.js";
import { NameMaker, plainName } from "../../model/names.js";
import { NO_NET } from "../../model/netlist.js";
import type { Canvas } from "../../pcells/canvas.js";
import { masterOf } from "../../pcells/master.js";
import type { Placement } from "../../placer/analog/problem.js";
import { planTracks } from "../../placer/floorplan.js";
import type { Block, Variant } from "./block.js";
import type { Blocks } from "./blocks.js";
import { liveDevices } from "./group-patterns.js";
import type { PlacementTree } from "./placement-tree.js";
import { drawWell, type Well } from "./wells.js";

export interface Placed extends Blocks, PlacementTree {
  wells: Well[];
  /** The net that the substrate is on. */
  substrate?: string;
  placement: Placement;
}

export function assemble(unplanned: UnplannedDesign, placed: Placed): Design {
  return new Assembly(unplanned, placed).run();
}

class Assembly {
  private readonly design: Design;
  private readonly netIds: Map<string, number>;
  private readonly names: NameMaker;
  private readonly cellNames: NameMaker;
  /** The first is the block's own generated cell. */
  private readonly instancesOf = new Map<Block, number[]>();

  constructor(
    unplanned: UnplannedDesign,
    private readonly placed: Placed,
  ) {
    const { die } = placed.placement;
    const site = { name: "", width: unplanned.technology.grid, height: unplanned.technology.unitsPerMicron };
    const tracks = planTracks(unplanned, die, { x: 0, y: 0 });
    this.design = {
      ...unplanned,
      instances: [],
      nets: unplanned.nets.map((net) => ({ ...net, wiring: emptyWiring() })),
      ports: unplanned.ports.map((port) => ({ ...port, shapes: [] })),
      floorplan: { die, site, rows: [], tracks, placementBlockages: [], routingBlockages: [] },
    };
    this.netIds = new Map(unplanned.nets.map(({ name }, id) => [name, id]));
    this.names = new NameMaker(placed.blocks.flatMap(({ items, devices }) => [...items, ...devices]));
    this.cellNames = new NameMaker(unplanned.library.masters.values());
  }

  run(): Design {
    const { blocks, wells, nodeOf, placement, problem } = this.placed;
    const groups = blocks.flatMap((block) => this.addBlock(block) ?? []);
    for (const well of wells) {
      if (!well.style) continue;
      const id = nodeOf.get(well) as number;
      const inner = placement.boxes[id];
      const canvas = drawWell(well.style, widthOf(inner), heightOf(inner), this.design.technology);
      this.addDrawing(this.names.make("ring"), canvas, grow(inner, problem.nodes[id].margin), "N", true);
    }
    const blockAt = new Map(blocks.map((block) => [nodeOf.get(block), block]));
    const rules = problem.rules.map((rule) => ({
      ...rule,
      items: rule.items.map((node) => this.instancesOf.get(blockAt.get(node) as Block)),
    }));
    this.design.analog = { groups, symmetries: this.symmetries(), rules: rules as PlaceRule<number[]>[] };
    return this.design;
  }

  /** The nets inside an array become the design's too. */
  private netOf(name: string | undefined): number {
    if (name === undefined) return NO_NET;
    if (!this.netIds.has(name))
      this.netIds.set(name, this.design.nets.push({ name, use: "signal", weight: 1, wiring: emptyWiring() }) - 1);
    return this.netIds.get(name) as number;
  }

  private addInstance(
    name: string,
    master: Master,
    nets: (string | undefined)[],
    box: Rect,
    orientation: Orientation,
    physical: boolean,
  ): Instance {
    const ids = master.pins.map((_, pin) => this.netOf(nets[pin]));
    const instance: Instance = {
      name,
      master,
      nets: ids,
      x: box.x0,
      y: box.y0,
      orientation,
      status: "placed",
      region: NO_REGION,
      physical,
    };
    this.design.instances.push(instance);
    return instance;
  }

  private addDrawing(name: string, canvas: Canvas, box: Rect, orientation: Orientation, inline: boolean): Instance {
    const stem = `${this.design.name}_${plainName(name)}`.replace(/\W/g, "_").slice(0, 120);
    const { master, nets } = masterOf(this.cellNames.keep(stem), canvas, inline);
    const instance = this.addInstance(name, master, nets, box, orientation, inline);
    instance.devices = this.named(canvas.devices, name).map((device) => ({
      ...device,
      nets: device.nets.map((net) => this.netOf(net)),
    }));
    return instance;
  }

  /** A device that is drawn in one piece keeps its name. */
  private named(devices: DrawnDevice[], block: string): DrawnDevice[] {
    const pieces = groupBy(devices, ({ name }) => name);
    return devices.map((device) =>
      device.name !== "" && pieces.get(device.name)?.length === 1
        ? device
        : { ...device, name: this.names.make(device.name || `${block}_dummy`) },
    );
  }

  private addBlock(block: Block): MatchedGroup | undefined {
    const { nodeOf, placement } = this.placed;
    const { instances } = this.design;
    const id = nodeOf.get(block) as number;
    const variant = block.variants[placement.forms[id]];
    const first = instances.length;
    const isStrip = block.items.length > 1 && !variant.pattern;
    const name = variant.cells
      ? this.names.make(variant.canvas.shapes.length > 0 ? "rails" : "halo")
      : isStrip
        ? this.names.make("strip")
        : block.name;
    // Extractors do not see a deep well or a substrate marker from inside a cell that stands in it.
    const { style } = this.placed.wells.find(({ blocks }) => blocks.includes(block)) ?? {};
    const isolated = style !== undefined && (style.marked || style.deepWellNet !== "");
    const instance = this.addDrawing(
      name,
      variant.canvas,
      placement.boxes[id],
      placement.orientations[id],
      variant.cells !== undefined || isolated,
    );
    instance.physical = variant.cells !== undefined;
    this.addCells(variant, instance);
    this.instancesOf.set(block, [...instances.keys()].slice(first));

    const { group } = block;
    if (!group || !variant.pattern) return undefined;
    const rows = variant.pattern.map((row) => row.map((device) => group.devices[device]?.name ?? "-"));
    const [flipsX, flipsY] = [/^(FN|S)$/, /^(FS|S)$/].map((flipping) => flipping.test(instance.orientation));
    return {
      name: group.name,
      reason: group.reason,
      style: group.style,
      instance: first,
      devices: liveDevices(group.devices).map((device) => device.name),
      pattern: (flipsY ? rows : rows.reverse()).map((row) => (flipsX ? row.reverse() : row)),
      exact: variant.offset !== undefined && variant.offset < this.design.technology.grid,
    };
  }

  private addCells({ canvas, cells = [] }: Variant, rails: Instance): void {
    const { outline } = canvas;
    const toDesign = compose(transformOf(rails), { x: -outline.x0, y: -outline.y0, orientation: "N" });
    const sample = cells.find(({ cell }) => cell)?.cell;
    for (const { cell, master, x, y, orientation } of cells) {
      const supplies = master.pins.map(({ use }) =>
        sample?.nets.find((_, pin) => use !== "signal" && sample.master.pins[pin].use === use),
      );
      const box = transformRect({ x0: x, y0: y, x1: x + master.width, y1: y + master.height }, toDesign);
      const turned = compose(toDesign, { x: 0, y: 0, orientation }).orientation;
      const name = cell?.name ?? this.names.make(master === this.design.library.helpers.tap ? "tap" : "fill");
      this.addInstance(
        name,
        master,
        master.pins.map((_, pin) => cell?.nets[pin] ?? supplies[pin]),
        box,
        turned,
        !cell,
      );
    }
  }

  private symmetries(): AnalogIntent["symmetries"] {
    const { symmetries, placement } = this.placed;
    return symmetries.map(({ plan, pairs }, index) => ({
      axis: { vertical: plan.vertical, at: placement.axes[index] },
      pairs: pairs.map((pair) => pair.map((block) => this.instancesOf.get(block)?.[0]) as [number, number]),
      nets: [...symmetries[index].mates].map(
        (nets): SymmetricNets => ({
          nets: [this.netOf(nets[0]), this.netOf(nets[1])],
          given: plan.entry !== undefined && plan.nets.some(([left]) => left === nets[0]),
        }),
      ),
    }));
  }
}
