/** Lays out a cell: tries the best orders of its transistors in ever more sites, until one can be wired. */
import { groupBy, range } from "../model/collections.js";
import { leastBy, seededRandom, sumOf } from "../model/numbers.js";
import { PcellError } from "../pcells/pcell.js";
import { type CellDefinition, signalPinsOf, transistorsOf } from "./cell-netlist.js";
import { addContacts, growPins } from "./finishing.js";
import type { Frame, NetShape } from "./frame.js";
import { drawFrontEnd, leastGaps } from "./front-end.js";
import { type Column, Orderer } from "./ordering.js";
import { joined } from "./outline.js";
import { CellWiring } from "./wiring.js";
import { WiringGraph } from "./wiring-graph.js";

export interface CellLayout {
  width: number;
  shapes: NetShape[];
}

const MOST_SPARE_COLUMNS = 3;
const MOST_SPARE_SITES = 12;
const TRIES_FOR_A_WIDTH = 8;
/** Of the wirings at the least width, so many are compared. */
const ENOUGH_WIRINGS = 2;
/** The upper metal is the block's, so a small cell does without it if that costs no more than these sites. */
const SITES_FOR_THE_UPPER_METAL = 1;
const MOST_COLUMNS_OF_A_SMALL_CELL = 6;
/** A cell with many nets can be wired in less, but only after long search and by filling the upper metal. */
const ROOM_FOR_MANY_NETS = 1.2;
const MANY_NETS = 12;
/** Poly is too resistive to join so many fingers alone. */
const MANY_FINGERS = 4;

/** Two gates on different nets need a contact each, and so more room. */
const isSplit = ({ n, p }: Column): boolean => n !== undefined && p !== undefined && n.gate !== p.gate;

export function layOutCell(frame: Frame, cell: CellDefinition): CellLayout {
  const transistors = transistorsOf(cell);
  const orderer = new Orderer(transistors);
  const room =
    new Set(transistors.flatMap(({ gate, drain }) => [gate, drain])).size < MANY_NETS ? 1 : ROOM_FOR_MANY_NETS;
  const sparesPoly = transistors.some(({ fingers }) => fingers >= MANY_FINGERS);
  const sitesOf = (columns: Column[]): number =>
    Math.ceil(sumOf(leastGaps(frame, columns), (gap) => gap) / frame.siteWidth + columns.filter(isSplit).length / 2);
  const orderings = range(MOST_SPARE_COLUMNS + 1)
    .flatMap((spare) => orderer.orderings(orderer.fewestColumns + spare).slice(0, 20 * TRIES_FOR_A_WIDTH))
    .map((ordering) => ({ ...ordering, sites: sitesOf(ordering.columns) }))
    .sort((a, b) => a.cost - b.cost);
  const fewest = Math.round(room * Math.min(...orderings.map(({ sites }) => sites)));
  const isSmall = sparesPoly || orderer.fewestColumns <= MOST_COLUMNS_OF_A_SMALL_CELL;
  const random = seededRandom(1);
  const wire = (sites: number, usesUpper: boolean): CellWiring | undefined => {
    const fitting = orderings.filter((ordering) => ordering.sites <= sites);
    const wirings: CellWiring[] = [];
    for (let tried = 0; tried < TRIES_FOR_A_WIDTH && wirings.length < ENOUGH_WIRINGS; tried++) {
      // Each ordering is tried with its spare room spread by need, and then with it gathered here and there.
      const { columns } = fitting[Math.floor(tried / 2) % fitting.length];
      const needs = columns.map((column) => (isSplit(column) ? 3 : column.n || column.p ? 1 : 0.1));
      const margin = isSmall ? 1 : 0;
      const weights = [margin, ...needs.flatMap((need) => [need, need]), margin].map(
        (weight) => weight * (tried % 2 === 0 ? 1 : random() ** 2),
      );
      const front = drawFrontEnd(frame, columns, sites * frame.siteWidth, weights);
      const wiring = new CellWiring(new WiringGraph(frame, front, { usesUpper, sparesPoly }), signalPinsOf(cell));
      if (!wiring.negotiate()) continue;
      wiring.shorten();
      wirings.push(wiring);
    }
    return leastBy(wirings, ({ cost }) => cost);
  };
  const plans = range(MOST_SPARE_SITES + 1).map((spare): [number, boolean] => [fewest + spare, true]);
  if (isSmall)
    plans.splice(
      0,
      SITES_FOR_THE_UPPER_METAL,
      ...range(SITES_FOR_THE_UPPER_METAL + 1).map((spare): [number, boolean] => [fewest + spare, false]),
    );
  for (const [sites, usesUpper] of plans) {
    const wiring = wire(sites, usesUpper);
    if (wiring) return finish(wiring);
  }
  throw new PcellError(`${cell.name} cannot be wired in a row of this height`);
}

export function finish(wiring: CellWiring): CellLayout {
  addContacts(wiring);
  growPins(wiring);
  const { frame, front, fixed, pieces } = wiring.graph;
  const polyContacts = wiring.nets
    .flatMap((net) => net.pieces.flatMap((id) => (pieces[id].kind === "polyContact" ? pieces[id].shapes : [])))
    .filter(({ layer }) => layer === frame.layer("contact"));
  const shapes: NetShape[] = [
    ...fixed,
    ...frame.polyContactMask(front.width, polyContacts),
    ...wiring.nets.flatMap((net) => wiring.shapesOf(net)),
  ];
  return {
    width: front.width,
    shapes: [...groupBy(shapes, ({ layer, net }) => `${layer} ${net}`).values()].flatMap(joined),
  };
}
