/**
 * Detailed routing by negotiation (PathFinder). Every net is routed once inside its guide, clashes allowed at a price.
 * Then, round by round, each net that still clashes is ripped up around the clash and joined again, while the price and
 * the history of the place rise. Antennas are mended in the same rounds. Clashes are found on exact shapes, so a net that
 * has none is clean.
 */
import { type CellPin, joinWiring, type Wiring } from "../model/design.js";
import type { Progress, Violation } from "../model/findings.js";
import { centreOf, type Point, type Shape } from "../model/geometry.js";
import { describePoint } from "../model/technology.js";
import type { Antenna } from "./antenna.js";
import { traceRoute } from "./earlier-routes.js";
import type { NetGeometry } from "./net-geometry.js";
import { boldnessAfter, MOST_ANTENNA_REPAIRS, NetRouter, type Turn } from "./net-router.js";
import type { RoutingProblem } from "./problem.js";
import type { RoutingNet } from "./routing-net.js";
import { shorten } from "./shortening.js";
import { StoredNets } from "./stored-nets.js";
import { LEFT_OPEN, NEGOTIATE, NOTHING_TO_DO, RESERVE, ROUTE, SHORTEN } from "./stored-work.js";
import type { TileGrid } from "./tile-grid.js";

export interface DetailedOptions {
  /** Places an antenna diode on a net, near a point. */
  addDiode: (net: number, near: Point) => CellPin | undefined;
  /** Whether to give up early when the clashes stop falling, because the caller has something better to try. */
  impatient: boolean;
  progress: Progress;
  /** Default: 1. */
  threads?: number;
}

export interface DetailedResult {
  /** Nets that still clash. */
  clashing: number;
  /** Antennas, and cuts too close within one net. A look at which nets touch shows neither. */
  violations: Violation[];
  jumps: number;
}

const MOST_ROUNDS = 400;
/** In pitches. */
const FIRST_CLASH_PRICE = 4;
/** High, so that new wires go round the old ones rather than move them. */
const UPDATE_CLASH_PRICE = 25;
const MOST_CLASH_PRICE = 150;
/** A price that starts low and rises slowly lets history steer; a steep one spreads detours until the block is full. */
const CLASH_PRICE_GROWTH = 1.1;
/** Routing a larger net again would move wires far from the change. */
const MOST_PINS_TIDIED_IN_UPDATE = 16;
const NETS_BETWEEN_REPORTS = 20_000;

export class DetailedRouter {
  private readonly router: NetRouter;
  private readonly geometry: NetGeometry;
  private readonly isUpdate: boolean;
  /** The nets that are in the store, of which the objects here are only names. The others stay on this thread. */
  private readonly inStore: Set<RoutingNet>;
  private readonly stored: StoredNets;

  /** `nets` come in the order in which to route them. */
  constructor(
    private readonly problem: RoutingProblem,
    tiles: TileGrid,
    private readonly nets: readonly RoutingNet[],
    private readonly options: DetailedOptions,
  ) {
    const { occupancy, design } = problem;
    this.router = new NetRouter(tiles, occupancy, design.technology, {
      addDiodes: (net, places) => this.addDiodes(net, places),
      metalBeyond: (net) => this.metalBeyond(net),
    });
    this.geometry = this.router.geometry;
    this.isUpdate = nets.some(({ asleep }) => asleep);
    const isOrdinary = ({ isWhole, outdated, guide, terminals, id }: RoutingNet): boolean =>
      isWhole &&
      !outdated &&
      guide.length > 0 &&
      design.nets[id].use === "signal" &&
      terminals.every(({ landings }) => !landings);
    const ordinary = this.isUpdate ? [] : nets.filter(isOrdinary);
    this.inStore = new Set(ordinary);
    this.stored = new StoredNets(this.router, design, ordinary, problem.nets, options.threads ?? 1);
  }

  /** Routes the nets and writes their wiring into the design. */
  route(): DetailedResult {
    try {
      this.routeOnce();
      const isSettled = this.negotiate();
      const isClean = isSettled || this.awake().every((net) => this.geometry.clashes(this.whole(net)).length === 0);
      if (isClean) this.shortenAll();
      this.repatchHalves();
      if (this.problem.design.analog) this.addCuts();
      return this.finish(isSettled, isClean);
    } finally {
      this.stored.close();
    }
  }

  /** A net that still sleeps clashes with none but those that are awake. */
  private awake(): RoutingNet[] {
    return this.nets.filter(({ asleep }) => !asleep);
  }

  private whole(net: RoutingNet): RoutingNet {
    return this.inStore.has(net) ? this.stored.store.load(net.id) : net;
  }

  private routeOnce(): void {
    const { router, stored } = this;
    router.search.prices.clash = (this.isUpdate ? UPDATE_CLASH_PRICE : FIRST_CLASH_PRICE) * router.grid.pitch;
    const open = this.awake().filter((net) => !this.inStore.has(net));
    for (const net of open) if (net.outdated) this.resume(net, net.outdated);
    for (const net of open) router.reservePins(net);
    stored.run(RESERVE, stored.byPlace);
    for (const [index, net] of open.entries()) {
      if (index % 256 === 0) this.options.progress(`net ${index + 1} of ${open.length}`);
      if (net.nodes.length > 0) router.reroute(net, []);
      else router.routeAnew(net, net.guide);
    }
    this.inBatches("net", stored.byLength, (ids) => {
      for (const [job, outcome] of stored.run(ROUTE, ids).entries())
        if (outcome === LEFT_OPEN) this.freely(ids[job], outcome);
    });
  }

  private shortenAll(): void {
    const { router, stored } = this;
    for (const net of this.awake())
      if (!this.inStore.has(net) && (!this.isUpdate || net.terminals.length <= MOST_PINS_TIDIED_IN_UPDATE))
        shorten(net, router);
    const ids = stored.byPlace.filter((id) => this.inStore.has(this.problem.nets[id]));
    this.inBatches("shortening net", ids, (batch) => stored.run(SHORTEN, batch));
  }

  private inBatches(what: string, ids: number[], work: (ids: number[]) => void): void {
    for (let first = 0; first < ids.length; first += NETS_BETWEEN_REPORTS) {
      this.options.progress(`${what} ${first + 1} of ${ids.length}`);
      work(ids.slice(first, first + NETS_BETWEEN_REPORTS));
    }
  }

  private finish(isSettled: boolean, isClean: boolean): DetailedResult {
    const { design } = this.problem;
    const { store } = this.stored;
    const [antennas, crowded]: Violation[][] = [[], []];
    let [clashing, jumps] = [0, 0];
    for (const net of this.nets) {
      const isStored = this.inStore.has(net);
      for (const { id, wiring } of net.mirror ? [net, net.mirror.image] : [net])
        design.nets[id].wiring = joinWiring(design.nets[id].wiring, isStored ? store.wiringOf(id) : wiring);
      const { antennaRepairs, moats } = isStored
        ? store.tallyOf(net.id)
        : { antennaRepairs: net.antennaRepairs, moats: net.moats.length };
      jumps += moats;
      if (net.asleep || (isSettled && !design.analog && antennaRepairs < MOST_ANTENNA_REPAIRS)) continue;
      const whole = this.whole(net);
      antennas.push(...this.router.antennasOf(whole).map((antenna) => this.describe(net, antenna)));
      if ((isClean && !design.analog) || this.geometry.clashes(whole).length === 0) continue;
      clashing++;
      crowded.push(...this.describeOwnClash(whole));
    }
    return { clashing, violations: [...antennas, ...crowded], jumps };
  }

  /** Takes up an earlier route, less what now leads nowhere. */
  private resume(net: RoutingNet, wiring: Wiring): void {
    this.geometry.lift(net);
    traceRoute(net, wiring, this.problem.grid);
    this.router.tree.open(net);
    this.router.tree.close();
    this.geometry.lay(net);
  }

  private wake(net: RoutingNet): void {
    net.asleep = false;
    if (!net.style.standard) return void this.router.routeAnew(net, []);
    this.problem.addTerminals(net);
    this.resume(net, net.wiring);
    this.router.reroute(net, []);
  }

  private addCuts(): void {
    const { geometry, nets } = this;
    for (const net of nets.filter(({ id, style }) => !style.standard && this.problem.partsOf(id).length === 1)) {
      geometry.lift(net);
      geometry.lay(net, true);
      if (geometry.clashes(net).length === 0) continue;
      geometry.lift(net);
      geometry.lay(net);
    }
  }

  /** A patch between a half and the rest of its net is left behind when the other of the two moves. */
  private repatchHalves(): void {
    const { halves } = this.problem;
    const parts =
      halves.length === 0
        ? []
        : this.nets.filter((net) => halves.includes(net) || this.problem.partsOf(net.id).length > 1);
    for (const net of parts) this.geometry.lift(net);
    for (const net of parts) this.geometry.lay(net);
  }

  /** Returns whether every clash is gone. */
  private negotiate(): boolean {
    const { problem, router, stored, inStore } = this;
    const { prices } = router.search;
    const counts: number[] = [];
    const ringsOf = (id: number): number => Math.round(boldnessAfter(stored.store.tallyOf(id).ripUps));
    // In a clash between a new wire and an old one, the new one tries to give way first.
    let waiting = [
      ...this.nets.filter((net) => !inStore.has(net)).sort((a, b) => Number(a.asleep) - Number(b.asleep)),
      ...stored.byPlace.map((id) => problem.nets[id]),
    ];
    for (let round = 1; round <= MOST_ROUNDS; round++) {
      const next = new Set<RoutingNet>();
      let count = 0;
      const note = (net: RoutingNet, turn: Turn | undefined): void => {
        next.delete(net);
        if (!turn) return;
        count += turn.clashes;
        // Whoever it now clashes with goes first, so that the two take turns.
        for (const rival of turn.rivals) for (const part of problem.partsOf(rival)) next.add(part);
        next.delete(net);
        next.add(net);
      };
      for (const net of waiting.filter((each) => !inStore.has(each))) {
        if (net.asleep && this.geometry.clashes(net).length > 0) this.wake(net);
        note(net, net.asleep ? undefined : router.takeTurn(net));
      }
      const ids = waiting.flatMap((net) => (inStore.has(net) ? net.id : []));
      const outcomes = stored.run(NEGOTIATE, ids, ringsOf);
      for (const [job, clashes] of outcomes.entries()) {
        const turn = clashes > NOTHING_TO_DO ? { clashes, rivals: stored.store.rivalsOf(ids[job]) } : undefined;
        note(problem.nets[ids[job]], turn);
      }
      for (const [job, outcome] of outcomes.entries()) {
        if (outcome >= NOTHING_TO_DO) continue;
        const turn = this.freely(ids[job], outcome);
        note(problem.nets[ids[job]], turn);
      }
      if (next.size === 0) return true;
      this.options.progress(`round ${round}, ${count} clashes`);
      counts.push(count);
      if (this.isStuck(counts)) return false;
      waiting = [...next];
      prices.clash = Math.round(Math.min(prices.clash * CLASH_PRICE_GROWTH, MOST_CLASH_PRICE * router.grid.pitch));
    }
    return false;
  }

  /** Does for a stored net what could not be done in its corridor. One that gains a diode leaves the store. */
  private freely(id: number, outcome: number): Turn | undefined {
    const { router } = this;
    const { store } = this.stored;
    if (outcome !== LEFT_OPEN) {
      const net = this.problem.nets[id];
      this.inStore.delete(net);
      return router.takeTurn(Object.assign(net, store.load(id), { wiring: store.wiringOf(id) }));
    }
    const net = store.load(id);
    router.reroute(net, []);
    store.save(net);
    return { clashes: 1, rivals: router.rivalsOf(net) };
  }

  /** A few clashes are cheap to keep trying; many that do not fall are a block that cannot be routed. */
  private isStuck(counts: number[]): boolean {
    const window = this.options.impatient ? 8 : 20;
    const least = (from: number, to: number): number => Math.min(...counts.slice(from, to));
    if (counts.length < 2 * window) return false;
    const recent = least(-window, counts.length);
    // Among devices, another placement is cheaper than a long fight over the last few clashes.
    if (this.problem.design.analog && counts.length > 4 * window)
      return least(-4 * window, counts.length) >= least(0, -4 * window);
    return recent > (this.options.impatient ? 60 : 200) && recent > 0.8 * least(-2 * window, -window);
  }

  /** The rest of a symmetric net hangs on its half's wires too. */
  private metalBeyond(net: RoutingNet): Shape[] {
    const halves = this.problem.halves.flatMap((half) => [half, half.mirror?.image]);
    return net.mirror ? [] : (halves.find((half) => half?.id === net.id)?.shapes ?? []);
  }

  private addDiodes(net: RoutingNet, places: Point[]): void {
    const { problem } = this;
    for (const pin of places.flatMap((place) => this.options.addDiode(net.id, place) ?? [])) {
      problem.addCellShapes(problem.design.instances[pin.instance]);
      problem.addCellTerminal(net, pin);
    }
  }

  private describeOwnClash(net: RoutingNet): Violation[] {
    const { technology, nets } = this.problem.design;
    const where = this.geometry.clashes(net).find(({ other }) => other.net === net.id)?.where;
    if (!where) return [];
    const { name } = nets[net.id];
    const message = `net ${name} has two ${technology.layers[where.layer].name} cuts too close at ${describePoint(technology, centreOf(where))}`;
    return [{ kind: "spacing", message, nets: [name], where, layer: where.layer }];
  }

  private describe(net: RoutingNet, { layer, gates, excess }: Antenna): Violation {
    const { technology, nets } = this.problem.design;
    const { name } = nets[net.id];
    const place = describePoint(technology, centreOf(gates[0].box));
    const message = `net ${name} has ${excess.toFixed(1)} times the ${technology.layers[layer].name} antenna that the gate at ${place} may have`;
    return { kind: "antenna", message, nets: [name], where: gates[0].box, layer };
  }
}
