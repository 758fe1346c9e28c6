/**
 * A name has one identity, spelt as DEF spells it: `/` parts the levels of a hierarchy, `[3]` picks a bit, and a
 * backslash marks either where it is only a letter of the name. So Verilog's `\a[0] ` is `a\[0\]`, not `a[0]`.
 */
import { distance } from "fastest-levenshtein";

export function nameOfIdentifier(identifier: string): string {
  return /[\\/[\]]/.test(identifier) ? identifier.replace(/[\\/[\]]/g, "\\$&") : identifier;
}

/** The name as a person would type it. Two names can look the same this way. */
export function plainName(name: string): string {
  return name.includes("\\") ? name.replace(/\\(.)/g, "$1") : name;
}

export function splitBusBit(name: string): { bus: string; index: number } | undefined {
  const match = /^((?:[^\\]|\\.)+)\[(-?\d+)\]$/.exec(name);
  return match ? { bus: match[1], index: Number(match[2]) } : undefined;
}

/** SPICE ignores letter case, and tools differ in their bus brackets and escapes. */
export function comparable(name: string): string {
  return name
    .toLowerCase()
    .replaceAll("\\", "")
    .replace(/<(\d+)>/g, "[$1]");
}

/** Whether `text` fits a pattern in which `*` stands for any run of characters. */
export function matchesWildcard(pattern: string, text: string): boolean {
  if (!pattern.includes("*")) return pattern === text;
  const parts = pattern.split("*");
  const last = parts[parts.length - 1];
  if (!text.startsWith(parts[0])) return false;
  let at = parts[0].length;
  for (const part of parts.slice(1, -1)) {
    at = text.indexOf(part, at);
    if (at < 0) return false;
    at += part.length;
  }
  return text.length - last.length >= at && text.endsWith(last);
}

export function matchesAny(patterns: readonly string[], text: string): boolean {
  return patterns.some((pattern) => matchesWildcard(pattern, text));
}

/** A "did you mean" hint, if some candidate is near enough. */
export function suggest(name: string, candidates: Iterable<string>, mostEdits = Infinity): string | undefined {
  let best: string | undefined;
  let least = Math.min(mostEdits + 1, Math.max(3, name.length * 0.6));
  for (const candidate of candidates) {
    const apart = distance(name.toLowerCase(), candidate.toLowerCase());
    if (apart < least) [best, least] = [candidate, apart];
  }
  return best === undefined ? undefined : `did you mean ${best}?`;
}

/** Orders runs of digits by value, whatever the locale. */
export function compareNaturally(a: string, b: string): number {
  const [left, right] = [a, b].map((text) => text.replace(/\d+/g, (digits) => digits.padStart(12, "0")));
  return left < right ? -1 : left > right ? 1 : 0;
}

/** Makes names that differ from all it was given or has made, letter case aside. */
export class NameMaker {
  private readonly taken = new Set<string>();
  private readonly next = new Map<string, number>();

  constructor(...named: Iterable<{ name: string }>[]) {
    for (const items of named) for (const { name } of items) this.taken.add(name.toLowerCase());
  }

  /** The name itself, if it is free. */
  keep(name: string): string {
    if (this.taken.has(name.toLowerCase())) return this.make(name);
    this.taken.add(name.toLowerCase());
    return name;
  }

  make(stem: string): string {
    for (let number = this.next.get(stem) ?? 0; ; number++) {
      const name = `${stem}_${number}`;
      if (this.taken.has(name.toLowerCase())) continue;
      this.taken.add(name.toLowerCase());
      this.next.set(stem, number + 1);
      return name;
    }
  }
}
