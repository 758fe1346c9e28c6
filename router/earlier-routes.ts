/**
 * Routes from an earlier build. An intact one sleeps: its shapes are in the others' way, and nothing more is worked out
 * for it. One that must change is woken, by tracing its wires back onto the grid so that most of them can stay.
 */
import { type Wire, type Wiring, wireShape } from "../model/design.js";
import { contains, moveShape, type Shape } from "../model/geometry.js";
import { lowerBound } from "../model/numbers.js";
import { spacingOfShape, type Technology } from "../model/technology.js";
import { viaShapes } from "../model/vias.js";
import type { Occupancy } from "./occupancy.js";
import type { RoutingNet } from "./routing-net.js";
import { heldShape } from "./shape-bins.js";
import { AT_PIN, FORWARD, type Level, NEXT_TRACK, opposite, type TrackGrid, UP } from "./track-grid.js";

export interface EarlierRoute {
  wiring: Wiring;
  /** Whether its pins and rules are as they were. */
  intact: boolean;
}

export function holdAsleep(
  net: RoutingNet,
  wiring: Wiring,
  grid: TrackGrid,
  occupancy: Occupancy,
  technology: Technology,
): void {
  const { style } = net;
  const hold = (shape: Shape, x0: number, y0: number, x1: number, y1: number): void => {
    const level = style.standard ? undefined : grid.levelOf(shape.layer);
    const isRuled = level && !net.isNeck(level, x0, y0) && !net.isNeck(level, x1, y1);
    const held = heldShape(
      shape,
      net.id,
      Math.max(spacingOfShape(technology, shape), isRuled ? style.spacings[level.index] : 0),
      false,
    );
    occupancy.add(held);
    net.shapes.push(held);
  };
  for (const wire of wiring.wires) hold(wireShape(wire), wire.x0, wire.y0, wire.x1, wire.y1);
  for (const { via, x, y } of wiring.vias) for (const shape of viaShapes(via)) hold(moveShape(shape, x, y), x, y, x, y);
  for (const patch of wiring.patches) hold(patch, patch.x0, patch.y0, patch.x1, patch.y1);
  net.wiring = wiring;
  net.asleep = true;
}

/** Sets the net's route and its pins' ways in. Stubs and what led to pins that are gone remain as dead ends. */
export function traceRoute(net: RoutingNet, { wires, vias }: Wiring, grid: TrackGrid): void {
  const links = new Map<number, number>();
  const mark = (node: number, link: number): void => void links.set(node, (links.get(node) ?? 0) | link);
  const join = (node: number, link: number): void => {
    mark(node, link);
    mark(grid.neighbour(node, link), opposite(link));
  };
  const isAllowed = (level: Level | undefined): level is Level =>
    level !== undefined && level.index >= net.style.lowest && level.index <= net.style.highest;
  for (const wire of wires) {
    const level = grid.levelOf(wire.layer);
    if (isAllowed(level)) eachNode(level, wire, (node, link) => link !== 0 && join(node, link));
  }
  for (const { via, x, y } of vias) {
    const level = grid.levelOf(via.below.layer);
    if (!isAllowed(level) || !isAllowed(grid.levels[level.index + 1]) || via.name !== level.viaUp?.name) continue;
    eachNode(level, { x0: x, y0: y, x1: x, y1: y }, (node, _, stop) => level.upTrack[stop] >= 0 && join(node, UP));
  }

  const placed = new Set(vias.map(({ via, x, y }) => `${via.name} ${x} ${y}`));
  for (const terminal of net.terminals) {
    const { ways, nodes, x, y } = terminal.access;
    const isDrawn = (stub: Wire): boolean =>
      wires.some((wire) => wire.layer === stub.layer && contains(wire, moveShape(stub, x, y)));
    terminal.chosen = -1;
    for (const [index, way] of ways.entries()) {
      const isThere =
        way.vias.length > 0
          ? way.vias.every(({ name }) => placed.has(`${name} ${x + way.x} ${y + way.y}`))
          : links.has(nodes[index]);
      if (isThere && way.cost < (ways[terminal.chosen]?.cost ?? Infinity) && way.stub.every(isDrawn))
        terminal.chosen = index;
    }
    if (terminal.chosen >= 0) mark(nodes[terminal.chosen], AT_PIN);
  }
  net.nodes = [...links.keys()];
  net.links = [...links.values()];
}

/** Visits the nodes on a centre line, each with its link to the next of them, or 0. */
function eachNode(
  { tracks, stops, base, horizontal }: Level,
  line: Omit<Shape, "layer">,
  visit: (node: number, link: number, stop: number) => unknown,
): void {
  const [trackLow, trackHigh, stopLow, stopHigh] = horizontal
    ? [line.y0, line.y1, line.x0, line.x1]
    : [line.x0, line.x1, line.y0, line.y1];
  for (let track = lowerBound(tracks, trackLow); tracks[track] <= trackHigh; track++) {
    for (let stop = lowerBound(stops, stopLow); stops[stop] <= stopHigh; stop++)
      visit(
        base + track * stops.length + stop,
        stops[stop + 1] <= stopHigh ? FORWARD : tracks[track + 1] <= trackHigh ? NEXT_TRACK : 0,
        stop,
      );
  }
}
