import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { LATCH, OTA } from "../support/circuits.js";
import { lacks, lcomp, SHARED } from "../support/outside.js";
import { buildCircuit, folderWith, readCircuitCase } from "../support/project.js";

const names = (items) => items.map(({ name }) => name).join(" ");
const intentOf = (spice, yaml = undefined) =>
  readCircuitCase({ "top.spice": spice, ...(yaml ? { "top.yaml": yaml } : {}) }).prepared().intent;
const groupsOf = (spice, yaml = undefined) =>
  intentOf(spice, yaml).groups.map(({ reason, devices }) => `${reason}: ${names(devices)}`);

test("finds a differential pair and its mirrors", () => {
  expect(groupsOf(OTA)).toEqual(["differential pair: M1 M2", "current mirror: M3 M4", "current mirror: M5 M6"]);
});

test("finds the pair though drain and source are written the other way round", () => {
  expect(groupsOf(OTA.replace("out inn tail", "tail inn out"))[0]).toBe("differential pair: M1 M2");
});

test("finds a cross-coupled pair, mirrored switches and symmetric nets", () => {
  const [{ pairs, self, nets }] = intentOf(LATCH).symmetries;
  expect(groupsOf(LATCH)).toEqual(["differential pair: M1 M2", "cross-coupled pair: M3 M4"]);
  expect([pairs.map(names), names(self), nets.map(String)]).toEqual([
    ["M5 M6"],
    "pair_0 latch_0 M0",
    ["outn,outp", "inp,inn"],
  ]);
});

test("finds cascodes on a mirror", () => {
  const spice = `.subckt top in out casc vss
    M1 a in vss vss nfet_01v8 w=2 l=1\nM2 b in vss vss nfet_01v8 w=4 l=1
    M3 in casc a vss nfet_01v8 w=2 l=0.3\nM4 out casc b vss nfet_01v8 w=4 l=0.3\n.ends`;
  expect(groupsOf(spice)).toEqual(["current sources: M1 M2", "cascode: M3 M4"]);
});

test("finds ratioed capacitors, resistors and PNPs", () => {
  const spice = `.subckt top t a b vss
    XC1 t a cap_mim_m3_1 w=2 l=2\nXC2 t b cap_mim_m3_1 w=2 l=2 m=2\nXC3 a vss cap_mim_m3_1 w=5 l=7
    XR1 a x vss res_high_po_0p35 l=10\nXR2 x b vss res_high_po_0p35 l=20\nXR3 t vss vss res_high_po_0p35 l=3.3
    XQ1 vss vss a pnp_05v5_W0p68L0p68\nXQ2 vss vss b pnp_05v5_W0p68L0p68 m=8\n.ends`;
  expect(groupsOf(spice)).toEqual(["resistor ladder: XR1 XR2", "ratioed array: XC1 XC2", "ratioed array: XQ1 XQ2"]);
});

test("finds nothing in a NAND and a NOR gate", () => {
  const fet = (name, nets, type) => `${name} ${nets} ${type}fet_01v8 w=1 l=0.15`;
  const gates = [
    [["y a m vss", "m b vss vss", "z a vss vss", "z b vss vss"], "n"],
    [["y a vdd vdd", "y b vdd vdd", "z a k vdd", "k b vdd vdd"], "p"],
  ].flatMap(([lines, type]) => lines.map((nets, index) => fet(`M${type}${index}`, nets, type)));
  expect(intentOf(`.subckt top a b y z vdd vss\n${gates.join("\n")}\n.ends`)).toEqual({
    groups: [],
    symmetries: [],
    rules: [],
  });
});

test("the constraints win, and can turn recognition off", () => {
  expect(groupsOf(OTA, "groups: [{ devices: [M2] }]\nplace: [{ instance: M5, at: [3, 3] }]")).toEqual([
    "constraint: M2",
    "current mirror: M3 M4",
  ]);
  expect(groupsOf(OTA, "recognize: false")).toEqual([]);
});

describe("lcomp init", () => {
  test.each([OTA, LATCH.replaceAll("outp", "out[1]").replaceAll("inn", "in:#n")])(
    "writes constraints that build the same layout",
    async (spice) => {
      const { status, stdout } = lcomp("init", join(folderWith({ "top.spice": spice }), "top.spice"), "--out", "-");
      expect([status, stdout]).toEqual([0, expect.stringContaining("# differential pair: nfet_01v8, 4 x 1 x")]);
      expect((await buildCircuit(spice, stdout)).text("def")).toBe((await buildCircuit(spice)).text("def"));
    },
  );

  test("writes over no file", () => {
    const folder = folderWith({ "top.spice": OTA });
    const words = ["init", join(folder, "top.spice"), "--out", join(folder, "ota.yaml")];
    expect(lcomp(...words).status).toBe(0);
    writeFileSync(words[3], "edited");
    expect(lcomp(...words)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("a file of that name is in the way"),
    });
    expect(readFileSync(words[3], "utf8")).toBe("edited");
  });
});

test.skipIf(lacks("shared")).each([
  ["strongarm/netlist.cdl", "X1 X2"],
  ["ota5t_buffer/netlist.spice", "XM1 XM2"],
  ["opamp_miller/netlist.spc", "XM2 XM4"],
])("finds the input pair of %s", (path, pair) => {
  const pairs = groupsOf(readFileSync(`${SHARED}/designs/analog/${path}`, "utf8")).filter((group) =>
    group.startsWith("differential"),
  );
  expect(pairs).toEqual([`differential pair: ${pair}`]);
});
