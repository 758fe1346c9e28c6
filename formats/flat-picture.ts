/** A layout as the writers of pictures want it: flat, and layer by layer. */
import { append } from "../model/collections.js";
import type { Rect } from "../model/geometry.js";
import { type Label, layerKey, type MaskLayout, type NamedLayer } from "../model/layout.js";
import { boundsOfCells, flatElements } from "../model/layout-tree.js";

export interface FlatPicture {
  bounds: Rect;
  /** Each polygon runs anticlockwise, so that those which overlap are filled once. */
  layers: (NamedLayer & { polygons: number[][] })[];
  labels: Label[];
}

export const OPACITY: Record<NamedLayer["look"], number> = { solid: 0.6, cut: 0.9, hatched: 0.12, outline: 0 };

export function flatPicture(layout: MaskLayout): FlatPicture {
  const polygons = new Map<number, number[][]>();
  const labels: Label[] = [];
  for (const element of flatElements(layout)) {
    if (element.kind === "label") labels.push(element);
    else append(polygons, layerKey(element), anticlockwise(element.xy));
  }
  const bounds = boundsOfCells(layout.cells).get(layout.top) as Rect;
  return {
    bounds: bounds.x0 <= bounds.x1 ? bounds : { x0: 0, y0: 0, x1: layout.unitsPerMicron, y1: layout.unitsPerMicron },
    layers: layout.layers.flatMap((layer) => {
      const own = polygons.get(layerKey(layer));
      return own ? [{ ...layer, polygons: own }] : [];
    }),
    labels,
  };
}

function anticlockwise(xy: number[]): number[] {
  let area = 0;
  for (let at = 0; at < xy.length; at += 2)
    area += xy[at] * xy[(at + 3) % xy.length] - xy[at + 1] * xy[(at + 2) % xy.length];
  return area >= 0 ? xy : xy.map((_, at) => xy[xy.length - 2 - (at & ~1) + (at & 1)]);
}
