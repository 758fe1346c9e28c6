/** What a build shows a person: its progress, and a summary at the end. */
import { basename, dirname } from "node:path";
import { listSome } from "../model/diagnostics.js";
import { sumOf } from "../model/numbers.js";
import type { BuildResult } from "./build.js";
import type { CheckResult } from "./checks/check-report.js";
import type { Report } from "./report.js";
import type { ProgressEvent } from "./stage-clock.js";

const MOST_VIOLATIONS_SHOWN = 20;
const MOST_CLOCKS_SHOWN = 4;
const REDRAW_MS = 80;
export const CLEAR_LINE = "\r\x1b[K";

/** One line that is redrawn on a terminal; elsewhere a plain line for each stage. */
export function showProgress(stream: {
  isTTY?: boolean;
  columns?: number;
  write: (text: string) => unknown;
}): (event: ProgressEvent) => void {
  let drawn = -Infinity;
  return ({ stage, kind, detail }: ProgressEvent): void => {
    const line = `${stage.padEnd(12)} ${detail}`;
    if (!stream.isTTY) {
      if (kind === "end" || kind === "notice") stream.write(`${line}\n`);
    } else if (kind === "notice") stream.write(`${CLEAR_LINE}${line}\n`);
    else if (kind === "end") stream.write(CLEAR_LINE);
    else if (kind === "start" || performance.now() - drawn > REDRAW_MS) {
      drawn = performance.now();
      stream.write(CLEAR_LINE + line.slice(0, (stream.columns || 80) - 1));
    }
  };
}

const count = (value: number): string => Math.round(value).toLocaleString("en-US");

export function summary({ report, files }: BuildResult): string {
  const { area, cells, wirelength, vias, violations, devices, groups = [], symmetricNets = [] } = report;
  const verdict = {
    clean: "clean",
    stopped: "stopped early, not checked",
    violations: `NOT clean, ${count(violations.length)} violations`,
  };
  const extras = Object.entries({
    macros: cells.macros,
    taps: cells.taps,
    diodes: cells.diodes,
    decaps: cells.decaps,
    fill: cells.fill,
  })
    .filter(([, number]) => number > 0)
    .map(([name, number]) => `, ${count(number)} ${name}`);
  const lines = [
    `${report.top}: ${verdict[report.status]}`,
    area.die &&
      `  die     ${area.width} x ${area.height} um, ${devices ? `${count(area.die)} um2` : `${Math.round(100 * (report.utilization ?? 0))}% utilisation`}`,
    devices && `  devices ${[count(devices.count), ...devices.readings].join("; ")}`,
    ...groups.map(({ name, reason, devices: members, style, centroidOffset }) => {
      const offset = style === "in-order" ? "" : `, centroids ${centroidOffset} um apart`;
      return `  group   ${name}${reason === "constraint" ? "" : ` (${reason})`}: ${listSome(members, 4)}; ${style}${offset}`;
    }),
    ...symmetricNets.map(
      ({ nets, lengthDifference, viaDifference }) =>
        `  nets    ${nets.join(" and ")} differ by ${lengthDifference} um, ${viaDifference} vias`,
    ),
    (cells.logic + cells.macros > 0 || !devices) && `  cells   ${count(cells.logic)} logic${extras.join("")}`,
    report.blocks && `  blocks  ${report.blocks.map(({ name, outcome }) => `${name} ${outcome}`).join(", ")}`,
    ...describeTiming(report),
    ...describeChanges(report),
    report.checks.length > 0 &&
      `  checked ${report.checks.join(", ")}${report.checkedExtent === "change" ? ", where the layout has changed" : ""}`,
    wirelength && `  wires   ${count(wirelength.total)} um, ${count(vias?.total ?? 0)} vias`,
    `  took    ${report.seconds.toFixed(1)} s, ${count(report.peakMemoryMb)} MB`,
    wrote(files),
  ];
  return `${lines.filter(Boolean).join("\n")}\n`;
}

function describeTiming({ timing, cells }: Report): string[] {
  const buffers = Object.entries(cells.buffers).flatMap(([purpose, number]) =>
    number > 0 ? `${count(number)} for ${purpose}` : [],
  );
  const clocks = (timing?.clocks ?? []).map(({ name, period, registers, skew, highestFrequencyMhz: most }) => {
    const figures = [
      period && `${period} ns`,
      `${count(registers)} registers`,
      skew !== undefined && `skew ${skew.toFixed(3)} ns`,
      most && `up to ${most} MHz`,
    ];
    return `  clock   ${name}: ${figures.filter(Boolean).join(", ")}`;
  });
  const slacks = Object.entries({ setup: timing?.setup, hold: timing?.hold }).flatMap(([check, own]) =>
    own
      ? `${check} ${own.worst.toFixed(3)} ns${own.missed > 0 ? ` (${count(own.missed)} pins miss, by ${(-own.total).toFixed(3)} ns in all)` : ""}`
      : [],
  );
  return [
    buffers.length > 0 ? `  buffers ${buffers.join(", ")}` : "",
    ...clocks.slice(0, MOST_CLOCKS_SHOWN),
    clocks.length > MOST_CLOCKS_SHOWN ? `          and ${clocks.length - MOST_CLOCKS_SHOWN} more` : "",
    slacks.length > 0 ? `  slack   ${slacks.join(", ")}` : "",
  ];
}

function describeChanges({ regeneration }: Report): string[] {
  if (!regeneration) return [];
  const { outcome, reason, instances, nets, ports } = regeneration;
  if (!instances || !nets || !ports) return [`  update  built afresh, because ${reason}`];
  if (outcome === "unchanged") return ["  update  nothing has changed"];
  const { total, kept, ...lists } = instances;
  const named = [
    ...Object.entries({ ...lists, rerouted: nets.rerouted }),
    ...Object.entries(ports).map(([what, names]) => [`ports ${what}`, names] as const),
  ];
  return [
    `  update  ${count(kept)} of ${count(total)} instances keep their place, and ${count(nets.kept)} of ${count(nets.total)} nets their route`,
    ...named.flatMap(([what, names]) => (names.length > 0 ? `          ${what}: ${listSome(names, 4)}` : [])),
  ];
}

const wrote = (files: string[]): string =>
  `  wrote   ${dirname(files[0])}/: ${files.map((file) => basename(file)).join(" ")}`;

export function checkSummary({ report: { command, top, figures, counts }, files }: CheckResult): string {
  const total = sumOf(Object.values(counts), (number) => number);
  const verdicts = {
    drc: ["clean", "NOT clean", "violation"],
    extract: ["extracted", "NOT clean", "violation"],
    lvs: ["matches the netlist", "does NOT match the netlist", "difference"],
    diff: ["the layouts are the same", "the layouts DIFFER", "difference"],
  };
  const [good, bad, noun] = verdicts[command];
  const lines = [
    `${top}: ${total === 0 ? good : `${bad}, ${count(total)} ${noun}${total === 1 ? "" : "s"}`}`,
    ...Object.entries(counts).map(([rule, number]) => `  ${count(number).padStart(7)} ${rule}`),
    `  checked ${Object.entries(figures)
      .map(([what, number]) => `${what}: ${count(number)}`)
      .join(", ")}`,
    wrote(files),
  ];
  return `${lines.join("\n")}\n`;
}

/** `devices` is given for an analog build, and `seed` for any build. */
export function describeViolations({
  violations,
  devices,
  seed,
}: Pick<Report, "violations"> & Partial<Report>): string {
  const lines = violations
    .slice(0, MOST_VIOLATIONS_SHOWN)
    .map(({ message }) => `error: ${message.replace(/\p{Cc}/gu, " ")}`);
  if (violations.length > lines.length)
    lines.push(`and ${count(violations.length - lines.length)} more, which the report lists`);
  const kinds = new Set(devices || seed === undefined ? [] : violations.map(({ kind }) => kind));
  if (devices && violations.length > 0)
    lines.push(
      "  to make room: enlarge the die, widen routing.layers, or loosen the place entries and net rules there",
    );
  if (kinds.has("short") || kinds.has("spacing") || kinds.has("open")) {
    lines.push(
      "  to make room: lower floorplan.utilization or enlarge the die, widen routing.layers, or loosen the regions, blockages and net rules there",
    );
  }
  if (kinds.has("timing")) lines.push("  the worst paths are in the .timing.txt file");
  if (kinds.has("antenna") || kinds.has("placement"))
    lines.push("  to make room for diodes and taps: lower floorplan.utilization or enlarge the die");
  return lines.map((line) => `${line}\n`).join("");
}
