/** Writes a library of standard cells as LEF: the technology's routing rules, and the cells' abstracts. */
import type { Master, Site } from "../model/library.js";
import type { Layer, Technology } from "../model/technology.js";
import { viaShapes } from "../model/vias.js";
import { decimal, LEF_HEAD, shapesByLayer } from "./lef-writer.js";

export function* writeTechnologyLef(technology: Technology): Generator<string> {
  const { unitsPerMicron, layers, grid } = technology;
  yield `${LEF_HEAD}UNITS\n  DATABASE MICRONS ${unitsPerMicron} ;\nEND UNITS\nMANUFACTURINGGRID ${decimal(grid / unitsPerMicron)} ;\n\n`;
  const lowest = layers.findIndex(({ kind }) => kind === "routing");
  const { well, substrate } = technology.process?.layers ?? {};
  for (const [index, layer] of layers.entries()) {
    const isBulk = index === well || index === substrate;
    if (!isBulk && (index < lowest || layer.kind === "other")) continue;
    const lines = isBulk ? ["TYPE MASTERSLICE"] : rulesOf(layer, unitsPerMicron);
    yield `LAYER ${layer.name}\n${lines.map((line) => `  ${line} ;\n`).join("")}END ${layer.name}\n\n`;
  }
  // Named apart from the vias that a build defines in its DEF.
  for (const via of technology.vias) {
    const name = `${layers[via.cuts[0].layer].name}_single`;
    yield `VIA ${name} DEFAULT\n${shapesByLayer(technology, viaShapes(via), "  ")}END ${name}\n\n`;
  }
  yield "END LIBRARY\n";
}

function rulesOf(layer: Layer, units: number): string[] {
  const length = (value: number): string => decimal(value / units);
  const antenna = layer.antenna.flatMap(({ thickness, cumulative, limit }) => [
    ...(thickness ? [`THICKNESS ${length(thickness)}`] : []),
    `ANTENNA${cumulative ? "CUM" : ""}DIFF${thickness ? "SIDE" : ""}AREARATIO PWL ( ${limit.map((point) => `( ${point.join(" ")} )`).join(" ")} )`,
  ]);
  if (layer.kind === "cut") {
    const enclosures = Object.entries(layer.enclosure ?? {}).map(
      ([side, pair]) => `ENCLOSURE ${side.toUpperCase()} ${pair.map(length).join(" ")}`,
    );
    return ["TYPE CUT", `WIDTH ${length(layer.width)}`, `SPACING ${length(layer.spacing)}`, ...enclosures, ...antenna];
  }
  const spacings = [{ width: 0, spacing: layer.spacing }, ...layer.wideSpacing].map(
    ({ width, spacing }) => `WIDTH ${length(width)} ${length(spacing)}`,
  );
  return [
    "TYPE ROUTING",
    `DIRECTION ${layer.horizontal ? "HORIZONTAL" : "VERTICAL"}`,
    `PITCH ${length(layer.pitch)}`,
    `WIDTH ${length(layer.width)}`,
    `SPACINGTABLE PARALLELRUNLENGTH 0 ${spacings.join(" ")}`,
    ...layer.endOfLine.map(
      ({ width, spacing, within }) => `SPACING ${length(spacing)} ENDOFLINE ${length(width)} WITHIN ${length(within)}`,
    ),
    ...(layer.minArea ? [`AREA ${length(layer.minArea / units)}`] : []),
    ...(layer.minEnclosedArea ? [`MINENCLOSEDAREA ${length(layer.minEnclosedArea / units)}`] : []),
    ...antenna,
  ];
}

export function* writeLibraryLef(technology: Technology, site: Site, masters: readonly Master[]): Generator<string> {
  const size = ({ width, height }: Site | Master): string =>
    `SIZE ${decimal(width / technology.unitsPerMicron)} BY ${decimal(height / technology.unitsPerMicron)} ;`;
  yield `${LEF_HEAD}SITE ${site.name}\n  CLASS CORE ;\n  SYMMETRY Y ;\n  ${size(site)}\nEND ${site.name}\n\n`;
  for (const master of masters) {
    yield `MACRO ${master.name}\n  CLASS ${master.class} ;\n  FOREIGN ${master.name} ;\n  ORIGIN 0 0 ;\n  ${size(master)}\n  SYMMETRY X Y ;\n  SITE ${site.name} ;\n`;
    for (const { name, direction, use, tristate, gateArea, diffusionArea, shapes } of master.pins) {
      yield `  PIN ${name}\n    DIRECTION ${direction.toUpperCase()}${tristate ? " TRISTATE" : ""} ;\n    USE ${use.toUpperCase()} ;\n`;
      if (gateArea > 0) yield `    ANTENNAGATEAREA ${decimal(gateArea)} ;\n`;
      if (diffusionArea > 0) yield `    ANTENNADIFFAREA ${decimal(diffusionArea)} ;\n`;
      yield `    PORT\n${shapesByLayer(technology, shapes, "      ")}    END\n  END ${name}\n`;
    }
    if (master.obstructions.length > 0) yield `  OBS\n${shapesByLayer(technology, master.obstructions, "    ")}  END\n`;
    yield `END ${master.name}\n\n`;
  }
  yield "END LIBRARY\n";
}
