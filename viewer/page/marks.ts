/** Draws what lies over the layout: overlays, the selection and the ruler. */
import { centreOf, type Point, type Rect } from "../../model/geometry.js";
import type { ViewOverlays } from "../view-data.js";
import { type Block, boxAt } from "./block.js";
import type { Camera } from "./camera.js";

export const OVERLAYS = ["groups", "congestion", "worst path", "violations", "last change"] as const;
export type OverlayName = (typeof OVERLAYS)[number];

const LIT = "#fde047";
/** In percent: a load below this is not coloured. */
const CALM_LOAD = 40;

export function overlaysOf({ groups, axes, congestion, path, violations, changes }: ViewOverlays): OverlayName[] {
  const present = [groups.length + axes.length, congestion, path, violations.length, changes.length];
  return OVERLAYS.filter((_, index) => present[index]);
}

export class Marks {
  private pathRects?: Rect[];

  constructor(
    private readonly context: CanvasRenderingContext2D,
    private readonly camera: Camera,
    private readonly block: Block,
  ) {}

  draw(shown: ReadonlySet<string>, lit: Rect[], ruler: Point[]): void {
    const { context } = this;
    const { overlays } = this.block.data;
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, context.canvas.width, context.canvas.height);
    context.font = "12px system-ui, sans-serif";
    if (lit.length > 0 || shown.has("last change") || shown.has("worst path"))
      this.fill([this.camera.window], "#0b102080");
    if (shown.has("congestion") && overlays.congestion) this.drawCongestion(overlays.congestion);
    for (const { colour, boxes } of shown.has("last change") ? overlays.changes : [])
      this.fill(
        Array.from({ length: boxes.length / 4 }, (_, index) => boxAt(boxes, 4 * index)),
        `${colour}c0`,
      );
    if (shown.has("worst path") && overlays.path) this.drawPath(overlays.path);
    this.fill(lit, LIT);
    if (shown.has("groups")) this.drawGroups(overlays);
    for (const { box } of shown.has("violations") ? overlays.violations : []) {
      this.outline(box, "#ef4444");
      this.ring(centreOf(box), 12, "#ef4444");
    }
    if (ruler.length === 2) this.drawRuler(ruler);
  }

  private drawCongestion({ x, y, tile, columns, loads }: NonNullable<ViewOverlays["congestion"]>): void {
    for (const [index, load] of loads.entries()) {
      if (load < CALM_LOAD) continue;
      const [x0, y0] = [x + (index % columns) * tile, y + Math.floor(index / columns) * tile];
      const heat = Math.min(1, (load - CALM_LOAD) / (100 - CALM_LOAD));
      this.fill([{ x0, y0, x1: x0 + tile, y1: y0 + tile }], `hsl(${120 * (1 - heat)} 90% 50% / ${0.3 + 0.5 * heat})`);
    }
  }

  private drawPath({ steps }: NonNullable<ViewOverlays["path"]>): void {
    const nets = [...new Set(steps.map(({ net }) => net))].filter((net) => net >= 0);
    this.pathRects ??= nets.flatMap((id) => this.block.rectsOf({ kind: "net", id }));
    this.fill(this.pathRects, "#fb923c90");
    this.line(steps, "#fb923c", 2);
    for (const step of steps) this.ring(step, 3, "#fff7ed");
    for (const step of [steps[0], steps[steps.length - 1]]) this.text(step, `${step.pin} ${step.time} ns`, "#fdba74");
  }

  private drawGroups({ groups, axes }: ViewOverlays): void {
    const { x0, y0, x1, y1 } = this.block.bounds;
    this.context.setLineDash([10, 4, 2, 4]);
    for (const { vertical, at } of axes)
      this.line(
        vertical
          ? [
              { x: at, y: y0 },
              { x: at, y: y1 },
            ]
          : [
              { x: x0, y: at },
              { x: x1, y: at },
            ],
        "#67e8f9",
        1,
      );
    this.context.setLineDash([]);
    for (const { name, box, centroids } of groups) {
      this.outline(box, "#67e8f9");
      this.text({ x: box.x0, y: box.y1 }, name, "#67e8f9");
      // Rings of growing size, so that centroids which coincide can all be seen.
      for (const [index, centroid] of centroids.entries())
        this.ring(centroid, 3 + 3 * (index % 5), index % 2 === 0 ? "#67e8f9" : "#ffffff");
    }
  }

  private drawRuler([from, to]: Point[]): void {
    const [dx, dy] = [to.x - from.x, to.y - from.y];
    const [length, across, up] = [Math.hypot(dx, dy), Math.abs(dx), Math.abs(dy)].map((value) =>
      this.block.microns(value),
    );
    this.line([from, to], "#ffffff", 1.5);
    for (const end of [from, to]) this.ring(end, 3, "#ffffff");
    this.text(to, `${length} um (x ${across}, y ${up})`, "#ffffff");
  }

  private onScreen({ x0, y0, x1, y1 }: Rect): [x: number, y: number, width: number, height: number] {
    const { x, y } = this.camera.pixelOf({ x: x0, y: y1 });
    return [x, y, Math.max(1.5, (x1 - x0) * this.camera.scale), Math.max(1.5, (y1 - y0) * this.camera.scale)];
  }

  private fill(rects: Rect[], colour: string): void {
    this.context.fillStyle = colour;
    for (const rect of rects) this.context.fillRect(...this.onScreen(rect));
  }

  private stroke(colour: string, width: number, trace: (context: CanvasRenderingContext2D) => void): void {
    const { context } = this;
    [context.strokeStyle, context.lineWidth] = [colour, width];
    context.beginPath();
    trace(context);
    context.stroke();
  }

  private outline(rect: Rect, colour: string): void {
    this.stroke(colour, 1.5, (context) => context.rect(...this.onScreen(rect)));
  }

  private line(points: Point[], colour: string, width: number): void {
    this.stroke(colour, width, (context) => {
      for (const { x, y } of points.map((point) => this.camera.pixelOf(point))) context.lineTo(x, y);
    });
  }

  private ring(at: Point, radius: number, colour: string): void {
    const { x, y } = this.camera.pixelOf(at);
    this.stroke(colour, 2, (context) => context.arc(x, y, radius, 0, 2 * Math.PI));
  }

  private text(at: Point, text: string, colour: string): void {
    const { x, y } = this.camera.pixelOf(at);
    Object.assign(this.context, { fillStyle: colour, strokeStyle: "#0b1020", lineWidth: 3 });
    this.context.strokeText(text, x + 4, y - 5);
    this.context.fillText(text, x + 4, y - 5);
  }
}
