/** The unit of which the devices of a group are all whole multiples. */
import type { Device } from "../../model/circuit-netlist.js";
import { bulkOf } from "../../model/circuit-netlist.js";
import { plainName } from "../../model/names.js";
import { greatestDivisor, sumOf } from "../../model/numbers.js";
import { MOST_UNITS } from "./device-sizes.js";

export interface Units {
  width: number;
  length: number;
  /** By device. */
  counts: number[];
}

/** Transistors are cut along their width, resistors along their length, and capacitors both ways. */
export function unitsOf(devices: readonly Device[]): Units {
  const { pcell } = devices[0].model;
  const common = (side: "width" | "length", cut: boolean): number =>
    cut ? greatestDivisor(devices.map((device) => device[side])) : devices[0][side];
  const width = common("width", pcell === "mosfet" || pcell === "capacitor");
  const length = common("length", pcell === "resistor" || pcell === "capacitor");
  return {
    width,
    length,
    counts: devices.map((device) => (device.count * device.width * device.length) / (width * length)),
  };
}

/** Why the devices cannot form one array, if they cannot. */
export function misfitOf(devices: readonly Device[], show: (length: number) => string): string | undefined {
  const [first] = devices;
  const { model } = first;
  const units = unitsOf(devices);
  const differing = (what: string, value: (device: Device) => unknown): string | undefined => {
    const other = devices.find((device) => value(device) !== value(first));
    return (
      other &&
      `${plainName(first.name)} and ${plainName(other.name)} differ in ${what}: ${value(first)} and ${value(other)}`
    );
  };
  const uncut = (side: "width" | "length", cut: boolean): string | undefined =>
    cut ? undefined : differing(side, (device) => show(device[side]));
  const pinned = devices.find((device) => device.pinned && device.width !== units.width);
  const tooSmall = (["width", "length"] as const).find((side) => units[side] < model[side].least);
  return (
    differing("model", (device) => device.model.model) ??
    differing("bulk net", (device) => bulkOf(device)) ??
    (model.pcell === "varactor" ? differing("well net", (device) => device.nets[1]) : undefined) ??
    differing("stack", (device) => device.stack) ??
    uncut("width", model.pcell === "mosfet" || model.pcell === "capacitor") ??
    uncut("length", model.pcell === "resistor" || model.pcell === "capacitor") ??
    (tooSmall && `their ${tooSmall}s have no common unit of at least ${show(model[tooSmall].least)}`) ??
    (pinned && `the map keeps the fingers of ${plainName(pinned.name)} wider than the others'`) ??
    (sumOf(units.counts, (count) => count) > MOST_UNITS ? `they make more than ${MOST_UNITS} units` : undefined)
  );
}
