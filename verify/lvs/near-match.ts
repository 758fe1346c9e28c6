/**
 * Pairs as much as it can of two circuits that differ, so that the difference can be told. Pairs spread from what is
 * unique on both sides. A net is paired only if it has the same terminals on both, so the spreading goes round a fault.
 */
import { append, groupBy } from "../../model/collections.js";
import { leastBy, sumOf } from "../../model/numbers.js";
import { roleOf, swappable } from "./circuit.js";
import { type Pairs, typeOf } from "./match.js";
import { type Element, haveSameSize } from "./reduce.js";

const DEPTH = 3;
const MOST_WORK = 30_000_000;
const MOST_CANDIDATES = 1_000_000;

function mix(a: number, b: number): number {
  const mixed = Math.imul(a ^ Math.imul(b + 0x7f4a7c15, 0x9e3779b1), 0x85ebca6b);
  return Math.imul(mixed ^ (mixed >>> 15), 0xc2b2ae35) ^ (mixed >>> 13);
}

class Side {
  free: Element[];
  /** By net, a hash of its terminals' kinds. */
  readonly prints: number[] = [];
  /** By net, the number that it shares with its partner. */
  readonly settled: number[] = [];

  constructor(
    elements: Element[],
    private readonly types: Map<Element, number>,
  ) {
    this.free = elements;
    this.gather(
      this.prints,
      elements.map((element) => this.typeOf(element)),
    );
  }

  /** The free elements' colours: by their type and paired nets, then by ever more of their surroundings. */
  colours(): number[][] {
    const levels: number[][] = [];
    for (let nets: number[] = []; levels.length <= DEPTH; ) {
      const own = this.free.map((element) =>
        element.nets.reduce(
          (sum, net, terminal) => (sum + mix(this.settled[net] ?? nets[net] ?? 0, roleOf(element.kind, terminal))) | 0,
          this.typeOf(element),
        ),
      );
      nets = levels.length === 0 ? this.prints : this.gather(this.prints.slice(), own);
      levels.push(own);
    }
    return levels;
  }

  private typeOf(element: Element): number {
    return this.types.get(element) as number;
  }

  private gather(nets: number[], colours: number[]): number[] {
    for (const [index, { kind, nets: own }] of this.free.entries())
      for (let terminal = 0; terminal < own.length; terminal++)
        nets[own[terminal]] = ((nets[own[terminal]] ?? 0) + mix(colours[index], roleOf(kind, terminal))) | 0;
    return nets;
  }
}

/** How often each net of the layout stands where each net of the netlist should. */
export class Votes {
  private readonly counts = new Map<string, number>();

  add(drawn: number, wanted: number): void {
    this.counts.set(`${drawn} ${wanted}`, this.of(drawn, wanted) + 1);
  }

  of(drawn: number, wanted: number): number {
    return this.counts.get(`${drawn} ${wanted}`) ?? 0;
  }

  /** The drawn element's terminals in the order that suits the wanted one best. */
  align(drawn: Element, wanted: Element): number[] {
    const straight = drawn.nets.map((_, terminal) => terminal);
    const other = swappable(drawn.kind);
    const fit = (order: number[]): number =>
      sumOf(order.entries(), ([terminal, own]) => Math.sqrt(this.of(drawn.nets[own], wanted.nets[terminal])));
    return other < 0
      ? straight
      : (leastBy([straight, straight.with(0, other).with(other, 0)], (order) => -fit(order)) as number[]);
  }

  /** Swappable terminals vote last, when the others have shown which way round they are. */
  static of(pairs: Pairs): Votes {
    const [rough, votes] = [new Votes(), new Votes()];
    for (const [drawn, wanted] of pairs) {
      for (const [terminal, net] of drawn.nets.entries()) {
        for (const [own, partner] of wanted.nets.entries()) {
          if (roleOf(drawn.kind, terminal) !== roleOf(wanted.kind, own)) continue;
          const isSure = swappable(drawn.kind) < 0 || roleOf(drawn.kind, terminal) > 0;
          for (let times = isSure ? 4 : 1; times > 0; times--) rough.add(net, partner);
        }
      }
    }
    for (const [drawn, wanted] of pairs)
      for (const [terminal, own] of rough.align(drawn, wanted).entries())
        votes.add(drawn.nets[own], wanted.nets[terminal]);
    return votes;
  }
}

/** An element can be in several pairs, where a fault has parted fingers or made devices parallel. */
export function matchNearly(drawn: Element[], wanted: Element[]): Pairs {
  const groups = [...groupBy([...drawn, ...wanted], typeOf).values()];
  const types = new Map(groups.flatMap((group, index) => group.map((element) => [element, mix(index, 1)])));
  const sides = [new Side(drawn, types), new Side(wanted, types)];
  const [left, right] = sides;
  const pairs: Pairs = [];
  let settled = 0;
  const accept = (found: Pairs): void => {
    for (const [a, b] of found) {
      pairs.push([a, b]);
      for (const [terminal, net] of a.nets.entries()) {
        const fitting = b.nets.filter(
          (other, own) =>
            roleOf(a.kind, terminal) === roleOf(b.kind, own) &&
            right.settled[other] === undefined &&
            right.prints[other] === left.prints[net],
        );
        if (left.settled[net] === undefined && new Set(fitting).size === 1)
          left.settled[net] = right.settled[fitting[0]] = mix(++settled, 2);
      }
    }
    const taken = new Set(found.flat());
    for (const side of sides) side.free = side.free.filter((element) => !taken.has(element));
  };

  for (let work = 0; work < MOST_WORK && left.free.length > 0 && right.free.length > 0; ) {
    work += 10 * (left.free.length + right.free.length) + left.prints.length;
    const levels = sides.map((side) => side.colours());
    const alike = (depth: number): Element[][][] => {
      const [a, b] = sides.map((side, index) => groupBy(side.free, (_, element) => levels[index][depth][element]));
      return [...a].flatMap(([colour, own]) =>
        b.get(colour)?.length === own.length ? [[own, b.get(colour) as Element[]]] : [],
      );
    };
    const unique = (depth: number): Pairs =>
      alike(depth).flatMap(([a, b]): Pairs => (a.length === 1 ? [[a[0], b[0]]] : []));
    let found: Pairs = [];
    for (let depth = DEPTH; depth > 0 && found.length === 0; depth--) found = unique(depth);
    if (found.length === 0) {
      const best = bestFits(left.free, right.free, pairs, true);
      const [twins] = alike(DEPTH);
      found =
        best.length > 0
          ? best
          : twins
            ? [[twins[0][0], twins[1].find((b) => haveSameSize(twins[0][0], b)) ?? twins[1][0]]]
            : bestFits(left.free, right.free, pairs, false);
      work += 10 * pairs.length + Math.min(MOST_CANDIDATES, left.free.length * right.free.length);
    }
    if (found.length === 0) found = unique(0);
    if (found.length === 0) break;
    accept(found);
  }
  // A port's label may be on several nets.
  const ports = new Map(wanted.flatMap((element) => (element.kind === "port" ? [[element.model, element]] : [])));
  for (const port of left.free) if (port.kind === "port") pairs.push([port, ports.get(port.model) as Element]);
  return [...pairs, ...strays(left.free, right.free, pairs)];
}

/** The number of terminals on which two elements' nets are known to belong together. */
function agreement(drawn: Element, wanted: Element, votes: Votes): number {
  return votes.align(drawn, wanted).filter((own, terminal) => votes.of(drawn.nets[own], wanted.nets[terminal]) > 0)
    .length;
}

/** The pairs that agree most. With `surely`, only those in which neither has an equal rival. */
function bestFits(drawn: Element[], wanted: Element[], pairs: Pairs, surely: boolean): Pairs {
  if (drawn.length * wanted.length > MOST_CANDIDATES) return [];
  const votes = Votes.of(pairs);
  const shapeOf = ({ kind, nets, pins }: Element): string => `${kind} ${nets.length} ${pins[0].component.pins}`;
  const byShape = groupBy(wanted, shapeOf);
  const scored = drawn.flatMap((a) =>
    (a.kind === "port" ? [] : (byShape.get(shapeOf(a)) ?? [])).flatMap((b) => {
      const agreed = agreement(a, b, votes);
      const isLikely = a.model === b.model ? agreed > 0 : agreed === a.nets.length;
      return isLikely
        ? [{ a, b, score: 4 * (agreed - a.nets.length) + 2 * Number(a.model === b.model) + Number(haveSameSize(a, b)) }]
        : [];
    }),
  );
  const top = scored.reduce((most, { score }) => Math.max(most, score), -Infinity);
  const best = scored.filter(({ score }) => score === top);
  const rivals = new Map<Element, unknown[]>();
  for (const fit of best) for (const element of [fit.a, fit.b]) append(rivals, element, fit);
  const chosen = surely
    ? best.filter(({ a, b }) => rivals.get(a)?.length === 1 && rivals.get(b)?.length === 1)
    : best.slice(0, 1);
  return chosen.map(({ a, b }) => [a, b]);
}

/** Joins what is left over to a pair that lacks just that much. */
function strays(drawn: Element[], wanted: Element[], pairs: Pairs): Pairs {
  const uneven = pairs.filter(
    ([a, b]) => a.kind !== "resistor" && a.kind !== "port" && a.gauge === b.gauge && !haveSameSize(a, b),
  );
  if ((drawn.length + wanted.length) * uneven.length > MOST_CANDIDATES) return [];
  const votes = Votes.of(pairs);
  const best = (candidates: Pairs): Pairs => {
    const fitting = candidates.filter(
      ([a, b]) => a.model === b.model && a.gauge === b.gauge && agreement(a, b, votes) >= a.nets.length / 2,
    );
    return fitting.length > 0 ? [leastBy(fitting, ([a, b]) => -agreement(a, b, votes)) as Pairs[number]] : [];
  };
  return [
    ...drawn.flatMap((stray) => best(uneven.flatMap(([a, b]): Pairs => (a.amount < b.amount ? [[stray, b]] : [])))),
    ...wanted.flatMap((stray) => best(uneven.flatMap(([a, b]): Pairs => (a.amount > b.amount ? [[a, stray]] : [])))),
  ];
}
