/** A page's data from a design, whose nets and instances have their names. */
import { designLayout, drawable } from "../formats/design-layout.js";
import type { CircuitNetlist, Device } from "../model/circuit-netlist.js";
import { groupBy } from "../model/collections.js";
import { type Design, emptyWiring, outlineOf, pinShapesOf, transformOf, wireShape } from "../model/design.js";
import { boundsOf, matrixOfOrientation, type Rect, type Shape, transformRect } from "../model/geometry.js";
import { layerKey } from "../model/layout.js";
import type { Master } from "../model/library.js";
import { logicOf } from "../model/logic.js";
import { plainName } from "../model/names.js";
import { NO_NET } from "../model/netlist.js";
import { terminalsOf } from "../model/process.js";
import { microns, type Via } from "../model/technology.js";
import { viaShapes } from "../model/vias.js";
import { namedLayers, usedLayerKeys } from "./layer-styles.js";
import { finiteBox, Matrices, NO_WORDS, viewOfLayout } from "./layout-view.js";
import type { ViewData, ViewNets, ViewType } from "./view-data.js";

type PutShape = (list: number[], owner: number, shape: Shape) => void;

/** With `circuit`, its devices are the parts, and not the arrays that they are drawn in. */
export function viewOfDesign(given: Design, circuit?: CircuitNetlist): ViewData {
  const design = drawable(given);
  const { technology, nets, ports } = design;
  const bare = designLayout({ ...design, nets: nets.map((net) => ({ ...net, wiring: emptyWiring() })) });
  const cells = bare.map(({ name, elements }) => ({ name, elements: [...elements] }));
  const keys = technology.layers.map(({ gds }) =>
    gds ? layerKey({ layer: gds.drawing[0], datatype: gds.drawing[1] }) : -1,
  );
  const wired = keys.filter((_, layer) => technology.layers[layer].kind !== "other");
  const layers = namedLayers(new Set([...usedLayerKeys(cells), ...wired]), technology);
  const numbers = keys.map((key) => layers.findIndex((layer) => layerKey(layer) === key));
  const put: PutShape = (list, owner, { layer, x0, y0, x1, y1 }): void => {
    if (numbers[layer] >= 0) list.push(owner, numbers[layer], x0, y0, x1, y1);
  };
  const matrices = new Matrices();
  const view = viewOfLayout(
    { top: design.name, cells, layers, unitsPerMicron: technology.unitsPerMicron },
    matrices,
    false,
  );
  const top = view.cells[view.cells.length - 1];
  top.box = boundsOf([top.box, design.floorplan.die]);
  return {
    ...view,
    ...partsOf(design, circuit, matrices, put),
    nets: netsOf(design, put),
    ports: ports.map(({ name, net, direction }) => ({ name: plainName(name), net, isOutput: direction === "output" })),
    schematic: circuit?.devices.length ? "devices" : "gates",
  };
}

function netsOf({ nets, ports, instances }: Design, put: PutShape): ViewNets {
  const [wires, vias, metal]: number[][] = [[], [], []];
  const kinds = new Map<string, { via: Via; number: number }>();
  const supplies: ViewNets["supplies"] = {};
  for (const [id, { wiring, use, supply }] of nets.entries()) {
    if (supply || use !== "signal") supplies[id] = supply ?? (use as "power" | "ground");
    for (const wire of wiring.wires) put(wires, id, wireShape(wire));
    for (const patch of wiring.patches) put(wires, id, patch);
    for (const { via, x, y } of wiring.vias) {
      if (!kinds.has(via.name)) kinds.set(via.name, { via, number: kinds.size });
      vias.push(id, kinds.get(via.name)?.number as number, x, y);
    }
  }
  for (const { net, shapes } of ports) for (const shape of shapes) put(metal, net, shape);
  for (const instance of instances.filter(({ master }) => master.generated))
    for (const [pin, net] of instance.nets.entries())
      for (const shape of net === NO_NET ? [] : pinShapesOf(instance, pin)) put(metal, net, shape);
  const viaRects = [...kinds.values()].map(({ via }) => {
    const list: number[] = [];
    for (const shape of viaShapes(via)) put(list, 0, shape);
    return Int32Array.from(list.filter((_, at) => at % 6 > 0));
  });
  const names = nets.map(({ name }) => plainName(name));
  return {
    names,
    supplies,
    wires: Int32Array.from(wires),
    vias: Int32Array.from(vias),
    viaRects,
    metal: Int32Array.from(metal),
  };
}

function partsOf(
  design: Design,
  circuit: CircuitNetlist | undefined,
  matrices: Matrices,
  put: PutShape,
): Pick<ViewData, "types" | "parts"> {
  const types = new Map<string, { number: number; type: ViewType }>();
  const names: string[] = [];
  const [rows, nets, bodies]: number[][] = [[], [], []];
  const add = (
    name: string,
    kind: string,
    describe: () => ViewType,
    place: number[],
    { x0, y0, x1, y1 }: Rect,
    own: number[],
  ): void => {
    if (!types.has(kind)) types.set(kind, { number: types.size, type: describe() });
    names.push(plainName(name));
    rows.push(types.get(kind)?.number as number, ...place, x0, y0, x1, y1, nets.length);
    for (const net of own) nets.push(net);
  };
  for (const instance of design.instances) {
    const { name, master, status, physical } = instance;
    if (master.generated || status === "unplaced") continue;
    const { x, y, orientation } = transformOf(instance);
    const place = [matrices.of([...matrixOfOrientation(orientation)]), x, y];
    const own = physical
      ? instance.nets.map((net, pin) => (master.pins[pin].use === "signal" ? net : NO_NET))
      : instance.nets;
    add(name, master.name, () => typeOfMaster(master, put), place, outlineOf(instance), own);
  }
  const pieces = groupBy(
    design.instances.flatMap((instance) =>
      (instance.master.generated?.bodies ?? []).map((body) => ({
        device: body.device,
        box: transformRect(body, transformOf(instance)),
      })),
    ),
    ({ device }) => device,
  );
  const netNumbers = new Map(design.nets.map(({ name }, id) => [name, id]));
  for (const device of circuit?.devices ?? []) {
    const boxes = pieces.get(device.name)?.map(({ box }) => box) ?? [];
    for (const { x0, y0, x1, y1 } of boxes) bodies.push(names.length, x0, y0, x1, y1);
    const type = typeOfDevice(device, design);
    const own = device.nets.map((net) => netNumbers.get(net) ?? NO_NET);
    add(device.name, type.name, () => type, [matrices.of([1, 0, 0, 1]), 0, 0], finiteBox(boundsOf(boxes)), own);
  }
  return {
    types: [...types.values()].map(({ type }) => type),
    parts: { names, rows: Int32Array.from(rows), nets: Int32Array.from(nets), bodies: Int32Array.from(bodies) },
  };
}

function typeOfMaster(master: Master, put: PutShape): ViewType {
  const pinRects: number[] = [];
  for (const [pin, { shapes }] of master.pins.entries()) for (const shape of shapes) put(pinRects, pin, shape);
  const clocks = master.model?.pins.flatMap(({ name, clock }) => (clock ? name : [])) ?? [];
  return {
    name: master.name,
    ...gateOf(logicOf(master)?.table ?? []),
    pins: master.pins.map(({ name, use, direction }) => ({
      name,
      role: use !== "signal" ? "supply" : direction === "output" ? "output" : clocks.includes(name) ? "clock" : "input",
    })),
    pinRects: Int32Array.from(pinRects),
  };
}

/** From its truth table. */
function gateOf(table: number[]): Pick<ViewType, "symbol" | "inverts"> {
  const parity = (row: number): number => row.toString(2).replaceAll("0", "").length % 2;
  const shapes: [ViewType["symbol"], (row: number) => number][] = [
    [table.length === 2 ? "buffer" : "and", (row: number): number => Number(row === table.length - 1)],
    ["or", (row: number): number => Number(row > 0)],
    ["xor", parity],
  ];
  for (const [symbol, valueAt] of table.length > 1 ? shapes : [])
    for (const inverts of [false, true])
      if (table.every((value, row) => value === (valueAt(row) ^ Number(inverts)))) return { symbol, inverts };
  return { symbol: "box" };
}

function typeOfDevice({ model, width, length, count }: Device, { technology }: Design): ViewType {
  const { pcell, type } = model;
  const size = `${count > 1 ? `${count} x ` : ""}${microns(technology, width)}/${microns(technology, length)}`;
  return {
    name: `${model.aliases[0] ?? model.model} ${size}`,
    symbol: pcell === "mosfet" ? `${type}mos` : pcell === "varactor" ? "capacitor" : pcell,
    pins: terminalsOf(model).map((name) => ({ name, role: "input" })),
    pinRects: NO_WORDS,
  };
}
