/**
 * Puts ports' pins on the die's edge, near their nets. Those that the user ordered along a side are placed by dynamic
 * programming; the others by least-cost assignment to the slots that remain.
 */
import { type Design, type PinGroup, type Side, wiringShapes } from "../model/design.js";
import {
  centreOf,
  contains,
  grow,
  manhattanDistance,
  onLayer,
  type Point,
  type Rect,
  type Shape,
} from "../model/geometry.js";
import { leastBy, sumOf } from "../model/numbers.js";
import { assign } from "./assignment.js";
import type { Hypergraph } from "./hypergraph.js";
import { isUpright, pinSlotPitch, pinStyle, SIDES, type Slot, slotsOn } from "./pin-slots.js";

/** Above this many ports times slots, ports take their best free slot in turn. */
const LARGEST_EXACT_ASSIGNMENT = 4_000_000;

interface Want {
  port: number;
  box?: Rect;
  weight: number;
}

/** No pin reaches further into the die. */
const EDGE_PITCHES = 4;

export class PinAssigner {
  private readonly fixedShapes: Shape[];
  private readonly groups: PinGroup[];
  private readonly free: number[];

  constructor(
    private readonly design: Design,
    private readonly graph: Hypergraph,
  ) {
    const { ports, nets, floorplan } = design;
    const inner = grow(floorplan.die, -EDGE_PITCHES * Math.max(...design.technology.layers.map(({ pitch }) => pitch)));
    const drawn = nets.flatMap((net) => wiringShapes(net.wiring)).filter((shape) => !contains(inner, shape));
    this.fixedShapes = [
      ...ports.flatMap((port) => (port.fixed ? port.shapes : [])),
      ...floorplan.routingBlockages,
      ...drawn,
    ];
    const grouped = new Set(design.pinGroups.flatMap((group) => group.ports));
    const rest = [...ports.keys()].filter(
      (port) => !ports[port].fixed && !grouped.has(port) && nets[ports[port].net].use === "signal",
    );
    // A port whose net has a rule needs a pin of its own size and layer.
    const ruled = rest.filter((port) => nets[ports[port].net].rule).map((port) => ({ ports: [port] }));
    this.groups = [...design.pinGroups, ...ruled];
    this.free = rest.filter((port) => !nets[ports[port].net].rule);
  }

  /** Places every pin that is not fixed. Returns what did not fit, if anything. */
  run(): string | undefined {
    const obstacles = [...this.fixedShapes];
    const take = (placed: [port: number, slot: Slot][], group?: PinGroup): void => {
      for (const [port, slot] of placed) {
        this.put(port, slot.shape);
        const { gap, width } = pinStyle(this.design, port, slot.side, group);
        obstacles.push(
          onLayer(
            slot.shape.layer,
            grow(slot.shape, Math.max(0, gap - width / 2 - this.design.technology.layers[slot.shape.layer].pitch / 2)),
          ),
        );
      }
    };
    for (const side of SIDES) {
      const groups = this.groups.filter((group) => group.side === side);
      const line = this.bestLine(side, groups, obstacles);
      if (!line) return `the ${sumOf(groups, (group) => group.ports.length)} pins of the ${side} side`;
      take(line.placed);
    }
    for (const group of this.groups.filter(({ side }) => side === undefined)) {
      const horizontal = group.layer === undefined ? undefined : this.design.technology.layers[group.layer].horizontal;
      const sides = SIDES.filter((side) => horizontal === undefined || horizontal === isUpright(side));
      const line = leastBy(
        sides.map((side) => this.bestLine(side, [group], obstacles)),
        (option) => option?.cost ?? Infinity,
      );
      if (!line) return `the pins from ${this.design.ports[group.ports[0]].name} on`;
      take(line.placed, group);
    }
    return this.placeFree(obstacles) ? undefined : `${this.free.length} pins`;
  }

  private put(port: number, shape: Shape): void {
    this.design.ports[port].shapes = [shape];
    this.graph.locate(this.graph.firstPort + port, centreOf(shape));
  }

  private wantOf(port: number): Want {
    const { graph } = this;
    const node = graph.firstPort + port;
    if (graph.nodeStart[node] === graph.nodeStart[node + 1]) return { port, weight: 0 };
    const net = graph.pinNet[graph.nodePins[graph.nodeStart[node]]];
    const box = graph.netBox(net, node);
    return { port, box: box.x0 <= box.x1 ? box : undefined, weight: graph.netWeight[net] };
  }

  /** The least costly places for the groups' pins in their order along one side. */
  private bestLine(
    side: Side,
    groups: PinGroup[],
    obstacles: Shape[],
  ): { cost: number; placed: [number, Slot][] } | undefined {
    const slotsByStyle = new Map<string, Slot[]>();
    const pins = groups.flatMap((group) =>
      group.ports.map((port) => {
        const style = pinStyle(this.design, port, side, group);
        const key = `${style.layer} ${style.width}`;
        const slots = slotsByStyle.get(key) ?? slotsOn(this.design, side, style, obstacles);
        slotsByStyle.set(key, slots);
        return {
          port,
          gap: style.gap,
          slots,
          total: new Float64Array(slots.length),
          previous: new Int32Array(slots.length),
        };
      }),
    );
    if (pins.length === 0) return { cost: 0, placed: [] };
    for (const [index, { port, gap, slots, total, previous }] of pins.entries()) {
      const want = this.wantOf(port);
      const before = pins[index - 1];
      let [least, leastAt, next] = [before ? Infinity : 0, -1, 0];
      for (const [at, slot] of slots.entries()) {
        for (; before && before.slots[next]?.along + before.gap + gap <= slot.along; next++) {
          if (before.total[next] < least) [least, leastAt] = [before.total[next], next];
        }
        total[at] = least + costAt(want, centreOf(slot.shape));
        previous[at] = leastAt;
      }
    }
    const { total } = pins[pins.length - 1];
    let at = leastBy(total.keys(), (index) => total[index]);
    if (at === undefined) return undefined;
    const line = { cost: total[at], placed: [] as [number, Slot][] };
    for (const { port, slots, previous } of pins.reverse()) {
      line.placed.push([port, slots[at]]);
      at = previous[at];
    }
    return line;
  }

  private placeFree(obstacles: Shape[]): boolean {
    const { design, free } = this;
    if (free.length === 0) return true;
    const every = SIDES.flatMap((side) => slotsOn(design, side, pinStyle(design, free[0], side), obstacles));
    const spaced: Slot[] = [];
    for (const slot of every) {
      const last = spaced.at(-1);
      if (last?.side !== slot.side || slot.along - last.along >= pinSlotPitch(design, slot.shape.layer))
        spaced.push(slot);
    }
    const slots = spaced.length >= free.length ? spaced : every;
    if (slots.length < free.length) return false;
    const centres = slots.map((slot) => centreOf(slot.shape));
    const wants = free.map((port) => this.wantOf(port));
    if (wants.length * slots.length <= LARGEST_EXACT_ASSIGNMENT) {
      const costs = new Float64Array(wants.length * slots.length);
      for (const [item, want] of wants.entries())
        for (let slot = 0; slot < slots.length; slot++) costs[item * slots.length + slot] = costAt(want, centres[slot]);
      const chosen = assign(wants.length, slots.length, (item, slot) => costs[item * slots.length + slot]);
      for (const [item, { port }] of wants.entries()) this.put(port, slots[chosen[item]].shape);
      return true;
    }
    const open = new Set(slots.keys());
    for (const want of wants.sort((a, b) => b.weight - a.weight)) {
      const slot = leastBy(open, (index) => costAt(want, centres[index])) ?? 0;
      open.delete(slot);
      this.put(want.port, slots[slot].shape);
    }
    return true;
  }
}

/** The length that a pin here adds to its net; among equals, the place nearest the net's middle wins. */
function costAt({ box, weight }: Want, { x, y }: Point): number {
  if (!box) return 0;
  const offCentre = Math.abs(x - (box.x0 + box.x1) / 2) + Math.abs(y - (box.y0 + box.y1) / 2);
  return weight * (manhattanDistance(box, x, y) + 0.05 * offCentre);
}
