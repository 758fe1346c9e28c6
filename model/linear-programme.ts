/** Linear and mixed-integer programmes, solved by GLPK. There is no time limit, which would make results vary. */
import type { GLPK, LP } from "glpk.js/node";

export type Terms = readonly (readonly [variable: number, factor: number])[];

export type Solver = GLPK;

export async function loadSolver(): Promise<Solver> {
  const { default: start } = await import("glpk.js/node");
  return start();
}

interface Range {
  least: number;
  most: number;
}

/** Minimises the sum of each variable times its cost. */
export class LinearProgramme {
  private readonly variables: (Range & { cost: number; whole: boolean })[] = [];
  private readonly rows: (Range & { terms: Terms })[] = [];

  variable({ least = -Infinity, most = Infinity, cost = 0, whole = false } = {}): number {
    return this.variables.push({ least, most, cost, whole }) - 1;
  }

  addCost(variable: number, cost: number): void {
    this.variables[variable].cost += cost;
  }

  requireWhole(variable: number): void {
    this.variables[variable].whole = true;
  }

  atLeast(terms: Terms, least: number): void {
    this.rows.push({ terms, least, most: Infinity });
  }

  atMost(terms: Terms, most: number): void {
    this.rows.push({ terms, least: -Infinity, most });
  }

  equal(terms: Terms, value: number): void {
    this.rows.push({ terms, least: value, most: value });
  }

  /** Each variable's value, or undefined if the rows contradict each other. */
  solve(glpk: Solver): number[] | undefined {
    const bounds = ({ least, most }: Range): { type: number; lb: number; ub: number } => {
      const [low, high] = [Number.isFinite(least), Number.isFinite(most)];
      const both = least === most ? glpk.GLP_FX : glpk.GLP_DB;
      const type = low && high ? both : low ? glpk.GLP_LO : high ? glpk.GLP_UP : glpk.GLP_FR;
      return { type, lb: low ? least : 0, ub: high ? most : 0 };
    };
    const subjectTo: LP["subjectTo"] = [];
    for (const row of this.rows) {
      // GLPK aborts on a row that names a variable twice.
      const factors = new Map<number, number>();
      for (const [variable, factor] of row.terms) factors.set(variable, (factors.get(variable) ?? 0) + factor);
      const vars = [...factors].flatMap(([variable, coef]) => (coef === 0 ? [] : [{ name: `v${variable}`, coef }]));
      if (vars.length > 0) subjectTo.push({ name: `r${subjectTo.length}`, vars, bnds: bounds(row) });
      else if (row.least > 0 || row.most < 0) return undefined;
    }
    const named = this.variables.map((variable, index) => ({ ...variable, name: `v${index}` }));
    if (subjectTo.length === 0) return named.map(({ least }) => (Number.isFinite(least) ? least : 0));
    const { status, vars } = glpk.solve(
      {
        name: "lcomp",
        objective: {
          direction: glpk.GLP_MIN,
          name: "cost",
          vars: named.map(({ name, cost }) => ({ name, coef: cost })),
        },
        subjectTo,
        bounds: named.map((variable) => ({ name: variable.name, ...bounds(variable) })),
        generals: named.filter(({ whole }) => whole).map(({ name }) => name),
      },
      { msglev: glpk.GLP_MSG_OFF, presol: true },
    ).result;
    return status === glpk.GLP_OPT ? named.map(({ name }) => vars[name] + 0) : undefined;
  }
}
