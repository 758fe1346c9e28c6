/**
 * Finds rules that no arrangement can keep together, before any search. It drops one rule after another for as long as the
 * rest still contradict each other, so each rule that it names is part of the cause.
 */
import { range } from "../../model/collections.js";
import type { Solver } from "../../model/linear-programme.js";
import { BlockProgramme } from "./block-programme.js";
import { type PlacementProblem, turnedNodes } from "./problem.js";

export type Culprit = { kind: "rule" | "mirroring"; index: number } | { kind: "die" };

export interface Contradiction {
  culprits: Culprit[];
  /** Blocks that the rules put on top of each other. */
  overlapping?: [number, number];
}

/** Only so many of the blocks that rules name are tried against each other. */
const MOST_BLOCKS = 24;

export function findContradiction(problem: PlacementProblem, solver: Solver): Contradiction | undefined {
  const { nodes, rules, mirrorings, die } = problem;
  if (rules.length === 0) return undefined;
  const turned = turnedNodes(nodes);
  // Each block is as narrow as its narrowest form and as low as its lowest, which can only hide a contradiction.
  const sizeOf = (node: number, dimension: number): number =>
    Math.min(...nodes[node].forms.map(({ width, height }) => (turned[node] === (dimension === 0) ? height : width)));
  const insetOf = (node: number): number => (node < 0 ? die.margin : nodes[node].margin + insetOf(nodes[node].parent));
  const named = [...new Set(rules.flatMap(({ items }) => items))];

  const holds = (culprits: Culprit[], more?: (programme: BlockProgramme) => void): boolean => {
    const programme = new BlockProgramme(problem, sizeOf);
    const bounded = culprits.some(({ kind }) => kind === "die");
    for (const node of named) {
      for (const [dimension, most] of [die.width, die.height].entries()) {
        const [corner, size] = programme.edge(node, dimension, 1);
        programme.atLeast([[corner, 1]], programme.steps(insetOf(node)));
        if (bounded && most !== undefined)
          programme.atMost([[corner, 1]], programme.steps(most - insetOf(node)) - size);
      }
    }
    for (const culprit of culprits) {
      if (culprit.kind === "rule") programme.addRule(rules[culprit.index]);
      if (culprit.kind === "mirroring") programme.addMirroring(mirrorings[culprit.index]);
    }
    more?.(programme);
    return programme.solve(solver) !== undefined;
  };
  const canPart = (culprits: Culprit[], [a, b]: [number, number]): boolean =>
    [0, 1].some((dimension) =>
      [
        [a, b],
        [b, a],
      ].some(([low, high]) =>
        holds(culprits, (programme) =>
          programme.before(programme.edge(low, dimension, 1), programme.edge(high, dimension, 0)),
        ),
      ),
    );
  const all: Culprit[] = [
    ...range(mirrorings.length).map((index): Culprit => ({ kind: "mirroring", index })),
    { kind: "die" },
    ...range(rules.length).map((index): Culprit => ({ kind: "rule", index })),
  ];
  const fewest = (fails: (culprits: Culprit[]) => boolean): Culprit[] =>
    all.reduce((kept, culprit) => {
      const rest = kept.filter((other) => other !== culprit);
      return fails(rest) ? rest : kept;
    }, all);

  if (!holds(all)) return { culprits: fewest((culprits) => !holds(culprits)) };
  const tried = named.slice(0, MOST_BLOCKS);
  const overlapping = tried
    .flatMap((a, index) => tried.slice(index + 1).map((b): [number, number] => [a, b]))
    .find((pair) => !canPart(all, pair));
  return overlapping && { overlapping, culprits: fewest((culprits) => !canPart(culprits, overlapping)) };
}
