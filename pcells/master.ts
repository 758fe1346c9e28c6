/** Turns a drawing into a cell that a design can place. Each connected piece of a net's metal is a pin. */
import Flatbush from "flatbush";
import { DisjointSets, groupBy } from "../model/collections.js";
import { heightOf, moveShape, overlaps, type Shape, widthOf } from "../model/geometry.js";
import type { Master, MasterPin } from "../model/library.js";
import { sumOf } from "../model/numbers.js";
import type { Canvas, Drawn } from "./canvas.js";

export interface DrawnMaster {
  master: Master;
  /** By pin. */
  nets: string[];
}

export function masterOf(name: string, canvas: Canvas, inline = false): DrawnMaster {
  const { outline, technology } = canvas;
  const moved = (shape: Shape): Shape => moveShape(shape, -outline.x0, -outline.y0);
  const conductors = canvas.shapes.filter(
    ({ layer }) => layer >= canvas.metals[0] && technology.layers[layer].kind !== "other",
  );
  const pieces = piecesOf(
    conductors.filter(({ net }) => net !== undefined),
    canvas,
  );
  const pins = pieces.map((shapes, index): MasterPin => {
    const metal = shapes.filter(({ layer }) => technology.layers[layer].kind === "routing");
    const landings = metal.filter(({ landing }) => landing);
    return {
      name: `P${index + 1}`,
      direction: "inout",
      use: "signal",
      tristate: false,
      shapes: shapes.map(moved),
      landings: (landings.length > 0 ? landings : metal).map(moved),
      gateArea: sumOf(shapes, ({ gateArea = 0 }) => gateArea),
      diffusionArea: sumOf(shapes, ({ diffusionArea = 0 }) => diffusionArea),
    };
  });
  const master: Master = {
    name,
    class: canvas.devices.length > 0 ? "BLOCK" : "COVER",
    width: widthOf(outline),
    height: heightOf(outline),
    flippable: true,
    dontUse: false,
    pins,
    obstructions: [...canvas.keepouts, ...conductors.filter(({ net }) => net === undefined)].map(moved),
    foreign: { name, x: 0, y: 0 },
    generated: {
      shapes: canvas.shapes.map(moved),
      bodies: canvas.bodies.map((body) => ({ ...moved({ ...body, layer: 0 }), device: body.device })),
      inline,
    },
  };
  return { master, nets: pieces.map(([{ net }]) => net as string) };
}

function piecesOf(shapes: Drawn[], { technology: { layers } }: Canvas): Drawn[][] {
  if (shapes.length === 0) return [];
  const index = new Flatbush(shapes.length);
  for (const { x0, y0, x1, y1 } of shapes) index.add(x0, y0, x1, y1);
  index.finish();
  const sets = new DisjointSets(shapes.length);
  for (const [id, shape] of shapes.entries()) {
    for (const otherId of index.search(shape.x0, shape.y0, shape.x1, shape.y1)) {
      const other = shapes[otherId];
      const stacked = layers[shape.layer].kind === "cut" && Math.abs(other.layer - shape.layer) === 1;
      if (other.net === shape.net && (other.layer === shape.layer || (stacked && overlaps(shape, other))))
        sets.join(id, otherId);
    }
  }
  return [...groupBy(shapes, (_, id) => sets.find(id)).values()];
}
