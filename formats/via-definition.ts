/** A via as LEF and DEF both define it: by its shapes, or by the parameters of a generated array. */
import { boundsOf, onLayer, type Shape } from "../model/geometry.js";
import type { Technology, Via } from "../model/technology.js";
import type { Tokens } from "./tokens.js";

const LENGTH_COUNTS: Record<string, number> = { CUTSIZE: 2, CUTSPACING: 2, ENCLOSURE: 4, ORIGIN: 2, OFFSET: 4 };
const MOST_CUTS = 10_000;

export class ViaDefinition {
  readonly shapes: Shape[] = [];
  private readonly values: Record<string, number[]> = { ROWCOL: [1, 1], ORIGIN: [0, 0], OFFSET: [0, 0, 0, 0] };

  constructor(
    private readonly tokens: Tokens,
    private readonly scale: number,
    private readonly readLayer: () => number,
  ) {}

  /** Reads the values after `keyword` if it is a parameter of a generated via. */
  readParameter(keyword: string): void {
    const { tokens, values } = this;
    const read = (length: number, value: () => number): number[] => Array.from({ length }, value);
    if (keyword === "LAYERS") values.LAYERS = read(3, this.readLayer);
    else if (Object.hasOwn(LENGTH_COUNTS, keyword)) {
      values[keyword] = read(LENGTH_COUNTS[keyword], () => tokens.exact(this.scale));
    } else if (keyword === "ROWCOL") {
      const [rows, columns] = read(2, () => tokens.exact(1));
      if (rows < 1 || columns < 1 || rows * columns > MOST_CUTS) tokens.fault(`a via has 1 to ${MOST_CUTS} cuts`);
      values.ROWCOL = [rows, columns];
    }
  }

  allShapes(): Shape[] {
    const { LAYERS, CUTSIZE, CUTSPACING, ENCLOSURE, ROWCOL, ORIGIN, OFFSET } = this.values;
    if (!LAYERS || !CUTSIZE || !CUTSPACING || !ENCLOSURE) return this.shapes;
    const [pitchX, pitchY] = [CUTSIZE[0] + CUTSPACING[0], CUTSIZE[1] + CUTSPACING[1]];
    const left = ORIGIN[0] - Math.round((ROWCOL[1] * pitchX - CUTSPACING[0]) / 2);
    const bottom = ORIGIN[1] - Math.round((ROWCOL[0] * pitchY - CUTSPACING[1]) / 2);
    const cuts = Array.from({ length: ROWCOL[0] * ROWCOL[1] }, (_, index): Shape => {
      const [x0, y0] = [left + (index % ROWCOL[1]) * pitchX, bottom + Math.floor(index / ROWCOL[1]) * pitchY];
      return { layer: LAYERS[1], x0, y0, x1: x0 + CUTSIZE[0], y1: y0 + CUTSIZE[1] };
    });
    const { x0, y0, x1, y1 } = boundsOf(cuts);
    const pads = [0, 2].map((side): Shape => {
      const [ex, ey, dx, dy] = [ENCLOSURE[side], ENCLOSURE[side + 1], OFFSET[side], OFFSET[side + 1]];
      return { layer: LAYERS[side], x0: x0 - ex + dx, y0: y0 - ey + dy, x1: x1 + ex + dx, y1: y1 + ey + dy };
    });
    return [...pads, ...cuts];
  }

  /** Undefined unless it joins two routing layers. */
  toVia(name: string, technology: Technology): Via | undefined {
    const shapes = this.allShapes();
    const ofKind = (kind: string): Shape[] => shapes.filter((shape) => technology.layers[shape.layer].kind === kind);
    const [metal, cuts] = [ofKind("routing"), ofKind("cut")];
    const pads = [...new Set(metal.map((shape) => shape.layer))]
      .sort((a, b) => a - b)
      .map((layer) => onLayer(layer, boundsOf(metal.filter((shape) => shape.layer === layer))));
    if (pads.length !== 2 || cuts.length === 0) return undefined;
    return { name, below: pads[0], cuts, above: pads[1], inLibrary: true };
  }
}
