/** What the placement of a block of devices is meant to keep, so that routing can heed it and checks can measure it. */
import { groupBy } from "./collections.js";
import { type Axis, areaOf, centreOf, type Point, type Rect } from "./geometry.js";
import { sumOf } from "./numbers.js";

export type Edge = "left" | "right" | "bottom" | "top" | "centre-x" | "centre-y";

/** Between things of type T: blocks while they are being placed, lists of instances afterwards. */
export type PlaceRule<T> =
  | { kind: "order"; items: T[]; vertical: boolean }
  | { kind: "align"; items: T[]; edge: Edge }
  | { kind: "fixed"; items: [T]; at: Point };

export interface MatchedGroup {
  name: string;
  /** Why it is a group: what was recognised, or "constraint". */
  reason: string;
  style: string;
  instance: number;
  devices: string[];
  /** Rows from the top, each from the left. A dummy is "-". */
  pattern: string[][];
  /** Whether the pattern was found to have an exact common centroid. */
  exact: boolean;
}

export interface SymmetricNets {
  /** The first lies mostly to the left of the axis, or below it. */
  nets: [number, number];
  /** Whether the constraints asked for it. */
  given: boolean;
}

export interface Symmetry {
  axis: Axis;
  /** Instances; one that is paired with itself stands on the axis. */
  pairs: [number, number][];
  nets: SymmetricNets[];
}

export interface AnalogIntent {
  groups: MatchedGroup[];
  symmetries: Symmetry[];
  /** An order runs upwards or to the right. */
  rules: PlaceRule<number[]>[];
}

type Body = Rect & { device: string };

export function centroidsOf(bodies: readonly Body[], devices: readonly string[]): Point[] {
  const byDevice = groupBy(bodies, ({ device }) => device);
  return devices.map((device) => {
    const own = byDevice.get(device) ?? [];
    const mean = (axis: "x" | "y"): number =>
      sumOf(own, (body) => areaOf(body) * centreOf(body)[axis]) / sumOf(own, areaOf);
    return { x: mean("x"), y: mean("y") };
  });
}

/** The largest distance between the centroids of two of the devices, from their bodies. */
export function centroidOffset(bodies: readonly Body[], devices: readonly string[]): number {
  const centroids = centroidsOf(bodies, devices);
  return Math.max(0, ...centroids.flatMap((a) => centroids.map((b) => Math.hypot(a.x - b.x, a.y - b.y))));
}
