/** Digests of a finished block of cells, tile by tile. Where they are as in a lock, the layout is one that was found clean. */
import { digestOf } from "../../formats/lock-file.js";
import { type Design, isMacro, outlineOf, wireShape } from "../../model/design.js";
import { heightOf, type Rect, widthOf } from "../../model/geometry.js";
import type { Checked, Lock, LockedNet } from "../../model/lock.js";
import { NO_NET } from "../../model/netlist.js";
import { mix } from "../../model/numbers.js";
import type { Change } from "../checks/excerpt.js";

const TILE_MICRONS = 6;
/** Of base64, for a tile's two words less their top bytes. */
const LETTERS = 8;

class Plane {
  private readonly columns: number;
  private readonly rows: number;
  private readonly sums: Int32Array;
  private readonly words = new Map<string, number>();

  constructor(
    private readonly die: Rect,
    private readonly size: number,
  ) {
    this.columns = Math.ceil(widthOf(die) / size);
    this.rows = Math.ceil(heightOf(die) / size);
    this.sums = new Int32Array(2 * this.columns * this.rows);
  }

  numberOf(word: string): number {
    if (!this.words.has(word)) this.words.set(word, Buffer.from(digestOf(word), "base64url").readInt32BE());
    return this.words.get(word) as number;
  }

  /** Sums, so that order does not count, of the part in each tile, so that a long wire changes only where it differs. */
  add(kind: number, x0: number, y0: number, x1: number, y1: number): void {
    const { die, size, columns, rows, sums } = this;
    const lastRow = Math.min(rows - 1, Math.floor((y1 - die.y0) / size));
    const lastColumn = Math.min(columns - 1, Math.floor((x1 - die.x0) / size));
    for (let row = Math.max(0, Math.floor((y0 - die.y0) / size)); row <= lastRow; row++) {
      const low = Math.max(y0, die.y0 + row * size - 1);
      const high = Math.min(y1, die.y0 + (row + 1) * size + 1);
      for (let column = Math.max(0, Math.floor((x0 - die.x0) / size)); column <= lastColumn; column++) {
        const left = Math.max(x0, die.x0 + column * size - 1);
        const right = Math.min(x1, die.x0 + (column + 1) * size + 1);
        const at = 2 * (row * columns + column);
        sums[at] += mix(mix(mix(mix(kind, left), low), right), high);
        sums[at + 1] += mix(mix(mix(mix(~kind, high), right), low), left);
      }
    }
  }

  text(): string[] {
    const bytes = Buffer.alloc(3 * this.sums.length);
    for (const [index, sum] of this.sums.entries()) bytes.writeUIntBE(sum & 0xffffff, 3 * index, 3);
    const length = 6 * this.columns;
    return Array.from({ length: this.rows }, (_, row) => bytes.toString("base64url", row * length, (row + 1) * length));
  }
}

/** None for a block that is always checked whole. */
export function tileDigests(design: Design, nets: LockedNet[]): Checked | undefined {
  const { instances, floorplan, library, technology } = design;
  if (design.analog || library.helpers.fills.length === 0 || instances.some(({ master }) => isMacro(master)))
    return undefined;
  const [cells, wires] = [0, 1].map(() => new Plane(floorplan.die, TILE_MICRONS * technology.unitsPerMicron));
  for (const instance of instances) {
    const { x0, y0, x1, y1 } = outlineOf(instance);
    const kind = mix(cells.numberOf(instance.master.name), cells.numberOf(instance.orientation));
    const withPins = instance.nets.reduce((sum, net) => mix(sum, Number(net === NO_NET)), mix(mix(kind, x0), y0));
    cells.add(withPins, x0, y0, x1 - 1, y1 - 1);
  }
  for (const { wiring } of design.nets) {
    for (const { layer, x0, y0, x1, y1 } of [...wiring.wires.map(wireShape), ...wiring.patches])
      wires.add(layer, x0, y0, x1, y1);
    for (const { via, x, y } of wiring.vias) wires.add(wires.numberOf(via.name), x, y, x, y);
  }
  for (const { name, shapes } of design.ports)
    for (const { layer, x0, y0, x1, y1 } of shapes) wires.add(mix(wires.numberOf(name), layer), x0, y0, x1, y1);
  // What reaches far must be as it was.
  const basis = digestOf(
    library.digest,
    floorplan.die,
    floorplan.rows,
    floorplan.routingBlockages,
    nets.filter((_, id) => design.nets[id].use !== "signal"),
    instances.flatMap(({ master, x, y }) => (master === library.helpers.tap ? [x, y] : [])),
  );
  return { basis, cells: cells.text(), wires: wires.text() };
}

/** Undefined if the whole layout must be checked. */
export function changeBetween(before: Lock, after: Lock, design: Design): Change | undefined {
  const [was, is] = [before.checked, after.checked];
  if (!was || !is || was.basis !== is.basis) return undefined;
  const { die } = design.floorplan;
  const size = TILE_MICRONS * design.technology.unitsPerMicron;
  const differing = (earlier: string[], present: string[]): Rect[] =>
    present.flatMap((text, row) => {
      const tiles: Rect[] = [];
      for (let at = text === earlier[row] ? Infinity : 0; at < text.length; at += LETTERS) {
        const [x0, y0] = [die.x0 + (at / LETTERS) * size, die.y0 + row * size];
        if (!earlier[row].startsWith(text.slice(at, at + LETTERS), at))
          tiles.push({ x0, y0, x1: x0 + size, y1: y0 + size });
      }
      return tiles;
    });
  const earlierNets = new Map(before.nets.map((net) => [net.ends, net]));
  const placesOf = ({ diodes = [] }: LockedNet): string => `${diodes.map(([, ...place]) => place)}`;
  const isSame = (net: LockedNet, other: LockedNet | undefined): boolean =>
    other !== undefined && sameWiring(net, other) && placesOf(net) === placesOf(other);
  const known = typesIn(before);
  return {
    cells: differing(was.cells, is.cells),
    wires: differing(was.wires, is.wires),
    nets: new Set([...after.nets.keys()].filter((id) => !isSame(after.nets[id], earlierNets.get(after.nets[id].ends)))),
    isNew: ({ name }) => !known.has(name),
  };
}

export function sameWiring({ wiring }: LockedNet, other: LockedNet | undefined): boolean {
  const was = other?.wiring ?? [];
  return was.length === wiring.length && was.every((value, index) => value === wiring[index]);
}

function typesIn({ parts, repairs }: Lock): Set<string> {
  const sizes = new Map(repairs?.sizes);
  return new Set([
    ...parts.map(({ type }, part) => sizes.get(part) ?? type),
    ...(repairs?.buffers ?? []).map(({ type }) => type),
  ]);
}
