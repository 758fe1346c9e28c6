/** What an extraction knows of its kept cells: their pins, their copies, and whether they can be taken as closed boxes. */
import { DisjointSets, groupBy } from "../../model/collections.js";
import { comparable } from "../../model/names.js";
import { SUBSTRATE } from "../../model/rule-deck.js";
import { Scene, type Unit } from "../scene/scene.js";
import { Extraction } from "./extraction.js";
import { NO_NODE, type Part, purposeOf } from "./part.js";

/** A cell's labels by name, each with the nodes that have it. */
export function labelsOf({ shapes }: Unit, part: Part, { deck }: Extraction): { text: string; nodes: number[] }[] {
  const found = shapes.labels
    .map((label) => ({
      text: label.text.trim(),
      node: part.nodeAt(purposeOf(label, deck)?.layers ?? [], { x: label.xy[0], y: label.xy[1] }),
    }))
    .filter(({ node }) => node !== NO_NODE);
  return [...groupBy(found, ({ text }) => comparable(text)).values()].map((own) => ({
    text: own[0].text,
    nodes: own.map(({ node }) => node),
  }));
}

/** By cell, its instances. */
export function copiesOf({ scene }: Extraction): Map<Unit, number[]> {
  return groupBy(scene.placed.keys(), (instance) => scene.poses[instance].unit);
}

/** The cell as a layout of its own. */
export function extractAlone(unit: Unit, { scene, deck }: Extraction): Extraction {
  const layout = { ...unit.shapes, cells: [], placed: [], dissolved: [], pitch: { x: 0, y: 0 } };
  return new Extraction(new Scene(layout, scene.layers, [], unit.view), deck, [], true);
}

/** Whether, in every copy, each pin is one net and nothing outside reaches the devices but through the pins. */
export function isUsedByPins(extraction: Extraction, copies: number[], pins: number[][], reached: Uint8Array): boolean {
  const part = extraction.parts[copies[0]];
  const alone = new DisjointSets(part.groupCount + 1);
  const groupOf = (node: number): number => (node === SUBSTRATE ? part.groupCount : part.groupOf[node]);
  for (let at = 0; at < part.softLinks.length; at += 2)
    alone.join(groupOf(part.softLinks[at]), groupOf(part.softLinks[at + 1]));
  const outer = new Set([SUBSTRATE, ...pins.flat()].map((node) => alone.find(groupOf(node))));
  const terminals = new Set(
    part.devices
      .flatMap((device) => device.terminals)
      .map(groupOf)
      .filter((group) => !outer.has(alone.find(group))),
  );
  const inner = [...part.layerOf.keys()].filter((node) => terminals.has(part.groupOf[node]));
  return copies.every(
    (instance) =>
      pins.every((nodes) =>
        nodes.every((node) => extraction.netIn(instance, node) === extraction.netIn(instance, nodes[0])),
      ) && !inner.some((node) => reached[extraction.nodeIn(instance, node)]),
  );
}

/** By node, whether something outside its instance touches or names it. */
export function reachedNodes({ outerLinks, labels, firstNode }: Extraction): Uint8Array {
  const reached = new Uint8Array(firstNode[firstNode.length - 1]);
  for (const node of outerLinks) reached[node] = 1;
  for (const { node, isPort } of labels) if (isPort) reached[node] = 1;
  return reached;
}
