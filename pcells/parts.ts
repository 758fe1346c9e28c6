/** A drawing inside another: where it goes, and where its ports and anchors end up. */
import {
  centreOf,
  compose,
  type Orientation,
  type Point,
  type Rect,
  type Shape,
  type Transform,
  transformPoint,
  transformRect,
} from "../model/geometry.js";
import { floorTo } from "../model/numbers.js";
import type { Canvas } from "./canvas.js";
import { PcellError } from "./pcell.js";

export type Facing = "left" | "right" | "up" | "down";

/** Metal at which a net may be joined, from the side that it faces if it faces one. */
export interface Port extends Shape {
  net: string;
  facing?: Facing;
}

export interface Position {
  /** Default: N. With `connect`, the turn that makes the two ports face each other. */
  orientation?: Orientation;
  /** Where its origin goes, or else the anchor named. */
  at?: Point;
  anchor?: string;
  /** Puts one of its ports against another, and on that one's net. */
  connect?: [own: string, other: Port];
  /** The parent's name for its nets. The others are private to this copy. */
  nets?: Record<string, string>;
}

const HEADINGS: Record<Facing, Point> = {
  left: { x: -1, y: 0 },
  right: { x: 1, y: 0 },
  up: { x: 0, y: 1 },
  down: { x: 0, y: -1 },
};
const TURNS: Orientation[] = ["N", "W", "S", "E"];
const about = (orientation: Orientation): Transform => ({ x: 0, y: 0, orientation });

function turnedFacing(facing: Facing | undefined, orientation: Orientation): Facing | undefined {
  const { x, y } = facing ? transformPoint(HEADINGS[facing], about(orientation)) : { x: 0, y: 0 };
  return (Object.keys(HEADINGS) as Facing[]).find((name) => HEADINGS[name].x === x && HEADINGS[name].y === y);
}

/** The middle of a rectangle, or of one of its sides, or a corner. */
function pointOn(rect: Rect, { x, y }: Point, grid: number): Point {
  const centre = centreOf(rect);
  return {
    x: x < 0 ? rect.x0 : x > 0 ? rect.x1 : floorTo(centre.x, grid),
    y: y < 0 ? rect.y0 : y > 0 ? rect.y1 : floorTo(centre.y, grid),
  };
}

export class Part {
  constructor(
    readonly drawing: Canvas,
    readonly transform: Transform,
    readonly netOf: (net: string) => string = (net: string): string => net,
  ) {}

  /** Around all its shapes. */
  get bounds(): Rect {
    return transformRect(this.drawing.bounds, this.transform);
  }

  /** The port of one of its own nets: the one declared, or else the net's highest metal that wires may join. */
  port(net: string): Port {
    const { ports, shapes, metals } = this.drawing;
    const own = shapes.filter((shape) => shape.net === net && metals.includes(shape.layer));
    own.sort((a, b) => Number(b.landing ?? false) - Number(a.landing ?? false) || b.layer - a.layer);
    const port: Omit<Port, "net"> | undefined = ports.get(net) ?? own[0];
    if (!port) throw new PcellError(`there is no port ${net}, only ${this.drawing.nets.join(", ")}`);
    const facing = turnedFacing(port.facing, this.transform.orientation);
    return { ...transformRect(port, this.transform), layer: port.layer, net: this.netOf(net), facing };
  }

  /** A point that it has named, or one of its bounds as they lie now: centre, left, top-right and so on. */
  anchor(name: string): Point {
    const { anchors, technology } = this.drawing;
    const named = anchors.get(name);
    if (named) return transformPoint(named, this.transform);
    if (!/^(centre|left|right|(top|bottom)(-left|-right)?)$/.test(name))
      throw new PcellError(
        `there is no anchor ${name}, only ${[...anchors.keys(), "centre, left, top-right and the like"].join(", ")}`,
      );
    const side = (low: string, high: string): number => Number(name.includes(high)) - Number(name.includes(low));
    return pointOn(this.bounds, { x: side("left", "right"), y: side("bottom", "top") }, technology.grid);
  }
}

export function transformFor(
  drawing: Canvas,
  { orientation, at = { x: 0, y: 0 }, anchor, connect }: Position,
): Transform {
  const turned = (turn: Orientation): Part => new Part(drawing, about(turn));
  const moving = (turn: Orientation, from: Point, to: Point): Transform =>
    compose({ x: to.x - from.x, y: to.y - from.y, orientation: "N" }, about(turn));
  if (!connect) {
    const turn = orientation ?? "N";
    return moving(turn, anchor === undefined ? { x: 0, y: 0 } : turned(turn).anchor(anchor), at);
  }
  const [net, other] = connect;
  const opposite = turnedFacing(other.facing, "S");
  const turn = orientation ?? TURNS.find((each) => opposite && turned(each).port(net).facing === opposite) ?? "N";
  const own = turned(turn).port(net);
  if (own.layer !== other.layer)
    throw new PcellError(`port ${net} and the port of ${other.net} are on different layers`);
  const mouth = (port: Port): Point =>
    pointOn(
      port,
      opposite && own.facing === opposite ? HEADINGS[port.facing as Facing] : { x: 0, y: 0 },
      drawing.technology.grid,
    );
  return moving(turn, mouth(own), mouth(other));
}
