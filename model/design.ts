/** The one database that every stage reads and adds to. Objects refer to each other by index, never by name. */
import type { AnalogIntent } from "./analog.js";
import type { DrawnDevice } from "./circuit-netlist.js";
import { groupBy } from "./collections.js";
import {
  boundsOf,
  grow,
  moveShape,
  type Orientation,
  onLayer,
  type Point,
  type Rect,
  type Shape,
  type Transform,
  transformRect,
  transformShape,
} from "./geometry.js";
import type { Direction, Library, Master, Site, Use } from "./library.js";
import { type Bus, NO_NET } from "./netlist.js";
import type { Technology, Via } from "./technology.js";
import { viaShapes } from "./vias.js";

export const NO_REGION = -1;

export type BufferPurpose = "clock" | "load" | "setup" | "hold";

export interface Instance {
  name: string;
  master: Master;
  /** The net on each of the master's pins, or NO_NET. */
  nets: number[];
  /** The lower left corner of the outline as placed. */
  x: number;
  y: number;
  orientation: Orientation;
  status: "unplaced" | "placed" | "fixed";
  region: number;
  /** A tap, diode, decap or fill cell: no part of the logic. */
  physical: boolean;
  /** For a buffer that repair has added. */
  purpose?: BufferPurpose;
  /** What a generated cell holds. */
  devices?: DrawnDevice<number>[];
}

/** A straight centre line, from its lower left end to its upper right one. */
export interface Wire extends Shape {
  width: number;
  /** Ends at its end points rather than half its width beyond them. */
  flush?: boolean;
}

export interface PlacedVia extends Point {
  via: Via;
}

export interface Wiring {
  wires: Wire[];
  vias: PlacedVia[];
  /** Metal added for minimum area or to fill a notch. */
  patches: Shape[];
}

export interface LayerRange {
  lowest: number;
  highest: number;
}

/** Where a layer's own width or spacing is larger, that holds. */
export interface NetRule extends LayerRange {
  name: string;
  width: number;
  spacing: number;
  /** Whether its wires leave room for a shield on either side. */
  shielded?: boolean;
}

export interface Net {
  name: string;
  use: Use;
  /** For a further supply of a block of cells, which only macros use. It is wired as a signal. */
  supply?: "power" | "ground";
  weight: number;
  rule?: NetRule;
  /** The net whose wires run beside this one's. */
  shield?: number;
  wiring: Wiring;
}

export interface Port {
  name: string;
  direction: Direction;
  net: number;
  shapes: Shape[];
  /** Whether the floorplan gave the shapes. */
  fixed: boolean;
}

export type Side = "left" | "right" | "bottom" | "top";

/** Ports that stand in this order along one side, going up or to the right. */
export interface PinGroup {
  ports: number[];
  side?: Side;
  layer?: number;
  width?: number;
}

export interface Row extends Point {
  name: string;
  sites: number;
  orientation: Orientation;
}

/** Evenly spaced centre lines: of equal y if horizontal, else of equal x. */
export interface Tracks {
  layer: number;
  horizontal: boolean;
  start: number;
  step: number;
  count: number;
}

export interface Region {
  name: string;
  boxes: Rect[];
  /** A fence holds its cells and no others; a guide only draws its cells towards it. */
  type: "fence" | "guide";
}

export interface Floorplan {
  die: Rect;
  site: Site;
  rows: Row[];
  tracks: Tracks[];
  placementBlockages: Rect[];
  routingBlockages: Shape[];
}

/** A design before it has a die. */
export interface UnplannedDesign {
  name: string;
  technology: Technology;
  library: Library;
  instances: Instance[];
  nets: Net[];
  ports: Port[];
  buses: Bus[];
  supplies: { power: number; ground: number };
  routingLayers: LayerRange;
  pinGroups: PinGroup[];
  regions: Region[];
  /** For a block of devices, which has no rows. */
  analog?: AnalogIntent;
}

export interface Design extends UnplannedDesign {
  floorplan: Floorplan;
}

/** A pin of an instance. */
export interface CellPin {
  instance: number;
  pin: number;
}

export interface NetPins {
  cells: CellPin[];
  ports: number[];
}

export function emptyWiring(): Wiring {
  return { wires: [], vias: [], patches: [] };
}

export function joinWiring(a: Wiring, b: Wiring): Wiring {
  return { wires: [...a.wires, ...b.wires], vias: [...a.vias, ...b.vias], patches: [...a.patches, ...b.patches] };
}

/** A finished block that stands in no row. */
export const isMacro = (master: Master): boolean => master.class.startsWith("BLOCK") && !master.generated;

/** A cell whose rails and height are those of the rows. */
export function rowCellOf({ instances, library }: Pick<UnplannedDesign, "instances" | "library">): Master {
  return instances.find(({ master }) => !isMacro(master))?.master ?? library.helpers.fills[0];
}

/** An unplaced instance with its supplies connected. */
export function newInstance(design: UnplannedDesign, name: string, master: Master): Instance {
  const nets = master.pins.map((pin) => (pin.use === "signal" ? NO_NET : design.supplies[pin.use]));
  return { name, master, nets, x: 0, y: 0, orientation: "N", status: "unplaced", region: NO_REGION, physical: false };
}

/** The pins on each net. Cells' supply pins join by abutment and are left out. */
export function pinsByNet(design: UnplannedDesign): NetPins[] {
  const pins: NetPins[] = design.nets.map(() => ({ cells: [], ports: [] }));
  for (const [instance, { nets, master }] of design.instances.entries()) {
    for (let pin = 0; pin < nets.length; pin++) {
      if (nets[pin] !== NO_NET && master.pins[pin].use === "signal") pins[nets[pin]].cells.push({ instance, pin });
    }
  }
  for (const [port, { net }] of design.ports.entries()) pins[net].ports.push(port);
  return pins;
}

/** Takes a master's coordinates to the design's. */
export function transformOf({ master, x, y, orientation }: Instance): Transform {
  const turned = transformRect({ x0: 0, y0: 0, x1: master.width, y1: master.height }, { x: 0, y: 0, orientation });
  return { x: x - turned.x0, y: y - turned.y0, orientation };
}

export function outlineOf(instance: Instance): Rect {
  const { width, height } = instance.master;
  return transformRect({ x0: 0, y0: 0, x1: width, y1: height }, transformOf(instance));
}

export function pinShapesOf(instance: Instance, pin: number): Shape[] {
  const transform = transformOf(instance);
  return instance.master.pins[pin].shapes.map((shape) => transformShape(shape, transform));
}

/** The box around each row of matched gates, bodies or plates. Metal over them changes them. */
export function matchedAreas({ analog, instances }: UnplannedDesign): Rect[] {
  return (analog?.groups ?? []).flatMap(({ instance: id }) => {
    const rows = groupBy(instances[id].master.generated?.bodies ?? [], ({ y0 }) => y0);
    return [...rows.values()].map((row) => transformRect(boundsOf(row), transformOf(instances[id])));
  });
}

export function rowRect(row: Row, site: Site): Rect {
  return { x0: row.x, y0: row.y, x1: row.x + row.sites * site.width, y1: row.y + site.height };
}

/** Whether an orientation mirrors top to bottom, which swaps a cell's supply rails. */
export function isUpsideDown(orientation: Orientation): boolean {
  return orientation === "FS" || orientation === "S";
}

export interface TrackedDesign {
  technology: Technology;
  floorplan: Pick<Floorplan, "die" | "tracks">;
}

/** The sorted centre lines that run in a layer's own direction. */
export function trackPositions({ floorplan, technology }: TrackedDesign, layer: number): number[] {
  const positions = new Set<number>();
  for (const tracks of floorplan.tracks) {
    if (tracks.layer !== layer || tracks.horizontal !== technology.layers[layer].horizontal) continue;
    for (let index = 0; index < tracks.count; index++) positions.add(tracks.start + index * tracks.step);
  }
  return [...positions].sort((a, b) => a - b);
}

export function wireLength(wire: Wire): number {
  return wire.x1 - wire.x0 + wire.y1 - wire.y0;
}

export function wireShape(wire: Wire): Shape {
  const shape = onLayer(wire.layer, grow(wire, wire.width / 2));
  if (!wire.flush) return shape;
  return wire.y0 === wire.y1 ? { ...shape, x0: wire.x0, x1: wire.x1 } : { ...shape, y0: wire.y0, y1: wire.y1 };
}

export function wiringShapes({ wires, vias, patches }: Wiring): Shape[] {
  const shapes = wires.map(wireShape);
  for (const { via, x, y } of vias) for (const shape of viaShapes(via)) shapes.push(moveShape(shape, x, y));
  for (const patch of patches) shapes.push(patch);
  return shapes;
}

/** How far from its pins a net may leave its rule's layers, and be narrow there, to get in among the cells. */
export function neckLength({ technology, routingLayers, analog }: Design, rule: NetRule | undefined): number {
  const { lowest, highest } = rule ?? routingLayers;
  const pitch = Math.max(technology.layers[lowest].pitch, technology.layers[highest].pitch);
  // Devices have their pins on higher metal, and more room beside them.
  if (analog && lowest === routingLayers.lowest) return pitch + (rule ? rule.width + rule.spacing : 0);
  return 3 * pitch + (rule ? 2 * (rule.width + rule.spacing) : 0);
}

/** The shapes by which a cell's supply pins join its neighbours': the highest metal along its whole edges. */
export function railsOf(master: Master, technology: Technology): (Shape & { use: "power" | "ground"; name: string })[] {
  const along = master.pins.flatMap(({ use, name, shapes }) => {
    if (use === "signal") return [];
    const isRail = ({ layer, x0, y0, x1, y1 }: Shape): boolean =>
      technology.layers[layer].kind === "routing" && x0 <= 0 && x1 >= master.width && (y0 <= 0 || y1 >= master.height);
    return shapes.filter(isRail).map((shape) => ({ ...shape, use, name }));
  });
  return along.filter(({ layer }) => along.every((other) => other.layer <= layer));
}
