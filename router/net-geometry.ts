/** Draws a net's route as wires and vias, enters them in the occupancy, and finds what they clash with. */
import { emptyWiring, type Wire, type Wiring, wireLength, wireShape } from "../model/design.js";
import { between, closerThan, grow, moveShape, onLayer, reflect, type Shape, touches } from "../model/geometry.js";
import { spacingOfShape, type Technology, type Via } from "../model/technology.js";
import { viaArray, viaShapes } from "../model/vias.js";
import { lineEndClashes } from "./line-end-clashes.js";
import type { Occupancy } from "./occupancy.js";
import { addPatches } from "./patches.js";
import { accessWiring } from "./pin-access.js";
import type { RoutingNet } from "./routing-net.js";
import { ANY_NET, copyOf, type HeldShape, heldShape } from "./shape-bins.js";
import { FORWARD, LINKS, NEXT_TRACK, NODE_BYTES, opposite, type TrackGrid, UP } from "./track-grid.js";

export interface Clash {
  /** The part of the net's own shape that is too close. */
  where: Shape;
  other: HeldShape;
}

export class NetGeometry {
  constructor(
    private readonly grid: TrackGrid,
    private readonly occupancy: Occupancy,
    private readonly technology: Technology,
  ) {}

  /** Takes a net's shapes, and its pins' counts, out of the way of its own search. */
  lift(net: RoutingNet): void {
    for (const shape of net.shapes) this.occupancy.remove(shape);
    for (const shape of net.pinShapes) this.occupancy.count(shape, -1);
    net.shapes = [];
    if (net.mirror) this.lift(net.mirror.image);
  }

  /** The reverse of `lift`, with the shapes of the net's present route. With `moreCuts`, vias grow where there is room. */
  lay(net: RoutingNet, moreCuts = false): void {
    const { grid, technology } = this;
    const { style } = net;
    for (const shape of net.pinShapes) this.occupancy.count(shape, 1);
    net.wiring = emptyWiring();
    const hold = (shape: Shape, ruled: boolean): HeldShape => {
      const level = ruled && !style.standard ? grid.levelOf(shape.layer) : undefined;
      const held = heldShape(
        shape,
        net.id,
        Math.max(spacingOfShape(technology, shape), level ? style.spacings[level.index] : 0),
        false,
      );
      this.occupancy.add(held);
      net.shapes.push(held);
      return held;
    };
    for (const { wire, neck } of this.runs(net)) {
      net.wiring.wires.push(wire);
      hold(wireShape(wire), !neck);
    }
    for (let index = 0; index < net.nodes.length; index++) {
      if ((net.links[index] & UP) === 0) continue;
      grid.locate(net.nodes[index]);
      const { level, x, y } = grid;
      const [lowNeck, highNeck] = [net.isNeck(level, x, y), net.isNeck(grid.levels[level.index + 1], x, y)];
      const usual = lowNeck || highNeck ? level.viaUp : style.vias[level.index];
      if (!usual) continue;
      const via = moreCuts ? this.largestVia(net, usual, x, y) : usual;
      net.wiring.vias.push({ via, x, y });
      for (const shape of viaShapes(via)) hold(moveShape(shape, x, y), shape === via.below ? !lowNeck : !highNeck);
    }
    for (const { access, chosen, landings } of net.terminals) {
      if (chosen < 0) continue;
      const way = access.ways[chosen];
      const vias = moreCuts && landings ? way.vias.map((via) => this.largestVia(net, via, way.x, way.y)) : way.vias;
      accessWiring(access, vias === way.vias ? way : { ...way, vias }, net.wiring);
      const shapes =
        vias === way.vias
          ? way.shapes
          : [...vias.flatMap(viaShapes).map((shape) => moveShape(shape, way.x, way.y)), ...way.stub.map(wireShape)];
      for (const shape of shapes) hold(moveShape(shape, access.x, access.y), false);
    }
    mergeOverlaps(net.wiring);
    if (net.mirror) this.layImage(net, net.mirror);
    this.patch(net);
  }

  /** The length of a net's route with its ways in, and its vias, before it is laid. */
  measure({ nodes, links, terminals }: RoutingNet): { length: number; vias: number } {
    const { grid } = this;
    const measures = { length: 0, vias: 0 };
    for (let index = 0; index < nodes.length; index++) {
      grid.locate(nodes[index]);
      const { level, stop, track } = grid;
      if (links[index] & FORWARD) measures.length += level.stops[stop + 1] - level.stops[stop];
      if (links[index] & NEXT_TRACK) measures.length += level.tracks[track + 1] - level.tracks[track];
      if (links[index] & UP) measures.vias++;
    }
    for (const { access, chosen } of terminals) {
      for (const wire of access.ways[chosen]?.stub ?? []) measures.length += wireLength(wire);
      measures.vias += access.ways[chosen]?.vias.length ?? 0;
    }
    return measures;
  }

  /** In a neck a wide net has single cuts, which would be its weakest points. */
  private largestVia({ id, style }: RoutingNet, via: Via, x: number, y: number): Via {
    if (via.cuts.length > 1) return via;
    const { technology, occupancy } = this;
    const [width] = style.widths;
    const arrays = [
      viaArray(technology, via, width, width),
      viaArray(technology, via, width, 0),
      viaArray(technology, via, 0, width),
    ];
    const isFree = (shape: Shape): boolean =>
      occupancy.probe(moveShape(shape, x, y), technology.layers[shape.layer].spacing, id) === 0;
    return arrays.find((array) => viaShapes(array).every(isFree)) ?? via;
  }

  private layImage({ shapes, wiring }: RoutingNet, { axis, image }: NonNullable<RoutingNet["mirror"]>): void {
    image.shapes = shapes.map((shape) => heldShape(reflect(shape, axis), image.id, shape.spacing, false));
    for (const shape of image.shapes) this.occupancy.add(shape);
    const vias = wiring.vias.map(({ via, x, y }) =>
      axis.vertical ? { via, x: 2 * axis.at - x, y } : { via, x, y: 2 * axis.at - y },
    );
    image.wiring = { wires: wiring.wires.map((wire) => reflect(wire, axis)), vias, patches: [] };
    this.patch(image);
  }

  private patch(net: RoutingNet): void {
    addPatches(net, this.occupancy, this.technology, (patch) => {
      const held = heldShape(patch, net.id, spacingOfShape(this.technology, patch), false);
      this.occupancy.add(held);
      net.shapes.push(held);
      net.wiring.patches.push(patch);
      return held;
    });
  }

  /** Those of a half's image are given as if they were the half's own. */
  clashes(net: RoutingNet): Clash[] {
    const { occupancy } = this;
    const { mirror } = net;
    const clashes: Clash[] = mirror
      ? this.clashes(mirror.image).map(({ where, other }) => ({ where: reflect(where, mirror.axis), other }))
      : [];
    for (const shape of net.shapes) {
      const rules = this.technology.layers[shape.layer];
      if (rules.endOfLine.length > 0) clashes.push(...lineEndClashes(shape, rules, occupancy));
      const isCut = rules.kind === "cut";
      // Magic measures between cuts along the axes, which on one net, whose pads may merge, is the stricter way.
      const square = isCut ? onLayer(shape.layer, grow(shape, shape.spacing - 1)) : shape;
      for (
        let index = occupancy.near(square, isCut ? 1 : shape.spacing, isCut ? ANY_NET : net.id) - 1;
        index >= 0;
        index--
      ) {
        const other = occupancy.found[index];
        if (other.net === net.id && other.x0 === shape.x0 && other.y0 === shape.y0) continue;
        if (isCut && !(other.net === net.id ? touches(square, other) : closerThan(shape, other, shape.spacing)))
          continue;
        const where = onLayer(shape.layer, between(shape, grow(other, Math.max(shape.spacing, other.spacing))));
        clashes.push({ where, other: copyOf(other) });
      }
    }
    return clashes;
  }

  /** The longest straight runs of one width. */
  private runs(net: RoutingNet): { wire: Wire; neck: boolean }[] {
    const { grid } = this;
    const runs: { wire: Wire; neck: boolean }[] = [];
    const { nodes, links, style } = net;
    const { bytes } = grid;
    // The links go into the grid for the while, so that each run can be followed from its start.
    for (let index = 0; index < nodes.length; index++) bytes[nodes[index] * NODE_BYTES + LINKS] = links[index];
    for (const link of [FORWARD, NEXT_TRACK]) {
      for (let index = 0; index < nodes.length; index++) {
        if ((links[index] & (link | opposite(link))) !== link) continue;
        grid.locate(nodes[index]);
        const { level } = grid;
        const { layer, horizontal, tracks, stops } = level;
        let { track, stop, x, y } = grid;
        let run: (typeof runs)[number] | undefined;
        for (
          let node = nodes[index];
          bytes[node * NODE_BYTES + LINKS] & link;
          node += link === FORWARD ? 1 : stops.length
        ) {
          if (link === FORWARD) stop++;
          else track++;
          const x1 = horizontal ? stops[stop] : tracks[track];
          const y1 = horizontal ? tracks[track] : stops[stop];
          const neck = !style.standard && net.isNeck(level, x, y) && net.isNeck(level, x1, y1);
          if (run?.neck !== neck) {
            run = {
              wire: { layer, x0: x, y0: y, x1, y1, width: (neck ? style.neckWidths : style.widths)[level.index] },
              neck,
            };
            runs.push(run);
          }
          run.wire.x1 = x = x1;
          run.wire.y1 = y = y1;
        }
      }
    }
    for (let index = 0; index < nodes.length; index++) bytes[nodes[index] * NODE_BYTES + LINKS] = 0;
    return runs;
  }
}

/** A pin's stub often lies along the wire that it joins; as one wire they are not counted twice. */
function mergeOverlaps(wiring: Wiring): void {
  const lineOf = (wire: Wire): number => (wire.y0 === wire.y1 ? 2 * wire.y0 : 2 * wire.x0 + 1);
  const sorted = wiring.wires.sort(
    (a, b) => a.layer - b.layer || a.width - b.width || lineOf(a) - lineOf(b) || a.x0 - b.x0 || a.y0 - b.y0,
  );
  wiring.wires = [];
  for (const wire of sorted) {
    const last = wiring.wires.at(-1);
    if (
      last?.layer === wire.layer &&
      last.width === wire.width &&
      lineOf(last) === lineOf(wire) &&
      wire.x0 <= last.x1 &&
      wire.y0 <= last.y1
    ) {
      last.x1 = Math.max(last.x1, wire.x1);
      last.y1 = Math.max(last.y1, wire.y1);
    } else wiring.wires.push(wire);
  }
}
