/** Sets a cell's columns at the pitches that the rules allow, and draws their diffusion and gates. */
import { onLayer, type Rect } from "../model/geometry.js";
import { floorTo, sumOf } from "../model/numbers.js";
import type { Polarity } from "./cell-netlist.js";
import type { Frame, NetShape } from "./frame.js";
import type { Column, Finger } from "./ordering.js";

export const POLARITIES: readonly Polarity[] = ["n", "p"];

export interface Gate {
  type: Polarity;
  net: string;
  x: number;
  /** Its poly, end caps included. */
  rect: Rect;
}

/** A source or drain. */
export interface Region {
  type: Polarity;
  net: string;
  x: number;
}

export interface FrontEnd {
  width: number;
  /** The middles of the columns' contacts and gates, in turn. */
  lines: number[];
  diffusions: Record<Polarity, Rect[]>;
  gates: Gate[];
  regions: Region[];
  pImplant: Rect[];
}

/** How far diffusion reaches past the middle of the contact beside a gate. */
function reachOf({ rules }: Frame, halfCut: number): number {
  return Math.max(halfCut + rules.activeBesideContact, rules.activeOverhang - rules.contactToGate - halfCut);
}

export function leastLength({ style }: Frame): number {
  return Math.max(style.n.model.length.least, style.p.model.length.least);
}

/** The least distances from the left edge to the first line, from each line to the next, and on to the right edge. */
export function leastGaps(frame: Frame, columns: readonly Column[], length = leastLength(frame)): number[] {
  const { rules } = frame;
  const halfCut = frame.up(frame.rulesOf("contact").width / 2);
  const reach = reachOf(frame, halfCut);
  const edge = frame.up(reach + frame.side);
  const usual = frame.up(
    Math.max(length / 2 + rules.contactToGate + halfCut, (length + frame.rulesOf("poly").spacing) / 2),
  );
  const gap = (index: number, side: number): number =>
    Math.max(
      ...POLARITIES.map((type) => {
        const [before, own, after, beside] = [-1, 0, 1, side].map((step) => columns[index + step]?.[type]);
        if (!own) return before && after ? Math.max(usual, edge) : usual;
        return beside?.full && !own.full ? Math.max(usual, frame.up(reach + rules.polyToActive + length / 2)) : usual;
      }),
    );
  return [edge, ...columns.flatMap((_, index) => [gap(index, -1), gap(index, 1)]), edge];
}

/** What the width has to spare is shared among the gaps by their `weights`. */
export function drawFrontEnd(
  frame: Frame,
  columns: readonly Column[],
  width: number,
  weights: readonly number[],
  length = leastLength(frame),
): FrontEnd {
  const gaps = leastGaps(frame, columns, length);
  const spare = (width - sumOf(gaps, (gap) => gap)) / sumOf(weights, (weight) => weight);
  let x = 0;
  const lines = gaps.slice(0, -1).map((gap, index) => {
    x += gap + spare * weights[index];
    return floorTo(x, frame.technology.grid);
  });
  const reach = reachOf(frame, frame.up(frame.rulesOf("contact").width / 2));
  const front: FrontEnd = { width, lines, diffusions: { n: [], p: [] }, gates: [], regions: [], pImplant: [] };
  const add = (type: Polarity, { gate, left, right, full }: Finger, index: number): void => {
    const [x0, middle, x1] = lines.slice(2 * index);
    const [y0, y1] = frame.rows(type, full);
    const { gateEndCap } = frame.rules;
    front.diffusions[type].push({ x0: x0 - reach, y0, x1: x1 + reach, y1 });
    const rect = { ...frame.about(middle, 0, length), y0: y0 - gateEndCap, y1: y1 + gateEndCap };
    front.gates.push({ type, net: gate, x: middle, rect });
    if (!columns[index - 1]?.[type]) front.regions.push({ type, net: left, x: x0 });
    front.regions.push({ type, net: right, x: x1 });
  };
  for (const [index, column] of columns.entries()) {
    for (const type of POLARITIES) if (column[type]) add(type, column[type], index);
  }
  front.pImplant = frame.pImplant(width, front.diffusions.p);
  return front;
}

/** Everything that is drawn before the wiring. */
export function frontEndShapes(frame: Frame, { width, diffusions, gates, pImplant }: FrontEnd): NetShape[] {
  return [
    frame.well(width),
    ...(frame.has("nImplant") ? [onLayer(frame.layer("nImplant"), frame.nImplant(width))] : []),
    ...pImplant.map((rect) => onLayer(frame.layer("pImplant"), rect)),
    ...[...diffusions.n, ...diffusions.p].map((rect) => onLayer(frame.layer("active"), rect)),
    ...gates.map(({ rect, net }) => ({ ...onLayer(frame.layer("poly"), rect), net })),
    ...frame.rails(width),
  ];
}
