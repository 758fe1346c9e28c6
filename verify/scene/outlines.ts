/** Turns a cell's polygons and paths into pieces, layer by layer. */
import type { Path, Polygon } from "../../model/layout.js";
import { rectangleOf } from "../../model/layout-tree.js";
import { type Affine, cornersOfShape } from "../../model/outlines.js";
import { countOf, NO_PIECES, PieceList, type Pieces } from "../geometry/pieces.js";
import { Scanline } from "../geometry/scanline.js";

export class ShapeCollector {
  private readonly lists: PieceList[] = [];
  private readonly polygons: Scanline[] = [];

  listOf(layer: number): PieceList {
    this.lists[layer] ??= new PieceList();
    return this.lists[layer];
  }

  add(layer: number, shape: Polygon | Path, transform?: Affine): void {
    if (shape.kind === "polygon" && !transform && this.addRectangle(layer, shape.xy)) return;
    const corners = cornersOfShape(shape, transform);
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
    const rect = rectangleOf(xy);
    if (!rect) return false;
    if (rect.x0 < rect.x1 && rect.y0 < rect.y1) this.listOf(layer).push(rect.x0, rect.y0, rect.x1, rect.y1);
    return true;
  }
}
