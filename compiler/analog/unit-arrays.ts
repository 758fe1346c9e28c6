/** Draws capacitors, PNPs and diodes as grids of one unit. */
import { centroidOffset } from "../../model/analog.js";
import { bulkOf } from "../../model/circuit-netlist.js";
import type { Mates } from "../../pcells/array-wiring.js";
import { type Canvas, drawPcell } from "../../pcells/canvas.js";
import { capacitor } from "../../pcells/capacitor.js";
import { diode, pnp } from "../../pcells/junctions.js";
import { FILLER, type Pattern } from "../../pcells/patterns.js";
import { bestMatched, squareness, squarest, type Variant, type Workshop } from "./block.js";
import { divided, handPattern, liveDevices, patternOf, rowChoices, totalOf } from "./group-patterns.js";
import type { Group } from "./intent.js";
import { type Units, unitsOf } from "./units.js";

const MOST_EMPTY = 0.2;
const MOST_MATCHED_ASPECT = 2;
/** Above this many units, only the squarest grids are drawn. */
const LARGE_ARRAY = 200;

function withRing(pattern: Pattern): Pattern {
  const edge: number[] = new Array(pattern[0].length + 2).fill(FILLER);
  return [edge, ...pattern.map((row) => [FILLER, ...row, FILLER]), edge];
}

export function unitArray(group: Group, mates: Mates | undefined, workshop: Workshop): Variant[] {
  const { technology } = workshop;
  const { devices } = group;
  const [first] = devices;
  const { model } = first;
  const isCapacitor = model.pcell === "capacitor";
  const ringed = (group.dummies ?? (isCapacitor ? 1 : 0)) > 0;
  const names = liveDevices(devices).map(({ name }) => name);
  const centred = group.style === "common-centroid" || group.style === "by-hand";

  const draw = (pattern: Pattern, { width, length }: Units): Canvas => {
    if (isCapacitor) {
      const dummyNet = workshop.ground ?? workshop.innerNet(group.name, "dummy");
      const filler = devices.length > 1 || ringed ? { top: dummyNet, bottom: dummyNet } : undefined;
      const plates = devices.map(({ name, nets: [top, bottom] }) => ({ device: name, top, bottom }));
      const rows = pattern.map((row) => row.map((index) => plates[index] ?? filler));
      return drawPcell(capacitor, technology, model, { width, length, rows, mates, dummies: Number(ringed), dummyNet });
    }
    const filler = { nets: first.nets.map(() => bulkOf(first) as string) };
    const rows = (ringed ? withRing(pattern) : pattern).map((row) =>
      row.map((index) => (devices[index] ? { device: devices[index].name, nets: devices[index].nets } : filler)),
    );
    return drawPcell(model.pcell === "pnp" ? pnp : diode, technology, model, { width, length, rows, mates });
  };
  const variantOf = (pattern: Pattern, units: Units): Variant => {
    const canvas = draw(pattern, units);
    return { canvas, pattern, offset: centred ? centroidOffset(canvas.bodies, names) : undefined };
  };

  const whole = unitsOf(devices);
  if (group.pattern) {
    const { pattern, parts } = handPattern(group.pattern, whole);
    return [variantOf(pattern, divided(whole, "width", parts))];
  }
  const variantsOf = (units: Units): Variant[] => {
    const total = totalOf(units);
    // A dummy diode would be one more diode to LVS, so diodes fill their grid exactly.
    const rows = rowChoices(
      group,
      total,
      model.pcell === "diode" || (!isCapacitor && devices.length === 1) ? 0 : MOST_EMPTY,
    );
    const sizeOf = (count: number): [number, number] => [Math.ceil(total / count) * units.width, count * units.length];
    const whollyFilled = rows.filter((count) => total % count === 0);
    const choices = new Set([
      ...squarest(whollyFilled, sizeOf, total > LARGE_ARRAY ? 2 : 4),
      ...squarest(rows, sizeOf, total > LARGE_ARRAY ? 1 : 4),
    ]);
    // A gradient's curvature is cancelled only in a compact array.
    const compact = [...choices].filter(
      (count) => !centred || squareness(...sizeOf(count)) <= Math.log(MOST_MATCHED_ASPECT),
    );
    return (compact.length > 0 ? compact : [...choices]).map((count) =>
      variantOf(patternOf(group, { counts: units.counts, rows: count }, workshop) as Pattern, units),
    );
  };
  const variants = variantsOf(whole);
  // Two equal capacitors have a common centroid once each is cut in two.
  const halves = divided(whole, "width", 2);
  const mayHalve =
    isCapacitor &&
    centred &&
    totalOf(whole) <= 4 &&
    halves.width % technology.grid === 0 &&
    halves.width >= 4 * model.width.least;
  const exact = variants.some(({ offset = 0 }) => offset < technology.grid / 2);
  return bestMatched(!exact && mayHalve ? variantsOf(halves) : variants, technology.grid);
}
