/** Places a design's cells and pins: global placement, legalisation, then detailed placement. */
import { groupBy } from "../model/collections.js";
import { type Design, isMacro } from "../model/design.js";
import type { Progress } from "../model/findings.js";
import { boundsOf, centreOf } from "../model/geometry.js";
import { clamp, seededRandom, sumOf } from "../model/numbers.js";
import { DetailedPlacer } from "./detailed-placement.js";
import { GlobalPlacer, type SpreadState } from "./global-placement.js";
import { Hypergraph } from "./hypergraph.js";
import { legalise } from "./legalise.js";
import { PinAssigner } from "./pin-assignment.js";
import { Regrouper, type Twins } from "./regrouping.js";
import { SiteMap } from "./site-map.js";

export interface PlaceOptions {
  seed: number;
  /** Estimated wiring demand over supply above which cells are spread out. */
  loadLimit: number;
  /** Gives up after global placement if the wires want more than this many times the room that the rows have. */
  mostRoomWanted: number;
  twins?: Twins;
  threads?: number;
}

export type Misfit =
  | { kind: "cells"; region: number; needed: number; available: number }
  | { kind: "pins"; what: string }
  | { kind: "wires"; roomWanted: number };

/** Tolerance of the first detailed pass, in row heights. */
const FIRST_TOLERANCE = 0.7;
const PASSES_BETWEEN_PIN_MOVES = 20;

/** Places what is unplaced and moves nothing else. Cells may be added and resized between its steps. */
export class Placement {
  private readonly random: () => number;
  private spreadState?: SpreadState;

  constructor(
    private readonly design: Design,
    private readonly options: PlaceOptions,
  ) {
    this.random = seededRandom(options.seed);
  }

  /** Gives each cell its rough place. Returns what did not fit, if anything. */
  spread(progress: Progress): Misfit | undefined {
    const { instances } = this.design;
    const { map, graph, pins, movable, misfits } = this.survey();
    const overfull = misfits.find(({ needed, available }) => needed > available);
    if (overfull) return overfull;
    if (instances.some(({ status, master }) => status === "placed" && !isMacro(master)))
      startBesideNeighbours(graph, movable, map);
    else if (movable.length > 0) {
      const regrouper = this.options.twins && new Regrouper(this.design, graph, this.options.twins);
      const placer = new GlobalPlacer(this.design, map, graph, {
        regroup: regrouper && this.options.twins?.nets.length ? () => regrouper.deal() : undefined,
        ...this.options,
        progress,
        random: this.random,
        movePorts: () => pins.run(),
      });
      this.spreadState = placer.run();
      regrouper?.refine();
      if (placer.roomWanted > this.options.mostRoomWanted) return { kind: "wires", roomWanted: placer.roomWanted };
    }
    pins.run();
    this.record(graph, movable);
    return undefined;
  }

  /** With `reweigh`, the cells come loose enough to follow the weights that it gives for their places as they go. */
  spreadAgain(weights: Float64Array | undefined, reweigh?: () => Float64Array): Misfit | undefined {
    const { map, graph, pins, movable, misfits } = this.survey(weights);
    if (!this.spreadState || misfits.some(({ needed, available }) => needed > available)) return undefined;
    const update = (): void => {
      this.record(graph, movable);
      graph.reweigh(reweigh?.());
    };
    const options = {
      ...this.options,
      mostRoomWanted: reweigh ? this.options.mostRoomWanted : Infinity,
      progress: (): void => {},
      random: this.random,
      movePorts: () => pins.run(),
    };
    const placer = new GlobalPlacer(this.design, map, graph, {
      ...options,
      from: this.spreadState,
      reweigh: reweigh && update,
    });
    this.spreadState = placer.run();
    this.record(graph, movable);
    return placer.roomWanted > options.mostRoomWanted ? { kind: "wires", roomWanted: placer.roomWanted } : undefined;
  }

  /** Puts the cells into the rows, and refines that. */
  settle(progress: Progress, weights?: Float64Array): Misfit | undefined {
    const { design } = this;
    const { map, graph, pins, movable, misfits } = this.survey(weights);
    const overfull = misfits.find(({ needed, available }) => needed > available);
    if (overfull) return overfull;
    progress("legalising");
    const region = legalise(design, map, graph);
    if (region !== undefined) return misfits.find((misfit) => misfit.region === region);
    const what = pins.run();
    if (what) return { kind: "pins", what };

    const inflation = Float64Array.from(design.instances, (_, id) => this.spreadState?.inflation[id] ?? 1);
    const detailed = new DetailedPlacer(design, map, graph, movable, inflation, this.random);
    // Small blocks can afford many more passes than large ones.
    const passes = Math.round(clamp(200_000 / (movable.length + 1), 40, 120));
    for (let pass = 1; pass <= passes; pass++) {
      progress(`refining, pass ${pass} of ${passes}`);
      detailed.pass(FIRST_TOLERANCE * map.site.height * Math.max(0, 1 - pass / (passes - 3)));
      if ((passes - pass) % PASSES_BETWEEN_PIN_MOVES === 0) {
        detailed.write();
        pins.run();
        detailed.readGraph();
      }
    }
    return undefined;
  }

  /** `weights` go by net, and count on top of the user's. */
  private survey(weights?: Float64Array): Survey {
    const { design } = this;
    const { instances } = design;
    const [map, graph] = [new SiteMap(design), new Hypergraph(design)];
    const movable = [...instances.keys()].filter((id) => instances[id].status === "unplaced");
    for (const id of movable) {
      const { x, y, master } = instances[id];
      graph.locate(id, { x: x + master.width / 2, y: y + master.height / 2 });
    }
    graph.reweigh(weights);
    const misfits = [...groupBy(movable, (id) => map.fenceOf(instances[id]))].map(([region, cells]) => ({
      kind: "cells" as const,
      region,
      needed: sumOf(cells, (id) => map.sitesOf(instances[id].master)),
      available: sumOf(map.owner.keys(), (index) => Number(map.isOpen(index, region))),
    }));
    return { map, graph, pins: new PinAssigner(design, graph), movable, misfits };
  }

  /** The cells stay unplaced. */
  private record(graph: Hypergraph, movable: number[]): void {
    for (const id of movable) {
      const instance = this.design.instances[id];
      instance.x = graph.x[id] - instance.master.width / 2;
      instance.y = graph.y[id] - instance.master.height / 2;
    }
  }
}

interface Survey {
  map: SiteMap;
  graph: Hypergraph;
  pins: PinAssigner;
  movable: number[];
  misfits: Extract<Misfit, { kind: "cells" }>[];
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
