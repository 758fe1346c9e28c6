/** How a build ends: DRC and LVS of the GDS and CDL that it is about to write, and the parasitics of its wires. */
import { designLayout, hasGds } from "../../formats/design-layout.js";
import { readDeck } from "../../formats/spice-deck.js";
import { spiceNetNames, usedSubcircuits, writeSpice, writeSubcircuit } from "../../formats/spice-writer.js";
import type { Design } from "../../model/design.js";
import type { Diagnostics } from "../../model/diagnostics.js";
import type { Violation } from "../../model/findings.js";
import { type RouteParasitics, wireValuesOf } from "../../model/parasitics.js";
import { RULES_FILE } from "../../tech/load-rules.js";
import { checkLayout } from "../../verify/check-layout.js";
import { netlistWithParasitics } from "../../verify/extract/netlists.js";
import { routeParasitics } from "../../verify/parasitics/routes.js";
import type { StageClock } from "../stage-clock.js";
import { loadRuleDeck } from "../technologies.js";
import type { Change } from "./excerpt.js";
import { readSchematic } from "./schematic.js";
import { designSpef } from "./spef.js";
import { isUpdateClean } from "./update-checks.js";
import { Verification, type VerifyOptions } from "./verification.js";

export interface BuildChecks {
  violations: Violation[];
  /** Those that ran. */
  checks: ("connectivity" | "constraints" | "drc" | "lvs")[];
  extent: "whole" | "change";
  parasitics?: { extension: string; pieces: Iterable<string> };
}

/** With `change`, the rest of the layout is known to be clean. */
export async function checkBuild(
  design: Design,
  { change, parasitics: extracted, ...options }: VerifyOptions & { change?: Change; parasitics?: RouteParasitics },
  clock: StageClock,
  diagnostics: Diagnostics,
): Promise<BuildChecks> {
  const { technology } = design;
  const rules = hasGds(design) ? loadRuleDeck(technology, diagnostics) : undefined;
  if (!rules) {
    const lack = hasGds(design) ? `technology ${technology.name} has no ${RULES_FILE}` : "there is no GDS";
    diagnostics.warning("not-verified", `${lack}, so DRC and LVS are not run: only wiring and constraints are checked`);
    return {
      violations: clock.time("check", () => checkLayout(design)),
      checks: ["connectivity", "constraints"],
      extent: "whole",
    };
  }
  const spef = (): BuildChecks["parasitics"] => ({
    extension: "spef",
    pieces: designSpef(design, extracted ?? routeParasitics(design, wireValuesOf(rules, technology))),
  });
  const hasNetlist = usedSubcircuits(design).missing.length === 0;
  if (change && hasNetlist && (await clock.timeAsync("check", () => isUpdateClean(design, change, rules)))) {
    const parasitics = clock.time("parasitics", spef);
    return { violations: [], checks: ["connectivity", "constraints", "drc", "lvs"], extent: "change", parasitics };
  }

  const own = clock.time("check", () => checkLayout(design));
  // The design's own check has better names for the same opens and shorts.
  const isWired = own.every(({ kind }) => kind !== "open" && kind !== "short");
  const checks: BuildChecks["checks"] = [
    "connectivity",
    "constraints",
    "drc",
    ...(hasNetlist && isWired ? ["lvs" as const] : []),
  ];

  const { verification, finishDrc } = clock.time("extract", () => {
    const started = new Verification(designLayout(design), design.name, rules, options, diagnostics);
    return { verification: started, finishDrc: started.startDrc(), extraction: started.extraction };
  });
  const mismatches = !checks.includes("lvs")
    ? []
    : clock.time("lvs", () => {
        const source = { path: "the written CDL", text: [...writeSpice(design, "cdl")].join("") };
        const deck = readDeck([source], () => undefined, diagnostics);
        const top = [...deck.definitions.keys()].at(-1) as string;
        return verification.lvs(readSchematic(deck, top, { technology, rules, diagnostics })).violations;
      });
  const parasitics = !isWired
    ? undefined
    : clock.time("parasitics", () => {
        if (!design.analog) return spef();
        const names = spiceNetNames(design);
        const netlist = netlistWithParasitics(
          verification.flatExtraction,
          technology,
          design.ports.map(({ net }) => names[net]),
        );
        return {
          extension: "pex.spice",
          pieces: [`* ${netlist.name} with its parasitics, written by lcomp\n`, writeSubcircuit(netlist)],
        };
      });
  const broken = await clock.timeAsync("drc", finishDrc);
  return { violations: [...own, ...broken, ...mismatches], checks, extent: "whole", parasitics };
}
