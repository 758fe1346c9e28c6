/** Puts the one buffer on a net that gains most by weighted delay: before a branch of its wire, or before its least urgent loads. */
import { boundsOfPoints, heightOf, type Point, widthOf } from "../../model/geometry.js";
import type { Master } from "../../model/library.js";
import { clamp, sumOf } from "../../model/numbers.js";
import { LATE } from "../../model/timing-intent.js";
import { treeFactor } from "../../placer/hypergraph.js";
import { cellTimingOf, lookUp, type Transition } from "../timing/cell-timing.js";
import type { TimedNet, TimedPin } from "../timing/graph.js";
import { distanceBetween, estimateWire } from "../timing/wires.js";
import type { Editor } from "./editor.js";
import { areaOfCell, inputLoadOf } from "./repair-cells.js";
import { SLEW_EFFECT, type Weights } from "./weights.js";

interface Cut {
  loads: () => TimedPin[];
  at: Point;
  /** What the buffer drives, and what the net's driver is rid of. */
  load: number;
  relief: number;
  /** Of the loads behind the buffer. */
  weight: number;
  slack: number;
  /** What a picofarad costs there beyond the driver, for the wire's resistance. */
  price: number;
}

/** A buffer stays for good, so it must gain its area this many times over. */
const LEAST_RETURN = 4;
const MOST_STRAIN = 0.5;

export function bufferNet(editor: Editor, weights: Weights, net: TimedNet): void {
  const { buffers } = editor.cells;
  const { price } = net;
  if (net.isClock || buffers.length === 0 || price * net.load[0] < LEAST_RETURN * areaOfCell(buffers[0])) return;
  const movable = new Set(editor.movableLoads(net));
  if (movable.size === 0) return;
  const wire = estimateWire(net, editor.timer.graph, editor.timer.rates);
  const shares = weights.edgeSharesOf(net);
  const mean = (valueAt: (edge: number) => number): number => shares[0] * valueAt(0) + shares[1] * valueAt(1);
  const [slew, slack] = [mean((edge) => net.slew[2 * LATE + edge]), Math.min(...net.slack)];
  const { limits } = editor.timer.intent;
  let best: { gain: number; cut?: Cut; master?: Master } = { gain: 0 };
  const offer = (cut: Cut): void => {
    const worth = price + cut.price;
    if (worth * cut.relief < best.gain) return;
    for (const master of buffers) {
      const timing = cellTimingOf(master);
      const saved = cut.relief - inputLoadOf(master);
      const given = slew * clamp(1 - (0.85 * saved) / net.load[0], 0.1, 2);
      const along = (edge: number): Transition =>
        timing.arcs[0].transitions.find(({ to }) => to === edge) ?? timing.arcs[0].transitions[0];
      const own = mean((edge) => lookUp(along(edge).slew ?? along(edge).delay, given, cut.load));
      const delay = mean((edge) => lookUp(along(edge).delay, given, cut.load)) + SLEW_EFFECT * (own - given);
      const gain = worth * saved - cut.weight * delay - LEAST_RETURN * areaOfCell(master);
      // Loads that weigh nothing today must not become the worst.
      const isSafe = cut.slack - delay + (price * saved) / net.weight >= Math.min(0, slack);
      if (
        gain > best.gain &&
        isSafe &&
        own < MOST_STRAIN * Math.min(limits.slew ?? Infinity, timing.pins[0].maxSlew) &&
        cut.load < (limits.capacitance ?? Infinity)
      )
        best = { gain, cut, master };
    }
  };
  offerBranches(wire, movable, editor.timer.rates.capacitance * net.wireScale, offer);
  offerIdleLoads(wire, movable, offer);
  if (best.cut && best.master) editor.insertBuffer(net, best.cut.loads(), best.master, best.cut.at, "setup");
}

type Wire = ReturnType<typeof estimateWire>;

function offerBranches(
  { parents, resistances, capacitances, pins, points }: Wire,
  movable: Set<TimedPin>,
  rate: number,
  offer: (cut: Cut) => void,
): void {
  const below = pins.map((pin, node) => ({
    load: capacitances[node] + (node > 0 ? (pin?.capacitance[0] ?? 0) : 0),
    weight: node > 0 ? (pin?.weight ?? 0) : 0,
    slack: node > 0 ? (pin?.slack[LATE] ?? Infinity) : Infinity,
    isFree: node === 0 || !pin || movable.has(pin),
  }));
  for (let node = pins.length - 1; node > 0; node--) {
    const [own, parent] = [below[node], below[parents[node]]];
    parent.load += own.load;
    parent.weight += own.weight;
    parent.slack = Math.min(parent.slack, own.slack);
    parent.isFree &&= own.isFree;
  }
  const prices = [0];
  for (const [node, { load, weight, slack, isFree }] of below.entries()) {
    const loads = (): TimedPin[] => {
      const inside = new Set([node]);
      for (const [other, parent] of parents.entries()) if (inside.has(parent)) inside.add(other);
      return [...inside].flatMap((each) => (each > 0 ? (pins[each] ?? []) : []));
    };
    const [from, to] = [points[parents[node]] ?? points[0], points[node]];
    prices[node] = node > 0 ? prices[parents[node]] + resistances[node] * weight : 0;
    // `share` is how much of the wire above the node lies behind the buffer. Half of it is in the node's own load.
    for (const share of !isFree ? [] : node === 0 ? [0.5] : [0, 0.5, 1]) {
      const own = load + (share - 0.5) * rate * distanceBetween(from, to);
      const at = { x: to.x + share * (from.x - to.x), y: to.y + share * (from.y - to.y) };
      offer({
        loads,
        at,
        load: own,
        relief: own,
        weight,
        slack,
        price: prices[node] - share * resistances[node] * weight,
      });
    }
  }
}

function offerIdleLoads({ capacitances, pins, points }: Wire, movable: Set<TimedPin>, offer: (cut: Cut) => void): void {
  const nodes = [...pins.keys()].filter((node) => pins[node]);
  const pinAt = (node: number): TimedPin => pins[node] as TimedPin;
  const idle = nodes
    .filter((node) => movable.has(pinAt(node)))
    .sort((a, b) => pinAt(a).weight - pinAt(b).weight || a - b);
  const kept = nodes.filter((node) => !movable.has(pinAt(node)));
  const lengthOf = (own: Point[]): number => {
    const box = boundsOfPoints(own);
    return (widthOf(box) + heightOf(box)) * treeFactor(own.length);
  };
  const whole = sumOf(capacitances, (each) => each);
  const rate = whole / (lengthOf(nodes.map((node) => points[node])) || 1);
  for (let count = idle.length - 1; count > 0; count -= Math.ceil((idle.length - count) / 2)) {
    const moved = idle.slice(0, count);
    const [far, near] = [moved, [...kept, ...idle.slice(count)]].map((own) => own.map((node) => points[node]));
    const [box, aim] = [boundsOfPoints(near), boundsOfPoints(far)];
    const at = { x: clamp((aim.x0 + aim.x1) / 2, box.x0, box.x1), y: clamp((aim.y0 + aim.y1) / 2, box.y0, box.y1) };
    const own = sumOf(moved, (node) => pinAt(node).capacitance[0]);
    offer({
      loads: () => moved.map(pinAt),
      at,
      load: own + rate * lengthOf([at, ...far]),
      relief: own + whole - rate * lengthOf([at, ...near]),
      weight: sumOf(moved, (node) => pinAt(node).weight),
      slack: moved.reduce((least, node) => Math.min(least, pinAt(node).slack[LATE]), Infinity),
      price: 0,
    });
  }
}
