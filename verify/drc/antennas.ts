/** Antenna rules. The layers are added in the order of manufacture, and each is judged on the nets as they then are. */
import type { Violation } from "../../model/findings.js";
import { centreOf } from "../../model/geometry.js";
import type { RuleDeck } from "../../model/rule-deck.js";
import { antennaLimit, describePoint } from "../../model/technology.js";
import type { Extraction } from "../extract/extraction.js";
import type { Part } from "../extract/part.js";
import { areaOfPiece, perimeterOfPiece } from "../geometry/pieces.js";

/** By node of a part, in square database units or database units. */
interface Measures {
  gate: Float64Array;
  diffusion: Float64Array;
  area: Float64Array;
  perimeter: Float64Array;
}

function measure(part: Part, deck: RuleDeck): Measures {
  const [gate, diffusion, area, perimeter] = [0, 1, 2, 3].map(() => new Float64Array(part.layerOf.length));
  for (const layer of deck.conductors) {
    const region = part.view.region(layer);
    const first = part.first[layer];
    for (let id = 0; id < region.count; id++) {
      area[first + id] = areaOfPiece(region.pieces, id);
      perimeter[first + id] = perimeterOfPiece(region.pieces, id);
    }
    const { lower, x0, x1 } = region.seams;
    for (let seam = 0; seam < lower.length; seam++) perimeter[first + lower[seam]] -= 2 * (x1[seam] - x0[seam]);
    if (deck.diffusions.includes(layer)) diffusion.set(area.subarray(first, first + region.count), first);
  }
  for (const { type, terminals, width, length } of part.devices) {
    if (type.kind === "mosfet" || type.kind === "varactor")
      gate[terminals[type.kind === "mosfet" ? 1 : 0]] += width * length;
  }
  return { gate, diffusion, area, perimeter };
}

export function antennaViolations(
  extraction: Extraction,
  isJudged: (net: number) => boolean = (): boolean => true,
): Violation[] {
  const { deck, parts, firstNode } = extraction;
  const count = firstNode[parts.length];
  const measures = new Map([...new Set(parts)].map((part) => [part, measure(part, deck)]));
  const levelOf = deck.layers.map((_, layer) => (deck.wells.includes(layer) ? -1 : deck.conductors.indexOf(layer)));
  const levels = new Int8Array(count).fill(-1);
  const [gate, diffusion] = [new Float32Array(count), new Float32Array(count)];
  for (const [instance, part] of parts.entries()) {
    const own = measures.get(part) as Measures;
    gate.set(own.gate, firstNode[instance]);
    diffusion.set(own.diffusion, firstNode[instance]);
    for (let node = 0, first = firstNode[instance]; node < part.layerOf.length; node++)
      levels[first + node] = levelOf[part.layerOf[node]];
  }
  const links: number[][] = deck.conductors.map(() => []);
  extraction.eachLink((a, b) => {
    if (levels[a] >= 0 && levels[b] >= 0) links[Math.max(levels[a], levels[b])].push(a, b);
  });

  const parent = new Int32Array(count).map((_, node) => node);
  const find = (from: number): number => {
    let node = from;
    for (; parent[node] !== node; node = parent[node]) parent[node] = parent[parent[node]];
    return node;
  };
  /** The ratio that the layers so far have brought about, for cumulative rules; of metals, and of cuts. */
  const earlier = [0, 1].map(() => new Float32Array(deck.antennas.some(({ rule }) => rule.cumulative) ? count : 0));
  const exposed = new Float64Array(count);
  const violations: Violation[] = [];
  for (const [level, layer] of deck.conductors.entries()) {
    for (let at = 0, own = links[level]; at < own.length; at += 2) {
      const [a, b] = [find(own[at]), find(own[at + 1])];
      if (a === b) continue;
      const [kept, gone] = a < b ? [a, b] : [b, a];
      parent[gone] = kept;
      gate[kept] += gate[gone];
      diffusion[kept] += diffusion[gone];
      for (const ratios of earlier) if (ratios.length > 0) ratios[kept] = Math.max(ratios[kept], ratios[gone]);
    }
    for (const { rule, name } of deck.antennas.filter((antenna) => antenna.layer === layer)) {
      const samples: number[] = [];
      for (const [instance, part] of parts.entries()) {
        const { area, perimeter } = measures.get(part) as Measures;
        for (let node = part.first[layer], end = node + part.view.region(layer).count; node < end; node++) {
          const root = find(firstNode[instance] + node);
          if (gate[root] === 0) continue;
          if (exposed[root] === 0) samples.push(firstNode[instance] + node);
          exposed[root] += rule.thickness ? perimeter[node] * rule.thickness : area[node];
        }
      }
      for (const node of samples) {
        const root = find(node);
        const before = earlier[Number(deck.cutResistances.has(layer))];
        const ratio = exposed[root] / gate[root] + (rule.cumulative ? before[root] : 0);
        const limit = antennaLimit(rule, diffusion[root] / deck.unitsPerMicron ** 2);
        if (rule.cumulative) before[root] = ratio;
        exposed[root] = 0;
        if (ratio <= limit || !isJudged(extraction.netOf(node))) continue;
        const where = extraction.boxOf(node);
        const nets = extraction.labels
          .filter((label) => extraction.netOf(label.node) === extraction.netOf(node))
          .slice(0, 1)
          .map(({ text }) => text);
        const subject = `${name}${nets.length > 0 ? ` of net ${nets[0]}` : ""} at ${describePoint(deck, centreOf(where))}`;
        const message = `${subject} is an antenna: it has ${ratio.toFixed(1)} times its gates' area, and may have ${Math.round(limit)}`;
        violations.push({ kind: "antenna", rule: `${name}.antenna`, message, nets, where });
      }
    }
  }
  return violations;
}
