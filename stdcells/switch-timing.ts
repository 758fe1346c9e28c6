/**
 * Times a cell's transistors as switches with resistance. A node changes after the RC product of the path that drives
 * it, plus a share of the slew of the edge that opened the path (after Penfield and Rubinstein's RC trees).
 */
import { leastBy } from "../model/numbers.js";
import { GROUND, POWER, type Transistor } from "./cell-netlist.js";
import type { Frame } from "./frame.js";
import { leastLength } from "./front-end.js";

/** What is kept of the nodes that hold a value: inputs, outputs and gates. */
export type Levels = ReadonlyMap<string, boolean>;

export interface Edge {
  node: string;
  /** Nanoseconds after the input's edge. */
  time: number;
  slew: number;
}

const SLEW_SHARE = 0.25;
/** From 20% to 80%, over the delay. */
const SLEW_PER_DELAY = 1.4;
const MOST_EDGES = 200;

export class SwitchNetwork {
  private readonly capacitances = new Map<string, number>();
  private readonly resistances: number[];
  private readonly watched: string[];

  constructor(
    private readonly transistors: readonly Transistor[],
    private readonly outputs: readonly string[],
    frame: Frame,
  ) {
    const { style, technology, rules } = frame;
    const microns = (length: number): number => length / technology.unitsPerMicron;
    const add = (node: string, femtofarads: number): void =>
      void this.capacitances.set(node, this.capacitanceOf(node) + femtofarads / 1000);
    this.resistances = transistors.map(({ type, full, fingers, gate, drain, source }) => {
      const width = microns(frame.widthOf(type, full)) * fingers;
      add(gate, width * microns(leastLength(frame)) * style.gateCapacitance);
      // Fingers share their sources and drains in pairs.
      const shared = fingers > 1 ? 0.6 : 1;
      for (const node of [drain, source])
        add(node, shared * width * microns(rules.activeOverhang) * style.diffusionCapacitance);
      return style[type].resistance / 1000 / width;
    });
    const diffused = new Set(transistors.flatMap(({ drain, source }) => [drain, source]));
    this.watched = [...new Set([...transistors.map(({ gate }) => gate), ...outputs])].filter((node) =>
      diffused.has(node),
    );
  }

  /** In picofarads. */
  capacitanceOf(node: string): number {
    return this.capacitances.get(node) ?? 0;
  }

  /** All nodes low, and then left to settle. */
  start(inputs: readonly string[]): Levels {
    const levels = new Map([...inputs, ...this.watched].map((node) => [node, false]));
    this.settle(levels, 0, 0);
    return levels;
  }

  toggle(before: Levels, input: string, slew: number, load: number): { levels: Levels; edges: Edge[] } {
    const levels = new Map(before).set(input, !before.get(input));
    return { levels, edges: this.settle(levels, slew, load) };
  }

  private settle(levels: Map<string, boolean>, inputSlew: number, load: number): Edge[] {
    const edges: Edge[] = [];
    const due = new Map<string, Edge>();
    for (let cause = { time: 0, slew: inputSlew }; edges.length < MOST_EDGES; ) {
      const [up, down] = [this.pathsFrom(POWER, levels), this.pathsFrom(GROUND, levels)];
      for (const node of this.watched) {
        const [towards, against] = (levels.get(node) ? [down, up] : [up, down]).map((paths) => paths.get(node));
        if (towards === undefined || against !== undefined) due.delete(node);
        else if (!due.has(node)) {
          const own = Math.LN2 * towards * (this.capacitanceOf(node) + (this.outputs.includes(node) ? load : 0));
          const lag = SLEW_SHARE * cause.slew;
          due.set(node, { node, time: cause.time + own + lag, slew: Math.hypot(SLEW_PER_DELAY * own, lag) });
        }
      }
      const edge = leastBy(due.values(), ({ time }) => time);
      if (!edge) break;
      due.delete(edge.node);
      levels.set(edge.node, !levels.get(edge.node));
      edges.push(edge);
      cause = edge;
    }
    return edges;
  }

  /** Kilohms along the best path to each node that the supply reaches. */
  private pathsFrom(supply: string, levels: Levels): Map<string, number> {
    const paths = new Map([[supply, 0]]);
    const high = supply === POWER;
    for (let changed = true; changed; ) {
      changed = false;
      for (const [index, { type, gate, drain, source }] of this.transistors.entries()) {
        if ((type === "p") !== high || levels.get(gate) === high) continue;
        // A pass gate is driven from its source alone, so a loop never overrules the stage before it.
        const resistance = (paths.get(source) ?? Infinity) + this.resistances[index];
        if (resistance >= (paths.get(drain) ?? Infinity)) continue;
        paths.set(drain, resistance);
        changed = true;
      }
    }
    return paths;
  }
}
