/** Draws transistors and varactors that need not match: alone, chained in a strip, or as two strips that mirror each other. */
import { bulkOf, type Device } from "../../model/circuit-netlist.js";
import { range } from "../../model/collections.js";
import { type Process, rulesFor } from "../../model/process.js";
import type { Mates } from "../../pcells/array-wiring.js";
import { type Canvas, drawPcell } from "../../pcells/canvas.js";
import { chainDevices, type Finger, turned } from "../../pcells/fingers.js";
import { type MosfetParameters, mosfet, varactor } from "../../pcells/mosfet.js";
import { isTapped } from "../../pcells/taps.js";
import { squarest, type Variant, type Workshop } from "./block.js";
import { rowChoices } from "./group-patterns.js";

/** Rough sizes in track pitches, for choosing row counts: what a finger adds to its gate, and a row to its fingers. */
const FINGER_PITCHES = 1;
const ROW_PITCHES = 4;
/** A large array may fill this share of its rows with dummies, so that any finger count has a good shape. */
export const MOST_FILLERS = 0.06;
/** Fingers that are still this share of the widest when halved may be, for a better shape. */
export const WIDE_SHARE = 0.25;

export function fingerOf(device: Device, { innerNet }: Workshop): Finger {
  const { name, nets, stack, length, model } = device;
  if (model.pcell === "varactor")
    return { device: name, gate: nets[0], nodes: [nets[1], nets[1]], length, flipped: false };
  const inner = range(stack - 1).map((index) => innerNet(name, index + 1));
  return { device: name, gate: nets[1], nodes: [nets[2], ...inner, nets[0]], length, flipped: false };
}

export const fingersOf = (device: Device, count: number, workshop: Workshop): Finger[] =>
  new Array(count).fill(fingerOf(device, workshop));

export function drawFingers(
  device: Device,
  given: Partial<MosfetParameters>,
  { technology, isExposed }: Workshop,
): Canvas {
  const { model, width, length } = device;
  const pcell = model.pcell === "mosfet" ? mosfet : varactor;
  // Magic's antenna check sees through stacked vias, and would charge a gate with all the contacts on its net.
  const unstacked = pcell === mosfet && given.rows?.some((row) => row.some(({ gate }) => isExposed(gate)));
  const draw = (tapRows: boolean): Canvas =>
    drawPcell(pcell, technology, model, { width, length, bulk: bulkOf(device), tapRows, unstacked, ...given });
  const plain = draw(false);
  return isTapped(plain) ? plain : draw(true);
}

/** About how long a device's fingers are side by side. */
export function stripLength({ count, stack, length }: Device, { technology }: Workshop): number {
  return count * stack * (length + FINGER_PITCHES * pitchOf({ technology }));
}

function pitchOf({ technology }: Pick<Workshop, "technology">): number {
  return technology.layers[technology.process?.layers.strap ?? 0].pitch;
}

export function sizeIn(rows: number, device: Device, workshop: Workshop, buses = 0): [number, number] {
  return [
    stripLength(device, workshop) / rows + 2 * (ROW_PITCHES + buses) * pitchOf(workshop),
    rows * (device.width + (ROW_PITCHES + 2 * buses) * pitchOf(workshop)),
  ];
}

/** Whether fingers of this width may be cut in two and still be at least `share` of the widest, and never too narrow. */
export function mayHalve(devices: Device[], width: number, share: number, { technology }: Workshop): boolean {
  const [{ model }] = devices;
  const { narrowestFold, widestFinger } = rulesFor(technology.process as Process, model);
  const least = Math.max(narrowestFold, model.width.least, share * widestFinger);
  return (
    model.pcell === "mosfet" &&
    devices.every(({ pinned }) => !pinned) &&
    width % (2 * technology.grid) === 0 &&
    width >= 2 * least
  );
}

/** For each worthwhile number of rows, the fingers of one row. Only a lone device is folded into several. */
function chains(
  devices: Device[],
  workshop: Workshop,
  startsWell?: (net: string) => boolean,
): { rows: number; row: Finger[] }[] {
  const [first] = devices;
  const choices =
    devices.length > 1
      ? [1]
      : squarest(
          rowChoices({}, first.count, first.model.pcell === "mosfet" ? MOST_FILLERS : 0),
          (rows) => sizeIn(rows, first, workshop),
          4,
        );
  return choices.map((rows) => ({
    rows,
    row: chainDevices(
      devices.map((device) => fingersOf(device, Math.ceil(device.count / rows), workshop)),
      startsWell,
    ),
  }));
}

/** Copies of a row. Where they have more fingers than the device, the last of the top row are dummies. */
function repeated(row: Finger[], rows: number, device: Device): Finger[][] {
  const spare = rows === 1 ? 0 : row.length * rows - device.count;
  const gate = bulkOf(device) as string;
  const last = row.map((finger, column) =>
    column < row.length - spare ? finger : { ...finger, device: undefined, gate },
  );
  return [...new Array(rows - 1).fill(row), last];
}

export function transistorStrip(devices: Device[], mates: Mates | undefined, workshop: Workshop): Variant[] {
  const [{ width }] = devices;
  const halved = devices.map((device) => ({ ...device, width: width / 2, count: 2 * device.count }));
  return (mayHalve(devices, width, WIDE_SHARE, workshop) ? [devices, halved] : [devices]).flatMap((own) =>
    chains(own, workshop).map(({ rows, row }) => ({
      canvas: drawFingers(own[0], { rows: repeated(row, rows, own[0]), mates }, workshop),
    })),
  );
}

/** A chain of the pairs' first devices, and the same chain of their second. Both start on a net that they share, if they can. */
function twinChains(
  pairs: [Device, Device][],
  mates: Mates,
  workshop: Workshop,
): { rows: number; twins: [Finger[], Finger[]] }[] {
  const mateOf = new Map([...mates].flatMap(([left, right]) => [[left, right] as const, [right, left] as const]));
  const images = new Map(
    pairs.map(([left, right]) => {
      const [own, image] = [left, right].map((device) => fingerOf(device, workshop));
      // The netlist may have the second device's drain and source the other way round.
      const fits = (nodes: string[]): number =>
        [0, nodes.length - 1].filter((at) => nodes[at] === (mateOf.get(own.nodes[at]) ?? own.nodes[at])).length;
      return [left.name, { ...image, flipped: fits(image.nodes.toReversed()) > fits(image.nodes) }];
    }),
  );
  const imageOf = ({ device = "", flipped }: Finger): Finger => {
    const image = images.get(device) as Finger;
    return flipped ? turned(image) : image;
  };
  return chains(
    pairs.map(([left]) => left),
    workshop,
    (net) => !mateOf.has(net),
  ).map(({ rows, row }) => ({ rows, twins: [row, row.map(imageOf)] }));
}

/** One of two strips that are drawn alike, for the placer to mirror. */
export function twinStrips(pairs: [Device, Device][], side: 0 | 1, mates: Mates, workshop: Workshop): Variant[] {
  return twinChains(pairs, mates, workshop).map(({ rows, twins }) => ({
    canvas: drawFingers(pairs[0][side], { rows: repeated(twins[side], rows, pairs[0][side]) }, workshop),
  }));
}

/** Both in one block, with the first device of each pair to the left of the axis. */
export function mirroredStrip(pairs: [Device, Device][], mates: Mates, workshop: Workshop): Variant[] {
  return twinChains(pairs, mates, workshop).map(({ rows, twins }) => {
    const [lefts, rights] = twins.map((row, side) => repeated(row, rows, pairs[0][side]));
    return {
      canvas: drawFingers(
        pairs[0][0],
        { rows: lefts.map((left, row) => [...left.map(turned).reverse(), ...rights[row]]), mates },
        workshop,
      ),
    };
  });
}
