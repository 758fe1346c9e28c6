/** The parasitics of a routed block of cells, straight from its wires: quick enough to time a block with, again and again. */

import { netsByPlace } from "../../model/by-place.js";
import { groupBy } from "../../model/collections.js";
import {
  type Design,
  isMacro,
  type NetPins,
  pinsByNet,
  transformOf,
  wireShape,
  wiringShapes,
} from "../../model/design.js";
import { boundsOf, moveShape, onLayer, type Shape, transformShape } from "../../model/geometry.js";
import type { MasterPin } from "../../model/library.js";
import { NO_NET } from "../../model/netlist.js";
import { Branches, type RouteParasitics, type WireValues } from "../../model/parasitics.js";
import { NetPairs } from "./net-pairs.js";
import { Metal, routeCapacitances } from "./route-capacitance.js";
import { RouteTree } from "./route-tree.js";

const ATTO = 1e-18;
/** In attofarads. Two nets that couple by less are each given that much to ground instead. */
export const LEAST_COUPLING = 100;

export function routeParasitics(design: Design, values: WireValues): RouteParasitics {
  const metal = new Metal();
  const terminals: RouteParasitics["terminals"] = [];
  const nets: number[] = [];
  const pinBoxes = new Map<MasterPin, Shape[]>();
  const pinsOf = pinsByNet(design);
  const routes = netsByPlace(design).flatMap((net) => {
    const pins = pinsOf[net];
    const { use, wiring } = design.nets[net];
    if (use !== "signal" || pins.cells.length + pins.ports.length === 0) {
      for (const shape of wiringShapes(wiring)) metal.add(shape, NO_NET);
      return [];
    }
    const route = { net, pins, first: terminals.length, firstMetal: metal.nets.length };
    for (const port of pins.ports) terminals.push({ port });
    for (const pin of pins.cells) terminals.push(pin);
    while (nets.length < terminals.length) nets.push(net);
    for (const port of pins.ports) for (const shape of design.ports[port].shapes) metal.add(shape, net);
    for (const wire of wiring.wires) metal.add(wireShape(wire), net);
    for (const patch of wiring.patches) metal.add(patch, net);
    for (const { via, x, y } of wiring.vias) {
      metal.add(moveShape(via.below, x, y), net);
      metal.add(moveShape(via.above, x, y), net);
    }
    return route;
  });

  const pairs = new NetPairs();
  const beside = new Float64Array(metal.nets.length);
  const grounded = routeCapacitances(design, values, metal, (a, b, value) => {
    const first = metal.nets[a];
    const second = metal.nets[b];
    if (first === second) return;
    if (first === NO_NET || second === NO_NET) beside[first === NO_NET ? b : a] += value;
    else pairs.add(first, second, a, b, value);
  });
  pairs.forEach((a, b, sum) => {
    if (sum >= LEAST_COUPLING) return;
    beside[a] += sum;
    beside[b] += sum;
  });

  const result: RouteParasitics = {
    terminals,
    nets,
    ground: nets.map(() => 0),
    resistors: new Branches(),
    couplings: new Branches(),
  };
  const nodeOfMetal = new Int32Array(beside.length);
  for (const { net, pins, first, firstMetal } of routes) {
    const tree = treeOf(design, net, pins, values, firstMetal, pinBoxes);
    const nodes: number[] = [];
    const heirOf = tree.reduce(
      (id) => grounded[id] + beside[id],
      (vertex, parent, ohms, charge) => {
        nodes[vertex] = vertex < tree.terminals ? first + vertex : nets.push(net) - 1;
        result.ground[nodes[vertex]] = charge * ATTO;
        if (parent >= 0) result.resistors.add(nodes[parent], nodes[vertex], ohms);
      },
    );
    for (const { id, vertex } of tree.conductors) if (id >= 0) nodeOfMetal[id] = nodes[heirOf(vertex)];
  }
  pairs.forEach((a, b, sum) => {
    if (sum >= LEAST_COUPLING) result.couplings.add(nodeOfMetal[a], nodeOfMetal[b], sum * ATTO);
  });
  return result;
}

/** Its drawn conductors come in the order of the block's metal, from `firstMetal` on. */
function treeOf(
  { nets, instances, ports }: Design,
  net: number,
  pins: NetPins,
  values: WireValues,
  firstMetal: number,
  pinBoxes: Map<MasterPin, Shape[]>,
): RouteTree {
  const tree = new RouteTree(pins.ports.length + pins.cells.length);
  let nextMetal = firstMetal;
  const add = (shape: Shape, vertex: number, isDrawn: boolean, ohms = 0): void => {
    const { layer, x0, y0, x1, y1 } = shape;
    tree.conductors.push({
      layer,
      x0,
      y0,
      x1,
      y1,
      ohms,
      vertex,
      id: isDrawn ? nextMetal++ : -1,
      taps: undefined,
    });
  };
  for (const [vertex, port] of pins.ports.entries()) for (const shape of ports[port].shapes) add(shape, vertex, true);
  for (const [index, { instance, pin }] of pins.cells.entries()) {
    const { master } = instances[instance];
    const own = master.pins[pin];
    // A small cell's pin is as good as the box around it.
    if (!pinBoxes.has(own))
      pinBoxes.set(
        own,
        isMacro(master)
          ? own.shapes
          : [...groupBy(own.shapes, ({ layer }) => layer)].map(([layer, shapes]) => onLayer(layer, boundsOf(shapes))),
      );
    for (const shape of pinBoxes.get(own) as Shape[])
      add(transformShape(shape, transformOf(instances[instance])), pins.ports.length + index, false);
  }
  const { wires, vias, patches } = nets[net].wiring;
  for (const wire of wires)
    add(wireShape(wire), tree.addVertex(), true, (values.wires[wire.layer]?.sheet ?? 0) / wire.width);
  for (const patch of patches) add(patch, tree.addVertex(), true);
  for (const { via, x, y } of vias) {
    const [below, above] = [tree.addVertex(), tree.addVertex()];
    add(moveShape(via.below, x, y), below, true);
    add(moveShape(via.above, x, y), above, true);
    tree.connect(below, above, (values.cuts[via.cuts[0].layer] ?? 0) / via.cuts.length);
  }
  return tree;
}
