/** Decides which cells are compared as single components: those that match their netlist alone and are used by their pins only. */
import { groupBy } from "../../model/collections.js";
import { transformPoint } from "../../model/geometry.js";
import { comparable, matchesAny } from "../../model/names.js";
import type { RuleDeck } from "../../model/rule-deck.js";
import type { Schematic } from "../../model/schematic.js";
import { copiesOf, extractAlone, isUsedByPins, labelsOf, reachedNodes } from "../extract/cells.js";
import type { Extraction } from "../extract/extraction.js";
import type { Placed } from "../scene/flatten.js";
import type { Unit } from "../scene/scene.js";
import type { Treatments } from "./circuits.js";

const isEmpty = ({ devices, instances, joins }: Schematic): boolean =>
  devices.length + instances.length + joins.length === 0;

/** A library cell's netlist that has no content stands for a black box. */
export function isTrusted(block: Schematic, { trustedCells, libraryCells }: RuleDeck): boolean {
  return matchesAny(trustedCells, block.name) || (isEmpty(block) && matchesAny(libraryCells, block.name));
}

export function treatmentsOf(
  extraction: Extraction,
  top: Schematic,
  matchesAlone: (cell: Extraction, block: Schematic) => boolean,
): Treatments {
  const { deck, scene } = extraction;
  const blocks = new Set([top]);
  for (const block of blocks) for (const instance of block.instances) blocks.add(instance.block);
  blocks.delete(top);
  const byName = groupBy(blocks, ({ name }) => name.toLowerCase());
  const reached = reachedNodes(extraction);
  const copiesByUnit = copiesOf(extraction);
  const dissolved = groupBy(scene.layout.dissolved, ({ cell }) => scene.units[cell]);

  /** Undefined unless every copy has all the pins. */
  const pinNodesOf = (unit: Unit, block: Schematic, pins: string[]): [Placed, number[]][] | undefined => {
    const [copies, loose] = [copiesByUnit.get(unit) ?? [], dissolved.get(unit) ?? []];
    const trusted = isTrusted(block, deck);
    const found: [Placed, number[]][] = [];
    // A black box has no devices to be compared by, so it stays whole even where something touches them.
    if (loose.length > 0 && !trusted) return undefined;
    for (const copy of loose) {
      const nodes = pins.flatMap((pin) =>
        unit.shapes.labels
          .filter(({ text }) => comparable(text.trim()) === comparable(pin))
          .flatMap(
            (label) => extraction.nodeUnder(label, transformPoint({ x: label.xy[0], y: label.xy[1] }, copy)) ?? [],
          )
          .slice(0, 1),
      );
      if (nodes.length < pins.length) return undefined;
      found.push([copy, nodes]);
    }
    if (copies.length === 0) return found;
    const labels = labelsOf(unit, extraction.parts[copies[0]], extraction);
    const nodes = pins.map((pin) => labels.find(({ text }) => comparable(text) === comparable(pin))?.nodes ?? []);
    if (nodes.some(({ length }) => length === 0) || !isUsedByPins(extraction, copies, nodes, reached)) return undefined;
    if (!trusted && !matchesAlone(extractAlone(unit, extraction), block)) return undefined;
    for (const copy of copies) found.push([scene.placed[copy], nodes.map(([node]) => extraction.nodeIn(copy, node))]);
    return found;
  };

  const treatments: Treatments = new Map();
  for (const [model, units] of groupBy(scene.units, ({ shapes }) => shapes.name.toLowerCase())) {
    const [block, ...variants] = byName.get(model) ?? [];
    const hasDevices = deck.devices.some(({ body }) => units[0].view.region(body).count > 0);
    const pins =
      block && variants.length === 0 && hasDevices ? block.ports.map(({ net }) => block.nets[net]) : undefined;
    const copies = pins && units.map((unit) => pinNodesOf(unit, block, pins));
    if (pins && copies?.every((own) => own !== undefined)) treatments.set(model, { pins, copies: copies.flat() });
    else if (matchesAny(deck.optionalCells, units[0].shapes.name) && (!block || isEmpty(block)))
      treatments.set(model, "ignored");
  }
  return treatments;
}
