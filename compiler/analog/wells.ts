/** Which well each block stands in, and which blocks share one. */
import { bulkOf, type CircuitNetlist } from "../../model/circuit-netlist.js";
import { DisjointSets, groupBy } from "../../model/collections.js";
import { isMacro } from "../../model/design.js";
import type { Diagnostics } from "../../model/diagnostics.js";
import { areaOf, heightOf, widthOf } from "../../model/geometry.js";
import { plainName } from "../../model/names.js";
import { leastBy, sumOf } from "../../model/numbers.js";
import type { Technology } from "../../model/technology.js";
import { type Canvas, drawPcell } from "../../pcells/canvas.js";
import { type GuardRingParameters, guardRing } from "../../pcells/taps.js";
import type { Block } from "./block.js";
import type { BlockSymmetry } from "./blocks.js";
import { supplyOf } from "./cell-blocks.js";
import { isDevice, isGroup } from "./intent.js";
import type { Rails } from "./rails.js";

/** Blocks with equal styles may share a ring. */
export interface WellStyle extends Omit<GuardRingParameters, "width" | "height"> {
  thickOxide: boolean;
  /** Devices that need taps near them are kept apart from those that do not. */
  holds: string;
}

export interface Well {
  style?: WellStyle;
  blocks: Block[];
  symmetry?: BlockSymmetry;
}

/** A shared well's blocks cover at most this share of the largest square that its ring can tap. */
const MOST_FILL = 0.5;
/** A deep well costs so much room around it that larger ones pay. */
const DEEP_WELL_GAIN = 3;

export interface SharingPolicy {
  /** Mirrored blocks above this share of the largest well get a well each, which leaves them free to flank the others. */
  largestTwin: number;
  /** A symmetric well takes in other blocks up to this share of its own. */
  mostAsymmetry: number;
}

/** Sharing saves rings and the distance between wells, but a ring is a rectangle that its blocks may not fill. */
export const SHARING_POLICIES: SharingPolicy[] = [
  { largestTwin: 0.2, mostAsymmetry: 0.6 },
  { largestTwin: 0.5, mostAsymmetry: 3 },
];

export function drawWell(
  { thickOxide, holds: _, ...ring }: WellStyle,
  width: number,
  height: number,
  technology: Technology,
): Canvas {
  return drawPcell(guardRing, technology, { thickOxide, rules: {} }, { ...ring, width, height });
}

/** Each block's style, or none where it needs no ring; and the net that the substrate is on. */
export function wellStyles(
  blocks: Block[],
  netlist: CircuitNetlist,
  rails: Rails,
  diagnostics: Diagnostics,
): { styles: Map<Block, WellStyle | undefined>; substrate?: string } {
  const wellNets = new Set(
    netlist.devices.filter(({ model }) => model.type === "p" && /mosfet|diode/.test(model.pcell)).map(bulkOf),
  );
  const needs = blocks.flatMap((block): (Pick<WellStyle, "net" | "type" | "holds"> & { block: Block })[] => {
    const [[item], [device]] = [block.items, block.devices];
    if (!isGroup(item) && !isDevice(item))
      return supplyOf(item, "ground") === ""
        ? []
        : [{ block, net: supplyOf(item, "ground"), type: "none", holds: item.master.ofDevices ? "macro" : "cells" }];
    const [net, { pcell, type }] = [bulkOf(device), device.model];
    if (net === undefined) return [];
    const inWell =
      pcell === "resistor"
        ? wellNets.has(net) || rails.uses.get(net) === "power"
        : pcell !== "varactor" && type === "p";
    return [
      { block, net, type: pcell === "pnp" ? "none" : inWell ? "n" : "p", holds: pcell === "diode" ? "mosfet" : pcell },
    ];
  });
  const isPort = (net: string): boolean => netlist.ports.some(({ name }) => name === net);
  const isGround = (net: string): boolean =>
    rails.uses.get(net) === "ground" && isPort(net) && !rails.isolated.has(net);
  const inSubstrate = groupBy(
    needs.filter(({ type }) => type !== "n"),
    ({ net }) => net,
  );
  const claim = ([net, users]: [string, typeof needs]): number =>
    1e6 * Number(isGround(net)) +
    1e5 * Number(users.some(({ holds }) => holds === "cells")) +
    5e4 * Number(users.some(({ holds }) => holds === "pnp")) +
    1e4 * Number(isPort(net)) +
    users.length;
  // With a ground port that no bulk is on, the substrate still belongs to ground and not to some signal.
  const signals = new Set(
    netlist.devices.flatMap(({ model, nets }) => (model.pcell === "mosfet" ? nets.slice(0, 3) : [])),
  );
  const hasGround = netlist.ports.some(({ name }) => isGround(name));
  const able = [...inSubstrate].filter(
    ([net]) => !rails.isolated.has(net) && (isGround(net) || !hasGround || (isPort(net) && !signals.has(net))),
  );
  const substrate = leastBy(able, (entry) => -claim(entry))?.[0];
  const thickBulks = new Set(netlist.devices.filter(({ model }) => model.thickOxide).map(bulkOf));
  const powers = netlist.ports.map(({ name }) => name).filter((net) => rails.uses.get(net) === "power");
  const highest = powers.find((net) => thickBulks.has(net)) ?? powers[0];

  const styles = new Map<Block, WellStyle | undefined>();
  // A macro is isolated by a marker of its own.
  for (const { block, net, type, holds } of needs.filter(
    ({ block }) => !block.variants[0].cells?.some(({ master }) => isMacro(master)),
  )) {
    const apart = type !== "n" && net !== substrate;
    // A deep well would short the wells of cells and varactors, and is the collector's end for a PNP.
    const deep = apart && !isGround(net) && (holds === "mosfet" || holds === "resistor");
    const thickOxide = block.devices[0]?.model.thickOxide ?? false;
    if (type !== "none" || apart)
      styles.set(block, {
        type,
        net,
        holds,
        thickOxide,
        marked: apart && !deep,
        deepWellNet: deep ? (highest ?? "") : "",
      });
    const [shown, other] = [net, substrate ?? "ground"].map(plainName);
    if (deep && highest === undefined) {
      const hint = "add a port for the highest supply, and name it in supplies: { power: [NAME] }";
      diagnostics.error(
        "no-supply",
        `devices with their bulk on ${shown} need a deep well, and that needs a power supply`,
        { at: block.devices[0].at, hint },
      );
    } else if (deep)
      diagnostics.note(
        "deep-well",
        `devices with their bulk on ${shown} stand in deep wells, tied to ${plainName(highest)}`,
      );
    else if (apart && isGround(net)) {
      const hint = `if they must not be at one potential, set supplies: { isolated: [${shown}] }`;
      diagnostics.note(
        "shared-substrate",
        `${shown} and ${other} both tap the substrate, and only a marker parts them`,
        { hint },
      );
    } else if (apart)
      diagnostics.warning(
        "shared-substrate",
        `${plainName(block.name)} cannot be isolated, so the substrate joins ${shown} to ${other}`,
        { at: block.devices[0]?.at },
      );
  }
  return { styles, substrate };
}

export interface Sharing {
  styles: Map<Block, WellStyle | undefined>;
  symmetries: BlockSymmetry[];
  /** Blocks that get rings of their own. */
  loners: Set<Block>;
  policy: SharingPolicy;
  rails: Rails;
  tapDistance: number;
  /** The well that a block stood in before. Such blocks stay together, and apart from the other wells'. */
  earlier?: ReadonlyMap<Block, { well: number }>;
}

/** Joins blocks of one style, those with most nets in common first, for as long as the well stays small enough. */
export function shareWells(
  blocks: Block[],
  { styles, symmetries, loners, policy, rails, tapDistance, earlier }: Sharing,
): Well[] {
  const symmetryOf = new Map(
    symmetries.flatMap((symmetry) => symmetry.pairs.flat().map((block) => [block, symmetry] as const)),
  );
  const keyFor = (block: Block): string | undefined => {
    const style = styles.get(block);
    const isSlim = block.variants.some(
      ({ canvas: { outline } }) => Math.min(widthOf(outline), heightOf(outline)) < 1.8 * tapDistance,
    );
    return style && (isSlim || style.holds === "resistor") && !loners.has(block) && /mosfet|resistor/.test(style.holds)
      ? JSON.stringify(style)
      : undefined;
  };
  const keys = new Map(blocks.map((block) => [block, keyFor(block)]));
  const keyOf = (block: Block): string | undefined => keys.get(block);
  const sets = new DisjointSets(blocks.length);
  const areas = blocks.map(({ variants }) => Math.min(...variants.map(({ canvas }) => areaOf(canvas.outline))));
  const members = (root: number): number[] => [...blocks.keys()].filter((index) => sets.find(index) === root);
  const largest = (block: Block): number =>
    MOST_FILL * (2 * tapDistance) ** 2 * (styles.get(block)?.deepWellNet ? DEEP_WELL_GAIN : 1);

  const wellsOf = (indices: number[]): Set<number> =>
    new Set(indices.flatMap((index) => earlier?.get(blocks[index])?.well ?? []));
  /** Undefined unless both are known. */
  const wereTogether = (a: number, b: number): boolean | undefined =>
    earlier?.has(blocks[a]) && earlier.has(blocks[b]) ? wellsOf([a, b]).size === 1 : undefined;

  // A mirrored pair shares one well, or else has two of its own.
  const parted = new Set<Block>();
  for (const pair of symmetries.flatMap(({ pairs }) => pairs).filter(([left, right]) => left !== right)) {
    const [left, right] = pair.map((block) => blocks.indexOf(block));
    if (
      keyOf(pair[0]) !== undefined &&
      keyOf(pair[0]) === keyOf(pair[1]) &&
      (wereTogether(left, right) ?? areas[left] < policy.largestTwin * largest(pair[0]))
    )
      sets.join(left, right);
    else for (const block of pair) parted.add(block);
  }
  const nets = blocks.map(
    ({ devices }) => new Set(devices.flatMap((device) => device.nets).filter((net) => !rails.uses.has(net))),
  );
  const users = groupBy(
    nets.flatMap((own) => [...own]),
    (net) => net,
  );
  const links = [
    ...groupBy(
      [...blocks.keys()].filter((index) => !parted.has(blocks[index])),
      (index) => keyOf(blocks[index]),
    ),
  ].flatMap(([key, alike]) =>
    (key === undefined ? [] : alike).flatMap((a, index) =>
      alike.slice(0, index).map((b) => {
        const together = symmetryOf.get(blocks[a]) === symmetryOf.get(blocks[b]) ? 100 : 0;
        return {
          a,
          b,
          pull:
            (wereTogether(a, b) ? 1000 : 0) +
            together +
            sumOf(nets[a], (net) => (nets[b].has(net) ? 1 / (users.get(net)?.length ?? 1) : 0)),
        };
      }),
    ),
  );
  for (const { a, b } of links.sort((one, other) => other.pull - one.pull)) {
    if (sets.find(a) === sets.find(b)) continue;
    const joined = [...members(sets.find(a)), ...members(sets.find(b))];
    const mirrored = joined.filter((index) => symmetryOf.has(blocks[index]));
    const [area, mirroredArea] = [joined, mirrored].map((list) => sumOf(list, (index) => areas[index]));
    const oneAxis = new Set(mirrored.map((index) => symmetryOf.get(blocks[index]))).size <= 1;
    const fits =
      area <= largest(blocks[a]) && (mirrored.length === 0 || area <= (1 + policy.mostAsymmetry) * mirroredArea);
    if (oneAxis && wellsOf(joined).size <= 1 && (wereTogether(a, b) ?? fits)) sets.join(a, b);
  }
  return [...groupBy(blocks, (_, index) => sets.find(index)).values()].map((own) => ({
    style: styles.get(own[0]),
    blocks: own,
    symmetry: own.map((block) => symmetryOf.get(block)).find(Boolean),
  }));
}
