/** Library cells among the devices: rows of them, with the rails and the well that they need. */
import type { CircuitCell } from "../../model/circuit-netlist.js";
import { groupBy } from "../../model/collections.js";
import { railsOf } from "../../model/design.js";
import type { Diagnostics } from "../../model/diagnostics.js";
import { grow } from "../../model/geometry.js";
import type { Library } from "../../model/library.js";
import { plainName } from "../../model/names.js";
import { sumOf } from "../../model/numbers.js";
import { Canvas } from "../../pcells/canvas.js";
import { setInRows } from "../../placer/analog/cell-rows.js";
import { squarest, type Variant, type Workshop } from "./block.js";
import { rowChoices } from "./group-patterns.js";

export function supplyOf({ master, nets }: CircuitCell, use: "power" | "ground"): string {
  return nets.find((net, pin) => net !== undefined && master.pins[pin].use === use) ?? "";
}

/** The taps in a row tie each well to its rail, so a cell cannot have them on different nets. */
export function checkSupplies(cells: CircuitCell[], diagnostics: Diagnostics): void {
  for (const cell of cells) {
    for (const use of ["power", "ground"] as const) {
      const nets = new Set(cell.nets.filter((net, pin) => net !== undefined && cell.master.pins[pin].use === use));
      if (nets.size === 1) continue;
      const fault = nets.size === 0 ? `no ${use} net` : `its ${use} pins on ${[...nets].join(" and ")}`;
      diagnostics.error("unsupported-cell", `${plainName(cell.name)} has ${fault}`, {
        at: cell.at,
        hint: "a cell's rail and its well must be on one net",
      });
    }
  }
}

/** The cells all have the same supplies. */
export function cellRows(
  cells: CircuitCell[],
  { helpers }: Library,
  padding: number,
  { technology }: Workshop,
): Variant[] {
  const { height } = cells[0].master;
  const total = sumOf(cells, ({ master }) => master.width);
  const choices = squarest(rowChoices({}, cells.length, 1), (rows) => [total / rows, rows * height], 4);
  return choices.map((rows) => {
    const placed = setInRows(cells, { rows, helpers, padding, tapDistance: technology.tapDistance ?? Infinity });
    const canvas = new Canvas(technology);
    const half = canvas.even(Math.max(...placed.map(({ master, x }) => x + master.width))) / 2;
    const rails = [...groupBy(placed, ({ y }) => y).values()].flatMap(([{ y, orientation }]) =>
      railsOf(cells[0].master, technology).map(({ layer, y0, y1, use }) => {
        const span = orientation === "N" ? { y0: y + y0, y1: y + y1 } : { y0: y + height - y1, y1: y + height - y0 };
        return { layer, x0: -half, x1: half, ...span, use };
      }),
    );
    for (const [rail] of groupBy(rails, ({ y0 }) => y0).values())
      canvas.draw(rail.layer, rail, { net: supplyOf(cells[0], rail.use), landing: true });
    const top = Math.max(...placed.map(({ y }) => y)) + height;
    // Wells and implants reach past the cells' outlines.
    const overhang = canvas.even(technology.minRowGap - canvas.rules.wellSpacing);
    canvas.reserve(grow({ x0: -half, y0: 0, x1: half, y1: top }, overhang), [
      "well",
      "active",
      "tap",
      "nImplant",
      "pImplant",
    ]);
    return { canvas, cells: placed.map((cell) => ({ ...cell, x: cell.x - half })) };
  });
}
