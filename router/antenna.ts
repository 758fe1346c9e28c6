/**
 * Antenna ratios of a routed net. While a layer is etched, only the layers up to it exist, so each piece of the net that
 * hangs together that far is judged by itself: its metal on that layer against the gates that it reaches.
 *
 * Magic's checker also follows a via up from that layer if another via overlaps it. A net must pass under both readings.
 */
import { append, DisjointSets, groupBy } from "../model/collections.js";
import { wireLength } from "../model/design.js";
import { areaOf, heightOf, type Point, type Rect, type Shape, touches, widthOf } from "../model/geometry.js";
import { sumOf } from "../model/numbers.js";
import { type AntennaRule, antennaLimit, type Technology, type Via } from "../model/technology.js";
import type { RoutingNet, Terminal } from "./routing-net.js";
import { FORWARD, NEXT_TRACK, type TrackGrid, UP } from "./track-grid.js";

export interface Antenna {
  level: number;
  layer: number;
  gates: Terminal[];
  /** The ratio over its limit. */
  excess: number;
}

/** Metal that hangs together on one level. */
interface Segment {
  level: number;
  length: number;
  /** Of the vias that go up from it. */
  cutArea: number;
  terminals: Terminal[];
  /** A point of it, unless it is a device's own metal. */
  at?: Point;
}

interface Joint {
  below: number;
  above: number;
  via: Via;
  x: number;
  y: number;
}

/** Allows for patches, which are not measured. */
const SAFETY = 1.03;

/** The violations on the lowest layer that has any. `beyond` is further metal at the first terminal. */
export function findAntennas(net: RoutingNet, grid: TrackGrid, technology: Technology, beyond: Shape[]): Antenna[] {
  if (isPlainlySafe(net, technology, beyond)) return [];
  const { segments, joints, throughPins } = segmentsOf(net, grid, technology, beyond);
  const stacked = stackedJoints(joints);
  const bridges = [...throughPins, ...touchingSegments(net, segments, grid)];
  const squareUnits = technology.unitsPerMicron ** 2;
  /** By gate: the ratios of the metals and cuts below, for rules that add them up. */
  const carried = { routing: new Map<Terminal, number>(), cut: new Map<Terminal, number>() };

  for (const { index: level, layer, viaUp } of grid.levels) {
    const antennas: Antenna[] = [];
    const judge = (own: Segment[], reached: Segment[], judged: number, kind: "routing" | "cut"): void => {
      const gates = own.flatMap(({ terminals }) => terminals).filter(({ gateArea }) => gateArea > 0);
      const terminals = reached.flatMap((segment) => segment.terminals);
      const gateArea = sumOf(terminals, (terminal) => terminal.gateArea) * squareUnits;
      const diffusion = sumOf(terminals, (terminal) => terminal.diffusionArea);
      const amount = sumOf(reached, (segment) =>
        segment.level !== level ? 0 : kind === "cut" ? segment.cutArea : segment.length,
      );
      const before = gates.reduce((most, gate) => Math.max(most, carried[kind].get(gate) ?? 0), 0);
      let [excess, added] = [0, 0];
      for (const rule of gates.length > 0 ? technology.layers[judged].antenna : []) {
        if (rule.cumulative && own !== reached) continue;
        const ratio =
          (SAFETY * amount * (kind === "cut" ? 1 : areaPerLength(rule, net.style.widths[level]))) / gateArea;
        if (rule.cumulative) added = Math.max(added, ratio);
        excess = Math.max(excess, (ratio + (rule.cumulative ? before : 0)) / antennaLimit(rule, diffusion));
      }
      for (const gate of added > 0 ? gates : []) carried[kind].set(gate, (carried[kind].get(gate) ?? 0) + added);
      if (excess > 1) antennas.push({ level, layer: judged, gates, excess });
    };

    const sets = new DisjointSets(segments.length);
    for (const [one, other] of bridges)
      if (Math.max(segments[one].level, segments[other].level) <= level) sets.join(one, other);
    const pieces = (): Map<number, Segment[]> => groupBy(segments, (_, index) => sets.find(index));
    const rising = joints.filter(({ below }) => segments[below].level === level);
    for (const { below, above } of joints) if (segments[below].level !== level) sets.join(below, above);
    for (const piece of pieces().values()) {
      if (piece.some((segment) => segment.level > level)) continue;
      judge(piece, piece, layer, "routing");
      if (viaUp) judge(piece, piece, viaUp.cuts[0].layer, "cut");
    }
    if (antennas.length > 0) return antennas;

    for (const joint of rising) if (stacked.has(joint)) sets.join(joint.below, joint.above);
    const waysDown = new Map<number, number[]>();
    for (const { below, above } of rising) append(waysDown, sets.find(above), sets.find(below));
    const joined = pieces();
    for (const root of waysDown.keys()) {
      const reached = new Set([root]);
      for (const piece of reached) for (const next of waysDown.get(piece) ?? []) reached.add(next);
      judge(
        joined.get(root) ?? [],
        [...reached].flatMap((piece) => joined.get(piece) ?? []),
        layer,
        "routing",
      );
    }
    if (antennas.length > 0) return antennas;
  }
  return [];
}

function areaPerLength({ thickness }: AntennaRule, width: number): number {
  return thickness === undefined ? width : 2 * thickness;
}

/** Whether the smallest gate could bear all the net's shapes alone, as it can on most nets. */
function isPlainlySafe(
  { terminals, shapes, pinShapes }: RoutingNet,
  { layers, unitsPerMicron }: Technology,
  beyond: Shape[],
): boolean {
  const smallest = terminals.reduce(
    (least, { gateArea }) => (gateArea > 0 ? Math.min(least, gateArea) : least),
    Infinity,
  );
  if (smallest === Infinity) return true;
  const shares = new Map<AntennaRule, number>();
  // A cell's pins are among the pin shapes; a device's are not, nor is the line that stands for a macro's inside.
  const devices = terminals.flatMap(({ landings, metal }) =>
    landings ? metal : metal.filter(({ y0, y1 }) => y0 === y1),
  );
  for (const shape of beyond.concat(shapes, pinShapes, devices)) {
    for (const rule of layers[shape.layer].antenna) {
      const area =
        rule.thickness === undefined ? areaOf(shape) : 2 * (widthOf(shape) + heightOf(shape)) * rule.thickness;
      shares.set(rule, (shares.get(rule) ?? 0) + area / antennaLimit(rule, 0));
    }
  }
  const total = sumOf(shares, ([{ cumulative }, share]) => (cumulative ? share : 0));
  return SAFETY * Math.max(total, ...shares.values()) < smallest * unitsPerMicron ** 2;
}

function segmentsOf(
  { nodes, links, style, terminals }: RoutingNet,
  grid: TrackGrid,
  { layers }: Technology,
  beyond: Shape[],
): { segments: Segment[]; joints: Joint[]; throughPins: [number, number][] } {
  const indexOf = new Map<number, number>();
  for (let index = 0; index < nodes.length; index++) indexOf.set(nodes[index], index);
  const sets = new DisjointSets(nodes.length);
  for (let index = 0; index < nodes.length; index++) {
    for (const link of [FORWARD, NEXT_TRACK]) {
      if (links[index] & link) sets.join(index, indexOf.get(grid.neighbour(nodes[index], link)) as number);
    }
  }
  const segments: Segment[] = [];
  const joints: Joint[] = [];
  const segmentOfRoot = new Map<number, number>();
  const addSegment = (level: number, x: number, y: number): number =>
    segments.push({ level, length: 0, cutArea: 0, terminals: [], at: { x, y } }) - 1;
  const segmentAt = (node: number): number => {
    const root = sets.find(indexOf.get(node) as number);
    grid.locate(node);
    if (!segmentOfRoot.has(root)) segmentOfRoot.set(root, addSegment(grid.level.index, grid.x, grid.y));
    return segmentOfRoot.get(root) as number;
  };
  const addJoint = (joint: Joint): void => {
    joints.push(joint);
    segments[joint.below].length += widthOf(joint.via.below);
    segments[joint.below].cutArea += sumOf(joint.via.cuts, areaOf);
    segments[joint.above].length += widthOf(joint.via.above);
  };

  for (let index = 0; index < nodes.length; index++) {
    const own = segmentAt(nodes[index]);
    const { level, stop, track, x, y } = grid;
    if (links[index] & FORWARD) segments[own].length += level.stops[stop + 1] - level.stops[stop];
    if (links[index] & NEXT_TRACK) segments[own].length += level.tracks[track + 1] - level.tracks[track];
    const via = style.vias[level.index];
    if (links[index] & UP && via)
      addJoint({ below: own, above: segmentAt(grid.neighbour(nodes[index], UP)), via, x, y });
  }
  /** A device's pin may have metal on any level. Each level's is taken to hang together, and the gates on the lowest. */
  const stacks = new Map<Terminal, number[]>();
  const throughPins: [number, number][] = [];
  for (const terminal of terminals.filter(({ landings, origin }) => landings && !origin)) {
    const metal = terminal === terminals[0] ? [...terminal.metal, ...beyond] : terminal.metal;
    const lengths = grid.levels.map(({ layer, index }) => {
      // Where the rule is on area, a plate counts as all the wire that would cover it.
      const byArea = layers[layer].antenna.some(({ thickness }) => thickness === undefined);
      return sumOf(metal, (shape) =>
        shape.layer === layer
          ? Math.max(widthOf(shape) + heightOf(shape), byArea ? areaOf(shape) / style.widths[index] : 0)
          : 0,
      );
    });
    const stack = lengths.slice(0, lengths.findLastIndex(Boolean) + 1).map((length, level) => {
      const cutArea = sumOf(metal, (shape) =>
        shape.layer === grid.levels[level].viaUp?.cuts[0].layer ? areaOf(shape) : 0,
      );
      return segments.push({ level, length, cutArea, terminals: [] }) - 1;
    });
    segments[stack[lengths.findIndex(Boolean)]].terminals.push(terminal);
    for (let level = 1; level < stack.length; level++) throughPins.push([stack[level - 1], stack[level]]);
    stacks.set(terminal, stack);
  }
  for (const terminal of terminals.filter(({ chosen }) => chosen >= 0)) {
    const { access, chosen, metal } = terminal;
    const way = access.ways[chosen];
    let at = segmentAt(access.nodes[chosen]);
    segments[at].length += sumOf(way.stub, wireLength);
    for (const via of way.vias.toReversed()) {
      const below = addSegment(segments[at].level - 1, access.x + way.x, access.y + way.y);
      addJoint({ below, above: at, via, x: access.x + way.x, y: access.y + way.y });
      at = below;
    }
    const stack = stacks.get(terminal.origin ?? terminal);
    if (stack) {
      throughPins.push([at, stack[segments[at].level]]);
      continue;
    }
    segments[at].terminals.push(terminal);
    for (const segment of new Set([segments[at], segments[segmentAt(access.nodes[chosen])]])) {
      const layer = grid.levels[segment.level]?.layer;
      segment.length += sumOf(metal, (shape) => (shape.layer === layer ? widthOf(shape) + heightOf(shape) : 0));
    }
  }
  return { segments, joints, throughPins };
}

/** Pairs that the route leaves apart on their level, and a patch or a pad joins all the same. That can undo a jump. */
function touchingSegments({ shapes, pinShapes }: RoutingNet, segments: Segment[], grid: TrackGrid): [number, number][] {
  const pairs: [number, number][] = [];
  for (const { index, layer, horizontal } of grid.levels) {
    const parts: { rect: Rect; segment: number }[] = [];
    for (const [segment, { level, at }] of segments.entries())
      if (level === index && at) parts.push({ rect: { x0: at.x, y0: at.y, x1: at.x, y1: at.y }, segment });
    if (parts.length < 2) continue;
    for (const list of [shapes, pinShapes])
      for (const rect of list) if (rect.layer === layer) parts.push({ rect, segment: -1 });
    parts.sort(({ rect: a }, { rect: b }) => (horizontal ? a.y0 - b.y0 : a.x0 - b.x0));
    const sets = new DisjointSets(parts.length);
    for (const [first, { rect }] of parts.entries()) {
      for (let second = first + 1; second < parts.length; second++) {
        const other = parts[second].rect;
        if (horizontal ? other.y0 > rect.y1 : other.x0 > rect.x1) break;
        if (touches(rect, other)) sets.join(first, second);
      }
    }
    const firsts = new Map<number, number>();
    for (const [part, { segment }] of parts.entries()) {
      if (segment < 0) continue;
      const known = firsts.get(sets.find(part));
      if (known === undefined) firsts.set(sets.find(part), segment);
      else pairs.push([known, segment]);
    }
  }
  return pairs;
}

/** The joints whose via overlaps the one above or below, each taken as the largest square inside both its pads. */
function stackedJoints(joints: Joint[]): Set<Joint> {
  const size = ({ via }: Joint): number =>
    Math.min(...[via.below, via.above].flatMap((pad) => [widthOf(pad), heightOf(pad)]));
  const leaving = groupBy(joints, ({ below }) => below);
  const stacked = new Set<Joint>();
  for (const lower of joints) {
    for (const upper of leaving.get(lower.above) ?? []) {
      const apart = Math.max(Math.abs(lower.x - upper.x), Math.abs(lower.y - upper.y));
      if (2 * apart < size(lower) + size(upper)) stacked.add(lower).add(upper);
    }
  }
  return stacked;
}
