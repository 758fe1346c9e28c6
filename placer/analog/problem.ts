/** Blocks to place, in a tree of clusters: the whole, the symmetric parts, and the wells that blocks share. */
import type { Edge, PlaceRule } from "../../model/analog.js";
import type { Orientation, Point, Rect } from "../../model/geometry.js";

/** One shape of a block. Its pins are counted from its centre. */
export interface Form {
  width: number;
  height: number;
  pins: (Point & { net: number })[];
}

export interface PlaceNode {
  /** -1 for the root, which is node 0. Parents come before their children. */
  parent: number;
  /** A block has forms, and a cluster has children. */
  forms: Form[];
  children: number[];
  /** Around the children. */
  margin: number;
  /** The least distance between each two children; -Infinity where they may overlap. */
  gaps: number[][];
  /** A cluster that is packed about an upright axis and then laid on its side. */
  transposed: boolean;
  /** The sibling that mirrors it; itself if it stands on its cluster's axis. Of two, the lower id is on the left. */
  mate?: number;
  /** The block whose mirror image this one is. */
  imageOf?: number;
  /** For a block that may not be mirrored freely. */
  orientation?: Orientation;
  /** A cluster's width or its height must stay below this, for its middle to be near a tap. */
  narrowest: number;
}

export interface Mirroring {
  vertical: boolean;
  /** Blocks, left before right. */
  pairs: [number, number][];
}

export interface DieRequest {
  margin: number;
  width?: number;
  height?: number;
  aspect?: number;
}

export interface PlacementProblem {
  nodes: PlaceNode[];
  nets: { weight: number; isPort: boolean }[];
  mirrorings: Mirroring[];
  rules: PlaceRule<number>[];
  /** Blocks that a current runs through one after the other, the one nearer to ground first. */
  flow: [number, number][];
  die: DieRequest;
  grid: number;
}

export interface Placement {
  die: Rect;
  /** By node. A cluster's box is that of its children, without its margin. */
  boxes: Rect[];
  forms: number[];
  orientations: Orientation[];
  /** By mirroring. */
  axes: number[];
}

export const isBlock = ({ forms }: PlaceNode): boolean => forms.length > 0;

/** 0 for x and 1 for y, and how far along a block the edge lies. */
export const EDGES: Record<Edge, readonly [dimension: 0 | 1, share: number]> = {
  left: [0, 0],
  "centre-x": [0, 0.5],
  right: [0, 1],
  bottom: [1, 0],
  "centre-y": [1, 0.5],
  top: [1, 1],
};

/** By node: whether it lies inside a cluster that is laid on its side. */
export function turnedNodes(nodes: readonly PlaceNode[]): boolean[] {
  const turned: boolean[] = [];
  for (const { parent } of nodes) turned.push(parent >= 0 && (turned[parent] || nodes[parent].transposed));
  return turned;
}
