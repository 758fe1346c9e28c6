/** The tree that spice.peggy builds. `at` is an offset into the file's text. */
import { parse } from "./generated/spice.js";

export interface Word {
  text: string;
  at: number;
}

/** One statement, with its continuation lines. */
export interface Card {
  words: Word[];
  parameters: { name: Word; value: Word }[];
  /** A CDL extension such as `*.PININFO`, which other readers take for a comment. */
  commented?: boolean;
}

export function parseSpice(text: string): Card[] {
  return parse(text, { startRule: "File" }) as Card[];
}
