/** Arrivals are kept apart by what decides their fate: the clock edge that launched them, and how far each exception fits them. */
import { clockKey, type PathException } from "../../model/timing-intent.js";

export const NO_CLOCK = -1;

export interface Tag {
  id: number;
  clock: number;
  edge: number;
  /** Whether it is the clock itself. */
  isClock: boolean;
  /** For each exception whose start fits, how many of its `through` lists the path has passed. */
  passed: ReadonlyMap<number, number>;
}

const RANKS = { false: 2, delay: 1, multicycle: 0 };

export class Tags {
  private readonly known = new Map<string, Tag>();
  private readonly ends: { from?: Set<string>; through: Set<string>[]; to?: Set<string> }[];

  constructor(
    private readonly exceptions: PathException[],
    private readonly clockNames: string[],
  ) {
    this.ends = exceptions.map(({ from, through, to }) => ({
      from: from && new Set(from),
      through: through.map((keys) => new Set(keys)),
      to: to && new Set(to),
    }));
  }

  /** `keys` are those of the pin or port at which the path starts. */
  start(clock: number, edge: number, isClock: boolean, keys: () => string[]): Tag {
    const own = this.ends.length > 0 ? [...keys(), clockKey(this.clockNames[clock])] : [];
    const fitting = [...this.ends.keys()].filter((index) => own.some((key) => this.ends[index].from?.has(key) ?? true));
    return this.intern({ clock, edge, isClock, passed: new Map(fitting.map((index) => [index, 0])) });
  }

  through(tag: Tag, keys: string[] | undefined): Tag {
    if (!keys) return tag;
    const passed = [...tag.passed].map(([index, count]): [number, number] => [
      index,
      count + Number(keys.some((key) => this.ends[index].through[count]?.has(key))),
    ]);
    return this.intern({ ...tag, passed: new Map(passed) });
  }

  /** Those that hold for a path that ends at `keys`, the one that wins first: false before delay before multicycle, and then the more exact. */
  exceptionsAt(tag: Tag, capture: number, keys: () => string[]): PathException[] {
    if (tag.passed.size === 0) return [];
    const own = [...keys(), clockKey(this.clockNames[capture])];
    const fitting = [...tag.passed].flatMap(([index, count]) => {
      const { through, to } = this.ends[index];
      return count === through.length && own.some((key) => to?.has(key) ?? true) ? this.exceptions[index] : [];
    });
    const exactness = (ends: string[] | undefined, ofPins: number, ofClocks: number): number =>
      !ends ? 0 : ends[0].startsWith("clock ") ? ofClocks : ofPins;
    const rank = ({ kind, from, through, to }: PathException): number =>
      32 * RANKS[kind] + exactness(from, 16, 2) + exactness(to, 8, 1) + (through.length > 0 ? 4 : 0);
    return fitting.reverse().sort((a, b) => rank(b) - rank(a));
  }

  private intern(tag: Omit<Tag, "id">): Tag {
    const key = `${tag.clock} ${tag.edge} ${tag.isClock} ${tag.passed.size > 0 ? [...tag.passed] : ""}`;
    if (!this.known.has(key)) this.known.set(key, { ...tag, id: this.known.size });
    return this.known.get(key) as Tag;
  }
}
