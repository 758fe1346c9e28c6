// Small SKY130 layouts written by hand in micrometres, and the check commands on them.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { drc, lvs } from "../../compiler/checks/commands.js";
import { loadRuleDeck, loadTechnology } from "../../compiler/technologies.js";
import { readGds } from "../../formats/gds-reader.js";
import { writeGds } from "../../formats/gds-writer.js";
import { Diagnostics } from "../../model/diagnostics.js";
import { folderWith } from "./project.js";

export const DECK = loadRuleDeck(loadTechnology(undefined, new Diagnostics()), new Diagnostics());
const UPRIGHT = { mirrored: false, angle: 0, magnification: 1 };
const units = (microns) => Math.round(microns * 1000);

function on(name) {
  const [layer, datatype] = DECK.layers.find((known) => known.name === name).gds;
  return { layer, datatype };
}

export const polygon = (name, ...xy) => ({ kind: "polygon", ...on(name), xy: xy.map(units) });
export const rect = (name, x0, y0, x1, y1) => polygon(name, x0, y0, x1, y0, x1, y1, x0, y1);
export const path = (name, width, ends, ...xy) => ({
  ...polygon(name, ...xy),
  kind: "path",
  width: units(width),
  ends,
  extensions: [50, 120],
});
export const label = (name, text, x, y) => ({
  kind: "label",
  ...on(name),
  datatype: 5,
  xy: [x, y].map(units),
  text,
  presentation: 0,
  ...UPRIGHT,
});
export const place = (cell, x, y, turn = {}) => ({
  kind: "reference",
  cell,
  xy: [x, y].map(units),
  ...UPRIGHT,
  ...turn,
});
export const array = (cell, columns, rows, dx, dy) => ({
  ...place(cell, 0, 0),
  xy: [0, 0, columns * dx, 0, 0, rows * dy].map(units),
  array: { columns, rows },
});

/** `cells` is the elements of one cell `top`, or several by name. */
export function gdsOf(cells, unitsPerMicron = 1000) {
  const file = join(folderWith(), "top.gds");
  const named = Object.entries(Array.isArray(cells) ? { top: cells } : cells).map(([name, elements]) => ({
    name,
    elements,
  }));
  writeFileSync(file, Buffer.concat([...writeGds("top", named, unitsPerMicron)]));
  return file;
}

export function cellsOf(file) {
  return Object.fromEntries(
    readGds(readFileSync(file), file, 1000, new Diagnostics()).map(({ name, elements }) => [name, elements]),
  );
}

export const drcOf = async (cells, options = {}) => (await drc(gdsOf(cells), { out: folderWith(), ...options })).report;

export async function lvsOf(cells, netlist, options = {}) {
  const folder = folderWith({ "top.spice": netlist });
  return (await lvs(gdsOf(cells), [join(folder, "top.spice")], { out: folder, ...options })).report;
}

export const messages = ({ violations }) => violations.map(({ message }) => message);

/** A contact from diffusion or poly to a square of li1, about a point. */
export const contact = (x, y) => [
  rect("licon1", x - 0.085, y - 0.085, x + 0.085, y + 0.085),
  rect("li1", x - 0.17, y - 0.17, x + 0.17, y + 0.17),
];

/** A clean n transistor 0.15 long, with li1 at (x + 0.25, 0.25) and (x + 1.15, 0.25), and on its gate at (x + 0.7, -0.5). */
export const nfet = (x, width = 1) => [
  rect("diff", x, 0, x + 1.4, width),
  rect("nsdm", x - 0.125, -0.125, x + 1.525, width + 0.125),
  rect("poly", x + 0.625, -0.4, x + 0.775, width + 0.13),
  rect("poly", x + 0.53, -0.67, x + 0.87, -0.33),
  rect("npc", x + 0.51, -0.69, x + 0.89, -0.31),
  ...contact(x + 0.25, 0.25),
  ...contact(x + 1.15, 0.25),
  ...contact(x + 0.7, -0.5),
];

/** A substrate tap with li1 at (x, -2). */
export const tap = (x) => [
  rect("tap", x - 0.21, -2.21, x + 0.21, -1.79),
  rect("psdm", x - 0.34, -2.34, x + 0.34, -1.66),
  ...contact(x, -2),
];
