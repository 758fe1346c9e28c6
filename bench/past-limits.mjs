// Inputs that are each just past one limit: the files, the command that reads them, and what it must answer.
import { truncateSync, writeFileSync } from "node:fs";
import { deflateRawSync, gzipSync } from "node:zlib";
import { writeGds } from "../dist/formats/gds-writer.js";
import { writeOasis } from "../dist/formats/oasis-writer.js";
import { UPRIGHT } from "../dist/model/layout.js";
import { LIMITS } from "../dist/model/limits.js";

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const lines = (count, make) => `${times(count, make).join("\n")}\n`;
const square = (x) => ({ kind: "polygon", layer: 68, datatype: 20, xy: [x, 0, x + 200, 0, x + 200, 200, x, 200] });
const place = (cell, more) => ({ kind: "reference", cell, xy: [0, 0], ...UPRIGHT, ...more });
const gds = (cells) => Buffer.concat([...writeGds("top", cells, 1000)]);
const oasis = (cells) => Buffer.concat([...writeOasis({ cells, unitsPerMicron: 1000 })]);
const sparse = (size) => (path) => {
  writeFileSync(path, "");
  truncateSync(path, size);
};
const MOSFET = "M1 a a b b nfet_01v8 w=1 l=1";
const GATE = "module top (input a, output y); lc_inv_1 g (.A(a), .Y(y)); endmodule\n";
const side = Math.ceil(Math.sqrt(LIMITS.shapes + 1));
const array = [
  { name: "dot", elements: [square(0)] },
  {
    name: "top",
    elements: [place("dot", { xy: [0, 0, 400 * side, 0, 0, 400 * side], array: { columns: side, rows: side } })],
  },
];

/** An OASIS file's head, then compressed blocks of padding. */
function paddedOasis(bytes) {
  const unsigned = (value) => (value < 128 ? [value] : [(value % 128) + 128, ...unsigned(Math.floor(value / 128))]);
  const packed = deflateRawSync(Buffer.alloc(bytes));
  return Buffer.concat([
    oasis([]).subarray(0, -256),
    Buffer.from([34, 0, ...unsigned(bytes), ...unsigned(packed.length)]),
    packed,
  ]);
}

/** The first file is the command's argument. A file is its content, or a function that writes it. */
export const PAST_LIMITS = {
  "file size": () => ["drc", { "in.gds": sparse(LIMITS.fileBytes + 1) }, /500 MB/],
  "unpacked gzip": () => [
    "drc",
    { "in.gds.gz": gzipSync(Buffer.alloc(LIMITS.fileBytes + 1), { level: 1 }) },
    /unpacks/,
  ],
  "unpacked OASIS": () => ["drc", { "in.oas": paddedOasis(LIMITS.fileBytes + 1) }, /unpacks/],
  "netlist size": () => ["build", { "in.v": Buffer.alloc(LIMITS.netlistBytes + 1, " ") }, /100 MB/],
  "YAML size": () => ["build", { "in.v": GATE, "in.yaml": "#".repeat(LIMITS.yamlBytes + 1) }, /2 MB/],
  "expanded macros": () => [
    "build",
    { "in.v": `\`define A ${"a ".repeat(5e5)}\n${"`A\n".repeat(LIMITS.netlistBytes / 1e6 + 1)}` },
    /expands to more/,
  ],
  "uses of macros": () => ["build", { "in.v": `\`define A\n${"`A\n".repeat(LIMITS.macroUses + 1)}` }, /uses of macros/],
  "depth of includes": () => [
    "build",
    Object.fromEntries(times(LIMITS.includeDepth + 2, (n) => [`in${n}.spice`, `* \n.include in${n + 1}.spice\n`])),
    /includes deep/,
  ],
  includes: () => [
    "build",
    { "in.v": '`include "more.vh"\n'.repeat(LIMITS.includes + 1), "more.vh": "" },
    /includes to more than/,
  ],
  "depth of modules": () => [
    "build",
    {
      "in.v": lines(
        LIMITS.hierarchyDepth + 2,
        (n) => `module m${n} (input A, output Y); ${n ? `m${n - 1}` : "lc_inv_1"} g (.A(A), .Y(Y)); endmodule`,
      ),
    },
    /nested more than/,
  ],
  "depth of subcircuits": () => [
    "build",
    {
      "in.spice": lines(
        LIMITS.hierarchyDepth + 2,
        (n) => `.subckt s${n} a b\n${n ? `X1 a b s${n - 1}` : MOSFET}\n.ends`,
      ),
    },
    /nested more than/,
  ],
  "depth of cells": () => [
    "drc",
    {
      "in.gds": gds(
        times(LIMITS.hierarchyDepth + 2, (n) => ({ name: `c${n}`, elements: [n ? place(`c${n - 1}`) : square(0)] })),
      ),
    },
    /nested more than/,
  ],
  "Verilog instances": () => [
    "build",
    {
      "in.v": `module row (input a); lc_inv_1 g [998:0] (.A(a)); endmodule
        module top (input a); row r [${LIMITS.instances / 1000}:0] (a); endmodule`,
    },
    /instances/,
  ],
  "SPICE instances": () => [
    "build",
    {
      "in.spice": `.subckt row a b\n${lines(999, (n) => MOSFET.replace("1", n))}.ends
.subckt top a b\n${lines(LIMITS.instances / 1000 + 1, (n) => `X${n} a b row`)}.ends`,
    },
    /instances/,
  ],
  nets: () => [
    "build",
    {
      "in.v": `module row (input a); wire [9998:0] w; lc_inv_1 g (.A(a)); endmodule
        module top (input a); row r [${LIMITS.nets / 10_000}:0] (a); endmodule`,
    },
    /nets/,
  ],
  "GDS array": () => ["drc", { "in.gds": gds(array) }, /expands to/],
  "OASIS array": () => ["drc", { "in.oas": oasis(array) }, /expands to/],
  coordinate: () => [
    "drc",
    { "in.gds": gds([{ name: "top", elements: [square(LIMITS.coordinate - 199)] }]) },
    /coordinate beyond/,
  ],
  extent: () => [
    "drc",
    { "in.gds": gds([{ name: "top", elements: [square(0), square(1000 * LIMITS.extent)] }]) },
    /spans/,
  ],
};
