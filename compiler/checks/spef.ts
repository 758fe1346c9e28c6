/** The SPEF of a block of library cells: which pins and ports its wires run between, and what they are called. */
import { type SpefTerminal, writeSpef } from "../../formats/spef-writer.js";
import { spiceNetNames } from "../../formats/spice-writer.js";
import { groupBy } from "../../model/collections.js";
import { type Design, transformOf } from "../../model/design.js";
import { centreOf, transformPoint } from "../../model/geometry.js";
import { NO_NET } from "../../model/netlist.js";
import { copiesOf, labelsOf } from "../../verify/extract/cells.js";
import type { Extraction } from "../../verify/extract/extraction.js";
import { netNamer, portsOf, wholeCells } from "../../verify/extract/netlists.js";
import { findParasitics } from "../../verify/parasitics/parasitics.js";
import type { Terminal } from "../../verify/parasitics/resistance.js";

const SPEF_DETAIL = { mostNeighbours: 2, leastCoupling: 100 };

function spefOf(extraction: Extraction, terminals: (Terminal & SpefTerminal)[]): Iterable<string> {
  return writeSpef(extraction.scene.layout.name, terminals, findParasitics(extraction, terminals, SPEF_DETAIL));
}

/** With the names and directions of the design that the layout was written from. */
export function designSpef(extraction: Extraction, design: Design): Iterable<string> {
  const { scene, parts, labels } = extraction;
  const isSignal = (net: number): boolean => net !== NO_NET && design.nets[net].use === "signal";
  const [labelled, spellings] = [groupBy(labels, ({ text }) => text), spiceNetNames(design)];
  const ports = design.ports.flatMap(({ name, direction, net }) => {
    const own = isSignal(net) ? labelled.get(spellings[net]) : undefined;
    return own ? [{ nodes: own.map(({ node }) => node), at: own[0], name, direction, net: design.nets[net].name }] : [];
  });
  const pinsOf = new Map(
    [...copiesOf(extraction)].map(([unit, [copy]]) => [unit, labelsOf(unit, parts[copy], extraction)]),
  );
  const copies = new Map(
    scene.placed.map(({ cell, x, y }, copy) => [
      `${scene.layout.cells[cell].name} ${x} ${y} ${scene.placed[copy].orientation}`,
      copy,
    ]),
  );
  const pins = design.instances.flatMap((instance) => {
    const { master, nets, name, orientation } = instance;
    if (!nets.some(isSignal)) return [];
    const transform = transformOf(instance);
    const { x, y } = transformPoint(master.foreign, transform);
    const copy = copies.get(`${master.foreign.name} ${x} ${y} ${orientation}`);
    return master.pins.flatMap((pin, index) => {
      if (!isSignal(nets[index])) return [];
      const own =
        copy === undefined ? undefined : pinsOf.get(scene.poses[copy].unit)?.find(({ text }) => text === pin.name);
      // A cell without labels, or one made of other cells, is found by its pin's shape.
      const nodes =
        own?.nodes.map((node) => extraction.nodeIn(copy as number, node)) ??
        pin.shapes.slice(0, 1).flatMap((shape) => {
          const [layer, datatype] = design.technology.layers[shape.layer].gds?.drawing ?? [-1, -1];
          return extraction.nodeUnder({ layer, datatype }, transformPoint(centreOf(shape), transform)) ?? [];
        });
      return nodes.length === 0
        ? []
        : [
            {
              nodes,
              name: pin.name,
              instance: { name, cell: master.name },
              direction: pin.direction,
              net: design.nets[nets[index]].name,
            },
          ];
    });
  });
  return spefOf(extraction, [...ports, ...pins]);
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
  return spefOf(
    extraction,
    named.filter(({ id }) => !supplies.has(id)),
  );
}
