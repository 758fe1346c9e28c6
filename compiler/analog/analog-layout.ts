/** Draws, places and routes a circuit, and tries again with more room between its blocks for as long as that can help. */
import type { DefFile } from "../../formats/def-reader.js";
import { loadSolver, type Solver } from "../../model/linear-programme.js";
import type { Arrangement } from "../../model/lock.js";
import { drawStubs } from "../../model/macros.js";
import { placePorts } from "../../placer/analog/ports.js";
import { Router } from "../../router/route.js";
import { addShields } from "../../router/shields.js";
import { checkLayout } from "../../verify/check-layout.js";
import { applyPins } from "../def-floorplan.js";
import { addBlockages } from "../floorplanning.js";
import { isolateMacros } from "../hierarchy/substrates.js";
import type { Layout } from "../place-and-route.js";
import { beforeRouting } from "../regeneration/capture.js";
import type { Earlier } from "../regeneration/earlier.js";
import { keepWires } from "../regeneration/kept-wires.js";
import type { PartList } from "../regeneration/matching.js";
import { partsOfCircuit } from "../regeneration/parts.js";
import type { StageClock } from "../stage-clock.js";
import { withAntennaDummies } from "./antenna-dummies.js";
import { assemble } from "./assembly.js";
import { type Arranged, BlockPlacer, type Room } from "./block-placement.js";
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
  return mendingAntennas(prepared, [], options, (circuit, notes) =>
    layOutAsItIs(circuit, solver, notes, options),
  ) as Promise<Layout>;
}

/** Keeps who lies where, and the wires whose pins stay. Or else returns the reason why that cannot be done. */
export async function updateCircuit(
  prepared: Prepared,
  earlier: Earlier,
  options: AnalogOptions,
): Promise<Layout | string> {
  const solver = await loadSolver();
  const { lock, match } = earlier;
  const arrangement = lock.arrangement as Arrangement;
  const names = new Map(
    partsOfCircuit(prepared.netlist).parts.map(({ name }, index) => [name, lock.parts[match.parts[index]]?.name ?? ""]),
  );
  const present = new Map([...match.nets].map(([name, was]) => [was, name]));
  const exposedNets = arrangement.exposedNets.map((nets) => nets.flatMap((net) => present.get(net) ?? []));
  return mendingAntennas(prepared, exposedNets, options, async (circuit, notes) => {
    const placer = new BlockPlacer(circuit, solver, options.def);
    for (let room = arrangement.room; room < Math.min(ROOMS.length, arrangement.room + 2); room++) {
      const placed = options.clock.time("place", () => placer.placeAsBefore(ROOMS[room], lock, names));
      if (!placed) return "the earlier arrangement cannot keep the constraints";
      for (const kept of [earlier, undefined]) {
        const layout = finish(circuit, placed, { ...notes, room }, { ...options, impatient: true, earlier: kept });
        if (typeof layout !== "string" && layout.faults.length === 0) return layout;
      }
    }
    return "the wires do not fit the earlier arrangement";
  });
}

/** What goes into the lock beside the placement. */
interface Notes extends Pick<Arrangement, "exposedNets"> {
  parts: PartList;
}

async function mendingAntennas(
  prepared: Prepared,
  known: string[][],
  { clock }: AnalogOptions,
  layOut: (circuit: Prepared, notes: Notes) => Promise<Layout | string>,
): Promise<Layout | string> {
  const notes = { parts: partsOfCircuit(prepared.netlist), exposedNets: [...known] };
  let circuit = known.reduce((own, nets) => withAntennaDummies(own, nets) ?? own, prepared);
  for (let round = 1; ; round++) {
    const layout = await layOut(circuit, notes);
    if (typeof layout === "string") return layout;
    const exposed = [...new Set(layout.violations.flatMap(({ kind, nets }) => (kind === "antenna" ? nets : [])))];
    const mended = round < MOST_ANTENNA_ROUNDS ? withAntennaDummies(circuit, exposed) : undefined;
    if (!mended) return layout;
    clock.announce("some gates need antenna diodes");
    notes.exposedNets.push(exposed);
    circuit = mended;
  }
}

type Attempt = Layout & { faults: string[] };

async function layOutAsItIs(prepared: Prepared, solver: Solver, notes: Notes, options: AnalogOptions): Promise<Layout> {
  const { constraints } = prepared;
  const { seed, def, clock } = options;
  const placer = new BlockPlacer(prepared, solver, def);
  let best: Attempt | undefined;
  for (const [index, room] of ROOMS.entries()) {
    clock.time("draw", () => placer.draw(room));
    const placed = await clock.timeAsync("place", () => placer.place(room, seed + index, best === undefined));
    // A die of a given size may hold the blocks closely packed, but not with more room.
    if (!placed) break;
    const last = index === ROOMS.length - 1;
    const layout = finish(prepared, placed, { ...notes, room: index }, { ...options, impatient: !last });
    if (typeof layout === "string") {
      const details = { at: constraints.at("pins"), hint: "set a larger floorplan.margin, width or height" };
      if (!best && (last || placer.hasFixedDie))
        constraints.diagnostics.fail("does-not-fit", `${layout} do not fit on the die's edge`, details);
      continue;
    }
    if (!best || layout.faults.length < best.faults.length) best = { ...layout, attempts: index + 1 };
    if (layout.faults.length === 0) break;
    if (!last) clock.announce(`${layout.faults[0]}; moving the blocks apart`);
  }
  return best as Layout;
}

/** Gives placed blocks their pins and wires. Or else returns which pins do not fit. */
function finish(
  { unplanned, constraints }: Prepared,
  placed: Arranged,
  { parts, ...notes }: Notes & { room: number },
  { def, routes, clock, impatient, earlier }: AnalogOptions & { impatient: boolean; earlier?: Earlier },
): Attempt | string {
  const design = assemble(unplanned, placed);
  drawStubs(design);
  isolateMacros(
    design,
    design.nets.findIndex(({ name }) => name === placed.substrate),
    constraints.diagnostics,
  );
  addBlockages(design, constraints);
  if (def) {
    design.floorplan.routingBlockages.push(...def.routingBlockages);
    applyPins(def, design, constraints.diagnostics);
  }
  constraints.diagnostics.stopOnErrors();
  const misfit = placePorts(design);
  if (misfit) return misfit;
  const layout = { design, attempts: 1, antennaJumps: 0, violations: [], faults: [] };
  if (!routes) return layout;

  const unrouted = beforeRouting(design);
  return clock.time("route", (progress) => {
    const { finished, unchanged } = earlier
      ? keepWires(design, earlier, unrouted)
      : { finished: undefined, unchanged: false };
    const { clashing, violations, jumps } = unchanged
      ? { clashing: 0, violations: [], jumps: 0 }
      : new Router(design, new Map(), { finished }).routeInDetail({ addDiode: () => undefined, impatient, progress });
    if (clashing === 0 && !unchanged) addShields(design);
    // More room does nothing for an antenna.
    const faults = [
      ...checkLayout(design).map(({ message }) => message),
      ...Array<string>(clashing).fill("the wires need more room"),
    ];
    const making = { parts, unrouted, arrangement: { ...notes, ...placed.choices }, blocks: placed.locked };
    return { ...layout, antennaJumps: jumps, violations, faults, making };
  });
}
