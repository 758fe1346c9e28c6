/** Negotiation leaves detours that are no longer needed. Each net is routed once more, with no clash allowed. */
import { sumOf } from "../model/numbers.js";
import type { NetRouter } from "./net-router.js";
import { BLOCKED } from "./occupancy.js";
import type { RoutingNet } from "./routing-net.js";

const PRICES = { clash: BLOCKED, history: 0, greed: 1.05 };

/** Returns whether the net has changed. */
export function shorten(net: RoutingNet, router: NetRouter): boolean {
  const { occupancy, tiles, search, geometry } = router;
  const { tolled, levels } = router.grid;
  const costNow = (): number => {
    const { length, vias } = geometry.measure(net);
    return length + vias * search.viaCost + (tolled ? sumOf(net.nodes, (node) => tolled[node]) * search.toll : 0);
  };
  const { nodes, links, terminals } = net;
  const cost = costNow();
  if (terminals.length === 0 || (!tolled && cost <= leastCostOf(net, router))) return false;
  const [before, chosen] = [[...terminals], terminals.map((terminal) => terminal.chosen)];
  const drawn = [net, ...(net.mirror ? [net.mirror.image] : [])].map((part) => ({
    part,
    shapes: part.shapes,
    wiring: part.wiring,
  }));
  const guide: number[] = [];
  for (const tile of net.guide.length > 0 ? tiles.areaOf(net) : [])
    for (const { index } of levels) guide.push(index * tiles.tiles + tile);
  geometry.lift(net);
  const { prices } = search;
  search.prices = PRICES;
  const isBetter = router.routeWhole(net, guide, true) && costNow() < cost;
  search.prices = prices;
  if (isBetter) {
    geometry.lay(net);
    if (geometry.clashes(net).length === 0 && router.antennasOf(net).length === 0) return true;
    geometry.lift(net);
  }
  for (const { part, shapes, wiring } of drawn) {
    for (const shape of shapes) occupancy.add(shape);
    for (const shape of part.pinShapes) occupancy.count(shape, 1);
    [part.shapes, part.wiring] = [shapes, wiring];
  }
  [net.nodes, net.links, net.terminals] = [nodes, links, before];
  for (const [terminal, way] of chosen.entries()) before[terminal].chosen = way;
  return false;
}

/** At which there is too little to gain: about the box around its pins, with the vias that its shape calls for. */
function leastCostOf({ terminals }: RoutingNet, { grid, search }: NetRouter): number {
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
