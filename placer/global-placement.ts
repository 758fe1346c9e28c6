/**
 * Electrostatic global placement, after ePlace (Lu et al. 2015) and RePlAce (Cheng et al. 2019): Nesterov's method on
 * smooth wire length plus a rising density penalty. Cells in congested places are inflated at the fillers' expense.
 * Unlike there, free ports follow their nets throughout. Each step costs O(pins + bins log bins).
 */
import { groupBy } from "../model/collections.js";
import { type Design, NO_REGION } from "../model/design.js";
import type { Progress } from "../model/findings.js";
import { areaOf, boundsOf, centreOf, grow, intersect, type Rect } from "../model/geometry.js";
import { clamp, sumOf } from "../model/numbers.js";
import { CongestionEstimate } from "./congestion.js";
import { DensityField } from "./density-field.js";
import { Descent } from "./descent.js";
import type { Hypergraph } from "./hypergraph.js";
import { KernelHost } from "./kernel-host.js";
import type { SiteMap } from "./site-map.js";
import { unfold } from "./unfolding.js";

export interface GlobalPlacementOptions {
  /** Estimated demand over supply above which cells are spread out. */
  loadLimit: number;
  /** It gives up if the wires want more than this many times the room that the rows have. */
  mostRoomWanted: number;
  random: () => number;
  /** Moves the free ports to suit the cells. */
  movePorts: () => void;
  progress: Progress;
  /** Goes on from the hypergraph's positions and an earlier run. */
  from?: SpreadState;
  /** Gives the hypergraph's nets new weights. */
  reweigh?: () => void;
  /** Deals loads out anew among nets that carry the same signal. */
  regroup?: () => void;
  /** Default: 1. */
  threads?: number;
}

export interface SpreadState {
  /** By instance: the area that it takes with the room for its wires, over its own. */
  inflation: Float64Array;
  /** By fence. The penalty is for each unit of the nets' pull. */
  fields: Map<number, { penalty: number; fillers: Float32Array }>;
}

const TARGET_DENSITY = 0.96;
/** A smaller block seldom folds, and comes out a little shorter from a random start. */
const FEWEST_UNFOLDED = 10_000;
const FINAL_OVERFLOW = 0.09;
/** A bin's area, in mean cells. */
const BIN_CELLS = 0.5;
/** Fewer charges than this do not repay a thread. */
const CHARGES_PER_THREAD = 4000;
/** Over the count of cells, but no more than the most. A large block that spreads before it has unfolded stays folded. */
const FIRST_PENALTY = 30;
const MOST_FIRST_PENALTY = 0.01;
/** The rise in wire length in one step at which the penalty all but stops growing. */
const TOLERATED_RISE = 0.01;
/** The gradient is scaled so that a step of 1 is about right; far longer ones can run away. */
const LONGEST_STEP = 1.5;
const MOST_STEPS = 2000;
const PENALTY_GROWTH = 1.03;
/** Ports and congestion mean little until the cells have spread this far. */
const PORTS_FROM_OVERFLOW = 0.75;
const INFLATE_FROM_OVERFLOW = 0.2;
const REGROUP_UNTIL_OVERFLOW = 0.25;
const STEPS_BETWEEN_REGROUPING = 5;
const MOST_INFLATIONS = 6;
const MOST_INFLATION = 4;
const NOTABLE_INFLATION = 0.002;
/** About how many cell widths the edge of a swelling block moves in a step. A large one that bursts is scrambled. */
const SWELLING_SPEED = 1;
const STEPS_BETWEEN_UPDATES = 15;
/** More charges than this outgrow the cache. */
const MOST_UNSORTED = 30_000;
const STEPS_BETWEEN_SORTING = 100;
const SORT_UNTIL_OVERFLOW = 0.4;
/** Of an earlier run's last penalty: to follow new weights, and only to take in new cells. */
const MELTING_PENALTY = 0.02;
const RESUMING_PENALTY = 0.5;

export class GlobalPlacer {
  private readonly inflation: Float64Array;
  private readonly fences: number[] = [];
  /** How much more room the wires want than the rows have; 1 or less if they fit. */
  roomWanted = 0;
  private readonly fields: DensityField[] = [];
  /** The instance of each charge, or -1 for a filler. */
  private readonly instanceOf: number[] = [];
  private readonly bounds: Rect[] = [];
  private readonly host: KernelHost;
  private readonly descent: Descent;
  private readonly congestion: CongestionEstimate;

  constructor(
    private readonly design: Design,
    map: SiteMap,
    private readonly graph: Hypergraph,
    private readonly options: GlobalPlacementOptions,
  ) {
    const { instances } = design;
    const movable = [...instances.keys()].filter((id) => instances[id].status === "unplaced");
    for (const [fence, cells] of groupBy(movable, (id) => map.fenceOf(instances[id]))) this.addField(map, fence, cells);
    this.inflation = Float64Array.from(instances, (_, id) => options.from?.inflation[id] ?? 1);
    this.host = new KernelHost(Math.min(options.threads ?? 1, Math.floor(this.instanceOf.length / CHARGES_PER_THREAD)));
    this.descent = new Descent(this.host, graph, this.instanceOf, this.bounds, this.fields);
    this.congestion = new CongestionEstimate(design, graph);
    for (const field of this.fields) this.sizeCharges(field);
    this.descent.approachSizes(1);
  }

  /** Leaves the cells' positions in the hypergraph. */
  run(): SpreadState {
    try {
      this.descend();
    } finally {
      this.host.close();
    }
    this.descent.writeGraph();
    const { position } = this.descent.now;
    const fields = this.fields.map(
      (field, index) =>
        [
          this.fences[index],
          {
            penalty: field.penalty / this.pullOn(field),
            fillers: position.slice(2 * field.firstFiller, 2 * field.end),
          },
        ] as const,
    );
    return { inflation: this.inflation, fields: new Map(fields) };
  }

  private pullOn({ first, firstFiller }: DensityField): number {
    return sumOf(this.descent.pull.subarray(first, firstFiller), (weight) => weight) || 1;
  }

  private descend(): void {
    const { descent, fields } = this;
    const { from, reweigh } = this.options;
    this.start();
    descent.evaluate();
    const steepest = descent.now.gradient.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
    let step = (0.1 * fields[0].binWidth) / (steepest || 1);
    let momentum = 1;
    let inflations = from && !reweigh ? MOST_INFLATIONS - 1 : 0;
    /** The step at which the cells have the sizes that the last inflation gave them. */
    let swollenAt = 0;
    const best = { overflow: Infinity, iteration: 0, position: descent.now.position.slice() };

    for (let iteration = 1; iteration <= MOST_STEPS; iteration++) {
      const nextMomentum = (1 + Math.sqrt(4 * momentum * momentum + 1)) / 2;
      const { length } = descent;
      for (let tries = 0; tries < 3; tries++) {
        const predicted = descent.tryStep(step, (momentum - 1) / nextMomentum);
        const holds = !(predicted < 0.9 * step);
        if (predicted > 0) step = Math.min(predicted, LONGEST_STEP);
        if (holds) break;
      }
      descent.takeStep();
      momentum = nextMomentum;

      // The penalty rises more slowly while wire length is rising fast.
      const growth = PENALTY_GROWTH ** clamp(1 - (descent.length - length) / (TOLERATED_RISE * length || 1), 0.1, 1);
      const isSwelling = iteration < swollenAt;
      for (const field of fields) if (field.overflow > 0.8 * FINAL_OVERFLOW && !isSwelling) field.penalty *= growth;

      const sorts = iteration % STEPS_BETWEEN_SORTING === 0 && descent.overflow > SORT_UNTIL_OVERFLOW;
      if (sorts && this.instanceOf.length > MOST_UNSORTED) {
        descent.sortByPlace();
        best.overflow = Infinity;
      }
      let changed = this.updateNets(iteration);
      const inflating = inflations < MOST_INFLATIONS && descent.overflow < INFLATE_FROM_OVERFLOW;
      if (inflating && iteration - swollenAt >= STEPS_BETWEEN_UPDATES) {
        const { change, swelling } = this.inflate();
        inflations++;
        swollenAt = iteration + 1 + Math.floor((swelling * Math.sqrt(this.inflation.length)) / SWELLING_SPEED);
        if (change > NOTABLE_INFLATION) {
          // The cells have further to go than the penalty was tuned for, so it steps back.
          for (const field of fields) field.penalty *= 0.7;
          momentum = 1;
        }
      }
      if (iteration < swollenAt) {
        descent.approachSizes(1 / (swollenAt - iteration));
        [changed, best.overflow] = [true, Infinity];
      }
      if (changed) descent.evaluate();
      if (descent.overflow < best.overflow - 0.002) {
        [best.overflow, best.iteration] = [descent.overflow, iteration];
        best.position.set(descent.now.position);
      }
      if (inflations > 2 && this.roomWanted > this.options.mostRoomWanted) return;
      const spread = this.fields.every((field) => field.overflow < FINAL_OVERFLOW);
      if (spread && iteration >= swollenAt && iteration > (from ? 20 : 50)) return;
      if (best.overflow < 0.5 && iteration - best.iteration > 60) break;
    }
    descent.now.position.set(best.position);
  }

  /** Lets loads, ports and weights follow the cells, where that is due. Returns whether ports have moved. */
  private updateNets(iteration: number): boolean {
    const { descent } = this;
    const { movePorts, progress, regroup, reweigh } = this.options;
    const regroups = regroup && descent.overflow > REGROUP_UNTIL_OVERFLOW && iteration % STEPS_BETWEEN_REGROUPING === 0;
    const movesPorts = descent.overflow < PORTS_FROM_OVERFLOW && iteration % STEPS_BETWEEN_UPDATES === 0;
    const reweighs = reweigh && iteration % (2 * STEPS_BETWEEN_UPDATES) === 0;
    if (!regroups && !movesPorts && !reweighs) return false;
    descent.writeGraph();
    if (regroups) regroup();
    if (movesPorts) {
      progress(`spreading cells, ${Math.round(100 * descent.overflow)}% overlap`);
      movePorts();
    }
    if (reweighs) reweigh();
    descent.readGraph();
    return movesPorts;
  }

  private addField(map: SiteMap, fence: number, cells: number[]): void {
    const { instances, regions } = this.design;
    const freeRects = map
      .runs((index) => map.isOpen(index, fence))
      .map(({ level, start, end }) => {
        const y0 = map.levelY[level];
        return { x0: map.xOf(level, start), y0, x1: map.xOf(level, end), y1: y0 + map.site.height };
      });
    const areaOfCells = (ids: number[]): number =>
      sumOf(ids, (id) => instances[id].master.width * instances[id].master.height);
    const cellArea = areaOfCells(cells);
    const field = new DensityField(boundsOf(freeRects), freeRects, (BIN_CELLS * cellArea) / cells.length);
    const guides = new Map<number, Rect>();
    for (const [region, members] of groupBy(cells, (id) => instances[id].region)) {
      if (region === fence) continue;
      // A guide that is too small for its cells grows until they fit.
      let box = boundsOf(regions[region].boxes);
      const room = (): number =>
        sumOf(
          freeRects.map((rect) => intersect(rect, box)),
          (part) => (part.x0 < part.x1 && part.y0 < part.y1 ? areaOf(part) : 0),
        );
      const needed = Math.min(field.freeArea, areaOfCells(members) / 0.8);
      while (room() < needed) box = grow(box, map.site.height);
      guides.set(region, intersect(box, field.box));
    }
    field.first = this.instanceOf.length;
    for (const id of cells) {
      this.instanceOf.push(id);
      this.bounds.push(
        instances[id].region === NO_REGION ? field.box : (guides.get(instances[id].region) ?? field.box),
      );
    }
    field.firstFiller = this.instanceOf.length;
    const fillers = Math.ceil(clamp((field.freeArea / cellArea - 1) * cells.length, 0, Math.max(2000, cells.length)));
    for (let filler = 0; filler < fillers; filler++) {
      this.instanceOf.push(-1);
      this.bounds.push(field.box);
    }
    field.end = this.instanceOf.length;
    this.fields.push(field);
    this.fences.push(fence);
  }

  /** Sizes the cells with their inflation, cut back to what the rows hold, and gives the fillers the rest. */
  private sizeCharges(field: DensityField): void {
    const { inflation } = this;
    const { wantedSize } = this.descent;
    const cells = this.instanceOf.slice(field.first, field.firstFiller);
    const areaOfCell = (id: number): number =>
      this.design.instances[id].master.width * this.design.instances[id].master.height;
    const bare = sumOf(cells, areaOfCell);
    const added = sumOf(cells, (id) => areaOfCell(id) * (inflation[id] - 1));
    field.targetDensity = Math.max(TARGET_DENSITY, bare / field.freeArea);
    const spare = Math.max(0, field.targetDensity * field.freeArea - bare);
    // Some fillers must stay, or no arrangement could meet the target density.
    const granted = clamp(spare - 0.04 * field.freeArea, 0, added);
    for (const [offset, id] of cells.entries()) {
      if (added > 0) inflation[id] = 1 + ((inflation[id] - 1) * granted) / added;
      const { width, height } = this.design.instances[id].master;
      wantedSize[2 * (field.first + offset)] = width * Math.sqrt(inflation[id]);
      wantedSize[2 * (field.first + offset) + 1] = height * Math.sqrt(inflation[id]);
    }
    const side = Math.max(1, Math.sqrt((spare - granted) / (field.end - field.firstFiller)));
    wantedSize.fill(side, 2 * field.firstFiller, 2 * field.end);
  }

  /** Grows the cells where wires crowd and shrinks them back elsewhere. Returns the mean change asked for, and the mean growth granted. */
  private inflate(): { change: number; swelling: number } {
    const { graph, inflation, congestion } = this;
    this.descent.writeGraph();
    congestion.update();
    const before = inflation.slice();
    let change = 0;
    let wanted = 0;
    for (const id of this.instanceOf) {
      if (id < 0) continue;
      const excess = congestion.loadAt(graph.x[id], graph.y[id]) / this.options.loadLimit;
      const next = clamp(inflation[id] * clamp(excess, 0.85, 1.3), 1, MOST_INFLATION);
      // Spreading cells lengthens their wires too, so the load falls only with the root of the area.
      const { width, height } = this.design.instances[id].master;
      wanted += width * height * clamp(inflation[id] * excess * excess, 1, MOST_INFLATION);
      change += Math.abs(next - inflation[id]);
      inflation[id] = next;
    }
    this.roomWanted = wanted / sumOf(this.fields, (field) => field.freeArea);
    for (const field of this.fields) this.sizeCharges(field);
    const swelling = sumOf(inflation.keys(), (id) => Math.max(0, inflation[id] / before[id] - 1));
    return { change: change / inflation.length, swelling: swelling / inflation.length };
  }

  private start(): void {
    const { random } = this.options;
    const { now, low, high } = this.descent;
    const { position } = now;
    for (const [i, box] of this.bounds.entries()) {
      const scatter = this.instanceOf[i] < 0 ? 1 : 0.02;
      position[2 * i] = centreOf(box).x + (random() - 0.5) * scatter * (box.x1 - box.x0);
      position[2 * i + 1] = centreOf(box).y + (random() - 0.5) * scatter * (box.y1 - box.y0);
    }
    for (const [index, { first, firstFiller, end }] of this.options.from ? this.fields.entries() : []) {
      for (let i = first; i < firstFiller; i++)
        position.set([this.graph.x[this.instanceOf[i]], this.graph.y[this.instanceOf[i]]], 2 * i);
      position.set(
        this.options.from?.fields.get(this.fences[index])?.fillers.subarray(0, 2 * (end - firstFiller)) ?? [],
        2 * firstFiller,
      );
    }
    for (let at = 0; at < position.length; at++) position[at] = clamp(position[at], low[at], high[at]);
    now.major.set(position);
    const isLarge = this.fields.length === 1 && this.fields[0].firstFiller >= FEWEST_UNFOLDED;
    if (isLarge && !this.options.from && this.descent.isAdrift) {
      unfold(this.descent, this.fields[0]);
      this.descent.now.major.set(this.descent.now.position);
    }
    this.balancePenalties();
  }

  /** Starts density far weaker than wire length, so that cells first settle by their nets alone. */
  private balancePenalties(): void {
    const { from, reweigh } = this.options;
    for (const [index, field] of this.fields.entries()) {
      const earlier = from?.fields.get(this.fences[index])?.penalty;
      const area = sumOf(this.instanceOf.slice(field.first, field.firstFiller).keys(), (offset) =>
        this.areaOfCharge(field.first + offset),
      );
      const first = Math.min(MOST_FIRST_PENALTY, FIRST_PENALTY / (field.firstFiller - field.first));
      field.penalty =
        this.pullOn(field) * (earlier ? earlier * (reweigh ? MELTING_PENALTY : RESUMING_PENALTY) : first / area ** 1.5);
    }
  }

  private areaOfCharge(i: number): number {
    return this.descent.size[2 * i] * this.descent.size[2 * i + 1];
  }
}
