/** Makes a die, rows and tracks from a utilisation or a size. */
import { range } from "../model/collections.js";
import {
  type Floorplan,
  isMacro,
  type Row,
  railsOf,
  rowCellOf,
  rowRect,
  type Tracks,
  type UnplannedDesign,
} from "../model/design.js";
import { boundsOf, type Point, type Rect } from "../model/geometry.js";
import type { Site } from "../model/library.js";
import { ceilTo, floorTo, sumOf } from "../model/numbers.js";
import { routingLayersOf } from "../model/technology.js";
import { pinGroupLength, pinLayers, pinSlotPitch } from "./pin-slots.js";

export interface DieRequest {
  utilization: number;
  aspect: number;
  margin?: number;
  width?: number;
  height?: number;
  /** A point that the rows must reach, for the user's regions and fixed cells. */
  reach: Point;
  /** Around each macro. */
  halo?: number;
  /** A factor on the area, for macros that do not pack. */
  slack?: number;
}

/** Narrower rows leave no room for a strap of each supply. */
const FEWEST_SITES = 10;

export function logicArea({ instances }: UnplannedDesign): number {
  return sumOf(instances, ({ master, physical }) => (physical || isMacro(master) ? 0 : master.width * master.height));
}

export function rowArea({ rows, site }: Floorplan): number {
  return sumOf(rows, (row) => row.sites * site.width * site.height);
}

export function coreOf({ rows, site }: Pick<Floorplan, "rows" | "site">): Rect {
  return boundsOf(rows.map((row) => rowRect(row, site)));
}

export function planDie(design: UnplannedDesign, site: Site, request: DieRequest): Floorplan {
  const { utilization, aspect, width, height, reach, halo = 0, slack = 1 } = request;
  const marginX = request.margin ?? ceilTo(site.height, site.width);
  const marginY = request.margin ?? site.height;
  const macros = design.instances.flatMap(({ master }) =>
    isMacro(master)
      ? [[ceilTo(master.width + 2 * halo, site.width), ceilTo(master.height + 2 * halo, site.height)]]
      : [],
  );
  const sitesNeeded =
    (slack * (logicArea(design) / utilization + sumOf(macros, ([across, up]) => across * up))) /
    (site.width * site.height);
  const widest = design.instances.reduce(
    (most, { master }) => Math.max(most, master.width),
    Math.max(0, ...macros.map(([across]) => across)),
  );
  const tapWidth = design.library.helpers.tap?.width ?? 0;
  const sideLength = (...sides: string[]): number =>
    Math.max(
      ...sides.map((side) =>
        sumOf(design.pinGroups, (group) => (group.side === side ? pinGroupLength(design, group) : 0)),
      ),
    );
  const leastSites = Math.ceil(
    Math.max(widest + 2 * tapWidth, FEWEST_SITES * site.width, reach.x - marginX, sideLength("bottom", "top")) /
      site.width,
  );
  const leastRows = Math.ceil(
    Math.max(site.height, reach.y - marginY, sideLength("left", "right"), ...macros.map(([, up]) => up)) / site.height,
  );

  let sites = width === undefined ? 0 : Math.floor((width - 2 * marginX) / site.width);
  let rows = height === undefined ? 0 : Math.floor((height - 2 * marginY) / site.height);
  if (height === undefined) {
    const ideal = Math.round(Math.sqrt((sitesNeeded * aspect * site.width) / site.height));
    rows = Math.max(leastRows, width === undefined ? ideal : Math.ceil(sitesNeeded / Math.max(1, sites)));
  }
  if (width === undefined) sites = Math.max(leastSites, Math.ceil(sitesNeeded / Math.max(1, rows)));

  // A block with many ports needs the edge to hold them, with room to spare for the choice of place.
  const [acrossPitch, upPitch] = pinLayers(design).map((layer) => pinSlotPitch(design, layer));
  const slots = (): number => (2 * sites * site.width) / acrossPitch + (2 * rows * site.height) / upPitch;
  while ((width === undefined || height === undefined) && slots() < 1.15 * design.ports.length) {
    const taller = height === undefined && (width !== undefined || rows * site.height < aspect * sites * site.width);
    if (taller) rows++;
    else sites++;
  }

  const die = {
    x0: 0,
    y0: 0,
    x1: width ?? sites * site.width + 2 * marginX,
    y1: height ?? rows * site.height + 2 * marginY,
  };
  const row = (index: number): Row => ({
    name: `ROW_${index}`,
    x: marginX,
    y: marginY + index * site.height,
    sites,
    orientation: index % 2 === 0 ? "N" : "FS",
  });
  const tracks = planTracks(design, die, { x: marginX, y: marginY });
  return {
    die,
    site,
    rows: range(sites > 0 ? Math.max(0, rows) : 0).map(row),
    tracks,
    placementBlockages: [],
    routingBlockages: [],
  };
}

/**
 * Tracks counted from the rows' corner, as the cells' pins are. A layer whose pitch is a multiple of the one two below
 * shares that layer's lines, so vias can stack and the routing graph stays small.
 */
export function planTracks({ technology }: UnplannedDesign, die: Rect, origin: Point): Tracks[] {
  const tracks: Tracks[] = [];
  for (const layer of routingLayersOf(technology)) {
    const { horizontal, pitch, offset, width } = technology.layers[layer];
    const [low, high, from] = horizontal ? [die.y0, die.y1, origin.y] : [die.x0, die.x1, origin.x];
    const below = tracks.at(-2);
    const shares = below?.horizontal === horizontal && pitch % below.step === 0;
    const line = shares ? below.start : from + (offset ?? floorTo(pitch / 2, technology.grid));
    const start = line + ceilTo(low + width / 2 - line, pitch);
    const count = Math.floor((high - width / 2 - start) / pitch) + 1;
    tracks.push({ layer, horizontal, start, step: pitch, count });
  }
  return tracks.filter(({ count }) => count > 0);
}

/** Areas that no cell may enter: placement blockages, and routing blockages low enough to shut a cell's pins in. */
export function cellKeepouts(design: UnplannedDesign, { placementBlockages, routingBlockages }: Floorplan): Rect[] {
  const { technology } = design;
  const rails = railsOf(rowCellOf(design), technology);
  const railLayer = Math.max(0, ...rails.map((rail) => rail.layer));
  const escapeLayer = routingLayersOf(technology).find((layer) => layer > railLayer) ?? railLayer;
  const overhang = Math.max(0, ...rails.map((rail) => -rail.y0));
  const shutIn = routingBlockages
    .filter(({ layer }) => layer <= escapeLayer)
    .map(({ layer, x0, y0, x1, y1 }) => {
      const { spacing } = technology.layers[layer];
      return { x0: x0 - spacing, y0: y0 - spacing - overhang, x1: x1 + spacing, y1: y1 + spacing + overhang };
    });
  return [...placementBlockages, ...shutIn];
}
