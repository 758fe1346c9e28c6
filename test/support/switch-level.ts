// A unit-delay switch-level simulator for netlists that Magic extracted. It shares nothing with the cell generator.

/** By subcircuit, its transistors. */
export function extractedTransistors(spice: string) {
  const cells = new Map();
  for (const [, name, body] of spice.replaceAll("\n+", " ").matchAll(/^\.subckt (\S+).*\n([\s\S]*?)^\.ends/gm)) {
    const lines = body.split("\n").map((line) => line.split(/\s+/));
    const transistors = lines
      .filter((words) => /[np]fet/.test(words[5] ?? ""))
      .map(([, drain, gate, source, , model]) => ({ drain, gate, source, on: +model.includes("nfet") }));
    cells.set(name, transistors);
  }
  return cells;
}

export class SwitchLevel {
  /** A node that nothing drives keeps its charge. */
  readonly levels = new Map();
  private driven = new Set();

  constructor(
    private readonly transistors,
    charge: () => number,
  ) {
    for (const { drain, gate, source } of transistors)
      for (const node of [drain, gate, source]) this.levels.set(node, charge());
  }

  /** Throws if the cell never settles, or settles with a path between its supplies. */
  apply(inputs: Record<string, number>) {
    const sources = { ...inputs, VPWR: 1, VGND: 0 };
    for (const [node, level] of Object.entries(sources)) this.levels.set(node, level);
    for (let step = 0; step < 100; step++) {
      const [low, high] = [0, 1].map((level) => this.reachedFrom(sources, level));
      const changes = [...this.levels].filter(([node, level]) =>
        level ? low.has(node) && !high.has(node) : high.has(node) && !low.has(node),
      );
      // At power-up, nodes that change in step would leave a loop of two inverters undecided for ever.
      for (const [node, level] of this.driven.size === 0 ? changes.slice(0, 1) : changes)
        this.levels.set(node, 1 - level);
      if (changes.length > 0) continue;
      const fought = [...low].filter((node) => high.has(node));
      if (fought.length > 0) throw new Error(`${fought} are driven both ways at ${JSON.stringify(inputs)}`);
      this.driven = new Set([...low, ...high]);
      return;
    }
    throw new Error("the cell oscillates");
  }

  read(node: string) {
    return this.driven.has(node) ? this.levels.get(node) : "z";
  }

  /** Only an n transistor passes a full 0, and only a p transistor a full 1. */
  private reachedFrom(sources, level) {
    const reached = new Set(Object.keys(sources).filter((node) => sources[node] === level));
    const open = this.transistors.filter(({ gate, on }) => on !== level && this.levels.get(gate) === on);
    for (const node of reached) {
      for (const { drain, source } of open) {
        const other = drain === node ? source : source === node ? drain : undefined;
        if (other !== undefined && !(other in sources)) reached.add(other);
      }
    }
    return reached;
  }
}
