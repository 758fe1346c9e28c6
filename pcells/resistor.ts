/** Rows of upright poly resistor segments of one size, wired in a channel at each end. */
import { groupBy, range } from "../model/collections.js";
import { boundsOf, grow, type Rect } from "../model/geometry.js";
import { ArrayWiring, type Channel, type Mates, type Strap } from "./array-wiring.js";
import type { Canvas } from "./canvas.js";
import { count, flag, length, type Pcell, plan, text } from "./pcell.js";

export interface Segment {
  /** A dummy has none. */
  device?: string;
  bottom: string;
  top: string;
}

export interface ResistorParameters {
  width: number;
  length: number;
  segments: number;
  dummies: number;
  trunks: boolean;
  bulk: string;
  /** From the bottom. Without it, one resistor from the net a to the net b. */
  rows?: Segment[][];
  /** Nets that nothing outside the array needs. */
  inner?: ReadonlySet<string>;
  mates?: Mates;
}

/** Where a strap leads to its bus, in pitches. */
const WIDEST_STRAP = 3;

export const resistor: Pcell<ResistorParameters> = {
  name: "resistor",
  needsModel: true,
  parameters: ({ model }) => ({
    width: length("of the body", model.width),
    length: length("of one segment, between its contacts", model.length),
    segments: count("in series", 1, 100_000),
    dummies: count("unused segments at each end of a row", 0, 8),
    trunks: flag("join each net's buses beside the array, rather than leave that to the router"),
    bulk: text("the net of the well or substrate", "bulk"),
    rows: plan("the segments of several devices", undefined),
    inner: plan("nets that stay inside", undefined),
    mates: plan("nets that mirror each other", undefined),
  }),
  draw(canvas, given): void {
    const { rules, model } = canvas;
    const { width, bulk } = given;
    const pitch = width + rules.resistorSpacing;
    const live = given.rows ?? [inSeries(given.segments)];
    // Masks that are made from the resistors' outline have a least width, which a lone narrow one reaches only with dummies.
    const span = live[0].length * pitch - rules.resistorSpacing;
    const tooNarrow = model.marks.some(({ layer, around }) => span + 2 * around < canvas.rulesOf(layer).width);
    const ends = range(Math.max(given.dummies, Number(tooNarrow))).map((): Segment => ({ bottom: bulk, top: bulk }));
    const rows = live.map((row) => [...ends, ...row, ...ends]);
    const total = Math.max(...rows.map((row) => row.length)) * pitch - rules.resistorSpacing;
    const leftOf = (column: number): number => column * pitch - canvas.middle(0, total);

    // Neighbours on one net are joined by one strap, and need no bus if that is all there is of the net.
    const sides = rows.flatMap((row) =>
      (["bottom", "top"] as const).map((side) => {
        const straps: Strap[] = [];
        for (const [column, { [side]: net }] of row.entries()) {
          const last = straps.at(-1);
          if (last?.net === net) last.x1 = leftOf(column) + width;
          else straps.push({ net, x0: leftOf(column), x1: leftOf(column) + width });
        }
        return straps;
      }),
    );
    const uses = groupBy(sides.flat(), ({ net }) => net);
    const needsBus = ({ net }: Strap): boolean => !given.inner?.has(net) || uses.get(net)?.length !== 1;
    const narrowed = ({ net, x0, x1 }: Strap): Strap => {
      const trim = canvas.middle(0, Math.max(0, x1 - x0 - WIDEST_STRAP * canvas.rulesOf("strap").pitch));
      return { net, x0: x0 + trim, x1: x1 - trim };
    };
    const channels = sides.map((straps): Channel => ({ straps: straps.filter(needsBus).map(narrowed) }));
    const headRoom = (side: number): number =>
      Math.max(rules.resistorHead, ...rows.map((_, row) => wiring.depth(2 * row + side)));
    const wiring = new ArrayWiring(canvas, channels, total + leftOf(0), {
      mates: given.trunks ? given.mates : undefined,
      joined: () => !given.trunks,
    });

    const polys: Rect[] = [];
    let y = 0;
    for (const [index, row] of rows.entries()) {
      const bottom = y + headRoom(0);
      const top = bottom + given.length;
      for (const [column, { device }] of row.entries()) {
        const body = { x0: leftOf(column), y0: bottom, x1: leftOf(column) + width, y1: top };
        polys.push(canvas.draw("poly", grow(body, 0, rules.resistorHead)));
        canvas.draw("resistorMarker", body);
        drawHead(canvas, { ...body, y0: bottom - rules.resistorSlotLength, y1: bottom });
        drawHead(canvas, { ...body, y0: top, y1: top + rules.resistorSlotLength });
        if (device !== undefined) canvas.bodies.push({ ...body, device });
      }
      const bodies = row.map((_, column) => ({ x0: leftOf(column), y0: bottom, x1: leftOf(column) + width, y1: top }));
      for (const { layer, around } of model.bodyMarks)
        for (const body of around > 0 ? [boundsOf(bodies)] : bodies) canvas.draw(layer, grow(body, around, 0));
      for (const [side, edge, direction] of [[0, bottom, -1] as const, [1, top, 1] as const]) {
        const far = edge + direction * rules.resistorHead;
        for (const { net, x0, x1 } of sides[2 * index + side])
          canvas.draw("strap", { x0, y0: Math.min(edge, far), x1, y1: Math.max(edge, far) }, { net });
        wiring.drawChannel(2 * index + side, edge, edge, direction);
      }
      y = top + headRoom(1) + rules.resistorSpacing;
    }
    wiring.finish();
    for (const { layer, around } of model.marks) canvas.cover(layer, boundsOf(polys), around);

    const alike = groupBy(rows.flat(), ({ device, bottom, top }) => JSON.stringify([device, [bottom, top].sort()]));
    for (const { 0: first, length: copies } of alike.values()) {
      const size: [string, string][] = model.width.least < model.width.most ? [["w", canvas.microns(width)]] : [];
      canvas.devices.push({
        name: first.device ?? "",
        model: model.model,
        nets: [first.bottom, first.top, ...(model.bulkless ? [] : [bulk])],
        parameters: [...size, ["l", canvas.microns(given.length)], ["m", String(copies)]],
      });
    }
  },
};

function inSeries(segments: number): Segment[] {
  const net = (index: number): string => (index === 0 ? "a" : index === segments ? "b" : `joint${index}`);
  return range(segments).map((index) => ({
    device: "device",
    bottom: net(index + (index % 2)),
    top: net(index + 1 - (index % 2)),
  }));
}

/** Slot contacts over an area that is as wide as the resistor and as long as a slot. */
function drawHead(canvas: Canvas, area: Rect): void {
  const { resistorSlotWidth, resistorSlotSpacing, metalPastContact } = canvas.rules;
  const inner = grow(area, -metalPastContact, 0);
  if (resistorSlotWidth === 0) return void canvas.contacts(grow(inner, 0, -metalPastContact), area);
  const pitch = resistorSlotWidth + resistorSlotSpacing;
  const slots = Math.max(1, Math.floor((inner.x1 - inner.x0 + resistorSlotSpacing) / pitch));
  const first = canvas.middle(inner.x0, inner.x1 - slots * pitch + resistorSlotSpacing);
  for (const x0 of range(slots).map((slot) => first + slot * pitch))
    canvas.draw("contact", { ...area, x0, x1: x0 + resistorSlotWidth });
  canvas.rise(grow(inner, 0, -metalPastContact), grow(area, 0, metalPastContact));
}
