/** Finds where the conductors of an instance meet those of another, or the loose ones. */
import { type RuleDeck, SUBSTRATE } from "../../model/rule-deck.js";
import { areNear, type Scene } from "../scene/scene.js";
import { eachContact, type Part } from "./part.js";

interface Way {
  own: number;
  foreign: number;
  abuts: boolean;
}

/** Calls `link` with two instances and a node of each. The loose shapes are the instance after the last. */
export function findOuterLinks(
  scene: Scene,
  deck: RuleDeck,
  partOf: (instance: number) => Part,
  link: (first: number, a: number, second: number, b: number) => void,
): void {
  const { placed, poses, layers } = scene;
  const ways: Way[] = [
    ...deck.conductors.map((layer) => ({ own: layer, foreign: layer, abuts: true })),
    ...deck.connections.flatMap(({ layers: [a, b], abuts }) => [
      { own: a, foreign: b, abuts },
      { own: b, foreign: a, abuts },
    ]),
    // The devices of cells that stayed whole touch no others.
  ].filter(
    ({ own, foreign }) => own !== SUBSTRATE && foreign !== SUBSTRATE && !(layers[own].rooted && layers[foreign].rooted),
  );

  const open = new Map<Part, Way[]>();
  /** The ways by which a part can be reached and that no other way implies. */
  const waysInto = (part: Part): Way[] => {
    const isImplied = ({ own, foreign }: Way): boolean =>
      own !== foreign
        ? part.isCovered(own, foreign)
        : deck.cutResistances.has(own) &&
          ways.some((way) => way.own === own && way.foreign !== own && part.isCovered(own, way.foreign));
    if (!open.has(part))
      open.set(
        part,
        ways.filter((way) => part.view.region(way.own).count > 0 && !isImplied(way)),
      );
    return open.get(part) as Way[];
  };

  const known = new Map<string, number[]>();
  scene.eachPair(placed.keys(), 0, (first, second) => {
    const key = scene.keyOfPair(first, second);
    let nodes = known.get(key);
    if (!nodes) {
      const found: number[] = [];
      const [a, b] = [poses[first], poses[second]];
      const [dx, dy] = [placed[second].x - placed[first].x, placed[second].y - placed[first].y];
      for (const { own, foreign, abuts } of waysInto(partOf(first))) {
        if (!areNear(a.box(own), b.box(foreign), dx, dy, 0)) continue;
        if (own !== foreign && partOf(second).isCovered(foreign, own)) continue;
        const [near, far] = [a.layer(own), b.layer(foreign)];
        eachContact(near.region, far.region, dx, dy, abuts, (i, j) =>
          found.push(partOf(first).first[own] + near.sources[i], partOf(second).first[foreign] + far.sources[j]),
        );
      }
      nodes = found;
      known.set(key, nodes);
    }
    for (let at = 0; at < nodes.length; at += 2) link(first, nodes[at], second, nodes[at + 1]);
  });

  const loose = partOf(placed.length);
  for (const [instance, { x, y }] of placed.entries()) {
    const part = partOf(instance);
    for (const { own, foreign, abuts } of waysInto(part)) {
      const inside = poses[instance].layer(own);
      eachContact(loose.view.region(foreign), inside.region, x, y, abuts, (i, j) =>
        link(placed.length, loose.first[foreign] + i, instance, part.first[own] + inside.sources[j]),
      );
    }
  }
}
