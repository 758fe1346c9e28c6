/** Derived layers: what can be known of them from the deck alone, and their lazy evaluation. */
import { type DeckLayer, type Derivation, operandsOf } from "../../model/rule-deck.js";
import { and, grown, holes, not, or, shrunk, spread, touching, wide } from "../geometry/operations.js";
import { NOTHING, type Region } from "../geometry/region.js";

export interface LayerTraits extends DeckLayer {
  /** It lies inside the matter of devices and depends on nothing beyond it, so each cell has its own. */
  rooted: boolean;
  /** How far away a drawn shape can change it. */
  reach: number;
  /** The drawn layers that it depends on. */
  sources: number[];
}

export function traitsOf(layers: readonly DeckLayer[], deviceLayers: readonly number[]): LayerTraits[] {
  const traits: LayerTraits[] = [];
  for (const [index, layer] of layers.entries()) {
    const { derivation: steps } = layer;
    if (!steps) {
      traits.push({ ...layer, rooted: deviceLayers.includes(index), reach: 0, sources: [index] });
      continue;
    }
    const operands = operandsOf(steps).map((operand) => traits[operand]);
    const isRooted = (operand: number): boolean => traits[operand].rooted;
    const selectors = [steps.touching, steps.apartFrom].flatMap((operand) => operand ?? []);
    const sizing = [...steps.size, steps.widerThan ?? 0, steps.spread?.distance ?? 0];
    const moves = sizing.reduce((sum, by) => sum + Math.abs(by), 0);
    const own = steps.holes || selectors.length > 0 ? Infinity : moves;
    const isLocal = !steps.holes && moves === 0 && operands.every(({ rooted, reach }) => rooted || reach === 0);
    traits.push({
      ...layer,
      rooted: isLocal && selectors.every(isRooted) && (steps.or.every(isRooted) || steps.and.some(isRooted)),
      reach: own + Math.max(...operands.map(({ reach }) => reach)),
      sources: [...new Set(operands.flatMap(({ sources }) => sources))],
    });
  }
  return traits;
}

/** False for each layer that must be empty, given which drawn ones are there. */
export function possibleLayers(layers: readonly DeckLayer[], isDrawn: (layer: number) => boolean): boolean[] {
  const possible: boolean[] = [];
  const can = (layer: number): boolean => possible[layer];
  for (const [layer, { derivation: steps }] of layers.entries())
    possible.push(
      steps
        ? steps.or.some(can) && steps.and.every(can) && (steps.touching === undefined || can(steps.touching))
        : isDrawn(layer),
    );
  return possible;
}

/** The layers of some part of a layout. */
export class LayerView {
  private readonly known: Region[] = [];

  /** `given` must answer for each drawn layer, and may for others. */
  constructor(
    private readonly layers: readonly DeckLayer[],
    private readonly possible: readonly boolean[],
    private readonly given: (layer: number) => Region | undefined,
  ) {}

  isPossible(layer: number): boolean {
    return this.possible[layer];
  }

  region(layer: number): Region {
    if (!this.possible[layer]) return NOTHING;
    this.known[layer] ??= this.given(layer) ?? this.derive(this.layers[layer].derivation as Derivation);
    return this.known[layer];
  }

  private derive(steps: Derivation): Region {
    const apply = (from: Region, operands: number[], operation: typeof and): Region =>
      operands.reduce(
        (region, operand) => (region.count === 0 ? region : operation(region, this.region(operand))),
        from,
      );
    let region = steps.or.map((operand) => this.region(operand)).reduce(or);
    region = apply(apply(region, steps.and, and), steps.not, not);
    if (region.count === 0) return NOTHING;
    if (steps.touching !== undefined) region = touching(region, this.region(steps.touching));
    if (steps.apartFrom !== undefined) region = touching(region, this.region(steps.apartFrom), false);
    if (steps.holes) region = holes(region);
    if (steps.widerThan) region = wide(region, steps.widerThan);
    for (const by of steps.size) region = by > 0 ? grown(region, by) : shrunk(region, -by);
    if (!steps.spread) return region;
    const { distance, step, within, outside } = steps.spread;
    return spread(region, distance, step, (reached) => apply(apply(reached, within, and), outside, not));
  }
}
