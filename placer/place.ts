/** Places a design's cells and pins: global placement, legalisation, then detailed placement. */
import { groupBy } from "../model/collections.js";
import { type Design, isMacro } from "../model/design.js";
import type { Progress } from "../model/findings.js";
import { boundsOf, centreOf } from "../model/geometry.js";
import { clamp, seededRandom, sumOf } from "../model/numbers.js";
import { DetailedPlacer } from "./detailed-placement.js";
import { GlobalPlacer } from "./global-placement.js";
import { Hypergraph } from "./hypergraph.js";
import { legalise } from "./legalise.js";
import { PinAssigner } from "./pin-assignment.js";
import { SiteMap } from "./site-map.js";

export interface PlaceOptions {
  seed: number;
  /** Estimated wiring demand over supply above which cells are spread out. */
  loadLimit: number;
  /** Gives up after global placement if the wires want more than this many times the room that the rows have. */
  mostRoomWanted: number;
  progress: Progress;
}

export type Misfit =
  | { kind: "cells"; region: number; needed: number; available: number }
  | { kind: "pins"; what: string }
  | { kind: "wires"; roomWanted: number };

/** Tolerance of the first detailed pass, in row heights. */
const FIRST_TOLERANCE = 0.7;
const PASSES_BETWEEN_PIN_MOVES = 20;

/** Places what is unplaced and moves nothing else. Returns what did not fit, if anything. */
export function place(design: Design, options: PlaceOptions): Misfit | undefined {
  const { instances } = design;
  const { progress } = options;
  const map = new SiteMap(design);
  const graph = new Hypergraph(design);
  const pins = new PinAssigner(design, graph);
  const random = seededRandom(options.seed);
  const movable = [...instances.keys()].filter((id) => instances[id].status === "unplaced");
  const misfits = [...groupBy(movable, (id) => map.fenceOf(instances[id]))].map(([region, cells]) => ({
    kind: "cells" as const,
    region,
    needed: sumOf(cells, (id) => map.sitesOf(instances[id].master)),
    available: sumOf(map.owner.keys(), (index) => Number(map.isOpen(index, region))),
  }));
  const overfull = misfits.find(({ needed, available }) => needed > available);
  if (overfull) return overfull;

  let inflation: Float64Array = new Float64Array(instances.length).fill(1);
  if (instances.some(({ status, master }) => status === "placed" && !isMacro(master)))
    startBesideNeighbours(graph, movable, map);
  else if (movable.length > 0) {
    const placer = new GlobalPlacer(design, map, graph, { ...options, random, movePorts: () => pins.run() });
    placer.run();
    if (placer.roomWanted > options.mostRoomWanted) return { kind: "wires", roomWanted: placer.roomWanted };
    inflation = placer.inflation;
  }
  progress("legalising");
  const region = legalise(design, map, graph);
  if (region !== undefined) return misfits.find((misfit) => misfit.region === region);
  const what = pins.run();
  if (what) return { kind: "pins", what };

  const detailed = new DetailedPlacer(design, map, graph, movable, inflation, random);
  // Small blocks can afford many more passes than large ones.
  const passes = Math.round(clamp(200_000 / (movable.length + 1), 20, 120));
  for (let pass = 1; pass <= passes; pass++) {
    progress(`refining, pass ${pass} of ${passes}`);
    detailed.pass(FIRST_TOLERANCE * map.site.height * Math.max(0, 1 - pass / (passes - 3)));
    if ((passes - pass) % PASSES_BETWEEN_PIN_MOVES === 0) {
      pins.run();
      detailed.refresh();
    }
  }
  detailed.finish();
  return undefined;
}

/** For the few cells added to a placement that is kept. */
function startBesideNeighbours(graph: Hypergraph, cells: number[], map: SiteMap): void {
  for (const id of cells) graph.located[id] = 0;
  for (const id of cells) {
    const own = graph.nodePins.subarray(graph.nodeStart[id], graph.nodeStart[id + 1]);
    const box = boundsOf([...own].map((pin) => graph.netBox(graph.pinNet[pin])));
    graph.locate(id, centreOf(box.x0 <= box.x1 ? box : map.core));
  }
}
