/** The built-in pcells, by name. */
import type { DeviceModel } from "../model/process.js";
import type { Technology } from "../model/technology.js";
import { capacitor } from "./capacitor.js";
import { diode, pnp } from "./junctions.js";
import { mosfet, varactor } from "./mosfet.js";
import type { AnyPcell } from "./pcell.js";
import { resistor } from "./resistor.js";
import { guardRing, tap } from "./taps.js";
import { viaArray } from "./via-array.js";

export const PCELLS: ReadonlyMap<string, AnyPcell> = new Map(
  [mosfet, varactor, resistor, capacitor, pnp, diode, tap, guardRing, viaArray].map((pcell) => [
    pcell.name,
    pcell as unknown as AnyPcell,
  ]),
);

/** Empty for a pcell that draws no device. */
export const modelsOf = ({ name }: AnyPcell, { devices }: Technology): DeviceModel[] =>
  devices.filter(({ pcell }) => pcell === name);
