/** Turns a cell's polygons and paths into pieces, layer by layer. */
import type { Point } from "../../model/geometry.js";
import type { Path, Polygon } from "../../model/layout.js";
import { countOf, NO_PIECES, PieceList, type Pieces } from "../geometry/pieces.js";
import { Scanline } from "../geometry/scanline.js";

/** [a, b, c, d, x0, y0] takes (x, y) to (ax + by + x0, cx + dy + y0). */
export type Affine = readonly [number, number, number, number, number, number];

const [ROUND, SQUARE, CUSTOM] = [1, 2, 4];
const CAP_SEGMENTS = 16;

/** Halves go away from zero, so that a mirrored shape stays a mirror image. */
const whole = (value: number): number => Math.sign(value) * Math.round(Math.abs(value)) + 0;

export function moved([a, b, c, d, x0, y0]: Affine, { x, y }: Point): Point {
  return { x: whole(a * x + b * y + x0), y: whole(c * x + d * y + y0) };
}

export class ShapeCollector {
  private readonly lists: PieceList[] = [];
  private readonly polygons: Scanline[] = [];

  listOf(layer: number): PieceList {
    this.lists[layer] ??= new PieceList();
    return this.lists[layer];
  }

  add(layer: number, shape: Polygon | Path, transform?: Affine): void {
    if (shape.kind === "polygon" && !transform && this.addRectangle(layer, shape.xy)) return;
    const outline = shape.kind === "path" ? outlineOf(shape) : pointsOf(shape.xy);
    const corners = outline.map((corner) => moved(transform ?? [1, 0, 0, 1, 0, 0], corner));
    if (
      corners.length < 3 ||
      this.addRectangle(
        layer,
        corners.flatMap(({ x, y }) => [x, y]),
      )
    )
      return;
    // A path's outline can loop backwards at a tight bend, and would there cancel other shapes.
    if (shape.kind === "path") this.addPieces(layer, new Scanline().addPolygon(corners).run());
    else {
      this.polygons[layer] ??= new Scanline();
      this.polygons[layer].addPolygon(corners);
    }
  }

  addPieces(layer: number, pieces: Pieces, dx = 0, dy = 0): void {
    for (let id = 0; id < countOf(pieces); id++) this.listOf(layer).copy(pieces, id, dx, dy);
  }

  /** The pieces may overlap. */
  done(layerCount: number): Pieces[] {
    return Array.from({ length: layerCount }, (_, layer) => {
      if (this.polygons[layer]) this.addPieces(layer, this.polygons[layer].run());
      return this.lists[layer]?.done() ?? NO_PIECES;
    });
  }

  private addRectangle(layer: number, xy: number[]): boolean {
    const upright = xy[0] === xy[2] && xy[3] === xy[5] && xy[4] === xy[6] && xy[7] === xy[1];
    const level = xy[1] === xy[3] && xy[2] === xy[4] && xy[5] === xy[7] && xy[6] === xy[0];
    if (xy.length !== 8 || !(upright || level)) return false;
    if (xy[0] !== xy[4] && xy[1] !== xy[5])
      this.listOf(layer).push(
        Math.min(xy[0], xy[4]),
        Math.min(xy[1], xy[5]),
        Math.max(xy[0], xy[4]),
        Math.max(xy[1], xy[5]),
      );
    return true;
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
