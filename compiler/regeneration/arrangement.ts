/** An analog block's arrangement on its way into a lock, and out of it onto the present blocks. */
import { digestOf, toBox } from "../../formats/lock-file.js";
import type { CircuitNetlist } from "../../model/circuit-netlist.js";
import { groupBy } from "../../model/collections.js";
import { heightOf, widthOf } from "../../model/geometry.js";
import type { LockedBlock } from "../../model/lock.js";
import { leastBy } from "../../model/numbers.js";
import { blocksUnder, type EarlierBlock } from "../../placer/analog/earlier.js";
import type { PlacementProblem } from "../../placer/analog/problem.js";
import type { SequencePairs } from "../../placer/analog/sequence-pair.js";
import type { Placed } from "../analog/assembly.js";
import type { Block, Variant } from "../analog/block.js";
import { devicesOf, isDevice, isGroup } from "../analog/intent.js";
import type { Earlier } from "./earlier.js";

const partsIn = ({ items }: Block): string[] =>
  items
    .flatMap((item): { name: string }[] => (isGroup(item) || isDevice(item) ? devicesOf(item) : [item]))
    .map(({ name }) => name);

function formDigest({ canvas, cells = [] }: Variant): string {
  return digestOf(
    canvas.outline,
    canvas.shapes.map(toBox),
    cells.map(({ master, x, y }) => [master.name, x, y]),
  );
}

/** Of all that a placement must keep, whatever wires would prefer. */
export function problemDigest({ nodes, mirrorings, rules, die }: PlacementProblem, pairs: SequencePairs): string {
  const sized = nodes.map(({ forms, ...node }, id) => ({
    ...node,
    size: [forms[pairs.forms[id]]?.width, forms[pairs.forms[id]]?.height],
  }));
  return digestOf(sized, mirrorings, rules, die, pairs.first, pairs.second, [...pairs.flips]);
}

export function lockBlocks({ blocks, wells, nodeOf, placement, problem }: Placed, pairs: SequencePairs): LockedBlock[] {
  const [first, second] = [pairs.first, pairs.second].map((order) => blocksUnder(problem, 0, order));
  return blocks.map((block) => {
    const node = nodeOf.get(block) as number;
    const variant = block.variants[placement.forms[node]];
    return {
      parts: partsIn(block),
      form: formDigest(variant),
      pattern: variant.pattern,
      flips: pairs.flips[node],
      ranks: [first.indexOf(node), second.indexOf(node)],
      well: wells.findIndex((well) => well.blocks.includes(block)),
      box: toBox(placement.boxes[node]),
    };
  });
}

/** Grouping and drawing follow the order of the netlist, so a device that an editor has moved is put back. */
export function inEarlierOrder(
  netlist: CircuitNetlist,
  { lock, match }: Earlier,
): { netlist: CircuitNetlist; earlier: Earlier } {
  const { devices, cells } = netlist;
  const rank = (index: number): number => (match.parts[index] < 0 ? lock.parts.length + index : match.parts[index]);
  const [ofDevices, ofCells] = [[...devices.keys()], [...cells.keys()].map((index) => devices.length + index)].map(
    (own) => own.sort((a, b) => rank(a) - rank(b)),
  );
  return {
    netlist: {
      ...netlist,
      devices: ofDevices.map((index) => devices[index]),
      cells: ofCells.map((index) => cells[index - devices.length]),
    },
    earlier: {
      lock,
      match: { ...match, parts: Int32Array.from([...ofDevices, ...ofCells], (index) => match.parts[index]) },
    },
  };
}

/** For each block that has any earlier device: the earlier block that most of them come from. `names` leads from a part's name to its earlier one. */
export function recallBlocks(
  blocks: Block[],
  locked: LockedBlock[],
  names: ReadonlyMap<string, string>,
): Map<Block, EarlierBlock & { well: number }> {
  const homes = new Map(locked.flatMap((block) => block.parts.map((part) => [part, block])));
  return new Map(
    blocks.flatMap((block) => {
      const sources = partsIn(block).flatMap((part) => homes.get(names.get(part) ?? part) ?? []);
      const [was] =
        leastBy(
          groupBy(sources, (source) => source),
          ([, own]) => -own.length,
        ) ?? [];
      if (!was) return [];
      const [x, y, right, top] = was.box;
      const same = block.variants.findIndex((variant) => formDigest(variant) === was.form);
      const unlikeness = ({ canvas: { outline }, pattern }: Variant): number =>
        Math.abs(widthOf(outline) - (right - x)) +
        Math.abs(heightOf(outline) - (top - y)) +
        (JSON.stringify(pattern) === JSON.stringify(was.pattern) ? 0 : right - x + top - y);
      const form =
        same >= 0 ? same : (leastBy(block.variants.keys(), (index) => unlikeness(block.variants[index])) as number);
      return [
        [
          block,
          {
            ranks: was.ranks,
            form,
            flips: was.flips,
            at: { x, y },
            well: was.well,
            reshapes: same < 0 && !was.pattern,
          },
        ],
      ];
    }),
  );
}
