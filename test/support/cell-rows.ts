// Layouts of the built-in cells set side by side, made from the files that `lcomp stdcells` writes.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { loadLibrary } from "../../compiler/library.js";
import { labelOn } from "../../formats/design-layout.js";
import { writeGds } from "../../formats/gds-writer.js";
import { Diagnostics } from "../../model/diagnostics.js";
import { areaOf, moveShape } from "../../model/geometry.js";
import { leastBy, seededRandom } from "../../model/numbers.js";

export function readCellFolder(folder: string) {
  const { technology, library } = loadLibrary([{ value: folder }], undefined, new Diagnostics());
  const view = (extension) => readFileSync(join(folder, `lc_sky130.${extension}`), "utf8");
  return { technology, library, masters: [...library.masters.values()], tap: library.masters.get("lc_tap_1"), view };
}

/** Sign-off takes the devices of cells with these names on trust. Debian's Magic finds no diode, not even the foundry's. */
const TRUSTED = process.env.MAGIC ? /\blc_(decap|diode)_/g : /\blc_(decap)_/g;
const inFull = (text) => text.replace(TRUSTED, "lc_drawn$1_");

function writeLayout(folder, name, { library }, elements, cdl) {
  const cells = [...library.layouts.values()].map((cell) => ({ ...cell, name: inFull(cell.name) }));
  writeFileSync(join(folder, `${name}.gds`), Buffer.concat([...writeGds(name, [...cells, { name, elements }], 1000)]));
  writeFileSync(join(folder, `${name}.cdl`), inFull(cdl));
  return join(folder, `${name}.gds`);
}

function reference({ master, x, row = 0, flipped = false }) {
  const upsideDown = row % 2 === 1;
  const xy = [x + (flipped ? master.width : 0), (row + +upsideDown) * master.height];
  const turn = { mirrored: flipped !== upsideDown, angle: flipped ? 180 : 0, magnification: 1 };
  return { kind: "reference", cell: inFull(master.name), xy, ...turn };
}

/** One row with a tap on either side of each cell, and each pin a port. */
export function writeBetweenTaps(folder, kit) {
  const { masters, tap, technology, library } = kit;
  const [elements, ports, lines] = [[], [], []];
  const supplies = { VPWR: "VPWR", VPB: "VPWR", VGND: "VGND", VNB: "VGND" };
  let x = 0;
  for (const [index, master] of [tap, ...masters.flatMap((each) => [each, tap])].entries()) {
    elements.push(reference({ master, x }));
    const netOf = (pin) => supplies[pin] ?? `${master.name.slice(3)}_${pin}`;
    for (const { name, shapes } of master.pins.filter(({ use }) => use === "signal" || index === 0)) {
      const largest = leastBy(shapes, (shape) => -areaOf(shape));
      elements.push(...labelOn(moveShape(largest, x, 0), netOf(name), technology, 0.1));
      ports.push(netOf(name));
    }
    lines.push(`X${index} ${library.subcircuits.get(master.name).ports.map(netOf).join(" ")} ${master.name}`);
    x += master.width;
  }
  const cdl = `${kit.view("cdl")}\n.subckt between_taps ${ports.join(" ")}\n${lines.join("\n")}\n.ends\n`;
  return writeLayout(folder, "between_taps", kit, elements, cdl);
}

const ROW_LENGTH = 300_000;
const TAP_DISTANCE = 25_000;

/** Fills rows until each edge of each cell has met every edge, and each cell has faced every cell across both rails. */
export function writeEveryPair(folder, kit, masters = kit.masters) {
  const random = seededRandom(1);
  const keyOf = (a, b) => (a < b ? `${a} ${b}` : `${b} ${a}`);
  const edge = ({ master, flipped }, right) => `${master.name}/${flipped === right ? "left" : "right"}`;
  const facing = (a, b, row) => `${keyOf(a.master.name, b.master.name)} ${row % 2}`;
  const choices = masters.flatMap((master) => [false, true].map((flipped) => ({ master, flipped })));
  const wanted = new Set(
    choices.flatMap((a) =>
      choices.flatMap((b) => [keyOf(edge(a, true), edge(b, false)), facing(a, b, 0), facing(a, b, 1)]),
    ),
  );
  const pairs = wanted.size;
  // By edge and by cell: the meetings that it still lacks. Placing it opens the way to them.
  const lacking = new Map();
  const tally = (key, by) => {
    for (const name of key.split(" ", 2)) lacking.set(name, (lacking.get(name) ?? 0) + by);
  };
  for (const key of wanted) tally(key, 1);
  const promise = (cell) => 2 * +(lacking.get(edge(cell, true)) > 0) + +(lacking.get(cell.master.name) > 0);
  const placed = [];
  for (let row = 0, below = []; wanted.size > 0; row++) {
    const own = [];
    for (let x = 0, tapped = -Infinity; x < ROW_LENGTH || own.at(-1).master !== kit.tap; ) {
      const near = below.filter((cell) => cell.x + cell.master.width > x && cell.x < x + TAP_DISTANCE);
      const meetings = (cell) => [
        ...own.slice(-1).map((last) => keyOf(edge(last, true), edge(cell, false))),
        ...near.filter((other) => other.x < x + cell.master.width).map((other) => facing(other, cell, row)),
      ];
      const allowed = choices.filter(
        ({ master }) => master === kit.tap || (x < ROW_LENGTH && x + master.width - tapped < TAP_DISTANCE),
      );
      // Rows would never end if wide cells, which fit less often, did not go first.
      const cell = leastBy(allowed, (each) => {
        const gains = meetings(each).map((key, index) => +wanted.has(key) * (index === 0 ? 4 : 1));
        return (
          -gains.reduce((sum, gain) => sum + gain, promise(each)) - random() * (1 + each.master.width / TAP_DISTANCE)
        );
      });
      for (const key of meetings(cell)) if (wanted.delete(key)) tally(key, -1);
      own.push({ ...cell, x, row });
      if (cell.master === kit.tap) tapped = x;
      x += cell.master.width;
    }
    placed.push(...own);
    below = own;
  }
  const gds = writeLayout(folder, "every_pair", kit, placed.map(reference), ".subckt every_pair\n.ends\n");
  return { gds, pairs, cells: placed.length };
}
