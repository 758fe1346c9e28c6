/** What lcomp takes at most from a file. Each is well above what designs need, and low enough to be refused in seconds. */
import type { Diagnostics, Span } from "./diagnostics.js";

export const LIMITS = {
  /** On disk, and after unpacking. A longer text would not fit one string. */
  fileBytes: 500e6,
  yamlBytes: 2e6,
};

export function refuse(path: string, limit: keyof typeof LIMITS, diagnostics: Diagnostics, at?: Span): never {
  return diagnostics.fail(
    "too-large",
    `${path} holds more than ${LIMITS[limit] / 1e6} MB, which is the most that lcomp reads`,
    { at },
  );
}
