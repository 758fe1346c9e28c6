import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { Diagnostics } from "../../model/diagnostics.js";
import { layerNamed } from "../../model/technology.js";
import { viaArray, viasUpFrom } from "../../model/vias.js";
import { readTechnology } from "../../tech/load.js";
import { ROOT } from "../support/outside.js";
import { errorsOf, toy } from "../support/project.js";

test("vias are made from the enclosure rules, long side along the tracks", () => {
  const [via] = viasUpFrom(toy.technology, layerNamed(toy.technology, "met1"));
  expect(via).toMatchObject({ below: { x1: 160, y1: 130 }, cuts: [{ x0: -75, x1: 75 }], above: { x1: 130, y1: 160 } });
  expect(viaArray(toy.technology, via, 1000, 0).cuts.map((cut) => cut.x0)).toEqual([-395, -75, 245]);
});

test("a routing layer without a pitch is named with its line", async () => {
  const text = readFileSync(`${ROOT}/tech/sky130/tech.yaml`, "utf8").replace("    pitch: 0.34\n", "");
  expect(await errorsOf(() => readTechnology([{ path: "t", text }], new Diagnostics()))).toEqual([
    expect.stringMatching(/^\d+:11 routing layer met1 needs the key "pitch"$/),
  ]);
});
