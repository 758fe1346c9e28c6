/** Writes global routes in the guide format of the ISPD 2018 contest: for each net, rectangles with their layers. */
import type { Design } from "../model/design.js";
import type { Shape } from "../model/geometry.js";
import { defName } from "./spelling.js";

export function* writeGuides({ nets, technology }: Design, guides: readonly Shape[][]): Generator<string> {
  for (const [net, shapes] of guides.entries()) {
    const lines = shapes.map(
      ({ layer, x0, y0, x1, y1 }) => `${x0} ${y0} ${x1} ${y1} ${technology.layers[layer].name}\n`,
    );
    if (lines.length > 0) yield `${defName(nets[net].name)}\n(\n${lines.join("")})\n`;
  }
}
