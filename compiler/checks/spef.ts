/** The SPEF of a block of library cells: which pins and ports its wires run between, and what they are called. */
import { type SpefTerminal, writeSpef } from "../../formats/spef-writer.js";
import type { Design } from "../../model/design.js";
import type { RouteParasitics } from "../../model/parasitics.js";
import type { Extraction } from "../../verify/extract/extraction.js";
import { netNamer, portsOf, wholeCells } from "../../verify/extract/netlists.js";
import { findParasitics } from "../../verify/parasitics/parasitics.js";
import { LEAST_COUPLING } from "../../verify/parasitics/routes.js";

export function designSpef({ name, ports, instances, nets }: Design, parasitics: RouteParasitics): Iterable<string> {
  const terminals = parasitics.terminals.map((terminal, node): SpefTerminal => {
    const net = nets[parasitics.nets[node]].name;
    if ("port" in terminal) return { name: ports[terminal.port].name, direction: ports[terminal.port].direction, net };
    const { name, master } = instances[terminal.instance];
    const pin = master.pins[terminal.pin];
    return { name: pin.name, direction: pin.direction, instance: { name, cell: master.name }, net };
  });
  return writeSpef(name, terminals, parasitics);
}

/** With the names of the extracted netlist. A GDS file tells no directions, and supplies are the nets on wells. */
export function layoutSpef(extraction: Extraction): Iterable<string> {
  const nameOf = netNamer(extraction);
  const pins = wholeCells(extraction).flatMap(({ name: cell, copies, pins: own }) =>
    copies.flatMap((copy) =>
      own.map(({ text, nodes }) => ({
        nodes: nodes.map((node) => extraction.nodeIn(copy, node)),
        name: text,
        instance: { name: `Xcell${copy}`, cell },
      })),
    ),
  );
  const ports = portsOf(extraction).map((label) => ({
    nodes: [label.node],
    at: label,
    name: nameOf(extraction.netOf(label.node)),
  }));
  const all = [...ports, ...pins].map((terminal) => ({ ...terminal, id: extraction.netOf(terminal.nodes[0]) }));
  const supplies = new Set(all.flatMap(({ nodes, id }) => (extraction.isWire(nodes[0]) ? [] : id)));
  // Every net is named in the same order as in the netlist, the supplies too.
  const named = all.map((terminal) => ({ ...terminal, direction: "inout" as const, net: nameOf(terminal.id) }));
  const terminals = named.filter(({ id }) => !supplies.has(id));
  const parasitics = findParasitics(extraction, terminals, { mostNeighbours: 2, leastCoupling: LEAST_COUPLING });
  return writeSpef(extraction.scene.layout.name, terminals, parasitics);
}
