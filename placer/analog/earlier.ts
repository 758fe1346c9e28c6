/** Starts an arrangement from an earlier one. */
import type { Point } from "../../model/geometry.js";
import { sumOf } from "../../model/numbers.js";
import type { PlacementProblem } from "./problem.js";
import type { SequencePairs } from "./sequence-pair.js";

/** What is known of a block that was there before. */
export interface EarlierBlock {
  /** Its places in the two sequences, counted through all the clusters. */
  ranks: readonly [number, number];
  form: number;
  flips: number;
  /** Its lower left corner. */
  at: Point;
  /** Whether it has changed, and may take another shape. */
  reshapes: boolean;
}

/** By node. A block that is new has no entry. */
export type EarlierBlocks = ReadonlyMap<number, EarlierBlock>;

export function blocksUnder(problem: PlacementProblem, node: number, order?: number[][]): number[] {
  const { children } = problem.nodes[node];
  if (children.length === 0) return [node];
  return (order?.[node].map((index) => children[index]) ?? children).flatMap((child) =>
    blocksUnder(problem, child, order),
  );
}

/** Orders each cluster's children by their blocks' ranks. New ones come last. */
export function restoreOrders(problem: PlacementProblem, pairs: SequencePairs, earlier: EarlierBlocks): void {
  for (const [id, { children }] of problem.nodes.entries()) {
    const known = children.map((child) => blocksUnder(problem, child).flatMap((block) => earlier.get(block) ?? []));
    for (const [sequence, order] of [pairs.first[id], pairs.second[id]].entries()) {
      const ranks = known.map((blocks) =>
        blocks.length === 0 ? Number.MAX_SAFE_INTEGER : sumOf(blocks, (block) => block.ranks[sequence]) / blocks.length,
      );
      order.sort((a, b) => ranks[a] - ranks[b] || a - b);
    }
    pairs.keepSymmetric(id, pairs.first[id]);
  }
}
