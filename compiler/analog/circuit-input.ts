/** Reads SPICE and CDL files into a circuit, and tells a circuit of library cells, which is laid out as a digital block. */
import { readDeck } from "../../formats/spice-deck.js";
import type { CircuitNetlist } from "../../model/circuit-netlist.js";
import { isMacro } from "../../model/design.js";
import { Diagnostics } from "../../model/diagnostics.js";
import { CONSTANT_NETS, type Netlist, NO_NET } from "../../model/netlist.js";
import type { Constraints } from "../constraints.js";
import { extensionOf, includeReader, readNetlistSource } from "../input-files.js";
import { busesOf } from "../netlist-input.js";
import { type Given, technologyForModels } from "../technologies.js";
import { type Context, elaborateSpice } from "./spice-elaboration.js";

const SPICE_EXTENSIONS = new Set(["spice", "sp", "spi", "spc", "cdl", "cir", "ckt", "net", "ngspice", "hsp"]);
/** With more cells than this, only the digital placer will do. */
const MOST_CELLS_AMONG_DEVICES = 300;

export const isSpiceFile = (path: string): boolean => SPICE_EXTENSIONS.has(extensionOf(path));

/** From the models that the SPICE files among these use, or that the constraints map to. */
export function technologyOfCircuits(paths: readonly string[], { file, diagnostics }: Constraints): Given | undefined {
  const sources = [...new Set(paths.filter(isSpiceFile))].map((path) => readNetlistSource(path, diagnostics));
  if (sources.length === 0) return undefined;
  // The files are read again in earnest, and their faults told then.
  const { outside, definitions } = readDeck(sources, includeReader(diagnostics), new Diagnostics());
  const words = [outside, ...definitions.values()].flatMap(({ statements }) =>
    statements.flatMap((statement) => statement.words.map(({ text }) => text)),
  );
  const mapped = [
    ...Object.values(file.map?.models ?? {}),
    ...Object.values(file.map?.instances ?? {}).flatMap(({ model }) => model ?? []),
  ];
  return technologyForModels(
    new Set([...words, ...mapped].map((word) => word.toLowerCase().replace(/^\/|^\$\[|\]$/g, ""))),
    diagnostics,
  );
}

export function readCircuit(paths: readonly string[], top: Given | undefined, context: Context): CircuitNetlist {
  const { diagnostics } = context.constraints;
  const sources = [...new Set(paths)].map((path) => readNetlistSource(path, diagnostics));
  const deck = readDeck(sources, includeReader(diagnostics), diagnostics);
  diagnostics.stopOnErrors();
  const circuit = elaborateSpice(deck, top, context);
  if (circuit.devices.length > 0 && circuit.cells.length > MOST_CELLS_AMONG_DEVICES) {
    const message = `${circuit.name} has ${circuit.cells.length} library cells among its devices, and lcomp takes ${MOST_CELLS_AMONG_DEVICES}`;
    diagnostics.fail("too-large", message, { hint: "build the cells as a block of their own" });
  }
  return circuit;
}

/** Undefined if the circuit has devices, several supplies, or inputs on a supply, where the digital stages would add ties. */
export function asGateNetlist(
  { name, ports, devices, cells, aliases }: CircuitNetlist,
  { file }: Constraints,
): Netlist | undefined {
  const rowCells = cells.filter(({ master }) => !isMacro(master));
  const netsOf = (use: string): Set<string | undefined> =>
    new Set(
      rowCells.flatMap(({ master, nets }) =>
        nets.filter((net, pin) => net !== undefined && master.pins[pin].use === use),
      ),
    );
  const [power, ground, signals] = ["power", "ground", "signal"].map(netsOf);
  const isPlain = [power, ground].every(
    (nets) => nets.size === 1 && ports.some((port) => nets.has(port.name) && !signals.has(port.name)),
  );
  const wantsAnalog = file.symmetry !== undefined || file.place?.some(({ at }) => !at);
  if (devices.length > 0 || ((!isPlain || wantsAnalog) && cells.length <= MOST_CELLS_AMONG_DEVICES)) return undefined;

  const netNames = [...CONSTANT_NETS];
  const ids = new Map<string, number>();
  const idOf = (net: string | undefined): number => {
    if (net !== undefined && !ids.has(net)) ids.set(net, netNames.push(net) - 1);
    return ids.get(net ?? "") ?? NO_NET;
  };
  return {
    name,
    ports: ports.map((port) => ({ ...port, net: idOf(port.name) })),
    buses: busesOf(ports).filter(({ left, right }) => left !== right),
    cells: cells.map((cell) => ({ ...cell, nets: cell.nets.map(idOf) })),
    netNames,
    aliases: new Map([...aliases].flatMap(([alias, net]) => (ids.has(net) ? [[alias, idOf(net)] as const] : []))),
  };
}
