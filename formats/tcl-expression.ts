/** Tcl's `expr`, after substitution. As in Tcl, whole numbers divide to a whole number. */

type Binary = (a: string, b: string) => number | boolean;

const isWhole = (text: string): boolean => /^[-+]?\d+$/.test(text);
const asReal = (value: number): string => (Number.isInteger(value) ? value.toFixed(1) : `${value}`);
export const isTrue = (text: string): boolean => /^(true|yes|on)$/i.test(text) || Boolean(Number(text));
const isEqual: Binary = (a: string, b: string): boolean => a === b || Number(a) === Number(b);

/** From the loosest to the tightest. */
const LEVELS: Record<string, Binary>[] = [
  { "||": (a, b) => isTrue(a) || isTrue(b) },
  { "&&": (a, b) => isTrue(a) && isTrue(b) },
  { "==": isEqual, "!=": (a, b) => !isEqual(a, b), eq: (a, b) => a === b, ne: (a, b) => a !== b },
  { "<": (a, b) => +a < +b, ">": (a, b) => +a > +b, "<=": (a, b) => +a <= +b, ">=": (a, b) => +a >= +b },
  { "+": (a, b) => +a + +b, "-": (a, b) => +a - +b },
  { "*": (a, b) => +a * +b, "/": (a, b) => +a / +b, "%": (a, b) => +a % +b },
  { "**": (a, b) => (+a) ** +b },
];

/** With whether the result is whole; undefined where that follows the arguments. */
const FUNCTIONS = new Map<string, [apply: (...values: number[]) => number, whole?: boolean]>([
  ["min", [Math.min]],
  ["max", [Math.max]],
  ["abs", [Math.abs]],
  ["int", [Math.trunc, true]],
  ["round", [Math.round, true]],
  ["double", [Number, false]],
  ["ceil", [Math.ceil, false]],
  ["floor", [Math.floor, false]],
  ["sqrt", [Math.sqrt, false]],
  ["pow", [Math.pow, false]],
]);

/** Undefined if the text is no expression, or its value is no number. */
export function evaluateExpression(text: string): string | undefined {
  const words =
    text.match(/"[^"]*"|\{[^}]*\}|(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?(?!\w)|\w+|\*\*|[<>=!]=|&&|\|\||\S/gi) ?? [];
  let at = 0;
  let isSound = true;
  const take = (word: string): boolean => words[at] === word && ++at > 0;
  const expect = (word: string): void => {
    isSound &&= take(word);
  };
  const textOf = (value: number | boolean, whole: boolean): string => {
    isSound &&= Number.isFinite(Number(value));
    return typeof value === "boolean" || whole ? `${Math.floor(Number(value))}` : asReal(value);
  };
  const term = (): string => {
    const word = words[at++] ?? "";
    if (word === "!") return textOf(!isTrue(term()), true);
    if (word === "-" || word === "+")
      return [term()].map((value) => textOf(Number(`${word}1`) * Number(value), isWhole(value)))[0];
    const [apply, whole] = FUNCTIONS.get(word) ?? [];
    if (word === "(" || (apply && take("("))) {
      const values = [choice()];
      while (apply && take(",")) values.push(choice());
      expect(")");
      return apply ? textOf(apply(...values.map(Number)), whole ?? values.every(isWhole)) : values[0];
    }
    isSound &&= /^[\w."{]/.test(word);
    return /^["{]/.test(word) ? word.slice(1, -1) : word;
  };
  const chain = (level: number): string => {
    if (level === LEVELS.length) return term();
    let value = chain(level + 1);
    while (Object.hasOwn(LEVELS[level], words[at])) {
      const [apply, other] = [LEVELS[level][words[at++]], chain(level + 1)];
      value = textOf(apply(value, other), isWhole(value) && isWhole(other));
    }
    return value;
  };
  const choice = (): string => {
    const test = chain(0);
    if (!take("?")) return test;
    const first = choice();
    expect(":");
    const second = choice();
    return isTrue(test) ? first : second;
  };
  const value = choice();
  return isSound && at === words.length ? value : undefined;
}
