/** Counts what a hierarchy would flatten to without flattening it, so that one too large is refused at once. */
import type { Diagnostics, Span } from "../model/diagnostics.js";
import { LIMITS } from "../model/limits.js";

export interface Contents<Unit> {
  nets: number;
  /** A leaf has no unit. */
  instances: Iterable<[unit: Unit | undefined, copies: number]>;
}

/** Loops and deep nesting are left for elaboration to name. */
export function refuseIfTooLarge<Unit>(
  top: Unit,
  name: { text: string; at: Span },
  contentsOf: (unit: Unit) => Contents<Unit>,
  diagnostics: Diagnostics,
): void {
  const known = new Map<Unit, { instances: number; nets: number }>();
  const measure = (unit: Unit | undefined, depth: number): { instances: number; nets: number } => {
    if (unit === undefined || depth > LIMITS.hierarchyDepth) return { instances: 0, nets: 0 };
    if (!known.has(unit)) {
      known.set(unit, { instances: 0, nets: 0 });
      const { nets, instances } = contentsOf(unit);
      const size = { instances: 0, nets };
      for (const [inner, copies] of instances) {
        const below = measure(inner, depth + 1);
        size.instances += copies * (1 + below.instances);
        size.nets += copies * below.nets;
      }
      known.set(unit, size);
    }
    return known.get(unit) as { instances: number; nets: number };
  };
  const size = measure(top, 0);
  for (const what of ["instances", "nets"] as const)
    if (size[what] > LIMITS[what])
      diagnostics.fail("too-large", `${name.text} expands to ${size[what]} ${what}, and lcomp takes ${LIMITS[what]}`, {
        at: name.at,
        hint: 'build its parts on their own, with "blocks" in the constraints',
      });
}
