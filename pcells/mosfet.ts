/**
 * Rows of transistor fingers, of one device or several. Neighbours on one net share their diffusion. Each row has its
 * gate buses below it and its source and drain buses above, or over it where matching does not matter. A varactor is the
 * same drawing on a well tap.
 */
import type { DrawnDevice } from "../model/circuit-netlist.js";
import { groupBy, range } from "../model/collections.js";
import { boundsOf, grow, type Rect, widthOf } from "../model/geometry.js";
import { clamp } from "../model/numbers.js";
import { spacingFor } from "../model/technology.js";
import { ArrayWiring, type Channel, type Mates, type Span, strapAbout } from "./array-wiring.js";
import type { Canvas } from "./canvas.js";
import { type Finger, orientRow, withDummies } from "./fingers.js";
import { count, flag, length, type Pcell, plan, text } from "./pcell.js";
import { drawSharedWell, implantOf, tap, tapClearance, tapWidth } from "./taps.js";
import { padOf } from "./via-array.js";

export interface MosfetParameters {
  width: number;
  length: number;
  fingers: number;
  dummies: number;
  matched: boolean;
  tapRows: boolean;
  unstacked: boolean;
  bulk: string;
  /** From the bottom. Without it, one device on the nets drain, gate and source. */
  rows?: Finger[][];
  /** Columns before which the diffusion is parted in every row, besides those where nets differ. */
  breaks: number[];
  mates?: Mates;
}

/** A finger this many strap widths wide gets one more cut to its bus. */
const STRAP_WIDTHS_PER_CUT = 16;
const MOST_CUTS = 3;

const parameters: Pcell<MosfetParameters>["parameters"] = ({ model }) => ({
  width: length("of one finger", model.width),
  length: length("of the gate", model.length),
  fingers: count("in parallel", 1, 100_000),
  dummies: count("unused gates at each end of a row", 0, 8),
  matched: flag("keep wires off the gates, and all nets' wires equally long"),
  tapRows: flag("put a tap between each two rows"),
  unstacked: flag("stack no cut on another above the gates"),
  bulk: text("the net of the well or substrate", "bulk"),
  rows: plan("the fingers of several devices", undefined),
  breaks: plan("where to part the diffusion", []),
  mates: plan("nets that mirror each other", undefined),
});

export const mosfet: Pcell<MosfetParameters> = {
  name: "mosfet",
  needsModel: true,
  parameters,
  draw: (canvas, given) => new FingerArray(canvas, given).draw(),
};

export const varactor: Pcell<MosfetParameters> = { ...mosfet, name: "varactor" };

/** Where each gate and diffusion of a column lies, the same in every row. */
interface Column {
  gates: Span[];
  /** One more than the gates. */
  nodes: Span[];
  startsIsland: boolean;
}

const nodesOf = ({ nodes, flipped }: Finger): string[] => (flipped ? nodes.toReversed() : nodes);

class FingerArray {
  private readonly rows: Finger[][];
  private readonly columns: Column[];
  private readonly isVaractor: boolean;
  private readonly contact: number;
  /** From the diffusion's edge down to the gate contacts' centre line. */
  private readonly gateDrop: number;
  /** Of a row's sources and drains. They are wider than a channel that is too narrow for a contact. */
  private readonly rowWidth: number;

  constructor(
    private readonly canvas: Canvas,
    private readonly given: MosfetParameters,
  ) {
    const { rules, model } = canvas;
    this.isVaractor = model.pcell === "varactor";
    this.contact = canvas.rulesOf("contact").width;
    const contacted = this.contact + 2 * rules.activeAroundContact;
    this.rowWidth = Math.max(given.width, contacted);
    const nodes = this.isVaractor ? ["well", "well"] : ["source", "drain"];
    const finger: Finger = { device: "device", gate: "gate", nodes, length: given.length, flipped: false };
    const rows = given.rows ?? [orientRow(range(given.fingers).map(() => finger))];
    const dummyLength = clamp(rules.longestDummy, model.length.least, given.length);
    this.rows = rows.map((row) => withDummies(row, given.dummies, dummyLength, given.bulk));
    this.columns = this.layOutColumns();
    const localSpacing = canvas.technology.layers[canvas.layer("contact") + 1].spacing;
    const clear = Math.max(
      rules.polyContactToActive,
      localSpacing + 2 * rules.metalPastContact - rules.activeAroundContact,
      // Straps run to the diffusion's edge.
      spacingFor(canvas.rulesOf("strap"), 2 * contacted) + (padOf(canvas, 0, "above").along - this.contact) / 2,
    );
    this.gateDrop = canvas.even(clear + this.contact / 2);
  }

  draw(): void {
    const { canvas, given, rows, columns } = this;
    const { rules, model } = canvas;
    const extent = { x0: columns[0].nodes[0].x0, x1: columns.at(-1)?.nodes.at(-1)?.x1 ?? 0 };
    const half = Math.max(-extent.x0, extent.x1);
    const tapped = given.tapRows;
    const channels = rows.flatMap((row, index): Channel[] => [
      { straps: tapped && index > 0 ? [{ net: given.bulk, ...extent }] : [] },
      ...this.channelsOf(row),
    ]);
    const wiring = new ArrayWiring(canvas, channels, half, {
      mates: given.mates,
      balanced: given.matched,
      joined: (net) => given.dummies > 0 && net === given.bulk,
    });

    const { y0: padBottom, y1: padTop } = this.gatePad({ x0: 0, x1: 0 }, 0);
    const firstTrack = given.unstacked ? padBottom : padTop;
    // Matched rows must be evenly spaced, or their centroids would part.
    const depth = (channel: number): number =>
      given.matched ? Math.max(...rows.map((_, row) => wiring.depth(3 * row + (channel % 3)))) : wiring.depth(channel);
    const actives: Rect[] = [];
    const rowGap = Math.max(canvas.rulesOf("poly").spacing, wiring.spacing);
    let y = 0;
    for (const [index, row] of rows.entries()) {
      if (tapped && index > 0) {
        const type = model.type === "n" ? "p" : "n";
        y += tapClearance(canvas);
        const bar = canvas.make(tap, { type, width: extent.x1 - extent.x0, net: given.bulk, shared: true });
        canvas.put(bar, { at: { x: 0, y }, nets: { [given.bulk]: given.bulk } });
        wiring.drawChannel(3 * index, y, y, 1);
        y += tapWidth(canvas) + tapClearance(canvas);
      }
      const bottom =
        y +
        Math.max(
          rules.implantAroundGate,
          depth(3 * index + 1) - firstTrack,
          this.gateDrop + this.contact + rules.maskAroundPolyContact,
        );
      const top = bottom + this.rowWidth;
      this.drawRow(row, bottom);
      wiring.drawChannel(3 * index + 1, bottom + padTop, bottom + firstTrack, -1);
      const start = given.matched ? top + rules.gateEndCap : bottom;
      wiring.drawChannel(3 * index + 2, bottom, start, 1);
      actives.push({ ...extent, y0: bottom, y1: top });
      y =
        Math.max(
          top + rules.gateEndCap,
          top + rules.implantAroundGate,
          bottom + this.leastStrap,
          start + depth(3 * index + 2),
        ) + rowGap;
    }
    wiring.finish();
    if (given.dummies > 0) this.tieDummies(actives);

    const whole = boundsOf(actives);
    for (const active of tapped ? actives : [whole]) {
      canvas.cover(
        implantOf(model.type),
        grow(active, 0, rules.implantAroundGate - rules.implantAroundActive),
        rules.implantAroundActive,
      );
      for (const { layer, around } of model.marks) canvas.cover(layer, active, around);
    }
    if (this.isVaractor) canvas.cover("well", whole, rules.wellAroundActive);
    else drawSharedWell(canvas, whole, model.type);
    canvas.devices.push(...this.drawnDevices());
  }

  /** How much may lie between two taps, with room left for the gate buses and the ring's clearance. */
  private get tapSpan(): number {
    return 1.7 * (this.canvas.technology.tapDistance ?? Infinity);
  }

  /** The length at which a strap that no bus lengthens has the least area. */
  private get leastStrap(): number {
    const { canvas } = this;
    return canvas.even(canvas.rulesOf("strap").minArea / padOf(canvas, 0, "above").across);
  }

  private polyPad(gate: Span): Span {
    return this.canvas.atLeast({ ...gate, y0: 0, y1: 0 }, this.contact + 2 * this.canvas.rules.polyAroundContact);
  }

  private layOutColumns(): Column[] {
    const { canvas, rows, given } = this;
    const { rules } = canvas;
    const shortest = Math.min(...rows[0].map((finger) => finger.length));
    const region = canvas.even(
      Math.max(
        rules.activeOverhang,
        this.rowWidth > given.width ? this.rowWidth + 2 * rules.polyToActive : 0,
        this.contact + 2 * Math.max(rules.contactToGate, rules.activeAroundContact),
        canvas.rulesOf("poly").spacing - 2 * this.polyPad({ x0: 0, x1: shortest }).x0,
      ),
    );
    const differs = (column: number): boolean =>
      rows.some((row) => nodesOf(row[column - 1]).at(-1) !== nodesOf(row[column])[0]);
    let x = 0;
    const columns = rows[0].map((finger, index): Column => {
      const startsIsland = index === 0 || differs(index) || given.breaks.includes(index - given.dummies);
      if (startsIsland) x += (index === 0 ? 0 : canvas.even(rules.activeSpacing)) + region;
      const column: Column = { gates: [], nodes: [{ x0: x - region, x1: x }], startsIsland };
      for (let gate = 1; gate < finger.nodes.length; gate++) {
        column.gates.push({ x0: x, x1: x + finger.length });
        x += finger.length + region;
        column.nodes.push({ x0: x - region, x1: x });
      }
      return column;
    });
    const shift = canvas.middle(0, x);
    for (const span of columns.flatMap(({ gates, nodes }) => [...gates, ...nodes]))
      [span.x0, span.x1] = [span.x0 - shift, span.x1 - shift];
    return columns;
  }

  /** Each diffusion of a row once, with the area that its contacts may take. */
  private diffusionsOf(row: Finger[], bottom: number): { net: string; area: Rect; whole: Rect }[] {
    return this.columns.flatMap(({ nodes, startsIsland }, index) =>
      nodes.flatMap((span, node) => {
        if (node === 0 && !startsIsland) return [];
        const whole = { ...span, y0: bottom, y1: bottom + this.rowWidth };
        const area = grow(whole, (this.contact - span.x1 + span.x0) / 2, -this.canvas.rules.activeAroundContact);
        return [{ net: nodesOf(row[index])[node], area, whole }];
      }),
    );
  }

  private gateContacts(gate: Span, bottom: number): Rect {
    const { polyAroundContact } = this.canvas.rules;
    const y0 = this.canvas.middle(0, 2 * (bottom - this.gateDrop) - this.contact);
    const { x0, x1 } = this.polyPad(gate);
    return { x0: x0 + polyAroundContact, y0, x1: x1 - polyAroundContact, y1: y0 + this.contact };
  }

  /** Where the cuts to the strap lie, given the gate's contacts. */
  private risingFrom(contacts: Rect): Rect {
    const drop = this.given.unstacked && this.canvas.hasLocalMetal ? this.canvas.even(1.1 * this.contact) : 0;
    return { ...contacts, y0: contacts.y0 - drop, y1: contacts.y1 - drop };
  }

  private gatePad(gate: Span, bottom: number): Rect {
    const area = this.risingFrom(this.gateContacts(gate, bottom));
    const { canvas } = this;
    const pad = strapAbout(canvas, grow(area, canvas.rules.polyAroundContact, 0));
    return canvas.atLeast(pad, 0, canvas.rulesOf("strap").minArea / widthOf(pad));
  }

  private channelsOf(row: Finger[]): [gates: Channel, diffusions: Channel] {
    const { canvas, given } = this;
    const isEnd = (index: number): boolean => index < given.dummies || index >= row.length - given.dummies;
    const { x0, x1 } = strapAbout(canvas, { x0: 0, y0: 0, x1: 0, y1: 0 });
    const gates = this.columns.flatMap((column, index) =>
      (isEnd(index) ? [] : column.gates).map((gate) => {
        const pad = this.gatePad(gate, 0);
        const trim = canvas.middle(0, Math.max(0, pad.x1 - pad.x0 - MOST_CUTS * (x1 - x0)));
        return { net: row[index].gate, x0: pad.x0 + trim, x1: pad.x1 - trim };
      }),
    );
    const diffusions = this.diffusionsOf(row, 0).map(({ net, area }) => ({ ...strapAbout(canvas, area), net }));
    const buses = new Set(this.rows.flat().flatMap(({ nodes }) => nodes)).size;
    // Wide buses beside wide fingers would take the row's middle out of its taps' reach.
    const affordable = given.matched ? Math.floor((this.tapSpan - given.width) / (buses * 2 * (x1 - x0))) : MOST_CUTS;
    const cuts = clamp(
      Math.min(affordable, Math.round(given.width / (STRAP_WIDTHS_PER_CUT * (x1 - x0)))),
      1,
      MOST_CUTS,
    );
    // Only dummies may be on the bulk net; they carry no current, so a narrow bus among the gates' will do.
    const { dummies, bulk } = given;
    const inner = diffusions.slice(dummies, diffusions.length - dummies);
    if (dummies === 0 || inner.some(({ net }) => net === bulk))
      return [{ straps: gates }, { straps: diffusions, cuts }];
    return [{ straps: [...gates, diffusions[0], diffusions[diffusions.length - 1]] }, { straps: inner, cuts }];
  }

  private drawRow(row: Finger[], bottom: number): void {
    const { canvas, columns } = this;
    const { rules } = canvas;
    const top = bottom + this.rowWidth;
    const y0 = canvas.middle(bottom, top - this.given.width);
    const channel = { y0, y1: y0 + this.given.width };
    let island: Rect | undefined;
    const contactAreas: Rect[] = [];
    for (const [index, { gates, nodes, startsIsland }] of columns.entries()) {
      if (startsIsland) island = canvas.draw(this.isVaractor ? "tap" : "active", { ...nodes[0], ...channel });
      if (island) island.x1 = nodes[nodes.length - 1].x1;
      const { gate: net, device } = row[index];
      for (const gate of gates) {
        const area = this.gateContacts(gate, bottom);
        const body = { ...gate, ...channel };
        canvas.draw("poly", { ...gate, y0: area.y1, y1: top + rules.gateEndCap });
        canvas.draw("poly", grow(area, rules.polyAroundContact, rules.polyPastContact));
        const upwards = this.risingFrom(area);
        canvas.cuts("contact", area);
        canvas.rise(upwards, grow(boundsOf([area, upwards]), 0, rules.metalPastContact));
        canvas.draw("strap", this.gatePad(gate, bottom), { net, gateArea: canvas.squareMicrons(body) });
        contactAreas.push(area);
        if (device !== undefined) canvas.bodies.push({ ...body, device });
      }
    }
    canvas.cover("polyContactMask", boundsOf(contactAreas), rules.maskAroundPolyContact);
    for (const { net, area, whole } of this.diffusionsOf(row, bottom)) {
      if (this.rowWidth > this.given.width) canvas.draw("active", grow(area, rules.activeAroundContact));
      canvas.contacts(area, grow(area, 0, rules.metalPastContact));
      const strap = { ...strapAbout(canvas, area), y0: bottom, y1: Math.max(top, bottom + this.leastStrap) };
      canvas.draw("strap", strap, { net, diffusionArea: canvas.squareMicrons(whole) });
    }
  }

  /** The dummies' own straps run through all rows, and their gates join them. */
  private tieDummies(actives: Rect[]): void {
    const { canvas, columns, given } = this;
    const diffusions = this.diffusionsOf(this.rows[0], 0);
    const ends = [
      [diffusions.slice(0, given.dummies), columns[given.dummies - 1].gates[0]],
      [diffusions.slice(-given.dummies), columns[columns.length - given.dummies].gates[0]],
    ] as const;
    for (const [own, innermost] of ends) {
      const straps = own.map(({ area }) => strapAbout(canvas, area));
      const pads = actives.map(({ y0 }) => this.gatePad(innermost, y0));
      const { x0, x1 } = boundsOf([...straps, pads[0]]);
      for (const pad of pads) canvas.draw("strap", { ...pad, x0, x1 }, { net: given.bulk });
      for (const strap of straps)
        canvas.draw("strap", { ...strap, y0: pads[0].y0, y1: actives[actives.length - 1].y1 }, { net: given.bulk });
    }
  }

  private drawnDevices(): DrawnDevice[] {
    const { canvas, given } = this;
    const gates = this.rows.flat().flatMap(({ device, gate, nodes, length }) =>
      nodes.slice(1).map((drain, index) => {
        const name = device === undefined ? "" : nodes.length > 2 ? `${device}.${index + 1}` : device;
        const ends = device === undefined ? [drain, nodes[index]].sort() : [drain, nodes[index]];
        return {
          name,
          length,
          nets: this.isVaractor ? [gate, drain, given.bulk] : [ends[0], gate, ends[1], given.bulk],
        };
      }),
    );
    return [...groupBy(gates, (gate) => JSON.stringify(gate)).values()].map(
      ({ 0: { name, nets, length }, length: fingers }) => ({
        name,
        model: canvas.model.model,
        nets,
        parameters: [
          ["w", canvas.microns(given.width * (this.isVaractor ? 1 : fingers))],
          ["l", canvas.microns(length)],
          [this.isVaractor ? "m" : "nf", String(fingers)],
        ],
      }),
    );
  }
}
