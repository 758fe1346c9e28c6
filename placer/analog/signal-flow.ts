/** Orders blocks as a schematic does, with ELK's layered algorithm: current runs down, from power to ground. */
import type { Point } from "../../model/geometry.js";

export interface SignalFlow {
  /** Upwards and to the right. */
  positions: Map<number, Point>;
  /** The steps that are left once loops have been cut. */
  flow: [lower: number, upper: number][];
}

/** ELK's time grows steeply, and a circuit this large has no one flow anyway. */
const MOST_STEPS = 300;

export async function orderByFlow(steps: [lower: number, upper: number][]): Promise<SignalFlow> {
  const blocks = [...new Set(steps.flat())];
  if (steps.length === 0 || steps.length > MOST_STEPS) return { positions: new Map(), flow: [] };
  const { default: elk } = await import("elkjs/lib/elk.bundled.js");
  const { children = [] } = await new elk.default().layout({
    id: "circuit",
    layoutOptions: { "elk.algorithm": "layered", "elk.direction": "DOWN", "elk.edgeRouting": "POLYLINE" },
    children: blocks.map((block) => ({ id: String(block), width: 10, height: 10 })),
    edges: steps.map(([lower, upper], index) => ({
      id: `step${index}`,
      sources: [String(upper)],
      targets: [String(lower)],
    })),
  });
  const positions = new Map(
    (children as ({ id: string } & Partial<Point>)[]).map(({ id, x = 0, y = 0 }) => [Number(id), { x, y: -y }]),
  );
  const heightOf = (block: number): number => positions.get(block)?.y ?? 0;
  return { positions, flow: steps.filter(([lower, upper]) => heightOf(lower) < heightOf(upper)) };
}
