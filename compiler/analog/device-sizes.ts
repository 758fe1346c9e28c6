/** Reads a device's size in whichever unit its netlist uses, checks it against the model, and folds wide fingers. */
import type { Value } from "../../formats/spice-values.js";
import type { Device } from "../../model/circuit-netlist.js";
import type { Diagnostics, Span } from "../../model/diagnostics.js";
import { plainName } from "../../model/names.js";
import { roundTo } from "../../model/numbers.js";
import { type DrawableModel, type Process, rulesFor } from "../../model/process.js";
import { microns, type Technology } from "../../model/technology.js";

/** What `map.instances` says about one device. Lengths are in micrometres. */
export interface DeviceOverride {
  model?: string;
  w?: number;
  l?: number;
  fingers?: number;
  /** For an element that the netlist gives no bulk terminal. */
  bulk?: string;
  /** For a user's pcell. */
  parameters?: Record<string, string | number | boolean>;
}

export interface WrittenDevice {
  name: string;
  model: DrawableModel;
  at: Span;
  parameters: ReadonlyMap<string, Value>;
  evaluate: (value: Value) => number;
  /** From the instances above it. */
  copies: number;
  override: DeviceOverride;
}

export type Sizes = Pick<Device, "width" | "length" | "count" | "folds" | "stack" | "pinned">;

/** No device is a centimetre long or ten nanometres short, so a larger number is in micrometres and a smaller in metres. */
const LARGEST_IN_METRES = 1e-2;
const SMALLEST_MICRONS = 1e-3;
export const MOST_UNITS = 20_000;
const MOST_STACK = 64;

/** Netlisters write the same number under several of these. */
export const COPY_KEYS = ["m", "mult", "mf", "vm"];
export const FINGER_KEYS = ["nf", "ng"];

/** In micrometres, with the scale that applied. */
export function readLength(number: number, given: number): { size: number; scale: number } {
  const guess = (size: number): number => (size > LARGEST_IN_METRES ? size : size * 1e6);
  // A scale that is meant for plain numbers leaves those with a unit of their own absurdly small.
  const scale = guess(number * given) < SMALLEST_MICRONS ? 1 : given;
  return { size: Number(guess(number * scale).toPrecision(12)), scale };
}

/**
 * Micrometres to the unit of a diode's sides. Netlists give its area in square metres, in square micrometres, or scaled
 * up to suit a model that scales it down.
 */
export const areaFactor = (area: number): number => (area < 1e-6 ? 1e6 : area > 1e6 ? 1e-6 : 1);

export function describeSize({ model, width, length, count }: Device, technology: Technology): string {
  return `${model.aliases[0] ?? model.model}, ${count} x ${microns(technology, width)} x ${microns(technology, length)}`;
}

export class SizeReader {
  /** One example of each way in which sizes were written. */
  readonly readings = new Map<string, string>();

  constructor(
    private readonly technology: Technology,
    readonly style: { scale: number; perFinger: boolean },
    private readonly diagnostics: Diagnostics,
  ) {}

  /** Undefined after an error. */
  read(device: WrittenDevice): Sizes | undefined {
    const { model, override, parameters } = device;
    const whole = (...names: string[]): number => Math.max(...names.map((name) => this.wholeNumber(device, name)));
    const copies = device.copies * whole(...COPY_KEYS);
    const written = model.pcell === "mosfet" || model.pcell === "varactor" ? whole(...FINGER_KEYS) : 1;
    const stack = model.pcell === "mosfet" ? whole("stack") : 1;
    const square = model.pcell === "diode" && !parameters.has("w") ? this.diodeSides(device) : undefined;
    const [width, length] = (["w", "l"] as const).map((key, index) => {
      const limits = key === "w" ? model.width : model.length;
      const value = parameters.get(key);
      const size = override[key] ?? (value ? this.micronsOf(key, value, device.evaluate(value)) : square?.[index]);
      if (size !== undefined) return size * this.technology.unitsPerMicron;
      if (limits.least === limits.most) return limits.least;
      const hint = `add ${key}= to it, or map: { instances: { ${plainName(device.name)}: { ${key}: MICROMETRES } } }`;
      return this.fault(device, `has no ${key === "w" ? "width" : "length"}`, undefined, hint);
    });
    if ([copies, written, stack, width, length].some(Number.isNaN)) return undefined;

    const { perFinger } = this.style;
    if (written > 1) this.readings.set("fingers", `w is ${perFinger ? "one finger's" : "the total of all fingers"}`);
    const total = width * (perFinger && override.w === undefined ? written : 1);
    if (override.fingers !== undefined && model.pcell !== "mosfet")
      return void this.fault(device, "is no transistor, so it takes no finger count in the constraints");
    const fingers = override.fingers ?? written;
    const folds = override.fingers === undefined ? this.foldsOf(model, total / fingers, length) : 1;
    const sizes = {
      width: this.legal(device, "w", total / fingers / folds, fingers),
      length: this.legal(device, "l", length, 1),
      count: copies * fingers * folds,
      folds,
      stack,
      pinned: override.fingers !== undefined,
    };
    if (stack > MOST_STACK || sizes.count * stack > MOST_UNITS)
      return void this.fault(
        device,
        `has ${sizes.count * stack} fingers or copies, and lcomp draws up to ${MOST_UNITS}`,
      );
    if (Number.isNaN(sizes.width + sizes.length)) return undefined;
    return sizes;
  }

  private fault({ name, at }: WrittenDevice, message: string, value?: Value, hint?: string): number {
    this.diagnostics.error("bad-size", `${plainName(name)} ${message}`, { at: value?.at ?? at, hint });
    return NaN;
  }

  private wholeNumber(device: WrittenDevice, name: string): number {
    const value = device.parameters.get(name);
    const number = value ? device.evaluate(value) : 1;
    if (Number.isNaN(number) || (number > 0.5 && Math.abs(number - Math.round(number)) < 1e-6))
      return Math.round(number);
    return this.fault(device, `has ${name}=${number}, which must be a whole number from 1 up`, value);
  }

  private micronsOf(key: string, value: Value, number: number): number {
    const { size, scale } = readLength(number, this.style.scale);
    const unit = `${number * scale > LARGEST_IN_METRES ? "micrometres" : "metres"}${scale === 1 ? "" : ` after a scale of ${scale}`}`;
    if (size > 0 && !this.readings.has(unit)) this.readings.set(unit, `${key}=${value.text} is ${size} um: ${unit}`);
    return size;
  }

  /** The rectangle that has the area and, if one can, the perimeter. */
  private diodeSides(device: WrittenDevice): [number, number] | undefined {
    const [area, edge] = [["area"], ["perim", "pj"]].map((names) =>
      names.map((name) => device.parameters.get(name)).find(Boolean),
    );
    if (!area) return undefined;
    const written = device.evaluate(area);
    const factor = areaFactor(written);
    const size = written * factor ** 2;
    if (size > 0) this.readings.set(`area ${factor}`, `area=${area.text} is ${Number(size.toPrecision(9))} um2`);
    const quarter = edge ? (device.evaluate(edge) * factor) / 4 : 0;
    const spread = Math.sqrt(Math.max(0, quarter ** 2 - size));
    const isSlim = spread > 1e-4 && quarter - spread > microns(this.technology, device.model.width.least) - 1e-6;
    const short = isSlim ? quarter - spread : Math.sqrt(Math.max(0, size));
    if (edge && !isSlim && Math.abs(quarter - short) > 0.01 * short) {
      const message = `${plainName(device.name)} has an area and a perimeter that no legal rectangle has, and is drawn as a square of that area`;
      this.diagnostics.warning("rounded", message, { at: edge.at });
    }
    return [short, short > 0 ? size / short : 0];
  }

  /** The fewest parts that are narrow enough, or a few more if those come out on the grid. */
  private foldsOf(model: DrawableModel, width: number, length: number): number {
    const { widestFinger } = rulesFor(this.technology.process as Process, model);
    const isLargePlate = model.pcell === "capacitor" && length > (model.rules.widestFinger ?? Infinity);
    if (!(model.pcell === "mosfet" || isLargePlate) || widestFinger === 0 || width <= widestFinger) return 1;
    const fewest = Math.ceil(width / widestFinger);
    const exact = [0, 1, 2, 3].find(
      (more) => Math.abs(roundTo(width / (fewest + more), this.technology.grid) * (fewest + more) - width) < 1e-6,
    );
    return fewest + (exact ?? 0);
  }

  /** On the grid, with a word to the user if that changes it. */
  private legal(device: WrittenDevice, key: "w" | "l", wanted: number, fingers: number): number {
    const { technology } = this;
    const { model } = device;
    const { least, most } = key === "w" ? model.width : model.length;
    const size = roundTo(wanted, technology.grid);
    const value = device.override[key] === undefined ? device.parameters.get(key) : undefined;
    const show = (length: number): string => `${Number((length / technology.unitsPerMicron).toPrecision(6))} um`;
    const what = `${key === "l" ? "a length" : fingers > 1 ? "fingers" : "a width"} of ${show(wanted)}`;
    if (size < least || size > most) {
      const limit =
        least === most
          ? `is always ${show(least)}`
          : size < least
            ? `needs at least ${show(least)}`
            : `takes at most ${show(most)}`;
      const fewer = key === "w" && fingers > 1 && size < least;
      const hint = fewer
        ? "use fewer fingers, or set netlist: { width: per-finger } if w is one finger's"
        : "change the size, or the model";
      return this.fault(device, `has ${what}, but ${model.model} ${limit}`, value, hint);
    }
    if (Math.abs(size - wanted) > 1e-3) {
      const message = `${plainName(device.name)} has ${what}, which is off the grid and is drawn as ${show(size)}`;
      this.diagnostics.warning("rounded", message, { at: value?.at ?? device.at });
    }
    return size;
  }
}
