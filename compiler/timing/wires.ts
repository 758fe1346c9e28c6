/** Each net's wire as a tree of resistors from its driver: estimated from its pins' places, or as it was extracted. */
import { bucketsOf } from "../../model/collections.js";
import type { UnplannedDesign } from "../../model/design.js";
import type { Point } from "../../model/geometry.js";
import type { RouteParasitics, WireValues } from "../../model/parasitics.js";
import { SUBSTRATE } from "../../model/rule-deck.js";
import { routingLayersOf } from "../../model/technology.js";
import { steinerTree } from "../../router/steiner.js";
import type { TimedNet, TimedPin, TimingGraph } from "./graph.js";

/** By node, each after its parent. In kiloohms and picofarads, whose product is nanoseconds. */
export interface WireTree {
  parents: number[];
  resistances: number[];
  capacitances: number[];
  pins: (TimedPin | undefined)[];
  /** If it is an estimate. */
  points?: Point[];
}

/** By database unit of length, and for the vias at each pin. */
export interface WireRates {
  resistance: number;
  capacitance: number;
  pinResistance: number;
  pinCapacitance: number;
}

/** For a process that tells nothing, those of a typical 130 nm one: ohms and attofarads, by micrometre or by via. */
const TYPICAL = { resistance: 0.9, capacitance: 170, via: 7 };
/** Routed wires are this much longer than their Steiner trees. */
const DETOUR = 1.08;
/** Of the fringe that a lone wire has, and the gap to its neighbours in pitches, as routed blocks show them. */
const FRINGE_SHARE = 1.15;
const USUAL_GAP = 1.6;
const PIN_MICRONS = 0.9;
/** A larger net is cut into strips first, since the Steiner tree's cost is quadratic. */
const MOST_STEINER_PINS = 400;

export function wireRatesOf({ technology, routingLayers }: UnplannedDesign, values: WireValues | undefined): WireRates {
  const micron = technology.unitsPerMicron;
  const lowest = routingLayersOf(technology)
    .filter((layer) => layer >= routingLayers.lowest)
    .slice(0, 2);
  const [resistance, capacitance, via] = (["resistance", "capacitance", "via"] as const).map((key) => {
    const own = lowest.map((layer) => {
      const [wire, { width, pitch }] = [values?.wires[layer], technology.layers[layer]];
      if (!wire) return TYPICAL[key];
      const [area, fringe] = wire.over.get(SUBSTRATE) ?? [0, 0];
      const sides = 2 * (FRINGE_SHARE * fringe + wire.sidewall / ((USUAL_GAP * pitch) / micron + wire.offset));
      return {
        resistance: (wire.sheet * micron) / width,
        capacitance: (area * width) / micron + sides,
        via: values?.cuts[layer - 1] ?? TYPICAL.via,
      }[key];
    });
    return (own[0] + own[own.length - 1]) / 2;
  });
  return {
    resistance: (DETOUR * resistance * 1e-3) / micron,
    capacitance: (DETOUR * capacitance * 1e-6) / micron,
    pinResistance: 2 * via * 1e-3,
    pinCapacitance: PIN_MICRONS * capacitance * 1e-6,
  };
}

export const distanceBetween = (a: Point, b: Point): number => Math.abs(a.x - b.x) + Math.abs(a.y - b.y);

/** From the first point, as steinerTree gives it. */
export function spanningEdges(given: Point[]): ReturnType<typeof steinerTree> {
  if (given.length <= 2) return { points: given, edges: given.length === 2 ? [[0, 1]] : [] };
  if (given.length <= MOST_STEINER_PINS) return steinerTree(given);
  const tree: ReturnType<typeof steinerTree> = { points: [...given], edges: [] };
  const sorted = [...given.keys()].slice(1).sort((a, b) => given[a].y - given[b].y);
  for (let first = 0; first < sorted.length; first += MOST_STEINER_PINS) {
    const members = [0, ...sorted.slice(first, first + MOST_STEINER_PINS)];
    const { points, edges } = steinerTree(members.map((index) => given[index]));
    const numbers = points.map((point, index) => members[index] ?? tree.points.push(point) - 1);
    for (const [from, to] of edges) tree.edges.push([numbers[from], numbers[to]]);
  }
  return tree;
}

export function estimateWire(net: TimedNet, graph: TimingGraph, rates: WireRates): WireTree & { points: Point[] } {
  const pins = [...net.drivers, ...net.loads];
  const places = pins.map((pin) => graph.placeOf(pin));
  const anywhere = places.find((place) => place) ?? { x: 0, y: 0 };
  const { points, edges } = spanningEdges(places.map((place) => place ?? anywhere));
  const atPin = net.wireScale * rates.pinCapacitance;
  const tree = {
    parents: [-1],
    resistances: [0],
    capacitances: [edges.length > 0 ? atPin : 0],
    pins: [pins[0]],
    points: [points[0]],
  };
  const nodes = [0];
  for (const [from, to] of edges) {
    const length = net.wireScale * distanceBetween(points[from], points[to]);
    nodes[to] = tree.parents.push(nodes[from]) - 1;
    tree.resistances.push(length * rates.resistance + (from === 0 ? rates.pinResistance : 0));
    tree.capacitances.push((length * rates.capacitance) / 2 + (pins[to] ? atPin : 0));
    tree.capacitances[nodes[from]] += (length * rates.capacitance) / 2;
    tree.pins.push(pins[to]);
    tree.points.push(points[to]);
  }
  return tree;
}

/** Gives a graph that is not yet timed these wires. A coupling counts as so much to ground. */
export function useExtracted(
  { nets, ground, resistors, couplings, terminals }: RouteParasitics,
  graph: TimingGraph,
): void {
  const charges = ground.map((farads) => farads * 1e12);
  for (let end = 0; end < couplings.ends.length; end++)
    charges[couplings.ends[end]] += couplings.values[end >> 1] * 1e12;
  const endsAt = bucketsOf(resistors.ends.length, nets.length, (end) => resistors.ends[end]);
  const cells = new Map(graph.cells.map((cell) => [cell.id, cell]));
  const pins = terminals.map((terminal) => {
    if ("port" in terminal) return graph.ports[terminal.port];
    const cell = cells.get(terminal.instance);
    return cell?.pins[cell.timing.pins.findIndex(({ index }) => index === terminal.pin)];
  });
  const roots = new Map<number, number>();
  for (const [node, pin] of pins.entries())
    if (!roots.has(nets[node]) || (pin && pin === pin.net?.drivers[0])) roots.set(nets[node], node);
  for (const [net, root] of roots) {
    const tree: WireTree = { parents: [-1], resistances: [0], capacitances: [], pins: [] };
    const nodes = [root];
    for (const [at, node] of nodes.entries()) {
      tree.capacitances.push(charges[node]);
      tree.pins.push(pins[node]);
      for (const end of endsAt(node)) {
        if (resistors.ends[end ^ 1] === nodes[tree.parents[at]]) continue;
        nodes.push(resistors.ends[end ^ 1]);
        tree.parents.push(at);
        tree.resistances.push(resistors.values[end >> 1] * 1e-3);
      }
    }
    graph.nets[net].wire = tree;
  }
}

/** Sets the net's load as a pi model with the tree's first three moments (O'Brien and Savarino, 1989), and its pins' Elmore delays. */
export function reduceWire(net: TimedNet, { parents, resistances, capacitances, pins }: WireTree): void {
  const count = parents.length;
  for (let edge = 0; edge < 2; edge++) {
    const first = capacitances.map((own, node) => own + (pins[node]?.capacitance[edge] ?? 0));
    const second = first.map(() => 0);
    const third = first.map(() => 0);
    for (let node = count - 1; node > 0; node--) {
      const parent = parents[node];
      const drop = resistances[node] * first[node];
      first[parent] += first[node];
      second[parent] += second[node] - drop * first[node];
      third[parent] += third[node] - 2 * drop * second[node] + drop * drop * first[node];
    }
    net.load[edge] = first[0];
    net.farLoad[edge] = third[0] > 0 ? second[0] ** 2 / third[0] : 0;
    net.farTime[edge] = third[0] > 0 ? -third[0] / second[0] : 0;
    const delays = second.fill(0);
    for (let node = 0; node < count; node++) {
      if (node > 0) delays[node] = delays[parents[node]] + resistances[node] * first[node];
      const pin = pins[node];
      if (pin) pin.elmore[edge] = delays[node];
    }
  }
}
