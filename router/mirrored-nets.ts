/**
 * Splits two symmetric nets for routing. The terminals that mirror each other form a half, which is routed on one side of
 * the axis, clear of what lies on either side, and then copied. Any other terminals join their net's half as usual.
 */
import type { Symmetry } from "../model/analog.js";
import { type Axis, boundsOf, reflect, type Shape, sameRect } from "../model/geometry.js";
import { sumOf } from "../model/numbers.js";
import { RoutingNet, type Terminal } from "./routing-net.js";

const mirrors = (a: Terminal, b: Terminal, axis: Axis): boolean =>
  a.landings !== undefined &&
  a.landings.length === b.landings?.length &&
  a.landings.every((shape) =>
    b.landings?.some((other) => other.layer === shape.layer && sameRect(other, reflect(shape, axis))),
  );

/** Returns the halves, and leaves the rest of the terminals in `nets`. `terminalAt` makes a terminal from landings. */
export function splitOffHalves(
  symmetries: readonly Symmetry[],
  nets: RoutingNet[],
  terminalAt: (net: RoutingNet, landings: Shape[]) => Terminal,
): RoutingNet[] {
  const split = new Set<RoutingNet>();
  return symmetries.flatMap(({ axis, nets: pairs }) =>
    pairs.flatMap((pair) => {
      const [first, second] = pair.nets.map((id) => nets[id]);
      if (split.has(first) || split.has(second) || JSON.stringify(first.style) !== JSON.stringify(second.style))
        return [];
      const isLow = ({ box }: Terminal): boolean => (axis.vertical ? box.x1 : box.y1) < axis.at;
      const [own, image, matches] = [
        [first, second],
        [second, first],
      ]
        .map(([low, high]) => {
          const found = low.terminals
            .filter(isLow)
            .map((terminal) => [terminal, high.terminals.find((other) => mirrors(terminal, other, axis))]);
          return [low, high, found.filter(([, other]) => other) as Terminal[][]] as const;
        })
        .reduce((best, option) => (option[2].length > best[2].length ? option : best));
      if (matches.length < 2) return [];

      const half = new RoutingNet(own.id, own.style);
      half.mirror = { axis, image: new RoutingNet(image.id, image.style) };
      for (const [terminal] of matches) half.addTerminal(terminal);
      for (const [side, net] of [own, image].entries()) {
        const joined = matches.map((match) => match[side]);
        const rest = net.terminals.filter((terminal) => !joined.includes(terminal));
        split.add(net);
        net.probes = true;
        net.terminals = [];
        if (rest.length === 0) continue;
        const landings = joined.flatMap((terminal) => terminal.landings ?? []);
        net.addTerminal({
          ...terminalAt(net, landings),
          box: boundsOf(landings),
          metal: joined.flatMap(({ metal }) => metal),
          gateArea: sumOf(joined, ({ gateArea }) => gateArea),
          diffusionArea: sumOf(joined, ({ diffusionArea }) => diffusionArea),
        });
        for (const terminal of rest) net.addTerminal(terminal);
      }
      half.probes = true;
      return [half];
    }),
  );
}
