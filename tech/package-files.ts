import { createRequire } from "node:module";
import { dirname, join } from "node:path";

/** A file that ships with lcomp, whether this runs from the sources or from dist/. */
export function packagePath(...parts: string[]): string {
  return join(dirname(createRequire(import.meta.url).resolve("lcomp/package.json")), ...parts);
}

export const DEFAULT_TECHNOLOGY = "sky130";
