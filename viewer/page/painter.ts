/**
 * Paints the layout. Each layer is first drawn opaque on a sheet of its own, so that shapes which overlap look like one.
 * A cell that would be only a few pixels large is a box.
 */
import { REFERENCE_FIELDS, type ViewCell, type ViewLayer } from "../view-data.js";
import type { Block } from "./block.js";
import type { Camera } from "./camera.js";

/** In pixels. */
const SMALLEST_OPEN_CELL = 22;
const SMALLEST_CUT = 1.2;
const SMALLEST_LABELLED_CELL = 160;
const MOST_COPIES = 400_000;
const MOST_LABELS = 400;
const OPACITY: Record<ViewLayer["look"], number> = { solid: 0.62, cut: 0.8, hatched: 0.3, outline: 0.7 };

/** A cell on the screen: a, b, c, d, x and y take its coordinates to pixels. */
interface Copy {
  cell: number;
  to: number[];
}

/** By layer. */
interface Shapes {
  rects: number[][];
  polygons: Int32Array[][];
}

export class Painter {
  private readonly sheet = document.createElement("canvas").getContext("2d") as CanvasRenderingContext2D;
  private readonly shapes: Shapes[] = [];

  constructor(private readonly block: Block) {}

  paint(context: CanvasRenderingContext2D, camera: Camera, isShown: boolean[], depth: number): void {
    const { sheet } = this;
    const { cells, layers } = this.block.data;
    const { width, height } = context.canvas;
    [sheet.canvas.width, sheet.canvas.height] = [width, height];
    const [origin, scale] = [camera.pixelOf({ x: 0, y: 0 }), camera.scale * devicePixelRatio];
    const top = {
      cell: cells.length - 1,
      to: [scale, 0, 0, -scale, origin.x * devicePixelRatio, origin.y * devicePixelRatio],
    };
    const { open, boxes } = this.gather(top, depth, width, height);
    context.clearRect(0, 0, width, height);
    context.fillStyle = "#334155";
    for (let at = 0; at < boxes.length; at += 4)
      context.fillRect(
        boxes[at],
        boxes[at + 1],
        Math.max(0.6, boxes[at + 2] - 0.7),
        Math.max(0.6, boxes[at + 3] - 0.7),
      );
    for (const [layer, { colour, look }] of layers.entries()) {
      if (!isShown[layer]) continue;
      sheet.fillStyle = look === "hatched" ? this.hatching(colour, layer) : colour;
      sheet.strokeStyle = colour;
      if (open.reduce((count, copy) => count + this.drawLayer(copy, layer, look), 0) === 0) continue;
      context.globalAlpha = OPACITY[look];
      context.drawImage(sheet.canvas, 0, 0);
      sheet.clearRect(0, 0, width, height);
    }
    context.globalAlpha = 1;
    this.drawLabels(context, open, isShown);
  }

  private gather(top: Copy, depth: number, width: number, height: number): { open: Copy[]; boxes: number[] } {
    const { cells, matrices } = this.block.data;
    const [open, boxes]: [Copy[], number[]] = [[top], []];
    let left = MOST_COPIES;
    const visit = ({ cell, to: [a, b, c, d, x, y] }: Copy, level: number): void => {
      const words = cells[cell].references;
      for (let at = 0; at < words.length && left > 0; at += REFERENCE_FIELDS) {
        const [child, matrix, fromX, fromY, columns, rows, columnX, columnY, rowX, rowY] = words.subarray(
          at,
          at + REFERENCE_FIELDS,
        );
        const [e, f, g, h] = matrices[matrix];
        const turn = [a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h];
        const [lowX, lowY, spanX, spanY] = extentOf(cells[child], turn);
        const isOpen =
          level < depth && Math.min(Math.max(spanX, spanY), 3 * Math.min(spanX, spanY)) >= SMALLEST_OPEN_CELL;
        // A part of an array that is off the screen is left out, and one that is tiny is a single box.
        const place = (column: number, row: number, across: number, up: number): void => {
          const [ownX, ownY] = [fromX + column * columnX + row * rowX, fromY + column * columnY + row * rowY];
          const [screenX, screenY] = [a * ownX + b * ownY + x, c * ownX + d * ownY + y];
          const reachX = [(across - 1) * (a * columnX + b * columnY), (up - 1) * (a * rowX + b * rowY)];
          const reachY = [(across - 1) * (c * columnX + d * columnY), (up - 1) * (c * rowX + d * rowY)];
          const boxX = screenX + lowX + Math.min(0, reachX[0]) + Math.min(0, reachX[1]);
          const boxY = screenY + lowY + Math.min(0, reachY[0]) + Math.min(0, reachY[1]);
          const [wide, high] = [
            spanX + Math.abs(reachX[0]) + Math.abs(reachX[1]),
            spanY + Math.abs(reachY[0]) + Math.abs(reachY[1]),
          ];
          if (boxX > width || boxY > height || boxX + wide < 0 || boxY + high < 0 || left-- <= 0) return;
          if (across * up > 1 && Math.max(wide, high) > 6) {
            const [half, rest] = across > up ? [across >> 1, 0] : [0, up >> 1];
            place(column, row, half || across, rest || up);
            place(column + half, row + rest, across - half, up - rest);
          } else if (!isOpen) boxes.push(boxX, boxY, wide, high);
          else visit(open[open.push({ cell: child, to: [...turn, screenX, screenY] }) - 1], level + 1);
        };
        place(0, 0, columns, rows);
      }
    };
    visit(top, 0);
    return { open, boxes };
  }

  /** Returns how many shapes it drew. */
  private drawLayer({ cell, to: [a, b, c, d, x, y] }: Copy, layer: number, look: ViewLayer["look"]): number {
    const { sheet } = this;
    const { width, height } = sheet.canvas;
    const { rects, polygons } = this.shapesOf(cell);
    const outline = (corners: ArrayLike<number>): void => {
      sheet.beginPath();
      for (let at = 0; at < corners.length; at += 2)
        sheet.lineTo(a * corners[at] + b * corners[at + 1] + x, c * corners[at] + d * corners[at + 1] + y);
      sheet.closePath();
      if (look === "outline") sheet.stroke();
      else sheet.fill();
    };
    const isSquare = (b === 0 && c === 0) || (a === 0 && d === 0);
    let drawn = polygons[layer].length;
    for (let at = 0, words = rects[layer]; at < words.length; at += 4) {
      const firstX = a * words[at] + b * words[at + 1] + x;
      const firstY = c * words[at] + d * words[at + 1] + y;
      const lastX = a * words[at + 2] + b * words[at + 3] + x;
      const lastY = c * words[at + 2] + d * words[at + 3] + y;
      const left = Math.max(-2, Math.min(firstX, lastX));
      const upper = Math.max(-2, Math.min(firstY, lastY));
      const wide = Math.min(width + 2, Math.max(firstX, lastX)) - left;
      const high = Math.min(height + 2, Math.max(firstY, lastY)) - upper;
      if (!isSquare) outline([0, 1, 2, 1, 2, 3, 0, 3].map((field) => words[at + field]));
      else if (wide <= 0 || high <= 0 || Math.max(wide, high) < (look === "cut" ? SMALLEST_CUT : 0.8)) continue;
      else if (look === "outline") sheet.strokeRect(left, upper, wide, high);
      else sheet.fillRect(left, upper, wide, high);
      drawn++;
    }
    for (const corners of polygons[layer]) outline(corners);
    return drawn;
  }

  private shapesOf(cell: number): Shapes {
    if (this.shapes[cell]) return this.shapes[cell];
    const { cells, layers } = this.block.data;
    const shapes: Shapes = { rects: layers.map(() => []), polygons: layers.map(() => []) };
    const { rects, polygons } = cells[cell];
    for (let at = 0; at < rects.length; at += 5)
      shapes.rects[rects[at]].push(rects[at + 1], rects[at + 2], rects[at + 3], rects[at + 4]);
    for (let at = 0; at < polygons.length; at += 2 + 2 * polygons[at + 1])
      shapes.polygons[polygons[at]].push(polygons.subarray(at + 2, at + 2 + 2 * polygons[at + 1]));
    if (cell === cells.length - 1)
      this.block.eachWire((_, layer, x0, y0, x1, y1) => shapes.rects[layer].push(x0, y0, x1, y1), false);
    this.shapes[cell] = shapes;
    return shapes;
  }

  private hatching(colour: string, layer: number): CanvasPattern {
    const tile = Object.assign(document.createElement("canvas"), { width: 8, height: 8 });
    const context = tile.getContext("2d") as CanvasRenderingContext2D;
    context.fillStyle = colour;
    for (let step = 0; step < 8; step++)
      context.fillRect((layer % 2 === 0 ? step + layer : 8 + layer - step) % 8, step, 1, 1);
    return this.sheet.createPattern(tile, "repeat") as CanvasPattern;
  }

  /** A label that would cover another is left out. */
  private drawLabels(context: CanvasRenderingContext2D, open: Copy[], isShown: boolean[]): void {
    const { cells } = this.block.data;
    const size = 11 * devicePixelRatio;
    Object.assign(context, { font: `${size}px monospace`, textAlign: "center", textBaseline: "middle", lineWidth: 3 });
    Object.assign(context, { fillStyle: "#f8fafc", strokeStyle: "#0b1020" });
    const taken: number[][] = [];
    for (const [index, { cell, to }] of open.entries()) {
      const [a, b, c, d, dx, dy] = to;
      if (index > 0 && Math.min(...extentOf(cells[cell], to).slice(2)) < SMALLEST_LABELLED_CELL) continue;
      for (const label of cells[cell].labels) {
        const [x, y, half] = [
          a * label.x + b * label.y + dx,
          c * label.x + d * label.y + dy,
          0.32 * size * label.text.length,
        ];
        if (!isShown[label.layer] || x < 0 || y < 0 || x > context.canvas.width || y > context.canvas.height) continue;
        if (taken.some((other) => Math.abs(other[1] - y) < size && Math.abs(other[0] - x) < half + other[2])) continue;
        if (taken.push([x, y, half]) > MOST_LABELS) return;
        context.strokeText(label.text, x, y);
        context.fillText(label.text, x, y);
      }
    }
  }
}

/** Of a turned cell's box on the screen: its least x and y from the cell's origin, and its width and height. */
function extentOf({ box: { x0, y0, x1, y1 } }: ViewCell, [a, b, c, d]: number[]): number[] {
  return [
    Math.min(a * x0, a * x1) + Math.min(b * y0, b * y1),
    Math.min(c * x0, c * x1) + Math.min(d * y0, d * y1),
    Math.abs(a) * (x1 - x0) + Math.abs(b) * (y1 - y0),
    Math.abs(c) * (x1 - x0) + Math.abs(d) * (y1 - y0),
  ];
}
