/** Makes a cell's timing tables: every input is toggled in every state that the cell can reach, and the worst is kept. */
import type { PinModel, Table, TimingArc } from "../model/cell-model.js";
import { groupBy } from "../model/collections.js";
import { type CellDefinition, transistorsOf } from "./cell-netlist.js";
import type { Frame } from "./frame.js";
import { type Edge, type Levels, SwitchNetwork } from "./switch-timing.js";

const SLEWS = [0.01, 0.04, 0.12, 0.4, 1.5];
const SLOWEST = SLEWS[SLEWS.length - 1];
/** Of the largest load. */
const LOAD_SHARES = [0.004, 0.02, 0.08, 0.3, 1];
const USUAL = { slew: 0.05, load: 0.005 };

interface Toggle {
  before: Levels;
  input: string;
  rises: boolean;
  edges: Edge[];
}

function allToggles(network: SwitchNetwork, inputs: readonly string[]): Toggle[] {
  const keyOf = (levels: Levels): string => [...levels.values()].map(Number).join("");
  const start = network.start(inputs);
  const states = new Map([[keyOf(start), start]]);
  const toggles: Toggle[] = [];
  for (const before of states.values()) {
    for (const input of inputs) {
      const { levels, edges } = network.toggle(before, input, USUAL.slew, USUAL.load);
      toggles.push({ before, input, rises: !before.get(input), edges });
      states.set(keyOf(levels), levels);
    }
  }
  return toggles;
}

const tabulate = (rows: number[], columns: number[], value: (row: number, column: number) => number): Table => ({
  rows,
  columns,
  values: rows.map((row) => columns.map((column) => value(row, column))),
});

class Characteriser {
  private readonly network: SwitchNetwork;
  private readonly toggles: Toggle[];

  constructor(
    private readonly cell: CellDefinition,
    frame: Frame,
  ) {
    this.network = new SwitchNetwork(transistorsOf(cell), Object.keys(cell.outputs), frame);
    this.toggles = allToggles(this.network, cell.inputs);
  }

  input(name: string): PinModel {
    const clock = name === this.cell.storage?.trigger;
    const capacitance = this.network.capacitanceOf(name);
    return {
      name,
      direction: "input",
      capacitance,
      maxTransition: SLOWEST,
      clock,
      arcs: clock ? [] : this.constraints(name),
    };
  }

  output(name: string): PinModel {
    const { threeState, outputs } = this.cell;
    const moving = this.toggles.filter(
      ({ before, edges }) => edges.filter(({ node }) => node === name).length % 2 === 1 && before.has(name),
    );
    const slewPerLoad = Math.max(...moving.map((toggle) => this.edgeAt(toggle, name, 0, 1).slew));
    const maxCapacitance = moving.length > 0 ? SLOWEST / slewPerLoad : undefined;
    const loads = LOAD_SHARES.map((share) => share * (maxCapacitance ?? 0));
    const arcs = [...groupBy(moving, (toggle) => JSON.stringify(this.kindOf(toggle, name))).values()].map(
      (toggles): TimingArc => {
        const arc: TimingArc = { ...this.kindOf(toggles[0], name), tables: {} };
        for (const [falls, alike] of groupBy(toggles, ({ before }) => before.get(name))) {
          const worst = (key: "time" | "slew"): Table =>
            tabulate(SLEWS, loads, (slew, load) =>
              Math.max(...alike.map((toggle) => this.edgeAt(toggle, name, slew, load)[key])),
            );
          arc.tables[falls ? "cell_fall" : "cell_rise"] = worst("time");
          arc.tables[falls ? "fall_transition" : "rise_transition"] = worst("slew");
        }
        return arc;
      },
    );
    if (threeState) {
      const letGo = tabulate(SLEWS, loads, (slew) => this.settling(threeState, true, slew));
      const tables = { cell_rise: letGo, cell_fall: letGo, rise_transition: letGo, fall_transition: letGo };
      arcs.push({ from: threeState, type: "three_state_disable", sense: "positive_unate", tables });
    }
    return {
      name,
      direction: "output",
      capacitance: 0,
      maxCapacitance,
      clock: false,
      function: outputs[name],
      threeState,
      arcs,
    };
  }

  private edgeAt({ before, input }: Toggle, output: string, slew: number, load: number): Edge {
    return this.network.toggle(before, input, slew, load).edges.findLast(({ node }) => node === output) as Edge;
  }

  private kindOf({ before, input: from, rises }: Toggle, output: string): Omit<TimingArc, "tables"> {
    const { storage, threeState } = this.cell;
    const sense = rises === before.get(output) ? "negative_unate" : "positive_unate";
    if (from === threeState) return { from, type: "three_state_enable", sense: "negative_unate" };
    if (from === storage?.trigger) return { from, type: "rising_edge", sense: "non_unate" };
    const type = storage?.clear === `!${from}` ? "clear" : storage?.preset === `!${from}` ? "preset" : "combinational";
    return { from, type, sense };
  }

  /** How long after an input's edge the last inner node changes, at the worst. */
  private settling(input: string, rises: boolean, slew: number, nodes?: readonly string[]): number {
    const times = this.toggles
      .filter((toggle) => toggle.input === input && toggle.rises === rises)
      .flatMap(({ before }) => this.network.toggle(before, input, slew, USUAL.load).edges)
      .filter(({ node }) => (nodes ? nodes.includes(node) : !(node in this.cell.outputs)));
    return Math.max(0, ...times.map(({ time }) => time));
  }

  /** Data must have settled by the clock's edge, and stay until the cell's own clock phases have changed. */
  private constraints(input: string): TimingArc[] {
    const { storage, stages } = this.cell;
    if (!storage?.trigger) return [];
    const { trigger: from } = storage;
    const closesRising = storage.kind === "ff";
    const edge = closesRising ? "rising" : "falling";
    const phases = stages.slice(0, 2).map(({ output }) => output);
    const table = (value: (clockSlew: number, slew: number) => number): Table => tabulate(SLEWS, SLEWS, value);
    const before = (rises: boolean): Table => table((_, slew) => this.settling(input, rises, slew));
    const after = table((clockSlew) => this.settling(from, closesRising, clockSlew, phases));
    if (input !== storage.data) {
      return [
        { from, type: `recovery_${edge}`, tables: { rise_constraint: before(true) } },
        { from, type: `removal_${edge}`, tables: { rise_constraint: after } },
      ];
    }
    return [
      { from, type: `setup_${edge}`, tables: { rise_constraint: before(true), fall_constraint: before(false) } },
      { from, type: `hold_${edge}`, tables: { rise_constraint: after, fall_constraint: after } },
    ];
  }
}

export function characterise(cell: CellDefinition, frame: Frame): PinModel[] {
  const characteriser = new Characteriser(cell, frame);
  return [
    ...cell.inputs.map((name) => characteriser.input(name)),
    ...Object.keys(cell.outputs).map((name) => characteriser.output(name)),
  ];
}
