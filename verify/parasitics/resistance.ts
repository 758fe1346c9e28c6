/** The resistance of the loose wires: each piece is a chain between the places where others join it. */
import { append, DisjointSets } from "../../model/collections.js";
import { between, centreOf, heightOf, type Point, type Rect, widthOf } from "../../model/geometry.js";
import type { Extraction } from "../extract/extraction.js";
import { boxOf } from "../geometry/pieces.js";
import type { Network } from "./network.js";
import { LEAST_OHMS } from "./route-tree.js";

/** A place at which the network is entered: one or more nodes of the extraction, all on one net. */
export interface Terminal {
  nodes: number[];
  /** Where on a wire it is. Default: the middle of its piece. */
  at?: Point;
}

interface Tap extends Point {
  vertex: number;
}

/** Across a piece with more taps than this, such as a plate under an array of vias, current flows side by side. */
const MOST_TAPS_IN_TURN = 4;

/** The terminals become the network's first vertices. Returns the vertices of each site that has any. */
export function buildResistors(
  extraction: Extraction,
  terminals: Terminal[],
  isWanted: (net: number) => boolean,
  network: Network,
): (number[] | undefined)[] {
  const { deck, loose, firstNode } = extraction;
  const part = extraction.parts[loose];
  const base = firstNode[loose];
  const sheets = deck.layers.map((_, layer) => deck.wires.find((wire) => wire.layer === layer)?.sheet);
  const resists = (node: number): boolean =>
    node >= base &&
    (sheets[part.layerOf[node - base]] !== undefined || deck.cutResistances.has(part.layerOf[node - base]));
  const isWell = (node: number): boolean =>
    node >= base ? deck.wells.includes(part.layerOf[node - base]) : !extraction.isWire(node);
  const boxAt = (node: number): Rect => {
    if (node < base) return extraction.boxOf(node);
    const { pieces, id } = part.pieceOf(node - base);
    return boxOf(pieces, id);
  };

  const taps: Tap[][] = Array.from(part.layerOf, () => []);
  /** Diffusion, plates and the inside of a cell are taken to have no resistance. */
  const ideals = new Map<number, number>();
  const idealOf = (node: number, vertex?: number): number => {
    const key = node >= base ? node - base : part.layerOf.length + extraction.groupOf(node);
    if (!ideals.has(key)) ideals.set(key, vertex ?? network.add(extraction.netOf(node)));
    return ideals.get(key) as number;
  };
  for (const { nodes } of terminals) network.add(extraction.netOf(nodes[0]));
  for (const [vertex, { nodes, at }] of terminals.entries()) {
    for (const node of nodes.filter((each) => !isWell(each))) {
      if (resists(node)) taps[node - base].push({ ...(nodes.length === 1 && at ? at : centreOf(boxAt(node))), vertex });
      else network.connect(vertex, idealOf(node, vertex), 1 / LEAST_OHMS);
    }
  }
  const link = (a: number, b: number): void => {
    const net = a >= base ? extraction.netIn(loose, a - base) : extraction.netOf(a);
    if (!isWanted(net) || isWell(a) || isWell(b)) return;
    if (!resists(a) && !resists(b)) return void network.connect(idealOf(a), idealOf(b), 1 / LEAST_OHMS);
    const vertex = !resists(a) ? idealOf(a) : !resists(b) ? idealOf(b) : network.add(net);
    const { x, y } = centreOf(between(boxAt(a), boxAt(b)));
    if (resists(a)) taps[a - base].push({ x, y, vertex });
    if (resists(b)) taps[b - base].push({ x, y, vertex });
  };
  for (let at = 0, { links } = part; at < links.length; at += 2)
    link(base + links[at], extraction.nodeIn(loose, links[at + 1]));
  for (let at = 0, links = extraction.outerLinks; at < links.length; at += 2) link(links[at], links[at + 1]);

  for (const [node, own] of taps.entries()) {
    if (own.length < 2) continue;
    const sheet = sheets[part.layerOf[node]];
    if (sheet !== undefined) chain(own, boxAt(base + node), sheet, network);
    else {
      const middle = network.add(network.nets[own[0].vertex]);
      const ohms = Math.max(LEAST_OHMS, (deck.cutResistances.get(part.layerOf[node]) as number) / 2);
      for (const vertex of new Set(own.map((tap) => tap.vertex))) network.connect(middle, vertex, 1 / ohms);
    }
  }
  joinTheRest(network);
  const firstTerminals = new Map(terminals.map((_, vertex) => [network.nets[vertex], vertex] as const).reverse());
  const sites: (number[] | undefined)[] = Array.from({ length: taps.length + extraction.groupCount });
  for (const [site, vertex] of ideals) sites[site] = [vertex];
  for (const [node, own] of taps.entries()) {
    const terminal = isWell(base + node) ? firstTerminals.get(extraction.netIn(loose, node)) : undefined;
    if (terminal !== undefined) sites[node] = [terminal];
    else if (own.length > 0) sites[node] = own.map(({ vertex }) => vertex);
  }
  return sites;
}

function chain(taps: Tap[], box: Rect, sheet: number, network: Network): void {
  const [width, height] = [widthOf(box), heightOf(box)];
  const isLevel = width >= height;
  taps.sort((a, b) => (isLevel ? a.x - b.x || a.y - b.y : a.y - b.y || a.x - b.x));
  for (let index = 1; index < taps.length; index++) {
    const [from, to] = [taps[index - 1], taps[index]];
    const [level, upright] = [Math.abs(to.x - from.x) / height, Math.abs(to.y - from.y) / width];
    const squares = taps.length <= MOST_TAPS_IN_TURN ? level + upright : isLevel ? level : upright;
    network.connect(from.vertex, to.vertex, 1 / Math.max(LEAST_OHMS, sheet * squares));
  }
}

/** What hangs on a net only by a well or the substrate is tied to the net's first terminal. */
function joinTheRest(network: Network): void {
  const sets = new DisjointSets(network.nets.length);
  for (const [vertex, links] of network.links.entries())
    for (const other of links?.keys() ?? []) sets.join(vertex, other);
  const roots = new Map<number, number[]>();
  for (const [vertex, net] of network.nets.entries()) if (sets.find(vertex) === vertex) append(roots, net, vertex);
  for (const [first, ...others] of roots.values())
    for (const other of others) network.connect(first, other, 1 / LEAST_OHMS);
}
