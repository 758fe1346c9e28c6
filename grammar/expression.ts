/** The tree that expression.peggy builds. Operators are calls too. */
import { parse } from "./generated/expression.js";

export type Expression =
  | { kind: "number"; digits: string; scale: string }
  | { kind: "name"; name: string }
  | { kind: "call"; name: string; of: Expression[] };

/** Undefined if the text is no expression, or is nested too deeply to read. */
export function parseExpression(text: string): Expression | undefined {
  try {
    return parse(text, { startRule: "Text" }) as Expression;
  } catch {
    return undefined;
  }
}
