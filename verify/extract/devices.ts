/** Recognises devices: each polygon of a class's body layer is one, with its terminals on the conductors around it. */
import { heightOf, type Rect, widthOf } from "../../model/geometry.js";
import { sumOf } from "../../model/numbers.js";
import { type DeviceClass, type RuleDeck, SUBSTRATE } from "../../model/rule-deck.js";
import { APART, boxOf, contactOf, OVERLAPPING } from "../geometry/pieces.js";
import type { Polygon, Region } from "../geometry/region.js";
import type { LayerView } from "../scene/layers.js";

export interface FoundDevice {
  type: DeviceClass;
  box: Rect;
  /** Nodes, or SUBSTRATE, in the order of the class's terminals. */
  terminals: number[];
  width: number;
  length: number;
}

export function findDevices(view: LayerView, first: readonly number[], deck: RuleDeck): FoundDevice[] {
  return deck.devices.flatMap((type) => {
    const body = view.region(type.body);
    if (body.count === 0) return [];
    const ends = type.ends === undefined ? undefined : view.region(type.ends);
    const owners = new Int32Array(ends?.count ?? 0);
    for (const [index, { pieces }] of (ends?.polygons ?? []).entries()) for (const id of pieces) owners[id] = index;

    return body.polygons.flatMap((polygon): FoundDevice[] => {
      const { x0, y0, x1, y1, area } = polygon;
      if (type.area && (area < type.area[0] || area > type.area[1])) return [];
      const sides = ends ? sidesOf(polygon, body, ends, owners) : [];
      let side = 0;
      const terminals = type.terminals.flatMap((layers) => {
        if (layers[0] === type.ends)
          return sides.length > 0 ? first[type.ends] + sides[side++ % sides.length].piece : [];
        for (const layer of layers) {
          if (layer === SUBSTRATE) return SUBSTRATE;
          const under = contactsOf(polygon, body, view.region(layer)).find(({ contact }) => contact === OVERLAPPING);
          if (under) return first[layer] + under.piece;
        }
        return [];
      });
      if (terminals.length < type.terminals.length) return [];
      const edge = sumOf(sides, ({ length }) => length);
      const isOneSided = sides.length === 1 && edge <= Math.max(widthOf(polygon), heightOf(polygon));
      const width = edge === 0 ? widthOf(polygon) : isOneSided ? edge : edge / 2;
      return [{ type, box: { x0, y0, x1, y1 }, terminals, width, length: area / width }];
    });
  });
}

function contactsOf({ pieces }: Polygon, body: Region, other: Region): { piece: number; contact: number }[] {
  const contacts: { piece: number; contact: number }[] = [];
  for (const id of other.count > 0 ? pieces : []) {
    const { x0, y0, x1, y1 } = boxOf(body.pieces, id);
    for (let index = other.bins.query(x0, y0, x1, y1) - 1; index >= 0; index--) {
      const piece = other.bins.found[index];
      const contact = contactOf(body.pieces, id, other.pieces, piece);
      if (contact !== APART) contacts.push({ piece, contact });
    }
  }
  return contacts;
}

/** The polygons of `ends` that border on a body, with the longest border first. */
function sidesOf(
  polygon: Polygon,
  body: Region,
  ends: Region,
  owners: Int32Array,
): { piece: number; length: number }[] {
  const sides = new Map<number, { piece: number; length: number }>();
  for (const { piece, contact } of contactsOf(polygon, body, ends)) {
    const side = sides.get(owners[piece]) ?? { piece, length: 0 };
    side.length += Math.max(0, contact);
    sides.set(owners[piece], side);
  }
  return [...sides.values()].sort((a, b) => b.length - a.length || a.piece - b.piece);
}
