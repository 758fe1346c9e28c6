/**
 * Tells which part of a changed netlist is which of the earlier one. Tools renumber names, so structure decides and a
 * name only breaks a tie. Pairs grow from the ports and from surroundings that are unique on both sides; what is left is
 * paired by the nets that it has in common, which finds parts that were resized or rewired.
 */
import { append, groupBy } from "../../model/collections.js";
import type { Part, PartType } from "../../model/lock.js";
import { mix } from "../../model/numbers.js";

export interface PartList {
  parts: readonly Part[];
  types: Readonly<Record<string, PartType>>;
  ports: readonly { name: string; net: string }[];
}

export interface Match {
  /** By new part, the earlier one, or -1. */
  parts: Int32Array;
  /** From a new net's name to the earlier one's. */
  nets: Map<string, string>;
}

const DEPTH = 3;
/** A net with more pins, such as a clock, tells little about any of them and would spread each change to all. */
const LARGEST_TELLING_NET = 16;
const MOST_WORK = 20_000_000;

/** Numbers for words, the same on both sides. */
type Numbering = (word: string) => number;

function numbering(): Numbering {
  const numbers = new Map<string, number>();
  return (word) => numbers.get(word) ?? numbers.set(word, numbers.size).size - 1;
}

class Side {
  readonly netNames: string[] = [];
  readonly netOf = numbering();
  readonly pins: { net: number; role: number }[][];
  readonly users: number[][] = [];
  /** By net, its partner; and a mark that the two share. */
  readonly partners: number[] = [];
  readonly marks: number[] = [];
  readonly typeMarks: number[];
  free: number[];

  constructor(
    readonly list: PartList,
    words: Numbering,
  ) {
    const idOf = (name: string): number => {
      const net = this.netOf(name);
      this.netNames[net] = name;
      this.users[net] ??= [];
      return net;
    };
    for (const { net } of list.ports) idOf(net);
    this.pins = list.parts.map(({ type, nets }, part) =>
      nets.flatMap((name, pin) => {
        if (name === "") return [];
        this.users[idOf(name)].push(part);
        return { net: idOf(name), role: words(list.types[type].pins[pin]) };
      }),
    );
    this.typeMarks = list.parts.map(({ type }) => mix(words(type), 1));
    this.free = [...list.parts.keys()];
  }

  isAnchored(part: number): boolean {
    return this.pins[part].some(({ net }) => this.partners[net] !== undefined);
  }

  /** By depth, the free parts by colour. */
  classes(): Map<number, number[]>[] {
    const levels: Map<number, number[]>[] = [];
    for (let nets = new Map<number, number>(); levels.length <= DEPTH; ) {
      const [classes, next] = [new Map<number, number[]>(), new Map<number, number>()];
      for (const part of this.free) {
        let colour = this.typeMarks[part];
        for (const { net, role } of this.pins[part])
          colour = (colour + mix(this.marks[net] ?? nets.get(net) ?? 0, role)) | 0;
        append(classes, colour, part);
        for (const { net, role } of this.pins[part])
          if (this.users[net].length <= LARGEST_TELLING_NET)
            next.set(net, ((next.get(net) ?? 0) + mix(colour, role)) | 0);
      }
      levels.push(classes);
      nets = next;
    }
    return levels;
  }
}

type Pairs = [earlier: number, present: number][];

export function matchParts(earlier: PartList, present: PartList): Match {
  const parts = new Int32Array(present.parts.length).fill(-1);
  const isSame = (a: Part, b: Part): boolean =>
    a.name === b.name && a.type === b.type && a.nets.every((net, pin) => net === b.nets[pin]);
  if (
    earlier.parts.length === parts.length &&
    present.parts.every((part, index) => isSame(part, earlier.parts[index]))
  ) {
    const names = [...present.parts.flatMap(({ nets }) => nets), ...present.ports.map(({ net }) => net)];
    return { parts: parts.map((_, index) => index), nets: new Map(names.map((name) => [name, name])) };
  }
  const words = numbering();
  const [old, now] = [new Side(earlier, words), new Side(present, words)];
  const pairNets = (a: number, b: number): void => {
    if (old.partners[a] !== undefined || now.partners[b] !== undefined) return;
    [old.partners[a], now.partners[b]] = [b, a];
    old.marks[a] = now.marks[b] = mix(a, 2);
  };
  const ports = new Map(earlier.ports.map(({ name, net }) => [name, net]));
  for (const { name, net } of present.ports)
    if (ports.has(name)) pairNets(old.netOf(ports.get(name) as string), now.netOf(net));

  for (let work = 0; work < MOST_WORK && old.free.length > 0 && now.free.length > 0; ) {
    work += 4 * (old.free.length + now.free.length);
    const pairs = nextPairs(old, now);
    if (pairs.length === 0) break;
    for (const [a, b] of pairs) parts[b] = a;
    for (const [a, b] of netsByVote(pairs, old, now)) pairNets(a, b);
    const taken = new Set(pairs.map(([a]) => a));
    old.free = old.free.filter((part) => !taken.has(part));
    now.free = now.free.filter((part) => parts[part] < 0);
  }
  return {
    parts,
    nets: new Map(
      now.netNames.flatMap((name, net) =>
        now.partners[net] === undefined ? [] : [[name, old.netNames[now.partners[net]]]],
      ),
    ),
  };
}

/** The surest pairs that are left. */
function nextPairs(old: Side, now: Side): Pairs {
  const [before, after] = [old.classes(), now.classes()];
  const alike = (depth: number): [number[], number[]][] =>
    [...after[depth]].flatMap(([colour, own]) => {
      const others = before[depth].get(colour);
      return others && (depth === DEPTH || now.isAnchored(own[0])) ? [[others, own]] : [];
    });
  const depths = Array.from({ length: DEPTH + 1 }, (_, step) => DEPTH - step);
  for (const depth of depths.slice(0, -1)) {
    const unique = alike(depth).flatMap(([a, b]): Pairs => (a.length === 1 && b.length === 1 ? [[a[0], b[0]]] : []));
    if (unique.length > 0) return unique;
  }
  const twins = alike(DEPTH);
  const anchored = twins.filter(([, own]) => now.isAnchored(own[0]));
  if (anchored.length > 0) return anchored.flatMap(([a, b]) => amongEquals(a, b, old, now));
  const similar = byCommonNets(old, now);
  if (similar.length > 0) return similar;
  const [rest] = [...twins, ...alike(0)];
  return rest ? amongEquals(...rest, old, now) : [];
}

/** One choice can decide the others, so only parts whose nets are all settled are paired at once. */
function amongEquals(earlier: number[], present: number[], old: Side, now: Side): Pairs {
  const byName = new Map(earlier.map((part) => [old.list.parts[part].name, part]));
  const named = present.flatMap((part): Pairs => {
    const namesake = byName.get(now.list.parts[part].name);
    return namesake === undefined ? [] : [[namesake, part]];
  });
  const isSettled = now.pins[present[0]].every(
    ({ net }) => now.partners[net] !== undefined || now.users[net].length === 1,
  );
  const pairs =
    named.length > 0
      ? named
      : present.slice(0, earlier.length).map((part, index): Pairs[number] => [earlier[index], part]);
  return isSettled ? pairs : pairs.slice(0, 1);
}

/** Parts of one family that are each other's best choice by the settled nets that they share. */
function byCommonNets(old: Side, now: Side): Pairs {
  const free = new Set(old.free);
  const options = now.free.flatMap((part) => {
    const { name, type } = now.list.parts[part];
    const settled = now.pins[part].filter(({ net }) => now.partners[net] !== undefined);
    const usersOf = ({ net }: { net: number }): number[] => old.users[now.partners[net]];
    const telling = settled.filter((pin) => usersOf(pin).length <= 4 * LARGEST_TELLING_NET);
    return [...new Set(telling.flatMap(usersOf))].flatMap((other) => {
      const theirs = old.list.parts[other];
      if (!free.has(other) || old.list.types[theirs.type].family !== now.list.types[type].family) return [];
      const fits = settled.map(({ net, role }) =>
        Math.max(0, ...old.pins[other].map((pin) => (pin.net !== now.partners[net] ? 0 : pin.role === role ? 1 : 0.8))),
      );
      const agreed = fits.reduce((sum, fit) => sum + fit, 0) + (theirs.name === name ? 0.5 : 0);
      const isLikely = 2 * agreed >= settled.length && (agreed > 1 || theirs.type === type);
      return isLikely
        ? [{ other, part, score: agreed - fits.filter((fit) => fit === 0).length + (theirs.type === type ? 0.3 : 0) }]
        : [];
    });
  });
  const [seenOld, seenNow] = [new Set<number>(), new Set<number>()];
  const best = options.reduce((most, { score }) => Math.max(most, score), -Infinity);
  // Weak pairs wait, since the strong ones may settle more of their nets.
  return options
    .filter(({ score }) => score >= Math.min(best, 2))
    .sort((a, b) => b.score - a.score)
    .flatMap(({ other, part }): Pairs => {
      const isFirst = !seenOld.has(other) && !seenNow.has(part);
      seenOld.add(other);
      seenNow.add(part);
      return isFirst ? [[other, part]] : [];
    });
}

/** The open nets that paired parts have on the same pins, those with most such pins first. */
function netsByVote(pairs: Pairs, old: Side, now: Side): Pairs {
  const votes = pairs.flatMap(([a, b]) =>
    now.pins[b].flatMap(({ net, role }): Pairs => {
      const [own, theirs] = [
        now.pins[b].filter((pin) => pin.role === role && now.partners[pin.net] === undefined),
        old.pins[a].filter((pin) => pin.role === role && old.partners[pin.net] === undefined),
      ];
      const size = now.users[net].length;
      const fitting = own.length > 1 ? theirs.filter((pin) => old.users[pin.net].length === size) : theirs;
      return now.partners[net] === undefined && new Set(fitting.map((pin) => pin.net)).size === 1
        ? [[fitting[0].net, net]]
        : [];
    }),
  );
  return [...groupBy(votes, ([a, b]) => a * now.users.length + b).values()]
    .sort((a, b) => b.length - a.length)
    .map(([vote]) => vote);
}
