/** Updates the earlier layout if there is one and the result is clean. Otherwise it lays the design out afresh, and says why. */
import type { Violation } from "../../model/findings.js";
import type { Lock } from "../../model/lock.js";
import type { BuildChecks } from "../checks/build-checks.js";
import type { Change } from "../checks/excerpt.js";
import type { Flow } from "../flows.js";
import type { Layout } from "../place-and-route.js";
import type { StageClock } from "../stage-clock.js";
import { captureLock, type Making } from "./capture.js";
import { changesOf, type Regeneration } from "./changes.js";
import { recall } from "./earlier.js";
import { changeBetween } from "./tile-digests.js";

export interface Regenerated {
  layout: Layout;
  checked: BuildChecks;
  /** None unless the layout is clean, so that the last good lock stays. */
  lock?: Lock;
  regeneration?: Regeneration;
}

interface Context {
  seed: number;
  check: (layout: Layout, change?: Change) => Promise<BuildChecks>;
  clock: StageClock;
}

export async function regenerate(
  flow: Flow,
  before: Lock | undefined,
  { seed, check, clock }: Context,
): Promise<Regenerated> {
  const { frame } = flow;
  const finish = async (layout: Layout, clean?: Lock): Promise<Regenerated> => {
    const { design, making, violations } = layout;
    const lock =
      violations.length > 0
        ? undefined
        : clock.time("lock", () => ({
            ...captureLock(design, making as Making, seed, frame),
            repairs: flow.repairsOf?.(layout),
          }));
    const checked = await check(layout, clean && lock && changeBetween(clean, lock, design));
    return { layout, checked, lock: checked.violations.length === 0 ? lock : undefined };
  };
  if (!before) return finish(await flow.layOut());

  const recalled = clock.time("match", () =>
    recall(before, flow.parts, { seed, frame, isAnalog: flow.mapped.design.analog !== undefined }),
  );
  const updated = typeof recalled === "string" ? recalled : await flow.update(recalled);
  const result = typeof updated === "string" ? undefined : await finish(updated.layout, before);
  // Hold does not come right at any clock rate, so it is worth the layout.
  const early =
    before.repairs && result?.layout.timing?.violations.find(({ rule }) => rule === "hold" || rule === "removal");
  const isWorse = early && result?.layout.timing?.figures.hold?.missed !== before.repairs?.missedHolds;
  if (typeof updated !== "string" && result?.lock && !isWorse)
    return { ...result, regeneration: changesOf(updated.earlier, result.lock) };
  const [fault] = [...(result?.checked.violations ?? []), ...(result?.layout.violations ?? []), early as Violation];
  const reason = typeof updated === "string" ? updated : `the update was not clean: ${fault.message}`;
  clock.announce(`${reason}; building afresh`);
  return { ...(await finish(await flow.layOut())), regeneration: { outcome: "afresh", reason } };
}
