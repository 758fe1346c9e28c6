/** Draws resistors as rows of equal segments: one long resistor folded, or a ladder of several. */
import { centroidOffset } from "../../model/analog.js";
import { bulkOf, type Device } from "../../model/circuit-netlist.js";
import { DisjointSets, groupBy, range } from "../../model/collections.js";
import { leastBy, roundTo } from "../../model/numbers.js";
import { type Process, rulesFor } from "../../model/process.js";
import type { Mates } from "../../pcells/array-wiring.js";
import { drawPcell } from "../../pcells/canvas.js";
import type { Pattern } from "../../pcells/patterns.js";
import { resistor, type Segment } from "../../pcells/resistor.js";
import { bestMatched, squarest, type Variant, type Workshop } from "./block.js";
import { channelOf, conducts, otherEnd } from "./circuit-graph.js";
import { divided, handPattern, liveDevices, patternOf, rowChoices, totalOf } from "./group-patterns.js";
import type { Group } from "./intent.js";
import { type Units, unitsOf } from "./units.js";

/** A segment is cut further only while each part keeps this many times its heads' length, since heads add resistance. */
const LEAST_BODY_PER_HEAD = 10;
const MOST_PARTS = 400;

/** The designer's dummies: runs of resistors that lead from one net to no other. */
function idleRuns(devices: Device[], { isPrivate }: Workshop): Device[][] {
  const sets = new DisjointSets(devices.length);
  const isInner = (net: string): boolean => net !== bulkOf(devices[0]) && isPrivate(net, devices);
  const ends = devices.flatMap((device, index) =>
    (conducts(device) ? channelOf(device).filter(isInner) : []).map((net) => ({ net, index })),
  );
  for (const users of groupBy(ends, ({ net }) => net).values())
    for (const { index } of users) sets.join(index, users[0].index);
  const runs = [...groupBy(devices, (_, index) => sets.find(index)).values()];
  return runs.filter(
    (run) => !conducts(run[0]) || new Set(run.flatMap(channelOf).filter((net) => !isInner(net))).size < 2,
  );
}

/** In the order of a walk along the connections, dead ends first, with the idle runs at both ends. */
function inWalkingOrder(devices: Device[], idle: Device[][]): Device[] {
  const open = devices.filter((device) => !idle.some((run) => run.includes(device)));
  const degree = (net: string): number => open.filter((device) => channelOf(device).includes(net)).length;
  const order: Device[] = [];
  const trail: string[] = [];
  while (open.length > 0) {
    const from = trail.findLast((net) => degree(net) > 0) ?? (leastBy(open.flatMap(channelOf), degree) as string);
    const next = leastBy(
      open.filter((device) => channelOf(device).includes(from)),
      (device) => degree(otherEnd(device, from)),
    ) as Device;
    open.splice(open.indexOf(next), 1);
    order.push(next);
    trail.push(from, otherEnd(next, from));
  }
  const atEnd = (parity: number): Device[] =>
    idle.flatMap((run, index) => (index % 2 !== parity ? [] : run.length > 1 ? inWalkingOrder(run, []) : run));
  return [...atEnd(0), ...order, ...atEnd(1)];
}

/** Gives each cell its piece of a device, turned so that as many nets as can be stay at one end of a row. */
function segmentsOf(
  pattern: Pattern,
  devices: Device[],
  { counts }: Units,
  bulk: string,
  workshop: Workshop,
): Segment[][] {
  const drawn = devices.map(() => 0);
  const backwards = new Map<Device, boolean>();
  const met = new Set<string>();
  return pattern.map((cells, row) => {
    const sideOf = new Map<string, "bottom" | "top">();
    const segments = (row % 2 === 0 ? cells : cells.toReversed()).map((index): Segment => {
      const device = devices[index];
      if (!device) return { bottom: bulk, top: bulk };
      const inSeries = counts[index] / device.count;
      const [copy, step] = [Math.floor(drawn[index] / inSeries), drawn[index]++ % inSeries];
      if (!backwards.has(device)) backwards.set(device, met.has(device.nets[1]) && !met.has(device.nets[0]));
      const ends = backwards.get(device) === (copy % 2 === 0) ? channelOf(device).reverse() : channelOf(device);
      const netAt = (joint: number): string =>
        joint === 0 || !conducts(device)
          ? ends[0]
          : joint === inSeries
            ? ends[1]
            : workshop.innerNet(device.name, copy * inSeries + joint);
      const nets = [netAt(step), netAt(step + 1)];
      const turn = sideOf.get(nets[0]) === "top" || (!sideOf.has(nets[0]) && sideOf.get(nets[1]) === "bottom");
      const [bottom, top] = turn ? nets.reverse() : nets;
      for (const [net, side] of [
        [bottom, "bottom"],
        [top, "top"],
      ] as const)
        if (!sideOf.has(net)) sideOf.set(net, side);
      for (const net of nets) met.add(net);
      return { device: device.name, bottom, top };
    });
    return row % 2 === 0 ? segments : segments.reverse();
  });
}

export function resistorArray(group: Group, mates: Mates | undefined, workshop: Workshop): Variant[] {
  const { technology } = workshop;
  const idle = idleRuns(group.devices, workshop);
  const ordered =
    group.style === "in-order" && group.entry === undefined ? inWalkingOrder(group.devices, idle) : group.devices;
  const [first] = ordered;
  const rules = rulesFor(technology.process as Process, first.model);
  const names = liveDevices(ordered).map(({ name }) => name);
  const bulk = bulkOf(first) ?? workshop.ground ?? workshop.innerNet(group.name, "dummy");
  const centred = group.style === "common-centroid" || group.style === "by-hand";
  const dummies = group.dummies ?? (idle.length === 0 ? 1 : 0);

  const variantOf = (pattern: Pattern, units: Units): Variant => {
    const rows = segmentsOf(pattern, ordered, units, bulk, workshop);
    const nets = rows.flat().flatMap(({ bottom, top }) => [bottom, top]);
    const inner = new Set([...new Set(nets)].filter((net) => net !== bulk && workshop.isPrivate(net, ordered)));
    const length = roundTo(units.length, technology.grid);
    const given = { width: first.width, length, rows, dummies, inner, mates, trunks: centred, bulk };
    const canvas = drawPcell(resistor, technology, first.model, given);
    const original = pattern.map((row) =>
      row.map((index) => (ordered[index] ? group.devices.indexOf(ordered[index]) : index)),
    );
    return { canvas, pattern: original, offset: centred ? centroidOffset(canvas.bodies, names) : undefined };
  };

  const whole = unitsOf(ordered);
  if (group.pattern) {
    const { pattern, parts } = handPattern(group.pattern, whole);
    return [variantOf(pattern, divided(whole, "length", parts))];
  }
  const mostParts = Math.min(MOST_PARTS, Math.floor(whole.length / (LEAST_BODY_PER_HEAD * rules.resistorHead)));
  const halved =
    centred &&
    whole.counts.filter((count) => count % 2 === 1).length > 1 &&
    whole.length >= 2 * first.model.length.least;
  const parts = halved && mostParts < 2 ? [2] : range(Math.max(1, mostParts)).map((index) => index + 1);
  const exact = parts.filter((each) => whole.length % (each * technology.grid) === 0);
  const choices = (
    exact.length > Math.min(2, parts.length - 1) ? exact : halved && mostParts < 2 ? [1] : parts
  ).flatMap((each) => {
    const units = divided(whole, "length", each);
    // A folded resistor is better off with longer segments than with more rows.
    const rows = parts.length > 1 && group.rows === undefined ? [1] : rowChoices(group, totalOf(units), 0.06);
    return rows.map((count) => ({ units, rows: count }));
  });
  const sizeOf = ({ units, rows }: (typeof choices)[number]): [number, number] => [
    (totalOf(units) / rows + 2 * dummies) * (first.width + rules.resistorSpacing),
    rows * (units.length + 2 * rules.resistorHead),
  ];
  // Wires between rows must go round the bodies, so few rows are best.
  const sensible = squarest(choices, sizeOf);
  const fewest = Math.max(2, Math.min(...sensible.map(({ rows }) => rows)));
  const variants = sensible
    .filter(({ rows }) => rows <= fewest)
    .map(({ units, rows }) =>
      variantOf(patternOf({ ...group, devices: ordered }, { counts: units.counts, rows }, workshop) as Pattern, units),
    );
  return bestMatched(variants, technology.grid);
}
