/** What a build knows beyond its geometry, for the page. */
import { centroidsOf } from "../../model/analog.js";
import { type Design, outlineOf, pinShapesOf, transformOf } from "../../model/design.js";
import type { CongestionMap, Violation } from "../../model/findings.js";
import { boundsOf, centreOf, heightOf, type Rect, transformPoint, widthOf } from "../../model/geometry.js";
import { plainName } from "../../model/names.js";
import { leastBy, sumOf } from "../../model/numbers.js";
import { CHANGE_COLOURS, type Overlay } from "../../viewer/svg.js";
import type { ViewOverlays } from "../../viewer/view-data.js";
import type { Layout } from "../place-and-route.js";
import type { ListedPath } from "../timing/timing-report.js";

export function overlaysOf(
  { design, congestion: planned, guides, timing }: Layout,
  violations: readonly Violation[],
  changes?: Overlay,
): ViewOverlays {
  const { analog, instances, floorplan } = design;
  // Finished wires tell it whether or not this build routed them.
  const congestion = guides ? planned : analog ? undefined : trackUse(design);
  const paths = timing?.figures.paths ?? [];
  const worst = leastBy(paths, ({ check, slack }) => (check === "setup" || slack < 0 ? slack : Number.MAX_VALUE));
  const flat = (rects: Rect[]): Int32Array => Int32Array.from(rects.flatMap(({ x0, y0, x1, y1 }) => [x0, y0, x1, y1]));
  return {
    groups: (analog?.groups ?? []).map(({ name, instance, devices }) => ({
      name: plainName(name),
      box: outlineOf(instances[instance]),
      centroids: centroidsOf(instances[instance].master.generated?.bodies ?? [], devices).map((centroid, index) => ({
        device: plainName(devices[index]),
        ...transformPoint(centroid, transformOf(instances[instance])),
      })),
    })),
    axes: (analog?.symmetries ?? []).map(({ axis }) => axis),
    congestion: congestion && {
      x: floorplan.die.x0,
      y: floorplan.die.y0,
      tile: congestion.tile,
      columns: congestion.columns,
      loads: Int32Array.from(congestion.load, (load) => Math.round(100 * load)),
    },
    path: worst && placePath(worst, design),
    violations: violations.map(({ message, where }) => ({ message, box: where })),
    changes: Object.entries(CHANGE_COLOURS).flatMap(([kind, colour]) => {
      const rects = changes?.[kind as keyof Overlay] ?? [];
      return rects.length > 0 ? { kind, colour, boxes: flat(rects) } : [];
    }),
  };
}

const TILE_ROWS = 3;

/** By tile, the share of its tracks that signals take, in the fuller direction. */
function trackUse({
  technology,
  floorplan: { die, site },
  routingLayers,
  nets,
}: Design): Pick<CongestionMap, "tile" | "columns" | "load"> | undefined {
  const wires = nets.flatMap(({ use, wiring }) => (use === "signal" ? wiring.wires : []));
  if (wires.length === 0) return undefined;
  const tile = TILE_ROWS * site.height;
  const [columns, rows] = [widthOf(die), heightOf(die)].map((size) => Math.floor(size / tile) + 1);
  const layers = technology.layers.slice(routingLayers.lowest, routingLayers.highest + 1);
  const load = new Float32Array(columns * rows);
  for (const horizontal of [true, false]) {
    const own = layers.filter((layer) => layer.kind === "routing" && layer.horizontal === horizontal);
    const supply = sumOf(own, ({ pitch }) => (tile * tile) / pitch) || Infinity;
    const length = new Float64Array(load.length);
    for (const { x0, y0, x1, y1 } of wires) {
      if ((y0 === y1) !== horizontal) continue;
      const [a, b, across] = horizontal
        ? [x0 - die.x0, x1 - die.x0, y0 - die.y0]
        : [y0 - die.y0, y1 - die.y0, x0 - die.x0];
      const [low, high, line] = [Math.min(a, b), Math.max(a, b), Math.floor(across / tile)];
      for (let at = Math.floor(low / tile); at * tile < high; at++)
        length[horizontal ? line * columns + at : at * columns + line] +=
          Math.min(high, (at + 1) * tile) - Math.max(low, at * tile);
    }
    for (const at of load.keys()) load[at] = Math.max(load[at], length[at] / supply);
  }
  return { tile, columns, load };
}

function placePath({ check, slack, steps }: ListedPath, { instances, ports }: Design): ViewOverlays["path"] {
  const ownerOf = (pin: string): string => pin.slice(0, pin.lastIndexOf("/"));
  const wanted = new Set(steps.map(({ pin }) => ownerOf(pin)));
  const owners = new Map(
    instances.flatMap((instance) =>
      wanted.has(plainName(instance.name)) ? [[plainName(instance.name), instance]] : [],
    ),
  );
  const placed = steps.flatMap(({ pin, time }) => {
    const [owner, port] = [owners.get(ownerOf(pin)), ports.find(({ name }) => plainName(name) === pin)];
    const index = owner?.master.pins.findIndex(({ name }) => pin === `${ownerOf(pin)}/${plainName(name)}`) ?? -1;
    const end = owner && index >= 0 ? { net: owner.nets[index], shapes: pinShapesOf(owner, index) } : port;
    return end?.shapes.length ? { pin, time, net: end.net, ...centreOf(boundsOf(end.shapes)) } : [];
  });
  return placed.length > 0 ? { title: `${check}, slack ${slack} ns`, steps: placed } : undefined;
}
