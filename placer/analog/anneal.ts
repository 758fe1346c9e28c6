/** Simulated annealing over the sequence pairs, the blocks' forms and their mirrorings. It settles only who lies where. */
import { range } from "../../model/collections.js";
import type { Point } from "../../model/geometry.js";
import { clamp, seededRandom, sumOf } from "../../model/numbers.js";
import { blocksUnder, type EarlierBlocks, restoreOrders } from "./earlier.js";
import { EDGES, isBlock, type PlacementProblem } from "./problem.js";
import { SequencePairs } from "./sequence-pair.js";

export interface AnnealOptions {
  seed: number;
  /** Where signal flow would have each block; the search starts there. */
  start: Map<number, Point>;
  /** Above 1, broken rules cost more. */
  strictness: number;
  /** Of the work that one placement may take. */
  share: number;
  /** With it, only new blocks move, and only they and changed ones take other shapes. */
  earlier?: EarlierBlocks;
}

/** Costs are in the blocks' own area. Lengths count as shares of the side of a square of that area. */
const WIRE_COST = 0.7;
const FLOW_COST = 0.25;
const RULE_COST = 3;
const ELONGATION_COST = 0.6;
const FREE_ASPECT = 2;
const [FIRST_TEMPERATURE, LAST_TEMPERATURE] = [0.12, 0.0008];
const MOVES_PER_NODE = 1500;
/** Moves times nodes, which bounds the time for large circuits. */
const MOST_WORK = 2.4e7;
const MOST_RUNS = 4;
const UPDATE_SHARE = 0.03;
const FLIPS = { N: 0, FN: 1, FS: 2, S: 3 } as Record<string, number>;

export function anneal(problem: PlacementProblem, options: AnnealOptions): { pairs: SequencePairs; cost: number } {
  const { length } = problem.nodes;
  const work = MOST_WORK * options.share * (options.earlier ? UPDATE_SHARE : 1);
  const runs = clamp(Math.floor(work / (2 * MOVES_PER_NODE * length ** 2)), 1, MOST_RUNS);
  const moves = Math.min(MOVES_PER_NODE * length * (runs === 1 ? 2 : 1), work / length);
  const results = range(runs).map((run) => new Annealer(problem, options, run).run(moves));
  return results.reduce((best, result) => (result.cost < best.cost ? result : best));
}

class Annealer {
  private readonly pairs: SequencePairs;
  private readonly random: () => number;
  private readonly blocks: number[];
  /** Each child of a cluster that has several. */
  private readonly movable: number[];
  private readonly reshapable: number[];
  private readonly images: (number | undefined)[] = [];
  private readonly area: number;
  private readonly side: number;
  private readonly totalWeight: number;
  private readonly netBoxes: Float64Array;

  constructor(
    private readonly problem: PlacementProblem,
    private readonly options: AnnealOptions,
    run: number,
  ) {
    const { nodes, nets } = problem;
    this.pairs = new SequencePairs(problem);
    this.random = seededRandom(options.seed * 7919 + run);
    this.blocks = range(nodes.length).filter((node) => isBlock(nodes[node]));
    const { earlier } = options;
    const isNew = (node: number): boolean => blocksUnder(problem, node).every((block) => !earlier?.has(block));
    this.movable = nodes.flatMap(({ children }) => (children.length > 1 ? children.filter(isNew) : []));
    this.reshapable = this.blocks.filter((node) => earlier?.get(nodes[node].imageOf ?? node)?.reshapes ?? true);
    for (const [node, { imageOf }] of nodes.entries()) if (imageOf !== undefined) this.images[imageOf] = node;
    this.area = sumOf(this.blocks, (node) => Math.min(...nodes[node].forms.map(({ width, height }) => width * height)));
    this.side = Math.sqrt(this.area);
    this.totalWeight = Math.max(
      1,
      sumOf(nets, ({ weight }) => weight),
    );
    this.netBoxes = new Float64Array(4 * nets.length);
    this.seedFromFlow();
    if (earlier) this.restore(earlier);
  }

  run(moves: number): { pairs: SequencePairs; cost: number } {
    const { pairs, random } = this;
    const saved = pairs.records.slice();
    const cooling = (LAST_TEMPERATURE / FIRST_TEMPERATURE) ** (1 / moves);
    let cost = this.cost();
    for (
      let move = 0, temperature = FIRST_TEMPERATURE;
      move < moves && this.movable.length + this.reshapable.length > 0;
      move++, temperature *= cooling
    ) {
      saved.set(pairs.records);
      const undo =
        this.movable.length > 0 && (random() < 0.7 || this.reshapable.length === 0) ? this.reorder() : this.reshape();
      const next = this.cost();
      if (next <= cost || random() < Math.exp((cost - next) / temperature)) cost = next;
      else {
        undo();
        pairs.records.set(saved);
      }
    }
    return { pairs, cost: this.cost() };
  }

  private seedFromFlow(): void {
    const { pairs, problem, options } = this;
    const points: Point[] = [];
    for (let id = problem.nodes.length - 1; id >= 0; id--) {
      const { children, orientation = "N", imageOf } = problem.nodes[id];
      const mean = (axis: "x" | "y"): number =>
        sumOf(children, (child) => points[child][axis]) / (children.length || 1);
      points[id] = options.start.get(id) ?? { x: mean("x"), y: mean("y") };
      if (imageOf === undefined) this.setBlock(id, 0, FLIPS[orientation]);
      const along = (index: number, sign: number): number =>
        points[children[index]].x + sign * points[children[index]].y;
      pairs.first[id].sort((a, b) => along(a, -1) - along(b, -1));
      pairs.second[id].sort((a, b) => along(a, 1) - along(b, 1));
      pairs.keepSymmetric(id, pairs.first[id]);
    }
    pairs.packAll();
  }

  private restore(earlier: EarlierBlocks): void {
    const { problem, pairs } = this;
    for (const [node, { form, flips }] of earlier) {
      const { imageOf, orientation, mate } = problem.nodes[node];
      if (imageOf === undefined)
        this.setBlock(node, form, orientation ? FLIPS[orientation] : mate === node ? flips & 2 : flips);
    }
    restoreOrders(problem, pairs, earlier);
    pairs.packAll();
  }

  private pick(count: number): number {
    return Math.floor(this.random() * count);
  }

  private reorder(): () => void {
    const { pairs } = this;
    const { earlier } = this.options;
    const mover = this.movable[this.pick(this.movable.length)];
    const cluster = this.problem.nodes[mover].parent;
    const [first, second] = [pairs.first[cluster], pairs.second[cluster]];
    const before = [first.slice(), second.slice()];
    const a = earlier ? this.problem.nodes[cluster].children.indexOf(mover) : this.pick(first.length);
    const b = (a + 1 + this.pick(first.length - 1)) % first.length;
    // An exchange would move the other one too.
    const kind = this.pick(4) | (earlier ? 1 : 0);
    const changed = this.pick(2) === 0 ? first : second;
    for (const order of kind < 2 ? [changed] : [first, second]) {
      const [from, to] = [order.indexOf(a), order.indexOf(b)];
      if (kind % 2 === 0) [order[from], order[to]] = [b, a];
      else order.splice(clamp(to + this.pick(2) - (from < to ? 1 : 0), 0, order.length), 0, ...order.splice(from, 1));
    }
    pairs.keepSymmetric(cluster, changed);
    pairs.packFrom(cluster);
    return () => {
      [pairs.first[cluster], pairs.second[cluster]] = before;
    };
  }

  private setBlock(node: number, form: number, flips: number): void {
    const { pairs } = this;
    [pairs.forms[node], pairs.flips[node]] = [form, flips];
    const image = this.images[node];
    if (image !== undefined) [pairs.forms[image], pairs.flips[image]] = [form, flips ^ 1];
  }

  private reshape(): () => void {
    const { pairs, problem } = this;
    const chosen = this.reshapable[this.pick(this.reshapable.length)];
    const id = problem.nodes[chosen].imageOf ?? chosen;
    const { forms, orientation, mate } = problem.nodes[id];
    const [form, flips] = [pairs.forms[id], pairs.flips[id]];
    // A block on an axis has its left nets on its left.
    const flip = orientation || this.options.earlier?.has(id) ? 0 : mate === id ? 2 : 1 + this.pick(3);
    if (forms.length > 1 && this.pick(2) === 0)
      this.setBlock(id, (form + 1 + this.pick(forms.length - 1)) % forms.length, flips);
    else this.setBlock(id, form, flips ^ flip);
    if (pairs.forms[id] !== form) for (const node of [this.images[id] ?? id, id]) pairs.packFrom(node);
    return () => this.setBlock(id, form, flips);
  }

  private cost(): number {
    const { pairs, problem, side } = this;
    const { die, nodes, flow } = problem;
    pairs.locate();
    const [width, height] = [pairs.sizeOf(0, 0) + 2 * die.margin, pairs.sizeOf(0, 1) + 2 * die.margin];
    let excess = Math.max(0, width - (die.width ?? Infinity)) + Math.max(0, height - (die.height ?? Infinity));
    for (let node = 1; node < nodes.length; node++)
      excess += Math.max(
        0,
        Math.min(pairs.sizeOf(node, 0), pairs.sizeOf(node, 1)) - 2 * nodes[node].margin - nodes[node].narrowest,
      );
    const area =
      die.aspect !== undefined
        ? Math.max(width * width * die.aspect, (height * height) / die.aspect)
        : (die.width ?? die.height) !== undefined
          ? (width * height + (die.width ?? width) * (die.height ?? height)) / 2
          : width *
            height *
            (1 + ELONGATION_COST * Math.max(0, Math.abs(Math.log(width / height)) - Math.log(FREE_ASPECT)) ** 2);
    let against = 0;
    for (const [lower, upper] of flow) against += clamp((pairs.y[lower] - pairs.y[upper]) / side + 0.1, 0, 0.5);
    return (
      area / this.area +
      (WIRE_COST * this.wirelength()) / (this.totalWeight * side) +
      (FLOW_COST * against) / Math.max(1, flow.length) +
      (RULE_COST * this.options.strictness * (excess + this.brokenRules())) / side
    );
  }

  private wirelength(): number {
    const { pairs, problem, netBoxes } = this;
    // Each net has its least x and y, then its greatest x and y negated.
    netBoxes.fill(Infinity);
    for (const node of this.blocks) {
      const signX = pairs.flips[node] & 1 ? -1 : 1;
      const signY = pairs.flips[node] & 2 ? -1 : 1;
      const turned = pairs.turned[node];
      for (const pin of problem.nodes[node].forms[pairs.forms[node]].pins) {
        const x = pairs.x[node] + (turned ? signY * pin.y : signX * pin.x);
        const y = pairs.y[node] + (turned ? signX * pin.x : signY * pin.y);
        const at = 4 * pin.net;
        if (x < netBoxes[at]) netBoxes[at] = x;
        if (y < netBoxes[at + 1]) netBoxes[at + 1] = y;
        if (-x < netBoxes[at + 2]) netBoxes[at + 2] = -x;
        if (-y < netBoxes[at + 3]) netBoxes[at + 3] = -y;
      }
    }
    const [width, height] = [pairs.sizeOf(0, 0), pairs.sizeOf(0, 1)];
    let total = 0;
    for (let net = 0, at = 0; net < problem.nets.length; net++, at += 4) {
      if (netBoxes[at] === Infinity) continue;
      const { weight, isPort } = problem.nets[net];
      total -= weight * (netBoxes[at] + netBoxes[at + 1] + netBoxes[at + 2] + netBoxes[at + 3]);
      if (isPort)
        total += weight * Math.min(netBoxes[at], netBoxes[at + 1], width + netBoxes[at + 2], height + netBoxes[at + 3]);
    }
    return total;
  }

  /** By how far the rules are missed. The linear programme can close a gap, so falling short of a fixed place counts little. */
  private brokenRules(): number {
    const { pairs, problem } = this;
    const edge = (node: number, dimension: number, share: number): number =>
      (dimension === 0 ? pairs.x : pairs.y)[node] + (share - 0.5) * pairs.sizeOf(node, dimension);
    let missed = 0;
    for (const rule of problem.rules) {
      if (rule.kind === "fixed") {
        for (const [dimension, wanted] of [rule.at.x, rule.at.y].entries()) {
          const over = edge(rule.items[0], dimension, 0) + problem.die.margin - wanted;
          missed += over > 0 ? over : -0.1 * over;
        }
      }
      for (let index = 1; index < rule.items.length; index++) {
        const [a, b] = [rule.items[index - 1], rule.items[index]];
        if (rule.kind === "order")
          missed += Math.max(0, edge(a, Number(rule.vertical), 1) - edge(b, Number(rule.vertical), 0));
        if (rule.kind === "align")
          missed += 0.2 * Math.abs(edge(a, ...EDGES[rule.edge]) - edge(b, ...EDGES[rule.edge]));
      }
    }
    return missed;
  }
}
