/**
 * A design as the timer sees it. Times are kept by net, at its driver; each load adds its own wire's delay. Lists of four
 * go by corner and then by edge.
 */
import { type Instance, transformOf, type UnplannedDesign } from "../../model/design.js";
import { centreOf, type Point, transformPoint } from "../../model/geometry.js";
import { logicOf } from "../../model/logic.js";
import { plainName } from "../../model/names.js";
import { NO_NET } from "../../model/netlist.js";
import { cellKey, netKey, pinKey, portKey } from "../../model/timing-intent.js";
import { type CellArc, type CellTiming, cellTimingOf } from "./cell-timing.js";
import type { Tag } from "./tags.js";
import type { WireTree } from "./wires.js";

/** From a clock's edge at its source. A time that does not occur is infinite, the harmless way. */
export interface Arrival {
  tag: Tag;
  time: number[];
  required: number[];
}

export class TimedNet {
  readonly drivers: TimedPin[] = [];
  loads: TimedPin[] = [];
  /** Above those of the nets that reach it through gates. */
  level = 0;
  constant = -1;
  /** Whether it carries a clock towards a register. */
  isClock = false;
  wire: WireTree | undefined = undefined;
  /** How far the routed wire was from its estimate. */
  wireScale = 1;
  /** By edge: all its capacitance, the part of it that resistance hides, and that part's time constant. */
  readonly load = [0, 0];
  readonly farLoad = [0, 0];
  readonly farTime = [0, 0];
  readonly slew = [0, 0, 0, 0];
  arrivals: Arrival[] = [];
  /** For setup, by edge. */
  readonly slack = [Infinity, Infinity];
  /** What a nanosecond here is worth to repair, in cell area, and what a picofarad costs. */
  weight = 0;
  price = 0;

  constructor(readonly id: number) {}
}

/** A cell's pin, or a port. */
export class TimedPin {
  net: TimedNet | undefined = undefined;
  /** Those that leave an input, or that end at an output. */
  arcs: TimedArc[] = [];
  capacitance = [0, 0];
  readonly elmore = [0, 0];
  readonly delay = [0, 0, 0, 0];
  readonly slew = [0, 0, 0, 0];
  /** By corner. */
  readonly slack = [Infinity, Infinity];
  constant = -1;
  /** What exceptions know it by, if any passes through it. */
  throughKeys: string[] | undefined = undefined;
  /** The clocks that start here. */
  clocks: number[] | undefined = undefined;
  weight = 0;

  constructor(
    readonly cell: TimedCell | undefined,
    /** Among its cell's timing pins, or the design's ports. */
    readonly index: number,
  ) {}
}

export class TimedArc {
  /** By corner, output edge and input edge; NaN where there is no such transition. */
  readonly delay = [NaN, NaN, NaN, NaN, NaN, NaN, NaN, NaN];
  /** Whether a constant blocks it, or it closes a loop. */
  isOff = false;
  /** Its part of its output's weight. */
  share = 1;
  slack = Infinity;

  constructor(
    readonly from: TimedPin,
    readonly to: TimedPin,
    public model: CellArc,
  ) {}
}

export class TimedCell {
  readonly pins: TimedPin[];
  timing: CellTiming;

  constructor(
    readonly id: number,
    readonly instance: Instance,
  ) {
    this.timing = cellTimingOf(instance.master);
    this.pins = this.timing.pins.map((_, index) => new TimedPin(this, index));
    this.follow();
  }

  /** Takes on its instance's master, which has the same pins as before. */
  follow(): void {
    const { pins } = this;
    const earlier = pins.flatMap((pin) => pin.arcs);
    this.timing = cellTimingOf(this.instance.master);
    for (const pin of pins) [pin.arcs, pin.capacitance] = [[], this.timing.pins[pin.index].capacitance];
    for (const model of this.timing.arcs) {
      const [from, to] = [pins[model.from], pins[model.to]];
      const arc =
        earlier.find((each) => each.from === from && each.to === to && each.model.kind === model.kind) ??
        new TimedArc(from, to, model);
      arc.model = model;
      from.arcs.push(arc);
      to.arcs.push(arc);
    }
  }
}

export class TimingGraph {
  readonly nets: TimedNet[];
  readonly cells: TimedCell[] = [];
  readonly ports: TimedPin[];
  /** One net of each loop of gates. */
  readonly loops: TimedNet[] = [];
  private sorted?: TimedNet[];
  private keyed?: Map<string, TimedPin[]>;

  constructor(readonly design: UnplannedDesign) {
    this.nets = design.nets.map((_, id) => new TimedNet(id));
    this.ports = design.ports.map(({ net, direction }, index) => {
      const pin = new TimedPin(undefined, index);
      if (design.nets[net].use === "signal") this.attach(pin, this.nets[net], direction === "input");
      return pin;
    });
    for (const [id, { master }] of design.instances.entries())
      if (cellTimingOf(master).pins.length > 0) this.addCell(id);
    // A two-way port that no cell drives is an input.
    for (const pin of this.ports)
      if (pin.net?.drivers.length === 0 && design.ports[pin.index].direction === "inout")
        pin.net.drivers.push(...pin.net.loads.splice(pin.net.loads.indexOf(pin), 1));
  }

  addCell(id: number): TimedCell {
    const cell = new TimedCell(id, this.design.instances[id]);
    for (const pin of cell.pins) {
      const { index, isOutput } = cell.timing.pins[pin.index];
      if (cell.instance.nets[index] !== NO_NET) this.attach(pin, this.nets[cell.instance.nets[index]], isOutput);
    }
    this.cells.push(cell);
    this.sorted = undefined;
    return cell;
  }

  attach(pin: TimedPin, net: TimedNet, drives: boolean): void {
    pin.net = net;
    (drives ? net.drivers : net.loads).push(pin);
  }

  nameOf({ cell, index }: TimedPin): string {
    return plainName(cell ? `${cell.instance.name}/${cell.timing.pins[index].name}` : this.design.ports[index].name);
  }

  /** Its own, and its cell's. */
  keysOf({ cell, index }: TimedPin): string[] {
    if (!cell) return [portKey(this.design.ports[index].name)];
    return [pinKey(cell.instance.name, cell.timing.pins[index].name), cellKey(cell.instance.name)];
  }

  /** A cell stands for its outputs, and a net for its drivers. */
  pinsOf(key: string): TimedPin[] {
    if (key.startsWith("port ")) return this.ports.filter((pin) => this.keysOf(pin)[0] === key);
    this.keyed ??= new Map([
      ...this.cells.map((cell): [string, TimedPin[]] => [cellKey(cell.instance.name), cell.pins]),
      ...this.nets.map((net): [string, TimedPin[]] => [
        netKey(this.design.nets[net.id].name),
        this.originOf(net).drivers,
      ]),
    ]);
    if (key.startsWith("pin "))
      return this.keyed.get(cellKey(key.split(" ")[1]))?.filter((pin) => this.keysOf(pin)[0] === key) ?? [];
    return this.keyed.get(key)?.filter((pin) => pin.net?.drivers.includes(pin)) ?? [];
  }

  /** The net before all the buffers that repair has added. */
  originOf(net: TimedNet): TimedNet {
    const { cell } = net.drivers[0] ?? {};
    const input = cell?.instance.purpose && net.drivers[0].arcs[0].from.net;
    return input ? this.originOf(input) : net;
  }

  placeOf({ cell, index }: TimedPin): Point | undefined {
    if (cell) return transformPoint(cell.timing.pins[index].centre, transformOf(cell.instance));
    const [shape] = this.design.ports[index].shapes;
    return shape && centreOf(shape);
  }

  /** By level. The first call cuts the loops. */
  order(): TimedNet[] {
    if (this.sorted) return this.sorted;
    const [OPEN, DONE] = [1, 2];
    const states = new Uint8Array(this.nets.length);
    const sorted: TimedNet[] = [];
    const inputsOf = (net: TimedNet): TimedArc[] =>
      net.drivers.flatMap(({ arcs }) => arcs.filter((arc) => arc.model.kind === "gate" && !arc.isOff && arc.from.net));
    for (const start of this.nets) {
      for (const stack = states[start.id] ? [] : [{ net: start, arcs: inputsOf(start), at: 0 }]; stack.length > 0; ) {
        const top = stack[stack.length - 1];
        states[top.net.id] = OPEN;
        const arc = top.arcs[top.at++];
        const input = arc?.from.net;
        if (!input) {
          top.net.level = top.arcs.reduce(
            (most, each) => (each.isOff ? most : Math.max(most, 1 + (each.from.net as TimedNet).level)),
            0,
          );
          states[top.net.id] = DONE;
          sorted.push(top.net);
          stack.pop();
        } else if (states[input.id] === OPEN) {
          arc.isOff = true;
          this.loops.push(input);
        } else if (states[input.id] !== DONE) stack.push({ net: input, arcs: inputsOf(input), at: 0 });
      }
    }
    this.sorted = sorted.sort((a, b) => a.level - b.level);
    return this.sorted;
  }

  /** From tie cells and the given pins on. It must come before the first order. */
  spreadConstants(given: [key: string, value: number][]): void {
    const waiting = new Set<TimedCell>();
    const fix = (pin: TimedPin, value: number): void => {
      if (pin.constant >= 0) return;
      pin.constant = value;
      for (const arc of pin.arcs) arc.isOff = true;
      const { net, cell } = pin;
      if (net?.drivers.length === 1 && net.drivers[0] === pin) {
        net.constant = value;
        for (const load of net.loads) fix(load, value);
      } else if (cell) {
        waiting.delete(cell);
        waiting.add(cell);
      }
    };
    for (const [value, net] of [this.design.supplies.ground, this.design.supplies.power].entries())
      for (const pin of this.nets[net].loads) fix(pin, value);
    for (const [key, value] of given) for (const pin of this.pinsOf(key)) fix(pin, value);
    for (const { pins, timing, instance } of this.cells)
      for (const pin of pins) {
        const text = instance.master.pins[timing.pins[pin.index].index].function;
        if (text === "0" || text === "1") fix(pin, Number(text));
      }
    for (const cell of waiting) {
      const logic = logicOf(cell.instance.master);
      if (!logic) continue;
      const pinAt = (index: number): TimedPin => cell.pins[cell.timing.pins.findIndex((pin) => pin.index === index)];
      const inputs = logic.inputs.map(pinAt);
      const rows = [...logic.table.keys()].filter((row) =>
        inputs.every(({ constant }, bit) => constant < 0 || constant === ((row >> bit) & 1)),
      );
      for (const [bit, pin] of inputs.entries())
        if (rows.every((row) => logic.table[row] === logic.table[row ^ (1 << bit)]))
          for (const arc of pin.arcs) arc.isOff = true;
      if (rows.every((row) => logic.table[row] === logic.table[rows[0]]))
        fix(pinAt(logic.output), logic.table[rows[0]]);
    }
  }
}
