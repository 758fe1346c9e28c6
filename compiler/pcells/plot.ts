/** A quick look at a pcell while it is being written. */
import { writeFileSync } from "node:fs";
import { Diagnostics } from "../../model/diagnostics.js";
import { Canvas } from "../../pcells/canvas.js";
import type { Pcell } from "../../pcells/pcell.js";
import { drawLayoutSvg } from "../../viewer/layout-svg.js";
import { given } from "../inputs.js";
import { loadTechnology } from "../technologies.js";
import { elementsOf, maskLayoutOf } from "./masks.js";

export interface PlotOptions {
  tech?: string;
  model?: string;
  /** Where the picture is written too. */
  file?: string;
}

/** The drawing as SVG. Lengths are in database units, as they are in a pcell. */
export function plot<P>(pcell: Pcell<P>, parameters: Partial<P> = {}, { tech, model, file }: PlotOptions = {}): string {
  const technology = loadTechnology(given(tech), new Diagnostics());
  const elements = elementsOf(new Canvas(technology).make(pcell, parameters, model));
  const svg = [...drawLayoutSvg(maskLayoutOf([{ name: pcell.name, elements }], technology))].join("");
  if (file !== undefined) writeFileSync(file, svg);
  return svg;
}
