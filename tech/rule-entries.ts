/** A design rule as rules.yaml writes it, its wording, and the rules that the layers of tech.yaml imply. */
import type { Check, Rule } from "../model/rule-deck.js";
import { microns, type Technology } from "../model/technology.js";

const MEASURES = [
  "width",
  "area",
  "holeArea",
  "square",
  "grid",
  "angle",
  "spacing",
  "enclosure",
  "ends",
  "extension",
] as const;

export interface RuleEntry extends Partial<Record<(typeof MEASURES)[number] | "pad" | "runLength", number>> {
  name: string;
  layer: string;
  forbidden?: string;
  rectangle?: true;
  to?: string;
  by?: string;
  at?: string;
  notAt?: string;
  mayTouch?: boolean;
  betweenPolygons?: boolean;
  needsTaps?: boolean;
}

/** Undefined unless the entry has exactly one check. */
export function ruleOf(
  entry: RuleEntry,
  { unitsPerMicron }: Technology,
  find: (name: string) => number,
): Rule | undefined {
  const [key, ...more] = ([...MEASURES, "forbidden", "rectangle"] as const).filter((each) => entry[each] !== undefined);
  if (key === undefined || more.length > 0) return undefined;
  const { name, layer, to, by = "", at, notAt, mayTouch, betweenPolygons, needsTaps } = entry;
  const amount = Number(entry[key]);
  const value = Math.round(amount * unitsPerMicron);
  const area = Math.round(amount * unitsPerMicron ** 2);
  const optional = (other?: string): number | undefined => (other === undefined ? undefined : find(other));
  const checks: Record<typeof key, () => [Check, string]> = {
    forbidden: () => [{ kind: "forbidden" }, entry.forbidden as string],
    rectangle: () => [{ kind: "rectangle" }, `${layer} is no rectangle`],
    width: () => [{ kind: "width", value }, `${layer} is narrower than ${amount} um`],
    area: () => [{ kind: "area", value: area }, `${layer} is smaller than ${amount} um2`],
    holeArea: () => [{ kind: "holeArea", value: area }, `a hole in ${layer} is smaller than ${amount} um2`],
    square: () => [{ kind: "square", value }, `${layer} is no square of ${amount} um`],
    grid: () => [{ kind: "grid", value: Math.max(1, value) }, `${layer} is off the ${amount} um grid`],
    angle: () => [{ kind: "angle", value: amount }, `an edge of ${layer} is at no multiple of ${amount} degrees`],
    spacing: () => [
      {
        kind: "spacing",
        value,
        other: optional(to),
        mayTouch,
        betweenPolygons,
        runLength: Math.round((entry.runLength ?? 0) * unitsPerMicron),
      },
      `${layer} is closer than ${amount} um to ${to ?? `other ${layer}`}`,
    ],
    enclosure: () => [
      { kind: "enclosure", value, other: find(by) },
      amount > 0 ? `${by} reaches less than ${amount} um past ${layer}` : `${by} does not cover ${layer}`,
    ],
    ends: () => [
      { kind: "endEnclosure", value, other: find(by), pad: Math.round((entry.pad ?? 0) * unitsPerMicron) },
      `${by} reaches less than ${amount} um past two adjacent sides of ${layer}`,
    ],
    extension: () => [
      { kind: "extension", value, other: find(by), at: optional(at), notAt: optional(notAt) },
      `${at ?? by} goes on for less than ${amount} um beyond ${layer}`,
    ],
  };
  const [check, description] = checks[key]();
  return { ...check, name, description, layer: find(layer), needsTaps };
}

export function impliedRules(technology: Technology): {
  layers: Record<string, { or: string; widerThan: number }>;
  rules: RuleEntry[];
} {
  const layers: ReturnType<typeof impliedRules>["layers"] = {};
  const rules: RuleEntry[] = [];
  const length = (value: number): number => microns(technology, value);
  const area = (value: number): number => value / technology.unitsPerMicron ** 2;
  for (const [index, own] of technology.layers.entries()) {
    const { name: layer, kind, width, spacing, minArea, minEnclosedArea, enclosure } = own;
    if (!own.gds || width === 0) continue;
    const add = (what: string, entry: Partial<RuleEntry>): void =>
      void rules.push({ name: `${layer}.${what}`, layer, ...entry });
    add("grid", { grid: length(technology.grid) });
    if (kind === "cut") add("size", { square: length(width) });
    else {
      add("width", { width: length(width) });
      add("angle", { angle: 45 });
    }
    if (spacing > 0) add("spacing", { spacing: length(spacing) });
    if (minArea > 0) add("area", { area: area(minArea) });
    if (minEnclosedArea > 0) add("hole", { holeArea: area(minEnclosedArea) });
    if (kind === "routing" && own.gds.pin) add("pin", { layer: `${layer}.pin`, enclosure: 0, by: layer });
    for (const [rank, wide] of own.wideSpacing.entries()) {
      const name = `wide ${layer}${rank > 0 ? ` ${rank + 1}` : ""}`;
      layers[name] = { or: layer, widerThan: length(wide.width) };
      add(`wideSpacing${rank || ""}`, {
        layer: name,
        spacing: length(wide.spacing),
        to: layer,
        mayTouch: true,
        runLength: length(wide.runLength ?? 0),
      });
    }
    for (const [side, metal] of [
      ["below", technology.layers.findLast((other, at) => at < index && other.kind === "routing")],
      ["above", technology.layers.find((other, at) => at > index && other.kind === "routing")],
    ] as const) {
      if (!enclosure || !metal?.gds) continue;
      const [least, most] = enclosure[side].map(length);
      add(side, { enclosure: least, by: metal.name });
      if (most > least)
        add(`${side}Ends`, {
          ends: most,
          by: metal.name,
          pad: length(Math.min(enclosure.below[0], enclosure.above[0])),
        });
    }
  }
  return { layers, rules };
}
