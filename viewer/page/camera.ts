/** What part of a drawing a pane shows, and the gestures that change it. */
import { centreOf, heightOf, type Point, type Rect, widthOf } from "../../model/geometry.js";

/** In pixels: a pointer that has moved less has clicked. */
const CLICK_SLACK = 4;
const WHEEL_PIXELS_PER_DOUBLING = 300;

export class Camera {
  /** The middle of the pane, and pixels to the unit. */
  x = 0;
  y = 0;
  scale = 1;

  /** `up` is -1 where the drawing's y runs upwards. */
  constructor(
    readonly pane: HTMLElement,
    private readonly up: 1 | -1,
    private readonly onMove: () => void,
    onClick: (at: Point, target: EventTarget | null) => void,
  ) {
    let drag: { from: Point; target: EventTarget | null; hasMoved: boolean } | undefined;
    pane.onpointerdown = (event): void => {
      drag = { from: { x: event.clientX, y: event.clientY }, target: event.target, hasMoved: false };
      pane.setPointerCapture(event.pointerId);
    };
    pane.addEventListener("pointermove", ({ clientX: x, clientY: y }) => {
      if (!drag || (!drag.hasMoved && Math.hypot(x - drag.from.x, y - drag.from.y) < CLICK_SLACK)) return;
      this.pan(drag.from.x - x, drag.from.y - y);
      drag = { ...drag, from: { x, y }, hasMoved: true };
    });
    pane.onpointerup = (event): void => {
      if (drag && !drag.hasMoved) onClick(this.pointOf(event), drag.target);
      drag = undefined;
    };
    pane.onwheel = (event): void => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode === 0 ? 1 : 30);
      this.zoom(2 ** (-pixels / WHEEL_PIXELS_PER_DOUBLING), this.pointOf(event));
    };
    new ResizeObserver(onMove).observe(pane);
  }

  get window(): Rect {
    const [halfWidth, halfHeight] = [this.pane.clientWidth, this.pane.clientHeight].map(
      (size) => size / 2 / this.scale,
    );
    return { x0: this.x - halfWidth, y0: this.y - halfHeight, x1: this.x + halfWidth, y1: this.y + halfHeight };
  }

  pointOf({ clientX, clientY }: MouseEvent): Point {
    const { left, top, width, height } = this.pane.getBoundingClientRect();
    return {
      x: this.x + (clientX - left - width / 2) / this.scale,
      y: this.y + (this.up * (clientY - top - height / 2)) / this.scale,
    };
  }

  /** In pixels from the pane's upper left corner. */
  pixelOf({ x, y }: Point): Point {
    return {
      x: this.pane.clientWidth / 2 + (x - this.x) * this.scale,
      y: this.pane.clientHeight / 2 + this.up * (y - this.y) * this.scale,
    };
  }

  pan(right: number, down: number): void {
    this.x += right / this.scale;
    this.y += (this.up * down) / this.scale;
    this.onMove();
  }

  zoom(factor: number, about: Point = this): void {
    [this.x, this.y] = [about.x + (this.x - about.x) / factor, about.y + (this.y - about.y) / factor];
    this.scale *= factor;
    this.onMove();
  }

  fit(box: Rect, mostScale = Infinity): void {
    const { clientWidth, clientHeight } = this.pane;
    ({ x: this.x, y: this.y } = centreOf(box));
    this.scale = Math.min(
      mostScale,
      0.92 * Math.min(clientWidth / (widthOf(box) || 1), clientHeight / (heightOf(box) || 1)),
    );
    this.onMove();
  }
}
