/** Writes the block's abstract: its outline, pins with antenna areas, and obstructions. */

import { groupBy } from "../model/collections.js";
import { type Design, type NetPins, type Port, pinsByNet, wiringShapes } from "../model/design.js";
import { areaOf, grow, heightOf, type Rect, type Shape, subtract, widthOf } from "../model/geometry.js";
import { sumOf } from "../model/numbers.js";
import { routingLayersOf, spacingOfShape, type Technology } from "../model/technology.js";
import { defName } from "./spelling.js";

export const decimal = (value: number): string => String(Number(value.toFixed(6)));

export const LEF_HEAD = 'VERSION 5.8 ;\nBUSBITCHARS "[]" ;\nDIVIDERCHAR "/" ;\n\n';

function geometryOf(technology: Technology, layer: number, rects: Rect[], indent: string): string {
  const corners = ({ x0, y0, x1, y1 }: Rect): string =>
    [x0, y0, x1, y1].map((value) => decimal(value / technology.unitsPerMicron)).join(" ");
  return `${indent}LAYER ${technology.layers[layer].name} ;\n${rects.map((rect) => `${indent}  RECT ${corners(rect)} ;\n`).join("")}`;
}

export function shapesByLayer(technology: Technology, shapes: readonly Shape[], indent: string): string {
  return [...groupBy(shapes, ({ layer }) => layer)]
    .map(([layer, rects]) => geometryOf(technology, layer, rects, indent))
    .join("");
}

/** The generated cells, which a reader of the design's DEF needs. */
export function* writeCellLef({ technology, instances }: Design): Generator<string> {
  yield LEF_HEAD;
  for (const { master } of instances.filter((instance) => instance.master.generated)) {
    const [width, height] = [master.width, master.height].map((value) => decimal(value / technology.unitsPerMicron));
    yield `MACRO ${master.name}\n  CLASS ${master.class} ;\n  ORIGIN 0 0 ;\n  SIZE ${width} BY ${height} ;\n  SYMMETRY X Y R90 ;\n`;
    for (const { name, shapes } of master.pins)
      yield `  PIN ${name}\n    DIRECTION INOUT ;\n    PORT\n${shapesByLayer(technology, shapes, "      ")}    END\n  END ${name}\n`;
    if (master.obstructions.length > 0) yield `  OBS\n${shapesByLayer(technology, master.obstructions, "    ")}  END\n`;
    yield `END ${master.name}\n\n`;
  }
  yield "END LIBRARY\n";
}

export function* writeLef(design: Design): Generator<string> {
  const { technology, floorplan, ports } = design;
  const { die } = floorplan;
  const length = (value: number): string => decimal(value / technology.unitsPerMicron);
  const geometry = (layer: number, rects: Rect[], indent: string): string =>
    geometryOf(technology, layer, rects, indent);

  const name = defName(design.name);
  yield `${LEF_HEAD}MACRO ${name}\n  CLASS BLOCK ;\n  FOREIGN ${name} ;\n`;
  yield `  ORIGIN ${length(-die.x0)} ${length(-die.y0)} ;\n`;
  yield `  SIZE ${length(widthOf(die))} BY ${length(heightOf(die))} ;\n  SYMMETRY X Y ;\n`;
  const pins = pinsByNet(design);
  for (const port of ports) {
    const { supply, use: own } = design.nets[port.net];
    const use = supply ?? own;
    yield `  PIN ${defName(port.name)}\n    DIRECTION ${port.direction.toUpperCase()} ;\n    USE ${use.toUpperCase()} ;\n`;
    if (use === "signal") for (const line of antennaLines(design, port, pins[port.net])) yield `    ${line} ;\n`;
    for (const shape of port.shapes) yield `    PORT\n${geometry(shape.layer, [shape], "      ")}    END\n`;
    yield `  END ${defName(port.name)}\n`;
  }
  yield "  OBS\n";
  for (const [layer, rects] of obstructions(design)) yield geometry(layer, rects, "    ");
  yield `  END\nEND ${name}\n\nEND LIBRARY\n`;
}

/** What the chip above needs to check its wire to this pin. */
function antennaLines({ technology, instances, nets }: Design, port: Port, { cells }: NetPins): string[] {
  const masterPins = cells.map(({ instance, pin }) => instances[instance].master.pins[pin]);
  const lines: string[] = [];
  const add = (keyword: string, area: number, suffix = ""): void => {
    if (area > 0) lines.push(`${keyword} ${decimal(area)}${suffix}`);
  };
  const shapes = [...wiringShapes(nets[port.net].wiring), ...port.shapes];
  const squareUnits = technology.unitsPerMicron ** 2;
  for (const [index, layer] of technology.layers.entries()) {
    const own = shapes.filter((shape) => shape.layer === index);
    const thickness = Math.max(0, ...layer.antenna.map((rule) => rule.thickness ?? 0));
    const side = sumOf(own, (shape) => 2 * (widthOf(shape) + heightOf(shape)) * thickness);
    const keyword = layer.kind === "cut" ? "ANTENNAPARTIALCUTAREA" : "ANTENNAPARTIALMETALAREA";
    add(keyword, sumOf(own, areaOf) / squareUnits, ` LAYER ${layer.name}`);
    add("ANTENNAPARTIALMETALSIDEAREA", side / squareUnits, ` LAYER ${layer.name}`);
  }
  add(
    "ANTENNAGATEAREA",
    sumOf(masterPins, (pin) => pin.gateArea),
  );
  add(
    "ANTENNADIFFAREA",
    sumOf(masterPins, (pin) => pin.diffusionArea),
  );
  return lines;
}

/** Each layer up to the highest in use is covered whole but for the spacing around the pins. */
function obstructions({ technology, floorplan, ports, nets, instances }: Design): [number, Rect[]][] {
  const portShapes = ports.flatMap((port) => port.shapes);
  let highest = 0;
  for (const { wiring } of nets) {
    for (const wire of wiring.wires) highest = Math.max(highest, wire.layer);
    for (const { via } of wiring.vias) highest = Math.max(highest, via.above.layer);
  }
  for (const { master } of instances)
    for (const { layer } of master.generated?.shapes ?? []) highest = Math.max(highest, layer);
  const clearance = (shape: Shape): Rect => grow(shape, spacingOfShape(technology, shape));
  return routingLayersOf(technology)
    .filter((layer) => layer <= highest)
    .map((layer) => [
      layer,
      subtract(floorplan.die, portShapes.filter((shape) => shape.layer === layer).map(clearance)),
    ]);
}
