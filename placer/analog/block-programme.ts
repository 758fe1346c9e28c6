/** Blocks' positions as variables of a linear programme, in grid steps, with the rows that rules and symmetry ask for. */
import type { PlaceRule } from "../../model/analog.js";
import { LinearProgramme, type Terms } from "../../model/linear-programme.js";
import { EDGES, type Mirroring, type PlacementProblem } from "./problem.js";

/** A variable plus a constant. */
export type Position = readonly [variable: number, offset: number];

export class BlockProgramme extends LinearProgramme {
  /** Rows that rounding does not keep, unlike a bound on a difference. */
  readonly sums: { terms: Terms; value: number }[] = [];
  private readonly corners = new Map<number, number[]>();

  constructor(
    protected readonly problem: PlacementProblem,
    private readonly sizeOf: (node: number, dimension: number) => number,
  ) {
    super();
  }

  steps(length: number): number {
    return Math.ceil(length / this.problem.grid - 1e-9);
  }

  /** A line across a block: its low edge at a share of 0, its high edge at 1. */
  edge(node: number, dimension: number, share: number): Position {
    if (!this.corners.has(node)) this.corners.set(node, [this.variable({ least: 0 }), this.variable({ least: 0 })]);
    return [(this.corners.get(node) as number[])[dimension], this.steps(share * this.sizeOf(node, dimension))];
  }

  /** The second lies at least `gap` beyond the first. */
  before([a, offsetA]: Position, [b, offsetB]: Position, gap = 0): void {
    this.atLeast(
      [
        [b, 1],
        [a, -1],
      ],
      offsetA - offsetB + this.steps(gap),
    );
  }

  level([a, offsetA]: Position, [b, offsetB]: Position): void {
    this.equal(
      [
        [b, 1],
        [a, -1],
      ],
      offsetA - offsetB,
    );
  }

  addRule(rule: PlaceRule<number>): void {
    if (rule.kind === "fixed") {
      for (const [dimension, wanted] of [rule.at.x, rule.at.y].entries())
        this.equal([[this.edge(rule.items[0], dimension, 0)[0], 1]], this.steps(wanted));
    }
    for (const [index, b] of rule.items.slice(1).entries()) {
      const a = rule.items[index];
      if (rule.kind === "order")
        this.before(this.edge(a, Number(rule.vertical), 1), this.edge(b, Number(rule.vertical), 0));
      if (rule.kind === "align") this.level(this.edge(a, ...EDGES[rule.edge]), this.edge(b, ...EDGES[rule.edge]));
    }
  }

  /** Returns the axis. */
  addMirroring({ vertical, pairs }: Mirroring): number {
    const axis = this.variable({ least: 0 });
    const across = vertical ? 0 : 1;
    for (const [a, b] of pairs) {
      if (a === b) {
        this.level(this.edge(a, across, 0.5), [axis, 0]);
        continue;
      }
      const [[low], [high, size]] = [this.edge(a, across, 0), this.edge(b, across, 1)];
      const terms: Terms = [
        [low, 1],
        [high, 1],
        [axis, -2],
      ];
      this.equal(terms, -size);
      this.sums.push({ terms, value: -size });
      this.level(this.edge(a, 1 - across, 0), this.edge(b, 1 - across, 0));
    }
    return axis;
  }
}
