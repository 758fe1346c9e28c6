/** The last look at a finished design, which shares nothing with the placer and the router but the model. */
import type { Design } from "../model/design.js";
import type { Violation } from "../model/findings.js";
import { checkAnalog } from "./analog-checks.js";
import { checkConnectivity } from "./connectivity.js";
import { checkNetRules, checkPins, checkPlacement } from "./constraint-checks.js";
import { checkShields } from "./shield-checks.js";

export function checkLayout(design: Design): Violation[] {
  return [...checkConnectivity(design), ...checkConstraints(design)];
}

export function checkConstraints(design: Design): Violation[] {
  return [design.analog ? checkAnalog : checkPlacement, checkPins, checkNetRules, checkShields].flatMap((check) =>
    check(design),
  );
}
