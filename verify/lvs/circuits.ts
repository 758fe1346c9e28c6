/** Flattens a schematic and an extraction to circuits, down to the cells that are compared whole. */
import { DisjointSets } from "../../model/collections.js";
import {
  boundsOfPoints,
  centreOf,
  grow,
  invert,
  type Rect,
  transformPoint,
  transformRect,
} from "../../model/geometry.js";
import { comparable } from "../../model/names.js";
import type { DeviceClass } from "../../model/rule-deck.js";
import type { Schematic } from "../../model/schematic.js";
import type { Extraction } from "../extract/extraction.js";
import { Bins } from "../geometry/bins.js";
import { piecesOfRects } from "../geometry/pieces.js";
import type { Placed } from "../scene/flatten.js";
import { type Circuit, type Component, SIZELESS } from "./circuit.js";

/** How a kind of cell takes part: not at all, or as one component with these pins. Any other is taken apart. */
export type Treatments = Map<string, "ignored" | { pins: string[]; copies: [copy: Placed, nodes: number[]][] }>;

function joined(components: Component[], names: Circuit["names"], sets: DisjointSets): Circuit {
  for (const { nets } of components) for (let pin = 0; pin < nets.length; pin++) nets[pin] = sets.find(nets[pin]);
  for (const [net, name] of names.entries()) names[sets.find(net)] ??= name;
  return { components, names };
}

/** A varactor's substrate is left out: extractors disagree on it, and it carries no signal. */
const compared = <T>({ kind }: DeviceClass, terminals: T[]): T[] =>
  terminals.slice(0, kind === "varactor" ? 2 : undefined);

export function schematicCircuit(top: Schematic, treatments: Treatments): Circuit & { expanded: Set<string> } {
  const components: Component[] = [];
  const names: string[] = [];
  const sets = new DisjointSets();
  const expanded = new Set<string>();
  const newNet = (name: string): number => {
    names.push(name);
    return sets.add();
  };
  const orders = new Map<Schematic, number[]>();
  const descend = (block: Schematic, path: string, outer: number[], times: number): number[] => {
    expanded.add(block.name);
    const nets: number[] = [];
    for (const [port, net] of outer.entries()) {
      nets[block.ports[port].net] ??= net;
      sets.join(nets[block.ports[port].net], net);
    }
    for (const [net, name] of block.nets.entries()) nets[net] ??= newNet(path + name);
    for (const [a, b] of block.joins) sets.join(nets[a], nets[b]);
    for (const { name, type, width, length, ...device } of block.devices) {
      const own = compared(type, device.nets).map((net) => nets[net]);
      if (type.kind === "short") sets.join(own[0], own[1]);
      else
        components.push({
          kind: type.kind,
          model: type.model,
          name: path + name,
          nets: own,
          width,
          length,
          copies: device.copies * times,
          lengthSlack: type.lengthSlack,
        });
    }
    for (const { name, block: child, copies, ...instance } of block.instances) {
      const model = child.name.toLowerCase();
      const treatment = treatments.get(model);
      if (treatment === "ignored") continue;
      const own = instance.nets.map((net) => nets[net]);
      if (!treatment) {
        descend(child, `${path}${name}/`, own, times * copies);
        continue;
      }
      const { pins } = treatment;
      if (!orders.has(child))
        orders.set(
          child,
          pins.map((pin) => child.ports.findIndex(({ net }) => comparable(child.nets[net]) === comparable(pin))),
        );
      const onPins = (orders.get(child) as number[]).map((port) => own[port]);
      components.push({
        kind: "cell",
        model,
        name: path + name,
        nets: onPins,
        pins,
        ...SIZELESS,
        copies: times * copies,
      });
    }
    return nets;
  };
  const nets = descend(top, "", [], 1);
  for (const net of new Set(top.ports.map((port) => port.net)))
    components.push({
      kind: "port",
      model: comparable(top.nets[net]),
      name: top.nets[net],
      nets: [nets[net]],
      ...SIZELESS,
    });
  return { ...joined(components, names, sets), expanded };
}

export function layoutCircuit(extraction: Extraction, treatments: Treatments): Circuit {
  const { scene, parts, deck } = extraction;
  const components: Component[] = [];
  const names: Circuit["names"] = Array.from({ length: extraction.netCount });
  const sets = new DisjointSets(extraction.netCount);
  const isClosed = ({ cell }: Placed): boolean => treatments.has(scene.layout.cells[cell].name.toLowerCase());
  const boundsOf = (copy: Placed): Rect => transformRect(scene.units[copy.cell].bounds, copy);
  const onNodes = (nodes: number[]): Pick<Component, "nets" | "nodes"> => ({
    nets: nodes.map((node) => extraction.netOf(node)),
    nodes,
  });
  for (const [model, treatment] of treatments) {
    if (treatment === "ignored") continue;
    for (const [copy, nodes] of treatment.copies)
      components.push({
        kind: "cell",
        model,
        name: "",
        ...onNodes(nodes),
        pins: treatment.pins,
        ...SIZELESS,
        where: boundsOf(copy),
      });
  }

  const closed = scene.layout.dissolved.filter(isClosed);
  const bins = new Bins(piecesOfRects(closed.map(boundsOf)));
  for (const [instance, { devices }] of parts.entries()) {
    if (instance < extraction.loose && isClosed(scene.placed[instance])) continue;
    for (const { type, box, terminals, width, length } of devices) {
      const where = transformRect(box, extraction.transformOf(instance));
      const isOfClosedCell = bins.search(where).some((id) => {
        const { x, y } = transformPoint(centreOf(where), invert(closed[id]));
        return scene.units[closed[id].cell].view.region(type.body).holds(x, y);
      });
      if (isOfClosedCell) continue;
      const own = onNodes(compared(type, terminals).map((node) => extraction.nodeIn(instance, node)));
      const { kind, model, lengthSlack } = type;
      if (kind === "short") sets.join(own.nets[0], own.nets[1]);
      else components.push({ kind, model, name: "", ...own, width, length, copies: 1, lengthSlack, where });
    }
  }
  const seen = new Set<string>();
  for (const { text, node, isPort, x, y } of extraction.labels.toSorted(
    (a, b) => Number(b.isPort) - Number(a.isPort),
  )) {
    const [net, model] = [extraction.netOf(node), comparable(text)];
    names[net] ??= text;
    if (!isPort || seen.has(`${net} ${model}`)) continue;
    seen.add(`${net} ${model}`);
    components.push({
      kind: "port",
      model,
      name: text,
      nets: [net],
      ...SIZELESS,
      where: grow(boundsOfPoints([{ x, y }]), deck.grid),
      nodes: [node],
    });
  }
  return joined(components, names, sets);
}
