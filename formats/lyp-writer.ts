/** Writes layers' names, colours and fills as KLayout's layer properties. */
import type { NamedLayer } from "../model/layout.js";
import { escapeXml } from "./spelling.js";

/** KLayout's own patterns: solid, hollow, and several hatchings so that neighbours differ. */
const PATTERNS: Record<NamedLayer["look"], string[]> = {
  solid: ["I5", "I9"],
  cut: ["I0"],
  hatched: ["I6", "I10"],
  outline: ["I1"],
};

export function* writeLyp(layers: readonly NamedLayer[]): Generator<string> {
  yield '<?xml version="1.0" encoding="utf-8"?>\n<layer-properties>\n';
  const uses = new Map<string, number>();
  for (const { layer, datatype, name, purpose, colour, look } of layers) {
    uses.set(look, (uses.get(look) ?? 0) + 1);
    const fields = {
      "frame-color": colour,
      "fill-color": colour,
      "dither-pattern": PATTERNS[look][(uses.get(look) as number) % PATTERNS[look].length],
      visible: "true",
      name: `${name}.${purpose} ${layer}/${datatype}`,
      source: `${layer}/${datatype}@1`,
    };
    const lines = Object.entries(fields).map(([tag, value]) => `  <${tag}>${escapeXml(value)}</${tag}>\n`);
    yield ` <properties>\n${lines.join("")} </properties>\n`;
  }
  yield "</layer-properties>\n";
}
