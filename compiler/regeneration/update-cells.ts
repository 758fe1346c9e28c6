/** Updates a block of standard cells: what matches stays, the rest is fitted in, and only what that touches is routed again. */
import { fromBox, unpackShapes } from "../../formats/lock-file.js";
import { type Design, isMacro, isUpsideDown, joinWiring, wiringShapes } from "../../model/design.js";
import { closerThan, contains, sameRect } from "../../model/geometry.js";
import { spacingOfShape } from "../../model/technology.js";
import { Hypergraph } from "../../placer/hypergraph.js";
import { insertCells } from "../../placer/insertion.js";
import { PhysicalCells } from "../../placer/physical-cells.js";
import { PinAssigner } from "../../placer/pin-assignment.js";
import { SiteMap } from "../../placer/site-map.js";
import { Router } from "../../router/route.js";
import { addShields } from "../../router/shields.js";
import { planFloor } from "../floorplanning.js";
import { addFill, type Layout, type LayoutOptions } from "../place-and-route.js";
import { beforeRouting } from "./capture.js";
import { pinDigests } from "./digests.js";
import { type Earlier, type EarlierNet, earlierNets } from "./earlier.js";
import type { PartList } from "./matching.js";

/** Or else the reason why the change does not fit. */
export function updateCells(options: LayoutOptions, parts: PartList, earlier: Earlier): Layout | string {
  const { clock } = options;
  const { lock, match } = earlier;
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
  const misfit = clock.time("place", () => placeAsBefore(design, earlier));
  if (misfit) return misfit;

  const unrouted = beforeRouting(design);
  const cells = new PhysicalCells(design);
  const routed = clock.time("route", (progress) => {
    const { nets, unchanged } = earlierNets(earlier, design, unrouted);
    if (restoreDiodes(nets, cells) && unchanged) {
      for (const [id, { wiring }] of nets) design.nets[id].wiring = joinWiring(design.nets[id].wiring, wiring);
      return { clashing: 0, violations: [], jumps: 0, congestion: undefined };
    }
    const router = new Router(design, supplyIslands, { earlier: nets });
    const congestion = router.routeGlobally(progress);
    const result = router.routeInDetail({
      addDiode: (net, near) => cells.addDiode(net, near),
      impatient: true,
      progress,
    });
    if (result.clashing === 0) addShields(design);
    return { ...result, congestion };
  });
  if (routed.clashing > 0) return "the new wires do not fit among the old";
  if (routed.violations.length > 0) return "there is no room for an antenna diode";
  addFill(cells, options);
  return {
    design,
    attempts: 1,
    congestion: routed.congestion,
    antennaJumps: routed.jumps,
    violations: [],
    making: { parts, unrouted, halo },
  };
}

function placeAsBefore(design: Design, earlier: Earlier): string | undefined {
  const { instances } = design;
  const { lock, match } = earlier;
  const map = new SiteMap(design);
  const levels = new Map(map.levelY.map((y, level) => [y, level]));
  const waiting = [...match.parts.keys()].filter((id) => instances[id].status === "unplaced");
  // A cell that has grown must not take its neighbour's place.
  const hasGrown = (id: number): boolean => {
    const { box } = lock.parts[match.parts[id]];
    return instances[id].master.width > box[2] - box[0];
  };
  const matched = waiting.filter((id) => match.parts[id] >= 0);
  for (const id of [...matched.filter((each) => !hasGrown(each)), ...matched.filter(hasGrown)]) {
    const {
      box: [x, y],
      orientation,
    } = lock.parts[match.parts[id]];
    const level = levels.get(y);
    if (level === undefined || isUpsideDown(orientation) !== map.upsideDown[level]) continue;
    const column = map.columnAt(level, x);
    if (map.xOf(level, column) === x && map.hasRoom(level, column, instances[id].master, map.fenceOf(instances[id])))
      map.put(id, level, column, instances[id].master.flippable && orientation !== map.orientationAt(level, false));
  }

  const withPins = keepPins(design, earlier);
  const graph = new Hypergraph(withPins);
  const homes = new Map(matched.map((id) => [id, fromBox(lock.parts[match.parts[id]].box)]));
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

/** A net that has changed, or whose diode has lost its place, has its antennas judged anew. Returns whether all are back. */
function restoreDiodes(nets: Map<number, EarlierNet>, cells: PhysicalCells): boolean {
  let all = true;
  for (const [id, net] of nets) {
    for (const [name, x, y] of net.intact ? (net.locked.diodes ?? []) : []) {
      if (!cells.restoreDiode(name, id, { x, y })) [net.intact, all] = [false, false];
    }
  }
  return all;
}
