/** Words the differences between paired circuits: shorts, opens, misplaced terminals, sizes, and missing or extra devices. */
import { groupBy } from "../../model/collections.js";
import { listSome } from "../../model/diagnostics.js";
import type { Violation } from "../../model/findings.js";
import { between, centreOf, cornersOfRect, type Rect } from "../../model/geometry.js";
import { leastBy, sumOf } from "../../model/numbers.js";
import { drawnName } from "../../model/rule-deck.js";
import { describePoint } from "../../model/technology.js";
import type { Extraction } from "../extract/extraction.js";
import { Bridges } from "./bridges.js";
import { type Circuit, isDummy, pinsOf } from "./circuit.js";
import type { Pairs } from "./match.js";
import { Votes } from "./near-match.js";
import { type Element, haveSameSize } from "./reduce.js";

export interface Comparison {
  extraction: Extraction;
  layout: Circuit;
  netlist: Circuit;
  drawn: Element[];
  wanted: Element[];
}

/** A terminal that both sides have, with its net on each. */
interface Terminal {
  name: string;
  node: number;
  drawn: number;
  wanted: number;
}

const MOST_SHORTS_LOCATED = 20;
const MOST_SHAPES = 50;

const first = ({ pins }: Element): Element["pins"][number]["component"] => pins[0].component;
const largestFirst = <T>(groups: Map<number, T[]>): T[][] => [...groups.values()].sort((a, b) => b.length - a.length);

export class Explainer {
  constructor(private readonly comparison: Comparison) {}

  /** For pairs whose structure is known to agree. */
  sizes(pairs: Pairs): Violation[] {
    const [byDrawn, byWanted] = [groupBy(pairs, ([drawn]) => drawn), groupBy(pairs, ([, wanted]) => wanted)];
    return pairs.flatMap((pair): Violation[] => {
      const [drawn, wanted] = pair;
      const [parts, wholes] = [byWanted.get(wanted) as Pairs, byDrawn.get(drawn) as Pairs];
      if (parts[0] !== pair || wholes[0] !== pair) return [];
      const found = { ...drawn, amount: sumOf(parts, ([part]) => part.amount) };
      const asked = { ...wanted, amount: sumOf(wholes, ([, whole]) => whole.amount) };
      const { name, where } = { ...first(drawn), name: first(wanted).name };
      const tell = (rule: string, is: string, should: string): Violation[] => [
        this.mismatch(rule, `${name} at ${this.place(where)} ${is} in the layout, but ${should} in the netlist`, where),
      ];
      if (drawn.kind === "port" && drawn.model !== wanted.model) {
        const message = `the label ${first(drawn).name} at ${this.place(where)} is on the net that should be ${name}`;
        return [this.mismatch("label", message, where, [first(drawn).name, name])];
      }
      if (drawn.model !== wanted.model) return tell("model", `is a ${drawn.model}`, `a ${wanted.model}`);
      return drawn.kind === "port" || haveSameSize(found, asked)
        ? []
        : tell("size", `has ${this.sizeOf(found)}`, this.sizeOf(asked));
    });
  }

  all(pairs: Pairs): Violation[] {
    const { drawn, wanted, layout, netlist } = this.comparison;
    const votes = Votes.of(pairs);
    const terminals = pairs.flatMap(([a, b]) =>
      votes.align(a, b).map((own, terminal): Terminal => {
        const { component, terminal: pin } = b.pins[terminal];
        const name = b.kind === "port" ? `port ${component.name}` : `${component.name}.${pinsOf(component)[pin]}`;
        return {
          name,
          node: a.pins[own].component.nodes?.[a.pins[own].terminal] ?? 0,
          drawn: a.nets[own],
          wanted: b.nets[terminal],
        };
      }),
    );
    const paired = new Set(pairs.flat());
    const known = groupBy(terminals, (terminal) => terminal.drawn);
    const netsOf = (element: Element, nameOf: (net: number) => string | undefined): string =>
      element.nets
        .map((net, pin) => `${pinsOf(first(element))[pin]} on ${nameOf(net) ?? "a net of its own"}`)
        .join(", ");
    const extra = (element: Element): Violation => {
      const { where, model } = first(element);
      const nets = netsOf(element, (net) => netlist.names[known.get(net)?.[0].wanted ?? -1] ?? layout.names[net]);
      return this.mismatch(
        "extra device",
        `the netlist lacks the ${model} at ${this.place(where)}: ${this.sizeOf(element)}; ${nets}`,
        where,
      );
    };
    const missing = wanted
      .filter((element) => !paired.has(element))
      .map((element) => {
        const near = terminals.findLast(({ wanted: net }) => net === element.nets[0]);
        const message = `the layout lacks ${first(element).name}, a ${element.model} with ${netsOf(element, (net) => netlist.names[net])}`;
        return this.mismatch("missing device", message, near && this.comparison.extraction.boxOf(near.node));
      });
    const told = [...this.wiring(terminals), ...this.sizes(pairs), ...missing];
    // Dummies that the netlist does not have are no fault in themselves.
    const isReal = (element: Element): boolean => told.length === 0 || !isDummy(first(element));
    return [...told, ...drawn.filter((element) => !paired.has(element) && isReal(element)).map(extra)];
  }

  private wiring(terminals: Terminal[]): Violation[] {
    const { extraction, netlist } = this.comparison;
    const nameOf = ({ wanted }: Terminal): string => netlist.names[wanted] as string;
    const some = (group: Terminal[]): string => listSome([...new Set(group.map(({ name }) => name))], 3);
    const boxOf = (group: Terminal[]): Rect =>
      extraction.boxOf((group.find(({ node }) => extraction.isWire(node)) ?? group[0]).node);
    const pieces = new Map(
      [...groupBy(terminals, ({ wanted }) => wanted)].map(([net, own]) => [
        net,
        largestFirst(groupBy(own, ({ drawn }) => drawn)),
      ]),
    );
    const isMain = ([{ drawn, wanted }]: Terminal[]): boolean => pieces.get(wanted)?.[0][0].drawn === drawn;
    /** By net of the layout, the terminals of each net whose main piece it is. */
    const owners = groupBy(
      [...pieces.values()].map(([main]) => main).sort((a, b) => b.length - a.length),
      ([{ drawn }]) => drawn,
    );

    const shorts = [...owners.values()].flatMap(([main, ...others]) => others.map((other) => [main, other]));
    const bridges = new Bridges(
      extraction,
      new Set(shorts.slice(0, MOST_SHORTS_LOCATED).map(([[{ node }]]) => extraction.netOf(node))),
    );
    const shorted = shorts.map(([main, other]): Violation => {
      const path = bridges.between(
        ...([main, other].map((group) => group.map(({ node }) => node)) as [number[], number[]]),
      );
      const nets = [nameOf(main[0]), nameOf(other[0])];
      const { where, layer } = this.narrowest(path);
      const shapes = path
        .filter((node) => extraction.isWire(node))
        .slice(0, MOST_SHAPES)
        .map((node) => cornersOfRect(extraction.boxOf(node)));
      return {
        kind: "short",
        rule: "short",
        message: `nets ${nets.join(" and ")} are shorted ${layer} at ${this.place(where)}`,
        nets,
        where,
        shapes: [cornersOfRect(where), ...shapes],
      };
    });
    const parted = [...pieces.values()].flatMap((groups) =>
      groups
        .filter((group) => !isMain(group))
        .map((group): Violation => {
          const [where, net, owner] = [boxOf(group), nameOf(group[0]), owners.get(group[0].drawn)?.[0][0]];
          if (owner)
            return this.mismatch(
              "wrong net",
              `${some(group)} at ${this.place(where)} should be on net ${net}, but is on ${nameOf(owner)}`,
              where,
              [net, nameOf(owner)],
            );
          const message = `net ${net} is open: no wire joins ${some(group)} at ${this.place(where)} to ${some(groups[0])} at ${this.place(boxOf(groups[0]))}`;
          return {
            kind: "open",
            rule: "open",
            message,
            nets: [net],
            where,
            shapes: [where, boxOf(groups[0])].map(cornersOfRect),
          };
        }),
    );
    return [...shorted, ...parted];
  }

  /** The likeliest spot on a bridge: its middle, or where it leaves a well. */
  private narrowest(path: number[]): { where: Rect; layer: string } {
    const { extraction } = this.comparison;
    const isSoft = path.some((node) => !extraction.isWire(node));
    const middle = leastBy(
      path.keys(),
      (index) => (extraction.isWire(path[index]) ? 0 : path.length) + Math.abs(2 * index + 1 - path.length),
    ) as number;
    const boxes = path.map((node) => extraction.boxOf(node));
    const where = path.length === 2 && !isSoft ? between(boxes[0], boxes[1]) : boxes[middle];
    return {
      where,
      layer: isSoft
        ? "through a well or the substrate"
        : `on ${drawnName(extraction.deck.layers, extraction.layerOf(path[middle]))}`,
    };
  }

  private sizeOf({ kind, gauge, amount }: Element): string {
    const { unitsPerMicron } = this.comparison.extraction.deck;
    const um = (length: number): number => Number((length / unitsPerMicron).toPrecision(5));
    if (kind === "mosfet") return `W ${um(amount)} um and L ${um(gauge)} um`;
    if (kind === "resistor") return `W ${um(gauge)} um and L ${um(amount)} um`;
    return kind === "cell" || kind === "pnp"
      ? `${amount} ${amount === 1 ? "copy" : "copies"}`
      : `an area of ${um(amount / unitsPerMicron)} um2`;
  }

  private place(where: Rect | undefined): string {
    const { deck, scene } = this.comparison.extraction;
    return describePoint(deck, centreOf(where ?? scene.bounds));
  }

  mismatch(rule: string, message: string, where?: Rect, nets: string[] = []): Violation {
    return { kind: "mismatch", rule, message, nets, where: where ?? this.comparison.extraction.scene.bounds };
  }
}
