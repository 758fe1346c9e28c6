/** All of a finished design's metal and cuts, in flat arrays by layer, for checks that know nothing of how it was routed. */
import Flatbush from "flatbush";
import { type Design, isMacro, transformOf, wiringShapes } from "../model/design.js";
import { grow, onLayer, type Shape, transformShape } from "../model/geometry.js";
import { plainName } from "../model/names.js";
import { NO_NET } from "../model/netlist.js";
import { spacingOfShape } from "../model/technology.js";

const FIELDS = 5;

/** Shapes that are one piece of metal whatever their geometry: a pin, or a single drawn shape. */
export interface Piece {
  net: number;
  /** For a pin, which a net must reach: its name. */
  pin?: () => string;
  /** The instance that it is part of, or -1. */
  instance: number;
  sample: Shape;
}

export class LayerShapes {
  private data = new Int32Array(FIELDS * 256);
  private index?: Flatbush;
  count = 0;

  constructor(readonly layer: number) {}

  add({ x0, y0, x1, y1 }: Shape, piece: number): void {
    if (FIELDS * this.count === this.data.length) {
      const larger = new Int32Array(2 * this.data.length);
      larger.set(this.data);
      this.data = larger;
    }
    this.data.set([x0, y0, x1, y1, piece], FIELDS * this.count++);
  }

  shape(id: number): Shape {
    const { data } = this;
    const at = FIELDS * id;
    return { layer: this.layer, x0: data[at], y0: data[at + 1], x1: data[at + 2], y1: data[at + 3] };
  }

  piece(id: number): number {
    return this.data[FIELDS * id + 4];
  }

  /** The shapes that touch this one grown by `reach`. */
  near({ x0, y0, x1, y1 }: Shape, reach: number): number[] {
    if (this.count === 0) return [];
    if (!this.index) {
      this.index = new Flatbush(this.count, 16, Int32Array);
      for (let at = 0; at < FIELDS * this.count; at += FIELDS)
        this.index.add(this.data[at], this.data[at + 1], this.data[at + 2], this.data[at + 3]);
      this.index.finish();
    }
    return this.index.search(x0 - reach, y0 - reach, x1 + reach, y1 + reach);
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
  for (const [net, { wiring }] of nets.entries()) {
    for (const shape of wiringShapes(wiring)) add([shape], net);
    for (const { layer } of wiring.wires) lowestWire = Math.min(lowestWire, layer);
  }
  for (const port of ports) add(port.shapes, port.net, -1, () => `port ${plainName(port.name)}`);
  for (const shape of floorplan.routingBlockages) add([shape], NO_NET);
  for (const [id, instance] of instances.entries()) {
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
