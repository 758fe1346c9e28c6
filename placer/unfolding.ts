/**
 * A start for cells that nothing fixed holds in place. From a random start a large block often spreads with a fold in
 * it, which no later step undoes. Here the cells are drawn together by their nets alone and stretched out again, over
 * and over, which leaves them along the netlist's two lowest eigenvectors (Hall 1970).
 */
import { range } from "../model/collections.js";
import { centreOf, heightOf, widthOf } from "../model/geometry.js";
import { sumOf } from "../model/numbers.js";
import type { DensityField } from "./density-field.js";
import type { Descent } from "./descent.js";

const STEP = 0.8;
const CARRY = 0.9;
const STEPS_BETWEEN_STRETCHES = 10;
const STRETCHES = 12;
/** Of the field's box. Far within the smoothing length, where nets pull like springs. */
const RADIUS = 0.01;

export function unfold(descent: Descent, field: DensityField): void {
  field.penalty = 0;
  for (let round = 0; round < STRETCHES; round++) {
    descent.evaluate();
    for (let step = 0; step < STEPS_BETWEEN_STRETCHES; step++) {
      descent.tryStep(STEP, CARRY);
      descent.takeStep();
    }
    stretch(descent, field);
  }
  turnUpright(descent, field);
}

/** Turns the cells so that their cloud has its corners where the box has, as its fourth harmonic shows them. */
function turnUpright({ now: { position } }: Descent, { box, first, firstFiller }: DensityField): void {
  const [centre, width, height] = [centreOf(box), widthOf(box), heightOf(box)];
  const polar = range(firstFiller - first).map((offset) => {
    const x = (position[2 * (first + offset)] - centre.x) / width;
    const y = (position[2 * (first + offset) + 1] - centre.y) / height;
    return { radius: Math.hypot(x, y), angle: Math.atan2(y, x) };
  });
  const [sine, cosine] = [Math.sin, Math.cos].map((wave) =>
    sumOf(polar, ({ radius, angle }) => radius * wave(4 * angle)),
  );
  const turn = (Math.PI - Math.atan2(sine, cosine)) / 4;
  for (const [offset, { radius, angle }] of polar.entries()) {
    position[2 * (first + offset)] = centre.x + width * radius * Math.cos(angle + turn);
    position[2 * (first + offset) + 1] = centre.y + height * radius * Math.sin(angle + turn);
  }
}

/** Centres the cells, and makes their x and y independent and of equal spread. */
function stretch({ now: { position, major } }: Descent, { box, first, firstFiller }: DensityField): void {
  const count = firstFiller - first;
  let [meanX, meanY, xx, xy, yy] = [0, 0, 0, 0, 0];
  for (let at = 2 * first; at < 2 * firstFiller; at += 2) {
    meanX += position[at] / count;
    meanY += position[at + 1] / count;
  }
  for (let at = 2 * first; at < 2 * firstFiller; at += 2) {
    xx += (position[at] - meanX) ** 2 / count;
    xy += ((position[at] - meanX) * (position[at + 1] - meanY)) / count;
    yy += (position[at + 1] - meanY) ** 2 / count;
  }
  const slope = xy / xx;
  const scaleX = (RADIUS * (box.x1 - box.x0)) / Math.sqrt(xx);
  const scaleY = (RADIUS * (box.y1 - box.y0)) / Math.sqrt(yy - slope * xy);
  if (!Number.isFinite(scaleX * scaleY)) return;
  for (const points of [position, major]) {
    for (let at = 2 * first; at < 2 * firstFiller; at += 2) {
      const x = points[at] - meanX;
      points[at] = (box.x0 + box.x1) / 2 + scaleX * x;
      points[at + 1] = (box.y0 + box.y1) / 2 + scaleY * (points[at + 1] - meanY - slope * x);
    }
  }
}
