/**
 * Whether two library cells may stand side by side. Most may, but an implant or mask that runs to one cell's edge can leave
 * a notch with one that stops just short of another's, as a tie cell may beside a few gates.
 */
import type { Design } from "../../model/design.js";
import { flatElements } from "../../model/layout-tree.js";
import type { CellSide, Master } from "../../model/library.js";
import { cellsOfMacro } from "../../model/macros.js";
import { findGaps } from "../geometry/edge-pairs.js";
import { and, or, regionOf } from "../geometry/operations.js";
import { NOTHING, Region } from "../geometry/region.js";
import { Scanline } from "../geometry/scanline.js";

/** What a cell has near one of its sides on one layer, as if it stood to the right of x = 0, and to the left. */
type Margin = [right: Region, left: Region];

export class Abutment {
  private readonly layers: { gds: readonly number[]; spacing: number }[];
  /** A library has few different margins, so cells share them, and each two are judged once. */
  private readonly margins = new Map<string, Margin>();
  private readonly verdicts = new Map<Margin, Map<Margin, boolean>>();
  /** By side, left first, and by layer. */
  private readonly sides = new Map<Master, (Margin | undefined)[][]>();

  constructor(private readonly design: Pick<Design, "technology" | "library">) {
    this.layers = design.technology.layers.flatMap(({ kind, gds, spacing }) =>
      kind === "other" && gds && spacing > 0 ? { gds: gds.drawing, spacing } : [],
    );
  }

  readonly clashes = (first: CellSide, second: CellSide): boolean => {
    const [own, others] = [this.marginsOf(first), this.marginsOf(second)];
    return own.some((margin, layer) => {
      const other = others[layer];
      if (!margin || !other) return false;
      const known = this.verdicts.get(margin) as Map<Margin, boolean>;
      if (!known.has(other)) known.set(other, hasGap(or(margin[0], other[1]), this.layers[layer].spacing));
      return known.get(other);
    });
  };

  private marginsOf({ master, isRight }: CellSide): (Margin | undefined)[] {
    const known = this.sides.get(master) ?? this.readSides(master);
    this.sides.set(master, known);
    return known[Number(isRight)];
  }

  private readSides(master: Master): (Margin | undefined)[][] {
    const { library } = this.design;
    const { foreign, width, height } = master;
    if (!library.layouts.has(foreign.name)) return [[], []];
    const elements = [...flatElements({ cells: cellsOfMacro(master, library), top: foreign.name })];
    return [false, true].map((isRight) =>
      this.layers.map(({ gds, spacing }, layer) => {
        const depthOf = (x: number): number => (isRight ? width - x - foreign.x : x + foreign.x);
        const near = elements.filter(
          ({ kind, layer, datatype, xy }) =>
            kind === "polygon" &&
            layer === gds[0] &&
            datatype === gds[1] &&
            xy.some((value, at) => at % 2 === 0 && depthOf(value) < spacing),
        );
        // Shapes that all keep half the spacing from the edge do as libraries are meant to.
        if (!near.some(({ xy }) => xy.some((value, at) => at % 2 === 0 && depthOf(value) < spacing / 2)))
          return undefined;
        const seenFrom = (sign: number): Region => {
          const scanline = new Scanline();
          for (const { xy } of near)
            scanline.addPolygon(
              xy.flatMap((x, at) => (at % 2 ? [] : { x: sign * depthOf(x), y: xy[at + 1] + foreign.y })),
            );
          const [x0, x1] = sign > 0 ? [-width, spacing] : [-spacing, width];
          return and(new Region(scanline.run()), regionOf({ x0, y0: -height, x1, y1: 2 * height }));
        };
        const right = seenFrom(1);
        const key = `${layer} ${right.pieces.join()}`;
        if (!this.margins.has(key)) {
          // A gap within one cell is no fault of its neighbour's.
          const margin: Margin = hasGap(right, spacing) ? [NOTHING, NOTHING] : [right, seenFrom(-1)];
          this.margins.set(key, margin);
          this.verdicts.set(margin, new Map());
        }
        return this.margins.get(key);
      }),
    );
  }
}

function hasGap(region: Region, spacing: number): boolean {
  return findGaps([region, 1], [region, 1], spacing).some(({ middle: { x, y } }) => !region.holds(x, y));
}
