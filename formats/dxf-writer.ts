/** Writes a layout as DXF R12 in micrometres: a block for each cell, and closed polylines on layers named like L68D20_met1. */
import { type Element, layerKey, type MaskLayout } from "../model/layout.js";
import { NameMaker } from "../model/names.js";
import { cornersOfShape, originsOf } from "../model/outlines.js";

const TEXT_HEIGHT = 0.2;

/** A code and its value, in turn. */
const groups = (...words: (string | number)[]): string => `${words.join("\n")}\n`;
const symbolOf = (name: string): string => name.replace(/[^\w$-]/g, "_");

/** Per cent signs, carets and backslashes start codes, and a line's end would start another group. */
const dxfText = (text: string): string =>
  text.replace(/[^ -~]|[%^\\]/g, (letter) => `\\U+${letter.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}`);

export function* writeDxf({ cells, top, layers, unitsPerMicron }: MaskLayout): Generator<string> {
  const layerNames = new Map(
    layers.map((layer) => [layerKey(layer), `L${layer.layer}D${layer.datatype}_${symbolOf(layer.name)}`]),
  );
  const unique = new NameMaker();
  const blockNames = new Map(cells.map(({ name }) => [name, unique.keep(symbolOf(name))]));
  const point = (x: number, y: number): number[] => [10, x / unitsPerMicron, 20, y / unitsPerMicron];
  function* entities(elements: Iterable<Element>): Generator<string> {
    for (const element of elements) {
      if (element.kind === "reference") {
        const { cell, magnification, mirrored, angle } = element;
        const turn = [41, magnification, 42, mirrored ? -magnification : magnification, 50, angle];
        for (const { x, y } of originsOf(element))
          yield groups(0, "INSERT", 8, 0, 2, blockNames.get(cell) as string, ...point(x, y), ...turn);
        continue;
      }
      const layer = [8, layerNames.get(layerKey(element)) as string];
      if (element.kind === "label")
        yield groups(
          0,
          "TEXT",
          ...layer,
          ...point(element.xy[0], element.xy[1]),
          40,
          TEXT_HEIGHT,
          1,
          dxfText(element.text),
        );
      else {
        yield groups(0, "POLYLINE", ...layer, 66, 1, 70, 1, ...point(0, 0));
        for (const { x, y } of cornersOfShape(element)) yield groups(0, "VERTEX", ...layer, ...point(x, y));
        yield groups(0, "SEQEND");
      }
    }
  }

  yield groups(0, "SECTION", 2, "HEADER", 9, "$ACADVER", 1, "AC1009", 0, "ENDSEC");
  yield groups(0, "SECTION", 2, "TABLES", 0, "TABLE", 2, "LAYER", 70, layers.length);
  for (const [index, name] of [...layerNames.values()].entries())
    yield groups(0, "LAYER", 2, name, 70, 0, 62, 1 + (index % 9), 6, "CONTINUOUS");
  yield groups(0, "ENDTAB", 0, "ENDSEC", 0, "SECTION", 2, "BLOCKS");
  for (const { name, elements } of cells.filter((cell) => cell.name !== top)) {
    yield groups(0, "BLOCK", 8, 0, 2, blockNames.get(name) as string, 70, 0, ...point(0, 0));
    yield* entities(elements);
    yield groups(0, "ENDBLK");
  }
  yield groups(0, "ENDSEC", 0, "SECTION", 2, "ENTITIES");
  yield* entities(cells[cells.length - 1].elements);
  yield groups(0, "ENDSEC", 0, "EOF");
}
