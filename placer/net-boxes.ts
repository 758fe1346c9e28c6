/** Each net's bounding box, kept up to date through trial moves that are then kept or dropped. */
import type { Hypergraph } from "./hypergraph.js";

export class NetBoxes {
  /** x0, y0, x1, y1 of each net. */
  private readonly box: Float64Array;
  private readonly trialBox: Float64Array;
  /** x and y of each pin, with the trial applied. */
  private readonly at: Float64Array;
  /** 0 untouched by the trial, 1 touched, 2 touched at an edge of its box, which may therefore shrink. */
  private readonly state: Uint8Array;
  private readonly touched: Int32Array;
  private touchedCount = 0;
  private readonly movedPins: Int32Array;
  private readonly formerAt: Float64Array;
  private movedCount = 0;

  constructor(private readonly graph: Hypergraph) {
    const pins = graph.pinNode.length;
    [this.box, this.trialBox] = [new Float64Array(4 * graph.nets), new Float64Array(4 * graph.nets)];
    [this.at, this.formerAt] = [new Float64Array(2 * pins), new Float64Array(2 * pins)];
    [this.state, this.touched, this.movedPins] = [
      new Uint8Array(graph.nets),
      new Int32Array(graph.nets),
      new Int32Array(pins),
    ];
    this.refresh();
  }

  /** Takes every position from the hypergraph again. */
  refresh(): void {
    const { graph, at } = this;
    for (let pin = 0; pin < graph.pinNode.length; pin++) {
      at[2 * pin] = graph.pinX(pin);
      at[2 * pin + 1] = graph.pinY(pin);
    }
    for (let net = 0; net < graph.nets; net++) this.measure(net, this.box);
  }

  /** Adds a node's move to the trial; at most once for each node. */
  move(node: number, x: number, y: number, signX: number, signY: number): void {
    const { graph, at, box, trialBox, state, formerAt } = this;
    for (let index = graph.nodeStart[node]; index < graph.nodeStart[node + 1]; index++) {
      const pin = graph.nodePins[index];
      const net = graph.pinNet[pin];
      const b = 4 * net;
      const oldX = at[2 * pin];
      const oldY = at[2 * pin + 1];
      const newX = x + signX * graph.pinDx[pin];
      const newY = y + signY * graph.pinDy[pin];
      formerAt[2 * this.movedCount] = oldX;
      formerAt[2 * this.movedCount + 1] = oldY;
      this.movedPins[this.movedCount++] = pin;
      at[2 * pin] = newX;
      at[2 * pin + 1] = newY;
      if (state[net] === 0) {
        this.touched[this.touchedCount++] = net;
        state[net] = 1;
        for (let edge = b; edge < b + 4; edge++) trialBox[edge] = box[edge];
      }
      if (oldX === box[b] || oldY === box[b + 1] || oldX === box[b + 2] || oldY === box[b + 3]) state[net] = 2;
      if (state[net] === 2) continue;
      if (newX < trialBox[b]) trialBox[b] = newX;
      if (newY < trialBox[b + 1]) trialBox[b + 1] = newY;
      if (newX > trialBox[b + 2]) trialBox[b + 2] = newX;
      if (newY > trialBox[b + 3]) trialBox[b + 3] = newY;
    }
  }

  /** How much weighted length the trial adds. */
  change(): number {
    const { box, trialBox } = this;
    let change = 0;
    for (let index = 0; index < this.touchedCount; index++) {
      const net = this.touched[index];
      if (this.state[net] === 2) this.measure(net, trialBox);
      const b = 4 * net;
      const after = trialBox[b + 2] - trialBox[b] + trialBox[b + 3] - trialBox[b + 1];
      change += this.graph.netWeight[net] * (after - (box[b + 2] - box[b] + box[b + 3] - box[b + 1]));
    }
    return change;
  }

  /** Ends the trial, whose change must have been asked for if it is kept. */
  finish(keep: boolean): void {
    for (let index = 0; index < this.touchedCount; index++) {
      const net = this.touched[index];
      this.state[net] = 0;
      if (keep) for (let edge = 4 * net; edge < 4 * net + 4; edge++) this.box[edge] = this.trialBox[edge];
    }
    for (let index = 0; !keep && index < this.movedCount; index++) {
      this.at[2 * this.movedPins[index]] = this.formerAt[2 * index];
      this.at[2 * this.movedPins[index] + 1] = this.formerAt[2 * index + 1];
    }
    this.touchedCount = 0;
    this.movedCount = 0;
  }

  private measure(net: number, into: Float64Array): void {
    const { at } = this;
    const end = 2 * this.graph.netStart[net + 1];
    let index = 2 * this.graph.netStart[net];
    let x0 = at[index];
    let y0 = at[index + 1];
    let x1 = x0;
    let y1 = y0;
    for (index += 2; index < end; index += 2) {
      const x = at[index];
      const y = at[index + 1];
      if (x < x0) x0 = x;
      if (x > x1) x1 = x;
      if (y < y0) y0 = y;
      if (y > y1) y1 = y;
    }
    into[4 * net] = x0;
    into[4 * net + 1] = y0;
    into[4 * net + 2] = x1;
    into[4 * net + 3] = y1;
  }
}
