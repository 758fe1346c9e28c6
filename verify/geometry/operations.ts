/** Booleans, sizing and selection on regions. */
import { range } from "../../model/collections.js";
import { grow, type Orientation, type Rect, touches, transformPoint, transformRect } from "../../model/geometry.js";
import {
  APART,
  boundsOfPieces,
  boxOf,
  contactOf,
  cornersOf,
  countOf,
  isSlanted,
  leftAt,
  PieceList,
  type Pieces,
  piecesOfRects,
  rightAt,
  STRIDE,
} from "./pieces.js";
import { NOTHING, Region } from "./region.js";
import { AND, NOT, OR, Scanline, SECOND, XOR } from "./scanline.js";

const combine = (a: Pieces, b: Pieces, table: number): Region =>
  new Region(new Scanline().addPieces(a).addPieces(b, SECOND).run(table));

export const regionOf = (...rects: Rect[]): Region => Region.merged(piecesOfRects(rects));

export function or(a: Region, b: Region): Region {
  return a.count === 0 ? b : b.count === 0 ? a : combine(a.pieces, b.pieces, OR);
}

export function and(a: Region, b: Region): Region {
  return a.count === 0 || b.count === 0 ? NOTHING : combine(a.pieces, b.pieces, AND);
}

export function not(a: Region, b: Region): Region {
  return a.count === 0 || b.count === 0 ? a : combine(a.pieces, b.pieces, NOT);
}

export function xor(a: Region, b: Region): Region {
  return combine(a.pieces, b.pieces, XOR);
}

/** The sum with a square, so corners stay square and a diagonal edge moves 1.41 times as far. */
export function grown({ pieces, count }: Region, by: number): Region {
  const scanline = new Scanline();
  for (let id = 0; id < count; id++) {
    const { y0, y1 } = boxOf(pieces, id);
    for (const outward of [-1, 1]) {
      const slope = pieces[id * STRIDE + (outward < 0 ? 4 : 5)];
      const x = (outward < 0 ? leftAt : rightAt)(pieces, id, y0) + outward * by;
      // A slanted side gains an upright part at the end that juts out.
      const slantFrom = slope * outward < 0 ? y0 + by : y0 - by;
      const slantTo = slantFrom + y1 - y0;
      if (slope === 0) scanline.addEdge(x, y0 - by, y1 + by, 0, -outward);
      else {
        scanline.addEdge(x, y0 - by, slantFrom, 0, -outward);
        scanline.addEdge(x, slantFrom, slantTo, slope, -outward);
        scanline.addEdge(x + slope * (y1 - y0), slantTo, y1 + by, 0, -outward);
      }
    }
  }
  return new Region(scanline.run());
}

/** What is outside it, up to a little beyond its bounds. */
export function outside(region: Region): Region {
  return region.count === 0 ? NOTHING : not(regionOf(grow(boundsOfPieces(region.pieces), 1)), region);
}

export function shrunk(region: Region, by: number): Region {
  return not(region, grown(outside(region), by));
}

/** The parts into which a square of more than this side fits. */
export function wide({ pieces, count }: Region, side: number): Region {
  // Pieces are as wide as they can be, so the narrow ones hold no part of any such square.
  const broad = new PieceList();
  for (let id = 0; id < count; id++) if (pieces[id * STRIDE + 2] - pieces[id * STRIDE] > side) broad.copy(pieces, id);
  const large = new Region(broad.done()).where(({ y0, y1 }) => y1 - y0 > side);
  return grown(shrunk(large, side / 2), side / 2);
}

export function holes(region: Region): Region {
  const { x0 } = boundsOfPieces(region.pieces);
  return outside(region).where((polygon) => polygon.x0 >= x0);
}

/** The polygons of `region` that overlap `other` or share an edge with it; or else the rest. */
export function touching(region: Region, other: Region, wanted = true): Region {
  if (other.count === 0) return wanted ? NOTHING : region;
  const { bins } = other;
  const meets = (id: number): boolean => {
    const { x0, y0, x1, y1 } = boxOf(region.pieces, id);
    for (let index = bins.query(x0, y0, x1, y1) - 1; index >= 0; index--)
      if (contactOf(region.pieces, id, other.pieces, bins.found[index]) !== APART) return true;
    return false;
  };
  return region.where((polygon) => (touches(polygon, bins.bounds) && polygon.pieces.some(meets)) === wanted);
}

/**
 * Visits the pairs of pieces whose boxes are within `reach`, with `b` moved by (dx, dy), until `visit` returns true.
 * It costs a lookup for each piece of `a` near `b`.
 */
export function meet(
  a: Region,
  b: Region,
  dx: number,
  dy: number,
  reach: number,
  visit: (i: number, j: number) => boolean,
): boolean {
  if (a.count === 0 || b.count === 0) return false;
  const { bins } = b;
  const { x0, y0, x1, y1 } = bins.bounds;
  const count = a.bins.query(x0 + dx - reach, y0 + dy - reach, x1 + dx + reach, y1 + dy + reach);
  // A region may meet itself, and the inner queries would then overwrite these.
  const near = a === b ? bins.found.slice(0, count) : a.bins.found;
  const { pieces } = a;
  for (let outer = 0; outer < count; outer++) {
    const at = near[outer] * STRIDE;
    const met = bins.query(
      pieces[at] - dx - reach,
      pieces[at + 1] - dy - reach,
      pieces[at + 2] - dx + reach,
      pieces[at + 3] - dy + reach,
    );
    for (let inner = 0; inner < met; inner++) if (visit(near[outer], bins.found[inner])) return true;
  }
  return false;
}

/** What can be reached from `seed` in a distance, by steps too short to cross a gap in what `confine` leaves. */
export function spread(seed: Region, distance: number, step: number, confine: (region: Region) => Region): Region {
  let reached = seed;
  for (let left = distance; left > 0; left -= step) reached = confine(grown(reached, Math.min(left, step)));
  return reached;
}

/** Disjoint pieces that are no longer canonical, and for each the one that it came from. */
export function turned(pieces: Pieces, orientation: Orientation): { pieces: Pieces; sources: number[] } {
  if (orientation === "N" || pieces.length === 0) return { pieces, sources: range(countOf(pieces)) };
  const transform = { x: 0, y: 0, orientation };
  const list = new PieceList();
  const sources: number[] = [];
  for (let id = 0; id < countOf(pieces); id++) {
    if (isSlanted(pieces, id)) {
      const corners = cornersOf(pieces, id).map((corner) => transformPoint(corner, transform));
      const parts = new Scanline().addPolygon(corners).run();
      for (let part = 0; part < countOf(parts); part++) list.copy(parts, part);
    } else {
      const { x0, y0, x1, y1 } = transformRect(boxOf(pieces, id), transform);
      list.push(x0, y0, x1, y1);
    }
    while (sources.length * STRIDE < list.length) sources.push(id);
  }
  return { pieces: list.done(), sources };
}
