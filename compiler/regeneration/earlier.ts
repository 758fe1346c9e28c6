/** A lock beside the present netlist: which parts are the same, and which routes still hold. */
import { wiringReader } from "../../formats/lock-file.js";
import type { Design, Wiring } from "../../model/design.js";
import type { Lock, LockedNet } from "../../model/lock.js";
import { type PlacementDigests, technologyDigest } from "./digests.js";
import { type Match, matchParts, type PartList } from "./matching.js";

export interface Earlier {
  lock: Lock;
  match: Match;
}

export interface EarlierNet {
  locked: LockedNet;
  wiring: Wiring;
  /** Whether its pins and rules are as they were. */
  intact: boolean;
}

/** With fewer of its parts left, a layout is not worth keeping. */
const LEAST_SHARE_MATCHED = 0.5;

/** Or else the reason why the lock is of no use. */
export function recall(
  lock: Lock,
  present: PartList,
  made: { seed: number; frame: string; isAnalog: boolean },
): Earlier | string {
  if ((lock.arrangement !== undefined) !== made.isAnalog) return "the block is of another kind";
  if (lock.seed !== made.seed) return "the seed has changed";
  if (lock.made.frame !== made.frame) return "the floorplan has changed";
  const match = matchParts(lock, present);
  const [kept, all] = [
    match.parts.filter((part) => part >= 0).length,
    Math.max(lock.parts.length, present.parts.length),
  ];
  return kept < LEAST_SHARE_MATCHED * all ? `only ${kept} of ${all} instances are as they were` : { lock, match };
}

/** By net. `unchanged` tells that all are intact, and that nothing around them has moved. */
export function earlierNets(
  { lock, match }: Earlier,
  design: Design,
  { ends, surroundings }: PlacementDigests,
): { nets: Map<number, EarlierNet>; unchanged: boolean } {
  const nets = new Map<number, EarlierNet>();
  if (lock.made.technology !== technologyDigest(design.technology)) return { nets, unchanged: false };
  const read = wiringReader(lock, design.technology);
  const byEnds = new Map(lock.nets.map((net) => [net.ends, net]));
  const byName = new Map(lock.nets.map((net) => [net.name, net]));
  const unchanged = lock.made.surroundings === surroundings;
  // A shield follows its wire, so both are laid again.
  const shields = new Set(unchanged ? [] : design.nets.map(({ shield }) => shield));
  const claimed = new Set(ends.map((own) => byEnds.get(own)));
  for (const [id, { name }] of design.nets.entries()) {
    const [same, matched] = [byEnds.get(ends[id]), byName.get(match.nets.get(name) ?? "")];
    const locked = same ?? (claimed.has(matched) ? undefined : matched);
    if (locked && !shields.has(id)) nets.set(id, { locked, wiring: read(locked.wiring), intact: same !== undefined });
  }
  return { nets, unchanged };
}
