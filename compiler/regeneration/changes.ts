/** What an update changed, from the locks before and after it. */
import { fromBox } from "../../formats/lock-file.js";
import { type Design, wireShape } from "../../model/design.js";
import type { Rect } from "../../model/geometry.js";
import type { ChangeKind, Lock, PlacedPart } from "../../model/lock.js";
import { plainName } from "../../model/names.js";
import type { Overlay } from "../../viewer/svg.js";
import type { Earlier } from "./earlier.js";
import { sameWiring } from "./tile-digests.js";

export interface Regeneration {
  /** "afresh" if there was a lock that could not be used; `reason` then says why. */
  outcome: "unchanged" | "updated" | "afresh";
  reason?: string;
  /** The names are today's, but for what was removed. `kept` counts what has neither moved nor turned. */
  instances?: { total: number; kept: number } & Record<"added" | "removed" | "resized" | "rewired" | "moved", string[]>;
  nets?: { total: number; kept: number; rerouted: string[] };
  ports?: Record<"added" | "removed" | "moved", string[]>;
}

/** Also notes them in `after`, for the picture. If there are none, the picture stays as it was. */
export function changesOf({ lock: before, match }: Earlier, after: Lock): Regeneration {
  const pairs = after.parts.flatMap((part, index) =>
    match.parts[index] < 0 ? [] : [{ part, was: before.parts[match.parts[index]] }],
  );
  const [oldBuffers, newBuffers] = [before, after].map(
    ({ repairs }) => new Map(repairs?.buffers.map((buffer) => [buffer.name, buffer])),
  );
  const buffers = [...newBuffers.values()].flatMap((part) =>
    oldBuffers.has(part.name) ? { part, was: oldBuffers.get(part.name) as PlacedPart } : [],
  );
  const [oldSizes, newSizes] = [before, after].map(
    ({ parts, repairs }) => new Map(repairs?.sizes.map(([part, type]) => [parts[part], type])),
  );
  const where = (test: (part: PlacedPart, was: PlacedPart) => boolean, among = [...pairs, ...buffers]): PlacedPart[] =>
    among.filter(({ part, was }) => test(part, was)).map(({ part }) => part);
  const connections = (
    { type, nets }: PlacedPart,
    { types }: Lock,
    nameOf: (net: string) => string | undefined,
  ): string =>
    nets
      .map((net, pin) => `${types[type].pins[pin]} ${net && nameOf(net)}`)
      .sort()
      .join();
  const survivors = new Set(match.parts);
  const parts = {
    added: [
      ...after.parts.filter((_, index) => match.parts[index] < 0),
      ...[...newBuffers.values()].filter(({ name }) => !oldBuffers.has(name)),
    ],
    removed: [
      ...before.parts.filter((_, index) => !survivors.has(index)),
      ...[...oldBuffers.values()].filter(({ name }) => !newBuffers.has(name)),
    ],
    resized: where((part, was) => part.type !== was.type || newSizes.get(part) !== oldSizes.get(was)),
    rewired: where(
      (part, was) => connections(part, after, (net) => match.nets.get(net)) !== connections(was, before, (net) => net),
      pairs,
    ),
    moved: where(
      (part, was) => part.box[0] !== was.box[0] || part.box[1] !== was.box[1] || part.orientation !== was.orientation,
    ),
  };
  const earlierNets = new Map(before.nets.map((net) => [net.ends, net]));
  const rerouted = after.nets.filter((net) => !sameWiring(net, earlierNets.get(net.ends)));
  const [oldPorts, newPorts] = [before, after].map(
    ({ ports }) => new Map(ports.map(({ name, shapes }) => [name, `${shapes}`])),
  );
  const ports = {
    added: [...newPorts.keys()].filter((name) => !oldPorts.has(name)).map(plainName),
    removed: [...oldPorts.keys()].filter((name) => !newPorts.has(name)).map(plainName),
    moved: [...newPorts]
      .filter(([name, shapes]) => (oldPorts.get(name) ?? shapes) !== shapes)
      .map(([name]) => plainName(name)),
  };

  const isUnchanged = [...Object.values(parts), rerouted, ...Object.values(ports)].every(({ length }) => length === 0);
  const marked: Record<ChangeKind, PlacedPart[]> = {
    added: parts.added,
    removed: parts.removed,
    changed: [...parts.resized, ...parts.rewired],
    moved: parts.moved,
  };
  const mapValues = <K extends string, V>(
    lists: Record<K, PlacedPart[]>,
    of: (part: PlacedPart) => V,
  ): Record<K, V[]> =>
    Object.fromEntries(Object.entries<PlacedPart[]>(lists).map(([key, list]) => [key, list.map(of)])) as Record<K, V[]>;
  after.lastChange = isUnchanged
    ? before.lastChange
    : { boxes: mapValues(marked, ({ box }) => box), nets: rerouted.map(({ ends }) => ends) };
  return {
    outcome: isUnchanged ? "unchanged" : "updated",
    instances: {
      total: after.parts.length + newBuffers.size,
      kept: pairs.length + buffers.length - parts.moved.length,
      ...mapValues(parts, ({ name }) => plainName(name)),
    },
    nets: {
      total: after.nets.length,
      kept: after.nets.length - rerouted.length,
      rerouted: rerouted.map(({ name }) => plainName(name)),
    },
    ports,
  };
}

/** For the design that the lock was made from. */
export function changeOverlay({ lastChange, nets }: Lock, design: Design): Overlay | undefined {
  const rerouted = new Set(lastChange?.nets);
  const wires = design.nets.flatMap(({ wiring, use }, id) =>
    rerouted.has(nets[id].ends) && (use === "signal" || design.analog) ? wiring.wires.map(wireShape) : [],
  );
  const boxes = (kind: ChangeKind): Rect[] => lastChange?.boxes[kind].map(fromBox) ?? [];
  return (
    lastChange && {
      rerouted: wires,
      removed: boxes("removed"),
      moved: boxes("moved"),
      changed: boxes("changed"),
      added: boxes("added"),
    }
  );
}
