/** The word stream that LEF and DEF share. */

import type { Diagnostics, Source, Span } from "../model/diagnostics.js";
import { LIMITS } from "../model/limits.js";

/** Abandons one statement; the fault is already in the diagnostics. */
class StatementFault extends Error {}

export class Tokens {
  private readonly pattern = /"[^"]*"|#.*|;|(?:\\\S|[^\s;])+/g;
  private ahead: string | undefined;
  private aheadAt = 0;
  private last = "";
  private lastAt = 0;

  constructor(
    readonly source: Source,
    readonly diagnostics: Diagnostics,
    private readonly code: string,
  ) {
    this.advance();
  }

  get done(): boolean {
    return this.ahead === undefined;
  }

  /** Where the word last taken stands. */
  get span(): Span {
    return { source: this.source, offset: this.lastAt, length: this.last.length };
  }

  /** The next word in capitals, since keywords ignore case. */
  peek(): string {
    return this.ahead?.toUpperCase() ?? "";
  }

  next(): string {
    if (this.ahead === undefined) {
      const hint = "it may have been cut short";
      return this.diagnostics.fail(this.code, "the file ends in the middle of a statement", { at: this.span, hint });
    }
    this.last = this.ahead;
    this.lastAt = this.aheadAt;
    this.advance();
    return this.last;
  }

  keyword(): string {
    return this.next().toUpperCase();
  }

  accept(word: string): boolean {
    if (this.peek() !== word) return false;
    this.next();
    return true;
  }

  expect(word: string): void {
    if (this.keyword() !== word) this.fault(`expected "${word}" but found "${this.last}"`);
  }

  nextIsNumber(): boolean {
    return this.ahead !== undefined && Number.isFinite(Number(this.ahead));
  }

  number(): number {
    const value = Number(this.next());
    if (!Number.isFinite(value)) this.fault(`expected a number but found "${this.last}"`);
    return value;
  }

  /** A number times `scale`, which must come out whole. */
  exact(scale: number): number {
    const scaled = this.number() * scale;
    if (Math.abs(scaled) > LIMITS.coordinate) this.fault(`${this.last} is too large a coordinate`);
    if (Math.abs(scaled - Math.round(scaled)) > 1e-4) {
      this.fault(`${this.last} falls between database units`, "round it to the technology's grid");
    }
    return Math.round(scaled) + 0;
  }

  skipStatement(): void {
    while (this.last !== ";") this.next();
  }

  /** Skips to just after `END name`. */
  skipBlock(name: string): void {
    while (this.keyword() !== "END" || !this.accept(name.toUpperCase()));
  }

  fault(message: string, hint?: string): never {
    this.diagnostics.error(this.code, message, { at: this.span, hint });
    throw new StatementFault();
  }

  /** Reads one statement up to and including its semicolon; after a fault, reading goes on from there. */
  statement(read: () => void): void {
    try {
      read();
    } catch (error) {
      if (!(error instanceof StatementFault)) throw error;
    }
    this.skipStatement();
  }

  private advance(): void {
    let match = this.pattern.exec(this.source.text);
    while (match?.[0][0] === "#") match = this.pattern.exec(this.source.text);
    this.ahead = match?.[0];
    this.aheadAt = match?.index ?? 0;
  }
}
