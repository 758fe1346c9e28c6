/**
 * Exact coordinates for an annealed arrangement: a linear programme that keeps who lies where, every distance, axis and
 * rule, and makes first the die and then the wires short.
 */
import { groupBy, range } from "../../model/collections.js";
import { boundsOf, compose, grow, type Orientation, type Rect } from "../../model/geometry.js";
import type { Solver } from "../../model/linear-programme.js";
import { ceilTo, floorTo, sumOf } from "../../model/numbers.js";
import { BlockProgramme, type Position } from "./block-programme.js";
import type { EarlierBlocks } from "./earlier.js";
import { isBlock, type Placement, type PlacementProblem } from "./problem.js";
import type { SequencePairs } from "./sequence-pair.js";

const FLIPPED: Orientation[] = ["N", "FN", "FS", "S"];
/** Against a wire of weight 1. */
const CLUSTER_COST = 1;
const DIE_COST_PER_NET = 4;
/** Of leaving an earlier place. */
const MOVE_COST = 7.3;

/** Undefined if the arrangement cannot keep the rules. */
export function solveCoordinates(
  problem: PlacementProblem,
  pairs: SequencePairs,
  solver: Solver,
  earlier: EarlierBlocks = new Map(),
): Placement | undefined {
  const { nodes, die, grid, nets } = problem;
  const programme = new BlockProgramme(problem, (node, dimension) => pairs.sizeOf(node, dimension));
  const walls = nodes.map((node) => (isBlock(node) ? [] : range(4).map(() => programme.variable({ least: 0 }))));
  const edge = (node: number, dimension: number, side: 0 | 1): Position =>
    isBlock(nodes[node]) ? programme.edge(node, dimension, side) : [walls[node][2 * dimension + side], 0];

  for (const [id, { children, gaps, margin, narrowest }] of nodes.entries()) {
    if (children.length === 0) continue;
    const turn = Number(pairs.turned[children[0]]);
    const [first, second] = [pairs.first[id], pairs.second[id]];
    for (const [later, b] of second.entries()) {
      for (const a of second.slice(0, later).filter((other) => gaps[other][b] > -Infinity)) {
        const dimension = (first.indexOf(a) < first.indexOf(b) ? 0 : 1) ^ turn;
        programme.before(edge(children[a], dimension, 1), edge(children[b], dimension, 0), gaps[a][b]);
      }
    }
    for (const dimension of [0, 1]) {
      const [low, high] = [edge(id, dimension, 0), edge(id, dimension, 1)];
      for (const child of children) {
        programme.before(low, edge(child, dimension, 0), margin);
        programme.before(edge(child, dimension, 1), high, margin);
      }
      const cost = id === 0 ? DIE_COST_PER_NET * (1 + sumOf(nets, ({ weight }) => weight)) : CLUSTER_COST;
      programme.addCost(high[0], cost);
      if (id > 0) programme.addCost(low[0], -cost);
      const most = id === 0 ? (dimension === 0 ? die.width : die.height) : undefined;
      if (id === 0) programme.equal([[low[0], 1]], programme.steps(die.margin));
      if (most !== undefined) programme.atMost([[high[0], 1]], Math.floor((most - die.margin) / grid));
      const isNarrower = pairs.sizeOf(id, dimension) <= pairs.sizeOf(id, 1 - dimension);
      if (isNarrower && narrowest < Infinity) programme.before(high, low, -narrowest - 2 * margin);
    }
  }
  for (const rule of problem.rules) programme.addRule(rule);
  const axes = problem.mirrorings.map((mirroring) => programme.addMirroring(mirroring));
  addWires(programme, problem, pairs);
  for (const [node, { at: corner }] of earlier) {
    for (const [dimension, home] of [corner.x, corner.y].entries()) {
      const [[position], away] = [
        programme.edge(node, dimension, 0),
        programme.variable({ least: 0, cost: MOVE_COST }),
      ];
      for (const sign of [1, -1])
        programme.atLeast(
          [
            [away, 1],
            [position, sign],
          ],
          sign * programme.steps(home),
        );
    }
  }

  // Rounding keeps every bound on a difference, but may break a mirrored pair's sum; then that pair is solved for in whole steps.
  let values: number[] | undefined;
  for (let sums = programme.sums.slice(0, 0); !values || sums.length > 0; ) {
    for (const { terms } of sums) for (const [variable] of terms) programme.requireWhole(variable);
    const rounded = programme.solve(solver)?.map((value) => Math.floor(value + 0.5 + 1e-4));
    if (!rounded) return undefined;
    sums = programme.sums.filter(
      ({ terms, value }) => sumOf(terms, ([variable, factor]) => factor * rounded[variable]) !== value,
    );
    values = rounded;
  }
  const solved = values;
  const at = ([variable, offset]: Position): number => (solved[variable] + offset) * grid;
  const used = [at(edge(0, 0, 1)), at(edge(0, 1, 1))].map((length) => length + die.margin);
  const [width, height] = dieSize(problem, used[0], used[1]);
  // A fixed place counts from the die's corner; otherwise the blocks go in the middle of what room there is to spare.
  const anchored = problem.rules.some(({ kind }) => kind === "fixed");
  const [dx, dy] = [width - used[0], height - used[1]].map((spare) => (anchored ? 0 : floorTo(spare / 2, grid)));

  const blockBox = (id: number): Rect => ({
    x0: at(edge(id, 0, 0)) + dx,
    y0: at(edge(id, 1, 0)) + dy,
    x1: at(edge(id, 0, 1)) + dx,
    y1: at(edge(id, 1, 1)) + dy,
  });
  const lines = axes.map((axis, index) => at([axis, 0]) + (problem.mirrorings[index].vertical ? dx : dy));
  return placementOf(problem, pairs, { die: { x0: 0, y0: 0, x1: width, y1: height }, axes: lines }, blockBox);
}

export function placementOf(
  { nodes }: PlacementProblem,
  pairs: SequencePairs,
  { die, axes }: Pick<Placement, "die" | "axes">,
  blockBox: (node: number) => Rect,
): Placement {
  const boxes: Rect[] = [];
  for (let id = nodes.length - 1; id >= 0; id--)
    boxes[id] = isBlock(nodes[id])
      ? blockBox(id)
      : boundsOf(nodes[id].children.map((child) => grow(boxes[child], nodes[child].margin)));
  const origin = { x: 0, y: 0 };
  return {
    die,
    boxes,
    forms: [...pairs.forms],
    orientations: nodes.map(
      (_, id) =>
        compose(
          { ...origin, orientation: pairs.turned[id] ? "FW" : "N" },
          { ...origin, orientation: FLIPPED[pairs.flips[id]] },
        ).orientation,
    ),
    axes,
  };
}

function dieSize({ die, grid }: PlacementProblem, usedWidth: number, usedHeight: number): [number, number] {
  const { aspect } = die;
  const width = die.width ?? ceilTo(Math.max(usedWidth, aspect ? (die.height ?? usedHeight) / aspect : 0), grid);
  return [width, die.height ?? ceilTo(Math.max(usedHeight, aspect ? width * aspect : 0), grid)];
}

/** The half-perimeter of each net that joins several blocks. */
function addWires(programme: BlockProgramme, { nodes, nets }: PlacementProblem, pairs: SequencePairs): void {
  const pins = nodes.flatMap(({ forms }, node) =>
    (forms[pairs.forms[node]]?.pins ?? []).map(({ net, x, y }) => {
      const offsets = [pairs.flips[node] & 1 ? -x : x, pairs.flips[node] & 2 ? -y : y];
      return { net, node, offsets: pairs.turned[node] ? offsets.reverse() : offsets };
    }),
  );
  for (const [net, own] of groupBy(pins, (pin) => pin.net)) {
    if (own.every(({ node }) => node === own[0].node)) continue;
    for (const dimension of [0, 1]) {
      const [low, high] = [-1, 1].map((sign) => programme.variable({ cost: sign * nets[net].weight }));
      for (const { node, offsets } of own) {
        const [variable, centre] = programme.edge(node, dimension, 0.5);
        const pin: Position = [variable, centre + programme.steps(offsets[dimension])];
        programme.before([low, 0], pin);
        programme.before(pin, [high, 0]);
      }
    }
  }
}
