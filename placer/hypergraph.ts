/** The netlist as flat arrays. Nodes are the design's instances followed by its ports; positions are centres. */
import { type Design, type Instance, isUpsideDown, pinsByNet } from "../model/design.js";
import { boundsOf, centreOf, type Point, type Rect } from "../model/geometry.js";
import type { MasterPin } from "../model/library.js";

/** How much longer than its half-perimeter a net's tree tends to be; it grows with the root of the pin count. */
export function treeFactor(pins: number): number {
  return pins <= 3 ? 1 : 0.41 * Math.sqrt(pins) + 0.26;
}

export class Hypergraph {
  readonly firstPort: number;
  readonly nodes: number;
  readonly nets: number;
  readonly x: Float64Array;
  readonly y: Float64Array;
  /** 1 as drawn, -1 mirrored, and 0 while that is undecided. */
  readonly signX: Int8Array;
  readonly signY: Int8Array;
  /** Whether a node has a position yet; nets ignore ports that have none. */
  readonly located: Uint8Array;
  readonly netWeight: Float64Array;
  /** Room that a net takes, in tracks. */
  readonly netTracks: Float64Array;
  /** A net's pins run from netStart[net] to netStart[net + 1]. */
  readonly netStart: Int32Array;
  readonly pinNode: Int32Array;
  readonly pinNet: Int32Array;
  /** By pin, its index in its cell's master. */
  readonly masterPins: number[] = [];
  readonly pinDx: Float64Array;
  readonly pinDy: Float64Array;
  /** A node's pins are nodePins[nodeStart[node]] up to nodePins[nodeStart[node + 1]]. */
  readonly nodeStart: Int32Array;
  readonly nodePins: Int32Array;
  /** By net: the design's, and its weight by the user and its size alone. */
  readonly sources: { net: number; weight: number }[] = [];

  constructor(design: Design) {
    const { instances, ports, technology } = design;
    this.firstPort = instances.length;
    this.nodes = instances.length + ports.length;
    const [weights, tracks, starts, nodes, nets, dx, dy]: number[][] = [[], [], [0], [], [], [], []];
    const centres = new Map<MasterPin, Point>();
    for (const [id, pins] of pinsByNet(design).entries()) {
      const { use, weight, rule } = design.nets[id];
      const count = pins.cells.length + pins.ports.length;
      if (use !== "signal" || count < 2) continue;
      for (const { instance, pin } of pins.cells) {
        const { master } = instances[instance];
        const centre = centres.get(master.pins[pin]) ?? centreOf(boundsOf(master.pins[pin].shapes));
        centres.set(master.pins[pin], centre);
        nodes.push(instance);
        this.masterPins.push(pin);
        dx.push(centre.x - master.width / 2);
        dy.push(centre.y - master.height / 2);
      }
      for (const port of pins.ports) {
        nodes.push(this.firstPort + port);
        this.masterPins.push(-1);
        dx.push(0);
        dy.push(0);
      }
      while (nets.length < nodes.length) nets.push(weights.length);
      weights.push(weight * treeFactor(count));
      this.sources.push({ net: id, weight: weight * treeFactor(count) });
      tracks.push(1 + (rule ? (rule.width + 2 * rule.spacing) / technology.layers[rule.lowest].pitch : 0));
      starts.push(nodes.length);
    }
    this.nets = weights.length;
    [this.netWeight, this.netTracks, this.pinDx, this.pinDy] = [weights, tracks, dx, dy].map((list) =>
      Float64Array.from(list),
    );
    [this.netStart, this.pinNode, this.pinNet] = [starts, nodes, nets].map((list) => Int32Array.from(list));

    this.nodeStart = new Int32Array(this.nodes + 1);
    for (const node of nodes) this.nodeStart[node + 1]++;
    for (let node = 0; node < this.nodes; node++) this.nodeStart[node + 1] += this.nodeStart[node];
    const next = this.nodeStart.slice();
    this.nodePins = new Int32Array(nodes.length);
    for (const [pin, node] of nodes.entries()) this.nodePins[next[node]++] = pin;

    [this.x, this.y] = [new Float64Array(this.nodes), new Float64Array(this.nodes)];
    [this.signX, this.signY] = [new Int8Array(this.nodes), new Int8Array(this.nodes)];
    this.located = new Uint8Array(this.nodes).fill(1, 0, this.firstPort);
    for (const [id, instance] of instances.entries()) if (instance.status !== "unplaced") this.follow(id, instance);
    for (const [id, { shapes }] of ports.entries())
      if (shapes.length > 0) this.locate(this.firstPort + id, centreOf(shapes[0]));
  }

  /** `factors` go by the design's net. */
  reweigh(factors: Float64Array | undefined): void {
    for (const [index, { net, weight }] of this.sources.entries())
      this.netWeight[index] = weight * (factors?.[net] ?? 1);
  }

  /** Two pins change nets. */
  exchange(a: number, b: number): void {
    const { nodePins, nodeStart, pinNode } = this;
    const atA = nodePins.indexOf(a, nodeStart[pinNode[a]]);
    const atB = nodePins.indexOf(b, nodeStart[pinNode[b]]);
    nodePins[atA] = b;
    nodePins[atB] = a;
    for (const list of [pinNode, this.pinDx, this.pinDy, this.masterPins]) {
      const own = list[a];
      list[a] = list[b];
      list[b] = own;
    }
  }

  halfPerimeter(net: number): number {
    const { x0, y0, x1, y1 } = this.netBox(net);
    return x1 - x0 + y1 - y0;
  }

  locate(node: number, { x, y }: Point): void {
    this.x[node] = x;
    this.y[node] = y;
    this.located[node] = 1;
  }

  /** Takes a node's position and mirroring from its instance. */
  follow(node: number, { x, y, master, orientation }: Instance): void {
    this.locate(node, { x: x + master.width / 2, y: y + master.height / 2 });
    this.signX[node] = orientation === "FN" || orientation === "S" ? -1 : 1;
    this.signY[node] = isUpsideDown(orientation) ? -1 : 1;
  }

  pinX(pin: number): number {
    const node = this.pinNode[pin];
    return this.x[node] + this.signX[node] * this.pinDx[pin];
  }

  pinY(pin: number): number {
    const node = this.pinNode[pin];
    return this.y[node] + this.signY[node] * this.pinDy[pin];
  }

  /** The box around a net's located pins but for those of one node; inside out if there are none. */
  netBox(net: number, except = -1): Rect {
    const box = { x0: Infinity, y0: Infinity, x1: -Infinity, y1: -Infinity };
    for (let pin = this.netStart[net]; pin < this.netStart[net + 1]; pin++) {
      if (this.pinNode[pin] === except || !this.located[this.pinNode[pin]]) continue;
      box.x0 = Math.min(box.x0, this.pinX(pin));
      box.x1 = Math.max(box.x1, this.pinX(pin));
      box.y0 = Math.min(box.y0, this.pinY(pin));
      box.y1 = Math.max(box.y1, this.pinY(pin));
    }
    return box;
  }
}
