/**
 * A macro that taps the substrate to another ground than its parent's gets a marker over it, which tells extractors that
 * the two are meant to be apart. Magic sees a marker only over the shapes of its own cell, so a macro of devices is flattened.
 */
import { box } from "../../formats/design-layout.js";
import { isMacro, type UnplannedDesign } from "../../model/design.js";
import type { Diagnostics } from "../../model/diagnostics.js";
import { grow, subtract } from "../../model/geometry.js";
import type { Element, LayoutCell } from "../../model/layout.js";
import type { Master } from "../../model/library.js";
import { cellsOfMacro } from "../../model/macros.js";
import { comparable, matchesAny, plainName } from "../../model/names.js";
import { NO_NET } from "../../model/netlist.js";
import type { Process } from "../../model/process.js";
import type { RuleDeck } from "../../model/rule-deck.js";
import type { GdsPurpose } from "../../model/technology.js";
import { SUBSTRATE_NODE } from "../../verify/extract/extraction.js";
import { boxOf, cornersOf, countOf } from "../../verify/geometry/pieces.js";
import { flatten } from "../../verify/scene/flatten.js";
import { censusOf } from "../checks/layout-input.js";
import { Verification } from "../checks/verification.js";
import { loadRuleDeck } from "../technologies.js";

export function isolateMacros(design: UnplannedDesign, substrate: number, diagnostics: Diagnostics): void {
  const { technology, library, nets } = design;
  const marker = technology.layers[technology.process?.layers.substrateMarker ?? -1]?.gds?.drawing;
  const isOtherGround = (net: number): boolean =>
    net !== NO_NET && net !== substrate && (nets[net].supply ?? nets[net].use) === "ground";
  const suspects = design.instances.filter(
    ({ master, nets: own }) => isMacro(master) && library.layouts.has(master.foreign.name) && own.some(isOtherGround),
  );
  const rules = marker && suspects.length > 0 ? loadRuleDeck(technology, diagnostics) : undefined;
  if (!marker || !rules) return;
  const substratePins = new Map<string, string[]>();
  for (const instance of suspects) {
    const { master } = instance;
    const { name } = master.foreign;
    const cells = cellsOfMacro(master, library);
    if (!substratePins.has(name)) {
      const { extraction } = new Verification(cells, name, rules, {}, diagnostics);
      substratePins.set(
        name,
        extraction.labels
          .filter(({ node }) => extraction.netOf(node) === extraction.netOf(SUBSTRATE_NODE))
          .map(({ text }) => comparable(text)),
      );
    }
    const net =
      instance.nets[master.pins.findIndex((pin) => substratePins.get(name)?.includes(comparable(pin.name)))] ?? NO_NET;
    if (!isOtherGround(net)) continue;
    const isolated = `${name}__isolated`;
    if (!library.layouts.has(isolated))
      library.layouts.set(isolated, {
        name: isolated,
        elements: underMarker(master, cells, marker, rules, technology.process as Process, diagnostics),
      });
    instance.master = { ...master, foreign: { ...master.foreign, name: isolated } };
    const message = `${plainName(nets[net].name)} and ${plainName(nets[substrate]?.name ?? "ground")} both tap the substrate, and only a marker parts them`;
    diagnostics.note("shared-substrate", message);
  }
}

function underMarker(
  { foreign, width, height }: Master,
  cells: LayoutCell[],
  marker: GdsPurpose,
  rules: RuleDeck,
  process: Process,
  diagnostics: Diagnostics,
): Element[] {
  const purposes = [...censusOf(cells).keys()].map((key) => key.split("/").map(Number) as [number, number]);
  const { drawn } = flatten(cells, foreign.name, { purposes, grid: 1, keeps: () => false, diagnostics });
  const own = drawn[purposes.findIndex((purpose) => `${purpose}` === `${marker}`)] ?? new Float64Array();
  // The macro's own markers must stay apart from the new one.
  const inner = Array.from({ length: countOf(own) }, (_, id) =>
    grow(boxOf(own, id), process.rules.substrateMarkerToTap / 4),
  );
  const outline = { x0: -foreign.x, y0: -foreign.y, x1: width - foreign.x, y1: height - foreign.y };
  const cover = subtract(outline, inner).map((rect) => box(marker, rect));
  if (cells.some(({ name }) => matchesAny(rules.libraryCells, name)))
    return [
      ...cover,
      { kind: "reference", cell: foreign.name, xy: [0, 0], mirrored: false, angle: 0, magnification: 1 },
    ];
  const shapes = drawn.flatMap((pieces, layer) =>
    Array.from(
      { length: countOf(pieces) },
      (_, id): Element => ({
        kind: "polygon",
        layer: purposes[layer][0],
        datatype: purposes[layer][1],
        xy: cornersOf(pieces, id).flatMap(({ x, y }) => [Math.round(x), Math.round(y)]),
      }),
    ),
  );
  return [...cover, ...shapes, ...[...cells[0].elements].filter(({ kind }) => kind === "label")];
}
