/**
 * Builds a tree of buffers from the leaves up. Each round clusters the sinks that are least far from their registers and
 * gives each cluster a buffer, so sinks with deep subtrees wait until the others have caught up.
 */
import type { BufferPurpose } from "../../model/design.js";
import { boundsOfPoints, centreOf, heightOf, type Point, widthOf } from "../../model/geometry.js";
import type { Master } from "../../model/library.js";
import { leastBy, sumOf } from "../../model/numbers.js";
import type { TimedNet, TimedPin } from "../timing/graph.js";
import { distanceBetween, spanningEdges, type WireRates } from "../timing/wires.js";
import type { Editor } from "./editor.js";
import { delayOf } from "./repair-cells.js";

export interface Sink {
  pin: TimedPin;
  at: Point;
  /** From the pin to the registers under it. */
  latency: number;
}

export interface TreeOptions {
  purpose: BufferPurpose;
  /** From the narrowest, each with the most that it may drive. */
  buffers: { master: Master; load: number }[];
  /** What a cluster should be to its buffer, and the most that the net's own driver takes. */
  clusterLoad: number;
  topLoad: number;
  fanout: number;
  /** Latencies this close count as equal. */
  tolerance: number;
}

const MOST_LEVELS = 40;
const OVERLOAD = 1.2;

export function sinksOf(pins: TimedPin[], { timer }: Editor): Sink[] {
  return pins.map((pin) => ({ pin, at: timer.graph.placeOf(pin) ?? { x: 0, y: 0 }, latency: 0 }));
}

/** Of the sinks and of the wire that joins them, and `from` if it is given. */
export function loadOf(sinks: Sink[], rates: WireRates, from?: Point): number {
  const { points, edges } = spanningEdges([...(from ? [from] : []), ...sinks.map(({ at }) => at)]);
  const wire = sumOf(edges, ([a, b]) => distanceBetween(points[a], points[b]));
  return wire * rates.capacitance + sumOf(sinks, ({ pin }) => pin.capacitance[0] + rates.pinCapacitance);
}

export const middleOf = (sinks: Sink[]): Point => centreOf(boundsOfPoints(sinks.map(({ at }) => at)));

/** Compact, and about equal in load. */
export function clustersOf(sinks: Sink[], load: number, fanout: number, rates: WireRates): Sink[][] {
  let count = Math.ceil(Math.max(sinks.length / fanout, sumOf(sinks, ({ pin }) => pin.capacitance[0]) / load, 1));
  const split = (cluster: Sink[]): Sink[][] =>
    cluster.length > 1 && loadOf(cluster, rates) > OVERLOAD * load ? divide(cluster, 2).flatMap(split) : [cluster];
  for (;;) {
    const clusters = divide(sinks, Math.min(count, sinks.length));
    const mean = sumOf(clusters, (cluster) => loadOf(cluster, rates)) / clusters.length;
    if (mean <= load || count >= sinks.length) return clusters.flatMap(split);
    count = Math.ceil((count * mean) / load);
  }
}

function divide(sinks: Sink[], count: number): Sink[][] {
  if (count === 1) return [sinks];
  const box = boundsOfPoints(sinks.map(({ at }) => at));
  const axis = widthOf(box) >= heightOf(box) ? "x" : "y";
  const sorted = sinks.toSorted((a, b) => a.at[axis] - b.at[axis]);
  const [first, cut] = [count >> 1, Math.round((sinks.length * (count >> 1)) / count)];
  return [...divide(sorted.slice(0, cut), first), ...divide(sorted.slice(cut), count - first)];
}

/** The sinks are loads of one net, and no ports. Returns those that are left on it. */
export function growTree(editor: Editor, net: TimedNet, leaves: Sink[], options: TreeOptions): Sink[] {
  const { buffers, clusterLoad, topLoad, fanout, tolerance } = options;
  const { rates, graph } = editor.timer;
  const root = graph.placeOf(net.drivers[0]) ?? middleOf(leaves);
  const others = net.loads.filter(({ cell }) => !cell?.instance.physical).length - leaves.length;
  let sinks = leaves;
  for (let level = 0; level < MOST_LEVELS && sinks.length > 0 && buffers.length > 0; level++) {
    const least = sinks.reduce((lowest, { latency }) => Math.min(lowest, latency), Infinity);
    const group = sinks.filter(({ latency }) => latency <= least + tolerance);
    const isLevel = group.length === sinks.length;
    const isLeast =
      sinks.length === 1 && level > 0 && distanceBetween(sinks[0].at, root) < 2 * editor.design.floorplan.site.height;
    if (
      isLevel &&
      (isLeast || (sinks.length + others <= Math.max(fanout, others + 1) && loadOf(sinks, rates, root) <= topLoad))
    )
      break;

    const clusters = clustersOf(group, clusterLoad, fanout, rates).map((members) => {
      const [own, middle] = [loadOf(members, rates), middleOf(members)];
      // A buffer that gathers nothing, or all, must at least bring its sinks nearer.
      const reach =
        members.length === 1 || members.length === sinks.length
          ? Math.max(0, clusterLoad - own) / rates.capacitance
          : 0;
      const apart = distanceBetween(middle, root);
      const isFar = apart * rates.capacitance > topLoad / 2 || (members.length === 1 && sinks.length > 1);
      const share = isFar ? Math.min(1, reach / (apart || 1)) : 0;
      const at = { x: middle.x + share * (root.x - middle.x), y: middle.y + share * (root.y - middle.y) };
      const load = loadOf(members, rates, at);
      const strong = buffers.filter((buffer) => buffer.load >= load);
      const sizes = (
        strong.length > 0 ? strong : [leastBy(buffers, (buffer) => -buffer.load) as (typeof buffers)[number]]
      ).map(({ master }) => master);
      const below = sumOf(members, ({ latency }) => latency) / members.length;
      return { members, at, sizes, latencyWith: (master: Master): number => below + delayOf(master, load) };
    });
    // A lone buffer has no other to keep in step with, and all paths to the outputs wait for it.
    const aim =
      isLevel && clusters.length === 1
        ? 0
        : sumOf(clusters, ({ sizes, latencyWith }) => latencyWith(sizes[0])) / clusters.length;
    const grouped = new Set(group);
    sinks = sinks.filter((sink) => !grouped.has(sink));
    for (const { members, at, sizes, latencyWith } of clusters) {
      const master = leastBy(sizes.slice(0, tolerance < Infinity ? 2 : 1), (size) =>
        Math.abs(latencyWith(size) - aim),
      ) as Master;
      const pin = editor.insertBuffer(
        net,
        members.map((member) => member.pin),
        master,
        at,
        options.purpose,
      );
      sinks.push({ pin, at, latency: latencyWith(master) });
    }
  }
  return sinks;
}
