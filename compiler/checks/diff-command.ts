/** `lcomp diff`: two layouts of any technology, compared layer by layer. */
import { basename } from "node:path";
import { gdsUnitsPerMicron, readGds } from "../../formats/gds-reader.js";
import { Diagnostics, type Source } from "../../model/diagnostics.js";
import type { LayoutCell } from "../../model/layout.js";
import { greatestDivisor } from "../../model/numbers.js";
import type { GdsPurpose } from "../../model/technology.js";
import { differencesOf } from "../../verify/diff.js";
import { flatten } from "../../verify/scene/flatten.js";
import { traitsOf } from "../../verify/scene/layers.js";
import { Scene } from "../../verify/scene/scene.js";
import { readBytes, readSource } from "../input-files.js";
import { StageClock } from "../stage-clock.js";
import { type CheckResult, writeFindings } from "./check-report.js";
import type { CheckOptions } from "./commands.js";
import { censusOf, topOf } from "./layout-input.js";

export interface DiffOptions extends Pick<CheckOptions, "top" | "out" | "onProgress"> {
  /** A file that gives the first layout's layers the numbers of the second. */
  layerMap?: string;
}

/** By "layer/datatype"; undefined for a layer that is left out. */
type LayerMap = Map<string, GdsPurpose | undefined>;

export function diff(first: string, second: string, options: DiffOptions = {}): CheckResult {
  const diagnostics = new Diagnostics();
  const clock = new StageClock(options.onProgress);
  const paths = [first, second];
  const map: LayerMap =
    options.layerMap === undefined ? new Map() : readLayerMap(readSource(options.layerMap, diagnostics), diagnostics);
  const { layouts, unitsPerMicron } = clock.time("read", () => {
    const files = paths.map((path) => readBytes(path, diagnostics));
    const [a, b] = files.map(gdsUnitsPerMicron);
    const units = (a * b) / greatestDivisor([a, b]);
    return {
      unitsPerMicron: units,
      layouts: files.map((bytes, side) => renumbered(readGds(bytes, paths[side], units, diagnostics), map, side === 0)),
    };
  });
  const tops = layouts.map((cells, side) => topOf(cells, paths[side], options.top, diagnostics));
  const layers = [...censusOf(layouts.flat()).keys()].map((name) => ({
    name,
    gds: name.split("/").map(Number) as [number, number],
  }));
  const violations = clock.time("compare", () => {
    const [a, b] = layouts.map((cells, side) => {
      const layout = flatten(cells, tops[side], {
        purposes: layers.map(({ gds }) => gds),
        grid: 1,
        keeps: () => true,
        diagnostics,
      });
      return new Scene(layout, traitsOf(layers, []));
    });
    const [nameA, nameB] = basename(first) === basename(second) ? paths : paths.map((path) => basename(path));
    return differencesOf([a, b], [nameA, nameB], unitsPerMicron);
  });
  const findings = {
    top: tops[0],
    cells: [{ name: tops[0], violations }],
    figures: { layers: layers.length },
    unitsPerMicron,
  };
  return writeFindings({ command: "diff", ...findings }, options.out ?? "build", clock, diagnostics);
}

/** A line is `68/20 : 8/0`, or `68/20 : none` to leave a layer out of both layouts. */
function readLayerMap(source: Source, diagnostics: Diagnostics): LayerMap {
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

function renumbered(cells: LayoutCell[], map: LayerMap, isFirst: boolean): LayoutCell[] {
  if (map.size === 0) return cells;
  return cells.map(({ name, elements }) => ({
    name,
    elements: [...elements].flatMap((element) => {
      const key = element.kind === "reference" ? "" : `${element.layer}/${element.datatype}`;
      const to = map.get(key);
      return to && isFirst ? [{ ...element, layer: to[0], datatype: to[1] }] : to || !map.has(key) ? [element] : [];
    }),
  }));
}
