/**
 * Synthesis turns a small edit into other gates nearly everywhere. So wherever the earlier build's gates are proved to
 * compute the same from the same registers and ports, they stay, and only the rest of the new ones are taken.
 */
import { digestOf } from "../../formats/lock-file.js";
import { append } from "../../model/collections.js";
import type { Library } from "../../model/library.js";
import type { LockedGates } from "../../model/lock.js";
import { logicOf } from "../../model/logic.js";
import { NameMaker } from "../../model/names.js";
import { CONSTANT_NETS, NET_HIGH, NET_LOW, type Netlist, type NetlistCell, NO_NET } from "../../model/netlist.js";
import { sumOf } from "../../model/numbers.js";
import { findEquals, type Gate } from "./equivalence.js";

const IS_SYNTHESISED = /(^|\/)gate_\d+$/;
/** Old and new logic that cannot share their gates add up. */
const MOST_GROWTH = 1.15;

export function withEarlierGates(
  fresh: Netlist,
  before: LockedGates | undefined,
  library: Library,
): { netlist: Netlist; gates: LockedGates } {
  const own = pack(fresh);
  const from = digestOf(own);
  const earlier = before && unpack(before, fresh, library);
  if (before?.from === from && earlier) return { netlist: earlier, gates: before };
  const merged = earlier && new Merger(earlier, fresh).merge();
  const widthOf = ({ cells }: Netlist): number => sumOf(cells, ({ master }) => master.width);
  const gates = { from, ...(merged && widthOf(merged) <= MOST_GROWTH * widthOf(fresh) ? pack(merged) : own) };
  // By way of the lock's form, so that the next build numbers everything alike.
  return { netlist: unpack(gates, fresh, library) as Netlist, gates };
}

function pack({ cells, ports, netNames }: Netlist): Omit<LockedGates, "from"> {
  return {
    ports: ports.map(({ name, net }) => [name, netNames[net]]),
    cells: cells.map(({ name, master, nets }) => [
      name,
      master.name,
      ...master.pins.flatMap((pin, index) => (nets[index] === NO_NET ? [] : [pin.name, netNames[nets[index]]])),
    ]),
  };
}

/** With the names and ports of `fresh`, as far as it has them. Undefined if the library has lost a cell. */
function unpack(gates: Omit<LockedGates, "from">, fresh: Netlist, { masters }: Library): Netlist | undefined {
  if (gates.cells.some(([, type]) => !masters.has(type))) return undefined;
  const netNames = [...fresh.netNames];
  const ids = new Map(netNames.map((name, net) => [name, net]));
  const netOf = (name: string): number => ids.get(name) ?? (ids.set(name, netNames.push(name) - 1).get(name) as number);
  const spans = new Map(fresh.cells.map(({ name, at }) => [name, at]));
  const cells = gates.cells.map(([name, type, ...words]): NetlistCell => {
    const master = masters.get(type) as NetlistCell["master"];
    const nets = master.pins.map((pin) => {
      const at = words.findIndex((word, index) => index % 2 === 0 && word === pin.name);
      return at < 0 ? NO_NET : netOf(words[at + 1]);
    });
    return { name, master, nets, at: spans.get(name) };
  });
  const netsOfPorts = new Map(gates.ports.map(([name, net]) => [name, netOf(net)]));
  const ports = fresh.ports.flatMap((port) =>
    netsOfPorts.has(port.name) ? { ...port, net: netsOfPorts.get(port.name) as number } : [],
  );
  return { ...fresh, netNames, cells, ports };
}

/** A netlist's synthesised gates, and what they lie between. */
class Logic {
  /** By the net that each drives. */
  readonly gates = new Map<number, NetlistCell>();
  readonly others: NetlistCell[] = [];
  /** By net, the pin or port that it comes from; and by pin or port, the net that it reads. */
  readonly sources = new Map<number, string>();
  readonly sinks = new Map<string, number>();
  readonly signals = new Map<number, number>();

  constructor({ cells, ports }: Netlist) {
    for (const cell of cells) {
      const logic = IS_SYNTHESISED.test(cell.name) ? logicOf(cell.master) : undefined;
      const output = logic ? cell.nets[logic.output] : NO_NET;
      if (output !== NO_NET && !this.gates.has(output)) this.gates.set(output, cell);
      else this.others.push(cell);
    }
    const note = (key: string, direction: string, net: number): void => {
      if (direction === "input") this.sinks.set(key, net);
      else if (!this.sources.has(net)) this.sources.set(net, key);
    };
    for (const { name, direction, net } of ports) note(name, direction === "output" ? "input" : "output", net);
    for (const { name, master, nets } of this.others)
      for (const [pin, net] of nets.entries())
        note(`${name} ${master.pins[pin].name}`, master.pins[pin].direction, net);
    for (const [net, name] of CONSTANT_NETS.entries()) this.sources.set(net, name);
  }

  /** Adds its nets to `network`, each after its inputs. False if the gates make a loop, or drive what something else does. */
  join(network: (Gate | undefined)[], free: Map<string, number>): boolean {
    const path = new Set<number>();
    for (
      const stack = [...this.sinks.values(), ...this.gates.keys(), ...this.sources.keys()].reverse();
      stack.length > 0;
    ) {
      const net = stack[stack.length - 1];
      const [cell, source] = [this.gates.get(net), this.sources.get(net)];
      const inputs = cell ? inputsOf(cell) : [];
      const waiting = inputs.filter((input) => !this.signals.has(input));
      if ((cell && source) || waiting.some((input) => path.has(input))) return false;
      path.add(net);
      stack.push(...waiting);
      if (waiting.length > 0) continue;
      path.delete(stack.pop() as number);
      if (this.signals.has(net)) continue;
      const table = net === NET_LOW || net === NET_HIGH ? [net] : cell && logicOf(cell.master)?.table;
      const gate = table && { table, inputs: inputs.map((input) => this.signals.get(input) as number) };
      this.signals.set(net, free.get(source ?? "") ?? network.push(gate) - 1);
      if (source) free.set(source, this.signals.get(net) as number);
    }
    return true;
  }
}

const inputsOf = ({ master, nets }: NetlistCell): number[] => logicOf(master)?.inputs.map((pin) => nets[pin]) ?? [];

class Merger {
  private readonly old: Logic;
  private readonly now: Logic;
  private readonly netNames: string[];
  private readonly names: NameMaker;
  private readonly cells: NetlistCell[] = [];
  /** What the two netlists' nets have become. */
  private readonly ofOld = new Map<number, number>();
  private readonly ofNew = new Map<number, number>();
  /** By the first of equal signals, the nets that have it. */
  private readonly oldNets = new Map<number, number>();
  private readonly newNets = new Map<number, number[]>();
  private readonly isUsable = new Map<number, boolean>();
  private readonly sources = new Map<string, number>();
  private firsts: Int32Array = new Int32Array();

  constructor(
    earlier: Netlist,
    private readonly fresh: Netlist,
  ) {
    [this.old, this.now] = [new Logic(earlier), new Logic(fresh)];
    this.netNames = [...fresh.netNames];
    this.names = new NameMaker(
      earlier.cells,
      fresh.cells,
      earlier.netNames.map((name) => ({ name })),
    );
  }

  merge(): Netlist | undefined {
    const { old, now, fresh } = this;
    const [network, free] = [[] as (Gate | undefined)[], new Map<string, number>()];
    if (!old.join(network, free) || !now.join(network, free)) return undefined;
    this.firsts = findEquals(network);
    for (const [net, source] of now.sources) this.sources.set(source, net);
    for (const net of old.signals.keys()) {
      const cell = old.gates.get(net);
      // An earlier gate is of no use if it reads a register or port that is gone.
      this.isUsable.set(
        net,
        cell ? inputsOf(cell).every((input) => this.isUsable.get(input)) : this.sources.has(old.sources.get(net) ?? ""),
      );
      if (this.isUsable.get(net) && !this.oldNets.has(this.firstOf(old, net)))
        this.oldNets.set(this.firstOf(old, net), net);
    }
    // A port gives its name to whichever net it ends up on.
    const onPorts = new Set(fresh.ports.map(({ net }) => net));
    for (const net of now.gates.keys()) if (!onPorts.has(net)) append(this.newNets, this.firstOf(now, net), net);

    const sinkOf = (key: string, net: number): number => {
      if (!now.gates.has(net)) return net;
      const was = old.sinks.get(key) ?? NO_NET;
      return this.isUsable.get(was) && this.firstOf(old, was) === this.firstOf(now, net)
        ? this.keepOld(was)
        : this.takeNew(net);
    };
    const ports = fresh.ports.map((port) => ({ ...port, net: sinkOf(port.name, port.net) }));
    const others = now.others.map((cell) => ({
      ...cell,
      nets: cell.nets.map((net, pin) => sinkOf(`${cell.name} ${cell.master.pins[pin].name}`, net)),
    }));
    return { ...fresh, ports, netNames: this.netNames, cells: [...this.cells, ...others] };
  }

  private firstOf({ signals }: Logic, net: number): number {
    return this.firsts[signals.get(net) as number];
  }

  private keepOld(net: number): number {
    const cell = this.old.gates.get(net);
    if (!cell) return this.sources.get(this.old.sources.get(net) as string) as number;
    if (!this.ofOld.has(net))
      this.ofOld.set(
        net,
        this.add(cell, cell.name, this.firstOf(this.old, net), (input) => this.keepOld(input)),
      );
    return this.ofOld.get(net) as number;
  }

  private takeNew(net: number): number {
    const cell = this.now.gates.get(net);
    if (!cell) return net;
    const first = this.firstOf(this.now, net);
    // A new buffer is equal to its input, but is there for its fan-out.
    const isBuffer = inputsOf(cell).length === 1 && this.firstOf(this.now, inputsOf(cell)[0]) === first;
    if (this.oldNets.has(first) && !isBuffer) return this.keepOld(this.oldNets.get(first) as number);
    if (!this.ofNew.has(net))
      this.ofNew.set(
        net,
        this.add(cell, this.names.make(cell.name.replace(/_\d+$/, "")), first, (input) => this.takeNew(input)),
      );
    return this.ofNew.get(net) as number;
  }

  /** Its output takes the name of a new net that is equal to it, if one is left. */
  private add(cell: NetlistCell, name: string, first: number, inputOf: (net: number) => number): number {
    const output = logicOf(cell.master)?.output as number;
    const nets = cell.nets.map((net, pin) => (pin === output || net === NO_NET ? net : inputOf(net)));
    nets[output] = this.newNets.get(first)?.shift() ?? this.netNames.push(this.names.make("net")) - 1;
    this.cells.push({ ...cell, name, nets });
    return nets[output];
  }
}
