/** The exclusive or of two layouts, layer by layer. Tiles with the same content on both sides are not opened. */
import { append } from "../model/collections.js";
import type { Violation } from "../model/findings.js";
import { centreOf, type Point, type Rect } from "../model/geometry.js";
import { sumOf } from "../model/numbers.js";
import { describePoint } from "../model/technology.js";
import { clustersOf } from "./geometry/clusters.js";
import { and, not, regionOf } from "./geometry/operations.js";
import { areaOfPiece, boxOf, cornersOf } from "./geometry/pieces.js";
import type { Scene } from "./scene/scene.js";
import { hashOf, tilesOf } from "./scene/tiles.js";

type Piece = Rect & { area: number; corners: Point[] };

const TILE_MICRONS = 100;
const MOST_SHAPES = 200;

/** The scenes have the same layers. */
export function differencesOf(scenes: [Scene, Scene], names: [string, string], unitsPerMicron: number): Violation[] {
  const { layers } = scenes[0];
  const found = new Map<number, Piece[]>();
  for (const tile of tilesOf(scenes, TILE_MICRONS * unitsPerMicron)) {
    const windows = scenes.map((scene) => scene.window(tile));
    if (hashOf(scenes[0], windows[0]) === hashOf(scenes[1], windows[1])) continue;
    for (const layer of layers.keys()) {
      const regions = windows.map(({ all }) => all.region(layer));
      for (const side of [0, 1]) {
        // Slanted pieces reach beyond the tile.
        const { pieces, count } = and(not(regions[side], regions[1 - side]), regionOf(tile));
        for (let id = 0; id < count; id++)
          append(found, 2 * layer + side, {
            ...boxOf(pieces, id),
            area: areaOfPiece(pieces, id),
            corners: cornersOf(pieces, id),
          });
      }
    }
  }
  return [...found]
    .sort(([a], [b]) => a - b)
    .flatMap(([key, pieces]) =>
      clustersOf(pieces).map(({ box, members }): Violation => {
        const { name } = layers[key >> 1];
        const area = Number((sumOf(members, (piece) => piece.area) / unitsPerMicron ** 2).toPrecision(6));
        const message = `${area} um2 of ${name} at ${describePoint({ unitsPerMicron }, centreOf(box))} is only in ${names[key & 1]}`;
        const shapes = members.length <= MOST_SHAPES ? members.map(({ corners }) => corners) : undefined;
        return { kind: "difference", rule: name, message, nets: [], where: box, shapes };
      }),
    );
}
