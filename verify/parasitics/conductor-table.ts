/** One layer of a whole layout, flat, with the net and the site of each piece. */
import type { Extraction } from "../extract/extraction.js";
import { Bins } from "../geometry/bins.js";
import { boxOf, PieceList, type Pieces } from "../geometry/pieces.js";

export interface ConductorTable {
  /** The loose pieces come first, in their own order. */
  pieces: Pieces;
  looseCount: number;
  nets: Int32Array;
  /** By piece: a loose node, or after those a group of nodes inside an instance. */
  sites: Int32Array;
  bins: Bins;
}

/** The devices inside kept cells lie too deep to matter to the wires above them, and are left out. */
export function tableOf(extraction: Extraction, layer: number): ConductorTable {
  const { scene, parts, loose } = extraction;
  const list = new PieceList();
  const nets: number[] = [];
  const sites: number[] = [];
  const except = extraction.deck.wires.find((wire) => wire.layer === layer)?.except;
  const own = scene.loose.region(layer);
  for (let id = 0; id < own.count; id++) {
    const box = boxOf(own.pieces, id);
    // A piece that is wholly part of a device keeps its place in the table, but no size.
    if (except !== undefined && scene.loose.region(except).covers(box)) list.push(box.x0, box.y0, box.x0, box.y0);
    else list.copy(own.pieces, id);
    nets.push(extraction.netIn(loose, parts[loose].first[layer] + id));
    sites.push(parts[loose].first[layer] + id);
  }
  for (const [instance, { x, y }] of scene.layers[layer].rooted ? [] : scene.placed.entries()) {
    const { region, sources } = scene.poses[instance].layer(layer);
    for (let id = 0; id < region.count; id++) {
      list.copy(region.pieces, id, x, y);
      const node = parts[instance].first[layer] + sources[id];
      nets.push(extraction.netIn(instance, node));
      sites.push(parts[loose].layerOf.length + extraction.groupIn(instance, node));
    }
  }
  const pieces = list.done();
  return {
    pieces,
    looseCount: own.count,
    nets: Int32Array.from(nets),
    sites: Int32Array.from(sites),
    bins: new Bins(pieces),
  };
}
