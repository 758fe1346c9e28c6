/** Names and colours a layout's layers, from its technology if it has one. */
import { type LayoutCell, layerKey, type NamedLayer } from "../model/layout.js";
import type { GdsPurpose, Technology } from "../model/technology.js";

export const SPARE_COLOURS = ["#3b82f6", "#ec4899", "#22c55e", "#f59e0b", "#a855f7", "#14b8a6"];
const MARKER_COLOURS = ["#fca5a5", "#93c5fd", "#fde68a", "#86efac", "#d8b4fe", "#67e8f9", "#fdba74"];
const CUT_COLOUR = "#f8fafc";
const WELL_COLOUR = "#94a3b8";
const OUTLINE_COLOUR = "#cbd5e1";

export function layersOfTechnology({ layers, outline, process }: Technology): NamedLayer[] {
  const wells = [process?.layers.well, process?.layers.deepWell];
  const named = layers.flatMap(({ name, kind, gds, colour: given }, index) => {
    const isMatter = kind === "routing" || (given !== undefined && !wells.includes(index));
    const look = kind === "cut" ? "cut" : isMatter ? "solid" : "hatched";
    const spare = isMatter
      ? SPARE_COLOURS[(index >> 1) % SPARE_COLOURS.length]
      : MARKER_COLOURS[index % MARKER_COLOURS.length];
    const colour = index === wells[0] ? WELL_COLOUR : (given ?? (kind === "cut" ? CUT_COLOUR : spare));
    return (["drawing", "pin", "label"] as const).flatMap((purpose): NamedLayer[] => {
      const own = gds?.[purpose];
      return own
        ? [{ layer: own[0], datatype: own[1], name, purpose, colour, look: purpose === "drawing" ? look : "outline" }]
        : [];
    });
  });
  const all = outline ? [...named, plainLayer(outline, "outline", OUTLINE_COLOUR, "outline")] : named;
  return all.filter((layer, index) => all.findIndex((other) => layerKey(other) === layerKey(layer)) === index);
}

function plainLayer([layer, datatype]: GdsPurpose, name: string, colour: string, look: NamedLayer["look"]): NamedLayer {
  return { layer, datatype, name, purpose: "drawing", colour, look };
}

export function usedLayerKeys(cells: readonly LayoutCell[]): Set<number> {
  const used = new Set<number>();
  for (const { elements } of cells)
    for (const element of elements) if (element.kind !== "reference") used.add(layerKey(element));
  return used;
}

/** Beside a technology's layers, others are taken for markers. Without any, they are all there is to see. */
export function namedLayers(used: ReadonlySet<number>, technology?: Technology): NamedLayer[] {
  const known = (technology ? layersOfTechnology(technology) : []).filter((layer) => used.has(layerKey(layer)));
  const others = [...used].filter((key) => known.every((layer) => layerKey(layer) !== key)).sort((a, b) => a - b);
  const colours = known.length > 0 ? MARKER_COLOURS : [...SPARE_COLOURS, ...MARKER_COLOURS];
  return [
    ...known,
    ...others.map((key, index) => {
      const gds = [Math.floor(key / 65_536), key % 65_536] as const;
      return plainLayer(
        gds,
        `L${gds[0]}D${gds[1]}`,
        colours[index % colours.length],
        known.length > 0 ? "outline" : "solid",
      );
    }),
  ];
}
