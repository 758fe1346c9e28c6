/** The last look at a finished design, which shares nothing with the placer and the router but the model. */
import type { Design } from "../model/design.js";
import type { Violation } from "../model/findings.js";
import { checkConnectivity } from "./connectivity.js";
import { checkNetRules, checkPins, checkPlacement } from "./constraint-checks.js";

export function checkLayout(design: Design): Violation[] {
  return [checkConnectivity, checkPlacement, checkPins, checkNetRules].flatMap((check) => check(design));
}
