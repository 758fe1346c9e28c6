/** Negotiation leaves detours that are no longer needed. Each net is routed once more, with no clash allowed. */
import type { Progress } from "../model/findings.js";
import { sumOf } from "../model/numbers.js";
import type { NetGeometry } from "./net-geometry.js";
import { BLOCKED, type Occupancy } from "./occupancy.js";
import type { PathSearch } from "./path-search.js";
import type { RoutingNet } from "./routing-net.js";
import type { TileGrid } from "./tile-grid.js";

export interface ShorteningTools {
  occupancy: Occupancy;
  tiles: TileGrid;
  search: PathSearch;
  geometry: NetGeometry;
  /** Routes a lifted net from nothing, and returns whether all its pins are joined. */
  routeWithin: (net: RoutingNet, guide: number[]) => boolean;
  hasAntenna: (net: RoutingNet) => boolean;
  progress: Progress;
}

const GREED = 1.05;

export function shorten(nets: readonly RoutingNet[], tools: ShorteningTools): void {
  const { occupancy, tiles, search, geometry } = tools;
  const { tolled, levels } = tiles.grid;
  const costOf = (net: RoutingNet): number => {
    const { length, vias } = geometry.measure(net);
    return length + vias * search.viaCost + (tolled ? sumOf(net.nodes, (node) => tolled[node]) * search.toll : 0);
  };
  search.prices = { clash: BLOCKED, history: 0, greed: GREED };
  for (const [index, net] of nets.entries()) {
    if (index % 256 === 0) tools.progress(`shortening net ${index + 1} of ${nets.length}`);
    const { nodes, links, terminals } = net;
    const cost = costOf(net);
    if (terminals.length === 0 || (!tolled && cost <= leastCostOf(net, tools))) continue;
    const [before, chosen] = [[...terminals], terminals.map((terminal) => terminal.chosen)];
    const drawn = [net, ...(net.mirror ? [net.mirror.image] : [])].map((part) => ({
      part,
      shapes: part.shapes,
      wiring: part.wiring,
    }));
    const own = new Set<number>();
    for (const node of net.guide) own.add(node % tiles.tiles);
    for (const node of net.guide.length > 0 ? nodes : []) own.add(tiles.nodeOver(node) % tiles.tiles);
    geometry.lift(net);
    const isBetter =
      tools.routeWithin(
        net,
        [...own].flatMap((tile) => levels.map((level) => level.index * tiles.tiles + tile)),
      ) && costOf(net) < cost;
    if (isBetter) {
      geometry.lay(net);
      if (geometry.clashes(net).length === 0 && !tools.hasAntenna(net)) continue;
      geometry.lift(net);
    }
    for (const { part, shapes, wiring } of drawn) {
      for (const shape of shapes) occupancy.add(shape);
      for (const shape of part.pinShapes) occupancy.count(shape, 1);
      [part.shapes, part.wiring] = [shapes, wiring];
    }
    [net.nodes, net.links, net.terminals] = [nodes, links, before];
    for (const [terminal, way] of chosen.entries()) before[terminal].chosen = way;
  }
}

/** At which there is too little to gain: about the box around its pins, with the vias that its shape calls for. */
function leastCostOf({ terminals }: RoutingNet, { tiles: { grid }, search }: ShorteningTools): number {
  let [left, right, bottom, top] = [Infinity, -Infinity, Infinity, -Infinity];
  let vias = 0;
  for (const { box, access } of terminals) {
    [left, right, bottom, top] = [
      Math.min(left, box.x1),
      Math.max(right, box.x0),
      Math.min(bottom, box.y1),
      Math.max(top, box.y0),
    ];
    vias += access.ways[0]?.vias.length ?? 0;
  }
  const [along, across] = grid.levels[0].horizontal ? [right - left, top - bottom] : [top - bottom, right - left];
  const turns = across > 2 * grid.pitch ? 2 : 0;
  return Math.max(0, along) + Math.max(0, across) + 3 * grid.pitch + (vias + turns) * search.viaCost;
}
