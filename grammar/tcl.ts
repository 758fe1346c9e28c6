/** The tree that tcl.peggy builds. `at` is an offset into the text that was parsed. */
import { parse } from "./generated/tcl.js";

export type Piece = string | { script: Command[] } | { variable: Piece[]; at: number };

export interface TclWord {
  pieces: Piece[];
  at: number;
  isBraced?: boolean;
}

export interface Command {
  words: TclWord[];
  at: number;
}

interface Trees {
  Script: Command[];
  Pieces: Piece[];
  List: string[];
}

/** Or else the offset at which the text stops making sense. */
export function parseTcl<Rule extends keyof Trees>(text: string, startRule: Rule): Trees[Rule] | number {
  try {
    return parse(text, { startRule }) as Trees[Rule];
  } catch (error) {
    return (error as { location?: { start: { offset: number } } }).location?.start.offset ?? 0;
  }
}
