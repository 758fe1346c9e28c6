/** Updates a block of standard cells: what matches stays, the rest is fitted in, and only what that touches is routed again. */
import { fromBox, unpackShapes } from "../../formats/lock-file.js";
import { type Design, isMacro, isUpsideDown, wiringShapes } from "../../model/design.js";
import { closerThan, contains, sameRect } from "../../model/geometry.js";
import type { PlacedPart } from "../../model/lock.js";
import { spacingOfShape } from "../../model/technology.js";
import { Hypergraph } from "../../placer/hypergraph.js";
import { insertCells } from "../../placer/insertion.js";
import { PinAssigner } from "../../placer/pin-assignment.js";
import { SiteMap } from "../../placer/site-map.js";
import { planFloor } from "../floorplanning.js";
import type { Layout, LayoutOptions } from "../place-and-route.js";
import { timeAndMend } from "../repair/mend.js";
import { pinDigests } from "./digests.js";
import type { Earlier } from "./earlier.js";
import type { PartList } from "./matching.js";
import { replayRepairs } from "./repairs.js";
import { routeAround } from "./route-around.js";

/** A setup slack that was missed may get so many times worse before an update works on it. */
const SLACK_DRIFT = 1.05;

/** Or else the reason why the change does not fit. */
export function updateCells(options: LayoutOptions, parts: PartList, earlier: Earlier): Layout | string {
  const { clock, timing } = options;
  const { lock, match } = earlier;
  if (!lock.repairs !== !timing?.cells) return `timing is ${lock.repairs ? "no longer" : "now"} repaired`;
  const macros = new Map(
    [...match.parts.entries()].flatMap(([id, was]) =>
      was >= 0 && isMacro(options.unplanned.instances[id].master) ? [[id, lock.parts[was]]] : [],
    ),
  );
  const planned = clock.time("floorplan", () =>
    planFloor(options, { die: fromBox(lock.die), halo: lock.halo, macros }),
  );
  if (typeof planned === "string") return planned;
  const { design, supplyIslands, violations, halo } = planned;
  if (!sameRect(design.floorplan.die, fromBox(lock.die)) || violations.length > 0) return "the floorplan has changed";
  const misfit = clock.time("place", () => {
    const replayed = timing?.cells && replayRepairs(design, parts, earlier, timing.cells, timing.twins?.nets ?? []);
    const places = [...match.parts.entries()].flatMap(([id, was]) =>
      was >= 0 ? [[id, lock.parts[was]] as const] : [],
    );
    const reason = placeAsBefore(design, earlier, new Map([...places, ...(replayed?.places ?? [])]));
    if (!reason) replayed?.adopt();
    return reason;
  });
  const layout = misfit ?? routeAround(design, { parts, halo, supplyIslands }, earlier, options);
  if (typeof layout === "string" || !timing) return layout;
  // What could not be reached before is not tried again, until something else is asked.
  const isAskedAlike = lock.repairs?.asked === timing.digest;
  const isUnchanged = isAskedAlike && layout.making?.unrouted.surroundings === lock.made.surroundings;
  const reached = isAskedAlike ? (lock.repairs?.slack ?? 0) : 0;
  return timeAndMend(layout, options, timing, isUnchanged ? undefined : Math.min(0, SLACK_DRIFT * reached));
}

function placeAsBefore(design: Design, earlier: Earlier, places: Map<number, PlacedPart>): string | undefined {
  const { instances } = design;
  const map = new SiteMap(design);
  const levels = new Map(map.levelY.map((y, level) => [y, level]));
  const matched = [...places].filter(([id]) => instances[id].status === "unplaced");
  // A cell that has grown must not take its neighbour's place.
  const hasGrown = ([id, { box }]: [number, PlacedPart]): boolean => instances[id].master.width > box[2] - box[0];
  for (const [
    id,
    {
      box: [x, y],
      orientation,
    },
  ] of [...matched.filter((each) => !hasGrown(each)), ...matched.filter(hasGrown)]) {
    const level = levels.get(y);
    if (level === undefined || isUpsideDown(orientation) !== map.upsideDown[level]) continue;
    const column = map.columnAt(level, x);
    if (map.xOf(level, column) === x && map.hasRoom(level, column, instances[id].master, map.fenceOf(instances[id])))
      map.put(id, level, column, instances[id].master.flippable && orientation !== map.orientationAt(level, false));
  }

  const withPins = keepPins(design, earlier);
  const graph = new Hypergraph(withPins);
  const homes = new Map(matched.map(([id, { box }]) => [id, fromBox(box)]));
  if (!insertCells(design, map, graph, homes)) return "the new cells do not fit in the rows";
  const misfit = withPins.ports.some(({ shapes }) => shapes.length === 0)
    ? new PinAssigner(withPins, graph).run()
    : undefined;
  for (const [index, { shapes }] of withPins.ports.entries()) design.ports[index].shapes = shapes;
  return misfit && `${misfit} do not fit on the die's edge`;
}

/** The design with each pin fixed that can stay. */
function keepPins(design: Design, { lock }: Earlier): Design {
  const { technology, floorplan, nets } = design;
  const asked = pinDigests(design);
  const earlier = new Map(lock.ports.map((port) => [port.name, port]));
  const obstacles = [
    ...floorplan.routingBlockages,
    ...design.ports.flatMap(({ shapes }) => shapes),
    ...nets.flatMap(({ wiring }) => wiringShapes(wiring)),
  ];
  const inner = {
    x0: floorplan.die.x0 + 1,
    y0: floorplan.die.y0 + 1,
    x1: floorplan.die.x1 - 1,
    y1: floorplan.die.y1 - 1,
  };
  const kept = design.ports.map(({ name, shapes: given }, port) => {
    const was = earlier.get(name);
    const shapes = given.length === 0 && was?.asked === asked[port] ? unpackShapes(was.shapes, technology) : [];
    const isClear = shapes.every(
      (shape) =>
        shape.layer >= 0 &&
        !contains(inner, shape) &&
        !obstacles.some(
          (other) => other.layer === shape.layer && closerThan(other, shape, spacingOfShape(technology, other)),
        ),
    );
    return isClear ? shapes : [];
  });
  const open = design.pinGroups.filter((group) => group.ports.some((port) => kept[port].length === 0));
  const pinGroups = design.pinGroups.filter((group) =>
    open.some((other) => other === group || (group.side !== undefined && other.side === group.side)),
  );
  for (const port of pinGroups.flatMap((group) => group.ports)) kept[port] = [];
  return {
    ...design,
    pinGroups,
    ports: design.ports.map((port, index) =>
      kept[index].length > 0 ? { ...port, shapes: kept[index], fixed: true } : { ...port },
    ),
  };
}
