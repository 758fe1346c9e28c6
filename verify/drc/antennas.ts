/** Antenna rules. The layers are added in the order of manufacture, and each is judged on the nets as they then are. */

import { DisjointSets } from "../../model/collections.js";
import type { Violation } from "../../model/findings.js";
import { centreOf } from "../../model/geometry.js";
import { type RuleDeck, SUBSTRATE } from "../../model/rule-deck.js";
import { antennaLimit, describePoint } from "../../model/technology.js";
import type { Extraction } from "../extract/extraction.js";
import type { Part } from "../extract/part.js";
import { areaOfPiece, perimeterOfPiece } from "../geometry/pieces.js";

/** By lump of a part, in square database units or database units. */
interface Lumps {
  gate: number[];
  diffusion: number[];
  area: number[];
  perimeter: number[];
  /** In the order of manufacture; -1 for a well. */
  level: number[];
  /** One of its nodes. */
  sample: number[];
  /** By node. */
  lumpOf: Int32Array;
  /** By level: its first lump, and pairs of lumps that it joins. */
  first: number[];
  links: number[][];
}

/** A lump is the nodes of one layer that hang together once that layer is made. A cell has far fewer lumps than nodes. */
function lumpsOf(part: Part, deck: RuleDeck, levelOf: number[]): Lumps {
  const { layerOf } = part;
  const byLevel: number[][] = deck.conductors.map(() => []);
  for (let at = 0; at < part.links.length; at += 2) {
    const [a, b] = [part.links[at], part.links[at + 1]];
    if (b !== SUBSTRATE && levelOf[layerOf[a]] >= 0 && levelOf[layerOf[b]] >= 0)
      byLevel[Math.max(levelOf[layerOf[a]], levelOf[layerOf[b]])].push(at);
  }
  const lumpOf = new Int32Array(layerOf.length);
  const lumps: Lumps = {
    gate: [],
    diffusion: [],
    area: [],
    perimeter: [],
    level: [],
    sample: [],
    lumpOf,
    first: [],
    links: [],
  };
  const { gate, diffusion, area, perimeter } = lumps;
  const sets = new DisjointSets(layerOf.length);
  /** By the root of a set, its latest lump. */
  const latest = new Int32Array(layerOf.length).fill(-1);
  for (const [level, layer] of deck.conductors.entries()) {
    const absorbed: number[] = [];
    for (const at of byLevel[level]) {
      const [a, b] = [sets.find(part.links[at]), sets.find(part.links[at + 1])];
      if (a === b) continue;
      if (latest[a] >= 0) absorbed.push(a, latest[a]);
      if (latest[b] >= 0) absorbed.push(b, latest[b]);
      latest[a] = latest[b] = -1;
      sets.join(a, b);
    }
    const { count, pieces, seams } = part.view.region(layer);
    const first = part.first[layer];
    lumps.first.push(area.length);
    for (let id = 0; id < count; id++) {
      const root = sets.find(first + id);
      if (latest[root] < 0) {
        latest[root] = lumps.sample.push(first + id) - 1;
        lumps.level.push(levelOf[layer]);
        for (const list of [gate, diffusion, area, perimeter]) list.push(0);
      }
      const lump = latest[root];
      lumpOf[first + id] = lump;
      area[lump] += areaOfPiece(pieces, id);
      perimeter[lump] += perimeterOfPiece(pieces, id);
      if (deck.diffusions.includes(layer)) diffusion[lump] = area[lump];
    }
    for (let seam = 0; seam < seams.lower.length; seam++)
      perimeter[lumpOf[first + seams.lower[seam]]] -= 2 * (seams.x1[seam] - seams.x0[seam]);
    lumps.links.push(absorbed.map((value, at) => (at % 2 === 0 ? latest[sets.find(value)] : value)));
  }
  lumps.first.push(area.length);
  for (const { type, terminals, width, length } of part.devices) {
    if (type.kind === "mosfet" || type.kind === "varactor")
      gate[lumpOf[terminals[type.kind === "mosfet" ? 1 : 0]]] += width * length;
  }
  return lumps;
}

export function antennaViolations(
  extraction: Extraction,
  isJudged: (net: number) => boolean = (): boolean => true,
): Violation[] {
  const { deck, parts, firstNode, outerLinks } = extraction;
  const levelOf = deck.layers.map((_, layer) => (deck.wells.includes(layer) ? -1 : deck.conductors.indexOf(layer)));
  const known = new Map([...new Set(parts)].map((part) => [part, lumpsOf(part, deck, levelOf)]));
  const lumps = parts.map((part) => known.get(part) as Lumps);
  const firstLump = new Int32Array(parts.length + 1);
  for (const [instance, { level }] of lumps.entries()) firstLump[instance + 1] = firstLump[instance] + level.length;
  const count = firstLump[parts.length];
  const [gate, diffusion] = [new Float32Array(count), new Float32Array(count)];
  for (const [instance, own] of lumps.entries()) {
    gate.set(own.gate, firstLump[instance]);
    diffusion.set(own.diffusion, firstLump[instance]);
  }
  const between: number[][] = deck.conductors.map(() => []);
  for (let at = 0; at < outerLinks.length; at += 2) {
    const [first, second] = [extraction.instanceOf(outerLinks[at]), extraction.instanceOf(outerLinks[at + 1])];
    const a = lumps[first].lumpOf[outerLinks[at] - firstNode[first]];
    const b = lumps[second].lumpOf[outerLinks[at + 1] - firstNode[second]];
    if (lumps[first].level[a] >= 0 && lumps[second].level[b] >= 0)
      between[Math.max(lumps[first].level[a], lumps[second].level[b])].push(
        firstLump[first] + a,
        firstLump[second] + b,
      );
  }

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
  const join = (links: number[], offset: number): void => {
    for (let at = 0; at < links.length; at += 2) {
      const a = find(offset + links[at]);
      const b = find(offset + links[at + 1]);
      if (a === b) continue;
      const kept = Math.min(a, b);
      const gone = Math.max(a, b);
      parent[gone] = kept;
      gate[kept] += gate[gone];
      diffusion[kept] += diffusion[gone];
      for (const ratios of earlier) if (ratios.length > 0) ratios[kept] = Math.max(ratios[kept], ratios[gone]);
    }
  };
  for (const [level, layer] of deck.conductors.entries()) {
    for (let instance = 0; instance < parts.length; instance++) join(lumps[instance].links[level], firstLump[instance]);
    join(between[level], 0);
    for (const { rule, name } of deck.antennas.filter((antenna) => antenna.layer === layer)) {
      /** A root and one of its nodes, in turn. */
      const samples: number[] = [];
      for (let instance = 0; instance < parts.length; instance++) {
        const { area, perimeter, first, sample } = lumps[instance];
        for (let lump = first[level]; lump < first[level + 1]; lump++) {
          const root = find(firstLump[instance] + lump);
          if (gate[root] === 0) continue;
          if (exposed[root] === 0) samples.push(root, firstNode[instance] + sample[lump]);
          exposed[root] += rule.thickness ? perimeter[lump] * rule.thickness : area[lump];
        }
      }
      for (let at = 0; at < samples.length; at += 2) {
        const [root, node] = [samples[at], samples[at + 1]];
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
