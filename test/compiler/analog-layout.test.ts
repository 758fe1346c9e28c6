import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { LATCH, OTA, ratioed } from "../support/circuits.js";
import { centroidOf, flatGds, gatesOfPort } from "../support/gds.js";
import { buildCircuit, defSection, errorsOf, TOY } from "../support/project.js";

const messages = ({ report }, severity) =>
  report.diagnostics.filter((each) => each.severity === severity).map(({ message }) => message);

/** A component's box in micrometres, from the written DEF and the LEF of its cells. */
function boxOf({ text }, name) {
  const [, master, x, y, orientation] = /^\S+ (\S+) .*PLACED \( (\d+) (\d+) \) (\w+)/.exec(
    defSection(text("def"), "COMPONENTS").get(name),
  );
  const size = new RegExp(`MACRO ${master}\\n[^]*?SIZE (\\S+) BY (\\S+)`)
    .exec(text("cells.lef"))
    .slice(1)
    .map((value) => Math.round(1000 * value));
  const [width, height] = /[EW]/.test(orientation) ? size.reverse() : size;
  return { x0: Number(x), y0: Number(y), x1: Number(x) + width, y1: Number(y) + height };
}

describe("groups", () => {
  test.each([
    [[2, 2], ""],
    [[4, 4], ", rows: 2"],
    [[6, 6], ", rows: 1"],
    [[2, 6], ""],
    [[2, 6], ", rows: 2"],
    [[4, 12], ", rows: 1, dummies: 2"],
    [[1, 2, 4], ""],
    [[2, 4, 8], ", rows: 2"],
    [[3, 6, 12], ", rows: 3"],
  ])("%j%s has its gates' centroids together in the GDS", async (counts, keys) => {
    const built = await buildCircuit(ratioed(counts), `groups: [{ devices: ["M*"]${keys} }]`);
    const gds = flatGds(built.path("gds"));
    const centroids = counts.map((_, index) => centroidOf(gatesOfPort(gds, `g${index}`)));
    expect(centroids.map(({ area }) => area)).toEqual(counts.map((count) => count * 1000 * 500));
    for (const { x, y } of centroids) expect(Math.hypot(x - centroids[0].x, y - centroids[0].y)).toBeLessThanOrEqual(5);
    expect(built.report).toMatchObject({ status: "clean", groups: [{ centroidOffset: 0, crossings: 0 }] });
  });

  test("wide single fingers are halved to get one", async () => {
    const built = await buildCircuit(ratioed([1, 3], { width: 4, length: 0.5 }), 'groups: [{ devices: ["M*"] }]');
    expect(built.report.groups[0].centroidOffset).toBe(0);
    expect(built.report.divided).toEqual(
      [0, 1].map((index) => ({ device: `M${index}`, pieces: 2 + 4 * index, width: 2, length: 0.5 })),
    );
  });

  test("where there is none, the warning gives the offset that the GDS has", async () => {
    const built = await buildCircuit(ratioed([1, 3]), 'groups: [{ name: odd, devices: ["M*"], rows: 1 }]');
    const [a, b] = ["g0", "g1"].map((port) => centroidOf(gatesOfPort(flatGds(built.path("gds")), port)));
    const offset = Math.round(Math.hypot(a.x - b.x, a.y - b.y)) / 1000;
    expect(offset).toBeGreaterThan(0.1);
    expect(messages(built, "warning")).toEqual([
      `group "odd" has no exact common centroid; its centroids are ${offset} um apart`,
    ]);
  });

  test.each([
    ["pattern: interdigitated, rows: 1", "0101"],
    ['pattern: ["M0 M0 M1 M1"]', "0011"],
    ['pattern: "M0 - M1 M1 M0"', "0110"],
  ])("%s orders the gates so", async (keys, order) => {
    const built = await buildCircuit(
      ratioed([2, 2]),
      `groups: [{ name: g, devices: [M0, M1], ${keys} }]\nplace: [{ instance: g, at: [3, 3] }]`,
    );
    const gates = [0, 1].flatMap((index) =>
      gatesOfPort(flatGds(built.path("gds")), `g${index}`).map(({ x0 }) => ({ index, x0 })),
    );
    expect(
      gates
        .sort((a, b) => a.x0 - b.x0)
        .map(({ index }) => index)
        .join(""),
    ).toBe(order);
  });

  test("dummies stand at both ends of each row, and in the CDL", async () => {
    const built = await buildCircuit(ratioed([4, 4]), 'groups: [{ devices: ["M*"], rows: 2, dummies: 2 }]');
    const fingers = [...built.text("cdl").matchAll(/dummy\S* \S+ vss \S+ vss .* nf=(\d+)/g)].map((match) =>
      Number(match[1]),
    );
    expect(fingers.reduce((a, b) => a + b)).toBe(8);
    expect(gatesOfPort(flatGds(built.path("gds")), "vss")).toHaveLength(8);
  });

  test("the schematic's own dummies take those places", async () => {
    const spice = ratioed([4, 4]).replace(".ends", "MD s vss s vss nfet_01v8 w=2 l=0.15 nf=2\n.ends");
    const { text } = await buildCircuit(spice, "groups: [{ name: g, devices: [M0, M1] }]");
    expect([...defSection(text("def"), "COMPONENTS").keys()]).toEqual(["g", "ring_0"]);
    expect(text("cdl")).not.toContain("dummy");
  });

  test("one PNP stands amid eight", async () => {
    const { report } = await buildCircuit(
      ".subckt top a b vss\nXQ1 vss vss a pnp_05v5_W0p68L0p68\nXQ2 vss vss b pnp_05v5_W0p68L0p68 m=8\n.ends",
    );
    expect(report.groups[0].pattern).toEqual(["XQ2 XQ2 XQ2", "XQ2 XQ1 XQ2", "XQ2 XQ2 XQ2"]);
  });

  test("guardRing gives a group a ring of its own", async () => {
    const rings = async (yaml) =>
      [...defSection((await buildCircuit(OTA, yaml)).text("def"), "COMPONENTS").keys()].filter((name) =>
        /^ring/.test(name),
      );
    expect(await rings(undefined)).toHaveLength(2);
    expect(await rings("groups: [{ devices: [M1, M2], guardRing: true }]")).toHaveLength(3);
  });
});

describe("placement", () => {
  test("symmetric nets have mirrored wires and pins", async () => {
    const built = await buildCircuit(LATCH);
    const { x0, x1 } = boxOf(built, "pair_0");
    const nets = defSection(built.text("def"), "NETS");
    const vias = (net) =>
      [...nets.get(net).matchAll(/\( (\d+) (\d+) \) (via\S+)/g)].map(([, x, y, via]) => [Number(x), `${y} ${via}`]);
    expect(vias("outp").length).toBeGreaterThan(0);
    expect(
      vias("outp")
        .map(([x, rest]) => `${x0 + x1 - x} ${rest}`)
        .sort(),
    ).toEqual(
      vias("outn")
        .map((via) => via.join(" "))
        .sort(),
    );
    expect(
      built.report.symmetricNets.map(({ lengthDifference, viaDifference }) => lengthDifference + viaDifference),
    ).toEqual([0, 0]);
  });

  test("a horizontal axis mirrors top to bottom", async () => {
    const built = await buildCircuit(
      LATCH,
      "recognize: false\nsymmetry: [{ axis: horizontal, pairs: [[M5, M6], [M1, M2]], self: [M0], nets: [[inp, inn]] }]",
    );
    const [tail, low, high] = ["M0", "M1", "M2"].map((name) => boxOf(built, name));
    expect([low.x0, low.y0 + high.y1, built.report.status]).toEqual([high.x0, tail.y0 + tail.y1, "clean"]);
  });

  test("order, alignment and fixed places hold", async () => {
    const yaml =
      "place:\n- { order: [M3, M6, M4], direction: left }\n- { align: [M3, M4], edge: top }\n- { instance: M5, at: [2.5, 14], orientation: MX }";
    const built = await buildCircuit(OTA, yaml);
    const [m3, m4, m5, m6] = ["M3", "M4", "M5", "M6"].map((name) => boxOf(built, name));
    expect([m6.x1 <= m3.x0, m4.x1 <= m6.x0, m3.y1, m5.x0, m5.y0]).toEqual([true, true, m4.y1, 2500, 14000]);
    expect(defSection(built.text("def"), "COMPONENTS").get("M5")).toMatch(/ FS ;$/);
    expect(built.report.status).toBe("clean");
  });

  test("the die takes the aspect or the size that is asked for", async () => {
    const { width, height } = (await buildCircuit(OTA, "floorplan: { aspect: 0.5 }")).report.area;
    expect(height / width).toBeCloseTo(0.5, 2);
    expect((await buildCircuit(OTA, "floorplan: { width: 40, height: 18 }")).report).toMatchObject({
      status: "clean",
      area: { width: 40, height: 18 },
    });
    expect(await errorsOf(() => buildCircuit(OTA, "floorplan: { width: 8, height: 8 }"))).toEqual([
      expect.stringMatching(/^1:12 the devices do not fit the die; the best .* takes/),
    ]);
  });

  test("a bulk that is not the substrate gets a deep well", async () => {
    const spice =
      ".subckt top in out vdd vss\nM1 vdd in out out nfet_01v8 w=2 l=1\nM2 out vdd vss vss nfet_01v8 w=1 l=1\n.ends";
    const built = await buildCircuit(spice);
    const gds = flatGds(built.path("gds"));
    const [[well], [gate]] = [gds.on("64/18"), gatesOfPort(gds, "in")];
    expect([well.x0 < gate.x0, gate.x1 < well.x1, well.y0 < gate.y0, gate.y1 < well.y1]).toEqual([
      true,
      true,
      true,
      true,
    ]);
    expect(messages(built, "note")).toEqual(["devices with their bulk on out stand in deep wells, tied to vdd"]);
  });

  test("library cells stand among devices, and alone they make a digital block", async () => {
    const cells = ".subckt top a y vdd vss\nX1 vss vdd m a INV\nX2 vss vdd y a m NAND\n";
    const mixed = await buildCircuit(`${cells}M1 y m vss vss nfet_01v8 w=1 l=1\n.ends`, undefined, { library: [TOY] });
    expect(mixed.report).toMatchObject({ status: "clean", devices: { count: 1 }, cells: { logic: 2 } });
    const digital = await buildCircuit(`${cells}.ends`, undefined, { library: [TOY] });
    expect([digital.report.status, digital.report.devices, digital.text("v")]).toEqual([
      "clean",
      undefined,
      expect.stringContaining("NAND X2"),
    ]);
  });

  test("two builds give the same bytes", async () => {
    const [first, second] = [await buildCircuit(OTA), await buildCircuit(OTA)];
    for (const extension of ["gds", "def", "lef", "cdl"])
      expect(readFileSync(first.path(extension)).equals(readFileSync(second.path(extension)))).toBe(true);
  });
});

describe("routing", () => {
  test("supplies are wide and have via arrays; pins, widths and shields are as asked", async () => {
    const yaml =
      "floorplan: { margin: 8 }\npins: [{ names: [inp, vdd], side: left }]\nnets: [{ names: [out], width: 0.6 }, { names: [bias], shield: VSS }]";
    const { report, text } = await buildCircuit(OTA, yaml);
    const [pins, supplies] = ["PINS", "SPECIALNETS"].map((section) => defSection(text("def"), section));
    const heightOf = (name) => Number(/\( (\d+) (\d+) \) N/.exec(pins.get(name))[2]);
    expect(heightOf("inp")).toBeLessThan(heightOf("vdd"));
    expect(supplies.get("vdd")).toMatch(/met\d 800 /);
    expect(supplies.get("vdd")).toMatch(/via\S*_\dx\d/);
    expect(defSection(text("def"), "NETS").get("out")).toContain("NONDEFAULTRULE");
    expect(report).toMatchObject({ status: "clean", shields: [{ net: "bias", shield: "vss" }] });
    expect(report.shields[0].cover).toBeGreaterThan(0.6);
  });
});

test("a gate on a large plate gets a dummy for a diode", async () => {
  const spice =
    ".subckt top in out vss\nM1 out gate vss vss nfet_01v8 w=0.42 l=0.15\nXC1 gate in cap_mim_m3_1 w=25 l=25\n.ends";
  const built = await buildCircuit(spice);
  expect([built.report.status, messages(built, "warning")]).toEqual([
    "clean",
    [expect.stringMatching(/^net gate has too much metal/)],
  ]);
  expect(built.text("cdl")).toMatch(/^Xantenna_0 gate vss vss vss /m);
});

test("varactors on different wells cannot be one array", async () => {
  const spice = ".subckt top a b c vss\nX1 a b vss cap_var_lvt w=1 l=1\nX2 a c vss cap_var_lvt w=1 l=1\n.ends";
  expect((await errorsOf(() => buildCircuit(spice, "groups: [{ devices: [X1, X2] }]")))[0]).toContain(
    "differ in well net: b and c",
  );
});

describe("constraints that cannot hold", () => {
  test.each([
    [
      "place:\n- { order: [M3, M4] }\n- { align: [M1, M2] }\n- { order: [M4, M5] }\n- { order: [M5, M3] }",
      "5:3 these constraints contradict each other (lines 2, 4 and 5)",
    ],
    [
      "symmetry:\n- { pairs: [[M3, M4]] }\nplace:\n- { order: [M3, M4], direction: up }",
      "4:3 these constraints contradict each other (lines 2 and 4)",
    ],
    [
      "place:\n- { align: [M3, M5], edge: left }\n- { align: [M3, M5], edge: top }",
      "3:3 these constraints contradict each other: M3 and M5 would overlap (lines 2 and 3)",
    ],
    [
      "floorplan: { width: 30 }\nplace:\n- { instance: M3, at: [29, 5] }",
      "3:3 these constraints contradict each other (lines 1 and 3)",
    ],
    ["symmetry:\n- { self: [M3] }\n- { pairs: [[M3, M4]] }", "3:14 M3 can have only one mirror image (lines 2 and 3)"],
    [
      "symmetry: [{ pairs: [[M1, M3]] }]",
      "1:27 M1 and M3 cannot mirror each other, since they are not drawn alike (they need the same model, size and fingers)",
    ],
    [
      "groups: [{ name: pair, devices: [M1, M22] }]",
      '1:38 group "pair" names M22, which ota does not have (did you mean M2?)',
    ],
    [
      "groups: [{ name: g, devices: [M1, M5] }]",
      '1:30 group "g" cannot be one array: M1 and M5 differ in length: 0.5 um and 1 um',
    ],
    [
      'groups: [{ name: g, devices: [M5, M6], pattern: ["M5 M6"] }]',
      '1:50 the pattern of group "g" names its devices 1 : 1 times, but their sizes are 2 : 6',
    ],
    [
      "groups: [{ name: g, devices: [M1, M2], pattern: common-centriod }]",
      '1:49 the pattern of group "g" names common-centriod, which is not in the group (did you mean common-centroid?)',
    ],
  ])("%j", async (yaml, message) => expect(await errorsOf(() => buildCircuit(OTA, yaml))).toEqual([message]));

  test("a recognised symmetry gives way to them", async () => {
    const built = await buildCircuit(LATCH, "place: [{ order: [M5, M6], direction: up }]");
    expect([built.report.status, boxOf(built, "M5").y1 <= boxOf(built, "M6").y0]).toEqual(["clean", true]);
  });
});
