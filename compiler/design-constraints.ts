/** Applies the constraints that do not depend on the die: layers, net rules, pin groups and regions. */
import { type NetRule, NO_REGION, railsOf, rowCellOf, type UnplannedDesign } from "../model/design.js";
import { overlaps } from "../model/geometry.js";
import { plainName } from "../model/names.js";
import { ceilTo } from "../model/numbers.js";
import { microns, routingLayersOf } from "../model/technology.js";
import type { Constraints } from "./constraints.js";
import type { MappedDesign } from "./mapping.js";
import type { Given } from "./technologies.js";

export const indexByName = (items: readonly { name: string }[]): Map<string, number> =>
  new Map(items.map(({ name }, id) => [name, id]));

export function applyDesignConstraints(
  { design, netsByName }: Pick<MappedDesign, "design" | "netsByName">,
  constraints: Constraints,
): void {
  applyLayers(design, constraints);
  applyNetRules(design, netsByName, constraints);
  applyPins(design, constraints);
  applyRegions(design, constraints);
  constraints.diagnostics.stopOnErrors();
}

export function refuseDeviceKeys(constraints: Constraints): void {
  const { file, diagnostics } = constraints;
  const message = (what: string): string => `${what} is for devices, and this netlist has only standard cells`;
  for (const key of (["groups", "symmetry"] as const).filter((name) => file[name]?.length))
    diagnostics.error("bad-value", message(`"${key}"`), { at: constraints.at(key) });
  for (const [index, { at, order, align }] of (file.place ?? []).entries()) {
    if (at && !order && !align) continue;
    diagnostics.error("bad-value", message("an entry that is no fixed instance"), {
      at: constraints.at("place", index),
      hint: 'use "regions" to keep cells together',
    });
  }
}

/** Rounded up, so that half of it is on the grid too. */
const evenWidth = (width: number, { technology }: UnplannedDesign): number =>
  ceilTo(width * technology.unitsPerMicron, 2 * technology.grid);

/** The layer of the cells' rails, or of the devices' straps. Below it, the cells' own wiring leaves no room to route. */
export function railLayerOf({ instances, library, technology, analog }: UnplannedDesign): number {
  if (analog) return technology.process?.layers.strap ?? 0;
  return railsOf(rowCellOf({ instances, library }), technology)[0].layer;
}

function applyLayers(design: UnplannedDesign, constraints: Constraints): void {
  const range = constraints.layerRange(constraints.file.routing?.layers, design.technology, "routing", "layers");
  if (!range) return;
  design.routingLayers = { lowest: Math.max(range.lowest, railLayerOf(design)), highest: range.highest };
  if (design.routingLayers.lowest >= range.highest) {
    const { name } = design.technology.layers[railLayerOf(design)];
    constraints.diagnostics.error("bad-value", `routing needs at least two layers, from ${name} up`, {
      at: constraints.at("routing", "layers"),
    });
  }
}

function applyNetRules(design: UnplannedDesign, netsByName: Map<string, number>, constraints: Constraints): void {
  const { technology, nets } = design;
  const { diagnostics } = constraints;
  const wanted = new Map<number, Omit<NetRule, "name">>();
  const plain = { width: 0, spacing: 0, ...design.routingLayers };
  // Supplies that have no power grid are wide wires.
  const supplyWidth = technology.process?.rules.supplyWidth ?? 0;
  for (const [id, { use, supply }] of nets.entries())
    if (supply || (design.analog && use !== "signal")) wanted.set(id, { ...plain, width: supplyWidth });
  const match = (names: Given[]): number[] =>
    constraints.match(names, netsByName, "this entry", design.name, design.analog !== undefined);
  for (const [index, entry] of (constraints.file.nets ?? []).entries()) {
    const names = constraints.each(entry.names, "nets", index, "names");
    const range = constraints.layerRange(entry.layers, technology, "nets", index, "layers");
    if (range && range.highest < railLayerOf(design)) {
      diagnostics.error("bad-value", `nets cannot run below ${technology.layers[railLayerOf(design)].name}`, {
        at: constraints.at("nets", index, "layers"),
      });
    }
    const shields = match(constraints.each(entry.shield, "nets", index, "shield"));
    for (const id of match(names).filter((net) => !shields.includes(net))) {
      if (nets[id].use !== "signal" && !design.analog) {
        const named = names.find(({ value }) => value === nets[id].name);
        if (named)
          diagnostics.error("bad-value", `${named.value} is a supply`, {
            at: named.at,
            hint: 'set its straps with the key "power"',
          });
        continue;
      }
      nets[id].weight = entry.weight ?? nets[id].weight;
      nets[id].shield = shields[0] ?? nets[id].shield;
      if (entry.width === undefined && entry.spacing === undefined && !range && shields.length === 0) continue;
      const rule = { ...plain, ...wanted.get(id), ...range };
      if (shields.length > 0) rule.shielded = true;
      rule.lowest = Math.max(rule.lowest, railLayerOf(design));
      if (entry.width !== undefined) rule.width = evenWidth(entry.width, design);
      if (entry.spacing !== undefined)
        rule.spacing = ceilTo(entry.spacing * technology.unitsPerMicron, technology.grid);
      wanted.set(id, rule);
    }
  }
  const rules = new Map<string, NetRule>();
  for (const [id, rule] of wanted) {
    const key = JSON.stringify(rule);
    if (!rules.has(key)) rules.set(key, { name: `rule_${rules.size}`, ...rule });
    nets[id].rule = rules.get(key);
  }
}

function applyPins(design: UnplannedDesign, constraints: Constraints): void {
  const { technology, ports, nets } = design;
  const { diagnostics } = constraints;
  const byName = indexByName(ports);
  const taken = new Set<number>();
  for (const [index, { names, side, layer: layerName, width: size }] of (constraints.file.pins ?? []).entries()) {
    const layer =
      layerName === undefined
        ? undefined
        : constraints.layer({ value: layerName, at: constraints.at("pins", index, "layer") }, technology);
    const width = size === undefined ? undefined : evenWidth(size, design);
    if (layer !== undefined && layer < railLayerOf(design)) {
      diagnostics.error("bad-value", `pins cannot lie below ${technology.layers[railLayerOf(design)].name}`, {
        at: constraints.at("pins", index, "layer"),
      });
    }
    const { lowest, highest } = design.routingLayers;
    const upright = side === "left" || side === "right";
    const usual = routingLayersOf(technology).find(
      (other) =>
        other > lowest && other <= highest && (side === undefined || technology.layers[other].horizontal === upright),
    );
    const rules = technology.layers[layer ?? usual ?? lowest];
    if (width !== undefined && width < rules.width) {
      const message = `pins on ${rules.name} must be at least ${microns(technology, rules.width)} wide`;
      diagnostics.error("bad-value", message, { at: constraints.at("pins", index, "width") });
    }
    const members: number[] = [];
    for (const given of constraints.each(names, "pins", index, "names")) {
      for (const port of constraints.match([given], byName, "this entry", design.name, design.analog !== undefined)) {
        // A wildcard takes what earlier names left, so "*" can close a list.
        const fault =
          nets[ports[port].net].use !== "signal" && !design.analog
            ? "is a supply, whose pins are its straps"
            : taken.has(port)
              ? "already has a place"
              : undefined;
        if (fault && !given.value.includes("*"))
          diagnostics.error("bad-value", `${plainName(ports[port].name)} ${fault}`, { at: given.at });
        if (!fault) members.push(port);
        taken.add(port);
      }
    }
    if (members.length > 0) design.pinGroups.push({ ports: members, side, layer, width });
  }
}

function applyRegions(design: UnplannedDesign, constraints: Constraints): void {
  const { instances, regions, technology } = design;
  const { diagnostics } = constraints;
  const byName = indexByName(instances);
  for (const [index, { name, instances: names, box: corners, type = "fence" }] of (
    constraints.file.regions ?? []
  ).entries()) {
    const box = constraints.box(corners, technology, "regions", index, "box");
    const at = constraints.at("regions", index, "name");
    if (/\s/.test(name)) diagnostics.error("bad-value", "a region's name cannot hold spaces", { at });
    for (const other of regions) {
      if (other.name === name) diagnostics.error("redeclared", `there are two regions named ${name}`, { at });
      else if (type === "fence" && other.type === "fence" && overlaps(box, other.boxes[0])) {
        diagnostics.error("bad-value", `fences "${other.name}" and "${name}" overlap`, {
          at: constraints.at("regions", index, "box"),
        });
      }
    }
    const members = constraints.match(
      constraints.each(names, "regions", index, "instances"),
      byName,
      `region "${name}"`,
      design.name,
    );
    const shared = members.find((id) => instances[id].region !== NO_REGION);
    if (shared !== undefined) {
      const message = `${plainName(instances[shared].name)} is in both "${regions[instances[shared].region].name}" and "${name}"`;
      diagnostics.error("bad-value", message, { at: constraints.at("regions", index, "instances") });
    }
    for (const id of members) instances[id].region = regions.length;
    regions.push({ name, boxes: [box], type });
  }
}
