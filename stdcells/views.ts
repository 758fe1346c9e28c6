/** The files of the built-in library: GDS, LEF, CDL, Verilog models and Liberty. */
import { box, labelOn } from "../formats/design-layout.js";
import { writeGds } from "../formats/gds-writer.js";
import { writeLiberty } from "../formats/liberty-writer.js";
import { writeLibraryLef, writeTechnologyLef } from "../formats/library-lef-writer.js";
import { writeSubcircuit } from "../formats/spice-writer.js";
import { areaOf, intersect } from "../model/geometry.js";
import type { Element } from "../model/layout.js";
import { leastBy } from "../model/numbers.js";
import type { Technology } from "../model/technology.js";
import type { BuiltCell, BuiltLibrary } from "./built-cells.js";
import { CELL_PREFIX } from "./catalogue.js";
import { GROUND, POWER, SUPPLY_PINS } from "./cell-netlist.js";

const ESTIMATES =
  "The delays are estimates from an RC model of the transistors. They are not characterised by simulation or measurement.";
const LABEL_SIZE = 0.1;

/** By file name. */
export function libraryFiles(
  { site, cells }: BuiltLibrary,
  technology: Technology,
): Map<string, Iterable<string | Buffer>> {
  const name = `${CELL_PREFIX}${technology.name.replace(/\W/g, "_")}`;
  const layouts = cells.map((cell) => ({ name: cell.master.name, elements: elementsOf(cell, technology) }));
  const supplies = { power: POWER, ground: GROUND, voltage: technology.process?.cellStyle?.voltage ?? 0 };
  const views: Record<string, Iterable<string | Buffer>> = {
    gds: writeGds(name, layouts, technology.unitsPerMicron),
    tlef: writeTechnologyLef(technology),
    lef: writeLibraryLef(
      technology,
      site,
      cells.map(({ master }) => master),
    ),
    cdl: [`* ${name}, written by lcomp\n`, ...cells.map(({ subcircuit }) => writeSubcircuit(subcircuit))],
    v: [`// ${name}, written by lcomp: models without delays\n`, ...cells.map(verilogModel)],
    lib: writeLiberty(
      name,
      cells.map(({ model }) => model),
      { comment: ESTIMATES, supplies },
    ),
  };
  return new Map(Object.entries(views).map(([extension, pieces]) => [`${name}.${extension}`, pieces]));
}

function* elementsOf({ master, shapes }: BuiltCell, technology: Technology): Generator<Element> {
  const outline = { x0: 0, y0: 0, x1: master.width, y1: master.height };
  if (technology.outline) yield box(technology.outline, outline);
  for (const shape of shapes) {
    const { gds } = technology.layers[shape.layer];
    if (gds) yield box(gds.drawing, shape);
  }
  for (const pin of master.pins) {
    const largest = leastBy(pin.shapes, (shape) => -areaOf(shape));
    if (!largest) continue;
    const shape = pin.shapes.length === 1 && largest.y0 > 0 ? { ...largest, ...intersect(largest, outline) } : largest;
    yield* labelOn(shape, pin.name, technology, LABEL_SIZE);
  }
}

function verilogModel({ subcircuit: { name, ports }, model: { pins, storage } }: BuiltCell): string {
  const declared = ports
    .flatMap((port) => pins.filter((pin) => pin.name === port))
    .map((pin) => `${pin.direction} ${pin.name}`);
  const supplies = ports.filter((port) => SUPPLY_PINS.includes(port));
  const lines = [
    `\nmodule ${name} (${declared.join(", ")}`,
    "`ifdef USE_POWER_PINS",
    `  ${declared.length > 0 ? ", " : ""}inout ${supplies.join(", ")}`,
    "`endif",
    ");",
  ];
  if (storage) {
    const {
      variables: [stored],
      trigger,
      data,
      clear,
      preset,
    } = storage;
    const forced = clear ?? preset;
    const event = `posedge ${trigger}${forced ? ` or negedge ${forced.slice(1)}` : ""}`;
    const force = forced ? `if (${forced}) ${stored} <= 1'b${clear ? 0 : 1}; else ` : "";
    lines.push(
      `  reg ${stored};`,
      storage.kind === "ff"
        ? `  always @(${event}) ${force}${stored} <= ${data};`
        : `  always @* if (${trigger}) ${stored} = ${data};`,
    );
  }
  for (const pin of pins.filter(({ direction }) => direction === "output")) {
    const value = pin.function?.replace(/^[01]$/, "1'b$&");
    lines.push(`  assign ${pin.name} = ${pin.threeState ? `${pin.threeState} ? 1'bz : ` : ""}${value};`);
  }
  return `${lines.join("\n")}\nendmodule\n`;
}
