/** States the placement of blocks, in their wells and about their axes, as the placer's tree of clusters. */
import type { PlaceRule } from "../../model/analog.js";
import { groupBy } from "../../model/collections.js";
import { boundsOf, centreOf, heightOf, widthOf } from "../../model/geometry.js";
import { leastBy, sumOf } from "../../model/numbers.js";
import type { Technology } from "../../model/technology.js";
import { mergeSurroundings, type Surroundings, separation, surroundingsOf } from "../../pcells/surroundings.js";
import { tapClearance } from "../../pcells/taps.js";
import type { DieRequest, Form, PlacementProblem, PlaceNode } from "../../placer/analog/problem.js";
import type { Block, Variant } from "./block.js";
import type { BlockSymmetry, Blocks } from "./blocks.js";
import { channelOf, conducts, isTransistor } from "./circuit-graph.js";
import type { GivenRule } from "./intent.js";
import type { Rails } from "./rails.js";
import { drawWell, type Well } from "./wells.js";

export interface TreeInputs extends Blocks {
  wells: Well[];
  rules: GivenRule[];
  rails: Rails;
  technology: Technology;
  /** By name. */
  nets: Map<string, { weight: number; isPort: boolean }>;
  die: DieRequest;
  /** Room for wires between any two blocks, in track pitches. */
  channel: number;
}

export interface PlacementTree {
  problem: PlacementProblem;
  nodeOf: Map<Block | Well, number>;
}

/** A node before it has a number. */
interface Branch {
  block?: Block;
  well?: Well;
  children: Branch[];
  symmetry?: BlockSymmetry;
  surroundings: Surroundings;
  margin: number;
}

const blocksIn = ({ block, children }: Branch): Block[] => (block ? [block] : children.flatMap(blocksIn));
const kindOf = ({ devices }: Block): string | undefined => devices[0]?.model.pcell;

/** A lone capacitor uses only high metals, and may lie over devices that need none and match nothing. */
function mayCover(upper: Branch, lower: Branch): boolean {
  const isQuiet = (block: Block): boolean =>
    kindOf(block) === "varactor" || (kindOf(block) === "resistor" && block.devices.filter(conducts).length <= 1);
  return (
    upper.block !== undefined &&
    kindOf(upper.block) === "capacitor" &&
    !upper.block.group &&
    blocksIn(lower).every(isQuiet)
  );
}

/** One block on an axis of its own constrains nothing. */
export const needsAxis = ({ pairs, plan }: BlockSymmetry): boolean => new Set(pairs.flat()).size > 1 || !plan.vertical;

export function makeTree(inputs: TreeInputs): PlacementTree {
  const { technology, wells, symmetries, blockOf } = inputs;
  const leaf = (block: Block): Branch => ({
    block,
    children: [],
    surroundings: mergeSurroundings(block.variants.map(({ canvas }) => surroundingsOf(canvas))),
    margin: 0,
  });
  const cluster = (children: Branch[], symmetry?: BlockSymmetry): Branch => ({
    children,
    symmetry,
    surroundings: mergeSurroundings(children.map(({ surroundings }) => surroundings)),
    margin: 0,
  });
  const ringed = (well: Well): Branch => {
    const inner = cluster(well.blocks.map(leaf), well.symmetry);
    if (!well.style) return inner.children[0];
    const sample = drawWell(well.style, 2 * technology.unitsPerMicron, 2 * technology.unitsPerMicron, technology);
    const margin = -sample.outline.x0;
    return {
      ...inner,
      well,
      margin,
      surroundings: mergeSurroundings([surroundingsOf(sample), mergeSurroundings([inner.surroundings], margin)]),
    };
  };
  const bySymmetry = groupBy(wells, ({ symmetry }) => symmetry);
  const main = leastBy(
    symmetries.filter(({ plan }) => plan.vertical),
    (symmetry) => -(bySymmetry.get(symmetry)?.length ?? 0),
  );
  const root = cluster(
    [...bySymmetry].flatMap(([symmetry, own]) =>
      symmetry && symmetry !== main ? [cluster(own.map(ringed), symmetry)] : own.map(ringed),
    ),
    main,
  );

  const netIds = new Map([...inputs.nets.keys()].map((name, id) => [name, id]));
  const pitch = technology.layers[technology.process?.layers.strap ?? 0].pitch;
  const nodes: PlaceNode[] = [];
  const nodeOf: PlacementTree["nodeOf"] = new Map();
  const gapBetween = (a: Branch, b: Branch): number => {
    if (mayCover(a, b) || mayCover(b, a)) return -Infinity;
    // Beside a capacitor, wires need room to come down from its metals.
    const more = Math.max(
      ...[a, b].map(({ block }) => technology.layers[block?.devices[0]?.model.plate?.metal ?? -1]?.pitch ?? 0),
    );
    return Math.max(separation(technology, a.surroundings, b.surroundings), Math.round(inputs.channel * pitch + more));
  };
  const add = (branch: Branch, parent: number, outer?: BlockSymmetry): number => {
    const { block, well, symmetry } = branch;
    const pairs = symmetry?.pairs ?? [];
    const pairOf = (child: Branch): [Block, Block] | undefined =>
      pairs.find((pair) => pair.some((own) => blocksIn(child).includes(own)));
    // The left one of two mates needs the lower number.
    const isRight = (child: Branch): boolean => !pairs.some(([left]) => blocksIn(child).includes(left));
    const children = branch.children.toSorted((a, b) => Number(isRight(a)) - Number(isRight(b)));
    const needsTaps = well?.style?.holds === "mosfet" && children.length > 1 && technology.tapDistance !== undefined;
    const node: PlaceNode = {
      parent,
      forms: block?.variants.map((variant) => formOf(variant, netIds)) ?? [],
      children: [],
      margin: branch.margin,
      gaps: children.map((a) => children.map((b) => gapBetween(a, b))),
      transposed: symmetry !== undefined && symmetry !== outer && !symmetry.plan.vertical,
      narrowest: needsTaps
        ? 2 * ((technology.tapDistance as number) - tapClearance(blocksIn(branch)[0].variants[0].canvas))
        : Infinity,
    };
    const id = nodes.push(node) - 1;
    for (const key of [block, well]) if (key) nodeOf.set(key, id);
    node.children = children.map((child) => add(child, id, symmetry));
    for (const [index, child] of children.entries()) {
      const mate = pairOf(child)?.find((own) => !blocksIn(child).includes(own)) ?? pairOf(child)?.[0];
      nodes[node.children[index]].mate =
        mate && node.children[children.findIndex((other) => blocksIn(other).includes(mate))];
    }
    return id;
  };
  add(root, -1);

  const idOf = (block: Block): number => nodeOf.get(block) as number;
  const mirrorings = symmetries.map(({ plan, pairs }) => ({
    vertical: plan.vertical,
    pairs: pairs.map(([left, right]): [number, number] => [idOf(left), idOf(right)]),
  }));
  for (const [left, right] of mirrorings.flatMap(({ pairs }) => pairs)) if (left !== right) nodes[right].imageOf = left;
  const rules = inputs.rules.map((rule) => {
    const items = rule.items.map((item) => idOf(blockOf.get(item) as Block));
    const { imageOf } = nodes[items[0]];
    const { orientation = "N" } = rule;
    const mirrored = ({ N: "FN", FN: "N", S: "FS", FS: "S" } as const)[orientation as "N"];
    if (rule.kind === "fixed" && (imageOf === undefined || rule.orientation))
      nodes[imageOf ?? items[0]].orientation = imageOf === undefined ? orientation : mirrored;
    return { ...rule, items } as PlaceRule<number>;
  });
  const flow = currentSteps(inputs).map(([lower, upper]): [number, number] => [idOf(lower), idOf(upper)]);
  return {
    problem: {
      nodes,
      nets: [...inputs.nets.values()],
      mirrorings,
      rules,
      flow,
      die: inputs.die,
      grid: technology.grid,
    },
    nodeOf,
  };
}

function formOf({ canvas, cells = [] }: Variant, netIds: Map<string, number>): Form {
  const { outline } = canvas;
  const centre = centreOf(outline);
  const landings = groupBy(
    canvas.shapes.filter(({ landing }) => landing),
    ({ net }) => net,
  );
  const points = [
    ...[...landings].map(([net, shapes]) => ({ net, ...centreOf(boundsOf(shapes)) })),
    ...cells.flatMap(({ cell, master, x, y }) =>
      (cell?.nets ?? []).flatMap((net, pin) =>
        master.pins[pin].use === "signal" ? [{ net, x: x + master.width / 2, y: y + master.height / 2 }] : [],
      ),
    ),
  ];
  const pins = points.flatMap(({ net = "", x, y }) =>
    netIds.has(net) ? [{ net: netIds.get(net) as number, x: x - centre.x, y: y - centre.y }] : [],
  );
  return { width: widthOf(outline), height: heightOf(outline), pins };
}

/** Where one block's transistors feed another's: the one nearer to ground first. */
function currentSteps({ blocks, rails }: TreeInputs): [Block, Block][] {
  const ends = blocks.map(({ devices }) => {
    const channels = devices
      .filter((device) => isTransistor(device) && conducts(device))
      .map((device) => {
        const [drain, source] = rails.uses.has(device.nets[0]) ? channelOf(device).reverse() : channelOf(device);
        return device.model.type === "n" ? [source, drain] : [drain, source];
      });
    return [0, 1].map((side) => new Set(channels.map((nets) => nets[side]).filter((net) => !rails.uses.has(net))));
  });
  return blocks.flatMap((lower, a) =>
    blocks.flatMap((upper, b): [Block, Block][] =>
      a !== b && sumOf(ends[a][1], (net) => Number(ends[b][0].has(net))) > 0 ? [[lower, upper]] : [],
    ),
  );
}
