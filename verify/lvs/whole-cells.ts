/** Decides which cells are compared as single components: those that match their netlist alone and are used by their pins only. */
import { groupBy } from "../../model/collections.js";
import { comparable, matchesAny } from "../../model/names.js";
import type { RuleDeck } from "../../model/rule-deck.js";
import type { Schematic } from "../../model/schematic.js";
import { copiesOf, extractAlone, isUsedByPins, labelsOf, reachedNodes } from "../extract/cells.js";
import type { Extraction } from "../extract/extraction.js";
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
  const dissolved = new Set(scene.layout.dissolved.map(({ cell }) => cell));
  const [reached, allCopies] = [reachedNodes(extraction), copiesOf(extraction)];
  const treatments: Treatments = new Map();

  const wholeOf = (unit: Unit, block: Schematic): { pins: string[]; nodes: number[] } | undefined => {
    const copies = allCopies.get(unit);
    if (!copies || dissolved.has(unit.id)) return undefined;
    const labels = labelsOf(unit, extraction.parts[copies[0]], extraction);
    const pins = block.ports.flatMap(
      ({ net }) => labels.find(({ text }) => comparable(text) === comparable(block.nets[net])) ?? [],
    );
    if (
      pins.length < block.ports.length ||
      !isUsedByPins(
        extraction,
        copies,
        pins.map(({ nodes }) => nodes),
        reached,
      )
    )
      return undefined;
    if (!isTrusted(block, deck) && !matchesAlone(extractAlone(unit, extraction), block)) return undefined;
    return { pins: pins.map(({ text }) => text), nodes: pins.map(({ nodes }) => nodes[0]) };
  };
  for (const unit of scene.units) {
    const { name } = unit.shapes;
    const [block, ...variants] = byName.get(name.toLowerCase()) ?? [];
    const isOptional = matchesAny(deck.optionalCells, name);
    const hasDevices = deck.devices.some(({ body }) => unit.view.region(body).count > 0);
    const whole = block && variants.length === 0 && hasDevices ? wholeOf(unit, block) : undefined;
    if (whole) treatments.set(name.toLowerCase(), whole);
    else if (isOptional && (!block || isEmpty(block))) treatments.set(name.toLowerCase(), "ignored");
  }
  return treatments;
}
