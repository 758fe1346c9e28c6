/**
 * A cell can be checked and extracted alone only if nothing from outside changes its devices. This finds the instances
 * for which that does not hold, and moves their shapes among the loose ones.
 */
import type { Diagnostics } from "../../model/diagnostics.js";
import type { LayoutCell } from "../../model/layout.js";
import type { DeckLayer, RuleDeck } from "../../model/rule-deck.js";
import { meet } from "../geometry/operations.js";
import { APART, boxOf, contactOf, OVERLAPPING, piecesOfRects } from "../geometry/pieces.js";
import type { Region } from "../geometry/region.js";
import { addPlaced, type FlatLayout, flatten } from "./flatten.js";
import { traitsOf } from "./layers.js";
import { ShapeCollector } from "./outlines.js";
import { areNear, Scene } from "./scene.js";

/** One party's `own` layer must stay clear of another's `foreign` one. */
interface Clash {
  own: number;
  foreign: number;
  mayAbut: boolean;
}

/** Its cells are not yet dissolved. */
export function sceneOf(cells: readonly LayoutCell[], top: string, deck: RuleDeck, diagnostics: Diagnostics): Scene {
  const layers = traitsOf([...deck.layers, ...clashesOf(deck).layers], deck.deviceLayers);
  const shaping = [...new Set(layers.flatMap(({ rooted, sources }) => (rooted ? sources : [])))];
  const layout = flatten(cells, top, {
    purposes: deck.layers.map(({ gds }) => gds),
    grid: deck.grid,
    keeps: (drawn) =>
      shaping.some((layer) => drawn[layer].length > 0) && deck.flatLayers.every((layer) => drawn[layer].length === 0),
    diagnostics,
  });
  return withBlankets(
    new Scene(layout, layers),
    shaping.filter((layer) => !deck.deviceLayers.includes(layer)),
  );
}

/** An instance that lies wholly under a loose layer, such as a deep well, becomes one of a cell that has that layer. */
function withBlankets(scene: Scene, qualifiers: number[]): Scene {
  const { layout, loose, units } = scene;
  const blankets = layout.placed.length > 0 ? qualifiers.filter((layer) => layout.drawn[layer].length > 0) : [];
  const cells = [...layout.cells];
  const variants = new Map<string, number>();
  const placed = layout.placed.map((copy, instance) => {
    const over = blankets.filter((layer) => loose.region(layer).covers(boxOf(scene.boxes, instance)));
    if (over.length === 0) return copy;
    const key = `${copy.cell} ${over}`;
    if (!variants.has(key)) {
      const { shapes, bounds } = units[copy.cell];
      const drawn = shapes.drawn.map((pieces, layer) => (over.includes(layer) ? piecesOfRects([bounds]) : pieces));
      variants.set(key, cells.push({ ...shapes, drawn }) - 1);
    }
    return { ...copy, cell: variants.get(key) as number };
  });
  return variants.size > 0 ? new Scene({ ...layout, cells, placed }, scene.layers, undefined, loose) : scene;
}

/** With the further layers that they need: all the matter of devices, and that outside each layer that qualifies it. */
function clashesOf(deck: RuleDeck): { layers: DeckLayer[]; clashes: Clash[] } {
  const matter = deck.layers.length;
  const sources = traitsOf(deck.layers, deck.deviceLayers).flatMap((layer) => (layer.rooted ? layer.sources : []));
  const qualifiers = [...new Set(sources)].filter((layer) => !deck.deviceLayers.includes(layer));
  const derived = (or: number[], not: number[]): DeckLayer => ({
    name: "",
    derivation: { or, and: [], not, size: [] },
  });
  return {
    layers: [derived(deck.deviceLayers, []), ...qualifiers.map((layer) => derived([matter], [layer]))],
    clashes: [
      { own: matter, foreign: matter, mayAbut: false },
      ...qualifiers.map((foreign, index) => ({ own: matter + 1 + index, foreign, mayAbut: true })),
    ],
  };
}

function collide(a: Region, b: Region, dx: number, dy: number, mayAbut: boolean): boolean {
  return meet(a, b, dx, dy, 0, (i, j) => {
    const contact = contactOf(a.pieces, i, b.pieces, j, dx, dy);
    return mayAbut ? contact === OVERLAPPING : contact !== APART;
  });
}

/** The scene itself if every instance can stay. */
export function separated(scene: Scene, deck: RuleDeck): Scene {
  const { placed, poses, loose } = scene;
  const clashes = clashesOf(deck).clashes.filter(({ foreign }) => scene.possible[foreign]);
  const disturbed = new Uint8Array(placed.length);
  const disturbs = (first: number, second: number): boolean => {
    const [a, b] = [poses[first], poses[second]];
    const [dx, dy] = [placed[second].x - placed[first].x, placed[second].y - placed[first].y];
    for (const { own, foreign, mayAbut } of clashes) {
      if (!b.box(foreign) || !areNear(a.box(own), b.box(foreign), dx, dy, mayAbut ? -0.25 : 0)) continue;
      if (collide(a.layer(own).region, b.layer(foreign).region, dx, dy, mayAbut)) return true;
    }
    return false;
  };
  scene.eachPair(placed.keys(), 0, (first, second) => {
    if (disturbed[first] && disturbed[second]) return;
    if (disturbs(first, second) || disturbs(second, first)) disturbed[first] = disturbed[second] = 1;
  });
  for (const { own, foreign, mayAbut } of placed.length > 0 ? clashes : []) {
    for (const [inCell, inLoose] of [
      [own, foreign],
      [foreign, own],
    ]) {
      if (poses.every((pose) => !pose.unit.view.isPossible(inCell)) || loose.region(inLoose).count === 0) continue;
      for (const [instance, { x, y }] of placed.entries())
        if (!disturbed[instance] && collide(loose.region(inLoose), poses[instance].layer(inCell).region, x, y, mayAbut))
          disturbed[instance] = 1;
    }
  }
  const extracted = [...deck.conductors, ...deck.devices.map(({ body }) => body)].map(
    (layer) => scene.layers[layer].sources,
  );
  for (const layer of deck.flatLayers.filter((each) => loose.region(each).count > 0)) {
    const affected = [...new Set(extracted.filter((sources) => sources.includes(layer)).flat())];
    for (const [instance, { unit }] of poses.entries()) {
      const { drawn } = unit.shapes;
      if (drawn[layer].length > 0 || affected.every((own) => drawn[own].length === 0)) continue;
      if (loose.region(layer).areaIn(boxOf(scene.boxes, instance)) > 0) disturbed[instance] = 1;
    }
  }
  return dissolved(scene, (instance) => disturbed[instance] === 1);
}

export function dissolved(scene: Scene, chosen: (instance: number) => boolean): Scene {
  const { layout } = scene;
  const gone = layout.placed.filter((_, instance) => chosen(instance));
  if (gone.length === 0) return scene;
  const shapes = new ShapeCollector();
  for (const [layer, pieces] of layout.drawn.entries()) shapes.addPieces(layer, pieces);
  const poses = layout.cells.map(() => new Map());
  for (const each of gone) addPlaced(shapes, layout.cells[each.cell], each, poses[each.cell]);
  const rest: FlatLayout = {
    ...layout,
    drawn: shapes.done(layout.drawn.length),
    placed: layout.placed.filter((_, instance) => !chosen(instance)),
    dissolved: [...layout.dissolved, ...gone],
  };
  return new Scene(rest, scene.layers, scene.units);
}
