/**
 * Checks one tile. A rule on the matter of devices is checked once in each cell, and again in a tile only where a cell
 * breaks it alone, two cells come near enough to break it together, or loose shapes take part.
 */
import { closerThan, grow, intersect, moveRect, type Rect, touches } from "../../model/geometry.js";
import { layersOfRule, type Rule, type RuleDeck } from "../../model/rule-deck.js";
import { meet } from "../geometry/operations.js";
import { boxOf } from "../geometry/pieces.js";
import { areNear, type Scene, type Unit, type Window } from "../scene/scene.js";
import { hashOf } from "../scene/tiles.js";
import { violationsOf } from "./checks.js";

export interface Task {
  /** Without it, the whole layout. */
  core?: Rect;
  halo: number;
  rules: number[];
}

export interface Marker extends Rect {
  rule: number;
}

const MOST_PER_RULE_AND_TILE = 5000;

export class TileChecker {
  private readonly results = new Map<string, Marker[]>();
  private readonly alone: Rect[][][];

  constructor(
    private readonly scene: Scene,
    private readonly deck: RuleDeck,
  ) {
    this.alone = scene.units.map(() => []);
  }

  check({ core, halo, rules }: Task): Marker[] {
    const window = this.scene.window(core && grow(core, halo));
    if (!core) return this.checkWindow(window, window.box, rules);
    const key = `${halo} ${rules} ${hashOf(this.scene, window)}`;
    const shift = (markers: Marker[], by: number): Marker[] =>
      markers.map((marker) => moveRect(marker, by * core.x0, by * core.y0));
    if (!this.results.has(key)) this.results.set(key, shift(this.checkWindow(window, core, rules), -1));
    return shift(this.results.get(key) as Marker[], 1);
  }

  /** Where a cell breaks a rule with nothing around it. */
  violationsAlone({ id, view }: Unit, rule: number): Rect[] {
    this.alone[id][rule] ??= violationsOf(this.deck.rules[rule], view);
    return this.alone[id][rule];
  }

  private checkWindow(window: Window, core: Rect, rules: number[]): Marker[] {
    const { deck, scene } = this;
    const units = [...new Set(Array.from(window.members, (instance) => scene.poses[instance].unit))];
    const settled = rules.filter((index) => {
      const rule = deck.rules[index];
      const involved = rule.kind === "spacing" ? layersOfRule(rule) : [rule.layer];
      if (!this.isCellwise(rule) || involved.some((layer) => window.loose.isPossible(layer))) return false;
      return units.every((unit) => this.violationsAlone(unit, index).length === 0);
    });
    const crowded = this.brokenByPairs(window, settled);
    const isExempt = (box: Rect): boolean =>
      deck.exempt !== undefined &&
      window.all.region(deck.exempt).covers(grow(box, box.x0 === box.x1 || box.y0 === box.y1 ? 1 : 0));
    return rules
      .filter((rule) => crowded.has(rule) || !settled.includes(rule))
      .flatMap((rule) =>
        violationsOf(deck.rules[rule], window.all)
          .filter((box) => touches(box, core) && !isExempt(intersect(box, core)))
          .slice(0, MOST_PER_RULE_AND_TILE)
          .map((box) => ({ ...intersect(box, core), rule })),
      );
  }

  /** More of a drawn layer can only mend an enclosure, and its spacing is that of each cell's own share. */
  private isCellwise(rule: Rule): boolean {
    const { layers } = this.scene;
    const other = "other" in rule ? rule.other : undefined;
    return layersOfRule(rule).every((layer) => layers[layer].rooted || (layer === other && layers[layer].gds));
  }

  private brokenByPairs({ members }: Window, rules: number[]): Set<number> {
    const { placed, poses } = this.scene;
    const broken = new Set<number>();
    const spacings = rules.flatMap((index) => {
      const rule = this.deck.rules[index];
      if (rule.kind !== "spacing" || !this.scene.possible[rule.other ?? rule.layer]) return [];
      const { layer, other = layer, value } = rule;
      const ways =
        other === layer
          ? [[layer, layer]]
          : [
              [layer, other],
              [other, layer],
            ];
      return ways.map(([own, foreign]) => ({ index, own, foreign, value }));
    });
    const byPose = new Map<number, typeof spacings>();
    this.scene.eachPair(members, Math.max(0, ...spacings.map(({ value }) => value)), (first, second) => {
      const [a, b] = [poses[first], poses[second]];
      const dx = placed[second].x - placed[first].x;
      const dy = placed[second].y - placed[first].y;
      if (!byPose.has(a.unit.id))
        byPose.set(
          a.unit.id,
          spacings.filter(({ own }) => a.box(own)),
        );
      for (const { index, own, foreign, value } of byPose.get(a.unit.id) as typeof spacings) {
        if (!areNear(a.box(own), b.box(foreign), dx, dy, value - 0.25) || broken.has(index)) continue;
        const [near, far] = [a.layer(own).region, b.layer(foreign).region];
        const isClose = (i: number, j: number): boolean =>
          closerThan(boxOf(near.pieces, i), moveRect(boxOf(far.pieces, j), dx, dy), value);
        if (meet(near, far, dx, dy, value - 0.25, isClose)) broken.add(index);
      }
    });
    return broken;
  }
}
