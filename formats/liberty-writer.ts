/** Writes cells' logic and timing as Liberty, in nanoseconds and picofarads. */
import type { CellModel, PinModel, Storage, Table } from "../model/cell-model.js";

export interface LibertyOptions {
  comment?: string;
  supplies?: { power: string; ground: string; voltage: number };
}

const number = (value: number): string => String(Number(value.toPrecision(5)));
const quoted = (text: string): string => `"${text.replace(/["\\\n]/g, "")}"`;
const list = (values: readonly number[]): string => quoted(values.map(number).join(", "));

function group(type: string, names: readonly string[], body: readonly string[]): string[] {
  return [`${type} (${names.map(quoted).join(", ")}) {`, ...body.map((line) => `  ${line}`), "}"];
}

/** Those that are undefined are left out. */
function attributes(values: Record<string, string | number | undefined>): string[] {
  return Object.entries(values).flatMap(([name, value]) =>
    value === undefined ? [] : `${name} : ${typeof value === "number" ? number(value) : quoted(value)};`,
  );
}

const templateOf = (name: string, { rows, columns }: Table): string =>
  `${name.endsWith("constraint") ? "check" : "delay"}_${rows.length}x${columns.length}`;

function pinLines(pin: PinModel, supplies: LibertyOptions["supplies"]): string[] {
  const arcs = pin.arcs.flatMap(({ from, type, sense, tables }) =>
    group(
      "timing",
      [],
      [
        ...attributes({ related_pin: from, timing_type: type, timing_sense: sense }),
        ...Object.entries(tables).flatMap(([name, table]) =>
          group(
            name,
            [templateOf(name, table)],
            [
              `index_1 (${list(table.rows)});`,
              `index_2 (${list(table.columns)});`,
              `values (${table.values.map(list).join(", ")});`,
            ],
          ),
        ),
      ],
    ),
  );
  const own = attributes({
    direction: pin.direction,
    related_power_pin: supplies?.power,
    related_ground_pin: supplies?.ground,
    capacitance: pin.direction === "output" ? undefined : pin.capacitance,
    clock: pin.clock ? "true" : undefined,
    function: pin.function,
    three_state: pin.threeState,
    max_capacitance: pin.maxCapacitance,
    max_transition: pin.maxTransition,
  });
  return group("pin", [pin.name], [...own, ...arcs]);
}

function storageLines({ kind, variables, trigger, data, clear, preset }: Storage): string[] {
  const taking = kind === "ff" ? { clocked_on: trigger, next_state: data } : { enable: trigger, data_in: data };
  return group(kind, variables, attributes({ ...taking, clear, preset }));
}

export function* writeLiberty(
  name: string,
  cells: readonly CellModel[],
  { comment, supplies }: LibertyOptions = {},
): Generator<string> {
  const tables = cells.flatMap(({ pins }) =>
    pins.flatMap(({ arcs }) => arcs.flatMap((arc) => Object.entries(arc.tables))),
  );
  const templates = [...new Map(tables.map(([kind, table]) => [templateOf(kind, table), table]))].flatMap(
    ([template, { rows, columns }]) => {
      const [variable_1, variable_2] = template.startsWith("check")
        ? ["related_pin_transition", "constrained_pin_transition"]
        : ["input_net_transition", "total_output_net_capacitance"];
      return group(
        "lu_table_template",
        [template],
        [...attributes({ variable_1, variable_2 }), `index_1 (${list(rows)});`, `index_2 (${list(columns)});`],
      );
    },
  );
  const thresholds = ["rise", "fall"].flatMap((edge) =>
    attributes({
      [`input_threshold_pct_${edge}`]: 50,
      [`output_threshold_pct_${edge}`]: 50,
      [`slew_lower_threshold_pct_${edge}`]: 20,
      [`slew_upper_threshold_pct_${edge}`]: 80,
    }),
  );
  const rails = supplies
    ? ([
        [supplies.power, "primary_power", supplies.voltage],
        [supplies.ground, "primary_ground", 0],
      ] as const)
    : [];
  const head = [
    ...attributes({
      comment,
      delay_model: "table_lookup",
      time_unit: "1ns",
      voltage_unit: "1V",
      current_unit: "1mA",
      pulling_resistance_unit: "1kohm",
      leakage_power_unit: "1nW",
    }),
    "capacitive_load_unit (1, pf);",
    ...attributes({ nom_process: 1, nom_temperature: 25, nom_voltage: supplies?.voltage }),
    ...thresholds,
    ...rails.map(([rail, , voltage]) => `voltage_map (${rail}, ${voltage});`),
    ...templates,
  ];
  const cellLines = cells.flatMap((cell) =>
    group(
      "cell",
      [cell.name],
      [
        ...attributes({ area: cell.area }),
        ...rails.flatMap(([rail, pg_type]) => group("pg_pin", [rail], attributes({ pg_type, voltage_name: rail }))),
        ...(cell.storage ? storageLines(cell.storage) : []),
        ...cell.pins.flatMap((pin) => pinLines(pin, supplies)),
      ],
    ),
  );
  for (const line of group("library", [name], [...head, ...cellLines])) yield `${line}\n`;
}
