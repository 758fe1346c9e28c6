/** Turns masks into Magic's types of paint, cell by cell, as the technology's rules say. */
import { type MagicCell, writeMag } from "../../formats/mag-writer.js";
import type { Diagnostics } from "../../model/diagnostics.js";
import type { Rect } from "../../model/geometry.js";
import { type Element, type LayoutCell, layerKey, type MaskLayout } from "../../model/layout.js";
import { boundsOfCells } from "../../model/layout-tree.js";
import { NameMaker } from "../../model/names.js";
import { greatestDivisor } from "../../model/numbers.js";
import { copiesOf, UNMOVED } from "../../model/outlines.js";
import type { MagicStyle, RuleDeck } from "../../model/rule-deck.js";
import { cornersOf, countOf, type Pieces } from "../../verify/geometry/pieces.js";
import { traitsOf } from "../../verify/scene/layers.js";
import { ShapeCollector } from "../../verify/scene/outlines.js";
import { viewOf } from "../../verify/scene/scene.js";
import { finiteBox } from "../../viewer/layout-view.js";

type Tiles = MagicCell["paint"][number]["tiles"];

/** A file for each cell; the top's has the stem given. Every reference must be square. */
export function* magicFiles(
  { cells, top }: MaskLayout,
  stem: string,
  rules: RuleDeck,
  diagnostics: Diagnostics,
): Generator<[name: string, pieces: Iterable<string>]> {
  const style =
    rules.magic ??
    diagnostics.fail("no-rules", "the technology does not say how Magic paints its layers", {
      hint: 'add the key "magic" to its rules.yaml',
    });
  const layers = traitsOf(rules.layers, []);
  const numbers = new Map(
    layers.flatMap(({ gds }, index) => (gds ? [[layerKey({ layer: gds[0], datatype: gds[1] }), index]] : [])),
  );
  const unique = new NameMaker([{ name: stem }]);
  const names = new Map(
    cells.map(({ name }) => [
      name,
      name === top ? stem : unique.keep(name.replace(/[^\w+-]/g, "_").slice(0, 150) || "_"),
    ]),
  );
  const bounds = boundsOfCells(cells);
  const painted = cells.map(({ name, elements }: LayoutCell): Omit<MagicCell, "unit"> => {
    const [shapes, all] = [new ShapeCollector(), [...elements]];
    for (const element of all) {
      const layer = element.kind === "polygon" || element.kind === "path" ? numbers.get(layerKey(element)) : undefined;
      if (layer !== undefined) shapes.add(layer, element as Element & { kind: "polygon" | "path" });
    }
    const view = viewOf(layers, { name, drawn: shapes.done(layers.length), labels: [] });
    return {
      technology: style.technology,
      lambda: style.lambda,
      paint: style.paint.map(({ type, layer }) => ({ type, tiles: tilesOf(view.region(layer).pieces) })),
      uses: all.flatMap((element) =>
        element.kind === "reference"
          ? [...copiesOf(element, UNMOVED)].map((transform) => ({
              cell: names.get(element.cell) as string,
              transform,
              bounds: finiteBox(bounds.get(element.cell) as Rect),
            }))
          : [],
      ),
      labels: all.flatMap((element) =>
        element.kind === "label" ? labelOf(element, style, (layer, x, y) => view.region(layer).holds(x, y), rules) : [],
      ),
    };
  });
  // Magic scales all cells alike, so one unit must hold every coordinate.
  const unit = painted.reduce(
    (known, { paint, uses }) => {
      const tiles = paint.flatMap((each) => each.tiles.flatMap(({ x0, y0, x1, y1 }) => [x0, y0, x1, y1]));
      return greatestDivisor(
        [known, ...uses.flatMap(({ transform }) => transform.slice(4)), ...new Set(tiles)].map(Math.abs),
      );
    },
    greatestDivisor([style.lambda, rules.grid]),
  );
  for (const [index, cell] of painted.entries())
    yield [`${names.get(cells[index].name)}.mag`, writeMag({ ...cell, unit })];
}

function labelOf(
  label: Element & { kind: "label" },
  style: MagicStyle,
  holds: (layer: number, x: number, y: number) => boolean,
  rules: RuleDeck,
): MagicCell["labels"] {
  const [x, y] = label.xy;
  const isOn = ({ gds }: { gds: readonly number[] }): boolean => gds[0] === label.layer && gds[1] === label.datatype;
  const [type, pins] = [style.labels.find(isOn)?.type, rules.labels.find(isOn)?.pins];
  return type ? [{ type, x, y, text: label.text, isPort: pins !== undefined && holds(pins, x, y) }] : [];
}

/** A piece with a slanted side is a rectangle between two triangles; where those would overlap, it is halved first. */
function tilesOf(pieces: Pieces): Tiles {
  const tiles: Tiles = [];
  const add = (
    y0: number,
    y1: number,
    lowLeft: number,
    lowRight: number,
    highRight: number,
    highLeft: number,
  ): void => {
    const [x0, x1] = [Math.max(lowLeft, highLeft), Math.min(lowRight, highRight)];
    if (x0 > x1 && y1 - y0 > 1) {
      const y = Math.floor((y0 + y1) / 2);
      const [left, right] = [
        [lowLeft, highLeft],
        [lowRight, highRight],
      ].map(([low, high]) => Math.round(low + ((high - low) * (y - y0)) / (y1 - y0)));
      add(y0, y, lowLeft, lowRight, right, left);
      add(y, y1, left, right, highRight, highLeft);
      return;
    }
    if (x0 < x1) tiles.push({ x0, y0, x1, y1 });
    if (lowLeft !== highLeft)
      tiles.push({ x0: Math.min(lowLeft, highLeft), y0, x1: x0, y1, corner: lowLeft < highLeft ? "se" : "ne" });
    if (lowRight !== highRight)
      tiles.push({ x0: x1, y0, x1: Math.max(lowRight, highRight), y1, corner: lowRight > highRight ? "sw" : "nw" });
  };
  for (let id = 0; id < countOf(pieces); id++) {
    const [a, b, c, d] = cornersOf(pieces, id).map(({ x, y }) => ({ x: Math.round(x), y: Math.round(y) }));
    if (a.y < c.y) add(a.y, c.y, a.x, b.x, c.x, d.x);
  }
  return tiles;
}
