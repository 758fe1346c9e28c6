/** Finds nets that hold together only through a well or the substrate, which conduct too badly to be wires. */
import { groupBy } from "../../model/collections.js";
import type { Violation } from "../../model/findings.js";
import { centreOf } from "../../model/geometry.js";
import { SUBSTRATE } from "../../model/rule-deck.js";
import { describePoint } from "../../model/technology.js";
import type { Extraction } from "./extraction.js";
import type { Part } from "./part.js";

export function softConnections(extraction: Extraction): Violation[] {
  const { deck, labels } = extraction;
  const used = new Map<Part, number[]>();
  const usedIn = (part: Part): number[] => {
    if (!used.has(part)) {
      const nodes = part.devices
        .flatMap(({ terminals }) => terminals)
        .filter((node) => node !== SUBSTRATE && !deck.wells.includes(part.layerOf[node]));
      used.set(part, [...new Map(nodes.map((node) => [part.groupOf[node], node])).values()]);
    }
    return used.get(part) as number[];
  };
  /** One node of each stretch of wiring that has a label or a device on it. */
  const samples = new Map<number, number>();
  const add = (node: number): void => {
    const wiring = extraction.wiringOf(node);
    if (!samples.has(wiring)) samples.set(wiring, node);
  };
  for (const { node } of labels) if (extraction.isWire(node)) add(node);
  for (const [instance, part] of extraction.parts.entries())
    for (const node of usedIn(part)) add(extraction.nodeIn(instance, node));

  return [...groupBy(samples.values(), (node) => extraction.netOf(node))].flatMap(([net, [main, ...apart]]) =>
    apart.map((node): Violation => {
      const name = labels.find((label) => extraction.netOf(label.node) === net)?.text;
      const where = extraction.boxOf(node);
      const through = net === extraction.netOf(0) ? "the substrate" : "a well";
      const places = [where, extraction.boxOf(main)].map((box) => describePoint(deck, centreOf(box)));
      const message = `${name ? `net ${name}` : "a net"} holds together only through ${through}: no wire joins ${places.join(" to ")}`;
      return { kind: "open", rule: "soft connection", message, nets: name ? [name] : [], where };
    }),
  );
}
