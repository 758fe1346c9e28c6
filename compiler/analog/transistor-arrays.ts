/** Draws transistors and varactors: alone, chained in a strip, as a mirrored strip, or as a matched group. */
import { centroidOffset } from "../../model/analog.js";
import { bulkOf, type Device } from "../../model/circuit-netlist.js";
import { range } from "../../model/collections.js";
import { leastBy } from "../../model/numbers.js";
import { type Process, rulesFor } from "../../model/process.js";
import type { Mates } from "../../pcells/array-wiring.js";
import { type Canvas, drawPcell } from "../../pcells/canvas.js";
import { breaksIn, chainDevices, type Finger, orientRow, turned } from "../../pcells/fingers.js";
import { type MosfetParameters, mosfet, varactor } from "../../pcells/mosfet.js";
import type { Pattern } from "../../pcells/patterns.js";
import { squarest, type Variant, type Workshop, worthKeeping } from "./block.js";
import { divided, handPattern, patternOf, rowChoices, totalOf } from "./group-patterns.js";
import type { Group } from "./intent.js";
import { type Units, unitsOf } from "./units.js";

/** Rough sizes in track pitches, for choosing row counts: what a finger adds to its gate, and a row to its fingers. */
const FINGER_PITCHES = 1;
const ROW_PITCHES = 4;

function fingerOf(device: Device, { innerNet }: Workshop): Finger {
  const { name, nets, stack, length, model } = device;
  if (model.pcell === "varactor")
    return { device: name, gate: nets[0], nodes: [nets[1], nets[1]], length, flipped: false };
  const inner = range(stack - 1).map((index) => innerNet(name, index + 1));
  return { device: name, gate: nets[1], nodes: [nets[2], ...inner, nets[0]], length, flipped: false };
}

const fingersOf = (device: Device, count: number, workshop: Workshop): Finger[] =>
  new Array(count).fill(fingerOf(device, workshop));

function draw(device: Device, given: Partial<MosfetParameters>, { technology }: Workshop): Canvas {
  const { model, width, length } = device;
  return drawPcell(model.pcell === "mosfet" ? mosfet : varactor, technology, model, {
    width,
    length,
    bulk: bulkOf(device),
    ...given,
  });
}

/** About how long a device's fingers are side by side. */
export function stripLength({ count, stack, length }: Device, { technology }: Workshop): number {
  return count * stack * (length + FINGER_PITCHES * pitchOf({ technology }));
}

function pitchOf({ technology }: Pick<Workshop, "technology">): number {
  return technology.layers[technology.process?.layers.strap ?? 0].pitch;
}

function sizeIn(rows: number, device: Device, workshop: Workshop): [number, number] {
  return [
    stripLength(device, workshop) / rows + 2 * ROW_PITCHES * pitchOf(workshop),
    rows * (device.width + ROW_PITCHES * pitchOf(workshop)),
  ];
}

export function singleTransistor(device: Device, workshop: Workshop): Variant[] {
  const choices = squarest(rowChoices({}, device.count), (rows) => sizeIn(rows, device, workshop), 4);
  const variants = choices.map((count) => {
    const rows = new Array(count).fill(orientRow(fingersOf(device, device.count / count, workshop)));
    return { canvas: draw(device, { rows }, workshop) };
  });
  return worthKeeping(variants, workshop.technology.grid);
}

export function transistorStrip(devices: Device[], workshop: Workshop): Variant[] {
  const row = chainDevices(devices.map((device) => fingersOf(device, device.count, workshop)));
  return [{ canvas: draw(devices[0], { rows: [row] }, workshop) }];
}

/** The first device of each pair goes to the left of the axis, and the second to its mirror image. */
export function mirroredStrip(pairs: [Device, Device][], mates: Mates, workshop: Workshop): Variant[] {
  const [[first]] = pairs;
  const mated = new Set([...mates].flat());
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
  const wide = { ...first, count: 2 * first.count };
  const choices =
    pairs.length > 1 ? [1] : squarest(rowChoices({}, first.count), (rows) => sizeIn(rows, wide, workshop), 3);
  const variants = choices.map((count) => {
    const outwards = chainDevices(
      pairs.map(([left]) => fingersOf(left, left.count / count, workshop)),
      (net) => !mated.has(net),
    );
    const right = outwards.map(({ device = "", flipped }): Finger => {
      const image = images.get(device) as Finger;
      return flipped ? turned(image) : image;
    });
    const row = [...outwards.map(turned).reverse(), ...right];
    return { canvas: draw(first, { rows: new Array(count).fill(row), mates }, workshop) };
  });
  return worthKeeping(variants, workshop.technology.grid);
}

export function transistorGroup(group: Group, mates: Mates | undefined, workshop: Workshop): Variant[] {
  const { devices, style, dummies = 1 } = group;
  const { technology } = workshop;
  const [first] = devices;
  const fingers = devices.map((device) => fingerOf(device, workshop));
  const bulk = bulkOf(first) as string;
  const filler: Finger = { gate: bulk, nodes: fingers[0].nodes.map(() => bulk), length: first.length, flipped: false };
  const names = devices.map(({ name }) => name);

  const variantOf = (pattern: Pattern, { width }: Units): Variant & { breaks: number } => {
    const rows = pattern.map((row) => orientRow(row.map((device) => fingers[device] ?? filler)));
    const columns = rows[0].length;
    // A break moves the fingers beyond it, so it needs another opposite, or one in every column, to keep the centroids.
    const needed = [...new Set(rows.flatMap(breaksIn).flatMap((column) => [column, columns - column]))];
    const drawn = (needed.length > 0 && style !== "in-order" ? [needed, range(columns)] : [needed]).map((breaks) => {
      const canvas = draw(
        first,
        { width, rows, breaks, dummies: first.model.pcell === "mosfet" ? dummies : 0, matched: true, mates },
        workshop,
      );
      return { canvas, pattern, offset: centroidOffset(canvas.bodies, names), breaks: breaks.length };
    });
    return leastBy(drawn, ({ offset }) => offset) as (typeof drawn)[number];
  };

  const whole = unitsOf(devices);
  if (group.pattern) {
    const { pattern, parts } = handPattern(group.pattern, whole);
    return [variantOf(pattern, divided(whole, "width", parts))];
  }
  const variantsOf = (units: Units): Variant[] => {
    const sample = { ...first, width: units.width, count: totalOf(units) };
    const choices = squarest(rowChoices(group, sample.count), (rows) => sizeIn(rows, sample, workshop), 4);
    return choices.flatMap((rows) => {
      const pairings = style === "common-centroid" ? ([0, 1, undefined] as const) : [undefined];
      const run = units.counts.every((count) => count >= 4) ? 2 : 1;
      const patterns = pairings.flatMap((pairedFrom) => [
        patternOf(group, { counts: units.counts, rows, pairedFrom, run }, workshop) ?? [],
      ]);
      const drawn = patterns.filter(({ length }) => length > 0).map((pattern) => variantOf(pattern, units));
      return (
        leastBy(
          drawn,
          ({ offset = 0, breaks }) =>
            (style === "common-centroid" ? Math.round(offset / technology.grid) * 1e4 : 0) + breaks,
        ) ?? []
      );
    });
  };
  const variants = variantsOf(whole);
  if (style !== "common-centroid")
    return worthKeeping(
      variants.map((variant) => ({ ...variant, offset: undefined })),
      technology.grid,
    );

  // Halving the fingers gives every device an even count, which always has an exact centroid and shares all diffusion.
  const halves = divided(whole, "width", 2);
  const { narrowestFold } = rulesFor(technology.process as Process, first.model);
  const mayFold =
    first.model.pcell === "mosfet" &&
    devices.every(({ pinned }) => !pinned) &&
    halves.width % technology.grid === 0 &&
    halves.width >= Math.max(narrowestFold, first.model.width.least);
  const exact = variants.some(({ offset = 0 }) => offset < technology.grid / 2);
  return worthKeeping(!exact && mayFold ? variantsOf(halves) : variants, technology.grid);
}
