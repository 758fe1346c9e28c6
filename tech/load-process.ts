/** Reads the part of a tech.yaml that describes devices. */
import type { Diagnostics, Span } from "../model/diagnostics.js";
import { suggest } from "../model/names.js";
import type { DeviceKind, DeviceModel, DeviceRules, Process, Role, SizeLimits } from "../model/process.js";
import type { Layer } from "../model/technology.js";
import { readSchema, type YamlPath } from "./checked-yaml.js";

type Limits = number | [number, number];

export interface ProcessEntries {
  pcells?: {
    layers: Partial<Record<Role, string>>;
    rules: Partial<DeviceRules>;
    thickOxideRules?: Partial<DeviceRules>;
  };
  devices?: {
    model: string;
    aliases?: string[];
    subcircuit?: boolean;
    pcell?: DeviceKind;
    type?: "n" | "p";
    thickOxide?: boolean;
    width?: Limits;
    length?: Limits;
    diodeUnits?: DeviceModel["diodeUnits"];
    plate?: { layer: string; metal: string };
    bulkless?: boolean;
    marks?: Record<string, number>;
    rules?: Partial<DeviceRules>;
  }[];
}

interface Context {
  layers: Layer[];
  /** Micrometres as database units. */
  length: (value: number) => number;
  spanOf: (path: YamlPath) => Span;
  diagnostics: Diagnostics;
}

export function readProcess(
  { pcells, devices = [] }: ProcessEntries,
  { layers, length, spanOf, diagnostics }: Context,
): { process?: Process; devices: DeviceModel[] } {
  const names = layers.map(({ name }) => name);
  const layerOf = (name: string, ...path: YamlPath): number => {
    if (!names.includes(name))
      diagnostics.error("unknown-layer", `there is no layer ${name}`, { at: spanOf(path), hint: suggest(name, names) });
    return names.indexOf(name);
  };
  const inUnits = (rules: Partial<DeviceRules> = {}): Partial<DeviceRules> =>
    Object.fromEntries(Object.entries(rules).map(([name, value]) => [name, length(value)]));
  const limits = (given: Limits = [0, 100_000]): SizeLimits => {
    const values = [given].flat().map(length);
    return { least: Math.min(...values), most: Math.max(...values) };
  };

  const models = devices.map((entry, index): DeviceModel => {
    if (entry.pcell && !pcells) {
      const at = spanOf(["devices", index, "pcell"]);
      diagnostics.error("bad-value", `${entry.model} names a pcell, so the file needs the key "pcells"`, { at });
    }
    return {
      aliases: [],
      subcircuit: false,
      type: "n",
      thickOxide: false,
      bulkless: false,
      diodeUnits: { area: 1e-12, perimeter: 1e-6 },
      ...entry,
      plate: entry.plate && {
        layer: layerOf(entry.plate.layer, "devices", index, "plate"),
        metal: layerOf(entry.plate.metal, "devices", index, "plate"),
      },
      width: limits(entry.width),
      length: limits(entry.length),
      marks: Object.entries(entry.marks ?? {}).map(([name, around]) => ({
        layer: layerOf(name, "devices", index, "marks"),
        around: length(around),
      })),
      rules: inUnits(entry.rules),
    };
  });
  if (!pcells) return { devices: models };

  const known = Object.keys(readSchema("technology").definitions.rules.properties);
  const rules = { ...Object.fromEntries(known.map((name) => [name, 0])), ...inUnits(pcells.rules) } as DeviceRules;
  const process: Process = {
    layers: Object.fromEntries(
      Object.entries(pcells.layers).map(([role, name]) => [role, layerOf(name, "pcells", "layers", role)]),
    ),
    rules,
    thickOxideRules: { ...rules, ...inUnits(pcells.thickOxideRules) },
  };
  return { process, devices: models };
}
