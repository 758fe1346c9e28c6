// Plants one seeded fault in a layout, for bench/faults.mjs and the tests. Needs `npm run build`.
import { readFileSync, writeFileSync } from "node:fs";
import { readGds } from "../dist/formats/gds-reader.js";
import { writeGds } from "../dist/formats/gds-writer.js";
import { Diagnostics } from "../dist/model/diagnostics.js";
import { seededRandom } from "../dist/model/numbers.js";
import { library, root } from "./support.mjs";

export const LAYOUTS = [
  { name: "half_adder", netlist: `${root}/examples/half-adder.v`, library: [library] },
  { name: "counter", netlist: `${root}/examples/counter.v` },
  { name: "ota", netlist: `${root}/examples/ota.spice`, analog: true },
  { name: "every_device", netlist: `${root}/bench/every-device.spice`, analog: true },
];

const GRID = 5;
/** Outlines and other notes, which no mask is made from. */
const NOTES = [81, 83, 235, 236];
const isCut = ({ layer, datatype }) => datatype === 44 && layer >= 66 && layer <= 71;
const boxOf = ({ xy }) =>
  [Math.min, Math.max].flatMap((end) => [0, 1].map((axis) => end(...xy.filter((_, at) => at % 2 === axis))));

/** Each returns the element that it changed. */
const FAULTS = {
  "shifted shape": ({ shape, distance, pick }) => shift(shape(), pick([0, 1]), pick([-1, 1]) * distance(400)),
  "shape off the grid": ({ shape, pick }) => shift(shape(), pick([0, 1]), pick([-2, -1, 1, 2])),
  "shrunk shape": ({ shape, distance, pick }) => moveSide(shape(), pick([0, 1, 2, 3]), -distance(300)),
  "changed width": ({ shape, distance, pick }) => {
    const [chosen, by] = [shape(), pick([-1, 1]) * distance(150)];
    const [x0, y0, x1, y1] = boxOf(chosen);
    const axis = x1 - x0 < y1 - y0 ? 0 : 1;
    return moveSide(moveSide(chosen, axis, by), axis + 2, by);
  },
  "added shape": ({ cell, shape, distance, pick }) => {
    const near = boxOf(shape());
    const [x, y] = [0, 1].map((axis) => near[axis + pick([0, 2])] + pick([-1, 1]) * distance(600));
    const [right, top] = [x, y].map((low) => low + pick([distance(1500), 140 + distance(1500)]));
    const added = { ...shape(), kind: "polygon", xy: [x, y, right, y, right, top, x, top] };
    cell.elements.push(added);
    return added;
  },
  "deleted shape": ({ cell, shape }) => remove(cell, shape()),
  "missing via": ({ cell, shape }) => remove(cell, shape(isCut)),
  "swapped labels": ({ top, pick }) => {
    const labels = top.elements.filter(({ kind }) => kind === "label");
    const first = pick(labels);
    const second = pick(labels.filter(({ text }) => text !== first.text));
    [first.text, second.text] = [second.text, first.text];
    return first;
  },
  "shifted cell": ({ top, distance, pick }) =>
    shift(pick(top.elements.filter(({ kind }) => kind === "reference")), pick([0, 1]), pick([-1, 1]) * distance(500)),
};
export const KINDS = Object.keys(FAULTS);

function shift(element, axis, by) {
  element.xy = element.xy.map((value, at) => (at % 2 === axis ? value + by : value));
  return element;
}

/** Sides are left, bottom, right and top. A shape keeps at least a grid step. */
function moveSide(element, side, outwards) {
  const box = boxOf(element);
  const by = Math.max(outwards, GRID - (box[(side % 2) + 2] - box[side % 2])) * (side < 2 ? -1 : 1);
  if (element.kind === "path") element.width = Math.max(2 * GRID, element.width + 2 * outwards);
  else element.xy = element.xy.map((value, at) => (at % 2 === side % 2 && value === box[side] ? value + by : value));
  return element;
}

function remove(cell, element) {
  cell.elements = cell.elements.filter((other) => other !== element);
  return element;
}

/** Writes the layout in `from`, with one fault, to `to`, and describes the fault. */
export function plantFault(from, to, seed) {
  const random = seededRandom(seed);
  const pick = (items) => items[Math.floor(random() * items.length)];
  const cells = readGds(readFileSync(from), from, 1000, new Diagnostics());
  const top = cells.at(-1);
  const isMask = (element) =>
    (element.kind === "polygon" || element.kind === "path") &&
    !NOTES.includes(element.layer) &&
    (element.datatype !== 16 || random() < 0.2);
  const cell = random() < 0.4 ? top : pick(cells.filter(({ elements }) => elements.some(isCut)));
  // By layer first, or nearly every fault would be in a contact.
  const shape = (test = () => true) => {
    const shapes = cell.elements.filter((element) => isMask(element) && test(element));
    const layerOf = ({ layer, datatype }) => `${layer}/${datatype}`;
    const layer = pick([...new Set(shapes.map(layerOf))]);
    return pick(shapes.filter((element) => layerOf(element) === layer));
  };
  // Small errors are the hard ones to find, so each order of magnitude is as likely.
  const distance = (most) => GRID * Math.round((most / GRID) ** random());
  const kind = KINDS[seed % KINDS.length];
  const element = FAULTS[kind]({ top, cell, shape, distance, pick });
  writeFileSync(to, Buffer.concat([...writeGds(top.name, cells, 1000)]));
  const what = element.cell ?? element.text ?? `${element.layer}/${element.datatype} in ${cell.name}`;
  return { kind, text: `${kind}: ${what} at ${boxOf(element).join(" ")}` };
}
