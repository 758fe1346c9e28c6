// Round trips, and files that are damaged or cut short.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { build } from "../../compiler/index.js";
import { readDef } from "../../formats/def-reader.js";
import { writeGds } from "../../formats/gds-writer.js";
import { readMasks } from "../../formats/layout-reader.js";
import { readLef } from "../../formats/lef-reader.js";
import { readLiberty } from "../../formats/liberty-models.js";
import { readLock, writeLock } from "../../formats/lock-file.js";
import { writeOasis } from "../../formats/oasis-writer.js";
import { Diagnostics } from "../../model/diagnostics.js";
import { UPRIGHT } from "../../model/layout.js";
import { seededRandom } from "../../model/numbers.js";
import { OTA } from "../support/circuits.js";
import { ROOT } from "../support/outside.js";
import {
  buildCase,
  connections,
  errorsOf,
  folderWith,
  mapCase,
  readCircuitCase,
  TOY,
  toy,
} from "../support/project.js";
import { randomNetlist } from "../support/toy-library.js";

const emptyKit = () => ({
  technology: structuredClone(toy.technology),
  library: { sites: new Map(), masters: new Map() },
});
const built = await buildCase({ "top.v": randomNetlist(12, seededRandom(5)) }, { format: ["oas"] });

describe("a round trip", () => {
  const at = fc.integer({ min: -1e9, max: 1e9 }).map((value) => value >> 1);
  const points = (minLength, maxLength) =>
    fc.uniqueArray(fc.tuple(at, at), { minLength, maxLength, selector: ([x]) => x }).map((list) => list.flat());
  const drawn = { layer: fc.nat(255), datatype: fc.nat(255) };
  const element = fc.oneof(
    fc.record({ kind: fc.constant("polygon"), ...drawn, xy: points(5, 9) }),
    fc.record({
      kind: fc.constant("path"),
      ...drawn,
      xy: points(2, 5),
      width: fc.nat(500).map((half) => 2 * half + 20),
      ends: fc.constant(4),
      extensions: fc.constant([3, 7]),
    }),
    fc.record({
      kind: fc.constant("reference"),
      cell: fc.constant("leaf"),
      xy: points(1, 1),
      mirrored: fc.boolean(),
      angle: fc.constantFrom(0, 90, 180, 270, 45),
      magnification: fc.constantFrom(1, 2.5),
    }),
    fc
      .record({ kind: fc.constant("label"), ...drawn, xy: points(1, 1), text: fc.string({ minLength: 1 }) })
      .map((label) => ({ ...label, presentation: 0, ...UPRIGHT })),
  );

  test.each([
    ["GDS", (cells) => writeGds("l", cells, 1000)],
    ["OASIS", (cells) => writeOasis({ cells, unitsPerMicron: 1000 })],
  ])("keeps every element of %s", (_, write) => {
    const property = fc.property(fc.array(element), (elements) => {
      const cells = [
        { name: "leaf", elements: [] },
        { name: "top", elements },
      ];
      const read = readMasks(Buffer.concat([...write(cells)]), "x", 1000, new Diagnostics());
      expect(read.at(-1).elements).toHaveLength(elements.length);
      expect(read.at(-1).elements).toEqual(expect.arrayContaining(elements.map((own) => ({ ...own }))));
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });

  test("keeps the Verilog, the DEF, the LEF and the lock of a build", async () => {
    const [before, after] = [readFileSync(join(built.folder, "top.v"), "utf8"), built.text("v")].map((text) =>
      connections(mapCase({ "top.v": text }).design).sort(),
    );
    expect(after).toEqual(before);
    const again = await buildCase({ "top.def": built.text("def") }, { keepPlacement: true });
    const [first, second] = [built, again].map(({ text }) => {
      const { die, pins, components } = readDef({ path: "x", text: text("def") }, toy.technology, new Diagnostics());
      const gates = components.filter(({ name }) => /^g\d/.test(name));
      return [die, ...[...pins, ...gates].map(({ at: _, ...rest }) => rest)];
    });
    expect(second).toEqual(first);
    const { technology, library } = emptyKit();
    readLef({ path: "x", text: built.text("lef") }, technology, library, new Diagnostics());
    expect(library.masters.get("top")).toMatchObject({ width: first[0].x1, height: first[0].y1 });
    expect(writeLock(readLock({ path: "x", text: built.text("lock") }, new Diagnostics()))).toBe(built.text("lock"));
  });

  test("keeps the devices of a SPICE netlist", async () => {
    const { text } = await buildCase({ "top.spice": OTA }, { library: [] });
    const [before, after] = [OTA, text("spice")].map((spice) =>
      readCircuitCase(spice)
        .devices.filter(({ name }) => !/dummy/i.test(name))
        .map(({ model, nets, count, width, length }) => `${model.model} ${nets} ${count * width} ${length}`)
        .sort(),
    );
    expect(after).toEqual(before);
  });
});

describe("a damaged or truncated file gives a result or a diagnostic", () => {
  const asText = (read) => (bytes) => read({ path: "x", text: bytes.toString() }, new Diagnostics());
  const masks = (bytes) => readMasks(bytes, "x", 1000, new Diagnostics());
  const own = (extension) => () => readFileSync(built.path(extension));
  const example = (name) => () => readFileSync(`${ROOT}/examples/${name}`);
  const mapped = (name, options) => (bytes) => {
    const out = folderWith({ "in.spice": OTA, "in.v": built.text("v") });
    writeFileSync(join(out, name), bytes);
    return build({ out, stopAfter: "map", ...options(out) });
  };
  const ofGates = (out) => ({ netlists: [`${out}/in.v`], library: [TOY] });
  const lef = (source, diagnostics) => {
    const { technology, library } = emptyKit();
    readLef(source, technology, library, diagnostics);
    diagnostics.stopOnErrors();
  };

  test.each([
    ["GDS", 400, own("gds"), masks],
    ["OASIS", 400, own("oas"), masks],
    ["DEF", 400, own("def"), asText((source, diagnostics) => readDef(source, toy.technology, diagnostics, true))],
    ["LEF", 200, () => readFileSync(`${TOY}/toy.lef`), asText(lef)],
    [
      "Liberty",
      200,
      () => readFileSync(`${TOY}/toy.lib`),
      asText((source, diagnostics) => readLiberty(source, structuredClone(toy.library), diagnostics)),
    ],
    ["lock", 200, own("lock"), asText(readLock)],
    ["Verilog", 100, own("v"), mapped("in.v", ofGates)],
    ["SPICE", 100, example("ota.spice"), mapped("in.spice", (out) => ({ netlists: [`${out}/in.spice`] }))],
    [
      "YAML",
      40,
      example("ota.yaml"),
      mapped("in.yaml", (out) => ({ netlists: [`${ROOT}/examples/ota.spice`], constraints: `${out}/in.yaml` })),
    ],
  ])("%s", async (_, runs, sample, read) => {
    const random = seededRandom(1);
    const whole = sample();
    const somewhere = () => Math.floor(random() * whole.length);
    expect(await errorsOf(() => read(whole))).toEqual([]);
    let refused = 0;
    for (let run = 0; run < runs; run++) {
      const [bytes, at] = [Buffer.from(whole), somewhere()];
      for (let change = 0; change < 3; change++)
        bytes[somewhere()] = random() < 0.5 ? whole[somewhere()] : 256 * random();
      const cuts = [whole.subarray(0, at), bytes, Buffer.concat([whole.subarray(0, at), whole.subarray(at + 9)])];
      // Anything but an InputError is thrown on.
      if ((await errorsOf(() => read(cuts[run % 3]))).length > 0) refused++;
    }
    expect(refused).toBeGreaterThan(runs / 5);
  });
});
