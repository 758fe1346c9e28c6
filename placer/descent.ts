/** The cost that global placement descends, wire length plus density, and the steps down it. The kernels do the work. */
import { range } from "../model/collections.js";
import type { Rect } from "../model/geometry.js";
import { sumOf } from "../model/numbers.js";
import type { DensityField, FieldJobs } from "./density-field.js";
import type { Hypergraph } from "./hypergraph.js";
import { jobsOf, type KernelHost, type Step, type Struct, totalOf } from "./kernel-host.js";

const SMOOTHING_BINS = 5;
const BAND_BINS = 8;
const NETS_PER_JOB = 1024;
const CHARGES_PER_JOB = 8192;

/** Each by charge, x and y in turn. The major position is the solution, and the gradient is taken ahead of it. */
interface Iterate {
  position: Float32Array;
  major: Float32Array;
  gradient: Float32Array;
}

export class Descent {
  now: Iterate;
  /** Of each charge, and of where its centre may be. */
  readonly size: Float32Array;
  readonly wantedSize: Float32Array;
  readonly low: Float32Array;
  readonly high: Float32Array;
  /** By charge, the summed weight of its nets. */
  readonly pull: Float32Array;
  /** The share of cell area beyond the target density, and the weighted half-perimeter, as last evaluated. */
  overflow = 1;
  length = 0;
  private next: Iterate;
  private readonly struct: Struct<keyof Iterate | `next${Capitalize<keyof Iterate>}` | "step" | "carry" | "sharpness">;
  private readonly nets: Record<"start" | "charge" | "pinStart" | "pins", Int32Array> &
    Record<"weight" | "offset", Float32Array>;
  private readonly netStruct: Struct;
  private readonly fieldJobs: FieldJobs[];
  private readonly steps: Record<"advance" | "scatter" | "analyse" | "solve" | "synthesise" | "gather", Step>;
  /** By node. One charge beyond the others stays at the origin, and holds the pins that do not move. */
  private readonly chargeOf: Int32Array;
  private netOrder: Int32Array;

  /** `instanceOf` gives each charge's instance, or -1 for a filler. */
  constructor(
    private readonly host: KernelHost,
    private readonly graph: Hypergraph,
    private readonly instanceOf: number[],
    private readonly bounds: Rect[],
    private readonly fields: readonly DensityField[],
  ) {
    const [count, pinCount] = [instanceOf.length, graph.pinNode.length];
    const points = (): Float32Array => host.floats(2 * count + 2);
    [this.now, this.next] = [0, 1].map(() => ({ position: points(), major: points(), gradient: points() }));
    [this.size, this.low, this.high, this.pull] = [points(), points(), points(), host.floats(count + 1)];
    this.wantedSize = new Float32Array(2 * count);
    const [start, weight] = [host.ints(graph.nets + 1), host.floats(graph.nets)];
    const [charge, offset] = [host.ints(pinCount), host.floats(2 * pinCount)];
    const [pinStart, pins] = [host.ints(count + 2), host.ints(pinCount)];
    this.nets = { start, weight, charge, offset, pinStart, pins };
    const { size, low, high, pull } = this;
    const iterates = { position: 0, major: 0, gradient: 0, nextPosition: 0, nextMajor: 0, nextGradient: 0 };
    this.struct = host.struct(
      { ...iterates, size, low, high, pull, pinStart, pins, pinGradient: host.floats(2 * pinCount) },
      { step: 0, carry: 0, sharpness: 0 },
    );
    const descent = this.struct;
    this.netStruct = host.struct({ descent, start, weight, charge, offset, work: host.floats(8 * pinCount) });
    this.fieldJobs = fields.map((field) => field.layOut(host, descent));
    const ofFields = (name: Exclude<keyof Descent["steps"], "advance">): Step["jobs"] =>
      this.fieldJobs.flatMap((jobs) => jobs[name]);
    this.steps = {
      advance: host.step(jobsOf("advance", descent, 0, count, CHARGES_PER_JOB)),
      scatter: host.step(ofFields("scatter")),
      analyse: host.step(ofFields("analyse")),
      solve: host.step([...jobsOf("pull", this.netStruct, 0, graph.nets, NETS_PER_JOB), ...ofFields("solve")]),
      synthesise: host.step(ofFields("synthesise")),
      gather: host.step(ofFields("gather")),
    };
    this.chargeOf = new Int32Array(graph.nodes).fill(count);
    for (const [index, id] of instanceOf.entries()) if (id >= 0) this.chargeOf[id] = index;
    this.netOrder = new Int32Array(graph.nets).map((_, net) => net);
    this.readGraph();
  }

  /** Whether no net has a pin that stays where it is. */
  get isAdrift(): boolean {
    return this.pull[this.instanceOf.length] === 0;
  }

  /** Renumbers the cells' charges and the nets so that neighbours lie together in memory too. */
  sortByPlace(): void {
    const { graph, instanceOf, chargeOf, now } = this;
    for (const { first, firstFiller, binHeight, box } of this.fields) {
      const keys = Float64Array.from(range(firstFiller - first), (offset) => {
        const band = Math.floor(now.position[2 * (first + offset) + 1] / (BAND_BINS * binHeight));
        return band * (box.x1 - box.x0) + now.position[2 * (first + offset)];
      });
      const order = range(keys.length).sort((a, b) => keys[a] - keys[b]);
      for (const points of [now.position, now.major, now.gradient, this.size, this.wantedSize, this.low, this.high])
        reorder(points, 2, first, order);
      for (const list of [instanceOf, this.bounds]) reorder<unknown>(list, 1, first, order);
      for (let charge = first; charge < firstFiller; charge++) chargeOf[instanceOf[charge]] = charge;
    }
    const firstCharge = graph.netStart.map((pin) => chargeOf[graph.pinNode[pin]]);
    this.netOrder = this.netOrder.sort((a, b) => firstCharge[a] - firstCharge[b]);
    this.readGraph();
  }

  /** Takes the nets, their weights and the ports' places from the hypergraph. A port without a place does not pull. */
  readGraph(): void {
    const { graph, chargeOf, pull } = this;
    const { start, weight, charge, offset, pinStart, pins } = this.nets;
    const anchor = this.instanceOf.length;
    pull.fill(0);
    pinStart.fill(0);
    let count = 0;
    for (let rank = 0; rank < graph.nets; rank++) {
      const net = this.netOrder[rank];
      weight[rank] = graph.netWeight[net];
      for (let pin = graph.netStart[net]; pin < graph.netStart[net + 1]; pin++) {
        const node = graph.pinNode[pin];
        if (graph.located[node] === 0) continue;
        const own = chargeOf[node];
        charge[count] = own;
        offset[2 * count] = graph.signX[node] * graph.pinDx[pin] + (own === anchor ? graph.x[node] : 0);
        offset[2 * count++ + 1] = graph.signY[node] * graph.pinDy[pin] + (own === anchor ? graph.y[node] : 0);
        pull[own] += weight[rank];
        pinStart[own]++;
      }
      start[rank + 1] = count;
    }
    for (let own = 1; own < pinStart.length; own++) pinStart[own] += pinStart[own - 1];
    for (let pin = count - 1; pin >= 0; pin--) pins[--pinStart[charge[pin]]] = pin;
  }

  /** Takes the charges that share of the way to their wanted sizes. */
  approachSizes(share: number): void {
    const { size, wantedSize, low, high, bounds } = this;
    for (let at = 0; at < wantedSize.length; at++) {
      size[at] += share * (wantedSize[at] - size[at]);
      const box = bounds[at >> 1];
      const least = at & 1 ? box.y0 : box.x0;
      const most = at & 1 ? box.y1 : box.x1;
      const half = Math.min(size[at], most - least) / 2;
      low[at] = least + half;
      high[at] = most - half;
    }
  }

  writeGraph(): void {
    const { graph, instanceOf } = this;
    const { position } = this.now;
    for (let index = 0; index < instanceOf.length; index++) {
      if (instanceOf[index] < 0) continue;
      graph.x[instanceOf[index]] = position[2 * index];
      graph.y[instanceOf[index]] = position[2 * index + 1];
    }
  }

  /** Sets the gradient at the present position. */
  evaluate(): void {
    this.evaluateAt(this.now);
  }

  /** Looks one step on. Returns the inverse of the gradient's Lipschitz constant, as that move shows it. */
  tryStep(step: number, carry: number): number {
    this.struct.set({ step, carry });
    this.evaluateAt(this.next, this.steps.advance);
    return Math.sqrt(totalOf(this.steps.gather, 0) / totalOf(this.steps.gather, 1));
  }

  takeStep(): void {
    [this.now, this.next] = [this.next, this.now];
  }

  private evaluateAt({ position, major, gradient }: Iterate, first?: Step): void {
    const { host, steps, fields, fieldJobs } = this;
    this.struct.set({ ...this.now, nextPosition: position, nextMajor: major, nextGradient: gradient });
    for (const [index, { targetDensity, penalty }] of fields.entries())
      fieldJobs[index].struct.set({ targetDensity, penalty });
    if (first) host.run(first);
    host.run(steps.scatter);
    host.run(steps.analyse);
    for (const [index, { struct }] of fieldJobs.entries())
      fields[index].overflow = totalOf(steps.analyse, 1, struct) / totalOf(steps.analyse, 0, struct);
    const meanOf = (value: (field: DensityField) => number): number =>
      sumOf(fields, (field) => (field.firstFiller - field.first) * value(field)) /
      sumOf(fields, (field) => field.firstFiller - field.first);
    this.overflow = meanOf(({ overflow }) => overflow);
    const bin = meanOf(({ binWidth, binHeight }) => (binWidth + binHeight) / 2);
    this.struct.set({ sharpness: 1 / (SMOOTHING_BINS * bin * 10 ** ((20 * this.overflow - 11) / 9)) });
    host.run(steps.solve);
    host.run(steps.synthesise);
    host.run(steps.gather);
    this.length = totalOf(steps.solve, 0, this.netStruct);
  }
}

/** From `first` on, items of `width` numbers each take the order given. */
function reorder<T>(
  list: { [at: number]: T; slice: () => ArrayLike<T> },
  width: number,
  first: number,
  order: number[],
): void {
  const before = list.slice();
  for (let rank = 0; rank < order.length; rank++)
    for (let part = 0; part < width; part++)
      list[width * (first + rank) + part] = before[width * (first + order[rank]) + part];
}
