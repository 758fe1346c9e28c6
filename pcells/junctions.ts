/** PNP transistors and diodes: one unit, repeated in a grid with buses over each row. */
import { diodeSizes } from "../formats/spice-writer.js";
import { groupBy, range } from "../model/collections.js";
import { grow, heightOf, type Rect, widthOf } from "../model/geometry.js";
import { TERMINALS } from "../model/process.js";
import { microns } from "../model/technology.js";
import { ArrayWiring, type Mates, strapAbout } from "./array-wiring.js";
import { Canvas } from "./canvas.js";
import { Part } from "./parts.js";
import { count, length, type Pcell, plan } from "./pcell.js";
import { separation, surroundingsOf } from "./surroundings.js";
import { drawSharedWell, drawTapRing, implantOf } from "./taps.js";

export interface Junction {
  /** A dummy has none. */
  device?: string;
  /** In netlist order. */
  nets: string[];
}

export interface JunctionParameters {
  width: number;
  length: number;
  copies: number;
  /** From the bottom. Without it, one device on nets named after its terminals. */
  rows?: Junction[][];
  mates?: Mates;
}

function junctionPcell(
  name: "pnp" | "diode",
  drawUnit: (canvas: Canvas, body: Rect) => void,
): Pcell<JunctionParameters> {
  const terminals = TERMINALS[name];
  return {
    name,
    needsModel: true,
    parameters: ({ model }) => ({
      width: length("of the junction", model.width),
      length: length("of the junction", model.length),
      copies: count("in parallel", 1, 10_000),
      rows: plan("the units of several devices", undefined),
      mates: plan("nets that mirror each other", undefined),
    }),
    draw(canvas, given): void {
      const rows = given.rows ?? [range(given.copies).map(() => ({ device: "device", nets: [...terminals] }))];
      const x0 = -canvas.middle(0, given.width);
      const body = { x0, y0: 0, x1: x0 + given.width, y1: given.length };
      const unit = new Canvas(canvas.technology, canvas.flavour);
      unit.onAxis = true;
      drawUnit(unit, body);
      const { outline } = unit;
      const gap = canvas.even(separation(canvas.technology, surroundingsOf(unit), surroundingsOf(unit)));
      const pitch = widthOf(outline) + gap;
      const columns = Math.max(...rows.map((row) => row.length));
      const centreOf = (column: number): number => ((2 * column + 1 - columns) * pitch) / 2;
      const netOf = ({ nets }: Junction, terminal = ""): string => nets[terminals.indexOf(terminal)];
      const straps = unit.shapes.filter(({ layer }) => layer === canvas.metals[0]);
      const channels = rows.map((row) => ({
        straps: row.flatMap((junction, column) =>
          straps.map(({ net, x0, x1 }) => ({
            net: netOf(junction, net),
            x0: x0 + centreOf(column),
            x1: x1 + centreOf(column),
          })),
        ),
      }));
      const wiring = new ArrayWiring(canvas, channels, (columns * pitch - gap) / 2, { mates: given.mates });

      let y = 0;
      for (const [index, row] of rows.entries()) {
        for (const [column, junction] of row.entries()) {
          const x = centreOf(column);
          canvas.copy(new Part(unit, { x, y, orientation: "N" }, (terminal) => netOf(junction, terminal)));
          const { device } = junction;
          if (device !== undefined)
            canvas.bodies.push({ x0: body.x0 + x, y0: y, x1: body.x1 + x, y1: y + body.y1, device });
        }
        wiring.drawChannel(index, y + body.y1, y + outline.y0, 1);
        y += Math.max(heightOf(outline), ...channels.map((_, other) => wiring.depth(other))) + gap;
      }
      wiring.finish();
      for (const alike of groupBy(rows.flat(), (junction) => JSON.stringify(junction)).values()) {
        const [{ device = "", nets }] = alike;
        const [width, length] = [given.width, given.length].map((side) => microns(canvas.technology, side));
        const parameters = [
          ...(name === "diode" ? diodeSizes(width, length, canvas.model) : []),
          ["m", String(alike.length)] as [string, string],
        ];
        canvas.devices.push({ name: device, model: canvas.model.model, nets, parameters });
      }
    },
  };
}

function drawJunction(canvas: Canvas, body: Rect, net: string): void {
  const { rules, model } = canvas;
  canvas.draw("active", body);
  canvas.cover(implantOf(model.type), body, rules.implantAroundActive);
  const area = grow(body, -rules.activeAroundContact);
  // Wide metal needs more spacing than the straps beside it have.
  const widest = Math.min(
    ...canvas
      .rulesOf("strap")
      .wideSpacing.flatMap(({ width }) => (width > 2 * canvas.model.width.least ? width / 2 : [])),
  );
  const strap = grow(body, -canvas.even(Math.max(0, widthOf(body) - widest)) / 2, 0);
  canvas.cuts("contact", canvas.hasLocalMetal ? area : grow(strap, -rules.activeAroundContact));
  canvas.rise(grow(strap, -rules.activeAroundContact), grow(area, rules.metalPastContact));
  canvas.draw("strap", strap, { net, diffusionArea: canvas.squareMicrons(body) });
}

export const diode = junctionPcell("diode", (canvas, body) => {
  const { model } = canvas;
  drawJunction(canvas, body, model.type === "n" ? "cathode" : "anode");
  canvas.cover("diodeMarker", body, 0);
  for (const { layer, around } of model.marks) canvas.cover(layer, body, around);
  drawSharedWell(canvas, body, model.type);
});

/** The emitter is a diffusion in a well, which is the base; the collector is the substrate. */
export const pnp = junctionPcell("pnp", (canvas, body) => {
  const { rules } = canvas;
  drawJunction(canvas, body, "emitter");
  // Only the rings' upright sides have straps, so that the others' can be lengthened past them.
  const ring = (inner: Rect, width: number, type: "n" | "p", net: string): Rect => {
    for (const bar of drawTapRing(canvas, inner, width, type, false).slice(2)) {
      const centre = canvas.middle(bar.x0, bar.x1);
      const strap = strapAbout(canvas, { ...bar, x0: centre, x1: centre });
      canvas.draw("strap", strap, { net, diffusionArea: canvas.squareMicrons(bar) });
    }
    return grow(inner, width);
  };
  const well = grow(ring(grow(body, rules.emitterToBase), rules.baseWidth, "n", "base"), rules.wellAroundActive);
  canvas.draw("well", well);
  canvas.cover("bipolarMarker", ring(grow(well, rules.wellToTap), rules.collectorWidth, "p", "collector"), 0);
});
