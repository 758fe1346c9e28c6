/** Resistance and capacitance of the loose wires on the nets that have terminals. Every other conductor counts as ground. */
import { Branches, type Parasitics } from "../../model/parasitics.js";
import type { Extraction } from "../extract/extraction.js";
import { findCapacitances, NO_WIRE } from "./capacitance.js";
import { Network } from "./network.js";
import { buildResistors, type Terminal } from "./resistance.js";

export interface Detail {
  /** Inner nodes with more neighbours stay. With 2, a tree stays a tree. */
  mostNeighbours: number;
  /** In attofarads. Two nets that couple by less are each given that much to ground instead. */
  leastCoupling: number;
}

const ATTO = 1e-18;

export function findParasitics(
  extraction: Extraction,
  terminals: Terminal[],
  { mostNeighbours, leastCoupling }: Detail,
): Parasitics {
  const wanted = new Uint8Array(extraction.netCount);
  for (const { nodes } of terminals) wanted[extraction.netOf(nodes[0])] = 1;
  const isWanted = (net: number): boolean => wanted[net] === 1;
  const network = new Network();
  const vertices = buildResistors(extraction, terminals, isWanted, network);

  const grounded = new Float64Array(vertices.length);
  const nets = new Int32Array(vertices.length).map((_, site) => network.nets[vertices[site]?.[0] ?? -1] ?? -1);
  /** All that couples two nets is placed where the largest share of it is. */
  const pairs = new Map<number, { sum: number; most: number; a: number; b: number }>();
  findCapacitances(extraction, isWanted, (a, b, value) => {
    if (b === NO_WIRE || nets[a] < 0 || nets[b] < 0) grounded[a] += value;
    else {
      const key = Math.min(nets[a], nets[b]) * extraction.netCount + Math.max(nets[a], nets[b]);
      const pair = pairs.get(key);
      if (!pair) return void pairs.set(key, { sum: value, most: value, a, b });
      pair.sum += value;
      if (value > pair.most) [pair.most, pair.a, pair.b] = [value, a, b];
    }
  });
  for (const { sum, a, b } of pairs.values())
    for (const node of sum < leastCoupling ? [a, b] : []) grounded[node] += sum;
  for (const [node, own = []] of vertices.entries())
    for (const vertex of own) network.charges[vertex] += grounded[node] / own.length;
  network.shrink(terminals.length, mostNeighbours);

  const survivors = [...network.links.keys()].filter((vertex) => network.links[vertex]);
  const numbers = new Int32Array(network.links.length);
  for (const [number, vertex] of survivors.entries()) numbers[vertex] = number;
  const numberOf = (node: number): number => numbers[network.survivorOf(vertices[node]?.[0] as number)];
  const [resistors, couplings] = [new Branches(), new Branches()];
  for (const vertex of survivors)
    for (const [other, siemens] of network.links[vertex] ?? [])
      if (other > vertex) resistors.add(numbers[vertex], numbers[other], 1 / siemens);
  for (const { sum, a, b } of pairs.values())
    if (sum >= leastCoupling) couplings.add(numberOf(a), numberOf(b), sum * ATTO);
  return {
    nets: survivors.map((vertex) => network.nets[vertex]),
    ground: survivors.map((vertex) => network.charges[vertex] * ATTO),
    resistors,
    couplings,
  };
}
