/** A flat layout with its indexes: which cells lie where, and the layers of any window. */
import { createHash } from "node:crypto";
import { grow, type Orientation, type Rect, transformRect } from "../../model/geometry.js";
import { Bins } from "../geometry/bins.js";
import { turned } from "../geometry/operations.js";
import { boundsOfPieces, countOf, PieceList, type Pieces, STRIDE } from "../geometry/pieces.js";
import { NOTHING, Region } from "../geometry/region.js";
import type { CellShapes, FlatLayout, Placed } from "./flatten.js";
import { type LayerTraits, LayerView, possibleLayers } from "./layers.js";

export function viewOf(layers: readonly LayerTraits[], { drawn }: CellShapes): LayerView {
  const possible = possibleLayers(layers, (layer) => drawn[layer].length > 0);
  return new LayerView(layers, possible, (layer) => (layers[layer].gds ? Region.merged(drawn[layer]) : undefined));
}

/** A cell that is kept whole. Whatever is worked out for it serves all its copies. */
export class Unit {
  readonly view: LayerView;
  readonly bounds: Rect;
  readonly hash: string;
  private readonly poses = new Map<Orientation, Pose>();

  constructor(
    readonly shapes: CellShapes,
    readonly id: number,
    layers: readonly LayerTraits[],
  ) {
    this.view = viewOf(layers, shapes);
    this.bounds = boundsOfLayers(shapes.drawn);
    const hash = createHash("sha1");
    for (const [layer, pieces] of shapes.drawn.entries())
      if (pieces.length > 0) hash.update(`${layer} ${pieces.length}`).update(pieces);
    this.hash = hash.digest("base64").slice(0, 16);
  }

  pose(orientation: Orientation): Pose {
    if (!this.poses.has(orientation))
      this.poses.set(orientation, new Pose(this, orientation, 8 * this.id + this.poses.size));
    return this.poses.get(orientation) as Pose;
  }
}

/** A cell in one orientation. */
export class Pose {
  readonly bounds: Rect;
  private readonly layers: { region: Region; sources: number[] }[] = [];
  private readonly boxes: (Rect | null)[] = [];

  constructor(
    readonly unit: Unit,
    readonly orientation: Orientation,
    readonly id: number,
  ) {
    this.bounds = transformRect(unit.bounds, { x: 0, y: 0, orientation });
  }

  /** Null where the layer is empty. */
  box(layer: number): Rect | null {
    if (this.boxes[layer] === undefined) {
      const { pieces } = this.unit.view.region(layer);
      this.boxes[layer] =
        pieces.length === 0
          ? null
          : transformRect(boundsOfPieces(pieces), { x: 0, y: 0, orientation: this.orientation });
    }
    return this.boxes[layer];
  }

  /** Good for lookups only, since its pieces are not canonical. `sources` are the upright cell's pieces. */
  layer(layer: number): { region: Region; sources: number[] } {
    if (!this.layers[layer]) {
      const { pieces, sources } = turned(this.unit.view.region(layer).pieces, this.orientation);
      this.layers[layer] = { region: pieces.length > 0 ? new Region(pieces) : NOTHING, sources };
    }
    return this.layers[layer];
  }
}

function boundsOfLayers(layers: Pieces[]): Rect {
  const boxes = new PieceList();
  for (const { x0, y0, x1, y1 } of layers.filter(({ length }) => length > 0).map(boundsOfPieces))
    boxes.push(x0, y0, x1, y1);
  return boxes.length > 0 ? boundsOfPieces(boxes.done()) : { x0: 0, y0: 0, x1: 0, y1: 0 };
}

export class Scene {
  readonly placed: readonly Placed[];
  /** By instance. */
  readonly poses: Pose[];
  readonly boxes: Pieces;
  readonly instances: Bins;
  readonly bounds: Rect;
  readonly possible: boolean[];
  private readonly looseBins: Bins[] = [];

  constructor(
    readonly layout: FlatLayout,
    readonly layers: readonly LayerTraits[],
    readonly units: Unit[] = layout.cells.map((cell, id) => new Unit(cell, id, layers)),
    /** The loose shapes alone. */
    readonly loose: LayerView = viewOf(layers, layout),
  ) {
    this.placed = layout.placed;
    this.poses = layout.placed.map(({ cell, orientation }) => units[cell].pose(orientation));
    const boxes = new PieceList();
    for (const [instance, { x, y }] of layout.placed.entries()) {
      const { x0, y0, x1, y1 } = this.poses[instance].bounds;
      boxes.push(x0 + x, y0 + y, x1 + x, y1 + y);
    }
    this.boxes = boxes.done();
    this.instances = new Bins(this.boxes);
    this.bounds = boundsOfLayers([this.boxes, ...layout.drawn]);
    this.possible = possibleLayers(layers, (layer) =>
      [layout, ...layout.cells].some(({ drawn }) => drawn[layer].length > 0),
    );
  }

  /** Visits each pair of `members` whose boxes are within `reach`, and some pairs of a member and another instance. */
  eachPair(members: Iterable<number>, reach: number, visit: (first: number, second: number) => void): void {
    const { boxes, instances } = this;
    for (const first of members) {
      const at = first * STRIDE;
      const count = instances.query(
        boxes[at] - reach,
        boxes[at + 1] - reach,
        boxes[at + 2] + reach,
        boxes[at + 3] + reach,
      );
      for (let index = 0; index < count; index++)
        if (instances.found[index] > first) visit(first, instances.found[index]);
    }
  }

  /** The same for any two instances that lie alike. */
  keyOfPair(first: number, second: number): string {
    const { placed, poses } = this;
    return `${poses[first].id} ${poses[second].id} ${placed[second].x - placed[first].x} ${placed[second].y - placed[first].y}`;
  }

  isEmptyIn({ x0, y0, x1, y1 }: Rect): boolean {
    return (
      this.instances.query(x0, y0, x1, y1) === 0 &&
      this.layout.drawn.every((_, layer) => this.binsOf(layer).query(x0, y0, x1, y1) === 0)
    );
  }

  private binsOf(layer: number): Bins {
    this.looseBins[layer] ??= this.layout.drawn[layer].length > 0 ? new Bins(this.layout.drawn[layer]) : NOTHING.bins;
    return this.looseBins[layer];
  }

  /** A drawn layer's loose pieces, unmerged and cut to a window. */
  private looseIn(layer: number, window: Rect): Pieces {
    const [pieces, bins] = [this.layout.drawn[layer], this.binsOf(layer)];
    if (pieces.length === 0) return pieces;
    const list = new PieceList();
    for (let index = bins.query(window.x0, window.y0, window.x1, window.y1) - 1; index >= 0; index--)
      list.copyWithin(window, pieces, bins.found[index], 0, 0);
    return list.done();
  }

  /** Without a window, all of it. */
  window(window?: Rect): Window {
    const { layers, possible } = this;
    const box = window ?? grow(this.bounds, 1);
    const members = this.instances.search(box);
    const drawn = window ? this.layout.drawn.map((_, layer) => this.looseIn(layer, box)) : this.layout.drawn;
    const loose = window ? viewOf(layers, { ...this.layout, drawn }) : this.loose;
    const gather = (layer: number): Region | undefined => {
      if (!layers[layer].gds && !layers[layer].rooted) return undefined;
      const list = new PieceList();
      for (const instance of members) {
        if (!this.poses[instance].box(layer)) continue;
        const { x, y } = this.placed[instance];
        const { pieces, count } = this.poses[instance].layer(layer).region;
        for (let id = 0; id < count; id++) list.copyWithin(box, pieces, id, x, y);
      }
      if (list.length === 0) return loose.region(layer);
      const own = layers[layer].gds ? drawn[layer] : loose.region(layer).pieces;
      for (let id = 0; id < countOf(own); id++) list.copy(own, id);
      return Region.merged(list.done());
    };
    return { box, members, drawn, loose, all: members.length > 0 ? new LayerView(layers, possible, gather) : loose };
  }
}

export interface Window {
  box: Rect;
  /** The instances that reach into it. */
  members: Int32Array;
  /** Its loose pieces, unmerged. */
  drawn: Pieces[];
  loose: LayerView;
  all: LayerView;
}

/** Whether two boxes are within `reach` along both axes, with the second moved by (dx, dy). */
export function areNear(a: Rect | null, b: Rect | null, dx: number, dy: number, reach: number): boolean {
  if (!a || !b) return false;
  return (
    b.x0 + dx - a.x1 <= reach && a.x0 - b.x1 - dx <= reach && b.y0 + dy - a.y1 <= reach && a.y0 - b.y1 - dy <= reach
  );
}
