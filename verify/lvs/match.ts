/** Pairs the elements of two circuits that have the same structure. */
import { groupBy } from "../../model/collections.js";
import { roleOf } from "./circuit.js";
import { findIsomorphism } from "./partition.js";
import { type Element, haveSameSize } from "./reduce.js";

export type Pairs = [drawn: Element, wanted: Element][];

/** What must agree beside the structure. */
export interface Strictness {
  sizes: boolean;
  portNames: boolean;
}

export const typeOf = ({ kind, model }: Element): string => `${kind} ${model}`;

export function matchExactly(drawn: Element[], wanted: Element[], { sizes, portNames }: Strictness): Pairs | undefined {
  const sides = [drawn, wanted];
  const nets = sides.map(
    (elements) => new Map([...new Set(elements.flatMap((element) => element.nets))].map((net, index) => [net, index])),
  );
  if (drawn.length !== wanted.length || nets[0].size !== nets[1].size) return undefined;
  const half = drawn.length + nets[0].size;
  const classes = classesOf([...drawn, ...wanted], sizes, portNames);
  const colours = new Int32Array(2 * half);
  const edges: number[] = [];
  for (const [side, elements] of sides.entries()) {
    for (const [index, element] of elements.entries()) {
      colours[side * half + index] = 1 + (classes.get(element) as number);
      for (const [terminal, net] of element.nets.entries())
        edges.push(
          side * half + index,
          side * half + drawn.length + (nets[side].get(net) as number),
          roleOf(element.kind, terminal),
        );
    }
  }
  const ports = new Map(wanted.flatMap(({ kind, model }, index) => (kind === "port" ? [[model, half + index]] : [])));
  const namesakes = drawn.flatMap(({ kind, model }, index): [number, number][] =>
    kind === "port" && ports.has(model) ? [[index, ports.get(model) as number]] : [],
  );
  const partners = findIsomorphism({ half, colours, edges }, namesakes);
  return partners && drawn.map((element, index) => [element, wanted[partners[index] - half]]);
}

/** Sizes are parted only at gaps wider than the tolerance, so two that agree always share a class. */
function classesOf(elements: Element[], sizes: boolean, portNames: boolean): Map<Element, number> {
  let groups = [
    ...groupBy(elements, (element) => (element.kind === "port" && !portNames ? "" : typeOf(element))).values(),
  ];
  for (const key of sizes ? (["gauge", "amount"] as const) : []) {
    groups = groups.flatMap((group) => {
      if (group.some((element) => Number.isNaN(element[key]))) return [group];
      const slack = group.reduce((most, element) => Math.max(most, element.slack), 0);
      const only = (element: Element): Parameters<typeof haveSameSize>[0] => ({
        gauge: 0,
        amount: 0,
        slack,
        [key]: element[key],
      });
      const runs: Element[][] = [];
      for (const [index, element] of group.sort((a, b) => a[key] - b[key]).entries()) {
        const previous = group[index - 1];
        if (!previous || (previous[key] !== element[key] && !haveSameSize(only(previous), only(element))))
          runs.push([]);
        runs[runs.length - 1].push(element);
      }
      return runs;
    });
  }
  return new Map(groups.flatMap((group, index) => group.map((element) => [element, index])));
}
