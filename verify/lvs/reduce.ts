/** Merges parallel devices and series resistors, so that circuits that differ only in fingers and segments become equal. */
import { append, DisjointSets, groupBy } from "../../model/collections.js";
import { type Component, swappable } from "./circuit.js";

export const TOLERANCE = 0.01;

/** A terminal of a component as it was drawn or written. */
export interface Pin {
  component: Component;
  terminal: number;
}

export interface Element {
  kind: Component["kind"];
  model: string;
  nets: number[];
  /** By terminal, one of the components' own. */
  pins: Pin[];
  /** The size that merging keeps: a transistor's length or a resistor's width. 0 for other kinds. */
  gauge: number;
  /** The size that merging adds up: width, length, area or copies. NaN if it is not known. */
  amount: number;
  slack: number;
}

function elementOf(component: Component): Element {
  const { kind, model, width, length, copies, lengthSlack: slack } = component;
  const sizes: Partial<Record<Element["kind"], number[]>> = {
    mosfet: [length, width * copies],
    resistor: [width, length / copies],
    capacitor: [0, width * length * copies],
    varactor: [0, width * length * copies],
    diode: [0, width * length * copies],
  };
  const [gauge, amount] = sizes[kind] ?? [0, copies];
  const pins = component.nets.map((_, terminal) => ({ component, terminal }));
  return { kind, model, nets: [...component.nets], pins, gauge: Math.round(gauge), amount, slack };
}

export function haveSameSize(a: Pick<Element, "gauge" | "amount" | "slack">, b: typeof a): boolean {
  const differ = (one: number, other: number, slack: number): boolean =>
    Math.abs(one - other) > TOLERANCE * Math.max(one, other) + slack;
  return !differ(a.gauge, b.gauge, 0) && !differ(a.amount, b.amount, Math.max(a.slack, b.slack));
}

/** With `joinsStacks`, parallel stacks of transistors that have the same gates are one stack. */
export function reduce(components: readonly Component[], joinsStacks: boolean): Element[] {
  let elements = components.map(elementOf);
  for (let count = -1; elements.length !== count; ) {
    count = elements.length;
    elements = mergeSeries(mergeParallel(elements));
    if (joinsStacks && elements.length === count) elements = mergeParallel(joinStacks(elements));
  }
  return elements;
}

function mergeParallel(elements: Element[]): Element[] {
  const merged = new Map<string, Element>();
  for (const element of elements) {
    const { kind, model, gauge, nets } = element;
    const other = swappable(kind);
    const ordered = other > 0 && nets[other] < nets[0] ? nets.with(0, nets[other]).with(other, nets[0]) : nets;
    const key = `${kind} ${model} ${gauge} ${ordered}`;
    const first = merged.get(key);
    if (!first) merged.set(key, element);
    else if (kind === "resistor") {
      const [a, b] = [first.amount, element.amount];
      first.slack = (first.slack * b * b + element.slack * a * a) / (a + b) ** 2;
      first.amount = (a * b) / (a + b);
    } else if (kind !== "port") first.amount += element.amount;
  }
  return [...merged.values()];
}

/** The nets that have just two terminals, both at the ends of elements of one kind. */
function innerNets(elements: Element[], kind: Element["kind"]): Map<number, Element[]> {
  const users = new Map<number, Element[]>();
  if (elements.some((element) => element.kind === kind))
    for (const element of elements) for (const net of element.nets) append(users, net, element);
  const endsAt =
    (net: number) =>
    (element: Element): boolean =>
      element.kind === kind && (element.nets[0] === net || element.nets[swappable(kind)] === net);
  return new Map(
    [...users].filter(([net, pair]) => pair.length === 2 && pair[0] !== pair[1] && pair.every(endsAt(net))),
  );
}

function mergeSeries(elements: Element[]): Element[] {
  const inner = innerNets(elements, "resistor");
  const gone = new Set<Element>();
  for (const [net, [kept, next]] of inner) {
    if (kept === next || kept.model !== next.model || kept.gauge !== next.gauge || kept.nets[2] !== next.nets[2])
      continue;
    const [near, far] = [kept.nets.indexOf(net), 1 - next.nets.indexOf(net)];
    kept.nets[near] = next.nets[far];
    kept.pins[near] = next.pins[far];
    kept.amount += next.amount;
    kept.slack += next.slack;
    gone.add(next);
    const beyond = inner.get(next.nets[far]);
    if (beyond) beyond[beyond.indexOf(next)] = kept;
  }
  return elements.filter((element) => !gone.has(element));
}

function joinStacks(elements: Element[]): Element[] {
  const inner = innerNets(elements, "mosfet");
  const stacks = elements.flatMap((first) =>
    [0, 2].flatMap((end) => {
      if (first.kind !== "mosfet" || inner.has(first.nets[end]) || !inner.has(first.nets[2 - end])) return [];
      const nets = [first.nets[end]];
      let key = `${nets[0]}`;
      for (let element: Element | undefined = first; element; ) {
        const net: number = element.nets[element.nets[0] === nets[nets.length - 1] ? 2 : 0];
        key += ` ${element.model} ${element.gauge} ${element.nets[1]} ${element.nets[3]}`;
        nets.push(net);
        const last: Element = element;
        element = inner.get(net)?.find((other) => other !== last);
      }
      return [{ key: `${key} ${nets[nets.length - 1]}`, nets }];
    }),
  );
  const sets = new DisjointSets(elements.reduce((most, { nets }) => Math.max(most, ...nets), 0) + 1);
  for (const [first, ...others] of groupBy(stacks, ({ key }) => key).values())
    for (const { nets } of others) for (const [index, net] of nets.entries()) sets.join(net, first.nets[index]);
  return elements.map((element) => ({ ...element, nets: element.nets.map((net) => sets.find(net)) }));
}
