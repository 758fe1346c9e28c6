/** Tells which library cells are taps, ties, buffers and the like: by the technology's patterns, else by LEF and Liberty. */
import type { HelperCells, Library, Master, MasterWithPin } from "../model/library.js";
import { matchesAny } from "../model/names.js";
import type { CellRole, Technology } from "../model/technology.js";

const PHYSICAL_CLASS = /SPACER|WELLTAP|ANTENNACELL|ENDCAP/;

const signalPins = (master: Master): number[] =>
  [...master.pins.keys()].filter((pin) => master.pins[pin].use === "signal");

/** Whether a cell is left from an earlier layout rather than part of the logic. It need not be in the library. */
export function isPhysicalCell(name: string, master: Master | undefined, technology: Technology): boolean {
  if (master?.pins.some((pin) => pin.use === "signal" && pin.direction === "output")) return false;
  if (matchesAny(technology.cells.physical ?? [], name)) return true;
  return (
    master !== undefined &&
    (PHYSICAL_CLASS.test(master.class) || (master.class.startsWith("CORE") && signalPins(master).length === 0))
  );
}

export function findHelperCells(library: Library, technology: Technology): HelperCells {
  const masters = [...library.masters.values()].sort((a, b) => a.width - b.width);
  const withRole = (role: CellRole, otherwise: (master: Master) => boolean): Master[] => {
    const named = masters.filter((master) => matchesAny(technology.cells[role] ?? [], master.name));
    return named.length > 0 ? named : masters.filter((master) => !master.dontUse && otherwise(master));
  };
  for (const master of withRole("tristate", () => false)) {
    for (const pin of master.pins) pin.tristate ||= pin.direction === "output";
  }
  const outputs = masters.flatMap((master) => signalPins(master).map((pin): MasterWithPin => ({ master, pin })));
  const tie = (role: CellRole, value: string): MasterWithPin | undefined =>
    outputs.find(({ master, pin }) =>
      matchesAny(technology.cells[role] ?? [], `${master.name}/${master.pins[pin].name}`),
    ) ?? outputs.find(({ master, pin }) => !master.dontUse && master.pins[pin].function === value);
  const asBuffer = (master: Master): HelperCells["buffer"] => {
    const pins = signalPins(master);
    const [input, output] = ["input", "output"].map((direction) =>
      pins.find((pin) => master.pins[pin].direction === direction),
    );
    return pins.length === 2 && input !== undefined && output !== undefined ? { master, input, output } : undefined;
  };
  const passesInput = (master: Master): boolean => {
    const buffer = asBuffer(master);
    return (
      buffer !== undefined &&
      master.pins[buffer.output].function?.replace(/[() ]/g, "") === master.pins[buffer.input].name
    );
  };

  const isBare = (master: Master): boolean => signalPins(master).length === 0;
  const [buffer] = withRole("buffer", passesInput);
  const [diode] = withRole("diode", (master) => master.class.includes("ANTENNACELL") && !isBare(master));
  const isSpacer = (master: Master): boolean => master.class.includes("SPACER") && isBare(master);
  const hasDevices = ({ name }: Master): boolean =>
    Boolean(library.subcircuits.get(name.toLowerCase())?.elements.length);
  const fills = withRole("fill", (master) => isSpacer(master) && !hasDevices(master));
  return {
    tap: withRole("tap", (master) => master.class.includes("WELLTAP") && isBare(master))[0],
    diode: diode && { master: diode, pin: signalPins(diode)[0] },
    tieHigh: tie("tieHigh", "1"),
    tieLow: tie("tieLow", "0"),
    buffer: buffer && asBuffer(buffer),
    decaps: withRole("decap", (master) => isSpacer(master) && hasDevices(master)).reverse(),
    fills: (fills.length > 0 ? fills : masters.filter((master) => master.class === "CORE" && isBare(master))).reverse(),
  };
}
