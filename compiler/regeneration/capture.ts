/** Makes the lock of a finished layout. */
import { packShapes, packWiring, toBox } from "../../formats/lock-file.js";
import { append, groupBy } from "../../model/collections.js";
import { type Design, outlineOf, transformOf, type Wiring } from "../../model/design.js";
import { boundsOf, type Shape, transformRect } from "../../model/geometry.js";
import type { Lock, LockedNet, PlacedPart } from "../../model/lock.js";
import type { Via } from "../../model/technology.js";
import { viaShapes } from "../../model/vias.js";
import { type PlacementDigests, pinDigests, placementDigests, technologyDigest } from "./digests.js";
import type { PartList } from "./matching.js";
import { tileDigests } from "./tile-digests.js";

/** A design as it was before routing. */
export interface Unrouted extends PlacementDigests {
  /** By net, how much wiring it had by then. Each build draws that anew, so the lock holds only the rest. */
  drawn: Record<keyof Wiring, number>[];
}

export function beforeRouting(design: Design): Unrouted {
  const drawn = design.nets.map(({ wiring: { wires, vias, patches } }) => ({
    wires: wires.length,
    vias: vias.length,
    patches: patches.length,
  }));
  return { ...placementDigests(design), drawn };
}

/** What the stages know and the design does not tell. */
export interface Making extends Pick<Lock, "halo" | "arrangement" | "blocks"> {
  parts: PartList;
  unrouted: Unrouted;
  supplyIslands?: Map<number, Shape[][]>;
}

export function captureLock(
  design: Design,
  { parts, unrouted, halo, arrangement, blocks }: Making,
  seed: number,
  frame: string,
): Lock {
  const { technology, instances } = design;
  const diodes = new Map<number, NonNullable<LockedNet["diodes"]>>();
  const { diode } = design.library.helpers;
  for (const { name, master, nets, x, y, physical } of design.analog ? [] : instances)
    if (physical && master === diode?.master) append(diodes, nets[diode.pin], [name, x, y]);
  const known = new Set(technology.vias.map(({ name }) => name));
  const vias = new Map<string, Via>();
  const nets = design.nets.map(({ name, wiring }, id): LockedNet => {
    const drawn = unrouted.drawn[id];
    const routed = {
      wires: wiring.wires.slice(drawn.wires),
      vias: wiring.vias.slice(drawn.vias),
      patches: wiring.patches.slice(drawn.patches),
    };
    for (const { via } of routed.vias) if (!known.has(via.name)) vias.set(via.name, via);
    return { name, ends: unrouted.ends[id], wiring: packWiring(routed, technology), diodes: diodes.get(id) };
  });
  const asked = pinDigests(design);
  return {
    top: design.name,
    seed,
    made: { technology: technologyDigest(technology), frame, surroundings: unrouted.surroundings },
    die: toBox(design.floorplan.die),
    halo,
    arrangement,
    lastChange: undefined,
    types: parts.types,
    vias: Object.fromEntries([...vias].map(([name, via]) => [name, packShapes(viaShapes(via), technology)])),
    ports: design.ports.map(({ name, net, shapes }, port) => ({
      name,
      net: design.nets[net].name,
      asked: asked[port],
      shapes: packShapes(shapes, technology),
    })),
    parts: placeParts(parts, design),
    blocks,
    nets,
    checked: tileDigests(design, nets),
  };
}

/** A device's place is that of its gates, bodies or plates. */
function placeParts({ parts }: PartList, { instances }: Design): PlacedPart[] {
  const cells = new Map(
    instances.flatMap((instance) => (instance.master.generated ? [] : [[instance.name, instance]])),
  );
  const bodies = groupBy(
    instances.flatMap((instance) => (instance.master.generated?.bodies ?? []).map((body) => ({ instance, body }))),
    ({ body }) => body.device,
  );
  return parts.map((part) => {
    const [cell, own = []] = [cells.get(part.name), bodies.get(part.name)];
    const box = cell
      ? outlineOf(cell)
      : boundsOf(own.map(({ instance, body }) => transformRect(body, transformOf(instance))));
    return { ...part, box: toBox(box), orientation: (cell ?? own[0].instance).orientation };
  });
}
