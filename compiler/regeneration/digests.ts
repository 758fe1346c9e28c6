/** Digests of what a layout was made from. Where one differs from the lock's, what depends on it is made again. */
import type { DefFile } from "../../formats/def-reader.js";
import { digestOf } from "../../formats/lock-file.js";
import { type Design, pinsByNet, type UnplannedDesign, wiringShapes } from "../../model/design.js";
import type { Master } from "../../model/library.js";
import type { Technology } from "../../model/technology.js";
import type { Constraints } from "../constraints.js";

export function technologyDigest({ name, unitsPerMicron, grid, layers, vias }: Technology): string {
  return digestOf(
    name,
    unitsPerMicron,
    grid,
    layers.map(({ colour: _, gds: __, ...rules }) => rules),
    vias,
  );
}

/** Of what decides the die. */
export function frameDigest({ file }: Constraints, def: DefFile | undefined): string {
  const { utilization, aspect, margin, width, height, halo } = file.floorplan ?? {};
  return digestOf(def?.die ?? [utilization, aspect, margin, width, height], halo);
}

/** Of what the constraints ask of each port's pin. The groups on one side depend on each other. */
export function pinDigests({ ports, nets, pinGroups, routingLayers }: UnplannedDesign): string[] {
  const named = pinGroups.map((group) => ({ ...group, ports: group.ports.map((port) => ports[port].name) }));
  const digests = ports.map(({ net }) => digestOf({ ...nets[net].rule, name: "" }, routingLayers));
  for (const [index, { side, ports: members }] of pinGroups.entries()) {
    const together = digestOf(side === undefined ? named[index] : named.filter((group) => group.side === side));
    for (const port of members) digests[port] = digestOf(digests[port], together);
  }
  return digests;
}

export interface PlacementDigests {
  /** By net: of its pins, its rules and what is drawn of it before routing. */
  ends: string[];
  /** Of all that any wire must keep clear of. */
  surroundings: string;
}

/** For a design that is placed but not routed. Names play no part, nor do antenna diodes. */
export function placementDigests(design: Design): PlacementDigests {
  const { instances, nets, ports, floorplan, routingLayers } = design;
  const byMaster = new Map<Master, string>();
  const places = instances.map(({ master, x, y, orientation }) => {
    if (!byMaster.has(master))
      byMaster.set(master, digestOf(master.width, master.height, master.pins, master.obstructions));
    return `${byMaster.get(master)} ${x} ${y} ${orientation}`;
  });
  const ends = pinsByNet(design).map(({ cells, ports: own }, id) => {
    const { rule, shield, wiring } = nets[id];
    const pins = cells.map(({ instance, pin }) => `${places[instance]} ${pin}`).sort();
    const limits = rule ? { ...rule, name: "" } : routingLayers;
    return digestOf(
      pins,
      own.map((port) => ports[port].shapes),
      limits,
      nets[shield ?? -1]?.name,
      wiringShapes(wiring),
    );
  });
  const diode = design.library.helpers.diode?.master;
  return {
    ends,
    surroundings: digestOf(places.toSorted(), ends.toSorted(), floorplan.die, floorplan.routingBlockages, diode?.pins),
  };
}
