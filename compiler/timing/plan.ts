/** Settles whether a block is timed and repaired, and against what. */
import type { DefFile } from "../../formats/def-reader.js";
import { digestOf } from "../../formats/lock-file.js";
import { isMacro } from "../../model/design.js";
import { listSome } from "../../model/diagnostics.js";
import { plainName } from "../../model/names.js";
import { type WireValues, wireValuesOf } from "../../model/parasitics.js";
import { cellKey, type TimingIntent } from "../../model/timing-intent.js";
import type { Twins } from "../../placer/regrouping.js";
import type { Constraints } from "../constraints.js";
import type { MappedDesign } from "../mapping.js";
import { removeClockBuffers } from "../repair/old-trees.js";
import { RepairCells } from "../repair/repair-cells.js";
import { findTwinNets } from "../repair/twin-nets.js";
import { loadRuleDeck } from "../technologies.js";
import { cellTimingOf } from "./cell-timing.js";
import { readIntent } from "./intent.js";
import { type WireRates, wireRatesOf } from "./wires.js";

export interface TimingPlan {
  intent: TimingIntent;
  /** Changes with the intent and the library. */
  digest: string;
  rates: WireRates;
  /** Without them, routed wires are estimated too. */
  values?: WireValues;
  /** Without them, the netlist stays as it is. */
  cells?: RepairCells;
  twins?: Twins;
}

export interface TimingOptions {
  sdc?: string;
  keepNetlist?: boolean;
  keepPlacement?: boolean;
}

/** None if the library tells no delays. Takes the netlist's own clock trees out of the design, where new ones are to be built. */
export function planTiming(
  mapped: MappedDesign,
  constraints: Constraints,
  def: DefFile | undefined,
  options: TimingOptions,
): TimingPlan | undefined {
  const { design, site } = mapped;
  const { file, diagnostics } = constraints;
  const intent = readIntent(mapped, constraints, options.sdc);
  const isAsked = options.sdc !== undefined || file.sdc !== undefined || intent.clocks.length > 0;
  const masters = [...new Set(design.instances.map(({ master }) => master))];
  if (![...design.library.masters.values()].some(({ model }) => model?.pins.some(({ arcs }) => arcs.length > 0))) {
    if (isAsked)
      diagnostics.fail("no-liberty", "timing is asked for, but the library tells no delays", {
        hint: "add the cells' .lib file to --library",
      });
    return undefined;
  }
  const untimed = masters.filter(
    (master) => !master.model && (isAsked || !isMacro(master)) && cellTimingOf(master).pins.length > 1,
  );
  if (untimed.length > 0)
    diagnostics.warning(
      "untimed",
      `there is no Liberty model of ${listSome(
        untimed.map(({ name }) => name),
        3,
      )}, so paths that end there or pass through are not timed`,
    );

  const rules = loadRuleDeck(design.technology, diagnostics);
  const values = rules && rules.wires.length > 0 ? wireValuesOf(rules, design.technology) : undefined;
  if (!values)
    diagnostics.note(
      "typical-wires",
      `${design.technology.name} tells no wire parasitics, so timing takes typical ones`,
    );
  const plan = { intent, digest: digestOf(intent, design.library.digest), values, rates: wireRatesOf(design, values) };
  const cells =
    options.keepNetlist || options.keepPlacement ? undefined : new RepairCells(design, site, intent.unusable);
  if (cells?.buffers.length === 0)
    diagnostics.warning("no-buffer", "the library has no buffer that may be used, so timing is not repaired");
  if (!cells || cells.buffers.length === 0) return plan;

  const { clocks, exceptions, constants, untouched } = intent;
  const keys = [
    ...clocks.flatMap(({ sources, generated }) => [...sources, generated?.source ?? ""]),
    ...exceptions.flatMap(({ from = [], through, to = [] }) => [...from, ...through.flat(), ...to]),
    ...constants.map(([key]) => key),
    ...untouched,
  ];
  const placed = new Set([
    ...(file.place ?? []).map(({ instance }) => instance),
    ...(def?.components ?? []).flatMap(({ name, fixed }) => (fixed ? plainName(name) : [])),
  ]);
  const named = [
    ...keys.map((key) => key.split(" ")[1]),
    ...design.instances.flatMap(({ name }) => (placed.has(name) || placed.has(plainName(name)) ? name : [])),
    // A net's rule would be lost with the net.
    ...design.nets.flatMap(({ name, rule, weight }) => (rule || weight !== 1 ? name : [])),
  ];
  const removed = removeClockBuffers(design, cells, new Set(named));
  if (removed > 0)
    diagnostics.note("clock-buffers", `clock buffers of the netlist that make way for new trees: ${removed}`, {
      hint: "to keep them, use set_dont_touch or --keep-netlist",
    });
  const isFree = (instance: number, pin: number): boolean => {
    const { master, name } = design.instances[instance];
    return master.model !== undefined && master.pins[pin].direction === "input" && !kept.has(cellKey(name));
  };
  const kept = new Set(untouched);
  return { ...plan, cells, twins: { nets: findTwinNets(design, cells, new Set(named)), isFree } };
}
