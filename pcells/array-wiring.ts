/**
 * The wiring inside an array of devices. Upright straps reach into channels, where each net has a bus on the next metal,
 * on a track found by the left-edge algorithm. Trunks beside the array join a net's buses. Two nets that mirror each
 * other get trunks on opposite sides and leads at one height, so that the wires to them can be mirror images.
 */
import { groupBy } from "../model/collections.js";
import { boundsOf, centreOf, grow, type Rect } from "../model/geometry.js";
import { spacingFor } from "../model/technology.js";
import type { Canvas } from "./canvas.js";
import { drawVias, padOf } from "./via-array.js";

export interface Span {
  x0: number;
  x1: number;
}

export interface Strap extends Span {
  net: string;
}

export interface Channel {
  straps: Strap[];
  /** How many cuts wide its buses are. Default: 1. */
  cuts?: number;
}

/** How the nets of a pcell on an axis of symmetry mirror each other: each left net with its right one. */
export type Mates = ReadonlyMap<string, string>;

export interface WiringStyle {
  mates?: Mates;
  /** All buses and straps are equally long, so that each net has the same capacitance. */
  balanced?: boolean;
  /** Nets whose buses are joined otherwise, or left to the router. */
  joined?: (net: string) => boolean;
}

interface Bus extends Strap {
  channel: number;
  track: number;
  y0: number;
  y1: number;
}

type Side = -1 | 1;

export class ArrayWiring {
  private readonly buses: Bus[];
  /** By net, the centre lines of its trunks. */
  private readonly trunks = new Map<string, number[]>();
  private readonly mates: Mates;
  readonly spacing: number;
  private readonly busWidth: number;
  private readonly landingLength: number;
  private readonly trunkWidth: number;
  /** How far the leads reach from the axis. */
  private reach = 0;

  /** The array reaches `half` to either side of x = 0. */
  constructor(
    private readonly canvas: Canvas,
    private readonly channels: Channel[],
    private readonly half: number,
    private readonly style: WiringStyle = {},
  ) {
    const pads = [padOf(canvas, 1, "below"), padOf(canvas, 1, "above")];
    this.busWidth = Math.max(canvas.rulesOf(canvas.metals[1]).width, ...pads.map(({ across }) => across));
    const widest = Math.max(...channels.map((_, channel) => this.slotOf(channel)));
    this.spacing = Math.max(...canvas.metals.slice(0, 2).map((metal) => spacingFor(canvas.rulesOf(metal), widest)));
    this.landingLength = canvas.even(1.3 * pads[1].along);
    this.trunkWidth = padOf(canvas, 0, "above").across;
    this.buses = channels.flatMap(({ straps }, channel) =>
      [...groupBy(straps, ({ net }) => net)].map(([net, own]): Bus => {
        const { x0, x1 } = canvas.atLeast(
          grow(boundsOf(own.map((strap) => strapAbout(canvas, { ...strap, y0: 0, y1: 0 }))), this.overhang),
          this.landingLength,
        );
        const span = style.balanced ? { x0: Math.min(x0, -half), x1: Math.max(x1, half) } : { x0, x1 };
        return { net, ...span, channel, track: 0, y0: 0, y1: 0 };
      }),
    );
    const present = new Set(this.buses.map(({ net }) => net));
    this.mates = new Map([...(style.mates ?? [])].filter((pair) => pair.every((net) => present.has(net))));
    this.planTrunks();
    for (const channel of channels.keys()) this.assignTracks(channel);
  }

  /** From the near edge of a channel's first track to the far edge of its last. */
  depth(channel: number): number {
    const tracks = this.busesIn(channel).reduce((most, { track }) => Math.max(most, track + 1), 0);
    return tracks === 0 ? 0 : (tracks - 1) * this.pitchOf(channel) + this.slotOf(channel);
  }

  /** Lengthens the straps from `from` to their tracks, which follow each other from `start` up (1) or down (-1). */
  drawChannel(channel: number, from: number, start: number, direction: Side): void {
    const { canvas } = this;
    const slot = this.slotOf(channel);
    const far = start + direction * this.depth(channel);
    const byNet = groupBy(this.channels[channel].straps, ({ net }) => net);
    for (const bus of this.busesIn(channel)) {
      const low = start + direction * bus.track * this.pitchOf(channel) - (direction < 0 ? slot : 0);
      const inset = (slot - this.widthOf(channel)) / 2;
      [bus.y0, bus.y1] = [low + inset, low + slot - inset];
      const ends = [from, low, low + slot, ...(this.style.balanced ? [far] : [])];
      for (const { net, x0, x1 } of byNet.get(bus.net) ?? []) {
        canvas.draw("strap", { x0, y0: Math.min(...ends), x1, y1: Math.max(...ends) }, { net });
        drawVias(canvas, 0, { x0, y0: bus.y0, x1, y1: bus.y1 }, net);
      }
    }
  }

  /** Draws the buses, trunks and leads, once every channel has its place. */
  finish(): void {
    const { canvas } = this;
    const led = new Set([...this.mates].filter(([left]) => this.trunks.has(left)).flat());
    const mateOf = new Map(
      [...this.mates].flatMap(([left, right]) => [[left, right] as const, [right, left] as const]),
    );
    for (const bus of this.buses) canvas.draw(canvas.metals[1], bus, { net: bus.net, landing: !led.has(bus.net) });
    for (const [net, lines] of this.trunks) {
      const own = this.busesOf(net);
      const { y0, y1 } = boundsOf([...own, ...this.busesOf(mateOf.get(net) ?? net)]);
      // Both leads lie on the left net's tracks, which its own buses leave free on the right.
      const leads = led.has(net) ? this.busesOf(this.mates.has(net) ? net : (mateOf.get(net) as string)) : [];
      for (const x of lines) {
        const trunk = { x0: x - this.trunkWidth / 2, x1: x + this.trunkWidth / 2 };
        canvas.draw("strap", { ...trunk, y0, y1 }, { net });
        for (const [bus] of groupBy([...own, ...leads], (each) => each.y0).values())
          drawVias(canvas, 0, { ...trunk, y0: bus.y0, y1: bus.y1 }, net);
        const span = x < 0 ? { x0: -this.reach, x1: trunk.x1 } : { x0: trunk.x0, x1: this.reach };
        for (const lead of leads)
          canvas.draw(canvas.metals[1], { ...span, y0: lead.y0, y1: lead.y1 }, { net, landing: true });
      }
    }
  }

  /** How far a bus reaches past a strap, to hold the via's pad. */
  private get overhang(): number {
    return Math.max(0, (padOf(this.canvas, 1, "below").along - this.trunkWidth) / 2);
  }

  private busesOf(net: string): Bus[] {
    return this.buses.filter((bus) => bus.net === net);
  }

  private busesIn(channel: number): Bus[] {
    return this.buses.filter((bus) => bus.channel === channel);
  }

  private moreCuts(channel: number): number {
    const { width, spacing } = this.canvas.rulesOf(this.canvas.cutAbove(this.canvas.metals[0]));
    return this.canvas.even(((this.channels[channel].cuts ?? 1) - 1) * (width + spacing));
  }

  private widthOf(channel: number): number {
    return this.busWidth + this.moreCuts(channel);
  }

  /** A bus with the pads that stick out of it on the straps. */
  private slotOf(channel: number): number {
    return Math.max(this.busWidth, padOf(this.canvas, 0, "above").along) + this.moreCuts(channel);
  }

  private pitchOf(channel: number): number {
    return this.slotOf(channel) + this.spacing;
  }

  private planTrunks(): void {
    const { mates, style } = this;
    const isSplit = (net: string): boolean => this.busesOf(net).length > 1 && !style.joined?.(net);
    const pitch = this.canvas.even(padOf(this.canvas, 1, "below").along + this.spacing);
    const { x0, x1 } = boundsOf(this.buses);
    const first = Math.max(this.half, -x0, x1) + this.spacing + pitch / 2;
    const used = new Map<Side, number>([
      [-1, 0],
      [1, 0],
    ]);
    const add = (net: string, side: Side): void => {
      const x = side * (first + (used.get(side) as number) * pitch);
      used.set(side, (used.get(side) as number) + 1);
      this.trunks.set(net, [...(this.trunks.get(net) ?? []), x]);
      const end = x + side * (this.trunkWidth / 2 + this.overhang);
      for (const bus of this.busesOf(net)) [bus.x0, bus.x1] = [Math.min(bus.x0, end), Math.max(bus.x1, end)];
    };

    const mated = new Set([...mates].flat());
    for (const net of new Set(this.buses.map((bus) => bus.net))) {
      if (mated.has(net) || !isSplit(net)) continue;
      const lean = centreOf(boundsOf(this.busesOf(net))).x || (used.get(-1) as number) - (used.get(1) as number);
      const sides: Side[] = style.mates || style.balanced ? [-1, 1] : [lean < 0 ? -1 : 1];
      for (const side of sides) add(net, side);
    }
    for (const [left, right] of mates) {
      const [own, other] = [this.busesOf(left), this.busesOf(right)];
      const apart = own.every(({ channel, x0, x1 }) =>
        other.some((bus) => bus.channel === channel && bus.x0 === -x1 && bus.x1 === -x0 && 2 * x1 <= -this.spacing),
      );
      if (apart && own.length === other.length && !isSplit(left)) continue;
      add(left, -1);
      add(right, 1);
    }
    this.reach = first + (Math.max(...used.values()) - 1) * pitch + this.landingLength - this.trunkWidth / 2;
  }

  private assignTracks(channel: number): void {
    const taken: Span[][] = [];
    const buses = this.busesIn(channel);
    const isFree = (track: number, spans: Span[]): boolean =>
      spans.every(({ x0, x1 }) =>
        (taken[track] ?? []).every((other) => other.x1 + this.spacing <= x0 || x1 + this.spacing <= other.x0),
      );
    const put = (members: Bus[], spans: Span[] = members): void => {
      let track = 0;
      while (!isFree(track, spans)) track++;
      taken[track] = [...(taken[track] ?? []), ...spans];
      for (const bus of members) bus.track = track;
    };
    const rest = new Set(buses);
    for (const [left, right] of this.mates) {
      const [own, other] = [left, right].map((net) => buses.find((bus) => bus.net === net));
      const leadFrom = (this.trunks.get(right)?.[0] ?? this.reach) - this.trunkWidth / 2 - this.overhang;
      const leads =
        own && this.trunks.has(left)
          ? [
              { x0: leadFrom, x1: this.reach },
              { ...own, x0: -this.reach },
            ]
          : [];
      if (own && other && own.x1 + this.spacing <= other.x0) put([own, other], [own, other, ...leads]);
      else for (const bus of [own, other]) if (bus) put([bus], bus === own ? [own, ...leads] : [bus]);
      for (const bus of [own, other]) rest.delete(bus as Bus);
    }
    for (const bus of [...rest].sort((a, b) => a.x0 - b.x0)) put([bus]);
  }
}

/** The outline of a strap that can take a via, about a centre line. */
export function strapAbout(canvas: Canvas, rect: Rect): Rect {
  const { across, along } = padOf(canvas, 0, "above");
  return canvas.atLeast(rect, across, along);
}
