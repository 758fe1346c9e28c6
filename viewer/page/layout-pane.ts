/** The pane that shows the layout, and takes clicks for selecting and measuring. */
import { boundsOf, grow, type Point, type Rect } from "../../model/geometry.js";
import { type Block, type Selection, same } from "./block.js";
import { Camera } from "./camera.js";
import { html } from "./dom.js";
import { Marks } from "./marks.js";
import { Painter } from "./painter.js";

/** In milliseconds: a picture that takes longer is only shifted while the view moves, and painted once it rests. */
const QUICK_PAINT = 40;
const REST = 120;
const CLICK_PIXELS = 2;

export class LayoutPane {
  readonly element = html("div", { class: "pane", id: "layout" });
  readonly camera: Camera;
  readonly overlays = new Set<string>(["groups", "violations"]);
  isShown: boolean[];
  depth = 9;
  /** Its ends, while the ruler is in hand. */
  ruler: Point[] | undefined;
  private readonly picture: CanvasRenderingContext2D;
  private readonly over: CanvasRenderingContext2D;
  private readonly readout = html("p");
  private readonly painter: Painter;
  private readonly marks: Marks;
  private selection?: Selection;
  private lit: Rect[] = [];
  private pointer: Point = { x: 0, y: 0 };
  private painted = { corner: { x: 0, y: 0 }, scale: 0, milliseconds: 0 };
  private timer = 0;

  constructor(
    private readonly block: Block,
    private readonly onSelect: (selection: Selection | undefined) => void,
    private readonly onPaint: () => void,
  ) {
    [this.picture, this.over] = ["picture", "marks"].map(
      (id) => this.element.appendChild(html("canvas", { id })).getContext("2d") as CanvasRenderingContext2D,
    );
    this.picture.canvas.style.transformOrigin = "0 0";
    this.element.append(this.readout);
    this.isShown = block.data.layers.map(({ isShown }) => isShown);
    this.camera = new Camera(
      this.element,
      -1,
      () => this.repaint(),
      (at) => this.click(at),
    );
    this.painter = new Painter(block);
    this.marks = new Marks(this.over, this.camera, block);
    this.element.addEventListener("pointermove", (event) => {
      this.pointer = this.camera.pointOf(event);
      this.readout.textContent = `${block.microns(this.pointer.x)}, ${block.microns(this.pointer.y)} um`;
      if (this.ruler?.length === 1) this.mark();
    });
  }

  light(selection: Selection | undefined, goesThere = false): void {
    this.selection = selection;
    this.lit = selection ? this.block.rectsOf(selection) : [];
    if (goesThere && this.lit.length > 0) this.goTo(boundsOf(this.lit));
    else this.mark();
  }

  goTo(box: Rect): void {
    this.camera.fit(grow(box, 3 * this.block.data.unitsPerMicron));
  }

  mark(): void {
    const { ruler = [] } = this;
    this.marks.draw(this.overlays, this.lit, ruler.length === 1 ? [ruler[0], this.snapped(this.pointer)] : ruler);
  }

  repaint(): void {
    const { camera, painted, element } = this;
    const { x, y } = camera.pixelOf(painted.corner);
    if (painted.scale > 0)
      this.picture.canvas.style.transform = `translate(${x}px, ${y}px) scale(${camera.scale / painted.scale})`;
    resize(this.over.canvas, element);
    this.mark();
    clearTimeout(this.timer);
    this.timer = window.setTimeout(() => this.paint(), painted.milliseconds < QUICK_PAINT ? 0 : REST);
  }

  private paint(): void {
    const { picture, camera } = this;
    const start = performance.now();
    resize(picture.canvas, this.element);
    this.painter.paint(picture, camera, this.isShown, this.depth);
    picture.canvas.style.transform = "";
    this.painted = {
      corner: { x: camera.window.x0, y: camera.window.y1 },
      scale: camera.scale,
      milliseconds: performance.now() - start,
    };
    this.onPaint();
  }

  /** Nearly level or upright counts as exactly so. */
  private snapped(at: Point): Point {
    const [from] = this.ruler?.length === 1 ? this.ruler : [at];
    const [dx, dy] = [Math.abs(at.x - from.x), Math.abs(at.y - from.y)];
    return { x: Math.round(dx < dy / 10 ? from.x : at.x), y: Math.round(dy < dx / 10 ? from.y : at.y) };
  }

  /** A click on what is selected already goes on to the next thing there. */
  private click(at: Point): void {
    if (this.ruler) {
      this.ruler = [...(this.ruler.length === 1 ? this.ruler : []), this.snapped(at)];
      this.mark();
      return;
    }
    const found = this.block.under(at, CLICK_PIXELS / this.camera.scale, this.isShown);
    this.onSelect(found[(found.findIndex((each) => same(each, this.selection)) + 1) % found.length]);
  }
}

function resize(canvas: HTMLCanvasElement, { clientWidth, clientHeight }: HTMLElement): void {
  const [width, height] = [clientWidth, clientHeight].map((size) => Math.max(1, Math.round(size * devicePixelRatio)));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
}
