/** Turns a tech.yaml into the model's technology. */
import { existsSync, readdirSync } from "node:fs";
import type { Diagnostics, Source } from "../model/diagnostics.js";
import {
  type AntennaRule,
  type Enclosure,
  emptyLayer,
  type GdsPurpose,
  type Layer,
  type LayerKind,
  type Technology,
} from "../model/technology.js";
import { readCheckedYaml } from "./checked-yaml.js";
import { findContradictions } from "./contradictions.js";
import { type ProcessEntries, readProcess } from "./load-process.js";
import { packagePath } from "./package-files.js";

export const TECHNOLOGY_FILE = "tech.yaml";
/** Pictures show a layer of devices only if it has a colour. */
const ROLE_COLOURS = [
  ["well", "#334155"],
  ["active", "#15803d"],
  ["tap", "#a16207"],
  ["poly", "#dc2626"],
] as const;

interface LayerEntry {
  name: string;
  kind?: LayerKind;
  gds: Layer["gds"];
  colour?: string;
  direction?: "horizontal" | "vertical";
  pitch?: number;
  width?: number;
  spacing?: number;
  wideSpacing?: Layer["wideSpacing"];
  arraySpacing?: number;
  endOfLine?: Layer["endOfLine"];
  area?: number;
  enclosedArea?: number;
  enclosure?: Layer["enclosure"];
  antenna?: { thickness?: number; cumulative?: boolean; limit: AntennaRule["limit"] };
}

interface TechnologyFile extends ProcessEntries {
  name: string;
  unitsPerMicron: number;
  grid: number;
  outline?: GdsPurpose;
  layers: LayerEntry[];
  routingLayers?: [string, string];
  power?: Technology["power"];
  supplies?: Partial<Technology["supplies"]>;
  tapDistance?: number;
  minRowGap?: number;
  cells?: Technology["cells"];
  pinOrders?: Technology["pinOrders"];
  shorts?: string[];
  libraries?: Technology["libraries"];
  netlists?: Technology["netlists"];
}

/** The folder of each technology that comes with lcomp, by name. */
export function shippedTechnologies(): Map<string, string> {
  const names = readdirSync(packagePath("tech")).filter((name) =>
    existsSync(packagePath("tech", name, TECHNOLOGY_FILE)),
  );
  return new Map(names.sort().map((name) => [name, packagePath("tech", name)]));
}

/** A technology for a library's LEF to fill in. */
export function blankTechnology(name: string, unitsPerMicron: number): Technology {
  const supplies = { power: [], ground: [] };
  const nothing = { layers: [], vias: [], power: {}, supplies, cells: {}, pinOrders: [], devices: [], shorts: [] };
  return { name, unitsPerMicron, grid: 1, minRowGap: 0, libraries: {}, netlists: {}, ...nothing };
}

export function readTechnology(sources: Source[], diagnostics: Diagnostics): Technology {
  const { value: file, spanOf } = readCheckedYaml<TechnologyFile>(sources, "technology", diagnostics);
  const units = file.unitsPerMicron;
  const length = (value = 0): number => Math.round(value * units);
  const optional = (value?: number): number | undefined => (value === undefined ? undefined : length(value));
  const enclosure = (pair: Enclosure): Enclosure => [length(Math.min(...pair)), length(Math.max(...pair))];

  const layers = file.layers.map((entry, index): Layer => {
    const needed = { routing: ["direction", "pitch", "width", "spacing"], cut: ["width", "spacing"], other: [] };
    for (const key of needed[entry.kind ?? "other"].filter((name) => !(name in entry))) {
      diagnostics.error("bad-value", `${entry.kind} layer ${entry.name} needs the key "${key}"`, {
        at: spanOf(["layers", index, "name"]),
      });
    }
    const { antenna } = entry;
    return {
      ...emptyLayer(entry.name, entry.kind ?? "other"),
      gds: entry.gds,
      colour: entry.colour,
      horizontal: entry.direction === "horizontal",
      pitch: length(entry.pitch),
      width: length(entry.width),
      spacing: length(entry.spacing),
      wideSpacing: (entry.wideSpacing ?? []).map((rule) => ({
        width: length(rule.width),
        spacing: length(rule.spacing),
        runLength: optional(rule.runLength),
      })),
      arraySpacing: length(entry.arraySpacing),
      endOfLine: (entry.endOfLine ?? []).map((rule) => ({
        width: length(rule.width),
        spacing: length(rule.spacing),
        within: length(rule.within),
      })),
      minArea: length((entry.area ?? 0) * units),
      minEnclosedArea: length((entry.enclosedArea ?? 0) * units),
      enclosure: entry.enclosure && {
        below: enclosure(entry.enclosure.below),
        above: enclosure(entry.enclosure.above),
      },
      antenna: antenna ? [{ cumulative: false, ...antenna, thickness: optional(antenna.thickness) }] : [],
    };
  });
  const { process, devices } = readProcess(file, { layers, length, spanOf, diagnostics });
  diagnostics.stopOnErrors();
  for (const [role, colour] of ROLE_COLOURS) {
    const layer = layers[process?.layers[role] ?? -1];
    if (layer) layer.colour ??= colour;
  }

  const technology: Technology = {
    ...blankTechnology(file.name, units),
    grid: Math.max(1, length(file.grid)),
    layers,
    outline: file.outline,
    routingLayers: file.routingLayers,
    power: { layer: file.power?.layer, width: optional(file.power?.width), pitch: optional(file.power?.pitch) },
    supplies: { power: [], ground: [], ...file.supplies },
    tapDistance: optional(file.tapDistance),
    minRowGap: length(file.minRowGap),
    cells: file.cells ?? {},
    pinOrders: file.pinOrders ?? [],
    devices,
    process,
    shorts: (file.shorts ?? []).map((name) => name.toLowerCase()),
    libraries: file.libraries ?? {},
    netlists: file.netlists ?? {},
  };
  findContradictions(technology, (path, message, hint) =>
    diagnostics.error("bad-technology", message, { at: spanOf(path), hint }),
  );
  diagnostics.stopOnErrors();
  return technology;
}
