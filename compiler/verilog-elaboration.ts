/** Flattens a hierarchy of Verilog modules into one netlist of library cells, joining nets bit by bit. */

import type { VerilogModule } from "../grammar/verilog.js";
import type {
  Connection,
  Declaration,
  Expression,
  InstanceSyntax,
  Instances,
  Name,
} from "../grammar/verilog-syntax.js";
import { DisjointSets } from "../model/collections.js";
import { isMacro } from "../model/design.js";
import type { Diagnostics } from "../model/diagnostics.js";
import type { Library, Master } from "../model/library.js";
import { LIMITS } from "../model/limits.js";
import { nameOfIdentifier, suggest } from "../model/names.js";
import { CONSTANT_NETS, NET_LOW, NET_UNKNOWN, type Netlist, NO_NET } from "../model/netlist.js";
import type { Technology } from "../model/technology.js";
import { BY_POSITION_HINT, byPosition, cellPortsOf, portOrderOf } from "./cell-ports.js";
import { isPhysicalCell } from "./helper-cells.js";
import { ElaborationFault, indicesFromRight, NeedsSynthesis, resize, Scope } from "./verilog-scope.js";

export interface ElaborationContext {
  modules: Map<string, VerilogModule>;
  library: Library;
  technology: Technology;
  diagnostics: Diagnostics;
}

export function elaborate(top: VerilogModule, context: ElaborationContext): Netlist {
  return new Elaborator(top, context).run();
}

class Elaborator {
  private readonly sets = new DisjointSets(CONSTANT_NETS.length);
  private readonly names = [...CONSTANT_NETS];
  private readonly netlist: Netlist;
  private readonly ancestors: VerilogModule[] = [];
  private readonly cellPorts = new Map<Master, Map<string, number[]>>();
  private instances = 0;

  constructor(
    private readonly top: VerilogModule,
    private readonly context: ElaborationContext,
  ) {
    this.netlist = { name: top.name.text, ports: [], buses: [], cells: [], netNames: [], aliases: new Map() };
  }

  run(): Netlist {
    const { netlist, sets, names } = this;
    const scope = this.newScope(this.top, "");
    const directions = this.declareAll(scope);
    for (const name of this.top.ports) {
      const [signal, direction] = [scope.signals.get(name.text), directions.get(name.text)];
      if (!signal || !direction) continue;
      if (signal.range)
        netlist.buses.push({ name: nameOfIdentifier(name.text), left: signal.range[0], right: signal.range[1] });
      for (const net of signal.bits.toReversed())
        netlist.ports.push({ name: names[net], direction, net, at: scope.spanOf(name) });
    }
    this.elaborateBody(scope);
    this.context.diagnostics.stopOnErrors();

    // Nets are numbered in the order of declaration, so a set's smallest member has its outermost name.
    const ids: number[] = [];
    for (const [net, name] of names.entries()) {
      ids[net] = sets.find(net) === net ? netlist.netNames.push(name) - 1 : ids[sets.find(net)];
      if (sets.find(net) !== net) netlist.aliases.set(name, ids[net]);
    }
    for (const port of netlist.ports) port.net = ids[port.net];
    for (const cell of netlist.cells) cell.nets = cell.nets.map((net) => (net === NO_NET ? net : ids[net]));
    return netlist;
  }

  private newScope(module: VerilogModule, path: string): Scope {
    const newNet = (name: string): number => {
      if (this.names.push(name) > LIMITS.nets)
        this.context.diagnostics.fail("too-large", `${this.netlist.name} has more than ${LIMITS.nets} nets`);
      return this.sets.add();
    };
    const scope = new Scope(module, path, newNet, this.context.diagnostics);
    for (const { name, value } of parametersOf(module)) scope.parameters.set(name.text, { scope, value });
    return scope;
  }

  private guarded(action: () => void): void {
    try {
      action();
    } catch (error) {
      if (!(error instanceof ElaborationFault)) throw error;
    }
  }

  /** Declares a module's nets, and returns its ports' directions. */
  private declareAll(scope: Scope): Map<string, NonNullable<Declaration["direction"]>> {
    const directions = new Map<string, NonNullable<Declaration["direction"]>>();
    const listed = new Set<string>();
    for (const port of scope.module.ports) {
      if (listed.has(port.text))
        this.guarded(() => scope.fault("redeclared", `port ${port.text} is listed twice`, port));
      listed.add(port.text);
    }
    for (const item of scope.module.items) {
      for (const { name, words } of item.kind === "declaration" ? item.names : []) {
        this.guarded(() => {
          const { direction, range } = item as Declaration;
          if (words) throw new NeedsSynthesis();
          if (direction) directions.set(name.text, direction);
          scope.declare(name, range);
          if (direction && !listed.has(name.text))
            scope.fault("bad-port", `${name.text} is not in the port list of ${scope.module.name.text}`, name);
        });
      }
    }
    for (const port of scope.module.ports.filter(({ text }) => !directions.has(text))) {
      this.guarded(() =>
        scope.fault("bad-port", `port ${port.text} has no direction`, port, "declare it as input, output or inout"),
      );
    }
    return directions;
  }

  private elaborateBody(scope: Scope): void {
    this.ancestors.push(scope.module);
    const instanceNames = new Set<string>();
    for (const item of scope.module.items) {
      if (item.kind === "assign") {
        for (const { target, value } of item.pairs) this.guarded(() => this.assign(scope, target, value));
      } else if (item.kind === "declaration") {
        const supply = item.type === "supply0" ? "0" : item.type === "supply1" ? "1" : undefined;
        for (const { name, value } of item.names) {
          const driver: Expression | null | undefined = supply ? { kind: "fill", digit: supply, at: name.at } : value;
          if (driver) this.guarded(() => this.assign(scope, name, driver));
        }
      } else if (item.kind === "instances") {
        for (const instance of item.list) {
          this.guarded(() => {
            if (instanceNames.has(instance.name.text))
              scope.fault("redeclared", `there are two instances named ${instance.name.text}`, instance.name);
            instanceNames.add(instance.name.text);
            this.instantiate(scope, item, instance);
          });
        }
      }
    }
    this.ancestors.pop();
  }

  private assign(scope: Scope, target: Expression, value: Expression): void {
    const targets = scope.bits(target);
    if (targets.some((net) => net <= NET_UNKNOWN))
      scope.fault("bad-assignment", "a constant cannot be assigned to", target);
    const values = resize(scope.bits(value, targets.length), targets.length);
    for (const [bit, net] of targets.entries()) this.join(scope, net, values[bit], target);
  }

  private join(scope: Scope, a: number, b: number, node: Expression): void {
    if (a === NO_NET || b === NO_NET) return;
    const [rootA, rootB] = [this.sets.find(a), this.sets.find(b)];
    if (rootA !== rootB && rootA <= NET_UNKNOWN && rootB <= NET_UNKNOWN) {
      scope.fault(
        "two-drivers",
        `net ${this.names[Math.max(a, b)]} is given both ${CONSTANT_NETS[rootA]} and ${CONSTANT_NETS[rootB]}`,
        node,
      );
    }
    this.sets.join(a, b);
  }

  private instantiate(scope: Scope, { type, overrides }: Instances, instance: InstanceSyntax): void {
    const { library, modules, technology, diagnostics } = this.context;
    const master = library.masters.get(type.text);
    const module = modules.get(type.text);
    if (!master && !module) {
      if (isPhysicalCell(type.text, undefined, technology)) return;
      const near = diagnostics.isFull("unknown-cell")
        ? undefined
        : suggest(type.text, [...library.masters.keys(), ...modules.keys()]);
      scope.fault(
        "unknown-cell",
        `there is no cell or module ${type.text}`,
        type,
        near ?? "add its library with --library, or its Verilog file",
      );
    }
    if (this.ancestors.length > LIMITS.hierarchyDepth)
      scope.fault("too-large", `modules are nested more than ${LIMITS.hierarchyDepth} deep`, type);
    if (!master && module && this.ancestors.includes(module)) {
      const chain = [...this.ancestors.slice(Math.max(0, this.ancestors.indexOf(module))), module].map(
        ({ name }) => name.text,
      );
      scope.fault("recursive-module", `module ${type.text} contains itself: ${chain.join(" > ")}`, type);
    }
    if (master && isMacro(master) && overrides?.length)
      scope.fault(
        "unsupported",
        `${type.text} is built once, so its instances cannot set parameters`,
        type,
        "wrap it in a module that sets them, and make that the block",
      );
    const stem = scope.path + nameOfIdentifier(instance.name.text);
    const names = instance.range
      ? indicesFromRight(scope.bounds(instance.range)).map((index) => `${stem}[${index}]`)
      : [stem];
    for (const [copy, name] of names.entries()) {
      if (++this.instances > LIMITS.instances)
        diagnostics.fail("too-large", `${this.netlist.name} has more than ${LIMITS.instances} instances`);
      const bitsFor = (port: string, width: number, value: Expression, filler: number): number[] => {
        const bits = scope.bits(value, width);
        if (bits.length === width) return bits;
        if (bits.length === width * names.length) return bits.slice(copy * width, (copy + 1) * width);
        const message = `port ${port} of ${instance.name.text} has ${width} ${width === 1 ? "bit" : "bits"} but is given ${bits.length}`;
        if (names.length > 1)
          scope.fault(
            "port-width",
            message,
            value,
            `an array of ${names.length} takes ${width} or ${width * names.length}`,
          );
        diagnostics.warning("port-width", message, { at: scope.spanOf(value) });
        return resize(bits, width, filler);
      };
      if (master) {
        const ports = this.portsOf(master);
        const nets = master.pins.map(() => NO_NET);
        const order = (): string[] =>
          module?.ports.map((port) => port.text) ??
          portOrderOf(master, technology) ??
          scope.fault("unknown-pin-order", byPosition(instance.name.text, master), instance.name, BY_POSITION_HINT);
        for (const [port, value] of this.bind(scope, instance, type, ports, order)) {
          const pins = ports.get(port) as number[];
          for (const [bit, net] of bitsFor(port, pins.length, value, NO_NET).entries()) nets[pins[bit]] = net;
        }
        this.netlist.cells.push({ name, master, nets, at: scope.spanOf(instance.name) });
      } else if (module) {
        const order = module.ports.map((port) => port.text);
        const bound = this.bind(scope, instance, type, new Set(order), () => order);
        // Implicit nets must exist before the module's own, to keep the outer name.
        for (const [, value] of bound) if (value.kind === "name") scope.bits(value);
        const inner = this.newScope(module, `${name}/`);
        this.override(scope, inner, overrides ?? []);
        const directions = this.declareAll(inner);
        for (const [port, value] of bound) {
          const own = inner.signals.get(port)?.bits ?? [];
          const given = bitsFor(port, own.length, value, directions.get(port) === "input" ? NET_LOW : NO_NET);
          for (const [bit, net] of own.entries()) this.join(scope, net, given[bit], value);
        }
        this.elaborateBody(inner);
      }
    }
  }

  private override(scope: Scope, inner: Scope, overrides: Connection[]): void {
    const settable = parametersOf(inner.module)
      .filter(({ local }) => !local)
      .map(({ name }) => name.text);
    for (const [index, { name, value }] of overrides.entries()) {
      const parameter = name?.text ?? settable[index];
      if (!value) continue;
      if (settable.includes(parameter)) inner.parameters.set(parameter, { scope, value });
      else
        scope.fault(
          "unknown-name",
          `${inner.module.name.text} has no parameter ${name?.text ?? `number ${index + 1}`}`,
          name ?? value,
          name ? suggest(name.text, settable) : undefined,
        );
    }
  }

  /** Pairs each connection that is not empty with its port. */
  private bind(
    scope: Scope,
    instance: InstanceSyntax,
    type: Name,
    ports: Map<string, unknown> | Set<string>,
    order: () => string[],
  ): [string, Expression][] {
    const { connections } = instance;
    const positional = connections[0]?.name === null ? order() : undefined;
    if (positional && connections.length > positional.length) {
      scope.fault(
        "unknown-pin",
        `${instance.name.text} has ${connections.length} connections, but ${type.text} has ${positional.length} ports`,
        instance.name,
      );
    }
    const bound: [string, Expression][] = [];
    const seen = new Set<string>();
    for (const [index, { name, value }] of connections.entries()) {
      const port = name?.text ?? (positional as string[])[index];
      this.guarded(() => {
        if (!ports.has(port)) {
          scope.fault(
            "unknown-pin",
            `${type.text} has no pin ${port}`,
            name ?? instance.name,
            `its pins are ${[...ports.keys()].slice(0, 24).join(", ")}`,
          );
        }
        if (seen.has(port))
          scope.fault("redeclared", `pin ${port} of ${instance.name.text} is connected twice`, name ?? instance.name);
        seen.add(port);
        if (value) bound.push([port, value]);
      });
    }
    return bound;
  }

  private portsOf(master: Master): Map<string, number[]> {
    if (!this.cellPorts.has(master)) this.cellPorts.set(master, cellPortsOf(master));
    return this.cellPorts.get(master) as Map<string, number[]>;
  }
}

function parametersOf(module: VerilogModule): VerilogModule["parameters"] {
  return [...module.parameters, ...module.items.flatMap((item) => (item.kind === "parameters" ? item.list : []))];
}
