/**
 * Checks an updated block where it differs from one that was found clean, on the masks of an excerpt. It only ever says
 * yes: at any doubt the whole layout is checked, which also finds the right words.
 */
import { designLayout } from "../../formats/design-layout.js";
import { readDeck } from "../../formats/spice-deck.js";
import { usedSubcircuits, writeSubcircuit } from "../../formats/spice-writer.js";
import { type Design, type Instance, outlineOf, pinShapesOf, transformOf, wireShape } from "../../model/design.js";
import { Diagnostics } from "../../model/diagnostics.js";
import { centreOf, grow, moveShape, type Shape, transformPoint } from "../../model/geometry.js";
import { cellsOfMacro } from "../../model/macros.js";
import { NO_NET } from "../../model/netlist.js";
import { layersOfRule, operandsOf, type RuleDeck } from "../../model/rule-deck.js";
import { checkConstraints } from "../../verify/check-layout.js";
import { checkConnectivity } from "../../verify/connectivity.js";
import { antennaViolations } from "../../verify/drc/antennas.js";
import { startDrc } from "../../verify/drc/drc.js";
import { copiesOf, isUsedByPins, labelsOf, reachedNodes } from "../../verify/extract/cells.js";
import type { Extraction } from "../../verify/extract/extraction.js";
import { type Change, excerptOf, touchTest } from "./excerpt.js";
import { readSchematic } from "./schematic.js";
import { Verification } from "./verification.js";

export async function isUpdateClean(design: Design, change: Change, rules: RuleDeck): Promise<boolean> {
  if (checkConstraints(design).length > 0) return false;
  if (change.cells.length + change.wires.length + change.nets.size === 0) return true;
  const excerpt = excerptOf(design, change);
  const changedNames = new Set([...change.nets].map((id) => design.nets[id].name));
  if (checkConnectivity(excerpt).some(({ kind, nets }) => kind !== "open" || changedNames.has(nets[0]))) return false;

  const diagnostics = new Diagnostics();
  const { extraction } = new Verification(designLayout(excerpt), design.name, rules, {}, diagnostics);
  const owners = ownersOf(extraction, excerpt, change);
  if (!owners || !newCellsMatch(excerpt, change, rules)) return false;
  if (antennaViolations(extraction, (net) => change.nets.has(owners.get(net) ?? NO_NET)).length > 0) return false;

  const { scene } = extraction;
  const isWired = (layer: number): boolean => {
    const { derivation } = rules.layers[layer];
    return derivation ? operandsOf(derivation).some(isWired) : scene.loose.region(layer).count > 0;
  };
  // A via counts in the tile of its centre, and a well reaches past its cell.
  const [cells, wires] = [change.cells, change.wires].map((tiles) =>
    tiles.map((tile) => grow(tile, rules.unitsPerMicron / 2)),
  );
  const [inCells, inEither] = [touchTest(cells), touchTest([...cells, ...wires])];
  const tests = rules.rules.map((rule) => (layersOfRule(rule).some(isWired) ? inEither : inCells));
  const finish = startDrc(scene, rules, { threads: 1, diagnostics, isJudged: (rule, box) => tests[rule](box) });
  return (await finish()).length === 0;
}

function newCellsMatch(excerpt: Design, { isNew }: Change, rules: RuleDeck): boolean {
  const { technology, library } = excerpt;
  const instances = excerpt.instances.filter(({ master, physical }) => !physical && isNew(master));
  const diagnostics = new Diagnostics();
  const text = usedSubcircuits({ ...excerpt, instances })
    .subcircuits.map(writeSubcircuit)
    .join("");
  const deck = readDeck([{ path: "the library", text }], () => undefined, diagnostics);
  return [...new Set(instances.map(({ master }) => master))].every((master) => {
    const verification = new Verification(cellsOfMacro(master, library), master.foreign.name, rules, {}, diagnostics);
    return (
      verification.lvs(readSchematic(deck, master.name, { technology, rules, diagnostics })).violations.length === 0
    );
  });
}

/**
 * By extracted net, the design's. Undefined if one holds two of those, if a changed net is in pieces, if a changed cell
 * has no supply, or if a wire reaches into a cell.
 */
function ownersOf(extraction: Extraction, design: Design, change: Change): Map<number, number> | undefined {
  const owners = new Map<number, number>();
  const pieces = new Map<number, number>();
  const claim = (node: number | undefined, net: number): boolean => {
    if (node === undefined || (owners.get(extraction.netOf(node)) ?? net) !== net) return false;
    owners.set(extraction.netOf(node), net);
    if (!pieces.has(net)) pieces.set(net, extraction.wiringOf(node));
    return !change.nets.has(net) || pieces.get(net) === extraction.wiringOf(node);
  };
  const nodeOf = (shape: Shape): number | undefined => {
    const [layer, datatype] = design.technology.layers[shape.layer].gds?.drawing ?? [-1, -1];
    return extraction.nodeUnder({ layer, datatype }, centreOf(shape));
  };
  const drawn = design.nets.every(({ wiring: { wires, vias, patches } }, net) =>
    [...wires.map(wireShape), ...vias.map(({ via, x, y }) => moveShape(via.above, x, y)), ...patches].every((shape) =>
      claim(nodeOf(shape), net),
    ),
  );
  if (!drawn || !design.ports.every(({ net, shapes }) => shapes.every((shape) => claim(nodeOf(shape), net))))
    return undefined;

  const wired = new Set(owners.keys());
  const isChanged = touchTest(change.cells);
  const labelled = labelledPins(extraction);
  let unconnected = design.nets.length;
  const isConnected = (instance: Instance): boolean =>
    instance.master.pins.every(({ name, use }, pin) => {
      const nodes =
        labelled?.(instance, name) ??
        pinShapesOf(instance, pin)
          .slice(0, 1)
          .flatMap((shape) => nodeOf(shape) ?? []);
      const net = instance.nets[pin] === NO_NET ? unconnected++ : instance.nets[pin];
      if (use === "signal") return nodes.length > 0 && nodes.every((node) => claim(node, net));
      const needsSupply = !instance.physical && isChanged(outlineOf(instance));
      return nodes.every((node) => claim(node, net) && (!needsSupply || wired.has(extraction.netOf(node))));
    });
  return labelled && design.instances.every(isConnected) ? owners : undefined;
}

/** The nodes under a cell's labels. Undefined unless every cell is whole, and is touched at its pins alone. */
function labelledPins(extraction: Extraction): ((instance: Instance, pin: string) => number[] | undefined) | undefined {
  const { scene, parts } = extraction;
  const reached = reachedNodes(extraction);
  const copies = new Map<string, { copy: number; labels: Map<string, number[]> }>();
  for (const [unit, own] of copiesOf(extraction)) {
    const labels = new Map(labelsOf(unit, parts[own[0]], extraction).map(({ text, nodes }) => [text, nodes]));
    if (!isUsedByPins(extraction, own, [...labels.values()], reached)) return undefined;
    for (const copy of own) {
      const { x, y, orientation } = scene.placed[copy];
      copies.set(`${unit.shapes.name} ${x} ${y} ${orientation}`, { copy, labels });
    }
  }
  if (scene.layout.dissolved.length > 0) return undefined;
  return (instance: Instance, pin: string): number[] | undefined => {
    const { foreign } = instance.master;
    const { x, y } = transformPoint(foreign, transformOf(instance));
    const found = copies.get(`${foreign.name} ${x} ${y} ${instance.orientation}`);
    return found?.labels.get(pin)?.map((node) => extraction.nodeIn(found.copy, node));
  };
}
