/** An extraction as SPICE subcircuits: with its cells whole and ideal wires, or flat with the wires' parasitics. */

import { spiceNames } from "../../formats/spelling.js";
import { diodeSizes, forModels, letterOf } from "../../formats/spice-writer.js";
import type { CircuitElement, Subcircuit } from "../../model/circuit.js";
import { groupBy } from "../../model/collections.js";
import { between, centreOf } from "../../model/geometry.js";
import { compareNaturally, NameMaker } from "../../model/names.js";
import { sumOf } from "../../model/numbers.js";
import type { Technology } from "../../model/technology.js";
import { perimeterOfPiece } from "../geometry/pieces.js";
import { findParasitics } from "../parasitics/parasitics.js";
import type { Terminal } from "../parasitics/resistance.js";
import { copiesOf, extractAlone, isUsedByPins, labelsOf, reachedNodes } from "./cells.js";
import type { FoundDevice } from "./devices.js";
import { type Extraction, type NetLabel, SUBSTRATE_NODE } from "./extraction.js";

const SPICE_DETAIL = { mostNeighbours: 5, leastCoupling: 1 };
const number = (value: number): string => `${Number(value.toPrecision(6))}`;

/** The labels that make ports: one for each name and net, in the order of `preferred` and then of their names. */
export function portsOf(extraction: Extraction, preferred: readonly string[] = []): NetLabel[] {
  const rank = ({ text }: NetLabel): number => (preferred.includes(text) ? preferred.indexOf(text) : preferred.length);
  const byNet = groupBy(
    extraction.labels.filter(({ isPort }) => isPort),
    ({ node }) => extraction.netOf(node),
  );
  return [...byNet.values()]
    .map((own) => own.find(({ node }) => extraction.isWire(node)) ?? own[0])
    .sort((a, b) => rank(a) - rank(b) || compareNaturally(a.text, b.text));
}

/** A net goes by its port or another label; any other gets a number. No two have the same name. */
export function netNamer(extraction: Extraction): (net: number) => string {
  const maker = new NameMaker();
  const names = new Map<number, string>();
  for (const { text, node } of [...portsOf(extraction), ...extraction.labels]) {
    // A label that lcomp wrote is spelt for SPICE already.
    const spelling = /^[^\s=(),;'"{}\\$*][^\s=(),;'"{}\\]*$/.test(text) ? text : spiceNames([text || "net"])[0];
    if (!names.has(extraction.netOf(node))) names.set(extraction.netOf(node), maker.keep(spelling));
  }
  return (net) => {
    if (!names.has(net))
      names.set(
        net,
        net === extraction.netOf(SUBSTRATE_NODE) ? maker.keep(extraction.deck.substrateName) : maker.make("net"),
      );
    return names.get(net) as string;
  };
}

function elementOf(
  { type, width, length }: FoundDevice,
  index: number,
  nets: string[],
  technology: Technology,
): CircuitElement {
  const [w, l] = [width, length].map((size) => size / technology.unitsPerMicron);
  if (type.kind === "short") return { name: `R${index}`, nets, model: type.model, parameters: [] };
  const model = technology.devices.find((own) => own.model === type.model) ?? {
    bySides: false,
    diodeUnits: { area: 1, perimeter: 1 },
  };
  const sides: CircuitElement["parameters"] = [
    ["w", number(w)],
    ["l", number(l)],
  ];
  const parameters = forModels(
    type.kind === "pnp" ? [] : type.kind === "diode" ? diodeSizes(w, l, model) : sides,
    technology,
  );
  return { name: `${letterOf(type.model, technology, type.kind)}${index}`, nets, model: type.model, parameters };
}

/** The cells that have pins and are used only by them, each with its instances. */
export function wholeCells(
  extraction: Extraction,
): { name: string; copies: number[]; pins: { text: string; nodes: number[] }[] }[] {
  const reached = reachedNodes(extraction);
  return [...copiesOf(extraction)].flatMap(([unit, copies]) => {
    const pins = labelsOf(unit, extraction.parts[copies[0]], extraction).sort((a, b) =>
      compareNaturally(a.text, b.text),
    );
    const isWhole =
      pins.length > 0 &&
      isUsedByPins(
        extraction,
        copies,
        pins.map(({ nodes }) => nodes),
        reached,
      );
    return isWhole ? [{ name: unit.shapes.name, copies, pins }] : [];
  });
}

/** The top comes last. Instance number n of the scene is named Xcell<n>. */
export function extractedNetlist(
  extraction: Extraction,
  technology: Technology,
  pins?: { text: string }[],
): Subcircuit[] {
  const { scene, parts } = extraction;
  const nameOf = netNamer(extraction);
  const elements: CircuitElement[] = [];
  const whole = new Set<number>();
  const subcircuits = wholeCells(extraction).flatMap(({ name, copies, pins: labelled }) => {
    const alone = extractAlone(scene.poses[copies[0]].unit, extraction);
    // A subcircuit cannot have one net on two ports.
    const netOf = ({ text }: { text: string }): number =>
      alone.netOf((alone.labels.find((label) => label.text === text) as NetLabel).node);
    const own = [...groupBy(labelled, netOf).values()].map(([pin]) => pin);
    for (const instance of copies) {
      whole.add(instance);
      elements.push({
        name: `Xcell${instance}`,
        nets: own.map(({ nodes }) => nameOf(extraction.netIn(instance, nodes[0]))),
        model: spiceNames([name])[0],
        parameters: [],
      });
    }
    return extractedNetlist(alone, technology, own);
  });
  for (const [instance, { devices }] of parts.entries()) {
    for (const device of whole.has(instance) ? [] : devices)
      elements.push(
        elementOf(
          device,
          elements.length,
          device.terminals.map((node) => nameOf(extraction.netIn(instance, node))),
          technology,
        ),
      );
  }
  const labels =
    pins?.map(({ text }) => extraction.labels.find((label) => label.text === text) as NetLabel) ?? portsOf(extraction);
  const ports = labels.map(({ node }) => nameOf(extraction.netOf(node)));
  return [
    ...new Map(subcircuits.map((own) => [own.name, own])).values(),
    { name: spiceNames([scene.layout.name])[0], ports, parameters: [], elements },
  ];
}

/** For an extraction with no instances. `portOrder` makes it a stand-in for the subcircuit that it was built from. */
export function netlistWithParasitics(
  extraction: Extraction,
  technology: Technology,
  portOrder: readonly string[] = [],
): Subcircuit {
  const { loose, scene } = extraction;
  const { devices } = extraction.parts[loose];
  const ports = portsOf(extraction, portOrder);
  const terminals: Terminal[] = ports.map((port) => {
    const own = extraction.labels.filter(
      ({ text, node }) => text === port.text && extraction.netOf(node) === extraction.netOf(port.node),
    );
    return { nodes: own.map(({ node }) => node), at: port };
  });
  // The substrate and each well are one node: that of the port on them, or else one of their own.
  const terminalOf = new Map(ports.map(({ node }, index) => [-1 - extraction.netOf(node), index]));
  const terminalAt = (node: number, { box }: Pick<FoundDevice, "box">): number => {
    const key = extraction.isWire(node) ? node : -1 - extraction.netOf(node);
    if (!terminalOf.has(key))
      terminalOf.set(key, terminals.push({ nodes: [node], at: centreOf(between(box, extraction.boxOf(node))) }) - 1);
    return terminalOf.get(key) as number;
  };
  const substrate = terminalAt(SUBSTRATE_NODE, { box: scene.bounds });
  const pins = devices.map((device) =>
    device.terminals.map((node) => terminalAt(extraction.nodeIn(loose, node), device)),
  );
  const { nets, ground, resistors, couplings } = findParasitics(extraction, terminals, SPICE_DETAIL);

  const nameOf = netNamer(extraction);
  const maker = new NameMaker([...new Set(nets)].map((net) => ({ name: nameOf(net) })));
  const names: string[] = [];
  for (const [net, own] of groupBy(nets.keys(), (node) => nets[node]))
    for (const node of own) names[node] = node === own[0] ? nameOf(net) : maker.make(`${nameOf(net)}.n`);
  const junctions = junctionsOf(extraction);
  const twoPole = (name: string, a: number, b: number, value: number): CircuitElement => ({
    name,
    nets: [names[a], names[b]],
    model: number(value),
    parameters: [],
  });
  const elements = [
    ...devices.map((device, index) => {
      const element = elementOf(
        device,
        index,
        pins[index].map((node) => names[node]),
        technology,
      );
      return device.type.kind === "short"
        ? { ...element, model: "1m" }
        : { ...element, parameters: [...element.parameters, ...forModels(junctions(device), technology)] };
    }),
    ...resistors.map((a, b, ohms, index) => twoPole(`Rw${index}`, a, b, ohms)),
    ...ground.flatMap((farads, node) =>
      farads > 0 && nets[node] !== nets[substrate] ? twoPole(`Cg${node}`, node, substrate, farads) : [],
    ),
    ...couplings.map((a, b, farads, index) => twoPole(`Cc${index}`, a, b, farads)),
  ];
  return {
    name: spiceNames([scene.layout.name])[0],
    ports: ports.map((_, node) => names[node]),
    parameters: [],
    elements,
  };
}

/** The area and perimeter of a transistor's drain and source: an equal share of each polygon for each gate beside it. */
function junctionsOf({ parts, loose, deck }: Extraction): (device: FoundDevice) => CircuitElement["parameters"] {
  const part = parts[loose];
  const ends = ({ type, terminals }: FoundDevice): number[] =>
    type.kind === "mosfet" ? [terminals[0], terminals[2]] : [];
  const users = groupBy(part.devices.flatMap(ends), (node) => node);
  const shares = new Map<number, { area: number; perimeter: number }>();
  for (const layer of new Set(part.devices.flatMap((device) => ends(device).map((node) => part.layerOf[node])))) {
    const { polygons, pieces, seams } = part.view.region(layer);
    const inner = groupBy(seams.lower.keys(), (seam) => seams.lower[seam]);
    const edgeOf = (id: number): number =>
      perimeterOfPiece(pieces, id) - 2 * sumOf(inner.get(id) ?? [], (seam) => seams.x1[seam] - seams.x0[seam]);
    for (const { area, pieces: own } of polygons) {
      const count = sumOf(own, (id) => users.get(part.first[layer] + id)?.length ?? 0);
      const share = {
        area: area / count / deck.unitsPerMicron ** 2,
        perimeter: sumOf(own, edgeOf) / count / deck.unitsPerMicron,
      };
      for (const id of own) shares.set(part.first[layer] + id, share);
    }
  }
  return (device) =>
    ends(device).flatMap((node, side): CircuitElement["parameters"] => {
      const { area, perimeter } = shares.get(node) as { area: number; perimeter: number };
      return [
        [`a${"ds"[side]}`, number(area)],
        [`p${"ds"[side]}`, number(perimeter)],
      ];
    });
}
