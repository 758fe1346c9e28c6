/**
 * A small solver for satisfiability, by conflict-driven clause learning as in MiniSat (Een and Sorensson, 2003): watched
 * literals, first unique implication points, activities and saved phases. It never restarts or forgets, since it is
 * only asked many easy questions. A literal is twice its variable, plus one if it is negated.
 */
import { MinHeap } from "../../model/min-heap.js";

const DECAY = 0.95;
const UNSET = 2;

export class SatSolver {
  conflicts = 0;
  private readonly watchers: number[][][];
  private readonly values: Uint8Array;
  private readonly phases: Uint8Array;
  private readonly levels: Int32Array;
  private readonly reasons: (number[] | undefined)[];
  private readonly activities: Float64Array;
  private readonly isInScope: Uint8Array;
  private readonly trail: number[] = [];
  /** By decision, the trail's length before it. */
  private readonly marks: number[] = [];
  private readonly open = new MinHeap();
  private head = 0;
  private bump = 1;

  constructor(variables: number) {
    this.watchers = Array.from({ length: 2 * variables }, () => []);
    this.values = new Uint8Array(variables).fill(UNSET);
    this.phases = new Uint8Array(variables);
    this.levels = new Int32Array(variables);
    this.reasons = Array.from({ length: variables });
    this.activities = new Float64Array(variables);
    this.isInScope = new Uint8Array(variables);
  }

  /** The clauses together must stay satisfiable. */
  add(literals: readonly number[]): void {
    const unique = [...new Set(literals)];
    if (unique.some((literal) => this.valueOf(literal) === 1 || unique.includes(literal ^ 1))) return;
    const clause = unique.filter((literal) => this.valueOf(literal) !== 0);
    if (clause.length > 1) this.watch(clause);
    else {
      this.assign(clause[0], undefined);
      this.propagate();
    }
  }

  /**
   * Decides only the variables of `scope`, the nearest to the question first, and returns their values if the assumptions
   * can hold; false if they cannot; undefined after `mostConflicts`.
   */
  solve(assumptions: readonly number[], scope: readonly number[], mostConflicts: number): number[] | false | undefined {
    const { activities, isInScope, open } = this;
    open.size = 0;
    this.bump = 1;
    for (const [rank, variable] of scope.entries()) {
      isInScope[variable] = 1;
      activities[variable] = 1 / (2 + rank);
      open.push(-activities[variable], variable);
    }
    const outcome = this.search(assumptions, this.conflicts + mostConflicts);
    const result = outcome ? scope.map((variable) => this.values[variable]) : outcome;
    for (const variable of scope) isInScope[variable] = 0;
    this.undoTo(0);
    return result;
  }

  private search(assumptions: readonly number[], lastConflict: number): boolean | undefined {
    const { marks, open, values } = this;
    for (;;) {
      const conflict = this.propagate();
      if (conflict) {
        this.learn(conflict);
        this.conflicts++;
        continue;
      }
      if (this.conflicts >= lastConflict) return undefined;
      let literal = assumptions[marks.length];
      if (literal !== undefined && this.valueOf(literal) === 0) return false;
      while (literal === undefined) {
        if (open.size === 0) return true;
        const variable = open.pop();
        if (values[variable] === UNSET) literal = 2 * variable + 1 - this.phases[variable];
      }
      marks.push(this.trail.length);
      if (values[literal >> 1] === UNSET) this.assign(literal, undefined);
    }
  }

  /** 1 if it holds, 0 if it does not, more if it is unset. */
  private valueOf(literal: number): number {
    return this.values[literal >> 1] ^ (literal & 1);
  }

  private watch(clause: number[]): void {
    this.watchers[clause[0]].push(clause);
    this.watchers[clause[1]].push(clause);
  }

  private assign(literal: number, reason: number[] | undefined): void {
    this.values[literal >> 1] = 1 - (literal & 1);
    this.levels[literal >> 1] = this.marks.length;
    this.reasons[literal >> 1] = reason;
    this.trail.push(literal);
  }

  private undoTo(level: number): void {
    const { trail, marks } = this;
    while (trail.length > (marks[level] ?? Infinity)) {
      const variable = (trail.pop() as number) >> 1;
      this.phases[variable] = this.values[variable];
      this.values[variable] = UNSET;
      if (this.isInScope[variable]) this.open.push(-this.activities[variable], variable);
    }
    marks.length = Math.min(marks.length, level);
    this.head = Math.min(this.head, trail.length);
  }

  /** Returns a clause that cannot hold. */
  private propagate(): number[] | undefined {
    while (this.head < this.trail.length) {
      const failed = this.trail[this.head++] ^ 1;
      const clauses = this.watchers[failed];
      for (let index = clauses.length - 1; index >= 0; index--) {
        const clause = clauses[index];
        if (clause[0] === failed) clause[0] = clause[1];
        clause[1] = failed;
        if (this.valueOf(clause[0]) === 1) continue;
        let other = 2;
        while (other < clause.length && this.valueOf(clause[other]) === 0) other++;
        if (other < clause.length) {
          clause[1] = clause[other];
          clause[other] = failed;
          this.watchers[clause[1]].push(clause);
          clauses[index] = clauses[clauses.length - 1];
          clauses.pop();
        } else if (this.valueOf(clause[0]) === 0) return clause;
        // Logic that the question does not depend on cannot contradict it.
        else if (this.marks.length === 0 || this.isInScope[clause[0] >> 1]) this.assign(clause[0], clause);
      }
    }
    return undefined;
  }

  private learn(conflict: number[]): void {
    const { trail, levels } = this;
    const seen = new Set<number>();
    const earlier: number[] = [];
    let [at, pending, clause] = [trail.length, 0, conflict];
    do {
      for (const literal of clause) {
        const variable = literal >> 1;
        if (seen.has(variable) || levels[variable] === 0) continue;
        seen.add(variable);
        this.activities[variable] += this.bump;
        if (levels[variable] === this.marks.length) pending++;
        else earlier.push(literal);
      }
      do at--;
      while (!seen.has(trail[at] >> 1));
      clause = this.reasons[trail[at] >> 1] as number[];
    } while (--pending > 0);
    this.bump /= DECAY;
    const learnt = [trail[at] ^ 1, ...earlier.sort((a, b) => levels[b >> 1] - levels[a >> 1])];
    this.undoTo(earlier.length > 0 ? levels[learnt[1] >> 1] : 0);
    if (learnt.length > 1) this.watch(learnt);
    this.assign(learnt[0], learnt);
  }
}
