/** A page's data from mask geometry alone. The top cell's instances are its parts. */
import { boundsOf, type Rect } from "../model/geometry.js";
import { type LayoutCell, layerKey, type MaskLayout, type Placement } from "../model/layout.js";
import { boundsOfCells, boundsOfCopies, rectangleOf, stepsOf } from "../model/layout-tree.js";
import { cornersOfShape, matrixOf } from "../model/outlines.js";
import type { ViewCell, ViewData } from "./view-data.js";

export const NO_WORDS = new Int32Array(0);

/** Numbers each distinct matrix as it comes. */
export class Matrices {
  readonly all: number[][] = [];
  private readonly numbers = new Map<string, number>();

  of(matrix: number[]): number {
    const key = matrix.join();
    if (!this.numbers.has(key)) this.numbers.set(key, this.all.push(matrix) - 1);
    return this.numbers.get(key) as number;
  }

  ofPlacement(placement: Placement): number {
    return this.of(matrixOf(placement));
  }
}

export const finiteBox = (box: Rect): Rect => (box.x0 <= box.x1 ? box : { x0: 0, y0: 0, x1: 0, y1: 0 });

export function viewOfLayout(layout: MaskLayout, matrices = new Matrices(), withParts = true): ViewData {
  const { cells, layers } = layout;
  const bounds = boundsOfCells(cells);
  const cellNumbers = new Map(cells.map(({ name }, index) => [name, index]));
  const layerNumbers = new Map(layers.map((layer, index) => [layerKey(layer), index]));
  const cellOf = ({ name, elements }: LayoutCell): ViewCell => {
    const [rects, polygons, references]: number[][] = [[], [], []];
    const labels: ViewCell["labels"] = [];
    for (const element of elements) {
      const [x, y] = element.xy;
      if (element.kind === "reference") {
        references.push(
          cellNumbers.get(element.cell) as number,
          matrices.ofPlacement(element),
          x,
          y,
          ...stepsOf(element),
        );
        continue;
      }
      const layer = layerNumbers.get(layerKey(element)) as number;
      const rect = element.kind === "polygon" ? rectangleOf(element.xy) : undefined;
      if (element.kind === "label") labels.push({ layer, x, y, text: element.text });
      else if (rect) rects.push(layer, rect.x0, rect.y0, rect.x1, rect.y1);
      else {
        const corners = cornersOfShape(element);
        polygons.push(layer, corners.length);
        for (const corner of corners) polygons.push(corner.x, corner.y);
      }
    }
    const box = finiteBox(bounds.get(name) ?? boundsOf([]));
    return {
      name,
      box,
      labels,
      rects: Int32Array.from(rects),
      polygons: Int32Array.from(polygons),
      references: Int32Array.from(references),
    };
  };
  const placed = withParts
    ? [...cells[cells.length - 1].elements].filter((element) => element.kind === "reference")
    : [];
  const rows = placed.flatMap((reference) => {
    const { x0, y0, x1, y1 } = finiteBox(boundsOfCopies(reference, bounds.get(reference.cell)));
    return [cellNumbers.get(reference.cell) as number, matrices.ofPlacement(reference), 0, 0, x0, y0, x1, y1, 0];
  });
  return {
    title: layout.top,
    unitsPerMicron: layout.unitsPerMicron,
    layers: layers.map(({ name, purpose, colour, look }) => ({
      name: purpose === "drawing" ? name : `${name}.${purpose}`,
      colour,
      look,
      isShown:
        look === "solid" ||
        look === "cut" ||
        purpose === "label" ||
        /well|^outline$/i.test(name + purpose.replace("drawing", "")),
    })),
    matrices: matrices.all,
    cells: cells.map(cellOf),
    types: withParts ? cells.map(({ name }) => ({ name, symbol: "box", pins: [], pinRects: NO_WORDS })) : [],
    parts: {
      names: placed.map(({ cell }, index) => `${cell} #${index + 1}`),
      rows: Int32Array.from(rows),
      nets: NO_WORDS,
      bodies: NO_WORDS,
    },
    nets: { names: [], supplies: {}, wires: NO_WORDS, vias: NO_WORDS, viaRects: [], metal: NO_WORDS },
    ports: [],
    overlays: { groups: [], axes: [], violations: [], changes: [] },
  };
}
