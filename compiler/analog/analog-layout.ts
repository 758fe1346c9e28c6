/** Draws, places and routes a circuit, and tries again with more room between its blocks for as long as that can help. */
import type { DefFile } from "../../formats/def-reader.js";
import type { Design } from "../../model/design.js";
import type { Violation } from "../../model/findings.js";
import { loadSolver, type Solver } from "../../model/linear-programme.js";
import { placePorts } from "../../placer/analog/ports.js";
import { Router } from "../../router/route.js";
import { addShields } from "../../router/shields.js";
import { checkLayout } from "../../verify/check-layout.js";
import { applyPins } from "../def-floorplan.js";
import { addBlockages } from "../floorplanning.js";
import type { Layout } from "../place-and-route.js";
import type { StageClock } from "../stage-clock.js";
import { withAntennaDummies } from "./antenna-dummies.js";
import { assemble } from "./assembly.js";
import { BlockPlacer, type Room } from "./block-placement.js";
import type { Prepared } from "./preparation.js";

export interface AnalogOptions {
  seed: number;
  /** Gives the die, pins and blockages. */
  def?: DefFile;
  routes: boolean;
  clock: StageClock;
}

/** In track pitches. */
const ROOMS: Room[] = [
  { channel: 1, margin: 1, cellPadding: 0 },
  { channel: 2.5, margin: 3, cellPadding: 1 },
  { channel: 4.5, margin: 5, cellPadding: 2 },
  { channel: 8, margin: 9, cellPadding: 3 },
  { channel: 14, margin: 16, cellPadding: 4 },
];

const MOST_ANTENNA_ROUNDS = 4;

export async function layOutCircuit(prepared: Prepared, options: AnalogOptions): Promise<Layout> {
  const solver = await loadSolver();
  let circuit = prepared;
  for (let round = 1; ; round++) {
    const layout = await layOutAsItIs(circuit, solver, options);
    const mended = round < MOST_ANTENNA_ROUNDS ? withAntennaDummies(circuit, layout.violations) : undefined;
    if (!mended) return layout;
    options.clock.announce("some gates need antenna diodes");
    circuit = mended;
  }
}

async function layOutAsItIs(
  prepared: Prepared,
  solver: Solver,
  { seed, def, routes, clock }: AnalogOptions,
): Promise<Layout> {
  const { constraints, unplanned } = prepared;
  const { diagnostics } = constraints;
  const placer = new BlockPlacer(prepared, solver, def);
  let best: (Layout & { faults: number }) | undefined;
  for (const [index, room] of ROOMS.entries()) {
    clock.time("draw", () => placer.draw(room));
    const placed = await clock.timeAsync("place", () => placer.place(room, seed + index, best === undefined));
    // A die of a given size may hold the blocks closely packed, but not with more room.
    if (!placed) break;
    const design = assemble(unplanned, placed);
    addBlockages(design, constraints);
    if (def) {
      design.floorplan.routingBlockages.push(...def.routingBlockages);
      applyPins(def, design, diagnostics);
    }
    diagnostics.stopOnErrors();
    const last = index === ROOMS.length - 1;
    const misfit = placePorts(design);
    if (misfit && !best && (last || placer.hasFixedDie))
      diagnostics.fail("does-not-fit", `${misfit} do not fit on the die's edge`, {
        at: constraints.at("pins"),
        hint: "set a larger floorplan.margin, width or height",
      });
    if (misfit) continue;

    const { faults, first, violations, jumps } = routes
      ? clock.time("route", (progress) => route(design, !last, progress))
      : { faults: 0, first: undefined, violations: [], jumps: 0 };
    if (!best || faults < best.faults) best = { design, attempts: index + 1, antennaJumps: jumps, violations, faults };
    if (faults === 0) break;
    if (!last) clock.announce(`${first?.message ?? "the wires need more room"}; moving the blocks apart`);
  }
  return best as Layout;
}

function route(
  design: Design,
  impatient: boolean,
  progress: (detail: string) => void,
): { faults: number; first?: Violation; violations: Violation[]; jumps: number } {
  const { clashing, violations, jumps } = new Router(design, new Map()).routeInDetail({
    addDiode: () => undefined,
    impatient,
    progress,
  });
  if (clashing === 0) addShields(design);
  // More room does nothing for an antenna.
  const found = checkLayout(design);
  return { faults: clashing + found.length, first: found[0], violations, jumps };
}
