/** One layer of a whole layout, flat, with the node of each piece. */
import type { Extraction } from "../extract/extraction.js";
import { Bins } from "../geometry/bins.js";
import { PieceList, type Pieces } from "../geometry/pieces.js";

export interface ConductorTable {
  /** The loose pieces come first, in their own order. */
  pieces: Pieces;
  looseCount: number;
  nets: Int32Array;
  bins: Bins;
}

/** The devices inside kept cells lie too deep to matter to the wires above them, and are left out. */
export function tableOf(extraction: Extraction, layer: number): ConductorTable {
  const { scene, parts, loose } = extraction;
  const list = new PieceList();
  const nets: number[] = [];
  const own = scene.loose.region(layer);
  for (let id = 0; id < own.count; id++) {
    list.copy(own.pieces, id);
    nets.push(extraction.netIn(loose, parts[loose].first[layer] + id));
  }
  for (const [instance, { x, y }] of scene.layers[layer].rooted ? [] : scene.placed.entries()) {
    const { region, sources } = scene.poses[instance].layer(layer);
    for (let id = 0; id < region.count; id++) {
      list.copy(region.pieces, id, x, y);
      nets.push(extraction.netIn(instance, parts[instance].first[layer] + sources[id]));
    }
  }
  const pieces = list.done();
  return { pieces, looseCount: own.count, nets: Int32Array.from(nets), bins: new Bins(pieces) };
}
