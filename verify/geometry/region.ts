/** A set of points as canonical pieces, with its polygons and its boundary worked out when they are first needed. */
import { DisjointSets } from "../../model/collections.js";
import type { Rect } from "../../model/geometry.js";
import { Bins } from "./bins.js";
import { orderBy } from "./order.js";
import {
  areaOfPiece,
  areaWithin,
  boxOf,
  countOf,
  EPSILON,
  leftAt,
  NO_PIECES,
  PieceList,
  type Pieces,
  rightAt,
  STRIDE,
} from "./pieces.js";
import { Scanline } from "./scanline.js";

/** Where one piece stands on another, in the order of height and then of x. */
export interface Seams {
  lower: number[];
  upper: number[];
  x0: number[];
  x1: number[];
}

interface Boundary {
  edges: Pieces;
  owners: number[];
}

export interface Polygon extends Rect {
  area: number;
  pieces: number[];
}

export class Region {
  readonly count: number;
  private known: { bins?: Bins; seams?: Seams; polygons?: Polygon[]; boundary?: Boundary; edgeBins?: Bins } = {};

  /** The pieces must come from a scanline, or be whole polygons of those that did. */
  constructor(readonly pieces: Pieces = NO_PIECES) {
    this.count = countOf(pieces);
  }

  /** The pieces may overlap. */
  static merged(pieces: Pieces): Region {
    return new Region(new Scanline().addPieces(pieces).run());
  }

  get bins(): Bins {
    this.known.bins ??= new Bins(this.pieces);
    return this.known.bins;
  }

  get seams(): Seams {
    this.known.seams ??= findSeams(this.pieces);
    return this.known.seams;
  }

  get polygons(): Polygon[] {
    this.known.polygons ??= findPolygons(this.pieces, this.seams);
    return this.known.polygons;
  }

  /** Rows of a box and the outward unit normal. A straight stretch of boundary may be cut into several. */
  get edges(): Pieces {
    return this.boundary.edges;
  }

  /** By edge, its piece. */
  get edgeOwners(): number[] {
    return this.boundary.owners;
  }

  private get boundary(): Boundary {
    this.known.boundary ??= findEdges(this.pieces, this.seams);
    return this.known.boundary;
  }

  get edgeBins(): Bins {
    this.known.edgeBins ??= new Bins(this.edges);
    return this.known.edgeBins;
  }

  /** Points on the boundary count. */
  holds(x: number, y: number): boolean {
    return this.pieceAt(x, y) >= 0;
  }

  /** -1 if there is none. */
  pieceAt(x: number, y: number): number {
    const { bins, pieces } = this;
    for (let index = bins.query(x, y, x, y) - 1; index >= 0; index--) {
      const id = bins.found[index];
      if (leftAt(pieces, id, y) <= x + EPSILON && x - EPSILON <= rightAt(pieces, id, y)) return id;
    }
    return -1;
  }

  areaIn(rect: Rect): number {
    const { bins } = this;
    let area = 0;
    for (let index = bins.query(rect.x0, rect.y0, rect.x1, rect.y1) - 1; index >= 0; index--)
      area += areaWithin(this.pieces, bins.found[index], rect);
    return area;
  }

  covers(rect: Rect): boolean {
    return this.areaIn(rect) > (rect.x1 - rect.x0) * (rect.y1 - rect.y0) - 0.01;
  }

  /** Only some of its polygons. */
  where(test: (polygon: Polygon) => boolean): Region {
    const kept = Int32Array.from(this.polygons.filter(test).flatMap(({ pieces }) => pieces)).sort();
    const list = new PieceList();
    for (const id of kept) list.copy(this.pieces, id);
    return new Region(list.done());
  }
}

export const NOTHING = new Region();

function findSeams(pieces: Pieces): Seams {
  const seams: Seams = { lower: [], upper: [], x0: [], x1: [] };
  const count = countOf(pieces);
  const byTop = orderBy(pieces, count, 3, 0);
  for (let rank = 0, upper = 0; rank < count && upper < count; ) {
    const lower = byTop[rank];
    const y = pieces[lower * STRIDE + 3];
    const bottom = pieces[upper * STRIDE + 1];
    if (bottom < y) upper++;
    else if (bottom > y) rank++;
    else {
      const lowerEnd = rightAt(pieces, lower, y);
      const upperEnd = rightAt(pieces, upper, y);
      const x0 = Math.max(leftAt(pieces, lower, y), leftAt(pieces, upper, y));
      const x1 = Math.min(lowerEnd, upperEnd);
      if (x1 - x0 > EPSILON) {
        seams.lower.push(lower);
        seams.upper.push(upper);
        seams.x0.push(x0);
        seams.x1.push(x1);
      }
      if (lowerEnd < upperEnd) rank++;
      else upper++;
    }
  }
  return seams;
}

function findPolygons(pieces: Pieces, { lower, upper }: Seams): Polygon[] {
  const sets = new DisjointSets(countOf(pieces));
  for (let seam = 0; seam < lower.length; seam++) sets.join(lower[seam], upper[seam]);
  const polygons: Polygon[] = [];
  const polygonOf = new Int32Array(countOf(pieces));
  for (let id = 0; id < polygonOf.length; id++) {
    const { x0, y0, x1, y1 } = boxOf(pieces, id);
    const root = sets.find(id);
    if (root === id) polygonOf[id] = polygons.push({ x0, y0, x1, y1, area: 0, pieces: [] }) - 1;
    const polygon = polygons[polygonOf[root]];
    polygon.x0 = Math.min(polygon.x0, x0);
    polygon.x1 = Math.max(polygon.x1, x1);
    polygon.y1 = Math.max(polygon.y1, y1);
    polygon.area += areaOfPiece(pieces, id);
    polygon.pieces.push(id);
  }
  return polygons;
}

function findEdges(pieces: Pieces, seams: Seams): Boundary {
  const edges = new PieceList();
  const pieceOfEdge: number[] = [];
  const count = countOf(pieces);
  edges.reserve(4 * count);
  for (const [field, normal, owners] of [[1, -1, seams.upper] as const, [3, 1, seams.lower] as const]) {
    // How far along each piece's bottom, or top, has been dealt with.
    const reached = new Float64Array(count);
    const advance = (id: number, to: number): void => {
      const y = pieces[id * STRIDE + field];
      if (to - reached[id] <= EPSILON) return;
      edges.push(reached[id], y, to, y, 0, normal);
      pieceOfEdge.push(id);
    };
    for (let id = 0; id < count; id++) reached[id] = leftAt(pieces, id, pieces[id * STRIDE + field]);
    for (let seam = 0; seam < owners.length; seam++) {
      advance(owners[seam], seams.x0[seam]);
      reached[owners[seam]] = seams.x1[seam];
    }
    for (let id = 0; id < count; id++) advance(id, rightAt(pieces, id, pieces[id * STRIDE + field]));
  }
  for (let id = 0; id < count; id++) {
    const y0 = pieces[id * STRIDE + 1];
    const y1 = pieces[id * STRIDE + 3];
    for (let outward = -1; outward <= 1; outward += 2) {
      const slope = pieces[id * STRIDE + (outward < 0 ? 4 : 5)];
      const from = outward < 0 ? leftAt(pieces, id, y0) : rightAt(pieces, id, y0);
      const to = from + slope * (y1 - y0);
      const unit = slope === 0 ? outward : outward / Math.hypot(1, slope);
      edges.push(Math.min(from, to), y0, Math.max(from, to), y1, unit, 0 - slope * unit);
      pieceOfEdge.push(id);
    }
  }
  return { edges: edges.done(), owners: pieceOfEdge };
}
