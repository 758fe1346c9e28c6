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
import { type Charges, DensityField } from "./density-field.js";
import type { Hypergraph } from "./hypergraph.js";
import type { SiteMap } from "./site-map.js";
import { SmoothWirelength } from "./wirelength.js";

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
}

export interface SpreadState {
  /** By instance: the area that it takes with the room for its wires, over its own. */
  inflation: Float64Array;
  /** By fence. The penalty is for each unit of the nets' pull. */
  fields: Map<number, { penalty: number; fillers: Float64Array }>;
}

const TARGET_DENSITY = 0.96;
const FINAL_OVERFLOW = 0.09;
/** A bin's area, in mean cells. */
const BIN_CELLS = 0.5;
const SMOOTHING_BINS = 5;
const FIRST_PENALTY = 0.01;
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
const STEPS_BETWEEN_UPDATES = 15;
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
  private readonly charges: Charges;
  private readonly netWeights: Float64Array;
  private readonly force: Float64Array;
  private readonly wirelength: SmoothWirelength;
  private readonly congestion: CongestionEstimate;
  private overflow = 1;

  constructor(
    private readonly design: Design,
    map: SiteMap,
    private readonly graph: Hypergraph,
    private readonly options: GlobalPlacementOptions,
  ) {
    const { instances } = design;
    const movable = [...instances.keys()].filter((id) => instances[id].status === "unplaced");
    for (const [fence, cells] of groupBy(movable, (id) => map.fenceOf(instances[id]))) this.addField(map, fence, cells);
    const count = this.instanceOf.length;
    this.inflation = Float64Array.from(instances, (_, id) => options.from?.inflation[id] ?? 1);
    this.charges = { width: new Float64Array(count), height: new Float64Array(count) };
    this.force = new Float64Array(2 * count);
    this.netWeights = new Float64Array(count);
    this.sumWeights();
    this.wirelength = new SmoothWirelength(graph);
    this.congestion = new CongestionEstimate(design, graph);
    for (const field of this.fields) this.sizeCharges(field);
  }

  /** Leaves the cells' positions in the hypergraph. */
  run(): SpreadState {
    const position = this.descend();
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

  private sumWeights(): void {
    const { nodePins, nodeStart, netWeight, pinNet } = this.graph;
    for (const [i, id] of this.instanceOf.entries())
      this.netWeights[i] =
        id < 0 ? 0 : sumOf(nodePins.subarray(nodeStart[id], nodeStart[id + 1]), (pin) => netWeight[pinNet[pin]]);
  }

  private pullOn({ first, firstFiller }: DensityField): number {
    return sumOf(this.netWeights.subarray(first, firstFiller), (weight) => weight) || 1;
  }

  private descend(): Float64Array {
    const { movePorts, progress, from, reweigh } = this.options;
    let major = this.startingPositions();
    let nextMajor = major.slice();
    let position = major.slice();
    let nextPosition = major.slice();
    let gradient = major.slice();
    let nextGradient = major.slice();
    this.evaluate(position, gradient);
    this.balancePenalties();
    let length = this.evaluate(position, gradient);
    const bin = this.fields[0].binWidth;
    let step = (0.1 * bin) / (gradient.reduce((most, value) => Math.max(most, Math.abs(value)), 0) || 1);
    let momentum = 1;
    let inflations = from && !reweigh ? MOST_INFLATIONS - 1 : 0;
    let lastInflation = 0;
    let best = { overflow: Infinity, iteration: 0, position: position.slice() };

    for (let iteration = 1; iteration <= MOST_STEPS; iteration++) {
      const nextMomentum = (1 + Math.sqrt(4 * momentum * momentum + 1)) / 2;
      const carry = (momentum - 1) / nextMomentum;
      let nextLength = length;
      for (let tries = 0; tries < 3; tries++) {
        for (let i = 0; i < position.length; i++) nextMajor[i] = position[i] - step * gradient[i];
        this.confine(nextMajor);
        for (let i = 0; i < position.length; i++) nextPosition[i] = nextMajor[i] + carry * (nextMajor[i] - major[i]);
        this.confine(nextPosition);
        nextLength = this.evaluate(nextPosition, nextGradient);
        // The step is the inverse of the gradient's Lipschitz constant, as the last move shows it.
        const predicted = distance(nextPosition, position) / distance(nextGradient, gradient);
        const holds = !(predicted < 0.9 * step);
        if (predicted > 0) step = Math.min(predicted, LONGEST_STEP);
        if (holds) break;
      }
      [major, nextMajor, position, nextPosition, gradient, nextGradient] = [
        nextMajor,
        major,
        nextPosition,
        position,
        nextGradient,
        gradient,
      ];
      momentum = nextMomentum;

      // The penalty rises more slowly while wire length is rising fast.
      const growth = PENALTY_GROWTH ** clamp(1 - (nextLength - length) / (TOLERATED_RISE * length || 1), 0.1, 1);
      for (const field of this.fields) if (field.overflow > 0.8 * FINAL_OVERFLOW) field.penalty *= growth;
      length = nextLength;

      let changed = false;
      if (this.overflow > REGROUP_UNTIL_OVERFLOW && iteration % STEPS_BETWEEN_REGROUPING === 0)
        this.options.regroup?.();
      if (this.overflow < PORTS_FROM_OVERFLOW && iteration % STEPS_BETWEEN_UPDATES === 0) {
        progress(`spreading cells, ${Math.round(100 * this.overflow)}% overlap`);
        movePorts();
        changed = true;
      }
      if (reweigh && iteration % (2 * STEPS_BETWEEN_UPDATES) === 0) {
        reweigh();
        this.sumWeights();
      }
      const inflating = inflations < MOST_INFLATIONS && this.overflow < INFLATE_FROM_OVERFLOW;
      if (inflating && iteration - lastInflation >= STEPS_BETWEEN_UPDATES) {
        [inflations, lastInflation, changed] = [inflations + 1, iteration, true];
        if (this.inflate()) {
          // The cells have further to go than the penalty was tuned for, so it steps back.
          for (const field of this.fields) field.penalty *= 0.7;
          [best.overflow, momentum] = [Infinity, 1];
        }
      }
      if (changed) length = this.evaluate(position, gradient);
      if (this.overflow < best.overflow - 0.002)
        best = { overflow: this.overflow, iteration, position: position.slice() };
      if (inflations > 2 && this.roomWanted > this.options.mostRoomWanted) return position;
      const spread = this.fields.every((field) => field.overflow < FINAL_OVERFLOW);
      if (spread && iteration > (from ? 20 : 50)) return position;
      if (best.overflow < 0.5 && iteration - best.iteration > 60) break;
    }
    this.evaluate(best.position, gradient);
    return best.position;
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
    const { charges, inflation } = this;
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
      charges.width[field.first + offset] = width * Math.sqrt(inflation[id]);
      charges.height[field.first + offset] = height * Math.sqrt(inflation[id]);
    }
    const side = Math.max(1, Math.sqrt((spare - granted) / (field.end - field.firstFiller)));
    charges.width.fill(side, field.firstFiller, field.end);
    charges.height.fill(side, field.firstFiller, field.end);
  }

  /** Grows the cells where wires crowd and shrinks them back elsewhere. Returns whether that changed much. */
  private inflate(): boolean {
    const { graph, inflation, congestion } = this;
    congestion.update();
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
    return change > 0.002 * inflation.length;
  }

  private startingPositions(): Float64Array<ArrayBuffer> {
    const { random } = this.options;
    const position = new Float64Array(2 * this.instanceOf.length);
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
    this.confine(position);
    return position;
  }

  /** Starts density far weaker than wire length, so that cells first settle by their nets alone. */
  private balancePenalties(): void {
    const { from, reweigh } = this.options;
    for (const [index, field] of this.fields.entries()) {
      const earlier = from?.fields.get(this.fences[index])?.penalty;
      const area = sumOf(this.instanceOf.slice(field.first, field.firstFiller).keys(), (offset) =>
        this.areaOfCharge(field.first + offset),
      );
      field.penalty =
        this.pullOn(field) *
        (earlier ? earlier * (reweigh ? MELTING_PENALTY : RESUMING_PENALTY) : FIRST_PENALTY / area ** 1.5);
    }
  }

  private areaOfCharge(i: number): number {
    return this.charges.width[i] * this.charges.height[i];
  }

  private confine(position: Float64Array): void {
    const { bounds, charges } = this;
    for (let i = 0; i < bounds.length; i++) {
      const { x0, y0, x1, y1 } = bounds[i];
      const halfWidth = Math.min(charges.width[i], x1 - x0) / 2;
      const halfHeight = Math.min(charges.height[i], y1 - y0) / 2;
      position[2 * i] = clamp(position[2 * i], x0 + halfWidth, x1 - halfWidth);
      position[2 * i + 1] = clamp(position[2 * i + 1], y0 + halfHeight, y1 - halfHeight);
    }
  }

  /** Sets the preconditioned gradient at a position, and returns the wire length there. */
  private evaluate(position: Float64Array, gradient: Float64Array): number {
    const { graph, instanceOf, force, wirelength, netWeights } = this;
    for (let i = 0; i < instanceOf.length; i++) {
      if (instanceOf[i] < 0) continue;
      graph.x[instanceOf[i]] = position[2 * i];
      graph.y[instanceOf[i]] = position[2 * i + 1];
    }
    let overflow = 0;
    let bin = 0;
    let cells = 0;
    for (const field of this.fields) {
      field.update(this.charges, position, force);
      const share = field.firstFiller - field.first;
      overflow += share * field.overflow;
      bin += (share * (field.binWidth + field.binHeight)) / 2;
      cells += share;
    }
    this.overflow = overflow / cells;
    const smoothing = SMOOTHING_BINS * (bin / cells) * 10 ** ((20 * this.overflow - 11) / 9);
    const length = wirelength.update(smoothing);
    for (const { first, end, penalty } of this.fields) {
      for (let i = first; i < end; i++) {
        const id = instanceOf[i];
        const stiffness = netWeights[i] / smoothing + penalty * this.areaOfCharge(i);
        gradient[2 * i] = ((id < 0 ? 0 : wirelength.gradientX[id]) - penalty * force[2 * i]) / (stiffness || 1);
        gradient[2 * i + 1] = ((id < 0 ? 0 : wirelength.gradientY[id]) - penalty * force[2 * i + 1]) / (stiffness || 1);
      }
    }
    return length;
  }
}

function distance(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += (a[i] - b[i]) ** 2;
  return Math.sqrt(sum);
}
