/** Choosing a via, and making arrays of cuts from the rules. */
import { boundsOf, heightOf, moveShape, onLayer, type Shape, widthOf } from "./geometry.js";
import { ceilTo } from "./numbers.js";
import type { Enclosure, Technology, Via } from "./technology.js";

export function viaShapes(via: Via): Shape[] {
  return [via.below, ...via.cuts, via.above];
}

/** The distinct single-cut vias up from a layer, those that take least room across the tracks first. */
export function viasUpFrom(technology: Technology, layer: number): Via[] {
  const across = (pad: Shape): number => (technology.layers[pad.layer].horizontal ? heightOf(pad) : widthOf(pad));
  const size = (via: Via): number =>
    4 * (across(via.below) + across(via.above)) +
    [via.below, via.above].reduce((sum, pad) => sum + widthOf(pad) + heightOf(pad), 0);
  const distinct = new Map<string, Via>();
  for (const via of technology.vias.filter(({ below, cuts }) => below.layer === layer && cuts.length === 1)) {
    const key = JSON.stringify(viaShapes(via));
    if (!distinct.has(key)) distinct.set(key, via);
  }
  return [...distinct.values()].sort((a, b) => size(a) - size(b));
}

/** As many copies of a via's cut as keep both pads within `width` by `height`, and at least one. */
export function viaArray(technology: Technology, single: Via, width: number, height: number): Via {
  const [cut] = single.cuts;
  const pads = boundsOf([single.below, single.above]);
  const { spacing, arraySpacing } = technology.layers[cut.layer];
  const gap = Math.max(spacing, arraySpacing);
  const pitch = ceilTo(Math.max(widthOf(cut), heightOf(cut)) + gap, 2 * technology.grid);
  const columns = Math.max(1, Math.floor((width - widthOf(pads)) / pitch) + 1);
  const rows = Math.max(1, Math.floor((height - heightOf(pads)) / pitch) + 1);
  if (columns * rows === 1) return single;
  const [dx, dy] = [((columns - 1) * pitch) / 2, ((rows - 1) * pitch) / 2];
  const stretch = (pad: Shape): Shape =>
    onLayer(pad.layer, boundsOf([moveShape(pad, -dx, -dy), moveShape(pad, dx, dy)]));
  const cuts: Shape[] = [];
  for (let y = -dy; y <= dy; y += pitch) for (let x = -dx; x <= dx; x += pitch) cuts.push(moveShape(cut, x, y));
  const name = `${single.name}_${columns}x${rows}`;
  return { name, below: stretch(single.below), cuts, above: stretch(single.above), inLibrary: false };
}

/** Adds a via made from the enclosure rules for each cut layer that has none. */
export function addMissingVias(technology: Technology): void {
  const { layers } = technology;
  for (const [index, { name, kind, enclosure, width }] of layers.entries()) {
    if (kind !== "cut" || !enclosure || technology.vias.some((via) => via.cuts[0].layer === index)) continue;
    const below = layers.findLastIndex((layer, other) => other < index && layer.kind === "routing");
    const above = layers.findIndex((layer, other) => other > index && layer.kind === "routing");
    if (below < 0 || above < 0) continue;
    const low = -ceilTo(width / 2, technology.grid);
    const pad = (layer: number, [least, most]: Enclosure): Shape => {
      const [dx, dy] = layers[layer].horizontal ? [most, least] : [least, most];
      return { layer, x0: low - dx, y0: low - dy, x1: low + width + dx, y1: low + width + dy };
    };
    technology.vias.push({
      name: `${name}_default`,
      below: pad(below, enclosure.below),
      cuts: [pad(index, [0, 0])],
      above: pad(above, enclosure.above),
      inLibrary: false,
    });
  }
}
