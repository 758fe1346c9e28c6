// Reads what was drawn back from a GDS file, without the design's help.
import { readFileSync } from "node:fs";
import { readGds } from "../../formats/gds-reader.js";
import { Diagnostics } from "../../model/diagnostics.js";

/** Every rectangle of the last cell, flattened, by "layer/datatype", and its labels. */
export function flatGds(path) {
  const cells = [...readGds(readFileSync(path), path, 1000, new Diagnostics())];
  const [boxes, labels] = [new Map(), []];
  const visit = (cell, place) => {
    for (const element of cell.elements) {
      const { kind, xy, layer, datatype } = element;
      if (kind === "reference") {
        const [cos, sin] = [Math.cos, Math.sin].map((of) => Math.round(of((element.angle * Math.PI) / 180)));
        const flip = element.mirrored ? -1 : 1;
        const child = cells.find(({ name }) => name === element.cell);
        visit(child, (x, y) => place(xy[0] + cos * x - sin * flip * y, xy[1] + sin * x + cos * flip * y));
      } else if (kind === "label") labels.push({ text: element.text, layer, at: place(xy[0], xy[1]) });
      else {
        const [[ax, ay], [bx, by]] = [place(xy[0], xy[1]), place(xy[4], xy[5])];
        const key = `${layer}/${datatype}`;
        if (!boxes.has(key)) boxes.set(key, []);
        boxes.get(key).push({ x0: Math.min(ax, bx), y0: Math.min(ay, by), x1: Math.max(ax, bx), y1: Math.max(ay, by) });
      }
    }
  };
  visit(cells.at(-1), (x, y) => [x, y]);
  return { on: (key) => boxes.get(key) ?? [], labels };
}

const touch = (a, b) => a.x0 <= b.x1 && b.x0 <= a.x1 && a.y0 <= b.y1 && b.y0 <= a.y1;
/** From poly up to the fourth metal. */
const STACK = ["66/20", "66/44", "67/20", "67/44", "68/20", "68/44", "69/20", "69/44", "70/20", "70/44", "71/20"];

/** The gates, where poly crosses diffusion, that conductors join to a port's label. */
export function gatesOfPort(gds, port) {
  const { layer, at } = gds.labels.find(({ text }) => text === port);
  const layers = STACK.map(gds.on);
  const start = STACK.indexOf(`${layer}/20`);
  const point = { x0: at[0], y0: at[1], x1: at[0], y1: at[1] };
  const reached = new Map(layers[start].filter((box) => touch(box, point)).map((box) => [box, start]));
  for (const [box, level] of reached) {
    for (const next of [level - 1, level, level + 1])
      for (const other of layers[next] ?? []) if (!reached.has(other) && touch(box, other)) reached.set(other, next);
  }
  const polys = [...reached].flatMap(([box, level]) => (level === 0 ? [box] : []));
  const common = (a, b) => ({
    x0: Math.max(a.x0, b.x0),
    y0: Math.max(a.y0, b.y0),
    x1: Math.min(a.x1, b.x1),
    y1: Math.min(a.y1, b.y1),
  });
  return polys
    .flatMap((poly) => gds.on("65/20").map((diffusion) => common(poly, diffusion)))
    .filter(({ x0, y0, x1, y1 }) => x0 < x1 && y0 < y1);
}

export function centroidOf(boxes) {
  const sum = (value) => boxes.reduce((total, box) => total + (box.x1 - box.x0) * (box.y1 - box.y0) * value(box), 0);
  const area = sum(() => 1);
  return { area, x: sum(({ x0, x1 }) => (x0 + x1) / 2) / area, y: sum(({ y0, y1 }) => (y0 + y1) / 2) / area };
}
