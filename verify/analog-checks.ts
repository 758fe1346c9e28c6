/** Measures matching and symmetry on a finished block of devices, and checks its placement against what was meant. */
import { centroidOffset, type Edge, type MatchedGroup, type SymmetricNets } from "../model/analog.js";
import { type Design, type Net, outlineOf, pinsByNet, transformOf, wireLength, wireShape } from "../model/design.js";
import type { Violation } from "../model/findings.js";
import {
  type Axis,
  boundsOf,
  centreOf,
  contains,
  overlaps,
  type Rect,
  reflect,
  type Shape,
  sameRect,
  transformRect,
  transformShape,
} from "../model/geometry.js";
import { plainName } from "../model/names.js";
import { sumOf } from "../model/numbers.js";
import { microns } from "../model/technology.js";
import { violation } from "./constraint-checks.js";

export interface GroupFigures {
  offset: number;
  /** Wires from outside that pass over its gates, bodies or plates. */
  crossings: number;
}

export interface NetPairFigures {
  lengths: [number, number];
  vias: [number, number];
  /** Whether each pin of one net is the mirror image of a pin of the other, and none lies across the axis. */
  mirrorable: boolean;
}

export function measureGroup({ instances, nets }: Design, group: MatchedGroup): GroupFigures {
  const instance = instances[group.instance];
  const bodies = (instance.master.generated?.bodies ?? []).map(({ device, ...rect }) => ({
    device,
    ...transformRect(rect, transformOf(instance)),
  }));
  const box = boundsOf(bodies);
  const wires = nets.flatMap(({ use, wiring }) => (use === "signal" ? wiring.wires.map(wireShape) : []));
  return {
    offset: centroidOffset(bodies, group.devices),
    crossings: wires.filter((wire) => overlaps(wire, box) && bodies.some((body) => overlaps(wire, body))).length,
  };
}

export function measureNetPair(design: Design, { nets: ids }: SymmetricNets, axis: Axis): NetPairFigures {
  const pins = pinsByNet(design);
  const [own, other] = ids.map((id): Shape[] => [
    ...pins[id].ports.flatMap((port) => design.ports[port].shapes),
    ...pins[id].cells.flatMap(({ instance, pin }) => {
      const { landings, shapes } = design.instances[instance].master.pins[pin];
      return (landings ?? shapes).map((shape) => transformShape(shape, transformOf(design.instances[instance])));
    }),
  ]);
  const box = boundsOf(own);
  const [low, high] = axis.vertical ? [box.x0, box.x1] : [box.y0, box.y1];
  const hasImage = (shape: Shape): boolean =>
    other.some((image) => image.layer === shape.layer && sameRect(image, reflect(shape, axis)));
  const [first, second] = ids.map((id) => design.nets[id]);
  const both = (measure: (net: Net) => number): [number, number] => [measure(first), measure(second)];
  const drawn = ids.every((id) => pins[id].cells.every(({ instance }) => design.instances[instance].master.generated));
  return {
    lengths: both(({ wiring }) => sumOf(wiring.wires, wireLength)),
    vias: both(({ wiring }) => wiring.vias.length),
    mirrorable:
      drawn &&
      first.rule === second.rule &&
      own.length === other.length &&
      own.every(hasImage) &&
      (high < axis.at || low > axis.at),
  };
}

const lineOf = (box: Rect, edge: Edge): number =>
  ({
    left: box.x0,
    right: box.x1,
    bottom: box.y0,
    top: box.y1,
    "centre-x": centreOf(box).x,
    "centre-y": centreOf(box).y,
  })[edge];

export function checkAnalog(design: Design): Violation[] {
  const { analog, instances, nets, technology, floorplan } = design;
  const violations: Violation[] = [];
  const fault = (text: string, where: Rect, names: string[] = []): number =>
    violations.push(violation(design, "constraint", text, where, names));
  const nameOf = (instance: number): string => plainName(instances[instance].name);
  const boxOf = (members: number[]): Rect => boundsOf(members.map((member) => outlineOf(instances[member])));

  for (const [id, instance] of instances.entries())
    if (!contains(floorplan.die, outlineOf(instance)))
      violations.push(violation(design, "placement", `${nameOf(id)} is outside the die`, outlineOf(instance)));
  for (const group of analog?.groups ?? []) {
    const { offset } = measureGroup(design, group);
    if (group.exact && offset > technology.grid)
      fault(
        `the centroids of group "${group.name}" are ${microns(technology, offset)} um apart`,
        boxOf([group.instance]),
      );
  }
  for (const { axis, pairs, nets: netPairs } of analog?.symmetries ?? []) {
    for (const [a, b] of pairs) {
      if (!sameRect(reflect(boxOf([a]), axis), boxOf([b])))
        fault(
          a === b ? `${nameOf(a)} is off its axis` : `${nameOf(a)} and ${nameOf(b)} are no mirror images`,
          boxOf([a, b]),
        );
    }
    for (const pair of netPairs) {
      const { lengths, vias, mirrorable } = measureNetPair(design, pair, axis);
      const names = pair.nets.map((net) => nets[net].name);
      if (mirrorable && (lengths[0] !== lengths[1] || vias[0] !== vias[1]))
        fault(
          `the symmetric nets ${names.map(plainName).join(" and ")} have different wires`,
          boundsOf(pair.nets.flatMap((net) => nets[net].wiring.wires)),
          names,
        );
    }
  }
  for (const rule of analog?.rules ?? []) {
    for (const [index, item] of rule.items.entries()) {
      const [box, before] = [boxOf(item), boxOf(rule.items[Math.max(0, index - 1)])];
      const kept =
        rule.kind === "fixed"
          ? box.x0 === rule.at.x && box.y0 === rule.at.y
          : rule.kind === "align"
            ? lineOf(box, rule.edge) === lineOf(before, rule.edge)
            : index === 0 || (rule.vertical ? before.y1 <= box.y0 : before.x1 <= box.x0);
      if (!kept)
        fault(
          `${nameOf(item[0])} breaks its ${{ fixed: "fixed place", align: "alignment", order: "order" }[rule.kind]}`,
          box,
        );
    }
  }
  return violations;
}
