/** Library cells among the devices: rows of them, with the rails and the well that they need. */
import type { CircuitCell } from "../../model/circuit-netlist.js";
import { groupBy } from "../../model/collections.js";
import { isMacro, railsOf } from "../../model/design.js";
import type { Diagnostics } from "../../model/diagnostics.js";
import { grow } from "../../model/geometry.js";
import type { Library } from "../../model/library.js";
import { stubLength, wellClearance } from "../../model/macros.js";
import { plainName } from "../../model/names.js";
import { sumOf } from "../../model/numbers.js";
import { Canvas } from "../../pcells/canvas.js";
import { setInRows } from "../../placer/analog/cell-rows.js";
import { Abutment } from "../../verify/drc/abutment.js";
import { squarest, type Variant, type Workshop } from "./block.js";
import { rowChoices } from "./group-patterns.js";

const CELL_LAYERS = ["well", "active", "tap", "nImplant", "pImplant"] as const;

export function supplyOf({ master, nets }: CircuitCell, use: "power" | "ground"): string {
  return nets.find((net, pin) => net !== undefined && master.pins[pin].use === use) ?? "";
}

/** The taps in a row tie each well to its rail, so a cell cannot have them on different nets. */
export function checkSupplies(cells: CircuitCell[], diagnostics: Diagnostics): void {
  for (const cell of cells.filter(({ master }) => !isMacro(master))) {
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

/** A macro alone, with room around it for its stubs and wells. */
export function macroBlock(
  cell: CircuitCell,
  library: Library,
  halo: number | undefined,
  { technology }: Workshop,
): Variant[] {
  const { master } = cell;
  const canvas = new Canvas(technology);
  const stubs = (master.inside ? [] : master.pins).flatMap(({ shapes }) =>
    shapes.map(({ layer }) => stubLength(technology.layers[layer])),
  );
  const room = Math.max(halo ?? 0, ...stubs, wellClearance(master, { technology, library }) - canvas.rules.wellSpacing);
  const [halfWidth, halfHeight] = [master.width, master.height].map((side) => canvas.even(side) / 2);
  canvas.reserve(grow({ x0: -halfWidth, y0: -halfHeight, x1: halfWidth, y1: halfHeight }, canvas.even(room)), [
    ...CELL_LAYERS,
  ]);
  // Here supplies are wired like any other net.
  const pins = master.pins.map((pin) =>
    pin.shapes.some(({ layer }) => technology.layers[layer].kind === "routing")
      ? { ...pin, use: "signal" as const }
      : pin,
  );
  return [{ canvas, cells: [{ cell, master: { ...master, pins }, x: -halfWidth, y: -halfHeight, orientation: "N" }] }];
}

/** The cells all have the same supplies. */
export function cellRows(cells: CircuitCell[], library: Library, padding: number, { technology }: Workshop): Variant[] {
  const { height } = cells[0].master;
  const total = sumOf(cells, ({ master }) => master.width);
  const choices = squarest(rowChoices({}, cells.length, 1), (rows) => [total / rows, rows * height], 4);
  const { helpers } = library;
  const { clashes } = new Abutment({ technology, library });
  return choices.map((rows) => {
    const placed = setInRows(cells, {
      rows,
      helpers,
      padding,
      clashes,
      tapDistance: technology.tapDistance ?? Infinity,
    });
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
    canvas.reserve(grow({ x0: -half, y0: 0, x1: half, y1: top }, overhang), [...CELL_LAYERS]);
    return { canvas, cells: placed.map((cell) => ({ ...cell, x: cell.x - half })) };
  });
}
