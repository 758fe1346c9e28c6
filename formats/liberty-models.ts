/** Reads cells' logic and timing from Liberty, into nanoseconds and picofarads. */
import {
  type CellModel,
  CONSTRAINT_TABLES,
  DELAY_TABLES,
  type PinModel,
  type Storage,
  type Table,
  type TableName,
  type TimingArc,
} from "../model/cell-model.js";
import type { Diagnostics, Source } from "../model/diagnostics.js";
import type { Library } from "../model/library.js";
import { type LibertyGroup, parseLiberty } from "./liberty-reader.js";

const TABLES: readonly string[] = [...DELAY_TABLES, ...CONSTRAINT_TABLES];
const WANTED = new Set(["library", "lu_table_template", "cell", "pin", "ff", "latch", "timing", ...TABLES]);
const PREFIXES: Record<string, number> = { f: 1e-15, p: 1e-12, n: 1e-9, u: 1e-6, m: 1e-3 };
const ROW_VARIABLES = ["input_net_transition", "related_pin_transition"];

const numbersIn = (text = ""): number[] => (text.match(/[-+]?[\d.]+(?:e[-+]?\d+)?/gi) ?? []).map(Number);
const ofType = ({ groups }: LibertyGroup, type: string): LibertyGroup[] => groups.filter((each) => each.type === type);

/** How many of `base` a unit such as "100ps" or "1,ff" is. */
function scaleOf(unit: string | undefined, base: number): number {
  const [, count, prefix] = /([\d.]+)\W*([fpnum])/.exec(unit?.toLowerCase() ?? "") ?? [];
  return count ? Number(((Number(count) * PREFIXES[prefix]) / base).toPrecision(9)) : 1;
}

/** Adds what Liberty knows and LEF does not: logic, timing, and cells that must not be used. */
export function readLiberty(source: Source, library: Library, diagnostics: Diagnostics): void {
  const models = parseLiberty(source, WANTED, diagnostics).flatMap((group) => {
    const reader = new ModelReader(group);
    // The first library's units are those of SDC files.
    if (![...library.masters.values()].some(({ model }) => model))
      library.units = { time: reader.time, capacitance: reader.capacitance };
    return ofType(group, "cell").map((cell) => reader.cell(cell));
  });
  for (const model of models) {
    const master = library.masters.get(model.name);
    if (!master) continue;
    master.model = model;
    master.dontUse ||= model.dontUse ?? false;
    for (const { name, direction, threeState, function: logic } of model.pins) {
      for (const pin of master.pins.filter((known) => known.name === name)) {
        if (direction === "input" || direction === "output" || direction === "inout") pin.direction = direction;
        pin.tristate ||= threeState !== undefined;
        pin.function = logic;
      }
    }
  }
}

class ModelReader {
  readonly time: number;
  readonly capacitance: number;
  private readonly templates: Map<string, LibertyGroup>;

  constructor(private readonly library: LibertyGroup) {
    this.time = scaleOf(library.attributes.get("time_unit"), 1e-9);
    this.capacitance = scaleOf(library.attributes.get("capacitive_load_unit"), 1e-12);
    this.templates = new Map(ofType(library, "lu_table_template").map((group) => [group.names[0], group]));
  }

  cell(group: LibertyGroup): CellModel {
    return {
      name: group.names[0],
      area: numbersIn(group.attributes.get("area"))[0] ?? 0,
      pins: ofType(group, "pin").flatMap((pin) => pin.names.map((name) => this.pin(name, pin))),
      storage: storageOf(group),
      dontUse: group.attributes.get("dont_use") === "true",
    };
  }

  private pin(name: string, group: LibertyGroup): PinModel {
    const { attributes } = group;
    const value = (key: string, scale: number, fallback = `default_${key}`): number | undefined =>
      numbersIn(attributes.get(key) ?? this.library.attributes.get(fallback)).map((each) => each * scale)[0];
    const direction = attributes.get("direction") ?? "input";
    return {
      name,
      direction,
      capacitance: value("capacitance", this.capacitance, `default_${direction}_pin_cap`) ?? 0,
      riseCapacitance: value("rise_capacitance", this.capacitance),
      fallCapacitance: value("fall_capacitance", this.capacitance),
      maxCapacitance: value("max_capacitance", this.capacitance),
      maxTransition: value("max_transition", this.time),
      clock: attributes.get("clock") === "true",
      function: attributes.get("function"),
      threeState: attributes.get("three_state"),
      arcs: ofType(group, "timing").flatMap((timing) => this.arcs(timing)),
    };
  }

  private arcs({ attributes, groups }: LibertyGroup): TimingArc[] {
    const tables: TimingArc["tables"] = {};
    for (const group of groups) if (TABLES.includes(group.type)) tables[group.type as TableName] = this.table(group);
    const [type, sense] = [attributes.get("timing_type") ?? "combinational", attributes.get("timing_sense")];
    return (attributes.get("related_pin")?.match(/\S+/g) ?? []).map((from) => ({ from, type, sense, tables }));
  }

  private table({ names, attributes }: LibertyGroup): Table {
    const template = this.templates.get(names[0])?.attributes;
    const axes = [1, 2].map((axis) => {
      const variable = template?.get(`variable_${axis}`) ?? "";
      const scale = variable.includes("capacitance") ? this.capacitance : this.time;
      const points = numbersIn(attributes.get(`index_${axis}`) ?? template?.get(`index_${axis}`));
      return { variable, points: points.length > 0 ? points.map((point) => point * scale) : [0] };
    });
    const flat = numbersIn(attributes.get("values"));
    const at = (first: number, second: number): number =>
      (flat[first * axes[1].points.length + second] ?? 0) * this.time;
    const turned = !ROW_VARIABLES.includes(axes[0].variable);
    const [rows, columns] = (turned ? axes.toReversed() : axes).map(({ points }) => points);
    const values = rows.map((_, row) => columns.map((_, column) => (turned ? at(column, row) : at(row, column))));
    return { rows, columns, values };
  }
}

function storageOf({ groups }: LibertyGroup): Storage | undefined {
  const group = groups.find(({ type }) => type === "ff" || type === "latch");
  if (!group) return undefined;
  const { type, names, attributes } = group;
  return {
    kind: type as Storage["kind"],
    variables: names,
    trigger: attributes.get("clocked_on") ?? attributes.get("enable"),
    data: attributes.get("next_state") ?? attributes.get("data_in"),
    clear: attributes.get("clear"),
    preset: attributes.get("preset"),
  };
}
