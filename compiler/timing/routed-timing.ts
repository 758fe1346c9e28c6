/** Times a routed block, and words what the user should know of it. */
import type { Design } from "../../model/design.js";
import { type Diagnostics, listSome } from "../../model/diagnostics.js";
import type { Violation } from "../../model/findings.js";
import type { RouteParasitics } from "../../model/parasitics.js";
import { routeParasitics } from "../../verify/parasitics/routes.js";
import type { TimingPlan } from "./plan.js";
import { Timer } from "./timer.js";
import { describeTiming, type TimingFigures } from "./timing-report.js";
import { useExtracted } from "./wires.js";

export interface RoutedTiming {
  figures: TimingFigures;
  violations: Violation[];
  parasitics?: RouteParasitics;
  /** Generated clocks whose source no clock reaches. */
  orphans: string[];
}

/** The timer comes apart from the result: it is large, and best let go soon. */
export function timeRouted(
  design: Design,
  { intent, rates, values }: TimingPlan,
): { timing: RoutedTiming; timer: Timer } {
  const parasitics = values && routeParasitics(design, values);
  const timer = new Timer(design, intent, rates);
  if (parasitics) useExtracted(parasitics, timer.graph);
  return { timing: { ...describeTiming(timer), parasitics, orphans: timer.orphans }, timer };
}

/** Returns the violations that count. Where the user has neither named a clock nor allowed repair, none does. */
export function judgeTiming(
  { figures, violations, orphans }: RoutedTiming,
  { intent, cells }: TimingPlan,
  diagnostics: Diagnostics,
): Violation[] {
  const { loops, beyondLimits, clocks, hold } = figures;
  if (loops.length > 0)
    diagnostics.warning("timing-loop", `gates form loops, which timing cuts at ${listSome(loops, 3)}`);
  if (orphans.length > 0)
    diagnostics.warning(
      "no-master-clock",
      `no clock reaches the source of ${listSome(orphans, 3)}, so setup is not judged there`,
    );
  const found = clocks.filter(({ period }) => period === undefined).map(({ name }) => name);
  if (intent.clocks.length > 0 && found.length > 0)
    diagnostics.warning(
      "no-period",
      `registers on ${listSome(found, 3)} have no period, so only their hold is judged`,
      { hint: "add create_clock or create_generated_clock for them" },
    );
  if (beyondLimits.length > 0) {
    const listed = beyondLimits.map(({ kind, pin, value, limit }) => `${pin} (${kind} ${value} of ${limit})`);
    diagnostics.warning("beyond-limit", `pins are beyond their limits: ${listSome(listed, 3)}`);
  }
  if (cells || intent.clocks.length > 0 || violations.length === 0) return violations;
  diagnostics.warning("missed-hold", `hold is missed at ${hold?.missed} pins, by up to ${-(hold?.worst ?? 0)} ns`, {
    hint: "without --keep-netlist, lcomp repairs it",
  });
  return [];
}
