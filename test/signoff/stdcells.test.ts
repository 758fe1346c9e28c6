// The generated cells, as `lcomp stdcells` writes them, judged by outside tools.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { loadLibrary } from "../../compiler/library.js";
import { Diagnostics } from "../../model/diagnostics.js";
import { seededRandom } from "../../model/numbers.js";
import { readCellFolder, writeBetweenTaps, writeEveryPair } from "../support/cell-rows.js";
import { lacks, lacksSignoff, lcomp, PASSES, run, SKY130_HD, signoff } from "../support/outside.js";
import { folderWith } from "../support/project.js";
import { extractedTransistors, SwitchLevel } from "../support/switch-level.js";

const folder = folderWith();
lcomp("stdcells", "--out", folder);
const kit = readCellFolder(folder);
const pinsOf = (master, direction) =>
  master.pins.filter((pin) => pin.use === "signal" && pin.direction === direction).map(({ name }) => name);
const logic = kit.masters.filter((master) => pinsOf(master, "output").length > 0);

/** What a cell's name promises. `held` is the stored bit, and `before` the inputs one change earlier. */
function promised(name, now, before, held) {
  const kind = name.split("_")[1];
  const values = Object.values(now);
  const ones = values.filter(Boolean).length;
  const groups = [..."ABC"].map((letter) => Object.keys(now).filter((pin) => pin[0] === letter)).filter((g) => g[0]);
  const sumOfProducts = groups.some((pins) => pins.every((pin) => now[pin]));
  const productOfSums = groups.every((pins) => pins.some((pin) => now[pin]));
  const clocked = now.CLK && !before.CLK ? before.D : held;
  const rules = [
    [/^(clk)?buf|^or/, { X: +(ones > 0) }],
    [/^inv|^nor/, { Y: +(ones === 0) }],
    [/^and/, { X: +(ones === values.length) }],
    [/^nand/, { Y: +(ones < values.length) }],
    [/^a\d+o$/, { X: +sumOfProducts }],
    [/^a\d+oi$/, { Y: +!sumOfProducts }],
    [/^o\d+a$/, { X: +productOfSums }],
    [/^o\d+ai$/, { Y: +!productOfSums }],
    [/^xor/, { X: ones % 2 }],
    [/^xnor/, { Y: 1 - (ones % 2) }],
    [/^[hf]a$/, { COUT: ones >> 1, SUM: ones % 2 }],
    [/^mux/, { X: now.S ? now.A1 : now.A0 }],
    [/^ebufn/, { Z: now.TE_B ? "z" : now.A }],
    [/^tiehi/, { HI: 1 }],
    [/^tielo/, { LO: 0 }],
    [/^dlx/, { Q: now.GATE ? now.D : held }],
    [/^df/, { Q: now.RESET_B === 0 ? 0 : now.SET_B === 0 ? 1 : clocked }],
  ];
  return rules.find(([pattern]) => pattern.test(kind))[1];
}

/** A walk that changes one input at a time, with the outputs wanted at each step once they are known. */
function walk(master, steps, random) {
  const inputs = pinsOf(master, "input");
  let [now, held] = [Object.fromEntries(inputs.map((pin) => [pin, +(random() < 0.5)])), undefined];
  return Array.from({ length: steps }, (_, step) => {
    const [before, pin] = [now, inputs[Math.floor(random() * inputs.length)]];
    if (step > 0 && pin) now = { ...now, [pin]: 1 - now[pin] };
    const outputs = promised(master.name, now, before, held);
    held = outputs.Q;
    return { inputs: now, outputs: Object.entries(outputs).filter(([, level]) => level !== undefined) };
  });
}

describe.skipIf(lacksSignoff())("between taps", () => {
  let [verdict, extracted] = ["", new Map()];
  beforeAll(() => {
    const work = folderWith();
    const gds = writeBetweenTaps(folderWith(), kit);
    vi.stubEnv("TMPDIR", work);
    verdict = signoff(gds, gds.replace(/gds$/, "cdl"));
    vi.unstubAllEnvs();
    const own = readdirSync(work).find((name) => name.startsWith("signoff-"));
    extracted = extractedTransistors(readFileSync(join(work, own, "extracted.spice"), "utf8"));
  });

  test("every cell signs off against its own transistors", () => expect(verdict).toMatch(PASSES));

  test.each(logic)("the transistors extracted from $name do what its name says, from any charge", (master) => {
    const random = seededRandom(1);
    const seen = new Set();
    for (let start = 0; start < 20; start++) {
      const cell = new SwitchLevel(extracted.get(master.name), () => (start < 2 ? start : +(random() < 0.5)));
      for (const { inputs, outputs } of walk(master, 60, random)) {
        cell.apply(inputs);
        expect([inputs, outputs.map(([pin]) => [pin, cell.read(pin)])]).toEqual([inputs, outputs]);
        if (outputs.length > 0) seen.add(JSON.stringify(inputs));
      }
    }
    expect(seen.size).toBe(2 ** pinsOf(master, "input").length);
  });
});

describe.skipIf(lacksSignoff())("abutment", () => {
  const isClean = (masters) =>
    expect(signoff(writeEveryPair(folderWith(), kit, masters).gds, undefined, "--only", "drc", "tapeout")).toMatch(
      /: passes drc(, tapeout)?$/,
    );
  test("a sample of the cells may abut in any way", () =>
    isClean(kit.masters.filter(({ name }) => /(tap|diode|fill|nand2|and3|mux2|dfrtp|tiehi)_1|decap_4/.test(name))));
  test.skipIf(!process.env.SKY130_KLAYOUT_DECK)("all the cells may", () => isClean(kit.masters), 1_800_000);
});

test.skipIf(lacks("iverilog", "yosys"))("the Verilog models and the Liberty functions do the same", () => {
  const random = seededRandom(2);
  const benches = logic.map((master) => {
    const [inputs, outputs] = ["input", "output"].map((direction) => pinsOf(master, direction));
    const steps = walk(master, 300, random).map((step, index) => {
      const checks = step.outputs
        .filter(([, level]) => level !== "z" && index > 20)
        .map(([pin, level]) => `if (${pin} !== ${level}) $display("${master.name}");`);
      return `${inputs.map((pin) => `${pin} = ${step.inputs[pin]};`).join(" ")} #1 ${checks.join(" ")}`;
    });
    return `module bench_${master.name}; ${inputs.map((pin) => `reg ${pin};`).join(" ")} wire ${outputs};
      ${master.name} cell_ (${[...inputs, ...outputs].map((pin) => `.${pin}(${pin})`)});
      initial begin ${steps.join("\n")} $display("done"); end endmodule\n`;
  });
  const work = folderWith({ "bench.v": benches.join("") });
  const fromLiberty = join(work, "liberty.v");
  run("yosys", "-q", "-p", `read_liberty ${folder}/lc_sky130.lib; write_verilog ${fromLiberty}`);
  for (const models of [`${folder}/lc_sky130.v`, fromLiberty]) {
    expect(run("iverilog", "-o", `${work}/bench`, `${work}/bench.v`, models).stderr).toBe("");
    expect(run("vvp", `${work}/bench`).stdout).toBe("done\n".repeat(logic.length));
  }
});

test.skipIf(lacks("shared"))("the cells are at most 1.4 times as large as the foundry's, on the mean", () => {
  const { masters } = loadLibrary([{ value: SKY130_HD }], undefined, new Diagnostics()).library;
  const logs = logic.flatMap(({ name, width, height }) => {
    const theirs = masters.get(name.replace("lc_", "sky130_fd_sc_hd__"));
    return theirs ? Math.log((width * height) / (theirs.width * theirs.height)) : [];
  });
  expect(logs.length).toBeGreaterThan(60);
  expect(Math.exp(logs.reduce((a, b) => a + b) / logs.length)).toBeLessThanOrEqual(1.4);
});

test("the Liberty file says that its delays are estimates", () => {
  expect(kit.view("lib")).toMatch(/comment : "The delays are estimates/);
});
