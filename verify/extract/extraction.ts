/**
 * The nets of a whole layout. Each kept cell is extracted once; its copies and the loose shapes are then joined where
 * they meet. Nodes are numbered through: the substrate, then each instance's, then the loose ones.
 */
import { DisjointSets, groupBy } from "../../model/collections.js";
import {
  boundsOfPoints,
  invert,
  type Point,
  type Rect,
  type Transform,
  transformPoint,
  transformRect,
} from "../../model/geometry.js";
import type { Label } from "../../model/layout.js";
import { matchesAny } from "../../model/names.js";
import { lowerBound } from "../../model/numbers.js";
import { type RuleDeck, SUBSTRATE } from "../../model/rule-deck.js";
import { boxOf } from "../geometry/pieces.js";
import type { Scene } from "../scene/scene.js";
import { findOuterLinks } from "./outer-links.js";
import { NO_NODE, Part, purposeOf } from "./part.js";

export const SUBSTRATE_NODE = 0;
const IN_PLACE: Transform = { x: 0, y: 0, orientation: "N" };

export interface NetLabel extends Point {
  text: string;
  node: number;
  isPort: boolean;
}

export class Extraction {
  /** The loose shapes count as the instance after the last. */
  readonly loose: number;
  readonly parts: Part[];
  /** By instance, its first node; then the number of nodes. */
  readonly firstNode: Int32Array;
  /** Pairs of nodes of different instances. */
  readonly outerLinks: number[] = [];
  readonly labels: NetLabel[];
  readonly netCount: number;
  readonly groupCount: number;
  private readonly firstGroup: Int32Array;
  /** By group: the least of those that wires join it to, and its net, which wells and the substrate hold together too. */
  private readonly wired: Int32Array;
  private readonly nets: Int32Array;

  /**
   * Labels that match `globals` join the nets that have the same one. In a cell that is made to be placed, whose user
   * wires its pins, every label does, and is a port.
   */
  constructor(
    readonly scene: Scene,
    readonly deck: RuleDeck,
    globals: readonly string[] = [],
    private readonly isCell = matchesAny(deck.libraryCells, scene.layout.name),
  ) {
    const byUnit = new Map<number, Part>();
    this.loose = scene.placed.length;
    this.parts = scene.poses.map(({ unit }) => {
      if (!byUnit.has(unit.id)) byUnit.set(unit.id, new Part(unit.view, deck));
      return byUnit.get(unit.id) as Part;
    });
    this.parts.push(new Part(scene.loose, deck));
    [this.firstNode, this.firstGroup] = [0, 1].map(() => new Int32Array(this.parts.length + 1).fill(1));
    for (const [instance, { layerOf, groupCount }] of this.parts.entries()) {
      this.firstNode[instance + 1] = this.firstNode[instance] + layerOf.length;
      this.firstGroup[instance + 1] = this.firstGroup[instance] + groupCount;
    }

    const groups = this.firstGroup[this.parts.length];
    const sets = new DisjointSets(groups);
    const soft: number[] = [];
    const isWell = deck.layers.map((_, layer) => deck.wells.includes(layer));
    findOuterLinks(
      scene,
      deck,
      (instance) => this.parts[instance],
      (first, a, second, b) => {
        this.outerLinks.push(this.firstNode[first] + a, this.firstNode[second] + b);
        if (isWell[this.parts[first].layerOf[a]] || isWell[this.parts[second].layerOf[b]])
          soft.push(this.groupIn(first, a), this.groupIn(second, b));
        else sets.join(this.groupIn(first, a), this.groupIn(second, b));
      },
    );
    this.labels = this.placeLabels(scene.layout.labels);
    for (const [{ node }, ...others] of groupBy(
      this.labels.filter(({ text }) => isCell || matchesAny(globals, text)),
      ({ text }) => text,
    ).values())
      for (const other of others) sets.join(this.groupOf(node), this.groupOf(other.node));
    this.wired = new Int32Array(groups).map((_, group) => sets.find(group));

    for (let at = 0; at < soft.length; at += 2) sets.join(soft[at], soft[at + 1]);
    for (const [instance, { softLinks }] of this.parts.entries())
      for (let at = 0; at < softLinks.length; at += 2)
        sets.join(this.groupIn(instance, softLinks[at]), this.groupIn(instance, softLinks[at + 1]));
    this.nets = new Int32Array(groups);
    let count = 0;
    for (let group = 0; group < groups; group++)
      this.nets[group] = sets.find(group) === group ? count++ : this.nets[sets.find(group)];
    this.netCount = count;
    this.groupCount = groups;
  }

  /** The number that a part's node has in one instance. */
  nodeIn(instance: number, node: number): number {
    return node === SUBSTRATE ? SUBSTRATE_NODE : this.firstNode[instance] + node;
  }

  netIn(instance: number, node: number): number {
    return this.nets[this.groupIn(instance, node)];
  }

  netOf(node: number): number {
    return this.nets[this.groupOf(node)];
  }

  /** The same for nodes that are joined without a well or the substrate. */
  wiringOf(node: number): number {
    return this.wired[this.groupOf(node)];
  }

  instanceOf(node: number): number {
    return lowerBound(this.firstNode, node + 1) - 1;
  }

  transformOf(instance: number): Transform {
    return this.scene.placed[instance] ?? IN_PLACE;
  }

  layerOf(node: number): number {
    const instance = this.instanceOf(node);
    return node === SUBSTRATE_NODE ? SUBSTRATE : this.parts[instance].layerOf[node - this.firstNode[instance]];
  }

  isWire(node: number): boolean {
    return node !== SUBSTRATE_NODE && !this.deck.wells.includes(this.layerOf(node));
  }

  boxOf(node: number): Rect {
    if (node === SUBSTRATE_NODE) return this.scene.bounds;
    const instance = this.instanceOf(node);
    const { pieces, id } = this.parts[instance].pieceOf(node - this.firstNode[instance]);
    return transformRect(boxOf(pieces, id), this.transformOf(instance));
  }

  /** The conductor that a text on this GDS layer would name there. */
  nodeUnder(gds: Pick<Label, "layer" | "datatype">, point: Point): number | undefined {
    const near = [this.loose, ...this.scene.instances.search(boundsOfPoints([point]))];
    for (const layer of purposeOf(gds, this.deck)?.layers ?? []) {
      for (const instance of near) {
        const node = this.parts[instance].nodeAt([layer], transformPoint(point, invert(this.transformOf(instance))));
        if (node !== NO_NODE) return this.nodeIn(instance, node);
      }
    }
    return undefined;
  }

  /** Visits every link, those inside instances too. */
  eachLink(visit: (a: number, b: number) => void): void {
    for (const [instance, { links }] of this.parts.entries()) {
      const first = this.firstNode[instance];
      for (let at = 0; at < links.length; at += 2)
        visit(first + links[at], links[at + 1] === SUBSTRATE ? SUBSTRATE_NODE : first + links[at + 1]);
    }
    for (let at = 0, links = this.outerLinks; at < links.length; at += 2) visit(links[at], links[at + 1]);
  }

  groupIn(instance: number, node: number): number {
    return node === SUBSTRATE ? 0 : this.firstGroup[instance] + this.parts[instance].groupOf[node];
  }

  /** The same for nodes that wires join inside one instance. */
  groupOf(node: number): number {
    const instance = this.instanceOf(node);
    return node === SUBSTRATE_NODE ? 0 : this.groupIn(instance, node - this.firstNode[instance]);
  }

  /** Where any label lies on a pin shape, only such labels are ports. */
  private placeLabels(labels: Label[]): NetLabel[] {
    const found = labels.flatMap((label): NetLabel[] => {
      const [x, y] = label.xy;
      const [node, purpose] = [this.nodeUnder(label, { x, y }), purposeOf(label, this.deck)];
      const isPort = purpose?.pins !== undefined && this.scene.loose.region(purpose.pins).holds(x, y);
      return node === undefined ? [] : [{ text: label.text.trim(), x, y, node, isPort }];
    });
    return !this.isCell && found.some(({ isPort }) => isPort)
      ? found
      : found.map((label) => ({ ...label, isPort: true }));
  }
}
