/** Reads the part of a tech.yaml that describes devices. */
import type { Diagnostics, Span } from "../model/diagnostics.js";
import { suggest } from "../model/names.js";
import type {
  CellDevice,
  CellStyle,
  DeviceKind,
  DeviceModel,
  DeviceRules,
  Process,
  Role,
  SizeLimits,
} from "../model/process.js";
import type { Layer } from "../model/technology.js";
import { readSchema, type YamlPath } from "./checked-yaml.js";

type Limits = number | [number, number];

type CellDeviceEntry = Omit<CellDevice, "model"> & { model: string };

export interface ProcessEntries {
  standardCells?: Omit<CellStyle, "n" | "p" | "diode"> & { n: CellDeviceEntry; p: CellDeviceEntry; diode: string };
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
    plate?: { layer: string; metal: string; cut?: string; covered?: boolean };
    bulkless?: boolean;
    optionalBulk?: boolean;
    bySides?: boolean;
    bodyMarks?: Record<string, number>;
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
  { pcells, standardCells, devices = [] }: ProcessEntries,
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
    const marksOf = (key: "marks" | "bodyMarks"): DeviceModel["marks"] =>
      Object.entries(entry[key] ?? {}).map(([name, around]) => ({
        layer: layerOf(name, "devices", index, key),
        around: length(around),
      }));
    return {
      aliases: [],
      subcircuit: false,
      type: "n",
      thickOxide: false,
      bulkless: false,
      optionalBulk: false,
      bySides: false,
      diodeUnits: { area: 1e-12, perimeter: 1e-6 },
      ...entry,
      plate: entry.plate && {
        covered: entry.plate.covered,
        layer: layerOf(entry.plate.layer, "devices", index, "plate"),
        metal: layerOf(entry.plate.metal, "devices", index, "plate"),
        cut: entry.plate.cut === undefined ? undefined : layerOf(entry.plate.cut, "devices", index, "plate"),
      },
      width: limits(entry.width),
      length: limits(entry.length),
      marks: marksOf("marks"),
      bodyMarks: marksOf("bodyMarks"),
      rules: inUnits(entry.rules),
    };
  });
  const modelOf = (name: string, pcell: DeviceKind, type: string, ...path: YamlPath): DeviceModel => {
    const suited = models.filter((model) => model.pcell === pcell && model.type === type);
    const hint = suggest(
      name,
      suited.map(({ model }) => model),
    );
    const at = spanOf(["standardCells", ...path]);
    return (
      suited.find(({ model }) => model === name) ??
      diagnostics.fail("bad-value", `"devices" has no ${type}-type ${pcell} ${name}`, { at, hint })
    );
  };
  const cellDevice = (entry: CellDeviceEntry, type: "n" | "p"): CellDevice => {
    const model = modelOf(entry.model, "mosfet", type, type, "model");
    if (length(entry.width) < model.width.least)
      diagnostics.error("bad-value", `${entry.width} is less than the least width of ${entry.model}`, {
        at: spanOf(["standardCells", type, "width"]),
      });
    return { ...entry, model, width: length(entry.width) };
  };
  const cellStyle = standardCells && {
    ...standardCells,
    height: length(standardCells.height),
    railWidth: length(standardCells.railWidth),
    n: cellDevice(standardCells.n, "n"),
    p: cellDevice(standardCells.p, "p"),
    diode: modelOf(standardCells.diode, "diode", "n", "diode"),
  };
  if (!pcells) return { devices: models };

  const known = Object.keys(readSchema("technology").definitions.rules.properties);
  const rules = { ...Object.fromEntries(known.map((name) => [name, 0])), ...inUnits(pcells.rules) } as DeviceRules;
  rules.activeBesideContact ||= rules.activeAroundContact;
  rules.implantAroundGate ||= rules.implantAroundActive;
  rules.polyContactToNActive ||= rules.polyContactToActive;
  const process: Process = {
    cellStyle,
    layers: Object.fromEntries(
      Object.entries(pcells.layers).map(([role, name]) => [role, layerOf(name, "pcells", "layers", role)]),
    ),
    rules,
    thickOxideRules: { ...rules, ...inUnits(pcells.thickOxideRules) },
  };
  return { process, devices: models };
}
