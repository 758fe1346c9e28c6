/** The two ways from a netlist to a layout, for cells and for devices, behind one face. */
import { availableParallelism } from "node:os";
import type { CircuitNetlist } from "../model/circuit-netlist.js";
import type { LockedRepairs } from "../model/lock.js";
import type { Netlist } from "../model/netlist.js";
import { layOutCircuit, updateCircuit } from "./analog/analog-layout.js";
import { type AnalogReport, describeCircuit, measureCircuit } from "./analog/analog-report.js";
import { prepare } from "./analog/preparation.js";
import type { BuildOptions } from "./build.js";
import { applyDesignConstraints, refuseDeviceKeys } from "./design-constraints.js";
import { addMacroNetlists } from "./hierarchy/macro-netlists.js";
import { isolateMacros } from "./hierarchy/substrates.js";
import type { Inputs } from "./inputs.js";
import { type MappedDesign, mapNetlist } from "./mapping.js";
import { type Layout, placeAndRoute } from "./place-and-route.js";
import { inEarlierOrder } from "./regeneration/arrangement.js";
import { frameDigest } from "./regeneration/digests.js";
import type { Earlier } from "./regeneration/earlier.js";
import type { PartList } from "./regeneration/matching.js";
import { partsOfCircuit, partsOfDesign } from "./regeneration/parts.js";
import { lockRepairs } from "./regeneration/repairs.js";
import { updateCells } from "./regeneration/update-cells.js";
import type { StageClock } from "./stage-clock.js";
import { planTiming, type TimingPlan } from "./timing/plan.js";

export interface Flow {
  mapped: Pick<MappedDesign, "design" | "added">;
  parts: PartList;
  /** A digest of what decides the die. */
  frame: string;
  layOut: () => Promise<Layout>;
  /** The layout, with the match in the order of its own parts; or else the reason why the earlier one cannot be kept. */
  update: (earlier: Earlier) => Promise<{ layout: Layout; earlier: Earlier } | string>;
  timing?: TimingPlan;
  /** For the lock, if timing is repaired. */
  repairsOf?: (layout: Layout) => LockedRepairs | undefined;
  describe: (layout: Layout | undefined) => AnalogReport | undefined;
}

export function flowFor(
  netlist: Netlist | CircuitNetlist,
  inputs: Inputs,
  options: BuildOptions,
  clock: StageClock,
): Flow {
  const flow =
    "devices" in netlist ? deviceFlow(netlist, inputs, options, clock) : cellFlow(netlist, inputs, options, clock);
  addMacroNetlists(netlist.cells, inputs, inputs.constraints.diagnostics);
  return { ...flow, frame: frameDigest(inputs.constraints, inputs.def) };
}

function cellFlow(netlist: Netlist, inputs: Inputs, options: BuildOptions, clock: StageClock): Omit<Flow, "frame"> {
  const { constraints, technology, library, def } = inputs;
  const { stopAfter, seed = 1, keepPlacement = false, threads = availableParallelism() } = options;
  refuseDeviceKeys(constraints);
  const mapped = mapNetlist(netlist, technology, library, constraints);
  const { design: unplanned, site } = mapped;
  applyDesignConstraints(mapped, constraints);
  isolateMacros(unplanned, unplanned.supplies.ground, constraints.diagnostics);
  const timing = planTiming(mapped, constraints, def, options);
  const parts = partsOfDesign(unplanned);
  const layoutOptions = { unplanned, site, constraints, def, keepPlacement, seed, clock, timing, threads };
  return {
    mapped,
    parts,
    layOut: async () => placeAndRoute({ ...layoutOptions, stopAfter: stopAfter === "map" ? undefined : stopAfter }),
    async update(earlier) {
      const layout = updateCells(layoutOptions, parts, earlier);
      return typeof layout === "string" ? layout : { layout, earlier };
    },
    timing,
    repairsOf({ design, timing: timed }) {
      const { setup, hold } = timed?.figures ?? {};
      return (
        timing?.cells && {
          asked: timing.digest,
          slack: setup?.worst,
          missedHolds: hold?.missed,
          ...lockRepairs(design, parts),
        }
      );
    },
    describe: () => undefined,
  };
}

function deviceFlow(
  netlist: CircuitNetlist,
  inputs: Inputs,
  options: BuildOptions,
  clock: StageClock,
): Omit<Flow, "frame"> {
  const { constraints, technology, library, def } = inputs;
  const { stopAfter, seed = 1 } = options;
  if (options.sdc !== undefined || constraints.file.sdc !== undefined || constraints.file.clocks?.length)
    constraints.diagnostics.warning("untimed", "a block of devices is not timed, so its clocks are not used");
  const prepared = prepare(netlist, technology, library, constraints);
  const layoutOptions = { seed, def, routes: stopAfter === undefined, clock };
  return {
    mapped: { design: prepared.unplanned, added: { ties: 0, portBuffers: 0 } },
    parts: partsOfCircuit(netlist),
    layOut: () => layOutCircuit(prepared, layoutOptions),
    async update(recalled) {
      const { netlist: ordered, earlier } = inEarlierOrder(netlist, recalled);
      const layout = await updateCircuit(prepare(ordered, technology, library, constraints), earlier, layoutOptions);
      return typeof layout === "string" ? layout : { layout, earlier };
    },
    describe: (layout) => ({
      ...describeCircuit(netlist),
      ...(layout && measureCircuit(layout.design, layoutOptions.routes, prepared)),
    }),
  };
}
