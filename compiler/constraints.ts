/** The constraints file, checked against its schema, and the look-ups that turn its words into the design's ids. */
import { existsSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import type { Edge } from "../model/analog.js";
import type { LayerRange, Side } from "../model/design.js";
import { type Diagnostics, lineOf, type Span } from "../model/diagnostics.js";
import type { Orientation, Rect } from "../model/geometry.js";
import { compareNaturally, matchesWildcard, plainName, splitBusBit, suggest } from "../model/names.js";
import { roundTo } from "../model/numbers.js";
import { routingLayersOf, type Technology } from "../model/technology.js";
import { readCheckedYaml, type YamlPath } from "../tech/checked-yaml.js";
import { shippedTechnologies } from "../tech/load.js";
import type { DeviceOverride } from "./analog/device-sizes.js";
import { readSource } from "./input-files.js";
import { installedLibrary } from "./installed-pdk.js";
import type { Given } from "./technologies.js";

type Names = string | string[];
type Pair = [string, string];
type Box = [number, number, number, number];

/** As schemas/constraints.schema.json describes it. */
export interface ConstraintsFile {
  top?: string;
  tech?: string;
  library?: Names;
  netlist?: { width?: "total" | "per-finger" };
  supplies?: { power?: Names; ground?: Names; isolated?: Names };
  map?: { models?: Record<string, string>; instances?: Record<string, DeviceOverride> };
  pcells?: Record<string, string>;
  floorplan?: {
    utilization?: number;
    aspect?: number;
    margin?: number;
    width?: number;
    height?: number;
    decap?: number;
    halo?: number;
  };
  pins?: { names: Names; side?: Side; layer?: string; width?: number }[];
  recognize?: boolean;
  groups?: { name?: string; devices: Names; pattern?: Names; rows?: number; dummies?: number; guardRing?: boolean }[];
  symmetry?: { axis?: "vertical" | "horizontal"; pairs?: Pair[]; self?: Names; nets?: Pair[] }[];
  place?: {
    instance?: string;
    at?: [number, number];
    orientation?: string;
    order?: Names;
    direction?: "up" | "down" | "left" | "right";
    align?: Names;
    edge?: Edge;
  }[];
  regions?: { name: string; instances: Names; box: Box; type?: "fence" | "guide" }[];
  blockages?: { box: Box; layers?: Names }[];
  power?: { layer?: string; width?: number; pitch?: number };
  routing?: { layers?: string[] };
  nets?: { names: Names; width?: number; spacing?: number; layers?: string[]; weight?: number; shield?: string }[];
  clocks?: { port: string; period: number }[];
  sdc?: string;
  blocks?: Record<string, { constraints?: string } | null>;
}

export class Constraints {
  readonly file: ConstraintsFile = {};
  private readonly locate?: (path: YamlPath) => Span;

  constructor(
    private readonly path: string | undefined,
    readonly diagnostics: Diagnostics,
  ) {
    if (path === undefined) return;
    const { value, spanOf } = readCheckedYaml<ConstraintsFile>(
      [readSource(path, diagnostics)],
      "constraints",
      diagnostics,
    );
    [this.file, this.locate] = [value, spanOf];
  }

  at(...path: YamlPath): Span | undefined {
    return this.locate?.(path);
  }

  /** A value that is one name or a list of them, each with its place. */
  each(names: Names | undefined, ...path: YamlPath): Given[] {
    return [names ?? []].flat().map((value, index) => ({ value, at: this.at(...path, index) }));
  }

  get libraries(): Given[] {
    return this.each(this.file.library, "library").map(({ value, at }) => ({
      value: existsSync(this.fromFile(value))
        ? this.fromFile(value)
        : (installedLibrary(value) ?? this.fromFile(value)),
      at,
    }));
  }

  get technology(): Given | undefined {
    const [given] = this.each(this.file.tech, "tech");
    return !given || shippedTechnologies().has(given.value) ? given : { ...given, value: this.fromFile(given.value) };
  }

  /**
   * The values of the entries that the names match, name by name. A wildcard, or a bus named without an index, gives its
   * matches in natural order.
   */
  match(
    names: Given[],
    entries: ReadonlyMap<string, number>,
    subject: string,
    owner: string,
    anyCase = false,
  ): number[] {
    const fold = (text: string): string => (anyCase ? text.toLowerCase() : text);
    const found = names.flatMap(({ value, at }) => {
      const exact = entries.get(value);
      if (exact !== undefined) return [exact];
      const matches = [...entries.keys()].filter(
        (name) => matchesWildcard(fold(value), fold(plainName(name))) || splitBusBit(fold(name))?.bus === fold(value),
      );
      if (matches.length === 0) {
        const hint = suggest(value, [...entries.keys()].map(plainName));
        this.diagnostics.error("unknown-name", `${subject} names ${value}, which ${owner} does not have`, { at, hint });
      }
      return matches.sort(compareNaturally).map((name) => entries.get(name) as number);
    });
    return [...new Set(found)];
  }

  layer({ value, at }: Given, technology: Technology): number {
    const layers = routingLayersOf(technology);
    const names = layers.map((layer) => technology.layers[layer].name);
    if (names.includes(value)) return layers[names.indexOf(value)];
    const hint = `the routing layers are ${names.join(", ")}`;
    this.diagnostics.error("unknown-layer", `${technology.name} has no routing layer ${value}`, { at, hint });
    return layers[layers.length - 1];
  }

  layerRange(names: string[] | undefined, technology: Technology, ...path: YamlPath): LayerRange | undefined {
    const layers = this.each(names, ...path).map((given) => this.layer(given, technology));
    return names && { lowest: Math.min(...layers), highest: Math.max(...layers) };
  }

  box([x0, y0, x1, y1]: Box, technology: Technology, ...path: YamlPath): Rect {
    if (x0 >= x1 || y0 >= y1) {
      this.diagnostics.error("bad-value", "this box is empty", {
        at: this.at(...path),
        hint: "a box is [left, bottom, right, top]",
      });
    }
    const [left, bottom, right, top] = [x0, y0, x1, y1].map((value) => toUnits(value, technology));
    return { x0: left, y0: bottom, x1: right, y1: top };
  }

  /** Reports entries that cannot all hold, each with its line. */
  contradiction(message: string, places: (Span | undefined)[], hint?: string): void {
    const known = places.flatMap((at) => at ?? []).sort((a, b) => a.offset - b.offset);
    const lines = [...new Set(known.map(lineOf))];
    const where = lines.length > 1 ? ` (lines ${lines.slice(0, -1).join(", ")} and ${lines.at(-1)})` : "";
    this.diagnostics.error("contradiction", message + where, { at: known.at(-1), hint });
    for (const at of known.slice(0, -1)) this.diagnostics.note("contradiction", "this is one of them", { at });
  }

  /** A path as the file writes it, from the working folder. */
  fromFile(path: string): string {
    return isAbsolute(path) ? path : join(dirname(this.path ?? "."), path);
  }
}

const ORIENTATIONS: Record<string, Orientation> = { R0: "N", MX: "FS", MY: "FN", R180: "S" };

export function toOrientation(word: string | undefined): Orientation | undefined {
  return word === undefined ? undefined : (ORIENTATIONS[word] ?? word);
}

/** Micrometres as database units, on the manufacturing grid. */
export function toUnits(length: number, technology: Technology): number;
export function toUnits(length: number | undefined, technology: Technology): number | undefined;
export function toUnits(length: number | undefined, technology: Technology): number | undefined {
  return length === undefined ? undefined : roundTo(length * technology.unitsPerMicron, technology.grid);
}
