/** The page's data, and the questions that the panes ask of it. */
import { areaOf, containsPoint, grow, type Point, type Rect, rectBetween, type Shape } from "../../model/geometry.js";
import { PART_FIELDS, type PackedList, type ViewData, type ViewType } from "../view-data.js";
import { unpacked } from "./dom.js";

export interface Selection {
  kind: "net" | "part";
  id: number;
}

export const same = (a: Selection | undefined, b: Selection | undefined): boolean =>
  a?.kind === b?.kind && a?.id === b?.id;

export const boxAt = (words: ArrayLike<number>, at: number): Rect => ({
  x0: words[at],
  y0: words[at + 1],
  x1: words[at + 2],
  y1: words[at + 3],
});

export async function loadData(): Promise<ViewData> {
  const buffer = await unpacked("data").arrayBuffer();
  const [length] = new Int32Array(buffer, 0, 1);
  const words = new Int32Array(buffer, 4 + length);
  return JSON.parse(
    new TextDecoder().decode(new Uint8Array(buffer, 4, length)),
    (_, value: Partial<PackedList> | null) =>
      value?.$words ? words.subarray(value.$words[0], value.$words[0] + value.$words[1]) : value,
  );
}

export class Block {
  readonly bounds: Rect;
  private partsByNet?: number[][];

  constructor(readonly data: ViewData) {
    this.bounds = data.cells[data.cells.length - 1].box;
  }

  microns(length: number): string {
    return (length / this.data.unitsPerMicron).toFixed(3);
  }

  nameOf({ kind, id }: Selection): string {
    return (kind === "net" ? this.data.nets : this.data.parts).names[id];
  }

  typeOf(part: number): ViewType {
    return this.data.types[this.data.parts.rows[PART_FIELDS * part]];
  }

  boxOf(part: number): Rect {
    return boxAt(this.data.parts.rows, PART_FIELDS * part + 4);
  }

  /** By pin; below 0 where there is none. */
  netsOf(part: number): Int32Array {
    const first = this.data.parts.rows[PART_FIELDS * part + 8];
    return this.data.parts.nets.subarray(first, first + this.typeOf(part).pins.length);
  }

  partsOn(net: number): number[] {
    if (!this.partsByNet) {
      const lists = this.data.nets.names.map((): number[] => []);
      for (const part of this.data.parts.names.keys())
        for (const own of this.netsOf(part)) if (own >= 0 && lists[own].at(-1) !== part) lists[own].push(part);
      this.partsByNet = lists;
    }
    return this.partsByNet[net];
  }

  /** Visits the wires and vias of all nets. */
  eachWire(
    visit: (net: number, layer: number, x0: number, y0: number, x1: number, y1: number) => void,
    withCells: boolean,
  ): void {
    const { wires, vias, viaRects, metal } = this.data.nets;
    for (const words of withCells ? [wires, metal] : [wires])
      for (let at = 0; at < words.length; at += 6)
        visit(words[at], words[at + 1], words[at + 2], words[at + 3], words[at + 4], words[at + 5]);
    for (let at = 0; at < vias.length; at += 4) {
      const [own, x, y] = [viaRects[vias[at + 1]], vias[at + 2], vias[at + 3]];
      for (let rect = 0; rect < own.length; rect += 5)
        visit(vias[at], own[rect], x + own[rect + 1], y + own[rect + 2], x + own[rect + 3], y + own[rect + 4]);
    }
  }

  /** A net's metal with its pins, a device's gates or plates, or an instance's outline. */
  rectsOf({ kind, id }: Selection): Rect[] {
    const rects: Rect[] = [];
    if (kind === "net") {
      this.eachWire((net, _, x0, y0, x1, y1) => net === id && rects.push({ x0, y0, x1, y1 }), true);
      return rects.concat(this.partsOn(id).flatMap((part) => this.pinShapesOf(part).filter(({ net }) => net === id)));
    }
    const { bodies } = this.data.parts;
    for (let at = 0; at < bodies.length; at += 5) if (bodies[at] === id) rects.push(boxAt(bodies, at + 1));
    return rects.length > 0 ? rects : [this.boxOf(id)];
  }

  /** The nets from the top layer down, and then the parts from the smallest. */
  under({ x, y }: Point, slack: number, isShown: boolean[]): Selection[] {
    const hits: { net: number; layer: number }[] = [];
    this.eachWire((net, layer, x0, y0, x1, y1) => {
      if (x >= x0 - slack && x <= x1 + slack && y >= y0 - slack && y <= y1 + slack) hits.push({ net, layer });
    }, true);
    const holds = (rect: Rect): boolean => containsPoint(grow(rect, slack), x, y);
    const parts = [...this.data.parts.names.keys()]
      .filter((id) => holds(this.boxOf(id)) && this.rectsOf({ kind: "part", id }).some(holds))
      .sort((a, b) => areaOf(this.boxOf(a)) - areaOf(this.boxOf(b)));
    const nets = hits
      .filter(({ layer }) => isShown[layer])
      .sort((a, b) => b.layer - a.layer)
      .map(({ net }) => net);
    const pins = parts
      .flatMap((part) => this.pinShapesOf(part))
      .filter((shape) => shape.net >= 0 && isShown[shape.layer] && holds(shape));
    const asNets = (ids: number[]): Selection[] => [...new Set(ids)].map((id) => ({ kind: "net", id }));
    const ofPins = pins.map(({ net }) => net).filter((net) => !nets.includes(net));
    return [...asNets(nets), ...parts.map((id): Selection => ({ kind: "part", id })), ...asNets(ofPins)];
  }

  /** Exact matches first. `*` stands for anything. */
  search(text: string, most: number): Selection[] {
    const pieces = text.toLowerCase().split("*");
    const matches = (name: string): boolean => {
      let from = 0;
      return pieces.every((piece) => {
        const at = name.indexOf(piece, from);
        from = at + piece.length;
        return at >= 0;
      });
    };
    const found = (["net", "part"] as const).flatMap((kind) =>
      (kind === "net" ? this.data.nets : this.data.parts).names.flatMap((name, id) =>
        matches(name.toLowerCase()) ? { kind, id } : [],
      ),
    );
    return found.sort((a, b) => this.nameOf(a).length - this.nameOf(b).length).slice(0, most);
  }

  private pinShapesOf(part: number): (Shape & { net: number })[] {
    const [, matrix, x, y] = this.data.parts.rows.subarray(PART_FIELDS * part);
    const [a, b, c, d] = this.data.matrices[matrix];
    const [words, nets] = [this.typeOf(part).pinRects, this.netsOf(part)];
    const corner = (at: number): Point => ({
      x: a * words[at] + b * words[at + 1] + x,
      y: c * words[at] + d * words[at + 1] + y,
    });
    return Array.from({ length: words.length / 6 }, (_, index) => ({
      ...rectBetween(corner(6 * index + 2), corner(6 * index + 4)),
      net: nets[words[6 * index]],
      layer: words[6 * index + 1],
    }));
  }
}
