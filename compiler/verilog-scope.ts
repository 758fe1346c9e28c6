/** The names of one module instance, and the values of expressions in it: whole numbers, or lists of nets. */
import type { VerilogModule } from "../grammar/verilog.js";
import type { Expression, Name, NumberLiteral, Range, Select } from "../grammar/verilog-syntax.js";
import type { Diagnostics, Span } from "../model/diagnostics.js";
import { nameOfIdentifier, suggest } from "../model/names.js";
import { NET_HIGH, NET_LOW, NET_UNKNOWN, NO_NET } from "../model/netlist.js";

/** Abandons one statement; the fault is already in the diagnostics. */
export class ElaborationFault extends Error {}

/** Abandons elaboration: the design holds logic, and not only cells. */
export class NeedsSynthesis extends Error {}

export interface Signal {
  /** Undefined for a scalar. */
  range?: [left: number, right: number];
  /** Least significant first, as all lists of bits here are. */
  bits: number[];
}

const WIDEST_VECTOR = 1 << 20;
const BITS_PER_DIGIT = { b: 1, o: 3, h: 4 };

const OPERATIONS = new Map<string, (a: number, b: number, c: number) => number>([
  ["+ 1", (a): number => a],
  ["- 1", (a): number => -a],
  ["! 1", (a): number => Number(!a)],
  ["$clog2 1", (a): number => Math.ceil(Math.log2(Math.max(1, a)))],
  ["+ 2", (a, b): number => a + b],
  ["- 2", (a, b): number => a - b],
  ["* 2", (a, b): number => a * b],
  ["/ 2", (a, b): number => Math.trunc(a / b)],
  ["% 2", (a, b): number => a % b],
  ["** 2", (a, b): number => a ** b],
  ["<< 2", (a, b): number => a * 2 ** b],
  [">> 2", (a, b): number => Math.floor(a / 2 ** b)],
  ["< 2", (a, b): number => Number(a < b)],
  ["<= 2", (a, b): number => Number(a <= b)],
  ["> 2", (a, b): number => Number(a > b)],
  [">= 2", (a, b): number => Number(a >= b)],
  ["== 2", (a, b): number => Number(a === b)],
  ["!= 2", (a, b): number => Number(a !== b)],
  ["&& 2", (a, b): number => Number(Boolean(a && b))],
  ["|| 2", (a, b): number => Number(Boolean(a || b))],
  ["? 3", (a, b, c): number => (a ? b : c)],
]);

/** A parameter is worked out when it is first used, so one that holds text or a real does no harm. */
export interface ParameterValue {
  scope: Scope;
  value: Expression;
}

export class Scope {
  readonly signals = new Map<string, Signal>();
  readonly parameters = new Map<string, ParameterValue>();
  private readonly evaluating = new Set<string>();

  constructor(
    readonly module: VerilogModule,
    /** The instance's path with a closing slash; empty at the top. */
    readonly path: string,
    private readonly newNet: (name: string) => number,
    private readonly diagnostics: Diagnostics,
  ) {}

  spanOf(node: Expression): Span {
    const name = node.kind === "select" ? node.name : node;
    return this.module.spanAt(node.at, name.kind === "name" ? name.text.length : 1);
  }

  fault(code: string, message: string, node: Expression, hint?: string): never {
    this.diagnostics.error(code, message, { at: this.spanOf(node), hint });
    throw new ElaborationFault();
  }

  bounds(range: Range): [number, number] {
    const [left, right] = [this.constant(range.left), this.constant(range.right)];
    if (Math.abs(left - right) >= WIDEST_VECTOR)
      this.fault("too-large", `a range spans at most ${WIDEST_VECTOR} bits`, range.left);
    return [left, right];
  }

  /** A port may be declared twice, once for its direction and once for its type. */
  declare(name: Name, range: Range | null | undefined): Signal {
    const bounds = range ? this.bounds(range) : undefined;
    const known = this.signals.get(name.text);
    if (known && bounds && String(known.range) !== String(bounds)) {
      this.fault("redeclared", `${name.text} is declared with two different ranges`, name);
    }
    if (known) return known;
    const stem = this.path + nameOfIdentifier(name.text);
    const bits = bounds
      ? indicesFromRight(bounds).map((index) => this.newNet(`${stem}[${index}]`))
      : [this.newNet(stem)];
    const signal = { range: bounds, bits };
    this.signals.set(name.text, signal);
    return signal;
  }

  constant(node: Expression): number {
    let value = Number.NaN;
    if (node.kind === "name") value = this.withParameter(node, ({ scope, value: given }) => scope.constant(given));
    else if (node.kind === "operation") {
      const operation = OPERATIONS.get(`${node.operator} ${node.operands.length}`);
      const [a, b, c] = node.operands.map((operand) => this.constant(operand));
      value = operation?.(a, b, c) ?? value;
    } else if (node.kind === "number") {
      value = this.literal(node).reduceRight(
        (sum, bit) => 2 * sum + (bit === NET_LOW || bit === NET_HIGH ? bit : Number.NaN),
        0,
      );
    }
    return Number.isSafeInteger(value)
      ? value
      : this.fault("not-constant", "a whole, constant number is needed here", node);
  }

  /** The nets that an expression stands for. `width` is that of whatever it meets. */
  bits(node: Expression, width = 1): number[] {
    switch (node.kind) {
      case "name":
        if (this.parameters.has(node.text))
          return this.withParameter(node, ({ scope, value }) => scope.constantBits(value, width));
        return (this.signals.get(node.text) ?? this.declare(node, null)).bits;
      case "select":
        return this.select(node);
      case "number":
        return node.size === null ? resize(this.literal(node), width) : this.literal(node);
      case "fill":
        return new Array(width).fill(netOfDigit(node.digit));
      case "concatenation":
        return node.parts.toReversed().flatMap((part) => this.bits(part, part.kind === "number" ? 32 : 1));
      case "replication": {
        const [count, part] = [this.constant(node.count), this.bits(node.part)];
        if (count < 0 || count * part.length > WIDEST_VECTOR)
          this.fault("too-large", `cannot repeat this ${count} times`, node);
        return Array.from({ length: count }, () => part).flat();
      }
      default:
        throw new NeedsSynthesis();
    }
  }

  private constantBits(node: Expression, width: number): number[] {
    if (node.kind !== "operation") return this.bits(node, width);
    const value = BigInt(this.constant(node));
    return Array.from({ length: width }, (_, bit) => Number((value >> BigInt(bit)) & 1n));
  }

  private withParameter<T>(name: Name, use: (parameter: ParameterValue) => T): T {
    const parameter = this.parameters.get(name.text);
    if (!parameter)
      this.fault(
        "not-constant",
        `there is no parameter ${name.text}`,
        name,
        suggest(name.text, this.parameters.keys()),
      );
    if (this.evaluating.has(name.text)) this.fault("not-constant", `parameter ${name.text} depends on itself`, name);
    this.evaluating.add(name.text);
    try {
      return use(parameter);
    } finally {
      this.evaluating.delete(name.text);
    }
  }

  private select(node: Select): number[] {
    const { text } = node.name;
    const signal = this.signals.get(text);
    if (!signal)
      this.fault(
        "unknown-name",
        `${text} is not declared`,
        node,
        this.diagnostics.isFull("unknown-name") ? undefined : suggest(text, this.signals.keys()),
      );
    const [left, right] = signal.range ?? this.fault("bad-index", `${text} is a single bit, not a vector`, node);
    const [first, second] = [this.constant(node.left), this.constant(node.right)];
    const other = node.mode === ":" ? second : first + (node.mode === "+:" ? second - 1 : 1 - second);
    const positions = [first, other].map((index) => (left >= right ? index - right : right - index));
    const outside = positions.findIndex((position) => position < 0 || position >= signal.bits.length);
    if (outside >= 0)
      this.fault(
        "bad-index",
        `${text} has no bit ${[first, other][outside]}`,
        node,
        `it is declared [${left}:${right}]`,
      );
    if (node.mode === ":" && positions[0] < positions[1]) {
      this.fault(
        "bad-index",
        `this slice runs against the declaration of ${text}`,
        node,
        `it is declared [${left}:${right}]`,
      );
    }
    return signal.bits.slice(Math.min(...positions), Math.max(...positions) + 1);
  }

  private literal(node: NumberLiteral): number[] {
    const { base, digits, size } = node;
    const valid = { b: /^[01xz?]+$/, o: /^[0-7xz?]+$/, h: /^[\da-fxz?]+$/, d: /^(?:\d+|[xz?])$/ }[base];
    if (!valid.test(digits) || (size ?? 0) > WIDEST_VECTOR)
      this.fault("bad-number", "this is not a valid number", node);
    const binary =
      base === "d"
        ? digits.replace(/\d+/, (decimal) => BigInt(decimal).toString(2))
        : digits.replace(/./g, (digit) =>
            /[xz?]/.test(digit)
              ? digit.repeat(BITS_PER_DIGIT[base])
              : Number.parseInt(digit, 16).toString(2).padStart(BITS_PER_DIGIT[base], "0"),
          );
    const bits = [...binary].reverse().map(netOfDigit);
    return resize(bits, size ?? bits.length, bits.at(-1) === NET_HIGH ? NET_LOW : bits.at(-1));
  }
}

function netOfDigit(digit: string): number {
  return digit === "0" ? NET_LOW : digit === "1" ? NET_HIGH : digit === "x" ? NET_UNKNOWN : NO_NET;
}

export function resize(bits: number[], width: number, filler = NET_LOW): number[] {
  return bits.length === width ? bits : Array.from({ length: width }, (_, bit) => bits[bit] ?? filler);
}

export function indicesFromRight([left, right]: [number, number]): number[] {
  return Array.from({ length: Math.abs(left - right) + 1 }, (_, step) => (left >= right ? right + step : right - step));
}
