// Each check must fail on a layout that has its fault.
import { beforeAll, expect, test } from "vitest";
import { layOutCircuit } from "../../compiler/analog/analog-layout.js";
import { StageClock } from "../../compiler/stage-clock.js";
import type { Design } from "../../model/design.js";
import { checkLayout } from "../../verify/check-layout.js";
import { LATCH } from "../support/circuits.js";
import { readCircuitCase } from "../support/project.js";

let design: Design;
beforeAll(async () => {
  const yaml =
    "floorplan: { margin: 12 }\nplace: [{ order: [M0, M5], direction: up }]\nnets: [{ names: [clk], shield: vss }]";
  const prepared = readCircuitCase({ "top.spice": LATCH, "top.yaml": yaml }).prepared();
  ({ design } = await layOutCircuit(prepared, { seed: 1, routes: true, clock: new StageClock() }));
});

function faultsAfter(change) {
  const copy = structuredClone(design);
  const named = (name) => [...copy.instances, ...copy.nets].find((item) => item.name === name);
  change(named, copy);
  return checkLayout(copy).map(({ message }) => message.replace(/ at \(.*/, ""));
}

test("the layout as built is clean", () => expect(faultsAfter(() => {})).toEqual([]));

test.each([
  ["M0 is off its axis", (named) => Object.assign(named("M0"), { x: named("M0").x + 5 })],
  ["M5 and M6 are no mirror images", (named) => Object.assign(named("M6"), { y: named("M6").y + 5 })],
  ["M5 breaks its order", (named) => Object.assign(named("M0"), { y: named("M5").y })],
  ["M0 is outside the die", (named) => Object.assign(named("M0"), { y: -5 })],
  [
    "the symmetric nets outn and outp have different wires",
    (named) => named("outp").wiring.vias.push(named("outp").wiring.vias[0]),
  ],
  [
    'the centroids of group "pair_0" are 0.01 um apart',
    (named) =>
      Object.assign(named("pair_0").master.generated.bodies[0], {
        x0: named("pair_0").master.generated.bodies[0].x0 + 40,
        x1: named("pair_0").master.generated.bodies[0].x1 + 40,
      }),
  ],
  [
    "net clk has a shield along only 0% of its wires",
    (named) => Object.assign(named("vss").wiring, { wires: [], vias: [], patches: [] }),
  ],
])("%s", (message, change) => expect(faultsAfter(change)).toContain(message));

test("a short and an open inside a generated cell are found", () => {
  const pinOf = (named, net) =>
    named("pair_0").master.pins[named("pair_0").nets.findIndex((id) => design.nets[id].name === net)];
  expect(faultsAfter((named) => pinOf(named, "inp").shapes.push(pinOf(named, "inn").landings[0])).join()).toMatch(
    /net inp and net inn are shorted/,
  );
  const withoutCuts = (pin) =>
    Object.assign(pin, { shapes: pin.shapes.filter(({ layer }) => design.technology.layers[layer].kind !== "cut") });
  expect(faultsAfter((named) => withoutCuts(pinOf(named, "inp"))).join()).toMatch(/net inp is open/);
});
