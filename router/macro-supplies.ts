/**
 * Feeds the macros. Where a supply pin is a vertical strap, level straps on the layer above join it to the block's own.
 * Any other pin gets stubs, and is left to the router.
 */
import {
  type Design,
  type Instance,
  isMacro,
  outlineOf,
  pinShapesOf,
  transformOf,
  wireShape,
} from "../model/design.js";
import {
  boundsOf,
  closerThan,
  contains,
  grow,
  heightOf,
  moveShape,
  onLayer,
  type Shape,
  transformShape,
  widthOf,
} from "../model/geometry.js";
import { stubLength, stubsOf } from "../model/macros.js";
import { ceilTo, leastBy, roundTo } from "../model/numbers.js";
import { routingLayerAbove, routingLayersOf, spacingFor } from "../model/technology.js";
import { viaArray, viasUpFrom } from "../model/vias.js";

export interface Strap {
  net: number;
  shape: Shape;
}

/** A supply pin: the straps of the block that it is joined to, and the shapes by which a wire may reach it. */
export interface FedPin<S> {
  net: number;
  joined: S[];
  shapes: Shape[];
}

/** What the rails and straps must stay out of. */
export function macroKeepouts({ instances, technology }: Design, strapLayer: number): Shape[] {
  const layers = routingLayersOf(technology).filter((layer) => layer <= strapLayer);
  return instances.flatMap((instance) =>
    isMacro(instance.master)
      ? layers.map((layer) => onLayer(layer, grow(outlineOf(instance), stubLength(technology.layers[layer]))))
      : [],
  );
}

export function feedMacros<S extends Strap>(
  design: Design,
  straps: S[],
  strapLayer: number,
  pitch: number,
): FedPin<S>[] {
  const { technology, floorplan, nets, ports } = design;
  const macros = design.instances.filter(({ master }) => isMacro(master));
  const above = routingLayerAbove(technology, strapLayer);
  const obstacles = [
    ...floorplan.routingBlockages,
    ...ports.flatMap(({ shapes }) => shapes),
    ...macros.flatMap((macro) =>
      [...macro.master.obstructions, ...macro.master.pins.flatMap(({ shapes }) => shapes)].map((shape) =>
        transformShape(shape, transformOf(macro)),
      ),
    ),
  ].filter(({ layer }) => layer === above);

  /** Lays one strap as near to a height as it can, and returns the block's straps that it reaches. */
  const cross = (net: number, pinShapes: Shape[], wanted: number, layer: number): S[] => {
    const rules = technology.layers[layer];
    const [single] = viasUpFrom(technology, strapLayer);
    const width = ceilTo(
      Math.max(rules.width, heightOf(single.above), technology.power.width ?? 0),
      2 * technology.grid,
    );
    const span = boundsOf(pinShapes);
    const step = roundTo(rules.pitch / 4, technology.grid);
    for (let turn = 0; turn * step <= 2 * heightOf(span); turn++) {
      const y = roundTo(wanted + Math.ceil(turn / 2) * step * (-1) ** turn, technology.grid);
      const viaOn = (shape: Shape): number | undefined => {
        const x = roundTo((shape.x0 + shape.x1) / 2, technology.grid);
        return contains(shape, moveShape(single.below, x, y)) ? x : undefined;
      };
      const own = straps.filter((strap) => strap.net === net && viaOn(strap.shape) !== undefined);
      const nearest = [
        own.filter(({ shape }) => shape.x1 < span.x0),
        own.filter(({ shape }) => shape.x0 > span.x1),
      ].flatMap((side) => leastBy(side, ({ shape }) => Math.abs(shape.x0 - span.x0)) ?? []);
      const crossed = pinShapes.filter((shape) => viaOn(shape) !== undefined);
      for (const ends of crossed.length > 0 && nearest.length > 0
        ? [nearest, ...nearest.map((strap) => [strap])]
        : []) {
        const under = [...crossed, ...ends.map(({ shape }) => shape)];
        const xs = under.map((shape) => viaOn(shape) as number);
        const wire = { layer, width, x0: Math.min(...xs), y0: y, x1: Math.max(...xs), y1: y };
        const shape = wireShape(wire);
        if (
          !contains(floorplan.die, shape) ||
          obstacles.some((other) => closerThan(other, shape, spacingFor(rules, width)))
        )
          continue;
        obstacles.push(shape);
        nets[net].wiring.wires.push(wire);
        for (const [index, x] of xs.entries())
          nets[net].wiring.vias.push({
            via: viaArray(technology, single, Math.min(width, widthOf(under[index])), 0),
            x,
            y,
          });
        return ends;
      }
    }
    return [];
  };

  const feed = (macro: Instance, pin: number): FedPin<S>[] => {
    const { use } = macro.master.pins[pin];
    const net = macro.nets[pin];
    const metal = pinShapesOf(macro, pin).filter(({ layer }) => technology.layers[layer].kind === "routing");
    if (use === "signal" || metal.length === 0) return [];
    const upright = metal.filter((shape) => shape.layer === strapLayer && heightOf(shape) > widthOf(shape));
    const span = boundsOf(upright);
    const count = above === undefined || upright.length === 0 ? 0 : Math.max(1, Math.round(heightOf(span) / pitch));
    const heights = Array.from(
      { length: count },
      (_, index) => span.y0 + (heightOf(span) * (index + (use === "power" ? 0.3 : 0.7))) / count,
    );
    const joined = heights.flatMap((y) => cross(net, upright, y, above as number));
    const stubs = joined.length > 0 ? [] : stubsOf(macro, pin, technology);
    nets[net].wiring.patches.push(...stubs);
    return [{ net, joined, shapes: joined.length > 0 ? [] : stubs.length > 0 ? stubs : metal }];
  };
  return macros.flatMap((macro) => macro.nets.flatMap((_, pin) => feed(macro, pin)));
}
