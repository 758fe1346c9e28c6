/** Flattens a tree of cells to one level: placed leaf cells that are worth keeping whole, and loose shapes. */

import { type Diagnostics, listSome } from "../../model/diagnostics.js";
import { type Orientation, orientationOf, type Point, type Transform } from "../../model/geometry.js";
import type { Label, LayoutCell, Path, Polygon, Reference } from "../../model/layout.js";
import { LIMITS } from "../../model/limits.js";
import { type Affine, copiesOf, moved } from "../../model/outlines.js";
import type { GdsPurpose } from "../../model/technology.js";
import { turned } from "../geometry/operations.js";
import { countOf, type Pieces } from "../geometry/pieces.js";
import { ShapeCollector } from "./outlines.js";

export interface CellShapes {
  name: string;
  /** By layer; they may overlap. */
  drawn: Pieces[];
  labels: Label[];
}

export interface Placed extends Transform {
  cell: number;
}

/** Plain data, which can be sent to a thread. Its own shapes are the loose ones, and its labels the top cell's. */
export interface FlatLayout extends CellShapes {
  cells: CellShapes[];
  placed: Placed[];
  /** Instances whose shapes have gone among the loose ones. */
  dissolved: Placed[];
  /** The steps of its largest upright array, or 0. */
  pitch: Point;
}

export interface FlattenOptions {
  /** By layer index; undefined for a derived layer. */
  purposes: readonly (GdsPurpose | undefined)[];
  /** An instance off this grid is not kept. */
  grid: number;
  keeps: (drawn: Pieces[]) => boolean;
  diagnostics: Diagnostics;
}

interface Prepared extends CellShapes {
  source: LayoutCell;
  children: { reference: Reference; cell: Prepared }[];
  /** Its index among the kept cells, or -1. */
  kept: number;
  /** Instances and loose pieces, down to the leaves. */
  size: number;
  poses: Map<Orientation, Pieces[]>;
}

const LARGEST_KEPT = 20_000;

export function flatten(cells: readonly LayoutCell[], top: string, options: FlattenOptions): FlatLayout {
  return new Flattener(cells, options).run(top);
}

export function addPlaced(
  into: ShapeCollector,
  cell: CellShapes,
  { x, y, orientation }: Transform,
  poses: Map<Orientation, Pieces[]>,
): void {
  const pose = poses.get(orientation) ?? cell.drawn.map((pieces) => turned(pieces, orientation).pieces);
  poses.set(orientation, pose);
  for (let layer = 0; layer < pose.length; layer++) into.addPieces(layer, pose[layer], x, y);
}

class Flattener {
  private readonly byName: Map<string, LayoutCell>;
  private readonly layers: Map<number, number>;
  private readonly prepared = new Map<string, Prepared>();
  private readonly kept: CellShapes[] = [];
  private readonly placed: Placed[] = [];
  private readonly dissolved: Placed[] = [];
  private readonly loose = new ShapeCollector();
  private largest = { size: 1, pitch: { x: 0, y: 0 } };

  constructor(
    cells: readonly LayoutCell[],
    private readonly options: FlattenOptions,
  ) {
    this.byName = new Map(cells.map((cell) => [cell.name, cell]));
    this.layers = new Map(options.purposes.flatMap((gds, layer) => (gds ? [[gds[0] * 65_536 + gds[1], layer]] : [])));
  }

  run(name: string): FlatLayout {
    const top = this.prepare(name, []);
    if (top.size > LIMITS.shapes) {
      const message = `${name} expands to ${top.size} instances and shapes, and lcomp takes ${LIMITS.shapes}`;
      this.options.diagnostics.fail("too-large", message, { hint: "check its parts one by one, with --top" });
    }
    this.place(top, [1, 0, 0, 1, 0, 0]);
    const { kept: cells, placed, dissolved } = this;
    return {
      name,
      drawn: this.loose.done(top.drawn.length),
      labels: top.labels,
      cells,
      placed,
      dissolved,
      pitch: this.largest.pitch,
    };
  }

  private layerOf({ layer, datatype }: Polygon | Path): number | undefined {
    return this.layers.get(layer * 65_536 + datatype);
  }

  private prepare(name: string, above: string[]): Prepared {
    const known = this.prepared.get(name);
    if (known) return known;
    const { diagnostics, purposes, keeps } = this.options;
    const source = this.byName.get(name);
    if (!source) {
      const hint = "write the GDS with all its cells";
      return diagnostics.fail("unknown-cell", `${above.at(-1)} places ${name}, which the layout does not define`, {
        hint,
      });
    }
    if (above.includes(name))
      diagnostics.fail(
        "recursive-module",
        `cell ${name} contains itself: ${listSome(above.slice(above.indexOf(name)))}`,
      );
    if (above.length > LIMITS.hierarchyDepth)
      diagnostics.fail("too-large", `cells are nested more than ${LIMITS.hierarchyDepth} deep`);

    const shapes = new ShapeCollector();
    const labels: Label[] = [];
    const children: Prepared["children"] = [];
    const path = [...above, name];
    let size = 0;
    for (const element of source.elements) {
      if (element.kind === "label") labels.push(element);
      else if (element.kind === "reference") {
        const cell = this.prepare(element.cell, path);
        children.push({ reference: element, cell });
        size += (element.array ? element.array.columns * element.array.rows : 1) * (cell.kept < 0 ? cell.size + 1 : 1);
      } else {
        const layer = this.layerOf(element);
        if (layer !== undefined) shapes.add(layer, element);
      }
    }
    const drawn = shapes.done(purposes.length);
    size += drawn.reduce((sum, pieces) => sum + countOf(pieces), 0);
    const isKept = above.length > 0 && children.length === 0 && size <= LARGEST_KEPT && keeps(drawn);
    const kept = isKept ? this.kept.push({ name, drawn, labels }) - 1 : -1;
    const cell = { name, drawn, labels, source, children, kept, size, poses: new Map() };
    this.prepared.set(name, cell);
    return cell;
  }

  private place(cell: Prepared, transform: Affine): void {
    const [a, b, c, d, x, y] = transform;
    const orientation = Number.isInteger(x) && Number.isInteger(y) ? orientationOf([a, b, c, d]) : undefined;
    const { grid } = this.options;
    if (!orientation) {
      for (const element of cell.source.elements) {
        if (element.kind !== "polygon" && element.kind !== "path") continue;
        const layer = this.layerOf(element);
        if (layer !== undefined) this.loose.add(layer, element, transform);
      }
    } else if (cell.kept >= 0 && x % grid === 0 && y % grid === 0)
      this.placed.push({ cell: cell.kept, x, y, orientation });
    else {
      addPlaced(this.loose, cell, { x, y, orientation }, cell.poses);
      if (cell.kept >= 0) this.dissolved.push({ cell: cell.kept, x, y, orientation });
    }
    for (const { reference, cell: child } of cell.children) {
      const { xy, array } = reference;
      if (array && xy.length >= 6 && array.columns * array.rows * child.size > this.largest.size) {
        const step = (axis: number): number =>
          (xy[2 + axis] - xy[axis]) / array.columns + (xy[4 + axis] - xy[axis]) / array.rows;
        const pitch = moved([a, b, c, d, 0, 0], { x: step(0), y: step(1) });
        this.largest = {
          size: array.columns * array.rows * child.size,
          pitch: { x: Math.abs(pitch.x), y: Math.abs(pitch.y) },
        };
      }
      for (const copy of copiesOf(reference, transform)) this.place(child, copy);
    }
  }
}
