/** A design as mask geometry: the library cells that it uses, then the block itself. */
import { instancesByPlace, netsByPlace } from "../model/by-place.js";
import { type Design, transformOf, wiringShapes } from "../model/design.js";
import {
  centreOf,
  moveRect,
  moveShape,
  type Orientation,
  type Rect,
  type Shape,
  transformPoint,
  transformShape,
} from "../model/geometry.js";
import type { Element, LayoutCell, Placement } from "../model/layout.js";
import { roundTo } from "../model/numbers.js";
import type { GdsPurpose, Technology } from "../model/technology.js";
import { spiceNetNames } from "./spice-writer.js";

const CENTRED_TEXT = 0b0101;
const LABEL_SIZE = 0.4;
const SPARE_LAYERS = 1001;
const PLACEMENTS: Record<Orientation, [mirrored: boolean, angle: number]> = {
  N: [false, 0],
  W: [false, 90],
  S: [false, 180],
  E: [false, 270],
  FS: [true, 0],
  FW: [true, 90],
  FN: [true, 180],
  FE: [true, 270],
};

function placementOf(orientation: Orientation): Placement {
  const [mirrored, angle] = PLACEMENTS[orientation];
  return { mirrored, angle, magnification: 1 };
}

/** The library cells under the design, each after those that it places, and the names of any that are missing. */
export function usedLayouts({ instances, library }: Design): { cells: LayoutCell[]; missing: string[] } {
  const cells: LayoutCell[] = [];
  const missing: string[] = [];
  const seen = new Set<string>();
  const visit = (name: string): void => {
    if (seen.has(name)) return;
    seen.add(name);
    const cell = library.layouts.get(name);
    for (const element of cell?.elements ?? []) if (element.kind === "reference") visit(element.cell);
    if (cell) cells.push(cell);
    else missing.push(name);
  };
  const placed = instances.flatMap(({ master }) => (master.generated ? [] : [master.foreign.name]));
  for (const name of [...new Set(placed)].sort()) visit(name);
  return { cells, missing };
}

export function hasGds(design: Design): boolean {
  return (
    usedLayouts(design).missing.length === 0 &&
    design.technology.layers.every(({ kind, gds }) => kind !== "routing" || gds)
  );
}

/**
 * Magic refines its grid at the first shape that needs it, unless that shape is a contact, which it rounds instead. So a
 * block of devices starts with a cell that is one grid step square, on the outline's layer, which is no mask.
 */
function gridCells({ name, analog, technology: { outline, grid } }: Design): LayoutCell[] {
  return analog && outline
    ? [{ name: `${name}__grid`, elements: [box(outline, { x0: 0, y0: 0, x1: grid, y1: grid })] }]
    : [];
}

export function designLayout(design: Design): LayoutCell[] {
  const generated = design.instances.flatMap(({ master: { name, generated } }) =>
    generated && !generated.inline ? [{ name, elements: [...boxes(generated.shapes, design)] }] : [],
  );
  return [
    ...gridCells(design),
    ...usedLayouts(design).cells,
    ...generated,
    { name: design.name, elements: { [Symbol.iterator]: () => blockElements(design) } },
  ];
}

/** For pictures and conversions: a cell that has no layout gets its abstract as one, and a layer without a number gets one. */
export function drawable(design: Design): Design {
  const { technology, library } = design;
  const layers = technology.layers.map((layer, index) => ({
    ...layer,
    gds: layer.gds ?? { drawing: [SPARE_LAYERS + index, 0] as const },
  }));
  const outline = technology.outline ?? [SPARE_LAYERS - 1, 0];
  const whole = {
    ...design,
    technology: { ...technology, layers, outline },
    library: { ...library, layouts: new Map(library.layouts) },
  };
  for (const { foreign, generated, width, height, pins, obstructions } of new Set(
    design.instances.map(({ master }) => master),
  )) {
    if (generated || library.layouts.has(foreign.name)) continue;
    const shapes = [...obstructions, ...pins.flatMap((pin) => pin.shapes)].map((shape) =>
      moveShape(shape, -foreign.x, -foreign.y),
    );
    const frame = box(outline, moveRect({ x0: 0, y0: 0, x1: width, y1: height }, -foreign.x, -foreign.y));
    whole.library.layouts.set(foreign.name, { name: foreign.name, elements: [frame, ...boxes(shapes, whole)] });
  }
  for (const name of usedLayouts(whole).missing) whole.library.layouts.set(name, { name, elements: [] });
  return whole;
}

export function box([layer, datatype]: GdsPurpose, { x0, y0, x1, y1 }: Rect): Element {
  return { kind: "polygon", layer, datatype, xy: [x0, y0, x1, y0, x1, y1, x0, y1] };
}

function* boxes(shapes: Shape[], { technology }: Design): Generator<Element> {
  for (const shape of shapes) {
    const { gds } = technology.layers[shape.layer];
    if (gds) yield box(gds.drawing, shape);
  }
}

function* blockElements(design: Design): Generator<Element> {
  const { layers, outline, grid } = design.technology;
  if (outline) yield box(outline, design.floorplan.die);
  const middle = Object.values(centreOf(design.floorplan.die)).map((value) => roundTo(value, grid));
  for (const { name } of gridCells(design)) yield { kind: "reference", cell: name, xy: middle, ...placementOf("N") };
  for (const instance of instancesByPlace(design).map((id) => design.instances[id])) {
    const { foreign, generated } = instance.master;
    const transform = transformOf(instance);
    const { x, y } = transformPoint(foreign, transform);
    if (generated?.inline)
      yield* boxes(
        generated.shapes.map((shape) => transformShape(shape, transform)),
        design,
      );
    else yield { kind: "reference", cell: foreign.name, xy: [x, y], ...placementOf(instance.orientation) };
  }
  for (const net of netsByPlace(design)) yield* boxes(wiringShapes(design.nets[net].wiring), design);
  const netNames = spiceNetNames(design);
  for (const port of design.ports) {
    for (const shape of port.shapes) {
      const { gds } = layers[shape.layer];
      if (gds) yield box(gds.drawing, shape);
      yield* labelOn(shape, netNames[port.net], design.technology, LABEL_SIZE);
    }
  }
}

/** A pin's shape on its pin layer, and its name in the middle. */
export function* labelOn(shape: Shape, text: string, { layers, grid }: Technology, size: number): Generator<Element> {
  const { gds } = layers[shape.layer];
  if (!gds) return;
  if (gds.pin) yield box(gds.pin, shape);
  const [layer, datatype] = gds.label ?? gds.pin ?? gds.drawing;
  const { x, y } = centreOf(shape);
  const style = { ...placementOf("N"), magnification: size, presentation: CENTRED_TEXT };
  yield { kind: "label", layer, datatype, xy: [roundTo(x, grid), roundTo(y, grid)], text, ...style };
}
