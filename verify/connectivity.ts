/** Finds shorts, opens, and nets that come too close to each other, from the shapes alone. */
import { DisjointSets, groupBy } from "../model/collections.js";
import type { Design } from "../model/design.js";
import { listSome } from "../model/diagnostics.js";
import type { Violation } from "../model/findings.js";
import {
  between,
  centreOf,
  closerThan,
  intersect,
  onLayer,
  overlaps,
  type Rect,
  type Shape,
  touches,
} from "../model/geometry.js";
import { lineEnds } from "../model/line-ends.js";
import { plainName } from "../model/names.js";
import { NO_NET } from "../model/netlist.js";
import { describePoint, microns, spacingBetween, spacingFor } from "../model/technology.js";
import { collectConductors, type Piece } from "./conductors.js";

export function checkConnectivity(design: Design): Violation[] {
  const { technology, nets, instances } = design;
  const { pieces, layers } = collectConductors(design);
  const sets = new DisjointSets(pieces.length);
  const violations = new Map<string, Violation>();
  const label = ({ net, instance }: Piece): string =>
    net !== NO_NET
      ? `net ${plainName(nets[net].name)}`
      : instance >= 0
        ? `the metal of ${plainName(instances[instance].name)}`
        : "a blockage";

  const report = (kind: "short" | "spacing", a: Piece, b: Piece, where: Shape, needed = 0): void => {
    const [first, second] = [label(a), label(b)].sort().reverse();
    const key = `${first} ${second}`;
    if (violations.has(key) && (kind === "spacing" || violations.get(key)?.kind === "short")) return;
    const what = kind === "short" ? "are shorted" : `are closer than ${microns(technology, needed)} um`;
    const message = `${first} and ${second} ${what} on ${technology.layers[where.layer].name} at ${describePoint(technology, centreOf(where))}`;
    violations.set(key, {
      kind,
      message,
      nets: [a, b].flatMap(({ net }) => nets[net]?.name ?? []),
      where,
      layer: where.layer,
    });
  };
  /** The library answers for what its cells hold, and the user for blockages. */
  const isDrawn = (piece: Piece): boolean =>
    piece.net !== NO_NET && (piece.instance < 0 || instances[piece.instance].master.generated !== undefined);

  for (const shapes of layers) {
    const rules = technology.layers[shapes.layer];
    const reach = spacingFor(rules, Number.MAX_SAFE_INTEGER - 1);
    const metals = [
      layers.findLast((other) => other.layer < shapes.layer && isMetal(other.layer)),
      layers.find((other) => other.layer > shapes.layer && isMetal(other.layer)),
    ];
    for (let id = 0; id < shapes.count; id++) {
      const own = pieces[shapes.piece(id)];
      if (own.net === NO_NET || (!isDrawn(own) && nets[own.net].use === "signal")) continue;
      const shape = shapes.shape(id);
      for (const otherId of shapes.near(shape, reach)) {
        if (otherId === id) continue;
        const other = pieces[shapes.piece(otherId)];
        const otherShape = shapes.shape(otherId);
        if (other.net === own.net) {
          if (sharesAnEdge(shape, otherShape)) sets.join(shapes.piece(id), shapes.piece(otherId));
        } else if (isDrawn(own) && !(other.net === NO_NET && own.instance >= 0 && other.instance === own.instance)) {
          const needed = spacingBetween(technology, shape, otherShape);
          if (!closerThan(shape, otherShape, needed)) continue;
          const where = { layer: shape.layer, ...between(shape, otherShape) };
          report(touches(shape, otherShape) ? "short" : "spacing", own, other, where, needed);
        }
      }
      for (const { window, front } of isDrawn(own) ? lineEnds(shape, rules) : []) {
        const within = (rect: Rect): number[] =>
          shapes.near(onLayer(shape.layer, rect), 0).filter((other) => overlaps(shapes.shape(other), rect));
        const isOwn = (other: number): boolean => pieces[shapes.piece(other)].net === own.net;
        const intruder = within(front).some(isOwn) ? undefined : within(window).find((other) => !isOwn(other));
        if (intruder !== undefined)
          report(
            "spacing",
            own,
            pieces[shapes.piece(intruder)],
            onLayer(shape.layer, window),
            Math.max(...rules.endOfLine.map(({ spacing }) => spacing)),
          );
      }
      for (const metal of rules.kind === "cut" ? metals : []) {
        for (const otherId of metal?.near(shape, 0) ?? []) {
          if (metal && pieces[metal.piece(otherId)].net === own.net && overlaps(shape, metal.shape(otherId)))
            sets.join(shapes.piece(id), metal.piece(otherId));
        }
      }
    }
  }
  function isMetal(layer: number): boolean {
    return technology.layers[layer].kind === "routing";
  }

  const pins: number[] = [];
  for (let piece = 0; piece < pieces.length; piece++)
    if (pieces[piece].pin && pieces[piece].net !== NO_NET) pins.push(piece);
  const opens = [...groupBy(pins, (piece) => pieces[piece].net)].flatMap(([net, members]): Violation[] => {
    const [main, ...apart] = [...groupBy(members, (piece) => sets.find(piece)).values()].sort(
      (a, b) => b.length - a.length,
    );
    if (apart.length === 0) return [];
    const where = pieces[apart[0][0]].sample as Shape;
    const names = [...new Set(apart.flat().map((piece) => pieces[piece].pin?.() ?? ""))];
    const message = `net ${plainName(nets[net].name)} is open: no wire joins ${listSome(names, 3)} at ${describePoint(technology, centreOf(where))} to ${pieces[main[0]].pin?.()}`;
    return [{ kind: "open", message, nets: [nets[net].name], where, layer: where.layer }];
  });
  return [...opens, ...violations.values()];
}

/** Meeting at a corner is no connection. */
function sharesAnEdge(a: Shape, b: Shape): boolean {
  const { x0, y0, x1, y1 } = intersect(a, b);
  return x0 <= x1 && y0 <= y1 && (x0 < x1 || y0 < y1);
}
