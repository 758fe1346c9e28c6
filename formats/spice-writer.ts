/** Writes a design with every subcircuit that it uses: as CDL for LVS, or as SPICE that simulators take. */
import type { CircuitElement, Subcircuit } from "../model/circuit.js";
import type { UnplannedDesign } from "../model/design.js";
import type { Library, Master } from "../model/library.js";
import { comparable, NameMaker } from "../model/names.js";
import { NO_NET } from "../model/netlist.js";
import type { DeviceKind, DeviceModel } from "../model/process.js";
import type { Technology } from "../model/technology.js";
import { spiceNames, withoutLoneIndex } from "./spelling.js";

export type SpiceDialect = "cdl" | "spice";

const LINE_WIDTH = 120;
const PIN_LETTERS = { input: "I", output: "O", inout: "B" };
/** CDL carries layout notes as parameters, which simulators refuse. */
const SIMULATED_PARAMETERS = new Set("w l m nf ng mult ad as pd ps nrd nrs sa sb sd".split(" "));

/** Each net's SPICE name. A port's net goes by the port's name, which its GDS label carries too. */
export function spiceNetNames({ nets, ports, buses, analog }: UnplannedDesign): string[] {
  const names = nets.map((net) => net.name);
  for (const port of ports) names[port.net] = withoutLoneIndex(port.name, buses);
  const spellings = spiceNames(names);
  // An inner net that differs from a port by case alone must not cost the port its name.
  const portSpellings = spiceNames(ports.map((port) => names[port.net]));
  const taken = new Set(portSpellings.map((spelling) => spelling.toLowerCase()));
  const result = spellings.map((spelling) => (taken.has(spelling.toLowerCase()) ? `${spelling}%` : spelling));
  for (const [index, port] of ports.entries()) result[port.net] = portSpellings[index];
  // A net 0 that comes from SPICE is meant to be the ground that it stands for there.
  return analog ? result.map((spelling, net) => (names[net] === "0" ? "0" : spelling)) : result;
}

/** A drawing of wires alone is no subcircuit to an extractor. */
const isSubcircuit = ({ name, generated, inside }: Master, { subcircuits }: Library): boolean =>
  !generated && !(inside && subcircuits.get(name.toLowerCase())?.elements.length === 0);

/** The library subcircuits under the design, each after those that it uses, and the cells that have none. */
export function usedSubcircuits({ instances, library }: UnplannedDesign): {
  subcircuits: Subcircuit[];
  missing: string[];
} {
  const ordered = new Set<Subcircuit>();
  const seen = new Set<string>();
  const visit = (name: string): void => {
    const subcircuit = library.subcircuits.get(name.toLowerCase());
    if (!subcircuit || seen.has(subcircuit.name)) return;
    seen.add(subcircuit.name);
    for (const element of subcircuit.elements) visit(element.model);
    ordered.add(subcircuit);
  };
  const names = [
    ...new Set(instances.flatMap(({ master }) => (isSubcircuit(master, library) ? master.name : []))),
  ].sort();
  for (const name of names) visit(name);
  return { subcircuits: [...ordered], missing: names.filter((name) => !library.subcircuits.has(name.toLowerCase())) };
}

function card(words: readonly string[], continuation = "+"): string {
  let text = words[0];
  let lineStart = 0;
  for (const word of words.slice(1)) {
    if (text.length - lineStart + word.length >= LINE_WIDTH) {
      lineStart = text.length + 1;
      text += `\n${continuation}`;
    }
    text += ` ${word}`;
  }
  return `${text}\n`;
}

const assignments = (parameters: CircuitElement["parameters"]): string[] => parameters.map((pair) => pair.join("="));

const SUFFIXES: Record<string, string> = { w: "u", l: "u", pd: "u", ps: "u", ad: "p", as: "p" };

/** A device's sizes, which are in micrometres, as the technology's models take them. */
export function forModels(
  parameters: CircuitElement["parameters"],
  { netlists }: Technology,
): CircuitElement["parameters"] {
  return parameters.map(([key, value]) => [
    key === "nf" ? (netlists.fingers ?? key) : key,
    netlists.inMetres ? value + (SUFFIXES[key] ?? "") : value,
  ]);
}

/** In micrometres. */
export function diodeSizes(
  width: number,
  length: number,
  model: Pick<DeviceModel, "bySides" | "diodeUnits">,
): CircuitElement["parameters"] {
  const { area, perimeter } = model.diodeUnits;
  const sizes = model.bySides
    ? { w: width, l: length }
    : { area: width * length * area, perim: 2 * (width + length) * perimeter };
  return Object.entries(sizes).map(([key, value]) => [key, String(Number(value.toPrecision(9)))]);
}

export function writeSubcircuit({ name, ports, parameters, elements }: Subcircuit): string {
  const cards = elements.map((element) =>
    card([element.name, ...element.nets, element.model, ...assignments(element.parameters)]),
  );
  return `\n${card([".subckt", name, ...ports, ...assignments(parameters)])}${cards.join("")}.ends ${name}\n`;
}

function forSimulator(element: CircuitElement, technology: Technology): CircuitElement {
  const model = element.model.toLowerCase();
  if (technology.shorts.includes(model))
    return { ...element, nets: element.nets.slice(0, 2), model: "1m", parameters: [] };
  const device = technology.devices.find((known) => [known.model, ...known.aliases].includes(model));
  if (!device) return element;
  return {
    name: device.subcircuit && !/^x/i.test(element.name) ? `X${element.name}` : element.name,
    nets: element.nets,
    model: device.model,
    parameters: element.parameters.filter(([name]) => SIMULATED_PARAMETERS.has(name.toLowerCase())),
  };
}

const LETTERS = { mosfet: "M", varactor: "C", resistor: "R", capacitor: "C", pnp: "Q", diode: "D" };

/** `kind` serves for a model that the technology does not list. */
export function letterOf(name: string, { devices }: Technology, kind?: DeviceKind): string {
  const { subcircuit, pcell } = devices.find(({ model }) => model === name) ?? { pcell: kind };
  return subcircuit || !pcell ? "X" : LETTERS[pcell];
}

export function* writeSpice(design: UnplannedDesign, dialect: SpiceDialect): Generator<string> {
  const { library, technology, instances, ports } = design;
  const [top] = spiceNames([design.name]);
  yield `* ${top}, written by lcomp\n`;
  for (const subcircuit of usedSubcircuits(design).subcircuits) {
    const elements = subcircuit.elements.map((written) =>
      dialect === "spice" ? forSimulator(written, technology) : written,
    );
    yield writeSubcircuit({ ...subcircuit, elements });
  }

  // Pin order differs between a library's files, so pins are bound by name.
  const pinOrders = new Map<Master, number[]>();
  for (const master of new Set(instances.map((instance) => instance.master))) {
    const pins = master.pins.map((pin) => comparable(pin.name));
    const order = library.subcircuits.get(master.name.toLowerCase())?.ports ?? [];
    pinOrders.set(
      master,
      order.map((port) => pins.indexOf(comparable(port))),
    );
  }

  const netNames = spiceNetNames(design);
  const cells = instances.filter(({ master }) => isSubcircuit(master, library));
  const devices = instances.flatMap((instance) => instance.devices ?? []);
  // Elements from a SPICE netlist have their letter already.
  const lettered = (name: string, letter: string): string =>
    name.length > 1 && name[0].toUpperCase() === letter ? name : letter + name;
  const named = [
    ...cells.map(({ name }) => lettered(name, "X")),
    ...devices.map(({ name, model }) => lettered(name, letterOf(model, technology))),
  ];
  const unique = new NameMaker();
  const instanceNames = design.analog
    ? spiceNames(named.map((name) => unique.keep(name)))
    : spiceNames(cells.map(({ name }) => name)).map((name) => `X${name}`);
  yield `\n${card([".subckt", top, ...ports.map((port) => netNames[port.net])])}`;
  if (dialect === "cdl") {
    yield card(
      ["*.PININFO", ...ports.map((port) => `${netNames[port.net]}:${PIN_LETTERS[port.direction]}`)],
      "*.PININFO",
    );
  }
  let openPins = 0;
  for (const [index, { master, nets }] of cells.entries()) {
    const connected = (pinOrders.get(master) ?? []).map((pin) =>
      pin < 0 || nets[pin] === NO_NET ? `open%_${openPins++}` : netNames[nets[pin]],
    );
    yield card([instanceNames[index], ...connected, master.name]);
  }
  for (const [index, { nets, model, parameters }] of devices.entries())
    yield card([
      instanceNames[cells.length + index],
      ...nets.map((net) => netNames[net]),
      model,
      ...assignments(forModels(parameters, technology)),
    ]);
  yield `.ends ${top}\n`;
}
