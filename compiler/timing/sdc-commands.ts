/** What each SDC command adds to the timing intent. */
import { listOf, type TclValue, textOf } from "../../formats/tcl.js";
import {
  type Clock,
  FALL,
  LATE,
  type PathException,
  type PortDelay,
  RISE,
  type TimingIntent,
} from "../../model/timing-intent.js";
import type { SdcCall } from "./sdc-call.js";
import type { ObjectKind } from "./sdc-objects.js";

/** Its options, as SdcCall takes them, and its work. */
type SdcCommand = [options: string, perform: (call: SdcCall, intent: TimingIntent) => unknown];

const PATHS = "-from= -through= -to=";
const PREFIXES: Record<string, number> = { f: 1e-15, p: 1e-12, n: 1e-9, u: 1e-6, m: 1e-3 };

const query = (kind: ObjectKind): SdcCommand => [
  "-hierarchical -nocase",
  (call: SdcCall): TclValue =>
    (call.rest.length > 0 ? call.rest : [{ value: "*", at: call.at }]).flatMap(({ value, at }) =>
      listOf(value).flatMap((pattern) => call.find(textOf(pattern), at, [kind])),
    ),
];

export const SDC_QUERIES = new Map<string, SdcCommand>([
  ...(["port", "pin", "cell", "net", "clock"] as const).flatMap((kind) =>
    ["", "s"].map((plural): [string, SdcCommand] => [`get_${kind}${plural}`, query(kind)]),
  ),
  ["get_lib_cells", query("library cell")],
  ["all_clocks", query("clock")],
  ["all_outputs", ["", ({ context }) => context.objects.ports((direction) => direction !== "input")]],
  [
    "all_inputs",
    [
      "-no_clocks",
      (call, { clocks }) =>
        call.context.objects
          .ports((direction) => direction !== "output")
          .filter(({ key }) => !call.has("-no_clocks") || !clocks.some(({ sources }) => sources.includes(key))),
    ],
  ],
  [
    "all_registers",
    [
      "-cells -clock_pins -data_pins -output_pins",
      (call) =>
        call.context.objects.registers(
          (["clock", "data", "output"] as const).find((part) => call.has(`-${part}_pins`)) ?? "cells",
        ),
    ],
  ],
  ["current_design", ["", () => []]],
]);

function addClock(call: SdcCall, intent: TimingIntent, own: Pick<Clock, "period" | "edges" | "generated">): void {
  const targets = call.rest.flatMap((word) => call.objects(word, "port", "pin", "net"));
  if (call.rest.length > 0 && targets.length === 0) call.refuse("the clock has no source");
  const name = call.text("-name") ?? targets[0]?.name ?? call.refuse(`${call.name} needs -name or a source`);
  const sources = targets.map(({ key }) => key);
  const isReplaced = (clock: Clock): boolean =>
    clock.name === name || (!call.has("-add") && clock.sources.some((key) => sources.includes(key)));
  intent.clocks = [...intent.clocks.filter((clock) => !isReplaced(clock)), { name, sources, latency: [0, 0], ...own }];
}

function positive(call: SdcCall, option: string): number {
  const [value] = call.numbers(option, option);
  return value > 0 ? value : call.refuse(`${option} must be above 0`, call.word(option, "").at);
}

const portDelay = (list: "inputDelays" | "outputDelays"): SdcCommand => [
  "-clock= -clock_fall -min -max -add_delay",
  (call: SdcCall, intent: TimingIntent): void => {
    const [value, corners] = [call.time(0, "a delay"), call.corners("-min", "-max")];
    const clock = call.has("-clock") ? call.clockNames(call.word("-clock", ""))[0] : undefined;
    const ports = new Set(call.keys(call.word(1, "ports"), "port"));
    const edge = call.has("-clock_fall") ? FALL : RISE;
    for (const other of call.has("-add_delay") ? [] : intent[list].filter(({ port }) => ports.has(port)))
      for (const corner of other.clock === clock && other.edge === edge ? corners : [0, 1])
        other.value[corner] = undefined;
    for (const port of ports)
      intent[list].push({
        port,
        clock,
        edge,
        value: [0, 1].map((corner) => (corners.includes(corner) ? value : undefined)) as PortDelay["value"],
      });
  },
];

function addException(
  call: SdcCall,
  intent: TimingIntent,
  own: Pick<PathException, "kind" | "corners" | "value" | "byLaunch">,
): void {
  const ends = (option: string): string[] | undefined =>
    call.has(option) ? call.all(option).flatMap((word) => call.keys(word, "clock", "port", "cell", "pin")) : undefined;
  const through = call.all("-through").map((word) => call.keys(word, "pin", "port", "net", "cell"));
  const [from, to] = [ends("-from"), ends("-to")];
  if (!from && !to && through.length === 0) call.refuse(`${call.name} needs -from, -through or -to`);
  intent.exceptions.push({ ...own, from, through, to });
}

const pathDelay = (corner: number): SdcCommand => [
  PATHS,
  (call: SdcCall, intent: TimingIntent): void =>
    addException(call, intent, { kind: "delay", corners: [corner], value: call.time(0) }),
];

/** A limit holds for the whole block, whatever it is set on. */
const limit = (kind: keyof TimingIntent["limits"], unit?: "time" | "capacitance"): SdcCommand => [
  "",
  (call: SdcCall, { limits }: TimingIntent): void => {
    const value = call.numbers(0, "a limit")[0] * (unit ? call.context.units[unit] : 1);
    if (value < (unit ? 1e-6 : 2)) call.refuse(`no layout can keep a limit of ${value}`, call.rest[0].at);
    limits[kind] = Math.min(value, limits[kind] ?? Infinity);
  },
];

function setDriver(
  call: SdcCall,
  intent: TimingIntent,
  word: number,
  driver: TimingIntent["drivers"][number][1],
): void {
  for (const port of call.keys(call.word(word, "ports"), "port")) intent.drivers.push([port, driver]);
}

export const SDC_COMMANDS = new Map<string, SdcCommand>(
  Object.entries<SdcCommand>({
    create_clock: [
      "-name= -period= -waveform= -add",
      (call, intent) => {
        const period = positive(call, "-period") * call.context.units.time;
        const edges = call.has("-waveform")
          ? call.numbers("-waveform", "").map((edge) => edge * call.context.units.time)
          : [0, period / 2];
        if (edges.length !== 2 || edges[1] <= edges[0] || edges[1] >= edges[0] + period)
          call.refuse("a waveform is a rise and then a fall, within one period", call.word("-waveform", "").at);
        addClock(call, intent, { period, edges: [edges[0], edges[1]] });
      },
    ],
    create_generated_clock: [
      "-name= -source= -master_clock= -divide_by= -multiply_by= -edges= -invert -combinational -add",
      (call, intent) => {
        const [source] = call.keys(call.word("-source", "-source"), "port", "pin", "net", "clock");
        const master = call.has("-master_clock") ? call.clockNames(call.word("-master_clock", ""))[0] : undefined;
        const factor = call.has("-divide_by")
          ? positive(call, "-divide_by")
          : call.has("-multiply_by")
            ? 1 / positive(call, "-multiply_by")
            : 1;
        const edges = call.has("-edges") ? call.numbers("-edges", "") : undefined;
        if (
          edges &&
          (edges.length !== 3 ||
            edges.some((edge, index) => !Number.isInteger(edge) || edge <= (edges[index - 1] ?? 0)))
        )
          call.refuse("-edges takes three rising whole numbers", call.word("-edges", "").at);
        if (source === undefined || call.rest.length === 0)
          call.refuse("a generated clock needs a source and a pin of its own");
        addClock(call, intent, {
          period: 0,
          edges: [0, 0],
          generated: { source, master, factor, edges, inverted: call.has("-invert") },
        });
      },
    ],
    set_input_delay: portDelay("inputDelays"),
    set_output_delay: portDelay("outputDelays"),
    set_clock_uncertainty: [
      "-setup -hold -from= -to=",
      (call, { uncertainties }) => {
        const own = { corners: call.corners("-hold", "-setup"), value: call.time(0) };
        const sources = call.has("-from") ? call.clockNames(call.word("-from", "")) : [undefined];
        for (const to of call.clockNames(call.word(call.has("-from") ? "-to" : 1, "clocks")))
          for (const from of sources) uncertainties.push({ from, to, ...own });
      },
    ],
    set_clock_latency: [
      "-source -min -max -early -late",
      (call, { clocks }) => {
        if (!call.has("-source")) call.skip("clocks are always propagated through their trees");
        const names = call.clockNames(call.word(1, "clocks"));
        const corners = call
          .corners("-min", "-max")
          .filter((corner) => call.corners("-early", "-late").includes(corner));
        for (const { latency } of clocks.filter(({ name }) => names.includes(name)))
          for (const corner of corners) latency[corner] = call.time(0);
      },
    ],
    // Clocks always are.
    set_propagated_clock: ["", () => {}],
    set_clock_groups: [
      "-name= -group= -asynchronous -logically_exclusive -physically_exclusive",
      (call, { clockGroups }) => clockGroups.push(call.all("-group").map((word) => call.clockNames(word))),
    ],
    set_false_path: [
      `${PATHS} -setup -hold`,
      (call, intent) =>
        addException(call, intent, { kind: "false", corners: call.corners("-hold", "-setup"), value: 0 }),
    ],
    set_multicycle_path: [
      `${PATHS} -setup -hold -start -end`,
      (call, intent) => {
        const [value] = call.numbers(0, "a number of cycles");
        for (const corner of call.has("-hold") ? call.corners("-hold", "-setup") : [LATE]) {
          const byLaunch = corner === LATE ? call.has("-start") : !call.has("-end");
          addException(call, intent, { kind: "multicycle", corners: [corner], value, byLaunch });
        }
      },
    ],
    set_min_delay: pathDelay(0),
    set_max_delay: pathDelay(1),
    set_load: [
      "-pin_load",
      (call, { loads }) => {
        const value = call.numbers(0, "a capacitance")[0] * call.context.units.capacitance;
        for (const port of call.keys(call.word(1, "ports"), "port")) loads.push([port, value]);
      },
    ],
    set_driving_cell: [
      "-lib_cell= -library= -pin= -from_pin= -input_transition_rise= -input_transition_fall= -no_design_rule",
      (call, intent) => {
        const [cell] = call.keys(call.word("-lib_cell", "-lib_cell"), "library cell");
        const [rise, fall] = ["rise", "fall"].map((edge) =>
          call.has(`-input_transition_${edge}`) ? call.time(`-input_transition_${edge}`) : 0,
        );
        if (cell) setDriver(call, intent, 0, { cell, pin: call.text("-pin"), slews: [rise, fall] });
      },
    ],
    set_input_transition: ["", (call, intent) => setDriver(call, intent, 1, { slews: [call.time(0), call.time(0)] })],
    set_max_transition: limit("slew", "time"),
    set_max_capacitance: limit("capacitance", "capacitance"),
    set_max_fanout: limit("fanout"),
    set_case_analysis: [
      "",
      (call, { constants }) => {
        const value = ["0", "1", "zero", "one"].indexOf(textOf(call.word(0, "0 or 1").value));
        if (value < 0) call.skip("its value is neither 0 nor 1");
        for (const key of call.keys(call.word(1, "ports or pins"), "port", "pin", "net"))
          constants.push([key, value % 2]);
      },
    ],
    set_timing_derate: [
      "-early -late",
      (call, { derating }) => {
        if (call.rest.length > 1) call.skip("it is for a part of the design");
        for (const corner of call.corners("-early", "-late")) [derating[corner]] = call.numbers(0, "a factor");
      },
    ],
    set_dont_touch: [
      "",
      (call, { untouched }) => untouched.push(...call.keys(call.word(0, "cells or nets"), "cell", "net")),
    ],
    set_dont_use: [
      "",
      (call, { unusable }) => unusable.push(...call.keys(call.word(0, "library cells"), "library cell")),
    ],
    set_units: [
      "-time= -capacitance= -resistance= -voltage= -current= -power=",
      (call) => {
        for (const [kind, base] of [
          ["time", 1e-9],
          ["capacitance", 1e-12],
        ] as const) {
          const [, count, prefix] = /^([\d.]*)\s*([fpnum])[sf]$/.exec(call.text(`-${kind}`)?.toLowerCase() ?? "") ?? [];
          if (prefix)
            call.context.units[kind] = Number(((Number(count || 1) * PREFIXES[prefix]) / base).toPrecision(9));
          else if (call.has(`-${kind}`)) call.refuse(`${call.text(`-${kind}`)} is no unit of ${kind}`);
        }
      },
    ],
  }),
);
