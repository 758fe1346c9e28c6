/** The corners of a layout's polygons and paths, and the transforms of its references. */
import type { Point } from "./geometry.js";
import type { Path, Placement, Polygon, Reference } from "./layout.js";

/** [a, b, c, d, x0, y0] takes (x, y) to (ax + by + x0, cx + dy + y0). */
export type Affine = readonly [number, number, number, number, number, number];

const [ROUND, SQUARE, CUSTOM] = [1, 2, 4];
const CAP_SEGMENTS = 16;

/** Halves go away from zero, so that a mirrored shape stays a mirror image. */
const whole = (value: number): number => Math.sign(value) * Math.round(Math.abs(value)) + 0;

export function moved([a, b, c, d, x0, y0]: Affine, { x, y }: Point): Point {
  return { x: whole(a * x + b * y + x0), y: whole(c * x + d * y + y0) };
}

export const UNMOVED: Affine = [1, 0, 0, 1, 0, 0];

export function cornersOfShape(shape: Polygon | Path, transform = UNMOVED): Point[] {
  return (shape.kind === "path" ? outlineOf(shape) : pointsOf(shape.xy)).map((corner) => moved(transform, corner));
}

export function matrixOf({ angle, mirrored, magnification }: Placement): number[] {
  const exact = (value: number): number => (angle % 90 === 0 ? Math.round(value) : value) * magnification;
  const [cosine, sine] = [exact(Math.cos((angle * Math.PI) / 180)), exact(Math.sin((angle * Math.PI) / 180))];
  return mirrored ? [cosine, sine, sine, -cosine] : [cosine, -sine, sine, cosine];
}

export function* originsOf({ xy, array }: Reference): Generator<Point> {
  const { columns, rows } = array && xy.length >= 6 ? array : { columns: 1, rows: 1 };
  const along = (axis: number, corner: number, share: number): number =>
    share === 0 ? 0 : (xy[corner + axis] - xy[axis]) * share;
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      const at = (axis: number): number => xy[axis] + along(axis, 2, column / columns) + along(axis, 4, row / rows);
      yield { x: at(0), y: at(1) };
    }
  }
}

/** The transform of each copy that a reference places, in a cell that has the one given. */
export function* copiesOf(reference: Reference, outer: Affine): Generator<Affine> {
  const [a, b, c, d] = outer;
  const [e, f, g, h] = matrixOf(reference);
  for (const origin of originsOf(reference)) {
    const { x, y } = moved(outer, origin);
    yield [a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h, x, y];
  }
}

function pointsOf(xy: number[]): Point[] {
  return Array.from({ length: xy.length >> 1 }, (_, index) => ({ x: xy[2 * index], y: xy[2 * index + 1] }));
}

/** Bends are mitred up to a right angle, and cut off beyond it. */
function outlineOf({ xy, width, ends, extensions }: Path): Point[] {
  const points = pointsOf(xy).filter(
    ({ x, y }, index) => index === 0 || x !== xy[2 * index - 2] || y !== xy[2 * index - 1],
  );
  const half = width / 2;
  const [before, after] = ends === CUSTOM ? extensions : ends === SQUARE ? [half, half] : [0, 0];
  const heading = (from: Point, to: Point | undefined): Point => {
    if (!to) return { x: 1, y: 0 };
    const length = Math.hypot(to.x - from.x, to.y - from.y);
    return { x: (to.x - from.x) / length, y: (to.y - from.y) / length };
  };
  const beside = (at: Point, { x, y }: Point, ahead: number, left = half): Point => ({
    x: at.x + ahead * x - left * y,
    y: at.y + ahead * y + left * x,
  });
  /** The left side, and the cap at its end. */
  const side = (line: Point[], first: Point, start: number, end: number): Point[] => {
    const corners = [beside(line[0], first, -start)];
    let arriving = first;
    for (let index = 1; index + 1 < line.length; index++) {
      const leaving = heading(line[index], line[index + 1]);
      const cosine = arriving.x * leaving.x + arriving.y * leaving.y;
      const sine = arriving.x * leaving.y - arriving.y * leaving.x;
      if (cosine > -1e-9) corners.push(beside(line[index], arriving, (-half * sine) / (1 + cosine)));
      else if (sine > 0) corners.push(beside(line[index], arriving, 0), line[index], beside(line[index], leaving, 0));
      else corners.push(beside(line[index], arriving, half), beside(line[index], leaving, -half));
      arriving = leaving;
    }
    const last = line[line.length - 1];
    corners.push(beside(last, arriving, end));
    for (let step = 1; ends === ROUND && step < CAP_SEGMENTS; step++) {
      const angle = (Math.PI * step) / CAP_SEGMENTS;
      corners.push(beside(last, arriving, half * Math.sin(angle), half * Math.cos(angle)));
    }
    return corners;
  };
  const reversed = points.toReversed();
  const back = points.length > 1 ? heading(reversed[0], reversed[1]) : { x: -1, y: 0 };
  return [...side(points, heading(points[0], points[1]), before, after), ...side(reversed, back, after, before)];
}
