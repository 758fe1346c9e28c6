/**
 * Shields: once all nets are routed, wires are laid on both sides of each shielded wire, in the room that it kept free, and
 * tied to their net. A piece that cannot be tied is left out, since floating metal would only couple.
 */
import { groupBy } from "../model/collections.js";
import {
  type Design,
  matchedAreas,
  pinShapesOf,
  type Wire,
  wireLength,
  wireShape,
  wiringShapes,
} from "../model/design.js";
import { boundsOf, grow, intersect, onLayer, overlaps, type Shape } from "../model/geometry.js";
import { ceilTo } from "../model/numbers.js";
import { DetailedRouter } from "./detailed-router.js";
import { RoutingProblem } from "./problem.js";
import { shieldWidth } from "./routing-net.js";
import { heldShape } from "./shape-bins.js";
import { TileGrid } from "./tile-grid.js";

/** In pitches. */
const SHORTEST_PIECE = 3;
const TIE_REACH = 60;

export function addShields(design: Design): void {
  const shielded = design.nets.filter(({ shield }) => shield !== undefined);
  for (const [id, signals] of groupBy(shielded, ({ shield }) => shield as number)) {
    const survey = new RoutingProblem(design, new Map(), { routed: true });
    const pieces = signals.flatMap(({ wiring, rule }) =>
      wiring.wires.flatMap((wire) =>
        [-1, 1].flatMap((side) => piecesBeside(wire, side, rule?.spacing ?? 0, id, survey)),
      ),
    );
    if (pieces.length > 0) tie(design, id, pieces);
  }
}

/** The free stretches of a line beside a wire. They are entered as taken. */
function piecesBeside(
  wire: Wire,
  side: number,
  ownSpacing: number,
  net: number,
  { grid, occupancy, design }: RoutingProblem,
): Wire[] {
  const level = grid.levelOf(wire.layer);
  if (!level) return [];
  const { layer, rules } = level;
  const width = shieldWidth(grid, level, design.technology);
  const offset = side * ceilTo((wire.width + width) / 2 + Math.max(rules.spacing, ownSpacing), design.technology.grid);
  const stretch = (from: number, to: number): Wire =>
    wire.y0 === wire.y1
      ? { layer, width, x0: wire.x0 + from, y0: wire.y0 + offset, x1: wire.x0 + to, y1: wire.y0 + offset }
      : { layer, width, x0: wire.x0 + offset, y0: wire.y0 + from, x1: wire.x0 + offset, y1: wire.y0 + to };
  const matched = matchedAreas(design);
  const isFree = (shape: Shape): boolean =>
    !matched.some((area) => overlaps(area, shape)) &&
    occupancy.near(shape, rules.spacing) === 0 &&
    occupancy.probe(shape, 0, net) === 0;
  const pieces: Wire[] = [];
  const length = wireLength(wire);
  for (let from = 0; from < length; from += width) {
    let to = from;
    while (to < length && isFree(wireShape(stretch(to, Math.min(length, to + width)))))
      to = Math.min(length, to + width);
    if (to - from >= SHORTEST_PIECE * rules.pitch) pieces.push(stretch(from, to));
    from = to;
  }
  for (const piece of pieces) occupancy.add(heldShape(wireShape(piece), net, rules.spacing, true));
  return pieces;
}

function tie(design: Design, id: number, wanted: Wire[]): void {
  const { instances, ports, technology } = design;
  const net = design.nets[id];
  const before = net.wiring;
  const pins = instances.flatMap((instance) =>
    instance.nets.flatMap((own, pin) => (own === id && instance.master.generated ? pinShapesOf(instance, pin) : [])),
  );
  const metal = [
    ...wiringShapes(before),
    ...pins,
    ...ports.flatMap((port) => (port.net === id ? port.shapes : [])),
  ].filter(({ layer }) => technology.layers[layer].kind === "routing");
  const around = grow(boundsOf(wanted), TIE_REACH * technology.layers[design.routingLayers.lowest].pitch);
  const near = metal
    .filter((shape) => overlaps(shape, around))
    .map((shape) => onLayer(shape.layer, intersect(shape, around)));
  // A piece that is dropped may have led to others, so the rest are tied again without it.
  for (let pieces = wanted; pieces.length > 0; ) {
    net.wiring = { ...before, wires: [...before.wires, ...pieces] };
    const groups = [near.length > 0 ? near : metal, ...pieces.map((piece) => [wireShape(piece)])];
    const problem = new RoutingProblem(design, new Map([[id, groups]]), { routed: true });
    const routed = problem.nets[id];
    const terminals = [...routed.terminals];
    const options = { addDiode: (): undefined => undefined, impatient: true, progress: (): void => {} };
    const { clashing } = new DetailedRouter(problem, new TileGrid(problem.grid), [routed], options).route();
    const tied = pieces.filter((_, index) => terminals[index + 1].chosen >= 0);
    if (clashing === 0 && tied.length === pieces.length) return;
    pieces = tied.length < pieces.length ? tied : pieces.toSorted((a, b) => wireLength(b) - wireLength(a)).slice(0, -1);
  }
  net.wiring = before;
}
