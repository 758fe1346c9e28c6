/** Finds where two nets are shorted: the way between the tree that joins one's terminals and the tree of the other's. */
import { append } from "../../model/collections.js";
import type { Extraction } from "../extract/extraction.js";

export class Bridges {
  private readonly neighbours = new Map<number, number[]>();

  /** Only the given nets of the extraction can be asked about. */
  constructor(
    private readonly extraction: Extraction,
    nets: ReadonlySet<number>,
  ) {
    if (nets.size === 0) return;
    extraction.eachLink((a, b) => {
      if (!nets.has(extraction.netOf(a))) return;
      append(this.neighbours, a, b);
      append(this.neighbours, b, a);
    });
  }

  /** The nodes from the second tree to the first, both ends included. Wells and the substrate are the last resort. */
  between(first: number[], second: number[]): number[] {
    const isWire = (node: number): boolean => this.extraction.isWire(node);
    const [a, b] = [first, second].map((terminals) => {
      const wired = terminals.some(isWire) ? terminals.filter(isWire) : terminals;
      const before = this.search(wired.slice(0, 1), isWire);
      const tree = new Set<number>();
      for (const terminal of wired)
        for (let node: number | undefined = terminal; node !== undefined && !tree.has(node); node = before.get(node))
          tree.add(node);
      return tree;
    });
    for (const passes of [isWire, (): boolean => true]) {
      const before = this.search([...a], passes);
      const path = [...before.keys()].filter((node) => b.has(node)).slice(0, 1);
      for (let node = before.get(path[0]); node !== undefined; node = before.get(node)) path.push(node);
      if (path.length > 0) return path;
    }
    return second.slice(0, 1);
  }

  /** Breadth first: for each node reached, in order, the one before it. */
  private search(starts: number[], passes: (node: number) => boolean): Map<number, number | undefined> {
    const before = new Map<number, number | undefined>(starts.map((node) => [node, undefined]));
    for (const node of before.keys())
      for (const next of this.neighbours.get(node) ?? []) if (!before.has(next) && passes(next)) before.set(next, node);
    return before;
  }
}
