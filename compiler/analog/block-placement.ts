/** Places a circuit's blocks, and names the constraints that stand in the way if it cannot. */
import type { DefFile } from "../../formats/def-reader.js";
import { fromBox } from "../../formats/lock-file.js";
import { groupBy } from "../../model/collections.js";
import type { Span } from "../../model/diagnostics.js";
import { heightOf, type Rect, widthOf } from "../../model/geometry.js";
import type { Solver } from "../../model/linear-programme.js";
import type { Arrangement, Lock, LockedBlock } from "../../model/lock.js";
import { plainName } from "../../model/names.js";
import { ceilTo } from "../../model/numbers.js";
import { microns } from "../../model/technology.js";
import { anneal } from "../../placer/analog/anneal.js";
import { type Contradiction, findContradiction } from "../../placer/analog/contradictions.js";
import { placementOf, solveCoordinates } from "../../placer/analog/coordinates.js";
import type { EarlierBlock } from "../../placer/analog/earlier.js";
import type { DieRequest } from "../../placer/analog/problem.js";
import type { SequencePairs } from "../../placer/analog/sequence-pair.js";
import { orderByFlow } from "../../placer/analog/signal-flow.js";
import { toUnits } from "../constraints.js";
import { lockBlocks, problemDigest, recallBlocks } from "../regeneration/arrangement.js";
import type { Placed } from "./assembly.js";
import type { Block, Workshop } from "./block.js";
import { type Blocks, makeBlocks } from "./blocks.js";
import type { Intent } from "./intent.js";
import { makeTree, needsAxis, type PlacementTree } from "./placement-tree.js";
import { type Prepared, workshopFor } from "./preparation.js";
import { SHARING_POLICIES, type Sharing, type SharingPolicy, shareWells, wellStyles } from "./wells.js";

/** How much room wires get: between blocks and to the die's edge in track pitches, and after library cells in sites. */
export interface Room {
  channel: number;
  margin: number;
  cellPadding: number;
}

/** Each further search holds to the rules more strictly. From the third on, the blocks that they name leave shared wells. */
const STRICTNESS = [1, 4, 4, 16, 64];
const FIRST_WITH_LONERS = 2;

/** A placement, with what a lock needs to find it again. */
export interface Arranged extends Placed {
  choices: Omit<Arrangement, "room" | "exposedNets">;
  locked: LockedBlock[];
}

export class BlockPlacer {
  private readonly workshop: Workshop;
  private readonly size: Omit<DieRequest, "margin">;
  private intent: Intent;
  private drawn?: Blocks & { cellPadding: number };

  constructor(
    private readonly prepared: Prepared,
    private readonly solver: Solver,
    private readonly def?: DefFile,
  ) {
    const { constraints, unplanned } = prepared;
    const { aspect, width, height } = constraints.file.floorplan ?? {};
    this.workshop = workshopFor(prepared, solver);
    this.intent = prepared.intent;
    if (def?.die && (def.die.x0 !== 0 || def.die.y0 !== 0))
      constraints.diagnostics.fail(
        "bad-floorplan",
        `the die of ${def.source.path} must start at (0, 0) for a block of devices`,
      );
    this.size = def?.die
      ? { width: widthOf(def.die), height: heightOf(def.die) }
      : { aspect, width: toUnits(width, unplanned.technology), height: toUnits(height, unplanned.technology) };
  }

  get hasFixedDie(): boolean {
    return this.size.width !== undefined && this.size.height !== undefined;
  }

  draw({ cellPadding }: Room): Blocks {
    const { netlist, unplanned, constraints } = this.prepared;
    if (this.drawn && (this.drawn.cellPadding === cellPadding || netlist.cells.length === 0)) return this.drawn;
    const { intent, workshop } = this;
    this.drawn = {
      ...makeBlocks({ netlist, intent, library: unplanned.library, constraints, workshop, cellPadding }),
      cellPadding,
    };
    return this.drawn;
  }

  /** Who lay where stays so. Undefined if that cannot keep the constraints. `names` leads from a part to its earlier name. */
  placeAsBefore(
    room: Room,
    { arrangement, blocks: locked = [], die, seed }: Lock,
    names: ReadonlyMap<string, string>,
  ): Arranged | undefined {
    const { policy, ruledAlone, symmetric, problem: digest, axes } = arrangement as Arrangement;
    if (!symmetric)
      this.intent = { ...this.intent, symmetries: this.intent.symmetries.filter(({ entry }) => entry !== undefined) };
    const blocks = this.draw(room);
    const recalled = recallBlocks(blocks.blocks, locked, names);
    const tree = this.treeOf(blocks, room, SHARING_POLICIES[policy], ruledAlone, recalled);
    const { problem, nodeOf } = tree;
    const earlier = new Map([...recalled].map(([block, was]) => [nodeOf.get(block) as number, was]));
    const { pairs } = anneal(problem, { seed, start: new Map(), strictness: STRICTNESS[1], share: 1, earlier });
    const boxOf = (node: number): Rect => {
      const { x, y } = (earlier.get(node) as EarlierBlock).at;
      return { x0: x, y0: y, x1: x + pairs.sizeOf(node, 0), y1: y + pairs.sizeOf(node, 1) };
    };
    const isSame = earlier.size === blocks.blocks.length && problemDigest(problem, pairs) === digest;
    const placement = isSame
      ? placementOf(problem, pairs, { die: fromBox(die), axes }, boxOf)
      : solveCoordinates(problem, pairs, this.solver, earlier);
    return placement && this.arranged({ ...blocks, ...tree, placement }, pairs, policy, ruledAlone);
  }

  private arranged(placed: Placed, pairs: SequencePairs, policy: number, ruledAlone: boolean): Arranged {
    const symmetric = this.intent.symmetries.length === this.prepared.intent.symmetries.length;
    const choices = {
      policy,
      ruledAlone,
      symmetric,
      problem: problemDigest(placed.problem, pairs),
      axes: placed.placement.axes,
    };
    return { ...placed, choices, locked: lockBlocks(placed, pairs) };
  }

  /** If there is no placement: an error if `needed`, else undefined. */
  async place(room: Room, seed: number, needed: boolean): Promise<Arranged | undefined> {
    const blocks = this.draw(room);
    let smallest: [number, number] = [Infinity, Infinity];
    for (const [attempt, strictness] of STRICTNESS.entries()) {
      const all = SHARING_POLICIES.map((policy) => this.treeOf(blocks, room, policy, attempt >= FIRST_WITH_LONERS));
      const trees = [...groupBy(all, ({ problem }) => problem.nodes.map(({ parent }) => parent).join()).values()].map(
        ([tree]) => tree,
      );
      const contradiction = attempt === 0 ? findContradiction(trees[0].problem, this.solver) : undefined;
      if (contradiction) return needed ? this.resolve(contradiction, trees[0], room, seed) : undefined;
      const results = [];
      for (const tree of trees) {
        const { positions, flow } = await orderByFlow(tree.problem.flow);
        const problem = { ...tree.problem, flow };
        results.push({
          tree,
          ...anneal(problem, { seed: seed + 100 * attempt, start: positions, strictness, share: 1 / trees.length }),
        });
      }
      for (const { tree, pairs } of results.sort((a, b) => a.cost - b.cost)) {
        const placement = solveCoordinates(tree.problem, pairs, this.solver);
        if (placement)
          return this.arranged(
            { ...blocks, ...tree, placement },
            pairs,
            all.indexOf(tree),
            attempt >= FIRST_WITH_LONERS,
          );
        const [width, height] = [0, 1].map((dimension) => pairs.sizeOf(0, dimension) + 2 * tree.problem.die.margin);
        if (width * height < smallest[0] * smallest[1]) smallest = [width, height];
      }
    }
    if (!needed) return undefined;
    const recognised = this.intent.symmetries.filter(({ entry }) => entry === undefined);
    if (recognised.length > 0 && this.intent.rules.length > 0) return this.without(recognised, room, seed);
    return this.refuse(smallest);
  }

  private treeOf(
    blocks: Blocks,
    room: Room,
    policy: SharingPolicy,
    ruledAlone: boolean,
    earlier?: Sharing["earlier"],
  ): PlacementTree & Pick<Placed, "wells" | "substrate"> {
    const { netlist, unplanned, rails, constraints } = this.prepared;
    const { technology } = unplanned;
    const { rules } = this.intent;
    const { styles, substrate } = wellStyles(blocks.blocks, netlist, rails, constraints.diagnostics);
    constraints.diagnostics.stopOnErrors();
    const ruled = rules.flatMap(({ items }) => items.map((item) => blocks.blockOf.get(item) as Block));
    const loners = new Set([...blocks.blocks.filter(({ group }) => group?.guardRing), ...(ruledAlone ? ruled : [])]);
    const symmetries = blocks.symmetries.filter(needsAxis);
    const wells = shareWells(blocks.blocks, {
      styles,
      symmetries,
      loners,
      policy,
      rails,
      tapDistance: technology.tapDistance ?? Infinity,
      earlier,
    });
    const ports = new Set(netlist.ports.map(({ name }) => name));
    const nets = new Map(unplanned.nets.map(({ name, weight }) => [name, { weight, isPort: ports.has(name) }]));
    const { pitch } = technology.layers[unplanned.routingLayers.lowest];
    const margin = ceilTo(
      Math.max(toUnits(constraints.file.floorplan?.margin, technology) ?? 0, room.margin * pitch),
      technology.grid,
    );
    return {
      ...makeTree({
        ...blocks,
        wells,
        rules,
        rails,
        technology,
        nets,
        die: { ...this.size, margin },
        channel: room.channel,
      }),
      wells,
      substrate,
    };
  }

  private without(symmetries: Intent["symmetries"], room: Room, seed: number): Promise<Arranged | undefined> {
    this.prepared.constraints.diagnostics.note(
      "symmetry-dropped",
      "the circuit is symmetric, but the constraints do not let its layout be",
      { at: this.prepared.constraints.at("place") },
    );
    this.intent = { ...this.intent, symmetries: this.intent.symmetries.filter((plan) => !symmetries.includes(plan)) };
    this.drawn = undefined;
    return this.place(room, seed, true);
  }

  /** What was only recognised gives way; the user's own entries are reported. */
  private resolve(
    { culprits, overlapping }: Contradiction,
    { nodeOf }: PlacementTree,
    room: Room,
    seed: number,
  ): Promise<Arranged | undefined> {
    const { constraints } = this.prepared;
    const { rules, symmetries } = this.intent;
    const recognised = culprits.flatMap((culprit) =>
      culprit.kind === "mirroring" && symmetries[culprit.index].entry === undefined ? [symmetries[culprit.index]] : [],
    );
    if (recognised.length > 0) return this.without(recognised, room, seed);
    const places = culprits.map((culprit): Span | undefined =>
      culprit.kind === "die"
        ? constraints.at("floorplan")
        : culprit.kind === "rule"
          ? constraints.at("place", rules[culprit.index].entry)
          : constraints.at("symmetry", symmetries[culprit.index].entry ?? 0),
    );
    const names = overlapping?.map((node) =>
      plainName(this.drawn?.blocks.find((block) => nodeOf.get(block) === node)?.name ?? ""),
    );
    const subject = places.length > 1 ? "these constraints contradict each other" : "this constraint cannot be kept";
    const hint =
      places.length === 1 && !names
        ? "a device needs room for its guard ring, and the die's margin, between it and the edge"
        : undefined;
    constraints.contradiction(names ? `${subject}: ${names.join(" and ")} would overlap` : subject, places, hint);
    return constraints.diagnostics.stopOnErrors() as never;
  }

  private refuse([width, height]: [number, number]): never {
    const { constraints, unplanned } = this.prepared;
    const [across, up] = [width, height].map((length) => microns(unplanned.technology, length));
    if (width > (this.size.width ?? Infinity) || height > (this.size.height ?? Infinity)) {
      const hint = this.def
        ? `enlarge the die in ${this.def.source.path}`
        : "make the die larger, or leave its size to lcomp";
      constraints.diagnostics.fail(
        "does-not-fit",
        `the devices do not fit the die; the best that was found takes ${across} x ${up} um`,
        { at: constraints.at("floorplan"), hint },
      );
    }
    const places = [
      ...this.intent.rules.map(({ entry }) => constraints.at("place", entry)),
      ...this.intent.symmetries.flatMap(({ entry }) =>
        entry === undefined ? [] : [constraints.at("symmetry", entry)],
      ),
    ];
    constraints.contradiction(
      "no placement was found that keeps all of these constraints",
      places,
      "leave more room around fixed devices for their rings, or drop an entry",
    );
    return constraints.diagnostics.stopOnErrors() as never;
  }
}
