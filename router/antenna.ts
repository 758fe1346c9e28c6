/**
 * Antenna ratios of a routed net. While a layer is etched, only the layers up to it exist, so each piece of the net that
 * hangs together that far is judged by itself: its metal on that layer against the gates that it reaches.
 */
import { DisjointSets } from "../model/collections.js";
import { areaOf, heightOf, widthOf } from "../model/geometry.js";
import { sumOf } from "../model/numbers.js";
import { type AntennaRule, antennaLimit, type Technology } from "../model/technology.js";
import type { RoutingNet, Terminal } from "./routing-net.js";
import { DOWN, FORWARD, NEXT_TRACK, type TrackGrid, UP } from "./track-grid.js";

export interface Antenna {
  level: number;
  layer: number;
  gates: Terminal[];
  /** The ratio over its limit. */
  excess: number;
}

/** Allows for stubs and patches, which are not measured. */
const SAFETY = 1.03;

/** The violations on the lowest layer that has any. */
export function findAntennas(net: RoutingNet, grid: TrackGrid, technology: Technology): Antenna[] {
  const terminals = net.terminals.filter(({ chosen }) => chosen >= 0);
  if (!terminals.some(({ gateArea }) => gateArea > 0)) return [];
  const { nodes, links, style } = net;
  const indexOf = new Map<number, number>();
  for (let index = 0; index < nodes.length; index++) indexOf.set(nodes[index], index);
  const indexOfTerminal = ({ access, chosen }: Terminal): number => indexOf.get(access.nodes[chosen]) as number;
  const sets = new DisjointSets(nodes.length);
  const squareUnits = technology.unitsPerMicron ** 2;
  /** By terminal and kind of rule: the ratios of the layers below, for rules that add them up. */
  const carried = new Map<Terminal, { metal: number; cut: number }>(
    terminals.map((terminal) => [terminal, { metal: 0, cut: 0 }]),
  );

  for (const level of grid.levels) {
    const end = grid.levels[level.index + 1]?.base ?? grid.nodes;
    const width = style.widths[level.index];
    const via = style.vias[level.index];
    const viaBelow = style.vias[level.index - 1];
    const own: { index: number; length: number; cuts: number }[] = [];
    for (let index = 0; index < nodes.length; index++) {
      const node = nodes[index];
      if (node < level.base || node >= end) continue;
      let length =
        (links[index] & UP && via ? widthOf(via.below) : 0) +
        (links[index] & DOWN && viaBelow ? widthOf(viaBelow.above) : 0);
      for (const link of [FORWARD, NEXT_TRACK, DOWN]) {
        if (links[index] & link) sets.join(index, indexOf.get(grid.neighbour(node, link)) as number);
      }
      grid.locate(node);
      if (links[index] & FORWARD) length += level.stops[grid.stop + 1] - level.stops[grid.stop];
      if (links[index] & NEXT_TRACK) length += level.tracks[grid.track + 1] - level.tracks[grid.track];
      own.push({ index, length, cuts: links[index] & UP && via ? sumOf(via.cuts, areaOf) : 0 });
    }

    const pieces = new Map<number, { terminals: Terminal[]; length: number; cuts: number }>();
    for (const terminal of terminals) {
      const root = sets.find(indexOfTerminal(terminal));
      const piece = pieces.get(root) ?? { terminals: [], length: 0, cuts: 0 };
      pieces.set(root, piece);
      piece.terminals.push(terminal);
      piece.length += sumOf(terminal.metal, (shape) =>
        shape.layer === level.layer ? widthOf(shape) + heightOf(shape) : 0,
      );
    }
    for (const { index, length, cuts } of own) {
      const piece = pieces.get(sets.find(index));
      if (piece) [piece.length, piece.cuts] = [piece.length + length, piece.cuts + cuts];
    }

    const antennas: Antenna[] = [];
    for (const piece of pieces.values()) {
      const gates = piece.terminals.filter(({ gateArea }) => gateArea > 0);
      if (gates.length === 0) continue;
      const gateArea = sumOf(gates, (gate) => gate.gateArea) * squareUnits;
      const diffusion = sumOf(piece.terminals, (terminal) => terminal.diffusionArea);
      const judge = (layer: number, kind: "metal" | "cut", areaFor: (rule: AntennaRule) => number): void => {
        const sums = gates.map((gate) => carried.get(gate) as Record<typeof kind, number>);
        const before = sums.reduce((most, sum) => Math.max(most, sum[kind]), 0);
        let [excess, added] = [0, 0];
        for (const rule of technology.layers[layer].antenna) {
          const ratio = (SAFETY * areaFor(rule)) / gateArea;
          if (rule.cumulative) added = Math.max(added, ratio);
          excess = Math.max(excess, (ratio + (rule.cumulative ? before : 0)) / antennaLimit(rule, diffusion));
        }
        for (const sum of sums) sum[kind] += added;
        if (excess > 1) antennas.push({ level: level.index, layer, gates, excess });
      };
      judge(level.layer, "metal", ({ thickness }) => piece.length * (thickness === undefined ? width : 2 * thickness));
      if (via) judge(via.cuts[0].layer, "cut", () => piece.cuts);
    }
    if (antennas.length > 0) return antennas;
  }
  return [];
}
