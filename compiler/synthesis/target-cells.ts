/** Tells Yosys of a library: a Liberty file of the cells that it may choose, their ports, and maps for latches and tristates. */

import { writeLiberty } from "../../formats/liberty-writer.js";
import { verilogIdentifier } from "../../formats/spelling.js";
import type { CellModel, PinModel } from "../../model/cell-model.js";
import type { Diagnostics } from "../../model/diagnostics.js";
import type { Library, Master, Site } from "../../model/library.js";
import { matchesAny } from "../../model/names.js";
import { leastBy } from "../../model/numbers.js";
import type { Technology } from "../../model/technology.js";
import { cellPortsOf, portOrderOf } from "../cell-ports.js";
import { rowSite } from "../mapping.js";
import { isUsable } from "../netlist-checks.js";
import type { Rtl } from "./rtl.js";

/** The first port of a cell whose port order is unknown, so that a connection by position shows. */
export const BY_POSITION = "by$position";

export interface TargetCells {
  files: { "cells.lib": string; "cells.v": string; "map.v": string };
  /** The types of Yosys's flip-flops and latches that can be mapped. */
  storageTypes: string[];
}

/** An expression that is one pin, or its inverse. */
function literalOf(expression: string | undefined): { pin: string; inverted: boolean } | undefined {
  const [, before, pin, after] = /^(!?)(\w+)('?)$/.exec(expression?.replace(/[() ]/g, "") ?? "") ?? [];
  return pin === undefined ? undefined : { pin, inverted: Boolean(before) !== Boolean(after) };
}

const pinsOf = ({ pins }: CellModel, direction: string): PinModel[] =>
  pins.filter((pin) => pin.direction === direction);

/** Scan, enable and clock-gate cells have inputs beyond the plain ones. */
function isPlainStorage(cell: CellModel): boolean {
  const { trigger, data, clear, preset } = cell.storage ?? {};
  const controls = [trigger, data, ...[clear, preset].filter(Boolean)];
  return controls.every(literalOf) && controls.length === pinsOf(cell, "input").length;
}

export function targetCells(rtl: Rtl, library: Library, technology: Technology, diagnostics: Diagnostics): TargetCells {
  const site = rowSite([], library, diagnostics);
  const isChosen = ({ name }: CellModel): boolean =>
    isUsable(library.masters.get(name) as Master, site, { library, technology }) &&
    !matchesAny(technology.cells.avoid ?? [], name);
  const models = [...library.masters.values()]
    .flatMap(({ model }) => model ?? [])
    .sort((a, b) => (a.name < b.name ? -1 : 1));
  const usable = models.filter(isChosen);
  const gates = usable.filter((cell) => {
    const [output, ...others] = cell.pins.filter(({ direction }) => direction !== "input");
    return !cell.storage && others.length === 0 && output?.function && !output.threeState && output.arcs.length > 0;
  });
  if (gates.length === 0) {
    diagnostics.fail(
      "no-liberty",
      `${rtl.top} needs synthesis, but ${models.length > 0 ? "the Liberty file has no gate that can be placed" : "the library has no Liberty file"}`,
      {
        hint: "add the cells' .lib file to --library, or leave --library out to use the built-in cells",
      },
    );
  }
  const flipFlops = usable.filter((cell) => cell.storage?.kind === "ff" && isPlainStorage(cell));
  const latch = latchMap(usable);
  const has = (...keys: ("clear" | "preset")[]): boolean =>
    flipFlops.some(({ storage }) => keys.every((key) => storage?.[key]));
  const types = {
    "$_DFF_?_": has(),
    "$_DFF_??0_": has("clear"),
    "$_DFF_??1_": has("preset"),
    "$_DFFSR_???_": has("clear", "preset"),
    $_DLATCH_P_: latch !== "",
  };
  const declared = new Set([...usable.map(({ name }) => name), ...rtl.cells.keys()]);
  const stubs = [...library.masters.values()]
    .filter(({ name }) => declared.has(name))
    .map((master) => stubOf(master, rtl, technology));
  return {
    files: {
      "cells.lib": [...writeLiberty("cells", [...withWiring(gates, library, site), ...flipFlops])].join(""),
      "cells.v": stubs.join(""),
      "map.v": latch + tristateMap(usable),
    },
    storageTypes: Object.entries(types).flatMap(([type, known]) => (known ? type : [])),
  };
}

/** Each pin costs a site more, for its wire, so that mapping prefers one gate to two of the same area. */
function withWiring(gates: CellModel[], { masters }: Library, site: Site): CellModel[] {
  return gates.map((gate) => ({
    ...gate,
    area: (masters.get(gate.name) as Master).width / site.width + gate.pins.length,
  }));
}

/** Cells that the user placed by hand are kept, even as spares. */
function stubOf(master: Master, rtl: Rtl, technology: Technology): string {
  const ports = cellPortsOf(master);
  const order = rtl.cells.get(master.name)?.ports.map(({ text }) => text) ??
    portOrderOf(master, technology) ?? [BY_POSITION];
  const declared = [...new Set([...order, ...ports.keys()])].map((port) => {
    const pins = ports.get(port) ?? [];
    const { direction = "input", use = "signal", tristate = false } = master.pins[pins[0]] ?? {};
    const way = use !== "signal" ? "input" : tristate ? "inout" : direction;
    return `${way} ${pins.length > 1 ? `[${pins.length - 1}:0] ` : ""}${verilogIdentifier(port)}`;
  });
  return `(* blackbox${rtl.cells.has(master.name) ? ", keep" : ""} *) module ${verilogIdentifier(master.name)} (${declared.join(", ")}); endmodule\n`;
}

/** A module that stands a cell in for one of Yosys's gates; `links` are the cell's pins with the gate's, data and output first. */
function mapOf(
  gate: string,
  cell: CellModel,
  output: [pin: string, net: string],
  links: [expression: string | undefined, net: string][],
): string {
  const pins = links.map(([expression, net]) => {
    const { pin = "", inverted } = literalOf(expression) ?? {};
    return { net, inverted, text: `.${pin}(${inverted ? `${net}_n` : net})` };
  });
  const inverters = pins
    .filter(({ inverted }) => inverted)
    .map(({ net }) => `wire ${net}_n; \\$_NOT_ not_${net} (.A(${net}), .Y(${net}_n));`);
  const instance = `${verilogIdentifier(cell.name)} _TECHMAP_REPLACE_ (${pins.map(({ text }) => text).join(", ")}, .${output[0]}(${output[1]}));`;
  return `module \\${gate} (input ${links.map(([, net]) => net).join(", ")}, output ${output[1]});\n${inverters.join("\n")}\n${instance}\nendmodule\n`;
}

function latchMap(cells: CellModel[]): string {
  const outputOf = (cell: CellModel): PinModel | undefined =>
    pinsOf(cell, "output").find((pin) => pin.function?.replace(/[() ]/g, "") === cell.storage?.variables[0]);
  const plain = cells.filter(
    (cell) =>
      cell.storage?.kind === "latch" && isPlainStorage(cell) && pinsOf(cell, "input").length === 2 && outputOf(cell),
  );
  const cell = leastBy(plain, ({ area, storage }) => area * (literalOf(storage?.trigger)?.inverted ? 1.3 : 1));
  return cell
    ? mapOf(
        "$_DLATCH_P_",
        cell,
        [outputOf(cell)?.name ?? "", "Q"],
        [
          [cell.storage?.data, "D"],
          [cell.storage?.trigger, "E"],
        ],
      )
    : "";
}

function tristateMap(cells: CellModel[]): string {
  const plain = cells.filter((cell) => {
    const [output] = pinsOf(cell, "output");
    return cell.pins.length === 3 && literalOf(output?.threeState) && literalOf(output.function);
  });
  const cell = leastBy(
    plain,
    (each) => each.area * (literalOf(pinsOf(each, "output")[0].function)?.inverted ? 2.5 : 1),
  );
  if (!cell) return "";
  const [output] = pinsOf(cell, "output");
  const { pin, inverted } = literalOf(output.threeState) ?? {};
  return mapOf(
    "$_TBUF_",
    cell,
    [output.name, "Y"],
    [
      [output.function, "A"],
      [inverted ? pin : `!${pin}`, "E"],
    ],
  );
}
