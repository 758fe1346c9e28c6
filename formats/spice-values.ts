/** Works out SPICE parameter values, lazily and never by running text as code. */
import { type Expression, parseExpression } from "../grammar/expression.js";
import type { Diagnostics, Span } from "../model/diagnostics.js";
import { suggest } from "../model/names.js";

export interface Value {
  text: string;
  at: Span;
}

const EXPONENTS = new Map(
  Object.entries({ t: 12, g: 9, meg: 6, k: 3, m: -3, u: -6, µ: -6, μ: -6, n: -9, p: -12, f: -15, a: -18 }),
);
const METRES_PER_MIL = 25.4e-6;

type Operation = (...values: number[]) => number;

const OPERATIONS = new Map<string, Operation>(
  Object.entries<Operation>({
    "+": (a, b) => a + b,
    "-": (a, b) => a - b,
    "*": (a, b) => a * b,
    "/": (a, b) => a / b,
    "%": (a, b) => a % b,
    "<": (a, b) => Number(a < b),
    ">": (a, b) => Number(a > b),
    "<=": (a, b) => Number(a <= b),
    ">=": (a, b) => Number(a >= b),
    "==": (a, b) => Number(a === b),
    "!=": (a, b) => Number(a !== b),
    "&&": (a, b) => Number(a !== 0 && b !== 0),
    "||": (a, b) => Number(a !== 0 || b !== 0),
    negate: (a) => -a,
    if: (test, yes, no) => (test ? yes : no),
    ternary_fcn: (test, yes, no) => (test ? yes : no),
    int: Math.trunc,
    nint: Math.round,
    round: Math.round,
    floor: Math.floor,
    ceil: Math.ceil,
    abs: Math.abs,
    sqrt: Math.sqrt,
    exp: Math.exp,
    ln: Math.log,
    log: Math.log,
    log10: Math.log10,
    pow: Math.pow,
    pwr: Math.pow,
    min: Math.min,
    max: Math.max,
  }),
);

export const isNumber = (text: string): boolean => /^[-+]?\.?\d/.test(text) && parseExpression(text) !== undefined;

function scaled({ digits, scale }: Expression & { kind: "number" }): number {
  const [mantissa, exponent = 0] = digits.split(/e/i);
  const number = Number(`${mantissa}e${Number(exponent) + (EXPONENTS.get(scale) ?? 0)}`);
  return scale === "mil" ? number * METRES_PER_MIL : number;
}

/** Such as 2.5 or 10u; NaN for anything else. */
export function valueOfNumber(text: string): number {
  const tree = parseExpression(text);
  return tree?.kind === "number" ? scaled(tree) : NaN;
}

/** Parameters by lower-case name. A fault is reported once, and gives NaN. */
export class ParameterScope {
  private readonly known = new Map<string, number | "open">();

  /** `overrides` are an instance's values for these parameters; they are worked out in `outer`. */
  constructor(
    private readonly diagnostics: Diagnostics,
    private readonly own: ReadonlyMap<string, Value>,
    private readonly outer?: ParameterScope,
    private readonly overrides?: ReadonlyMap<string, Value>,
  ) {}

  /** A name that no scope has may be one of the `siblings` on the same line. */
  evaluate(value: Value, siblings?: ReadonlyMap<string, Value>, defining?: string): number {
    const { diagnostics } = this;
    let faulty = false;
    const fault = (message: string, hint?: string): number => {
      diagnostics.error("bad-parameter", message, { at: value.at, hint });
      faulty = true;
      return NaN;
    };
    const visit = (node: Expression): number => {
      if (node.kind === "number") return scaled(node);
      if (node.kind === "call") {
        const operation = OPERATIONS.get(node.name);
        const values = node.of.map(visit);
        return (
          operation?.(...values) ?? fault(`there is no function ${node.name}`, suggest(node.name, OPERATIONS.keys()))
        );
      }
      const sibling = siblings?.get(node.name);
      const others = (): Map<string, Value> => new Map([...(siblings ?? [])].filter(([name]) => name !== node.name));
      const result =
        (node.name === defining ? this.outer?.lookUp(node.name) : undefined) ??
        this.lookUp(node.name) ??
        (sibling && sibling !== value ? this.evaluate(sibling, others()) : undefined);
      faulty ||= Number.isNaN(result);
      return (
        result ??
        fault(
          `parameter ${node.name} has no value`,
          suggest(node.name, this.names()) ?? `add .param ${node.name}=VALUE`,
        )
      );
    };
    const tree = parseExpression(value.text);
    const result = tree ? visit(tree) : fault(`cannot read ${value.text} as a number or a formula`);
    return faulty ? NaN : Number.isFinite(result) ? result : fault(`${value.text} has no finite value`);
  }

  private names(): string[] {
    return [...this.own.keys(), ...(this.outer?.names() ?? [])];
  }

  private lookUp(name: string): number | undefined {
    const [override, usual] = [this.overrides?.get(name), this.own.get(name)];
    const value = override ?? usual;
    if (!value) return this.outer?.lookUp(name);
    let result = this.known.get(name);
    if (result === "open") {
      this.diagnostics.error("bad-parameter", `parameter ${name} depends on itself`, { at: value.at });
      return NaN;
    }
    this.known.set(name, "open");
    result ??=
      override && this.outer ? this.outer.evaluate(override, this.overrides) : this.evaluate(value, undefined, name);
    this.known.set(name, result);
    return result;
  }
}
