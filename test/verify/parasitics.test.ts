import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { extract } from "../../compiler/checks/commands.js";
import { writeSpef } from "../../formats/spef-writer.js";
import { Branches } from "../../model/parasitics.js";
import { OTA } from "../support/circuits.js";
import { gdsOf, label, lvsOf, nfet, place, rect, tap } from "../support/layouts.js";
import { lacks, run } from "../support/outside.js";
import { buildCircuit, folderWith } from "../support/project.js";

async function extracted(cells, extension = "pex.spice") {
  const out = folderWith();
  await extract(gdsOf(cells), { out });
  return readFileSync(join(out, `top.${extension}`), "utf8");
}
const sumOf = (text, pattern) => [...text.matchAll(pattern)].reduce((sum, [, value]) => sum + Number(value), 0);
const femto = (text, kind) => 1e15 * sumOf(text, new RegExp(`^C${kind}\\d+ \\S+ \\S+ (\\S+)$`, "gm"));
const wire = (layer, name, y) => [rect(layer, 0, y, 100, y + 1), label(layer, name, 0, y + 0.5)];

test("a lone wire has the capacitance of its area and its edge", async () => {
  expect(femto(await extracted(wire("met1", "a", 0)), "g")).toBeCloseTo((100 * 25.78 + 202 * 40.57) / 1000, 3);
});

test("a neighbour adds a sidewall and takes away some fringe", async () => {
  const text = await extracted([...wire("met1", "a", 0), ...wire("met1", "b", 1.25)]);
  expect(femto(text, "c")).toBeCloseTo((100 * 44) / (0.25 + 0.25) / 1000, 3);
  const kept = (2 / Math.PI) * Math.atan(0.02 * 25.78 * 0.25);
  expect(femto(text, "g")).toBeCloseTo((2 * (100 * 25.78 + (102 + 100 * kept) * 40.57)) / 1000, 3);
});

test("a wire above couples by the common area", async () => {
  expect(femto(await extracted([...wire("met1", "a", 0), ...wire("met2", "b", 0)]), "c")).toBeCloseTo(13.386, 3);
});

test("a wire's resistance is its squares, and a contact adds its own", async () => {
  const text = await extracted([...nfet(0), rect("li1", -50, 0.08, 0.25, 0.42), label("li1", "d", -50, 0.25)]);
  const [, ohms] = /^Rw\d+ d d\.n_\d+ (\S+)$/m.exec(text);
  expect(Number(ohms)).toBeCloseTo((12.8 * 50.25) / 0.34 + 185, 1);
  expect(text).toMatch(/nfet_01v8 w=1 l=0.15 ad=0.625 pd=3.25 as=0.625 ps=3.25/);
});

test("the extracted netlist keeps cells, and matches the layout that it came from", async () => {
  const pins = [
    label("li1", "D", 0.25, 0.25),
    label("li1", "S", 1.15, 0.25),
    label("li1", "G", 0.7, -0.5),
    label("li1", "B", 0, -2),
  ];
  const wires = [rect("li1", 1.15, 0.15, 3.25, 0.35), rect("li1", 0, -2.1, 3, -1.9), label("li1", "in", 0.25, 0.25)];
  const cells = { one: [...nfet(0), ...tap(0), ...pins], top: [place("one", 0, 0), place("one", 3, 0), ...wires] };
  const text = await extracted(cells, "extracted.spice");
  expect(text.match(/^X.* one$/gm)).toEqual(["Xcell0 VSUBS in net_0 net_1 one", "Xcell1 VSUBS net_1 net_2 net_3 one"]);
  expect((await lvsOf(cells, text)).status).toBe("clean");
});

test("SPEF keeps a bus bit's brackets, and escapes all else", () => {
  const terminals = [
    { name: "d[0]", direction: "input", net: "d[0]" },
    { name: "A", instance: { name: "u/q_reg[1]", cell: "buf" }, direction: "input", net: "d[0]" },
    { name: "X", instance: { name: "a.b", cell: "buf" }, direction: "output", net: "n\\[1\\]$x" },
  ];
  const network = {
    nets: [0, 0, 1],
    ground: [1e-15, 2e-15, 0],
    resistors: new Branches().add(0, 1, 7),
    couplings: new Branches().add(1, 2, 5e-16),
  };
  const text = [...writeSpef("top", terminals, network)].join("");
  expect(text).toContain("*1 d[0]\n*2 u\\/q_reg\\[1\\]\n*3 n\\[1\\]\\$x\n*4 a\\.b\n");
  expect(text).toContain(
    "*D_NET *1 3.5\n*CONN\n*P d[0] I\n*I *2:A I *D buf\n*CAP\n1 d[0] 1\n2 *2:A 2\n3 *2:A *4:X 0.5\n*RES\n1 d[0] *2:A 7\n*END",
  );
});

test.skipIf(lacks("ngspice"))("in ngspice, a build's parasitics keep its bias and slow it down", async () => {
  const { path, folder } = await buildCircuit(OTA);
  const models = ["n", "p"].map(
    (type) => `.subckt sky130_fd_pr__${type}fet_01v8 d g s b w=1 l=1 nf=1 m=1 mult=1 ad=0 as=0 pd=0 ps=0
      M1 d g s b ${type}ch w={w*1u} l={l*1u}\n.ends\n.model ${type}ch ${type}mos level=1 vto=${type === "n" ? 0.5 : -0.5} kp=100u lambda=0.1`,
  );
  const simulate = (extension) => {
    const bench = `* bench\n${models.join("\n")}\n.include ${path(extension)}\nX1 inp out out bias vdd 0 ota
      V1 vdd 0 1.8\nV2 inp 0 1 ac 1\nI1 vdd bias 5u\n.control\nop\nprint v(out)\nac lin 1 10g 10g\nprint mag(v(out))\n.endc\n.end\n`;
    writeFileSync(join(folder, "bench.sp"), bench);
    return [...run("ngspice", "-b", join(folder, "bench.sp")).stdout.matchAll(/v\(out\)\)? = (\S+)/g)].map(
      ([, value]) => Number(value),
    );
  };
  const [ideal, real] = ["spice", "pex.spice"].map(simulate);
  expect(real[0]).toBeCloseTo(ideal[0], 2);
  expect(real[0]).toBeCloseTo(1, 1);
  expect(real[1]).toBeLessThan(0.5 * ideal[1]);
});
