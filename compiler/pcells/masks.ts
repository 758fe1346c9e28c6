/** A pcell's drawing as mask geometry. */
import { box } from "../../formats/design-layout.js";
import { type Element, type LayoutCell, type MaskLayout, UPRIGHT } from "../../model/layout.js";
import type { Technology } from "../../model/technology.js";
import type { Canvas } from "../../pcells/canvas.js";
import { namedLayers, usedLayerKeys } from "../../viewer/layer-styles.js";

export function elementsOf({ shapes, slanted, texts, technology: { layers } }: Canvas): Element[] {
  return [
    ...shapes.flatMap((shape) => {
      const { gds } = layers[shape.layer];
      return gds ? box(gds.drawing, shape) : [];
    }),
    ...slanted.flatMap(({ layer, corners }): Element[] => {
      const { gds } = layers[layer];
      return gds
        ? [
            {
              kind: "polygon",
              layer: gds.drawing[0],
              datatype: gds.drawing[1],
              xy: corners.flatMap(({ x, y }) => [x, y]),
            },
          ]
        : [];
    }),
    ...texts.flatMap(({ layer, text, x, y }): Element[] => {
      const purpose = layers[layer].gds?.label ?? layers[layer].gds?.drawing;
      return purpose
        ? [{ kind: "label", layer: purpose[0], datatype: purpose[1], xy: [x, y], text, presentation: 0, ...UPRIGHT }]
        : [];
    }),
  ];
}

/** The last cell is the top. */
export function maskLayoutOf(cells: LayoutCell[], technology: Technology): MaskLayout {
  const { unitsPerMicron } = technology;
  return {
    top: cells[cells.length - 1].name,
    cells,
    unitsPerMicron,
    layers: namedLayers(usedLayerKeys(cells), technology),
  };
}
