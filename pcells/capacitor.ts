/**
 * Metal-insulator-metal capacitors in a grid. Copies of one device share a bottom plate and need no metal below it, so they
 * may lie over other devices. In an array of several, each unit drops to an upright track beneath its column, and the
 * tracks meet buses below the array. Top plates that all have one net form a mesh instead.
 */
import { groupBy, range } from "../model/collections.js";
import { boundsOf, grow, heightOf, intersect, onLayer, type Rect, subtract } from "../model/geometry.js";
import { layerNamed, spacingFor } from "../model/technology.js";
import { ArrayWiring, type Mates, type Strap } from "./array-wiring.js";
import type { Canvas } from "./canvas.js";
import { count, length, type Pcell, PcellError, plan, text } from "./pcell.js";
import { drawVias, enclosureAbove, padOf } from "./via-array.js";

export interface Plate {
  /** A dummy has none. */
  device?: string;
  top: string;
  bottom: string;
}

export interface CapacitorParameters {
  width: number;
  length: number;
  copies: number;
  dummies: number;
  dummyNet: string;
  /** From the bottom; a gap in a row is left empty. Without it, one device on the nets top and bottom. */
  rows?: (Plate | undefined)[][];
  mates?: Mates;
}

export const capacitor: Pcell<CapacitorParameters> = {
  name: "capacitor",
  needsModel: true,
  parameters: ({ model }) => ({
    width: length("of one plate", model.width),
    length: length("of one plate", model.length),
    copies: count("in parallel", 1, 100_000),
    dummies: count("rings of unused plates around the array", 0, 1),
    dummyNet: text("the net of the unused plates", "dummy"),
    rows: plan("the plates of several devices", undefined),
    mates: plan("nets that mirror each other", undefined),
  }),
  draw: (canvas, given) => new PlateArray(canvas, given).draw(),
};

interface Unit extends Plate {
  rect: Rect;
  row: number;
  column: number;
  inRing: boolean;
}

class PlateArray {
  /** The bottom metal, among the canvas's metals. */
  private readonly level: number;
  private readonly plateLayer: number;
  private readonly plates: (Plate | undefined)[][];
  private readonly strapWidth: number;
  private readonly strapPitch: number;
  private readonly cut: number;
  /** From a plate to a cut beside it, which must keep its distance from those on the plate too. */
  private readonly cutGap: number;
  /** How far the top metal reaches past a plate that it covers; 0 if it only crosses the plates. */
  private readonly brim: number;

  constructor(
    private readonly canvas: Canvas,
    private readonly given: CapacitorParameters,
  ) {
    const { layer = -1, metal = -1 } = canvas.model.plate ?? {};
    [this.plateLayer, this.level] = [layer, canvas.metals.indexOf(metal)];
    if (this.level < 2) throw new PcellError(`${canvas.model.model} needs a plate on the third metal or higher`);
    const plate = { device: "device", top: "top", bottom: "bottom" };
    this.plates = given.rows ?? [range(given.copies).map(() => plate)];
    const { width, spacing } = canvas.rulesOf(canvas.cutAbove(canvas.metals[this.level]));
    this.cut = width;
    this.cutGap = Math.max(canvas.rules.plateToVia, canvas.rules.plateToOtherVia, spacing - canvas.rules.plateToVia);
    const top = canvas.rulesOf(canvas.metals[this.level + 1]);
    const twoCuts = padOf(canvas, this.level + 1, "below").across + width + spacing;
    this.strapWidth = canvas.even(Math.max(top.width, twoCuts <= canvas.model.length.least ? twoCuts : 0));
    this.strapPitch = this.strapWidth + top.spacing;
    const pad = padOf(canvas, this.level + 1, "below").along;
    this.brim = canvas.model.plate?.covered
      ? canvas.even(Math.max(1, pad - width - 2 * canvas.rules.plateToVia)) / 2
      : 0;
  }

  draw(): void {
    const { canvas, given } = this;
    const live = this.plates.flat().filter((plate) => plate?.device !== undefined) as Plate[];
    const isCommon = (side: "top" | "bottom"): boolean => live.every((plate) => plate[side] === live[0][side]);
    const single =
      isCommon("top") &&
      isCommon("bottom") &&
      given.dummies === 0 &&
      new Set(live.map(({ device }) => device)).size === 1;
    const units = single ? this.drawOnOnePlate() : this.drawApart(isCommon("top") ? live[0].top : undefined);

    const bottomMetal = canvas.metals[this.level];
    const clear = canvas.rules.plateToMetal - canvas.rulesOf(bottomMetal).spacing;
    const box = boundsOf(units.map(({ rect }) => rect));
    canvas.keepouts.push(onLayer(bottomMetal, grow(box, clear)));
    // No via may stack on those that end on a plate.
    if (this.level + 2 < canvas.metals.length)
      canvas.keepouts.push(onLayer(canvas.cutAbove(canvas.metals[this.level + 1]), box));
    for (const { rect, device, top } of units) {
      canvas.draw(this.plateLayer, rect);
      if (this.brim > 0) this.cover(rect, top);
      if (device !== undefined) canvas.bodies.push({ ...rect, device });
    }
    const describe = ({ device = "", top, bottom, rect }: Unit): string[] => [
      device,
      top,
      bottom,
      canvas.microns(rect.x1 - rect.x0),
      canvas.microns(heightOf(rect)),
    ];
    for (const alike of groupBy(units, (unit) => JSON.stringify(describe(unit))).values()) {
      const [name, top, bottom, w, l] = describe(alike[0]);
      const parameters = Object.entries({ w, l, m: String(alike.length) });
      canvas.devices.push({ name, model: canvas.model.model, nets: [top, bottom], parameters });
    }
  }

  private grid(gapX: number, gapY: number): Unit[] {
    const { canvas, given, plates } = this;
    const ring = given.dummies;
    const sizes = (size: number, inner: number, least: number): number[] =>
      range(inner + 2 * ring).map((index) =>
        index < ring || index >= inner + ring ? Math.min(size, 2 * least) : size,
      );
    const widths = sizes(given.width, Math.max(...plates.map((row) => row.length)), canvas.model.width.least);
    const heights = sizes(given.length, plates.length, canvas.model.length.least);
    const starts = (list: number[], gap: number): number[] => {
      let next = 0;
      return list.map((size) => {
        next += size + gap;
        return next - size - gap;
      });
    };
    const [lefts, bottoms] = [starts(widths, gapX), starts(heights, gapY)];
    const shift = canvas.middle(0, lefts[lefts.length - 1] + widths[widths.length - 1]);
    const dummy = { top: given.dummyNet, bottom: given.dummyNet };
    return bottoms.flatMap((y0, row) =>
      lefts.flatMap((left, column): Unit[] => {
        const inRing = Math.min(row, column, heights.length - 1 - row, widths.length - 1 - column) < ring;
        const plate = inRing ? dummy : plates[row - ring][column - ring];
        const rect = { x0: left - shift, y0, x1: left - shift + widths[column], y1: y0 + heights[row] };
        return plate ? [{ ...plate, rect, row, column, inRing }] : [];
      }),
    );
  }

  /** A strip of the top metal across the middle of some plates. */
  private strapOver(rect: Rect): Rect {
    const y0 = this.canvas.middle(rect.y0, rect.y1 - this.strapWidth);
    return { ...rect, y0, y1: y0 + this.strapWidth };
  }

  /** These cuts end on the plate, not on the metal below it, so they belong to no net's metal. */
  private drawPlateCuts(plate: Rect, strap: Rect): void {
    const { canvas, level } = this;
    if (this.brim > 0) return;
    const area = intersect(grow(plate, -canvas.rules.plateToVia), grow(strap, -enclosureAbove(canvas, level).above[1]));
    canvas.cuts(this.plateCut, area);
  }

  private get plateCut(): number {
    const { canvas, level } = this;
    return canvas.model.plate?.cut ?? canvas.cutAbove(canvas.metals[level]);
  }

  /** The outer cuts stand at exactly their margin, since Magic takes any bare rim for a plate that other metal is too near. */
  private cover(plate: Rect, net: string): void {
    const { canvas } = this;
    const { width, spacing } = canvas.rulesOf(this.plateCut);
    const spread = (low: number, high: number): number[] => {
      const gaps = Math.floor((high - low - width) / (width + spacing));
      return range(gaps + 1).map((index) =>
        canvas.middle(2 * low, gaps > 0 ? (2 * index * (high - low - width)) / gaps : high - low - width),
      );
    };
    const area = grow(plate, -canvas.rules.plateToVia);
    for (const y0 of spread(area.y0, area.y1))
      for (const x0 of spread(area.x0, area.x1)) canvas.draw(this.plateCut, { x0, y0, x1: x0 + width, y1: y0 + width });
    canvas.draw(canvas.metals[this.level + 1], grow(plate, this.brim), { net });
  }

  /** Straps along the rows, between two upright spines. */
  private drawMesh(units: Unit[], net: string, spines: Rect[]): void {
    const { canvas } = this;
    const metal = canvas.metals[this.level + 1];
    const { x0, x1 } = boundsOf(spines);
    for (const spine of spines) canvas.draw(metal, spine, { net, landing: !this.isHigh });
    for (const row of groupBy(units, (unit) => unit.row).values()) {
      const strap = canvas.draw(metal, this.strapOver({ ...row[0].rect, x0, x1 }), { net });
      for (const { rect } of row) this.drawPlateCuts(rect, strap);
    }
  }

  /** Whether the top metal is one that wires do not take, so that the terminals must come down to the bottom metal. */
  private get isHigh(): boolean {
    const { technology, metals } = this.canvas;
    return (
      technology.routingLayers !== undefined &&
      metals[this.level + 1] > layerNamed(technology, technology.routingLayers[1])
    );
  }

  /** Landings beside the plates and far enough from them: for each spine, and for the bottom plate's own net. */
  private drawLandings(plates: Rect, spines: Rect[], top: string, bottom: string | undefined): void {
    const { canvas, level } = this;
    const { across, along } = padOf(canvas, level, "above");
    const y0 = plates.y1 + canvas.rules.plateToMetal + canvas.rulesOf(canvas.metals[level]).pitch;
    for (const spine of spines) {
      const x = canvas.middle(spine.x0, spine.x1);
      const [lower, upper] = drawVias(canvas, level, { x0: x, y0, x1: x, y1: y0 + along }, top);
      // A via that overlapped this one would split it, and Magic would count each piece as an antenna.
      const beyond = { ...lower, y0: lower.y1 + across / 4, y1: lower.y1 + across };
      canvas.draw(canvas.metals[level], { ...lower, y1: beyond.y1 }, { net: top });
      canvas.draw(canvas.metals[level], { ...beyond, y0: canvas.even(beyond.y0) }, { net: top, landing: true });
      canvas.draw(canvas.metals[level + 1], boundsOf([spine, upper]), { net: top });
    }
    if (bottom === undefined) return;
    // A wire on this metal would become part of the plate, and have to keep a plate's distance from other plates.
    const y = plates.y1 + this.cutGap + canvas.even(padOf(canvas, level - 1, "above").along) / 2;
    const [landing, pad] = drawVias(canvas, level - 1, { x0: 0, y0: y, x1: 0, y1: y }, bottom);
    const side = Math.sqrt(canvas.rulesOf(canvas.metals[level - 1]).minArea);
    canvas.draw(canvas.metals[level - 1], canvas.atLeast(landing, side), { net: bottom, landing: true });
    const tab = canvas.draw(canvas.metals[level], { ...pad, y0: plates.y1 }, { net: bottom });
    canvas.keepouts.push(onLayer(canvas.metals[level], { ...tab, y1: tab.y1 + canvas.rules.plateToMetal }));
  }

  private drawOnOnePlate(): Unit[] {
    const { canvas, level, strapWidth } = this;
    const { metalAroundPlate } = canvas.rules;
    const aside = this.brim && this.brim + this.strapPitch - strapWidth;
    const gap = canvas.even(Math.max(canvas.rulesOf(this.plateLayer).spacing, aside + this.brim));
    const units = this.grid(gap, Math.max(gap, canvas.even(this.strapPitch - this.given.length)));
    const [{ top, bottom }] = units;
    const box = boundsOf(units.map(({ rect }) => rect));
    const { y0, y1 } = boundsOf(units.map(({ rect }) => this.strapOver(rect)));
    const spines = [box.x0 - strapWidth - aside, box.x1 + aside].map((x0) => ({
      x0,
      y0,
      x1: x0 + strapWidth,
      y1,
    }));
    this.drawMesh(units, top, spines);
    if (this.isHigh) {
      canvas.draw(canvas.metals[level], grow(box, metalAroundPlate), { net: bottom });
      this.drawLandings(box, spines, top, bottom);
      return units;
    }

    const clear = Math.min(box.y0 - this.cutGap, y0 - 2 * canvas.rulesOf(canvas.metals[level + 1]).spacing);
    const strip = { ...box, y0: clear - strapWidth, y1: clear };
    const pads = drawVias(canvas, level, strip, bottom);
    canvas.draw(canvas.metals[level], boundsOf([grow(box, metalAroundPlate), pads[0]]), { net: bottom });
    canvas.draw(canvas.metals[level + 1], boundsOf([strip, pads[1]]), { net: bottom, landing: true });
    return units;
  }

  private drawApart(commonTop: string | undefined): Unit[] {
    const { canvas, given, level, cut, strapWidth } = this;
    const { metalAroundPlate, plateToMetal } = canvas.rules;
    const [bottomMetal, topMetal] = canvas.metals.slice(level);
    const pad = Math.max(padOf(canvas, level, "above").along, padOf(canvas, level, "below").along);
    const tab = canvas.even(this.cutGap + (cut + pad) / 2);
    const islandGap = Math.max(plateToMetal, tab + spacingFor(canvas.rulesOf(bottomMetal), given.width + given.length));
    const strap = canvas.rulesOf("strap");
    const trackPitch = canvas.even((padOf(canvas, 0, "above").across + strap.width) / 2 + strap.spacing);
    const netsOf = (plates: (Plate | undefined)[]): string[] => [
      ...new Set(
        plates.flatMap((plate) =>
          !plate || (commonTop && !plate.device) ? [] : commonTop ? [plate.bottom] : [plate.bottom, plate.top],
        ),
      ),
    ];
    const columns = Math.max(...this.plates.map((row) => row.length));
    const nets = range(columns).map((column) => netsOf(this.plates.map((row) => row[column])));
    const busiest = Math.max(...nets.map((list) => list.length));
    const trackRoom = (busiest - 1) * trackPitch + padOf(canvas, 1, "below").along + 2 * strap.spacing;
    const topSpacing = this.strapPitch - strapWidth + this.brim;
    const overhang = (padOf(canvas, level + 1, "below").along - pad) / 2;
    const units = this.grid(
      canvas.even(Math.max(plateToMetal + metalAroundPlate, trackRoom - given.width, strapWidth + 2 * topSpacing)),
      canvas.even(
        Math.max(plateToMetal, topSpacing + overhang) + (commonTop ? tab : islandGap + (this.isHigh ? 1.5 : 1) * pad),
      ),
    );

    const tracks = new Map<string, Rect & Strap>();
    const about = (x: number, y: number): Rect => ({ x0: x, y0: y, x1: x, y1: y });
    const drop = ({ column }: Unit, net: string, x: number, y: number): void => {
      const own = nets[column - given.dummies];
      const trackX = x + canvas.middle(0, (2 * own.indexOf(net) + 1 - own.length) * trackPitch);
      for (let upper = level - 1; upper > 1; upper--) {
        const [between] = drawVias(canvas, upper, about(x, y), net);
        canvas.draw(
          canvas.metals[upper],
          canvas.atLeast(between, Math.sqrt(canvas.rulesOf(canvas.metals[upper]).minArea)),
          { net },
        );
      }
      const pads = [drawVias(canvas, 1, about(x, y), net)[0], drawVias(canvas, 0, about(trackX, y), net)[1]];
      canvas.draw(canvas.metals[1], boundsOf(pads), { net });
      const line = grow(about(trackX, y), canvas.even(strap.width) / 2, 0);
      tracks.set(`${column} ${net}`, { ...line, net });
    };
    for (const unit of units) {
      const { rect, device, inRing } = unit;
      const tied = inRing || (commonTop !== undefined && device === undefined);
      if (tied && !inRing) unit.top = unit.bottom = commonTop as string;
      const x = canvas.middle(rect.x0, rect.x1);
      const tabY = rect.y1 + this.cutGap + canvas.even(cut) / 2;
      canvas.draw(bottomMetal, { ...grow(rect, metalAroundPlate), y1: rect.y1 + tab }, { net: unit.bottom });
      if (!tied) drop(unit, unit.bottom, x, tabY);
      if (!tied && commonTop) continue;
      // The top plate comes down beside itself: onto its own bottom plate, or onto an island of the bottom metal.
      const y = tied ? tabY : rect.y1 + islandGap + pad / 2;
      const [, upper] = drawVias(canvas, level, about(x, y), unit.top);
      const lead = { x0: x - strapWidth / 2, y0: this.strapOver(rect).y0, x1: x + strapWidth / 2, y1: upper.y1 };
      canvas.draw(topMetal, lead, { net: unit.top, landing: inRing && !this.isHigh });
      if (inRing || !commonTop) this.drawPlateCuts(rect, lead);
      if (tied) continue;
      const aside = this.isHigh ? pad : 0;
      const island = canvas.atLeast(about(x, y), Math.max(pad, canvas.rulesOf(bottomMetal).minArea / pad), pad);
      canvas.draw(bottomMetal, { ...island, y1: island.y1 + aside / 2 }, { net: unit.top });
      drop(unit, unit.top, x, y + canvas.even((3 * aside) / 4));
    }

    const whole = boundsOf(units.map(({ rect }) => rect));
    const inner = units.filter(({ inRing }) => !inRing);
    const box = boundsOf(inner.map(({ rect }) => rect));
    if (given.dummies > 0) {
      const ring = units
        .filter(({ inRing }) => inRing)
        .map(({ rect }) => ({ ...grow(rect, metalAroundPlate), y1: rect.y1 + tab }));
      const hole = { x0: ring[0].x1, y0: ring[0].y1, x1: ring[ring.length - 1].x0, y1: ring[ring.length - 1].y0 };
      for (const band of subtract(boundsOf(ring), [hole])) canvas.draw(bottomMetal, band, { net: given.dummyNet });
    }
    const { y0, y1 } = grow(whole, plateToMetal - canvas.rulesOf(bottomMetal).spacing);
    const lefts = commonTop ? [box.x0 - strapWidth - topSpacing, box.x1 + topSpacing] : [];
    const spines = lefts.map((x0) => ({ x0, y0, x1: x0 + strapWidth, y1 }));
    if (commonTop) this.drawMesh(inner, commonTop, spines);
    if (this.isHigh)
      this.drawLandings(
        { ...whole, y1: whole.y1 + tab },
        spines,
        commonTop ?? "",
        given.dummies > 0 ? given.dummyNet : undefined,
      );
    const straps = [...tracks.values()];
    const start = whole.y0 - plateToMetal;
    for (const track of straps) canvas.draw("strap", { ...track, y0: start }, { net: track.net });
    const wiring = new ArrayWiring(canvas, [{ straps }], Math.max(whole.x1, canvas.even(trackRoom)), {
      mates: given.mates,
    });
    wiring.drawChannel(0, start, start, -1);
    wiring.finish();
    return units;
  }
}
