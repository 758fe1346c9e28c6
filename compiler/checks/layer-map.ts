/** A file that renumbers layers, merges several into one, or drops them. */
import type { Diagnostics, Source } from "../../model/diagnostics.js";
import type { LayoutCell } from "../../model/layout.js";
import type { GdsPurpose } from "../../model/technology.js";

/** By "layer/datatype"; undefined for a layer that is left out. */
export type LayerMap = Map<string, GdsPurpose | undefined>;

/** A line is `68/20 : 8/0`, or `68/20 : none` to leave a layer out. */
export function readLayerMap(source: Source, diagnostics: Diagnostics): LayerMap {
  const map: LayerMap = new Map();
  for (const { 0: line, index: offset } of source.text.matchAll(/^[^#\n]*[^#\s]/gm)) {
    const match = /^\s*(\d+)\/(\d+)\s*(?::|->|=|\s)\s*(?:(\d+)\/(\d+)|none)$/.exec(line.replace(/["']/g, ""));
    const [layer, datatype, ...to] = match?.slice(1).map(Number) ?? [];
    const at = { source, offset, length: line.length };
    if (!match || [layer, datatype, ...to].some((number) => number > 65_535))
      diagnostics.error("bad-layer-map", "cannot read this line of the layer map", {
        at,
        hint: 'write "68/20 : 8/0", or "68/20 : none" to leave a layer out',
      });
    else map.set(`${layer}/${datatype}`, match[3] === undefined ? undefined : [to[0], to[1]]);
  }
  diagnostics.stopOnErrors();
  return map;
}

/** Without `renumbers`, layers are only dropped. */
export function renumbered(cells: LayoutCell[], map: LayerMap, renumbers: boolean): LayoutCell[] {
  if (map.size === 0) return cells;
  return cells.map(({ name, elements }) => ({
    name,
    elements: [...elements].flatMap((element) => {
      const key = element.kind === "reference" ? "" : `${element.layer}/${element.datatype}`;
      const to = map.get(key);
      return to && renumbers ? [{ ...element, layer: to[0], datatype: to[1] }] : to || !map.has(key) ? [element] : [];
    }),
  }));
}
