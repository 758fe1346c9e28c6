/**
 * Synthesis shares a signal's loads out among its buffers without knowing where they will stand. Such nets carry the same
 * signal, so the loads are dealt out again by place, each net keeping its number.
 */
import type { Design } from "../model/design.js";
import { sumOf } from "../model/numbers.js";
import type { Hypergraph } from "./hypergraph.js";

/** Nets whose loads may change places. `isFree` tells which of them. */
export interface Twins {
  nets: number[][];
  isFree: (instance: number, pin: number) => boolean;
}

/** One net, by the hypergraph's pins. */
interface Branch {
  net: number;
  driver: number;
  slots: number[];
}

/** Swaps are tried among this many nets that lie side by side. */
const MOST_COMPARED = 8;

export class Regrouper {
  private readonly families: Branch[][];

  constructor(
    private readonly design: Design,
    private readonly graph: Hypergraph,
    { nets, isFree }: Twins,
  ) {
    const numbers = new Map(graph.sources.map(({ net }, number) => [net, number]));
    const branchOf = (number: number): Branch => {
      const pins = Array.from(
        { length: graph.netStart[number + 1] - graph.netStart[number] },
        (_, at) => graph.netStart[number] + at,
      );
      const own = pins.filter((pin) => graph.pinNode[pin] < graph.firstPort);
      const drives = (pin: number): boolean =>
        design.instances[graph.pinNode[pin]].master.pins[graph.masterPins[pin]].direction === "output";
      return {
        net: number,
        driver: own.find(drives) ?? pins[0],
        slots: own.filter((pin) => !drives(pin) && isFree(graph.pinNode[pin], graph.masterPins[pin])),
      };
    };
    this.families = nets.map((family) =>
      family.flatMap((net) => (numbers.has(net) ? branchOf(numbers.get(net) as number) : [])),
    );
  }

  /** For cells that are still on their way: halves the loads and the buffers together, again and again. */
  deal(): void {
    const { graph } = this;
    for (const family of this.families) {
      const loads = family
        .flatMap(({ slots }) => slots)
        .map((pin) => ({
          node: graph.pinNode[pin],
          pin: graph.masterPins[pin],
          at: [graph.pinX(pin), graph.pinY(pin)],
        }));
      const halve = (branches: Branch[], own: typeof loads): Branch[] => {
        if (branches.length <= 1) {
          for (const [index, { node, pin }] of own.entries()) this.bring(node, pin, branches[0].slots[index]);
          return branches;
        }
        const extent = (axis: number): number =>
          own.reduce((most, { at }) => Math.max(most, at[axis]), 0) -
          own.reduce((least, { at }) => Math.min(least, at[axis]), Infinity);
        const axis = extent(0) >= extent(1) ? 0 : 1;
        const placeOf = ({ driver }: Branch): number => (axis === 0 ? graph.pinX(driver) : graph.pinY(driver));
        branches.sort((a, b) => placeOf(a) - placeOf(b));
        own.sort((a, b) => a.at[axis] - b.at[axis]);
        const first = branches.slice(0, branches.length >> 1);
        const count = sumOf(first, ({ slots }) => slots.length);
        return [...halve(first, own.slice(0, count)), ...halve(branches.slice(first.length), own.slice(count))];
      };
      family.splice(0, family.length, ...halve([...family], loads));
    }
  }

  /** For cells that have their places: swaps two loads wherever that shrinks their nets' boxes. */
  refine(): void {
    const { graph } = this;
    for (const family of this.families) {
      for (const [index, a] of family.entries()) {
        for (const b of family.slice(index + 1, index + MOST_COMPARED)) {
          const length = (): number => sumOf([a, b], ({ net }) => graph.halfPerimeter(net) * graph.netWeight[net]);
          let best = length();
          for (const one of a.slots) {
            for (const other of b.slots) {
              graph.exchange(one, other);
              const own = length();
              if (own < best) best = own;
              else graph.exchange(one, other);
            }
          }
        }
      }
    }
    for (const { net, slots } of this.families.flat())
      for (const pin of slots)
        this.design.instances[graph.pinNode[pin]].nets[graph.masterPins[pin]] = graph.sources[net].net;
  }

  private bring(node: number, pin: number, slot: number): void {
    const { graph } = this;
    const own = graph.nodePins.subarray(graph.nodeStart[node], graph.nodeStart[node + 1]);
    graph.exchange(own.find((each) => graph.masterPins[each] === pin) as number, slot);
  }
}
