/** The patterns that a group may take, and the units that they are made of. */
import type { Device } from "../../model/circuit-netlist.js";
import { range } from "../../model/collections.js";
import { sumOf } from "../../model/numbers.js";
import { commonCentroid, inRows, interdigitated, type Pattern, type PatternRequest } from "../../pcells/patterns.js";
import type { Workshop } from "./block.js";
import { conducts } from "./circuit-graph.js";
import type { Group } from "./intent.js";
import type { Units } from "./units.js";

export const totalOf = ({ counts }: Units): number => sumOf(counts, (count) => count);

/** Each unit cut into equal parts along one side. */
export function divided(units: Units, side: "width" | "length", parts: number): Units {
  return { ...units, [side]: units[side] / parts, counts: units.counts.map((count) => count * parts) };
}

/** The devices that carry a signal, whose centroids count. */
export function liveDevices(devices: readonly Device[]): Device[] {
  const live = devices.filter((device) =>
    device.model.pcell === "pnp" ? new Set(device.nets).size > 1 : conducts(device),
  );
  return live.length > 0 && devices[0].model.pcell !== "mosfet" ? live : [...devices];
}

/** Row counts that leave few cells empty. */
export function rowChoices(group: Pick<Group, "rows">, total: number, mostEmpty = 0): number[] {
  if (group.rows !== undefined) return [Math.min(group.rows, total)];
  return range(total)
    .map((index) => index + 1)
    .filter((rows) => {
      const empty = rows * Math.ceil(total / rows) - total;
      return empty <= mostEmpty * total && empty < Math.ceil(total / rows);
    });
}

/** Undefined where the request's pairing allows none. */
export function patternOf(
  { style, devices }: Pick<Group, "style" | "devices">,
  request: Omit<PatternRequest, "columns"> & { columns?: number; run?: number },
  { solver }: Workshop,
): Pattern | undefined {
  const { counts, rows, run = 1 } = request;
  if (style === "interdigitated") return inRows(interdigitated(counts, run), rows);
  if (style === "in-order")
    return inRows(
      counts.flatMap((count, device) => new Array(count).fill(device)),
      rows,
    );
  const live = liveDevices(devices);
  const outer = range(devices.length).filter((device) => !live.includes(devices[device]));
  return commonCentroid({ columns: Math.ceil(sumOf(counts, (count) => count) / rows), ...request, outer }, solver);
}

/**
 * A pattern written by hand, from the bottom. Where it names a device less often than the device has units, each name stands
 * for several; where more often, the units must be cut into `parts`.
 */
export function handPattern(pattern: number[][], { counts }: Units): { pattern: Pattern; parts: number } {
  const named = pattern.flat().filter((device) => device === 0).length;
  const parts = range(named)
    .map((index) => index + 1)
    .find((each) => (counts[0] * each) % named === 0) as number;
  const repeat = (counts[0] * parts) / named;
  return { parts, pattern: pattern.toReversed().map((row) => row.flatMap((device) => new Array(repeat).fill(device))) };
}
