/** Decides which of two mirrored items, and which of their nets, goes to the left of the axis. */
import { sumOf } from "../../model/numbers.js";
import type { Mates } from "../../pcells/array-wiring.js";
import { gateOf, isTransistor } from "./circuit-graph.js";
import { devicesOf, type Item, isGroup, type SymmetryPlan } from "./intent.js";

const netsOf = (item: Item): (string | undefined)[] =>
  isGroup(item) ? item.devices.flatMap((device) => device.nets) : item.nets;

/** Puts each pair the way round that agrees with the nets that are already paired, and pairs the rest of its nets. */
export function takeSides({ pairs, self, nets }: SymmetryPlan): { pairs: [Item, Item][]; mates: Mates } {
  const mates = new Map(nets);
  const isFree = (net: string | undefined): net is string => net !== undefined && ![...mates].flat().includes(net);
  const settle = (pair: [Item, Item]): [Item, Item] => {
    const [own, other] = pair.map(netsOf);
    const vote = (left = "", right = ""): number => Number(mates.get(left) === right);
    // The first terminal is the drain, whose side matters most.
    const weight = (terminal: number): number => (terminal === 0 ? 1.5 : 1);
    const lean = sumOf(own.keys(), (at) => (vote(own[at], other[at]) - vote(other[at], own[at])) * weight(at));
    const [left, right] = lean < 0 ? [other, own] : [own, other];
    for (const [at, net] of left.entries()) {
      const mate = right[at];
      const onBoth = at > 0 && (right.includes(net) || left.includes(mate));
      if (net !== mate && isFree(net) && isFree(mate) && !onBoth) mates.set(net, mate);
    }
    return lean < 0 ? [pair[1], pair[0]] : pair;
  };
  // Two devices with one gate are a mirror, whose drains need not be each other's images.
  for (const [first, second, third] of self.map(devicesOf)) {
    const isPair = second && !third && isTransistor(first) && gateOf(first) !== gateOf(second);
    if (isPair && first.width * first.count === second.width * second.count) settle([first, second]);
  }
  return { pairs: pairs.map(settle), mates };
}
