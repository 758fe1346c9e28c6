/** The geometric design rules: plans the tiles, and turns what they find into violations. */
import { groupBy, range } from "../../model/collections.js";
import { type Diagnostics, listSome } from "../../model/diagnostics.js";
import type { Violation } from "../../model/findings.js";
import { boundsOf, centreOf, contains, invert, type Rect, touches, transformRect } from "../../model/geometry.js";
import { matchesAny } from "../../model/names.js";
import { sumOf } from "../../model/numbers.js";
import { layersOfRule, type Rule, type RuleDeck } from "../../model/rule-deck.js";
import { describePoint } from "../../model/technology.js";
import { Bins } from "../geometry/bins.js";
import { clustersOf } from "../geometry/clusters.js";
import { countOf, piecesOfRects } from "../geometry/pieces.js";
import type { Placed } from "../scene/flatten.js";
import type { Scene } from "../scene/scene.js";
import { tilesOf } from "../scene/tiles.js";
import { type Task, TileChecker } from "./tile-checker.js";
import { startTasks } from "./tile-pool.js";

/** In micrometres. Rules are checked in the tiles of the least halo that holds them, or else on the whole layout. */
const HALOS = [4, 20];
const HALOS_PER_TILE = 16;
/** A thread costs as much to start as this many pieces do to check. */
const PIECES_PER_THREAD = 150_000;

export interface DrcOptions {
  threads: number;
  diagnostics: Diagnostics;
  /** Whether a rule, by its index, is to hold anywhere in a box. Default: everywhere. */
  isJudged?: (rule: number, box: Rect) => boolean;
}

/** Other threads begin at once, so the caller can do something else before it asks for the result. */
export function startDrc(
  scene: Scene,
  deck: RuleDeck,
  { threads, diagnostics, isJudged = (): boolean => true }: DrcOptions,
): () => Promise<Violation[]> {
  const tasks = planTasks(scene, deck)
    .map((task) => ({ ...task, rules: task.rules.filter((rule) => isJudged(rule, task.core ?? scene.bounds)) }))
    .filter(({ rules }) => rules.length > 0);
  const sizes = [...scene.layout.cells, scene.layout].map(({ drawn }) => sumOf(drawn, countOf));
  const size = sumOf(scene.placed, ({ cell }) => sizes[cell]) + sizes[sizes.length - 1];
  const finish = startTasks(
    scene,
    deck,
    tasks,
    Math.min(threads - 1, tasks.length - 1, Math.floor(size / PIECES_PER_THREAD)),
  );
  return async () => {
    const checker = new TileChecker(scene, deck);
    const markers = groupBy(
      (await finish(checker)).filter((marker) => isJudged(marker.rule, marker)),
      ({ rule }) => rule,
    );
    const copies = markers.size > 0 ? new Copies(scene) : undefined;
    return [...markers.keys()]
      .sort((a, b) => a - b)
      .flatMap((index) => {
        const rule = deck.rules[index];
        const found = clustersOf(markers.get(index) as Rect[]).map(({ box }) => {
          const isOwn = ({ copy, local }: Within): boolean =>
            contains(
              boundsOf(checker.violationsAlone(scene.units[copy.cell], index).filter((alone) => touches(alone, local))),
              local,
            );
          return { box, within: copies?.around(box).find(isOwn) };
        });
        return describe(found, rule, scene, deck, diagnostics);
      });
  };
}

function planTasks(scene: Scene, deck: RuleDeck): Task[] {
  const isLoneCell = matchesAny(deck.libraryCells, scene.layout.name);
  const live = range(deck.rules.length).filter(
    (index) => scene.possible[deck.rules[index].layer] && !(isLoneCell && deck.rules[index].needsTaps),
  );
  const halos = HALOS.map((halo) => halo * deck.unitsPerMicron);
  const groups = groupBy(live, (index) => {
    const rule = deck.rules[index];
    const reach = ownReach(rule) + Math.max(...layersOfRule(rule).map((layer) => scene.layers[layer].reach));
    return halos.find((halo) => reach < halo) ?? Infinity;
  });
  // The long tasks go first.
  return [...groups]
    .sort(([a], [b]) => b - a)
    .flatMap(([halo, rules]): Task[] =>
      halo === Infinity
        ? [{ halo, rules }]
        : tilesOf([scene], halo * HALOS_PER_TILE).map((core) => ({ core, halo, rules })),
    );
}

function ownReach(rule: Rule): number {
  if (rule.kind === "area" || rule.kind === "holeArea") return 1.5 * Math.sqrt(rule.value);
  if (rule.kind === "spacing") return rule.value + (rule.runLength ?? 0);
  return "value" in rule && rule.kind !== "angle" ? rule.value : 0;
}

interface Within {
  copy: Placed;
  local: Rect;
}

/** Finds the instances, whole or dissolved, that a box touches. */
class Copies {
  private readonly all: Placed[];
  private readonly bins: Bins;

  constructor(scene: Scene) {
    this.all = [...scene.placed, ...scene.layout.dissolved];
    this.bins = new Bins(piecesOfRects(this.all.map((copy) => transformRect(scene.units[copy.cell].bounds, copy))));
  }

  around(box: Rect): Within[] {
    return Array.from(this.bins.search(box), (id) => ({
      copy: this.all[id],
      local: transformRect(box, invert(this.all[id])),
    }));
  }
}

/** A fault that a cell brings with it is told once for all its copies. */
function describe(
  found: { box: Rect; within?: Within }[],
  rule: Rule,
  scene: Scene,
  deck: RuleDeck,
  diagnostics: Diagnostics,
): Violation[] {
  const waived = new Set<string>();
  const groups = groupBy(found, ({ within }, index) =>
    within ? `${within.copy.cell} ${Object.values(within.local)}` : index,
  );
  const violations = [...groups.values()].flatMap(([{ box, within }, ...more]): Violation[] => {
    const name = within ? scene.layout.cells[within.copy.cell].name : scene.layout.name;
    if (deck.waivers.some(({ cells, rules }) => matchesAny(cells, name) && matchesAny(rules, rule.name))) {
      waived.add(name);
      return [];
    }
    const inside = !within ? "" : more.length > 0 ? `, in ${more.length + 1} copies of ${name}` : `, in ${name}`;
    const message = `${rule.name}: ${rule.description} at ${describePoint(deck, centreOf(box))}${inside}`;
    const cell = within && more.length > 0 ? { name, where: within.local, copies: more.length + 1 } : undefined;
    return [{ kind: "rule", rule: rule.name, message, nets: [], where: box, cell }];
  });
  if (waived.size > 0)
    diagnostics.note(
      "waived",
      `${rule.name} is broken inside ${listSome([...waived], 3)}, where the technology waives it`,
    );
  return violations;
}
