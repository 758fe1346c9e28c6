/** Finds the nets of bare mask geometry, so that its page can light them. */
import type { Diagnostics } from "../../model/diagnostics.js";
import type { MaskLayout } from "../../model/layout.js";
import { drawnName, type RuleDeck } from "../../model/rule-deck.js";
import type { ViewData } from "../../viewer/view-data.js";
import { Verification } from "../checks/verification.js";

/** With more pieces than this, only the wires between cells are lit. */
const MOST_NODES_IN_CELLS = 400_000;

export function withExtractedNets(
  view: ViewData,
  { cells, top }: MaskLayout,
  rules: RuleDeck,
  diagnostics: Diagnostics,
): ViewData {
  const { extraction } = new Verification(cells, top, rules, {}, diagnostics);
  const { firstNode, loose } = extraction;
  const shownAs = rules.layers.map((_, layer) =>
    view.layers.findIndex(({ name }) => name === drawnName(rules.layers, layer)),
  );
  const labels = new Map(extraction.labels.toReversed().map(({ node, text }) => [extraction.netOf(node), text]));
  const ids = new Map<number, number>();
  const metal: number[] = [];
  for (let node = firstNode[firstNode[loose] > MOST_NODES_IN_CELLS ? loose : 0]; node < firstNode[loose + 1]; node++) {
    const layer = shownAs[extraction.layerOf(node)];
    if (layer < 0 || !extraction.isWire(node)) continue;
    const [net, { x0, y0, x1, y1 }] = [extraction.netOf(node), extraction.boxOf(node)];
    metal.push(ids.get(net) ?? ids.set(net, ids.size).size - 1, layer, x0, y0, x1, y1);
  }
  const names = [...ids.keys()].map((net, id) => labels.get(net) ?? `net ${id + 1}`);
  return { ...view, nets: { ...view.nets, names, metal: Int32Array.from(metal) } };
}
