/** Checks the placement, and the user's constraints, on the finished design. */
import Flatbush from "flatbush";
import { groupBy } from "../model/collections.js";
import {
  type Design,
  isMacro,
  isUpsideDown,
  neckLength,
  outlineOf,
  pinShapesOf,
  pinsByNet,
  rowRect,
  type Side,
  wireShape,
  wiringShapes,
} from "../model/design.js";
import type { Violation } from "../model/findings.js";
import {
  boundsOf,
  centreOf,
  closerThan,
  contains,
  grow,
  heightOf,
  intersect,
  isCovered,
  onLayer,
  overlaps,
  type Rect,
  widthOf,
} from "../model/geometry.js";
import { plainName } from "../model/names.js";
import { describePoint } from "../model/technology.js";

export function violation(
  { technology }: Design,
  kind: Violation["kind"],
  text: string,
  where: Rect,
  nets: string[] = [],
): Violation {
  return { kind, message: `${text} at ${describePoint(technology, centreOf(where))}`, nets, where };
}

export function checkPlacement(design: Design): Violation[] {
  const { floorplan, regions } = design;
  const rowsAt = groupBy(floorplan.rows, (row) => row.y);
  const macros = design.instances.filter(({ master }) => isMacro(master));
  const violations = macros.flatMap((macro) => {
    const outline = outlineOf(macro);
    const other = design.instances.find((each) => each !== macro && overlaps(outlineOf(each), outline));
    const fence = regions[macro.region]?.type === "fence" ? regions[macro.region] : undefined;
    const fault = other
      ? `overlaps ${plainName(other.name)}`
      : !contains(floorplan.die, outline)
        ? "is not inside the die"
        : fence && !isCovered(outline, fence.boxes) && `is outside its fence "${fence.name}"`;
    return fault ? [violation(design, "placement", `${plainName(macro.name)} ${fault}`, outline)] : [];
  });
  for (const [y, instances] of groupBy(
    design.instances.filter(({ master }) => !isMacro(master)),
    (instance) => instance.y,
  )) {
    const rows = (rowsAt.get(y) ?? []).map((row) => ({ ...row, rect: rowRect(row, floorplan.site) }));
    for (const [index, instance] of instances.sort((a, b) => a.x - b.x).entries()) {
      const outline = outlineOf(instance);
      const fault = (kind: Violation["kind"], text: string): number =>
        violations.push(violation(design, kind, `${plainName(instance.name)} ${text}`, outline));
      const suitable = rows.filter(
        (row) =>
          isUpsideDown(row.orientation) === isUpsideDown(instance.orientation) &&
          (instance.x - row.x) % floorplan.site.width === 0,
      );
      if (
        instance.status === "unplaced" ||
        !isCovered(
          outline,
          suitable.map(({ rect }) => rect),
        )
      )
        fault("placement", "is not on a row");
      if (instances[index + 1]?.x < outline.x1) fault("placement", `overlaps ${plainName(instances[index + 1].name)}`);
      if (instance.status !== "fixed" && floorplan.placementBlockages.some((box) => overlaps(box, outline)))
        fault("constraint", "is in a blockage");
      for (const [region, { name, boxes, type }] of instance.physical ? [] : regions.entries()) {
        if (type !== "fence") continue;
        if (region === instance.region && !isCovered(outline, boxes))
          fault("constraint", `is outside its fence "${name}"`);
        if (region !== instance.region && boxes.some((box) => overlaps(box, outline)))
          fault("constraint", `is in the fence "${name}"`);
      }
    }
  }
  return violations;
}

export function checkPins(design: Design): Violation[] {
  const { die } = design.floorplan;
  const edges: Record<Side, keyof Rect> = { left: "x0", right: "x1", bottom: "y0", top: "y1" };
  const violations: Violation[] = [];
  for (const { ports, side, layer, width } of design.pinGroups) {
    let previous = -Infinity;
    for (const {
      name,
      shapes: [shape],
    } of ports.map((port) => design.ports[port])) {
      const on = (Object.keys(edges) as Side[]).find((other) => shape[edges[other]] === die[edges[other]]);
      const [along, size] = on === "left" || on === "right" ? [shape.y0, heightOf(shape)] : [shape.x0, widthOf(shape)];
      const kept =
        on !== undefined &&
        on === (side ?? on) &&
        along > previous &&
        shape.layer === (layer ?? shape.layer) &&
        size === (width ?? size);
      if (!kept)
        violations.push(
          violation(design, "constraint", `pin ${plainName(name)} breaks its side, order, layer or width`, shape, [
            name,
          ]),
        );
      previous = along;
    }
  }
  return violations;
}

/** Each wire keeps its net's layers, width and spacing, unless it is a neck near one of the net's pins. */
export function checkNetRules(design: Design): Violation[] {
  const { nets, instances, ports, technology } = design;
  const pins = pinsByNet(design);
  const others = nets.some(({ rule }) => rule?.spacing)
    ? nets.flatMap(({ wiring }, net) => wiringShapes(wiring).map((shape) => ({ shape, net })))
    : [];
  const index = others.length > 0 ? new Flatbush(others.length) : undefined;
  for (const { shape } of others) index?.add(shape.x0, shape.y0, shape.x1, shape.y1);
  index?.finish();

  return nets.flatMap(({ name, use, rule, wiring }, id) => {
    const { lowest, highest } = rule ?? design.routingLayers;
    const faults = (use === "signal" ? wiring.wires : []).flatMap((wire) => {
      const shape = wireShape(wire);
      const { x0, y0, x1, y1 } = grow(shape, rule?.spacing ?? 0);
      const crowded = (rule?.spacing ? (index?.search(x0, y0, x1, y1) ?? []) : [])
        .map((found) => others[found])
        .filter(
          (other) =>
            other.net !== id && other.shape.layer === wire.layer && closerThan(shape, other.shape, rule?.spacing ?? 0),
        );
      if (wire.layer < lowest || wire.layer > highest) return [{ broken: "layers", shape }];
      if (wire.width < (rule?.width ?? 0)) return [{ broken: "width", shape }];
      return crowded.map((other) => ({
        broken: "spacing",
        shape: onLayer(wire.layer, intersect(shape, grow(other.shape, rule?.spacing ?? 0))),
      }));
    });
    if (faults.length === 0) return [];
    const pinBoxes = [
      ...pins[id].cells.map(({ instance, pin }) => pinShapesOf(instances[instance], pin)),
      ...pins[id].ports.map((port) => ports[port].shapes),
    ];
    // A neck ends on a node of the grid, up to a step beyond its length.
    const slack = technology.layers[highest].pitch + (rule?.width ?? 0);
    const necks = pinBoxes.map((shapes) => grow(boundsOf(shapes), neckLength(design, rule) + slack));
    const fault = faults.find(({ shape }) => !necks.some((neck) => contains(neck, shape)) && !isCovered(shape, necks));
    return fault
      ? [violation(design, "constraint", `net ${plainName(name)} breaks its ${fault.broken}`, fault.shape, [name])]
      : [];
  });
}
