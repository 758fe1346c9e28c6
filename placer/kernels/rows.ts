/** A legal placement as the detailed placer holds it, and its random numbers. */
import { Floats, List } from "./arrays";

export const FREE = -1;
/** A tile's height and width, as in ../detailed-placement.ts. */
export const TILE_LEVELS = 3;
export const TILE_COLUMNS = 24;

/** A node of the hypergraph. The host writes ten words for each. */
@unmanaged
export class Cell {
  level: i32;
  column: i32;
  /** 1 as drawn, -1 mirrored. */
  sign: i32;
  sites: i32;
  /** 0 fixed, 1 movable, 2 flippable too. */
  freedom: i32;
  firstPin: i32;
  endPin: i32;
  /** A count of boxes and then the boxes, or 0. */
  guide: usize;
  halfWidth: f32;
  inflation: f32;
}

@unmanaged
export class Rows {
  cells: usize;
  movable: List<i32>;
  movableCount: i32;
  levels: i32;
  columns: i32;
  /** By site: a cell, FREE or less; and the fence. */
  owner: List<i32>;
  fence: List<i32>;
  /** By level: its left end, the middle of its height, and -1 if it is upside down or else 1. */
  levelX: Floats;
  levelY: Floats;
  levelSign: Floats;
  /** By tile, the sites that its inflated cells leave. */
  tileSpare: Floats;
  tileColumns: i32;
  nodePins: List<i32>;
  pinNet: List<i32>;
  pinOffset: Floats;
  /** With the trial applied. */
  pinAt: Floats;
  netStart: List<i32>;
  netWeight: Floats;
  /** The greatest x, y, -x and -y of each net. */
  netBox: List<v128>;
  /** By net, its place in the trial's lists plus one. */
  netSlot: List<i32>;
  trial: Trial;
  random: u32;
  siteWidth: f32;
  siteHeight: f32;

  @inline
  cell(id: i32): Cell {
    return changetype<Cell>(this.cells + usize(id) * offsetof<Cell>());
  }

  /** In [0, 1), as `seededRandom` makes them. */
  @inline
  chance(): f32 {
    this.random += 0x9e3779b9;
    let mixed = (this.random ^ (this.random >> 16)) * 0x85ebca6b;
    mixed = (mixed ^ (mixed >> 13)) * 0xc2b2ae35;
    return f32(i32((mixed ^ (mixed >> 16)) >> 8)) * (1.0 / 16777216);
  }
}

/** Cells with their new places, the pins that have moved with where they were, and those pins' nets with their new boxes. */
@unmanaged
export class Trial {
  cell: List<i32>;
  level: List<i32>;
  column: List<i32>;
  sign: List<i32>;
  pin: List<i32>;
  formerAt: Floats;
  net: List<i32>;
  box: List<v128>;
  /** Whether a pin has left the edge of the box, which may therefore shrink. */
  mayShrink: List<i32>;
  cells: i32;
  pins: i32;
  nets: i32;
}
