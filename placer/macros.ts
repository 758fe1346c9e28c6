/**
 * Places macros, and cuts the rows around them. They are packed into the corners of the core, which leaves the cells one
 * compact area; seeded trials choose each one's corner and mirroring by the length of its nets.
 */
import {
  type Design,
  type Instance,
  isMacro,
  type NetPins,
  outlineOf,
  pinShapesOf,
  pinsByNet,
  type Row,
  rowRect,
} from "../model/design.js";
import {
  areaOf,
  boundsOf,
  boundsOfPoints,
  centreOf,
  contains,
  grow,
  heightOf,
  type Orientation,
  overlaps,
  type Point,
  type Rect,
  subtract,
  widthOf,
} from "../model/geometry.js";
import { ceilTo, clamp, leastBy, seededRandom, sumOf } from "../model/numbers.js";
import { cellKeepouts, coreOf } from "./floorplan.js";

const MIRRORINGS: Orientation[] = ["N", "FN", "FS", "S"];
/** Shorter rows are all tap and strap. */
const FEWEST_SITES = 12;
const MOST_TRIALS = 200;
/** Trials times the cube of the number of macros. */
const MOST_WORK = 2e6;

export const macrosOf = ({ instances }: Pick<Design, "instances">): Instance[] =>
  instances.filter(({ master }) => isMacro(master));

/** Returns whether all those that were unplaced found room. */
export function placeMacros(design: Design, halo: number, seed: number): boolean {
  const macros = macrosOf(design);
  const free = macros.filter(({ status }) => status === "unplaced");
  if (free.length === 0) return true;
  const { floorplan, regions } = design;
  const core = coreOf(floorplan);
  const fixed = [
    ...macros.filter((macro) => !free.includes(macro)).map((macro) => grow(outlineOf(macro), halo)),
    ...design.instances.filter(({ status, master }) => status !== "unplaced" && !isMacro(master)).map(outlineOf),
    ...cellKeepouts(design, floorplan),
  ];
  const fences = regions.map(({ type, boxes }) => (type === "fence" ? boxes : []));
  const pins = pinsByNet(design).filter(({ cells }) =>
    cells.some(({ instance }) => isMacro(design.instances[instance].master)),
  );
  const random = seededRandom(seed);
  let best: { cost: number; places: Pick<Instance, "x" | "y" | "orientation">[] } | undefined;
  for (let trial = 0; trial < clamp(MOST_WORK / free.length ** 3, 4, MOST_TRIALS); trial++) {
    const taken = [...fixed];
    const order = free
      .map((macro) => ({ macro, size: macro.master.width * macro.master.height * (0.3 + random()) }))
      .sort((a, b) => b.size - a.size);
    const fits = order.every(({ macro }) => {
      const within = regions[macro.region] ? boundsOf(regions[macro.region].boxes) : core;
      const corner = { x: random() < 0.5 ? within.x0 : within.x1, y: random() < 0.5 ? within.y0 : within.y1 };
      const others = [...taken, ...fences.flatMap((boxes, region) => (region === macro.region ? [] : boxes))];
      const box = nearestRoom(macro, halo, within, others, corner, design);
      if (box) taken.push(box);
      return box && Object.assign(macro, { x: box.x0 + halo, y: box.y0 + halo, orientation: "N" });
    });
    if (!fits) continue;
    const logic = middleOf(subtract(core, taken)) ?? centreOf(core);
    const lengthOf = (nets: NetPins[]): number => sumOf(nets, (net) => lengthOfNet(net, logic, design));
    for (const macro of free.filter(({ master }) => master.flippable)) {
      const own = pins.filter(({ cells }) => cells.some(({ instance }) => design.instances[instance] === macro));
      macro.orientation = leastBy(
        MIRRORINGS,
        (orientation) => Object.assign(macro, { orientation }) && lengthOf(own),
      ) as Orientation;
    }
    const cost = lengthOf(pins);
    if (cost < (best?.cost ?? Infinity))
      best = { cost, places: free.map(({ x, y, orientation }) => ({ x, y, orientation })) };
  }
  for (const [index, place] of best?.places.entries() ?? []) Object.assign(free[index], place, { status: "placed" });
  return best !== undefined;
}

/** The box of a macro and its halo, in whole sites and rows, against the edges of what is there. */
function nearestRoom(
  { master }: Instance,
  halo: number,
  within: Rect,
  taken: Rect[],
  corner: Point,
  { floorplan: { site } }: Design,
): Rect | undefined {
  const [width, height] = [ceilTo(master.width + 2 * halo, site.width), ceilTo(master.height + 2 * halo, site.height)];
  const xs = new Set([within.x0, within.x1 - width, ...taken.flatMap(({ x0, x1 }) => [x1, x0 - width])]);
  const ys = new Set([within.y0, within.y1 - height, ...taken.flatMap(({ y0, y1 }) => [y1, y0 - height])]);
  const boxes = [...xs].flatMap((x0) => [...ys].map((y0) => ({ x0, y0, x1: x0 + width, y1: y0 + height })));
  const distance = (box: Rect): number => Math.abs(centreOf(box).x - corner.x) + Math.abs(centreOf(box).y - corner.y);
  return boxes
    .sort((a, b) => distance(a) - distance(b))
    .find((box) => contains(within, box) && !taken.some((other) => overlaps(other, box)));
}

function middleOf(rects: Rect[]): Point | undefined {
  const mean = (axis: "x" | "y"): number =>
    sumOf(rects, (rect) => areaOf(rect) * centreOf(rect)[axis]) / sumOf(rects, areaOf);
  return rects.length > 0 ? { x: mean("x"), y: mean("y") } : undefined;
}

/** The cells are not placed yet, and count as if they all stood at `logic`. A free port goes to the nearest edge. */
function lengthOfNet({ cells, ports }: NetPins, logic: Point, design: Design): number {
  const { die } = design.floorplan;
  const box = boundsOfPoints([
    ...cells.map(({ instance, pin }) =>
      isMacro(design.instances[instance].master)
        ? centreOf(boundsOf(pinShapesOf(design.instances[instance], pin)))
        : logic,
    ),
    ...ports.flatMap((port) => design.ports[port].shapes.map(centreOf)),
  ]);
  return (
    widthOf(box) +
    heightOf(box) +
    (ports.length > 0 ? Math.min(box.x0 - die.x0, die.x1 - box.x1, box.y0 - die.y0, die.y1 - box.y1) : 0)
  );
}

/** Rows that a floorplan has already kept clear of a macro stay as they are. */
export function cutRows(design: Design, halo: number): void {
  const { floorplan } = design;
  const { site } = floorplan;
  const holes = macrosOf(design)
    .filter(
      (macro) =>
        macro.status === "placed" || floorplan.rows.some((row) => overlaps(rowRect(row, site), outlineOf(macro))),
    )
    .map((macro) => grow(outlineOf(macro), halo));
  floorplan.rows = floorplan.rows.flatMap((row): Row[] => {
    const whole = rowRect(row, site);
    const near = holes.filter((hole) => overlaps(hole, whole)).map((hole) => ({ ...hole, y0: whole.y0, y1: whole.y1 }));
    if (near.length === 0) return [row];
    return subtract(whole, near)
      .sort((a, b) => a.x0 - b.x0)
      .map(({ x0, x1 }, index) => {
        const x = row.x + ceilTo(x0 - row.x, site.width);
        return {
          ...row,
          name: index === 0 ? row.name : `${row.name}_${index}`,
          x,
          sites: Math.floor((x1 - x) / site.width),
        };
      })
      .filter(({ sites }) => sites >= FEWEST_SITES);
  });
}
