/** All of a finished design's metal and cuts, in flat arrays by layer, for checks that know nothing of how it was routed. */

import { instancesByPlace, netsByPlace } from "../model/by-place.js";
import { type Design, isMacro, transformOf, wiringShapes } from "../model/design.js";
import { grow, onLayer, type Shape, transformShape } from "../model/geometry.js";
import { plainName } from "../model/names.js";
import { NO_NET } from "../model/netlist.js";
import { spacingOfShape } from "../model/technology.js";
import { Bins } from "./geometry/bins.js";
import { PieceList, STRIDE } from "./geometry/pieces.js";

/** Shapes that are one piece of metal whatever their geometry: a pin, or a single drawn shape. */
export interface Piece {
  net: number;
  /** For a pin, which a net must reach: its name. */
  pin?: () => string;
  /** The instance that it is part of, or -1. */
  instance: number;
  /** For a pin: one of its shapes. */
  sample?: Shape;
}

export class LayerShapes {
  /** Where a piece has its left slope, these have their piece. */
  private readonly boxes = new PieceList();
  private index?: Bins;

  constructor(readonly layer: number) {}

  get count(): number {
    return this.boxes.length / STRIDE;
  }

  add({ x0, y0, x1, y1 }: Shape, piece: number): void {
    this.boxes.push(Math.trunc(x0), Math.trunc(y0), Math.trunc(x1), Math.trunc(y1), piece);
  }

  shape(id: number): Shape {
    const { data } = this.boxes;
    const at = STRIDE * id;
    return { layer: this.layer, x0: data[at] | 0, y0: data[at + 1] | 0, x1: data[at + 2] | 0, y1: data[at + 3] | 0 };
  }

  piece(id: number): number {
    return this.boxes.data[STRIDE * id + 4] | 0;
  }

  /** The shapes that touch this one grown by `reach`. */
  near({ x0, y0, x1, y1 }: Shape, reach: number): number[] {
    this.index ??= new Bins(this.boxes.done());
    return this.index.found.slice(0, this.index.query(x0 - reach, y0 - reach, x1 + reach, y1 + reach));
  }
}

export interface Conductors {
  pieces: Piece[];
  /** By the technology's layer. */
  layers: LayerShapes[];
}

export function collectConductors(design: Design): Conductors {
  const { technology, instances, nets, ports, floorplan } = design;
  const pieces: Piece[] = [];
  const layers = technology.layers.map((_, layer) => new LayerShapes(layer));
  const add = (shapes: Shape[], net: number, instance = -1, pin?: () => string): void => {
    const metal = shapes.filter(({ layer }) => technology.layers[layer].kind !== "other");
    for (const shape of metal) layers[shape.layer].add(shape, pieces.length);
    if (metal.length > 0) pieces.push({ net, pin, instance, sample: metal[0] });
  };
  // Below the layers that wires run on, only pins matter: the rest is the library's own, and no wire is near it.
  let lowestWire = design.routingLayers.lowest;
  for (const net of netsByPlace(design)) {
    const { wiring } = nets[net];
    const drawn: Piece = { net, pin: undefined, instance: -1, sample: undefined };
    for (const shape of wiringShapes(wiring)) layers[shape.layer].add(shape, pieces.push(drawn) - 1);
    for (const { layer } of wiring.wires) lowestWire = Math.min(lowestWire, layer);
  }
  for (const port of ports) add(port.shapes, port.net, -1, () => `port ${plainName(port.name)}`);
  for (const shape of floorplan.routingBlockages) add([shape], NO_NET);
  for (const id of instancesByPlace(design)) {
    const instance = instances[id];
    const transform = transformOf(instance);
    const placed = (shapes: Shape[]): Shape[] => shapes.map((shape) => transformShape(shape, transform));
    const { pins, obstructions } = instance.master;
    for (const [pin, { name, shapes }] of pins.entries()) {
      // No library answers for a generated cell, so its shapes are judged one by one.
      for (const piece of instance.master.generated ? shapes.map((shape) => [shape]) : [shapes])
        add(placed(piece), instance.nets[pin], id, () => `${plainName(instance.name)}.${name}`);
    }
    // A macro's obstructions are a blanket, not its metal. Only a wire well inside them is wrong; DRC judges the rest.
    const reach = (shape: Shape): number => (isMacro(instance.master) ? spacingOfShape(technology, shape) : 0);
    const blocked = obstructions
      .filter(({ layer }) => layer >= lowestWire)
      .map((shape) => onLayer(shape.layer, grow(shape, -reach(shape))));
    add(placed(blocked.filter(({ x0, y0, x1, y1 }) => x0 < x1 && y0 < y1)), NO_NET, id);
  }
  return { pieces, layers };
}
