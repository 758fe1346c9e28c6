/** `lcomp diff`: two layouts of any technology, compared layer by layer. */
import { basename } from "node:path";
import { readMasks, unitsOfMasks } from "../../formats/layout-reader.js";
import { Diagnostics } from "../../model/diagnostics.js";
import { greatestDivisor } from "../../model/numbers.js";
import { differencesOf } from "../../verify/diff.js";
import { flatten } from "../../verify/scene/flatten.js";
import { traitsOf } from "../../verify/scene/layers.js";
import { Scene } from "../../verify/scene/scene.js";
import { readBytes, readSource } from "../input-files.js";
import { StageClock } from "../stage-clock.js";
import { type CheckResult, writeFindings } from "./check-report.js";
import type { CheckOptions } from "./commands.js";
import { type LayerMap, readLayerMap, renumbered } from "./layer-map.js";
import { censusOf, topOf } from "./layout-input.js";

export interface DiffOptions extends Pick<CheckOptions, "top" | "out" | "onProgress"> {
  /** A file that gives the first layout's layers the numbers of the second. */
  layerMap?: string;
}

export function diff(first: string, second: string, options: DiffOptions = {}): CheckResult {
  const diagnostics = new Diagnostics();
  const clock = new StageClock(options.onProgress);
  const paths = [first, second];
  const map: LayerMap =
    options.layerMap === undefined ? new Map() : readLayerMap(readSource(options.layerMap, diagnostics), diagnostics);
  const { layouts, unitsPerMicron } = clock.time("read", () => {
    const files = paths.map((path) => readBytes(path, diagnostics));
    const [a, b] = files.map((bytes, side) => unitsOfMasks(bytes, paths[side], diagnostics));
    const units = (a * b) / greatestDivisor([a, b]);
    return {
      unitsPerMicron: units,
      layouts: files.map((bytes, side) =>
        renumbered(readMasks(bytes, paths[side], units, diagnostics), map, side === 0),
      ),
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
