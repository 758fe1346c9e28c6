/** The figures of a build, as written to <top>.report.json. Lengths are in micrometres and areas in square micrometres. */
import { groupBy } from "../model/collections.js";
import { type BufferPurpose, type Design, type UnplannedDesign, wireLength } from "../model/design.js";
import type { Diagnostic } from "../model/diagnostics.js";
import type { CongestionMap, Violation } from "../model/findings.js";
import { areaOf, heightOf, widthOf } from "../model/geometry.js";
import { plainName } from "../model/names.js";
import { sumOf } from "../model/numbers.js";
import { microns, type Technology } from "../model/technology.js";
import { logicArea, rowArea } from "../placer/floorplan.js";
import { macrosOf } from "../placer/macros.js";
import { shieldCover } from "../verify/shield-checks.js";
import type { AnalogReport } from "./analog/analog-report.js";
import type { BuildChecks } from "./checks/build-checks.js";
import type { BlockFigures } from "./hierarchy/blocks.js";
import type { MappedDesign } from "./mapping.js";
import type { Layout } from "./place-and-route.js";
import type { Regeneration } from "./regeneration/changes.js";
import type { StageFigures } from "./stage-clock.js";
import type { TimingFigures } from "./timing/timing-report.js";

export interface ListedViolation extends Pick<Violation, "kind" | "rule" | "message" | "nets"> {
  box: number[];
  layer?: string;
  /** For a fault that a cell has in several copies. The box is in the first. */
  cell?: string;
  copies?: number;
}

export interface Report extends Partial<AnalogReport> {
  formatVersion: 1;
  top: string;
  technology: string;
  seed: number;
  /** "stopped" if --stop-after ended the build before there was a layout to judge. */
  status: "clean" | "violations" | "stopped";
  cells: {
    logic: number;
    macros: number;
    ties: number;
    portBuffers: number;
    /** Of the logic, what timing repair has added. */
    buffers: Record<BufferPurpose, number>;
    taps: number;
    diodes: number;
    decaps: number;
    fill: number;
  };
  nets: number;
  ports: number;
  area: { cells: number; core?: number; die?: number; width?: number; height?: number };
  /** Cell area over row area; for devices, which may overlap, their blocks' area over the die's. */
  utilization?: number;
  /** How many dies or placements were tried. */
  attempts?: number;
  /** Of signal nets, along the centre lines. */
  wirelength?: { total: number; byLayer: Record<string, number> };
  vias?: { total: number; byLayer: Record<string, number> };
  antennaJumps?: number;
  /** For each shielded net, the share of its wires' two sides that has the shield beside it. */
  shields?: { net: string; shield: string; cover: number }[];
  /** Demand over supply by tile; `map` holds rows from the bottom, in percent. */
  congestion?: { tile: number; peak: number; mean: number; overflow: number; map: number[][] };
  timing?: TimingFigures;
  /** What became of the earlier layout, if the output folder had a lock. */
  regeneration?: Regeneration;
  /** All that are under the design, each after those that it uses. */
  blocks?: BlockFigures[];
  /** Those that the layout was put to. */
  checks: BuildChecks["checks"];
  /** "change" if they looked only where the layout differs from the last one, which had passed them. */
  checkedExtent?: BuildChecks["extent"];
  violations: ListedViolation[];
  diagnostics: Diagnostic[];
  stages: StageFigures[];
  seconds: number;
  peakMemoryMb: number;
}

export interface BuildFacts {
  mapped: Pick<MappedDesign, "design" | "added">;
  analog?: AnalogReport;
  layout?: Layout;
  complete: boolean;
  seed: number;
  regeneration?: Regeneration;
  blocks: BlockFigures[];
  checks: BuildChecks["checks"];
  checkedExtent?: BuildChecks["extent"];
  violations: Violation[];
  diagnostics: Diagnostic[];
  stages: StageFigures[];
}

const rounded = (value: number, digits = 3): number => Number(value.toFixed(digits));

export function makeReport({
  mapped,
  analog,
  layout,
  complete,
  seed,
  regeneration,
  blocks,
  checks,
  checkedExtent,
  violations,
  diagnostics,
  stages,
}: BuildFacts): Report {
  const design = layout?.design ?? mapped.design;
  const { technology } = design;
  const area = (value: number): number => rounded(value / technology.unitsPerMicron ** 2);
  const floorplan = layout?.design.floorplan;
  const die = floorplan && {
    core: analog ? undefined : area(rowArea(floorplan)),
    die: area(areaOf(floorplan.die)),
    width: microns(technology, widthOf(floorplan.die)),
    height: microns(technology, heightOf(floorplan.die)),
  };
  return {
    formatVersion: 1,
    top: design.name,
    technology: technology.name,
    seed,
    status: violations.length > 0 ? "violations" : complete ? "clean" : "stopped",
    cells: countCells(design, mapped),
    nets: design.nets.filter(({ use }) => use === "signal").length,
    ports: design.ports.length,
    area: { cells: area(logicArea(design)), ...die },
    utilization: floorplan && rounded(logicArea(design) / (analog ? areaOf(floorplan.die) : rowArea(floorplan)), 4),
    attempts: layout?.attempts,
    ...(layout && complete ? { ...measureWiring(layout.design), antennaJumps: layout.antennaJumps } : {}),
    shields: layout && complete ? measureShields(layout.design) : undefined,
    ...analog,
    congestion: layout?.congestion && describeCongestion(layout.congestion, design),
    timing: layout?.timing?.figures,
    regeneration,
    blocks: blocks.length > 0 ? blocks : undefined,
    checks,
    checkedExtent,
    violations: violations.map((violation) => listViolation(violation, technology)),
    diagnostics,
    stages,
    seconds: rounded(sumOf(stages, ({ seconds }) => seconds)),
    peakMemoryMb: Math.max(...stages.map(({ peakMemoryMb }) => peakMemoryMb)),
  };
}

export function listViolation(
  { kind, rule, message, nets, where, layer, cell }: Violation,
  technology: Pick<Technology, "unitsPerMicron" | "layers">,
): ListedViolation {
  return {
    kind,
    rule,
    message,
    nets: nets.map(plainName),
    box: [where.x0, where.y0, where.x1, where.y1].map((value) => microns(technology, value)),
    layer: technology.layers[layer ?? -1]?.name,
    cell: cell?.name,
    copies: cell?.copies,
  };
}

function measureShields(design: Design): Report["shields"] {
  const shields = design.nets.flatMap((net) =>
    net.shield === undefined
      ? []
      : [
          {
            net: plainName(net.name),
            shield: plainName(design.nets[net.shield].name),
            cover: rounded(shieldCover(design, net)),
          },
        ],
  );
  return shields.length > 0 ? shields : undefined;
}

function countCells(design: UnplannedDesign, { added }: BuildFacts["mapped"]): Report["cells"] {
  const { helpers } = design.library;
  const instances = design.instances.filter(({ master }) => !master.generated);
  const physical = instances.filter((instance) => instance.physical).map(({ master }) => master);
  const taps = physical.filter((master) => master.class.includes("WELLTAP") || master === helpers.tap).length;
  const diodes = physical.filter((master) => master === helpers.diode?.master).length;
  const countOf = (purpose: BufferPurpose): number => instances.filter((each) => each.purpose === purpose).length;
  const decaps = physical.filter((master) => helpers.decaps.includes(master)).length;
  return {
    logic: instances.length - physical.length - macrosOf(design).length,
    macros: macrosOf(design).length,
    ...added,
    buffers: { clock: countOf("clock"), load: countOf("load"), setup: countOf("setup"), hold: countOf("hold") },
    taps,
    diodes,
    decaps,
    fill: physical.length - taps - diodes - decaps,
  };
}

function measureWiring({ nets, technology }: Design): Pick<Report, "wirelength" | "vias"> {
  const signals = nets.filter(({ use }) => use === "signal");
  const byLayer = <T>(items: T[], layerOf: (item: T) => number, measure: (group: T[]) => number): Report["vias"] => ({
    total: measure(items),
    byLayer: Object.fromEntries(
      [...groupBy(items, layerOf)]
        .sort(([a], [b]) => a - b)
        .map(([layer, group]) => [technology.layers[layer].name, measure(group)]),
    ),
  });
  return {
    wirelength: byLayer(
      signals.flatMap(({ wiring }) => wiring.wires),
      ({ layer }) => layer,
      (wires) => microns(technology, sumOf(wires, wireLength)),
    ),
    vias: byLayer(
      signals.flatMap(({ wiring }) => wiring.vias),
      ({ via }) => via.cuts[0].layer,
      (vias) => vias.length,
    ),
  };
}

function describeCongestion(
  { tile, columns, rows, load, overflow }: CongestionMap,
  { technology }: UnplannedDesign,
): Report["congestion"] {
  return {
    tile: microns(technology, tile),
    peak: rounded(load.reduce((most, value) => Math.max(most, value), 0)),
    mean: rounded(sumOf(load, (value) => value) / load.length),
    overflow: rounded(overflow, 1),
    map: Array.from({ length: rows }, (_, row) =>
      Array.from(load.subarray(row * columns, (row + 1) * columns), (value) => Math.round(100 * value)),
    ),
  };
}

/** JSON with each list of numbers on one line. */
export function formatReport(report: object): string {
  return `${JSON.stringify(report, null, 2).replace(/\[\n[\d\s,.e+-]+\]/g, (list) => list.replace(/\s+/g, ""))}\n`;
}
