/** Draws a matched group of transistors, and a transistor or group between the dummies that its schematic has. */
import { centroidOffset } from "../../model/analog.js";
import { bulkOf, type Device } from "../../model/circuit-netlist.js";
import { groupBy, range } from "../../model/collections.js";
import { leastBy, sumOf } from "../../model/numbers.js";
import type { Mates } from "../../pcells/array-wiring.js";
import { breaksIn, type Finger, orientRow } from "../../pcells/fingers.js";
import type { Pattern } from "../../pcells/patterns.js";
import { isTapped } from "../../pcells/taps.js";
import { bestMatched, squarest, type Variant, type Workshop } from "./block.js";
import { channelOf } from "./circuit-graph.js";
import { divided, handPattern, patternOf, rowChoices, totalOf } from "./group-patterns.js";
import { type Group, isGroup } from "./intent.js";
import { drawFingers, fingerOf, fingersOf, MOST_FILLERS, mayHalve, sizeIn, WIDE_SHARE } from "./transistor-strips.js";
import { type Units, unitsOf } from "./units.js";

interface Drawing {
  group: Group;
  mates: Mates | undefined;
  workshop: Workshop;
  /** The schematic's dummies, two for each row. */
  ends?: Finger[];
}

type Candidate = Variant & { breaks: number };

/** Each row between two of `ends` that share its outermost diffusions, if there are such. */
function capped(rows: Finger[][], ends: Finger[]): Finger[][] | undefined {
  const open = [...ends];
  const capFor = (host: Finger): Finger[] => {
    const fitting = open.filter(({ nodes }) => host.nodes.includes(nodes[0]));
    const cap = fitting.find(({ gate }) => gate === host.gate) ?? fitting[0];
    return cap ? open.splice(open.indexOf(cap), 1) : [];
  };
  const result = rows.map((row) => orientRow([...capFor(row[0]), ...row, ...capFor(row[row.length - 1])]));
  const isLoose = (row: Finger[]): boolean => breaksIn(row).some((column) => column === 1 || column === row.length - 1);
  return open.length > 0 || result.some(isLoose) ? undefined : result;
}

function drawPattern(
  pattern: Pattern,
  { width }: Units,
  { group, mates, workshop, ends }: Drawing,
): Candidate | undefined {
  const { devices, style } = group;
  const [first] = devices;
  const fingers = devices.map((device) => fingerOf(device, workshop));
  // A varactor's diffusion taps its well, so that is the net for its dummies.
  const bulk = first.model.pcell === "varactor" ? first.nets[1] : (bulkOf(first) as string);
  const filler: Finger = { gate: bulk, nodes: fingers[0].nodes.map(() => bulk), length: first.length, flipped: false };
  const plain = pattern.map((row) => row.map((device) => fingers[device] ?? filler));
  const rows = ends ? capped(plain, ends) : plain.map(orientRow);
  if (!rows) return undefined;
  const columns = rows[0].length;
  const dummies = ends || first.model.pcell !== "mosfet" ? 0 : (group.dummies ?? 1);
  // A break moves the fingers beyond it, so it needs another opposite, or one in every column, to keep the centroids.
  const needed = [...new Set(rows.flatMap(breaksIn).flatMap((column) => [column, columns - column]))];
  const drawn = (needed.length > 0 && style !== "in-order" ? [needed, range(columns)] : [needed]).map((breaks) => {
    const canvas = drawFingers(
      first,
      { width, rows, breaks, dummies, matched: devices.length > 1 || group.reason !== "", mates },
      workshop,
    );
    const offset = centroidOffset(
      canvas.bodies,
      devices.map(({ name }) => name),
    );
    return { canvas, pattern, offset, breaks: breaks.length };
  });
  return leastBy(drawn, ({ offset }) => offset);
}

/** The best pattern with this many rows: the least offset, then the fewest breaks in the diffusion. */
function bestInRows(rows: number, units: Units, drawing: Drawing): Candidate | undefined {
  const { group, workshop } = drawing;
  const centred = group.style === "common-centroid";
  const run = units.counts.every((count) => count >= 4) ? 2 : 1;
  const costOf = ({ offset = 0, breaks }: Candidate): number =>
    (centred ? Math.round(offset / workshop.technology.grid) * 1e4 : 0) + breaks;
  let best: Candidate | undefined;
  for (const pairedFrom of centred ? ([0, 1, undefined] as const) : [undefined]) {
    if (best && costOf(best) === 0) break;
    const pattern = patternOf(group, { counts: units.counts, rows, pairedFrom, run }, workshop);
    const candidate = pattern && drawPattern(pattern, units, drawing);
    if (candidate && (!best || costOf(candidate) < costOf(best))) best = candidate;
  }
  return best && (centred ? best : { ...best, offset: undefined });
}

export function transistorGroup(group: Group, mates: Mates | undefined, workshop: Workshop): Variant[] {
  const { devices } = group;
  const { grid } = workshop.technology;
  const [first] = devices;
  const drawing = { group, mates, workshop };
  const whole = unitsOf(devices);
  if (group.pattern) {
    const { pattern, parts } = handPattern(group.pattern, whole);
    return [drawPattern(pattern, divided(whole, "width", parts), drawing) as Variant];
  }
  const buses = new Set(devices.flatMap(({ nets }) => nets)).size;
  const variantsOf = (units: Units): Variant[] => {
    const sample = { ...first, width: units.width, count: totalOf(units) };
    const choices = squarest(
      rowChoices(group, sample.count, first.model.pcell === "mosfet" ? MOST_FILLERS : 0),
      (rows) => sizeIn(rows, sample, workshop, buses),
      4,
    );
    return choices.flatMap((rows) => bestInRows(rows, units, drawing) ?? []);
  };
  const variants = variantsOf(whole);
  // Halving the fingers gives every device an even count, which always has an exact centroid.
  const exact = variants.some(({ offset = 0 }) => offset < grid / 2);
  const halved = mayHalve(devices, whole.width, exact ? WIDE_SHARE : 0, workshop)
    ? variantsOf(divided(whole, "width", 2))
    : [];
  const all = [...variants, ...halved];
  const tapped = all.filter(({ canvas }) => isTapped(canvas));
  return bestMatched(tapped.length > 0 ? tapped : all, grid);
}

/** Undefined unless some of the `spare` dummies are just enough for the ends of its rows, and the centroids stay exact. */
export function withOwnDummies(
  host: Group | Device,
  spare: Device[],
  mates: Mates | undefined,
  workshop: Workshop,
): { dummies: Device[]; variant: Variant } | undefined {
  const group: Group = isGroup(host)
    ? host
    : { name: host.name, devices: [host], style: "in-order", guardRing: false, reason: "" };
  const units = unitsOf(group.devices);
  const users = groupBy(group.devices.flatMap(channelOf), (net) => net);
  const isShared = (net: string): boolean => (isGroup(host) ? users.get(net)?.length !== 1 : net === host.nets[2]);
  const fitting = spare.filter(({ nets, width, stack }) => users.has(nets[0]) && width === units.width && stack === 1);
  for (const dummies of groupBy(fitting, ({ nets, length }) => `${isShared(nets[0])} ${length}`).values()) {
    const rows = sumOf(dummies, ({ count }) => count) / 2;
    if (!Number.isInteger(rows) || totalOf(units) % rows !== 0 || (group.rows ?? rows) !== rows) continue;
    const ends = dummies.flatMap((dummy) => fingersOf(dummy, dummy.count, workshop));
    const variant = bestInRows(rows, units, { group, mates, workshop, ends });
    if (variant && (variant.offset ?? 0) < workshop.technology.grid / 2) return { dummies, variant };
  }
  return undefined;
}
