// Libraries that lcomp has never seen, and ones that are installed.
import { cpSync } from "node:fs";
import { afterEach, expect, test, vi } from "vitest";
import { seededRandom } from "../../model/numbers.js";
import { buildCase, defSection, folderWith, TOY } from "../support/project.js";
import { randomNetlist } from "../support/toy-library.js";

afterEach(() => vi.unstubAllEnvs());

const metal = (name, direction, rules) =>
  `LAYER ${name} TYPE ROUTING ; DIRECTION ${direction} ; PITCH 0.4 ; WIDTH 0.2 ; ${rules}
   SPACINGTABLE TWOWIDTHS WIDTH 0 0.2 0.3 WIDTH 0.6 0.3 0.4 ; END ${name}`;
const cut = (name) => `LAYER ${name} TYPE CUT ; SPACING 0.2 ; END ${name}`;
const viaRule = (
  level,
) => `VIARULE r${level} GENERATE LAYER A${level} ; ENCLOSURE 0 0 ; LAYER A${level + 1} ; ENCLOSURE 0 0 ;
  LAYER C${level} ; RECT -0.1 -0.1 0.1 0.1 ; SPACING 0.4 BY 0.4 ; END r${level}`;
const cell = (name, pins) => {
  const width = (0.8 * pins.length).toFixed(1);
  const ports = pins.map(
    (pin, index) => `PIN ${pin} DIRECTION ${pin === "Y" ? "OUTPUT" : "INPUT"} ;
      PORT LAYER A1 ; RECT ${(0.8 * index + 0.1).toFixed(1)} 0.9 ${(0.8 * index + 0.5).toFixed(1)} 3.1 ; END END ${pin}`,
  );
  return `MACRO ${name} CLASS CORE ; SIZE ${width} BY 4 ; SYMMETRY X Y ; SITE s ; ${ports.join("\n")}
    PIN VDD USE POWER ; PORT LAYER A1 ; RECT 0 3.8 ${width} 4.2 ; END END VDD
    PIN VSS USE GROUND ; PORT LAYER A1 ; RECT 0 -0.2 ${width} 0.2 ; END END VSS END ${name}`;
};
const lefWith = (rules) =>
  [
    "UNITS DATABASE MICRONS 1000 ; END UNITS",
    ...[metal("A1", "HORIZONTAL", ""), cut("C1"), metal("A2", "VERTICAL", rules), cut("C2")],
    ...[metal("A3", "HORIZONTAL", rules), cut("C3"), metal("A4", "VERTICAL", "")],
    ...[1, 2, 3].map(viaRule),
    "SITE s CLASS CORE ; SIZE 0.4 BY 4 ; END s",
    ...[cell("INV", ["A", "Y"]), cell("NAND", ["A", "B", "Y"])],
  ].join("\n");

/** The least gap between the ends of two nets' wires or pads on one track of A2, read from the DEF. */
function leastEndGap(def) {
  const pieces = [...defSection(def, "NETS")].flatMap(([net, text]) =>
    [...text.matchAll(/A2 \( (\d+) (\d+) \) (?:\( \* (\d+) \)|C2)|A1 \( (\d+) (\d+) \) C1/g)].map((match) => {
      const [x, y, end = y] = match.slice(1).filter(Boolean).map(Number);
      return { net, x, low: Math.min(y, end) - 100, high: Math.max(y, end) + 100 };
    }),
  );
  const gaps = pieces.flatMap((a) =>
    pieces.filter((b) => b.net !== a.net && b.x === a.x && b.low > a.low).map((b) => b.low - a.high),
  );
  return gaps.reduce((least, gap) => Math.min(least, gap));
}

test("an unknown library routes from its LEF alone, with generated vias, and keeps its end-of-line rule", async () => {
  const gaps = [];
  for (const rules of ["", "SPACING 0.3 ENDOFLINE 0.25 WITHIN 0.05 ;"]) {
    const { report, text } = await buildCase(
      { "top.v": randomNetlist(150, seededRandom(4)) },
      { library: [folderWith({ "all.lef": lefWith(rules) })] },
    );
    expect([report.status, report.violations]).toEqual(["clean", []]);
    gaps.push(leastEndGap(text("def")));
  }
  expect([gaps[0], gaps[1] >= 300]).toEqual([200, true]);
});

test("a library is found under $PDK_ROOT, by its name or by the cells that the netlist uses", async () => {
  const root = folderWith();
  cpSync(TOY, `${root}/variant/libs.ref/toys/lef`, { recursive: true });
  vi.stubEnv("PDK_ROOT", root);
  const files = { "top.v": "module top (input a, output y); INV g (.A(a), .Y(y)); endmodule" };
  const tech = folderWith({ "tech.yaml": "formatVersion: 1\nname: mine\nextends: sky130\nlibraries: { toys: INV }" });
  for (const options of [{ library: ["toys"] }, { library: [], tech }]) {
    const { text } = await buildCase(files, { ...options, stopAfter: "floorplan" });
    expect(defSection(text("def"), "COMPONENTS").get("g")).toContain("INV");
  }
});
