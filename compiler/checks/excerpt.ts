/** The part of an updated block that its checks need to see: what has changed, what lies around it, and the changed nets whole. */
import { type Design, outlineOf, wireShape } from "../../model/design.js";
import { grow, type Rect } from "../../model/geometry.js";
import type { Master } from "../../model/library.js";
import { Bins } from "../../verify/geometry/bins.js";
import { piecesOfRects } from "../../verify/geometry/pieces.js";

/** How a block differs from one that was found clean. */
export interface Change {
  /** Where its cells differ, and where its wires do. */
  cells: Rect[];
  wires: Rect[];
  nets: Set<number>;
  /** Whether the clean block had no such cell. */
  isNew: (master: Master) => boolean;
}

/** In micrometres: as far as a rule between wires looks. Cells meet wires only on the lowest layers, whose rules are short. */
const WIRE_CONTEXT = 4;
const CELL_CONTEXT = 1;

export function touchTest(boxes: Rect[]): (rect: Rect) => boolean {
  const bins = boxes.length > 0 ? new Bins(piecesOfRects(boxes)) : undefined;
  return ({ x0, y0, x1, y1 }: Rect): boolean => bins !== undefined && bins.query(x0, y0, x1, y1) > 0;
}

/** Its nets keep their numbers. */
export function excerptOf(design: Design, change: Change): Design {
  const { unitsPerMicron, tapDistance = 0 } = design.technology;
  const [wide, narrow] = [WIRE_CONTEXT * unitsPerMicron, CELL_CONTEXT * unitsPerMicron];
  const isCellNear = touchTest([
    ...change.cells.map((box) => grow(box, tapDistance + wide, wide)),
    ...change.wires.map((box) => grow(box, narrow)),
  ]);
  const isWireNear = touchTest([...change.cells, ...change.wires].map((box) => grow(box, wide)));
  return {
    ...design,
    instances: design.instances.filter(
      (instance) => instance.nets.some((net) => change.nets.has(net)) || isCellNear(outlineOf(instance)),
    ),
    ports: design.ports.filter(({ net, shapes }) => change.nets.has(net) || shapes.some(isWireNear)),
    nets: design.nets.map((net, id) => {
      if (change.nets.has(id)) return net;
      const { wires, vias, patches } = net.wiring;
      const wiring = {
        wires: wires.filter((wire) => isWireNear(wireShape(wire))),
        vias: vias.filter(({ x, y }) => isWireNear({ x0: x, y0: y, x1: x, y1: y })),
        patches: patches.filter(isWireNear),
      };
      return { ...net, wiring };
    }),
  };
}
