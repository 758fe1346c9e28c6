/** Puts an analog block's pins on its edge. The pins of two symmetric nets are mirror images where the die allows. */
import { type Design, matchedAreas, pinShapesOf, pinsByNet, type Side, transformOf } from "../../model/design.js";
import {
  between,
  boundsOf,
  centreOf,
  closerThan,
  contains,
  grow,
  manhattanDistance,
  onLayer,
  overlaps,
  reflect,
  type Shape,
  transformShape,
} from "../../model/geometry.js";
import { leastBy } from "../../model/numbers.js";
import { Hypergraph } from "../hypergraph.js";
import { PinAssigner } from "../pin-assignment.js";
import { pinStyle, SIDES, slotsOn } from "../pin-slots.js";

/** No pin reaches further into the die, in pitches of its layer. */
const PIN_REACH = 4;

/** Returns what did not fit, if anything. */
export function placePorts(design: Design): string | undefined {
  const { instances, floorplan, technology, ports } = design;
  const nearEdge = (shape: Shape): boolean =>
    technology.layers[shape.layer].kind === "routing" &&
    !contains(grow(floorplan.die, -PIN_REACH * technology.layers[shape.layer].pitch), shape);
  const metal = instances.flatMap((instance) => {
    const { pins, obstructions } = instance.master;
    return [...pins.flatMap(({ shapes }) => shapes), ...obstructions].map((shape) =>
      transformShape(shape, transformOf(instance)),
    );
  });
  const obstacles = [...floorplan.routingBlockages, ...metal.filter(nearEdge)];
  mirrorPorts(design, obstacles);
  // Supplies have no straps here, so their pins are placed like any other.
  const plain: Design = {
    ...design,
    nets: design.nets.map((net) => ({ ...net, use: "signal" })),
    floorplan: {
      ...floorplan,
      routingBlockages: [
        ...obstacles,
        ...ports.flatMap(({ shapes }) =>
          shapes.map((shape) => onLayer(shape.layer, grow(shape, technology.layers[shape.layer].spacing))),
        ),
      ],
    },
  };
  return new PinAssigner(plain, new Hypergraph(plain)).run();
}

function mirrorPorts(design: Design, obstacles: Shape[]): void {
  const { ports, instances, floorplan, technology } = design;
  const pins = pinsByNet(design);
  const matched = matchedAreas(design);
  const grouped = new Set(design.pinGroups.flatMap((group) => group.ports));
  const edgeOf: Record<Side, "x0" | "x1" | "y0" | "y1"> = { left: "x0", right: "x1", bottom: "y0", top: "y1" };
  for (const { axis, nets } of design.analog?.symmetries ?? []) {
    for (const pair of nets) {
      const [own, other] = pair.nets.map((net) =>
        pins[net].ports.find((port) => !ports[port].fixed && !grouped.has(port)),
      );
      if (own === undefined || other === undefined || pins[pair.nets[0]].cells.length === 0) continue;
      const landings = pins[pair.nets[0]].cells.flatMap(({ instance, pin }) => {
        const { landings: drawn } = instances[instance].master.pins[pin];
        return (
          drawn?.map((shape) => transformShape(shape, transformOf(instances[instance]))) ??
          pinShapesOf(instances[instance], pin)
        );
      });
      const taken = [...obstacles, ...ports.flatMap(({ shapes }) => shapes)];
      const options = SIDES.flatMap((side) => slotsOn(design, side, pinStyle(design, own, side), taken)).filter(
        ({ shape }) => {
          const image = reflect(shape, axis);
          const { pitch } = technology.layers[shape.layer];
          const onEdge = SIDES.some((side) => image[edgeOf[side]] === floorplan.die[edgeOf[side]]);
          const isClear = [shape, ...taken].every(
            (near) => near.layer !== image.layer || !closerThan(near, image, pitch),
          );
          const along = axis.vertical ? "x" : "y";
          const sameSide = centreOf(shape)[along] < axis.at === centreOf(boundsOf(landings))[along] < axis.at;
          return sameSide && onEdge && isClear && contains(floorplan.die, image);
        },
      );
      const best = leastBy(options, ({ shape }) => {
        const { x, y } = centreOf(shape);
        const nearest = leastBy(landings, (landing) => manhattanDistance(landing, x, y)) as Shape;
        const way = grow(between(nearest, shape), technology.layers[shape.layer].pitch);
        return manhattanDistance(nearest, x, y) * (1 + matched.filter((area) => overlaps(area, way)).length);
      });
      if (!best) continue;
      Object.assign(ports[own], { shapes: [best.shape], fixed: true });
      Object.assign(ports[other], { shapes: [reflect(best.shape, axis)], fixed: true });
    }
  }
}
