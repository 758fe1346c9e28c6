/**
 * Runs a step of routing on many stored nets, on as many threads as there are. A net's job touches nothing beyond a
 * halo around its corridor, so jobs whose halos do not meet can run in either order, and the result is always the same.
 */
import type { Design } from "../model/design.js";
import { centreOf, heightOf, widthOf } from "../model/geometry.js";
import { sumOf } from "../model/numbers.js";
import { sharedInts, Team } from "../model/team.js";
import type { Technology } from "../model/technology.js";
import { packagePath } from "../tech/package-files.js";
import type { NetRouter } from "./net-router.js";
import { NetStore } from "./net-store.js";
import type { RoutingNet } from "./routing-net.js";
import { planJobs } from "./schedule.js";
import { CLASH_PRICE, JOB_LIST, JOB_WORDS, PLAN, type SharedState, StoredWork } from "./stored-work.js";
import type { Level, TrackGrid } from "./track-grid.js";

/** Fewer pins than this do not repay a thread's start. */
const PINS_PER_THREAD = 4000;
const FEWEST_SHARED_JOBS = 8;
/** The side of a district, in tiles. */
const DISTRICT = 12;

export class StoredNets {
  readonly store: NetStore;
  /** Short before long, and among those of like length, by district. */
  readonly byLength: number[];
  /** Neighbours follow each other, for the cache's sake; districts that touch do not, for the threads'. */
  readonly byPlace: number[];
  private readonly orders = sharedInts(CLASH_PRICE + 1);
  private readonly work: StoredWork;
  private readonly team: Team;
  /** Rings of tiles that a halo takes beyond half a tile. */
  private readonly haloRings: number;

  /** `nets` come short before long, and are left empty. `all` are the design's. */
  constructor(
    private readonly router: NetRouter,
    { technology, floorplan }: Design,
    nets: readonly RoutingNet[],
    all: readonly RoutingNet[],
    threads: number,
  ) {
    const { tiles, occupancy } = router;
    const { grid } = tiles;
    this.store = new NetStore(tiles, occupancy.bins.heap, technology, NetStore.memoryFor(all));
    this.work = new StoredWork(router, this.store, this.orders);
    this.team = new Team((step) => this.work.follow(step));
    this.haloRings = Math.max(0, Math.ceil(haloOf(grid, technology) / tiles.size - 0.5));
    const state: SharedState = {
      technology,
      floorplan: { die: floorplan.die, tracks: floorplan.tracks },
      layers: grid.levels.map(({ layer }) => layer),
      grid: grid.buffer,
      bins: occupancy.bins.memory,
      store: this.store.memory,
      orders: this.orders,
    };
    const worthwhile = Math.floor(sumOf(nets, ({ terminals }) => terminals.length) / PINS_PER_THREAD);
    this.team.hire(Math.min(threads, worthwhile) - 1, packagePath("dist", "router", "route-worker.js"), state);

    const keys = nets.map(({ id, box, weight }) => {
      const { x, y } = centreOf(box);
      const tile = box.x0 <= box.x1 ? tiles.tileAt(x, y) : 0;
      const [column, row] = [tile % tiles.columns, tile / tiles.columns].map((at) => Math.floor(at / DISTRICT));
      const span = Math.max(0, widthOf(box) + heightOf(box)) / (weight * tiles.size);
      const place = ((row & 1) * 2 + (column & 1)) * tiles.tiles + row * tiles.columns + column;
      return { id, place, length: Math.floor(Math.log2(1 + span)) };
    });
    this.byPlace = keys.sort((a, b) => a.place - b.place).map(({ id }) => id);
    this.byLength = keys.sort((a, b) => a.length - b.length).map(({ id }) => id);
    for (const net of nets) this.store.add(net);
  }

  /** Returns each net's outcome. `ringsOf` tells how many rings of tiles around its area a net may use. */
  run(step: number, ids: readonly number[], ringsOf: (id: number) => number = (): number => 0): number[] {
    const { orders, router, team } = this;
    const { heap } = router.occupancy.bins;
    const rings = ids.map(ringsOf);
    const list = heap.renew(orders[JOB_LIST], JOB_WORDS * ids.length);
    for (let job = 0; job < ids.length; job++) {
      heap.words[list + JOB_WORDS * job] = ids[job];
      heap.words[list + JOB_WORDS * job + 1] = rings[job];
    }
    orders[JOB_LIST] = list;
    orders[CLASH_PRICE] = router.search.prices.clash;
    router.search.renumberIfDue();
    if (team.size > 1 && ids.length >= FEWEST_SHARED_JOBS) {
      this.plan(ids, rings);
      team.run(step, team.size);
      heap.refresh();
    } else for (let job = 0; job < ids.length; job++) this.work.do(step, job);
    return ids.map((_, job) => heap.words[list + JOB_WORDS * job + 2]);
  }

  close(): void {
    this.team.close();
  }

  /** A cell is the square of one tile's size around a corner of the tiles. A tile claims its four corners. */
  private plan(ids: readonly number[], rings: number[]): void {
    const { orders, router, store, haloRings } = this;
    const { columns, rows } = router.tiles;
    const size = { jobs: ids.length, cells: (columns + 1) * (rows + 1) };
    orders[PLAN] = planJobs(router.occupancy.bins.heap, orders[PLAN], size, (job, take) => {
      const reach = rings[job] + haloRings;
      for (const tile of store.areaOf(ids[job])) {
        const row = (tile / columns) | 0;
        const column = tile - row * columns;
        for (let y = Math.max(0, row - reach); y <= Math.min(rows, row + reach + 1); y++)
          for (let x = Math.max(0, column - reach); x <= Math.min(columns, column + reach + 1); x++)
            take(y * (columns + 1) + x);
      }
    });
  }
}

/** How far from its nodes a default wire's job reads and writes: a pad, a patch, and what lies near enough to matter. */
function haloOf({ levels }: TrackGrid, { vias }: Technology): number {
  const longestStep = (positions: Int32Array): number =>
    positions.reduce((most, at, index) => Math.max(most, at - (positions[index - 1] ?? at)), 0);
  const reachOn = ({ layer, rules, tracks, stops }: Level): number => {
    const pads = vias
      .filter(({ above, cuts }) => cuts.length === 1 && above.layer <= levels[levels.length - 1].layer)
      .flatMap(({ below, above }) => [below, above].filter((pad) => pad.layer === layer));
    const pad = Math.max(rules.width / 2, ...pads.flatMap(({ x0, y0, x1, y1 }) => [-x0, -y0, x1, y1]));
    const spacing = Math.max(rules.spacing, ...rules.wideSpacing.map((rule) => rule.spacing));
    const step = Math.max(longestStep(tracks), longestStep(stops));
    return pad + rules.minArea / rules.width + spacing + Math.max(pad + step, rules.minEnclosedArea / rules.spacing);
  };
  return Math.max(...levels.map(reachOn));
}
