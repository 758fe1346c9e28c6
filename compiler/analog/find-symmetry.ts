/**
 * Grows a mirror symmetry of the circuit from one pair of devices. Paired devices pair their nets, and paired nets offer
 * further devices; the pair whose neighbourhoods agree furthest goes first.
 */
import type { Device } from "../../model/circuit-netlist.js";
import { leastBy } from "../../model/numbers.js";
import { type CircuitGraph, channelOf, conducts, gateOf, isTransistor } from "./circuit-graph.js";
import { signatureOf } from "./intent.js";

export interface DeviceSymmetry {
  pairs: [Device, Device][];
  self: Device[];
  nets: [string, string][];
}

type NetPair = [string, string];

/** Takes the devices that it uses out of `free`. */
export function growSymmetry(
  seed: [Device, Device],
  free: Set<Device>,
  graph: CircuitGraph,
): DeviceSymmetry | undefined {
  const mates = new Map<string, string>();
  const result: DeviceSymmetry = { pairs: [], self: [], nets: [] };
  const mateOf = (net: string): string | undefined => (graph.isRail(net) ? net : mates.get(net));

  /** The nets that two devices would newly pair, if they can be a pair. Gates come last, since they may give way. */
  const match = (a: Device, b: Device, lenient: boolean): NetPair[] | undefined => {
    const swappable = isTransistor(a) || a.model.pcell === "resistor";
    const inOrder = (device: Device, swapped: boolean): string[] => {
      const ends = swapped ? channelOf(device).reverse() : channelOf(device);
      return isTransistor(device) ? [...ends, device.nets[3], gateOf(device)] : [...ends, ...device.nets.slice(2)];
    };
    const options = (swappable ? [false, true] : [false]).flatMap((swapped) => {
      const added = new Map<string, string>();
      const pairs: NetPair[] = [];
      const others = inOrder(b, swapped);
      for (const [terminal, own] of inOrder(a, false).entries()) {
        const other = others[terminal];
        const [known, otherKnown] = [own, other].map((net) => mateOf(net) ?? added.get(net));
        if (known === undefined && otherKnown === undefined) {
          added.set(own, other).set(other, own);
          pairs.push([own, other]);
          continue;
        }
        // A mirror's gate is one of the paired drains, and a pair's input may be its own output.
        const isGate = isTransistor(a) && terminal === 3;
        const givesWay =
          isGate && (lenient || (own === other && [a, b].some((device) => channelOf(device).includes(own))));
        if (known !== other && !givesWay) return [];
      }
      return [pairs];
    });
    return leastBy(options, (pairs) => pairs.filter(([own, other]) => own !== other).length);
  };
  const take = (a: Device, b: Device, nets: NetPair[]): void => {
    result.pairs.push([a, b]);
    for (const device of [a, b]) free.delete(device);
    for (const [own, other] of nets) {
      mates.set(own, other).set(other, own);
      if (own !== other) result.nets.push([own, other]);
    }
  };

  const first = seed.every((device) => free.has(device)) ? match(...seed, true) : undefined;
  if (!first) return undefined;
  take(...seed, first);
  for (;;) {
    const candidates = result.nets.flatMap(([left, right]) =>
      graph.on(left).flatMap((a) =>
        (free.has(a) ? graph.on(right) : []).flatMap((b) => {
          const nets = a !== b && free.has(b) && signatureOf(a) === signatureOf(b) ? match(a, b, false) : undefined;
          const likeness = graph.likeness(a, b);
          const isOnlyOne = (device: Device, net: string): boolean =>
            graph
              .on(net)
              .every((other) => other === device || !free.has(other) || signatureOf(other) !== signatureOf(device));
          const sure = channelOf(a).includes(left) || likeness > 0 || (isOnlyOne(a, left) && isOnlyOne(b, right));
          return nets && sure ? [{ a, b, nets, cost: nets.length - 4 * likeness }] : [];
        }),
      ),
    );
    const best = leastBy(candidates, ({ cost }) => cost);
    if (!best) break;
    take(best.a, best.b, best.nets);
  }

  // On the axis stand the tails, and whatever bridges two paired nets.
  const tails = new Set(
    result.pairs
      .flat()
      .flatMap(channelOf)
      .filter((net) => mates.get(net) === net),
  );
  for (const device of free) {
    const [one, other] = channelOf(device);
    const isTail =
      [one, other].some((net) => tails.has(net)) && device.nets.every((net) => (mateOf(net) ?? net) === net);
    if (!conducts(device) || !(isTail || mates.get(one) === other)) continue;
    result.self.push(device);
    free.delete(device);
  }
  return result;
}
