/** The weighted-average model of half-perimeter wire length (Hsu, Chang and Balabanov 2011), and its gradient. */
import type { Hypergraph } from "./hypergraph.js";

export class SmoothWirelength {
  readonly gradientX: Float64Array;
  readonly gradientY: Float64Array;
  private readonly at: Float64Array;
  private readonly high: Float64Array;
  private readonly low: Float64Array;
  private readonly node: Int32Array;

  constructor(private readonly graph: Hypergraph) {
    [this.gradientX, this.gradientY] = [new Float64Array(graph.nodes), new Float64Array(graph.nodes)];
    [this.at, this.high, this.low] = [0, 1, 2].map(() => new Float64Array(graph.pinNode.length));
    this.node = new Int32Array(graph.pinNode.length);
  }

  /** Sets the gradients for a smoothing length, and returns the exact weighted half-perimeter. */
  update(smoothing: number): number {
    const { x, y, signX, signY, pinDx, pinDy } = this.graph;
    return (
      this.alongAxis(x, signX, pinDx, 1 / smoothing, this.gradientX) +
      this.alongAxis(y, signY, pinDy, 1 / smoothing, this.gradientY)
    );
  }

  private alongAxis(
    centre: Float64Array,
    sign: Int8Array,
    offset: Float64Array,
    sharpness: number,
    gradient: Float64Array,
  ): number {
    const { at, high, low, node } = this;
    const { nets, netStart, netWeight, pinNode, located } = this.graph;
    gradient.fill(0);
    let length = 0;
    for (let net = 0; net < nets; net++) {
      let count = 0;
      let least = Infinity;
      let most = -Infinity;
      for (let pin = netStart[net]; pin < netStart[net + 1]; pin++) {
        const owner = pinNode[pin];
        if (located[owner] === 0) continue;
        const value = centre[owner] + sign[owner] * offset[pin];
        node[count] = owner;
        at[count++] = value;
        if (value < least) least = value;
        if (value > most) most = value;
      }
      if (count < 2) continue;
      const weight = netWeight[net];
      length += weight * (most - least);
      const farthest = Math.exp((least - most) * sharpness);
      let highSum = 0;
      let lowSum = 0;
      let highMean = 0;
      let lowMean = 0;
      for (let i = 0; i < count; i++) {
        // The two exponentials of a pin multiply to the same value, so one is enough unless that value vanishes.
        const up = at[i] === most ? 1 : at[i] === least ? farthest : Math.exp((at[i] - most) * sharpness);
        const down = farthest > 1e-200 ? farthest / up : Math.exp((least - at[i]) * sharpness);
        high[i] = up;
        low[i] = down;
        highSum += up;
        lowSum += down;
        highMean += up * at[i];
        lowMean += down * at[i];
      }
      highMean /= highSum;
      lowMean /= lowSum;
      const highScale = weight / highSum;
      const lowScale = weight / lowSum;
      for (let i = 0; i < count; i++) {
        gradient[node[i]] +=
          high[i] * highScale * (1 + (at[i] - highMean) * sharpness) -
          low[i] * lowScale * (1 - (at[i] - lowMean) * sharpness);
      }
    }
    return length;
  }
}
