/** What each thread does with the nets in the store. A job keeps to its net's corridor, and leaves the rest to the caller. */
import type { Floorplan } from "../model/design.js";
import type { Technology } from "../model/technology.js";
import { NetRouter, type Turn } from "./net-router.js";
import { NetStore, type StoreMemory } from "./net-store.js";
import { Occupancy } from "./occupancy.js";
import type { RoutingNet } from "./routing-net.js";
import { followPlan } from "./schedule.js";
import type { BinMemory } from "./shape-bins.js";
import { shorten } from "./shortening.js";
import { TileGrid } from "./tile-grid.js";
import { TrackGrid } from "./track-grid.js";

export const RESERVE = 0;
export const ROUTE = 1;
export const NEGOTIATE = 2;
export const SHORTEN = 3;

/** A job's outcome is the count of clashes that it worked on, or one of these. */
export const NOTHING_TO_DO = 0;
export const LEFT_OPEN = -1;
export const WANTS_DIODES = -2;

/** A job is a net, the rings of tiles around its area that it may use, and its outcome. */
export const JOB_WORDS = 3;
/** Words of the orders. */
export const JOB_LIST = 0;
export const PLAN = 1;
export const CLASH_PRICE = 2;

export interface SharedState {
  technology: Technology;
  floorplan: Pick<Floorplan, "die" | "tracks">;
  layers: number[];
  grid: SharedArrayBuffer;
  bins: BinMemory;
  store: StoreMemory;
  orders: Int32Array;
}

export class StoredWork {
  constructor(
    private readonly router: NetRouter,
    private readonly store: NetStore,
    private readonly orders: Int32Array,
  ) {}

  /** For a helper thread. */
  static over(state: SharedState): StoredWork {
    const { technology } = state;
    const grid = new TrackGrid(state, state.layers, state.grid);
    const [tiles, occupancy] = [new TileGrid(grid), new Occupancy(grid, technology, state.bins)];
    const store = new NetStore(tiles, occupancy.bins.heap, technology, state.store);
    return new StoredWork(new NetRouter(tiles, occupancy, technology), store, state.orders);
  }

  follow(step: number): void {
    const { heap } = this.router.occupancy.bins;
    heap.refresh();
    followPlan(heap.words, this.orders[PLAN], (job) => this.do(step, job));
  }

  do(step: number, job: number): void {
    const { router, store, orders } = this;
    const { heap } = router.occupancy.bins;
    heap.refresh();
    const at = orders[JOB_LIST] + JOB_WORDS * job;
    const net = store.load(heap.words[at]);
    router.search.prices.clash = orders[CLASH_PRICE];
    router.confine(store.areaOf(net.id), heap.words[at + 1]);
    const outcome = this.apply(step, net);
    router.release();
    heap.words[at + 2] = outcome;
  }

  private apply(step: number, net: RoutingNet): number {
    const { router, store } = this;
    let turn: Turn | undefined;
    if (step === RESERVE) router.reservePins(net);
    else if (step === ROUTE) router.routeAnew(net, net.guide);
    else if (step === SHORTEN) {
      if (!shorten(net, router)) return NOTHING_TO_DO;
    } else {
      turn = router.takeTurn(net);
      if (router.shortfall === "diodes") return WANTS_DIODES;
      if (!turn) return NOTHING_TO_DO;
      store.setRivals(net.id, turn.rivals);
    }
    store.save(net);
    return router.shortfall === "room" ? LEFT_OPEN : (turn?.clashes ?? NOTHING_TO_DO);
  }
}
