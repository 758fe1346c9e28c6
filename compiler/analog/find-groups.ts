/** Finds the devices that must match, from the circuit's graph alone. */
import { bulkOf, type Device, isDummy, scopeOf } from "../../model/circuit-netlist.js";
import { DisjointSets, groupBy } from "../../model/collections.js";
import { leastBy } from "../../model/numbers.js";
import { type CircuitGraph, channelOf, conducts, gateOf, isTransistor, otherEnd } from "./circuit-graph.js";
import { type Group, signatureOf } from "./intent.js";
import { misfitOf, unitsOf } from "./units.js";

export type Found = Pick<Group, "devices" | "style" | "reason">;

/** Gates this many times the shortest are taken for current sources rather than switches. */
const LONG_GATE = 3;
/** Every device needs a bus in every row, so with more than this the buses would outgrow the gates. */
const MOST_IN_ONE_ARRAY = 10;
const LARGEST_RESISTOR_RATIO = 8;
/** More resistors than this lie side by side in the order in which they are connected. */
const MOST_CENTROID_RESISTORS = 4;

const fits = (devices: Device[]): boolean => misfitOf(devices, String) === undefined;

function pairsAmong(devices: Device[]): [Device, Device][] {
  return devices.flatMap((first, index) => devices.slice(index + 1).map((second): [Device, Device] => [first, second]));
}

/** The best of the candidates that have no device in common. */
function disjoint(candidates: [Device, Device][], graph: CircuitGraph): [Device, Device][] {
  const taken = new Set<Device>();
  const area = ([{ width, length, count }]: Device[]): number => width * length * count;
  return candidates
    .toSorted((a, b) => graph.likeness(...b) - graph.likeness(...a))
    .filter((pair) => pair.every((device) => !taken.has(device)) && pair.every((device) => taken.add(device)))
    .sort((a, b) => area(b) - area(a));
}

/** Equal transistors on one tail, with different gates and different drains. */
export function differentialPairs(graph: CircuitGraph): [Device, Device][] {
  const tails = new Set(graph.devices.filter(isTransistor).flatMap(channelOf));
  const candidates = [...tails].flatMap((tail) => {
    const feeders = graph.isRail(tail)
      ? []
      : graph.on(tail).filter((device) => conducts(device) && channelOf(device).includes(tail));
    const inputs = feeders.filter(
      (device) => isTransistor(device) && gateOf(device) !== tail && !graph.isRail(gateOf(device)),
    );
    return pairsAmong(inputs).filter(([a, b]) => {
      const ends = [otherEnd(a, tail), otherEnd(b, tail)];
      const alike = a.width * a.count === b.width * b.count && fits([a, b]);
      const latched = gateOf(a) === ends[1] && gateOf(b) === ends[0];
      if (!alike || latched || gateOf(a) === gateOf(b) || ends[0] === ends[1] || ends.every((end) => graph.isRail(end)))
        return false;
      const others = feeders.filter((device) => device !== a && device !== b);
      const sinks = others.filter((device) => isTransistor(device) && device.model.type === a.model.type);
      // An extracted netlist may have drain and source either way round; then only a clear tail counts.
      if (a.nets[2] !== tail || b.nets[2] !== tail)
        return !ends.some((end) => graph.isRail(end)) && sinks.some((sink) => graph.isRail(otherEnd(sink, tail)));
      return sinks.length > 0 || graph.isPort(tail) || others.some(({ model }) => model.pcell === "resistor");
    });
  });
  return disjoint(candidates, graph);
}

export function crossCoupledPairs(graph: CircuitGraph): [Device, Device][] {
  const candidates = graph.devices
    .filter((device) => isTransistor(device) && conducts(device))
    .flatMap((a) =>
      (graph.isRail(gateOf(a)) || channelOf(a).includes(gateOf(a)) ? [] : graph.on(gateOf(a)))
        .filter((b) => signatureOf(b) === signatureOf(a) && fits([a, b]) && channelOf(b).includes(gateOf(a)))
        .filter(
          (b) => channelOf(a).includes(gateOf(b)) && !channelOf(b).includes(gateOf(b)) && !graph.isRail(gateOf(b)),
        )
        .map((b): [Device, Device] => [a, b]),
    );
  return disjoint(candidates, graph);
}

/** The largest set that can be made of one unit finger that is not needlessly narrow. */
function commensurate(devices: Device[], narrowest: number): Device[] {
  const sets = [...groupBy(devices, ({ width }) => width).values()].map(([seed]) => {
    const set = [seed];
    for (const device of devices) {
      const more = [...set, device];
      const least = Math.min(narrowest, ...more.map(({ width }) => width));
      if (device !== seed && fits(more) && unitsOf(more).width >= least) set.push(device);
    }
    return devices.filter((device) => set.includes(device));
  });
  return leastBy(sets, (set) => -set.length) ?? [];
}

/** Transistors with one gate and one length: mirrors, current sources, and the cascodes on those or on `pairs`. */
export function commonGateGroups(graph: CircuitGraph, free: Device[], pairs: Device[], narrowest: number): Found[] {
  const transistors = free.filter(
    (device) => isTransistor(device) && conducts(device) && !graph.isRail(gateOf(device)),
  );
  const families = [
    ...groupBy(transistors, (device) =>
      JSON.stringify([device.model.model, device.length, gateOf(device), bulkOf(device), device.stack]),
    ).values(),
  ].filter(({ length }) => length > 1);
  const found: Found[] = [];
  const add = (devices: Device[], reason: string): boolean => {
    const members = commensurate(devices, narrowest);
    const arrays = Math.ceil(members.length / MOST_IN_ONE_ARRAY);
    for (const part of members.length > 1
      ? groupBy(members, (_, index) => Math.floor((index * arrays) / members.length)).values()
      : [])
      found.push({ devices: part, style: "common-centroid", reason });
    return members.length > 1;
  };
  const rest = families.filter((family) => {
    const ends = groupBy(
      family.flatMap(channelOf).filter((net) => net !== gateOf(family[0])),
      (net) => net,
    );
    const [source, sharing] = leastBy(ends, ([net, users]) => -users.length - (graph.isRail(net) ? 0.5 : 0)) ?? [
      "",
      [],
    ];
    if (family.some((device) => channelOf(device).includes(gateOf(device))))
      return !add(family, sharing.length > 1 || graph.isRail(source) ? "current mirror" : "cascode");
    const sources = family.filter((device) => channelOf(device).includes(source));
    return !(
      family[0].length >= LONG_GATE * family[0].model.length.least &&
      graph.isRail(source) &&
      add(sources, "current sources")
    );
  });
  const below = new Set([...pairs, ...found.flatMap(({ devices }) => devices)]);
  for (const family of rest) {
    const stands = (device: Device, net: string): boolean =>
      !graph.isRail(net) &&
      graph
        .on(net)
        .some(
          (other) =>
            below.has(other) &&
            channelOf(other).includes(net) &&
            (other.model.type === device.model.type || net === device.nets[2]),
        );
    add(
      family.filter(
        (device) =>
          channelOf(device).some((net) => stands(device, net)) && !channelOf(device).some((net) => graph.isRail(net)),
      ),
      "cascode",
    );
  }
  return found;
}

/** Sets of like devices, in which each is related to some other. */
function relatedSets(
  devices: Device[],
  keyOf: (device: Device) => unknown,
  related: (a: Device, b: Device) => boolean,
): Device[][] {
  return [
    ...groupBy(devices, (device) => JSON.stringify([device.model.model, bulkOf(device), keyOf(device)])).values(),
  ].flatMap((alike) => {
    const sets = new DisjointSets(alike.length);
    for (const [index, device] of alike.entries())
      for (let other = 0; other < index; other++) if (related(alike[other], device)) sets.join(index, other);
    return [...groupBy(alike, (_, index) => sets.find(index)).values()].filter((set) => set.length > 1 && fits(set));
  });
}

/** Resistor ladders, capacitor arrays, and ratioed PNPs and diodes. The designer's dummies join the array that they fit. */
export function ratioedArrays(graph: CircuitGraph, free: Device[]): Found[] {
  const ofKind = (kind: string): Device[] => free.filter(({ model }) => model.pcell === kind);
  const meet = (a: Device, b: Device): boolean =>
    channelOf(a).some((net) => !graph.isRail(net) && channelOf(b).includes(net));
  const ratio = (a: number, b: number): number =>
    Math.max(a, b) % Math.min(a, b) === 0 ? Math.max(a, b) / Math.min(a, b) : Infinity;

  const resistors = ofKind("resistor");
  const hostOf = new Map(
    resistors
      .filter((device) => !conducts(device))
      .map((dummy) => {
        const hosts = resistors.filter(
          (host) => conducts(host) && scopeOf(host) === scopeOf(dummy) && host.length % dummy.length === 0,
        );
        return [dummy, leastBy(hosts, ({ length }) => length)];
      }),
  );
  const ladders = relatedSets(
    resistors,
    (device) => device.width,
    (a, b) =>
      hostOf.get(a) === b ||
      hostOf.get(b) === a ||
      (scopeOf(a) === scopeOf(b) && a.length === b.length) ||
      (meet(a, b) && ratio(a.length, b.length) <= LARGEST_RESISTOR_RATIO),
  ).map((devices): Found => {
    const { counts } = unitsOf(devices);
    const live = counts.filter((_, index) => conducts(devices[index]));
    const centred =
      live.length > 1 && live.length <= MOST_CENTROID_RESISTORS && live.filter((count) => count % 2 === 1).length < 2;
    return { devices, style: centred ? "common-centroid" : "in-order", reason: "resistor ladder" };
  });

  const capacitors = relatedSets(
    ofKind("capacitor").filter(conducts),
    () => "",
    (a, b) =>
      meet(a, b) &&
      (a.width === b.width ? ratio(a.length, b.length) : a.length === b.length ? ratio(a.width, b.width) : Infinity) <
        Infinity,
  );
  const bipolars = relatedSets(
    ofKind("pnp"),
    () => "",
    (a, b) => scopeOf(a) === scopeOf(b) || a.nets[1] === b.nets[1],
  );
  const diodes = relatedSets(
    ofKind("diode"),
    ({ width, length }) => [width, length],
    (a, b) => a.count !== b.count && scopeOf(a) === scopeOf(b),
  );
  const arrays = [...capacitors, ...bipolars, ...diodes].filter((devices) =>
    devices.some((device) => !isDummy(device)),
  );
  return [
    ...ladders,
    ...arrays.map((devices): Found => ({ devices, style: "common-centroid", reason: "ratioed array" })),
  ];
}
