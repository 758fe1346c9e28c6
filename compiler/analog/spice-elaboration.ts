/** Flattens a SPICE design into devices and library cells. Letter case does not matter; a name's first spelling stays. */

import type { Deck, Definition, Statement } from "../../formats/spice-deck.js";
import { isNumber, ParameterScope, type Value } from "../../formats/spice-values.js";
import type { CircuitCell, CircuitNetlist, Device } from "../../model/circuit-netlist.js";
import { DisjointSets, groupBy, range } from "../../model/collections.js";
import { isMacro } from "../../model/design.js";
import type { Diagnostics } from "../../model/diagnostics.js";
import type { Library, Master } from "../../model/library.js";
import { LIMITS } from "../../model/limits.js";
import { comparable, matchesAny, nameOfIdentifier, plainName, suggest } from "../../model/names.js";
import { type DeviceKind, type DrawableModel, terminalsOf } from "../../model/process.js";
import type { Technology } from "../../model/technology.js";
import type { Constraints } from "../constraints.js";
import { type Contents, refuseIfTooLarge } from "../expansion.js";
import { PcellMacros } from "../pcells/pcell-macros.js";
import type { UserPcells } from "../pcells/user-pcells.js";
import type { Given } from "../technologies.js";
import { ModelMap } from "./device-models.js";
import { MOST_UNITS, SizeReader } from "./device-sizes.js";
import { bindPorts, isGlobalNet, splitStatement, terminalNets } from "./spice-statements.js";
import { findTop, isAmmeter, isStimulus } from "./spice-top.js";

export interface Context {
  technology: Technology;
  library: Library;
  constraints: Constraints;
  pcells?: UserPcells;
}

/** One instance of a subcircuit. */
interface Frame {
  definition: Definition;
  path: string;
  /** By lower-case name. */
  nets: Map<string, number>;
  scope: ParameterScope;
  copies: number;
  parent?: Frame;
}

const KINDS_BY_LETTER: Record<string, DeviceKind> = {
  m: "mosfet",
  r: "resistor",
  c: "capacitor",
  q: "pnp",
  d: "diode",
};
/** Cells of different libraries have long names in common, so only a near one is suggested. */
const MOST_TYPOS = 3;

/** A bit of a bus keeps its index; any other bracket or slash is a letter of the name. */
function modelName(word: string): string {
  const bit = /^(.+)(\[\d+\])$/.exec(word);
  return bit ? nameOfIdentifier(bit[1]) + bit[2] : nameOfIdentifier(word);
}

export function elaborateSpice(deck: Deck, top: Given | undefined, context: Context): CircuitNetlist {
  return new Elaboration(deck, context).run(top);
}

class Elaboration {
  private readonly diagnostics: Diagnostics;
  private readonly models: ModelMap;
  private readonly masters: Map<string, Master>;
  private readonly pcellMacros: PcellMacros;
  private readonly sizes: SizeReader;
  private readonly outermost: ParameterScope;
  private readonly netNames: string[] = [];
  private readonly joins = new DisjointSets();
  private readonly globals = new Map<string, number>();
  private readonly devices: (Omit<Device, "nets"> & { nets: number[] })[] = [];
  private readonly cells: (Omit<CircuitCell, "nets"> & { nets: (number | undefined)[] })[] = [];
  /** Devices and cells, the faulty ones too. */
  private readonly leaves: { name: string }[] = [];

  constructor(
    private readonly deck: Deck,
    private readonly context: Context,
  ) {
    const { technology, library, constraints } = context;
    this.diagnostics = constraints.diagnostics;
    this.models = new ModelMap(technology, constraints);
    this.masters = new Map([...library.masters].map(([name, master]) => [name.toLowerCase(), master]));
    this.pcellMacros = new PcellMacros(technology, library, this.diagnostics);
    this.outermost = new ParameterScope(this.diagnostics, deck.outside.parameters);
    const scale = deck.scale ? this.outermost.evaluate(deck.scale) : 1;
    const perFinger = constraints.file.netlist?.width === "per-finger";
    this.sizes = new SizeReader(technology, { scale, perFinger }, this.diagnostics);
  }

  run(given: Given | undefined): CircuitNetlist {
    const { diagnostics, joins, netNames } = this;
    const definition = findTop(this.deck, given, (name) => this.isLeaf(name), diagnostics);
    refuseIfTooLarge(definition, definition.name, (each) => this.contentsOf(each), diagnostics);
    const scope = new ParameterScope(diagnostics, definition.parameters, this.outermost);
    const frame: Frame = { definition, path: "", nets: new Map(), scope, copies: 1 };
    const marked = [...definition.directions.values()].map(({ net }) => net);
    const ports = (definition.ports.length > 0 ? definition.ports : marked).map((word) => ({
      name: modelName(word.text),
      direction: definition.directions.get(word.text.toLowerCase())?.direction ?? "inout",
      at: word.at,
      net: this.netOf(word, frame),
    }));
    this.descend(frame);
    this.models.reportUnused(this.leaves, definition.name.text);
    // A global net reaches the block from outside, so it needs a pin.
    for (const net of this.globals.values()) {
      if (!ports.some((port) => joins.find(port.net) === joins.find(net)))
        ports.push({ name: netNames[joins.find(net)], direction: "inout", at: definition.name.at, net });
    }
    for (const [first, second] of groupBy(ports, ({ net }) => joins.find(net)).values()) {
      if (!second) continue;
      const message =
        first.net === second.net
          ? `port ${first.name} is listed twice`
          : `ports ${first.name} and ${second.name} are joined`;
      diagnostics.error("shorted-ports", plainName(message), {
        at: second.at,
        hint: "a net has one name in a layout, so keep one of them",
      });
    }
    if (this.leaves.length === 0)
      diagnostics.error("no-module", `${definition.name.text} holds no device`, { at: definition.name.at });
    diagnostics.stopOnErrors();
    if (ports.length === 0)
      diagnostics.warning("no-ports", `${definition.name.text} has no ports, so its layout has no pins`, {
        at: definition.name.at,
      });

    const nameOf = (net: number): string => netNames[joins.find(net)];
    return {
      name: definition.name.text,
      ports: ports.map(({ name, direction, at }) => ({ name, direction, at })),
      devices: this.devices.map((device) => ({ ...device, nets: device.nets.map(nameOf) })),
      cells: this.cells.map((cell) => ({
        ...cell,
        nets: cell.nets.map((net) => (net === undefined ? undefined : nameOf(net))),
      })),
      aliases: new Map(
        netNames.flatMap((name, net) => (joins.find(net) === net ? [] : [[name, nameOf(net)] as const])),
      ),
      readings: [...this.sizes.readings.values()],
    };
  }

  private contentsOf({ ports, statements }: Definition): Contents<Definition> {
    const { definitions } = this.deck;
    const keys = statements.map(
      (statement) => splitStatement(statement, (name) => this.isLeaf(name) || definitions.has(name)).key,
    );
    return {
      nets: ports.length,
      instances: keys.map((key) => [this.isLeaf(key) ? undefined : definitions.get(key), 1]),
    };
  }

  private isLeaf(name: string): boolean {
    const lower = name.toLowerCase();
    return (
      this.models.find(name) !== undefined ||
      this.models.usersOwn.has(lower) ||
      this.masters.has(lower) ||
      this.context.technology.shorts.includes(lower)
    );
  }

  private newNet(name: string): number {
    this.netNames.push(name);
    return this.joins.add();
  }

  private netOf({ text }: Value, frame: Frame): number {
    const key = text.toLowerCase();
    const isGlobal = isGlobalNet(key, this.deck);
    const nets = isGlobal && !frame.nets.has(key) ? this.globals : frame.nets;
    if (!nets.has(key)) nets.set(key, this.newNet((isGlobal ? "" : frame.path) + modelName(text)));
    return nets.get(key) as number;
  }

  private descend(frame: Frame): void {
    const { diagnostics } = this;
    const seen = new Set<string>();
    for (const statement of frame.definition.statements) {
      const { name, words } = statement;
      const { at } = name;
      if (seen.has(name.text.toLowerCase()))
        diagnostics.error("redeclared", `there are two elements named ${name.text}`, { at });
      seen.add(name.text.toLowerCase());
      if (isAmmeter(statement)) this.joins.join(this.netOf(words[0], frame), this.netOf(words[1], frame));
      else if (name.text.startsWith("."))
        diagnostics.error("unsupported", "lcomp cannot choose between the branches of .if", {
          at,
          hint: "keep the one that is meant",
        });
      else if (isStimulus(statement)) {
        const hint = "make its net a port and move it to the test bench, or name the design with --top";
        diagnostics.error("unsupported", `${name.text} is a source, which has no layout`, { at, hint });
      } else this.addElement(statement, frame);
    }
  }

  private addElement(statement: Statement, frame: Frame): void {
    const { parameters } = statement;
    const name = frame.path + modelName(statement.name.text);
    const { word, key, nets, words, index } = splitStatement(
      statement,
      (model) => this.isLeaf(model) || this.deck.definitions.has(model),
    );
    const [definition, master] = [this.deck.definitions.get(key), this.masters.get(key)];
    if (word && definition && !this.isLeaf(key)) return void this.addInstance(name, statement, nets, definition, frame);
    if (this.context.technology.shorts.includes(key) && nets.length >= 2)
      return void this.joins.join(this.netOf(nets[0], frame), this.netOf(nets[1], frame));

    this.leaves.push({ name });
    const override = this.models.overrideOf(name);
    const user = this.context.pcells?.get(this.models.usersOwn.get((override.model ?? key).toLowerCase()) ?? "");
    const ownNets = word ? nets : this.isIdeal(statement) ? nets.slice(0, 2) : words.slice(0, index);
    const named = this.models.find(override.model ?? key);
    const lacksBulk = ownNets.length === 2 && !parameters.has("sub") && override.bulk === undefined;
    const model = named?.optionalBulk && lacksBulk ? this.models.withoutBulk(named) : named;
    const evaluate = (value: Value): number => frame.scope.evaluate(value, parameters);
    if (user) {
      const drawn = this.pcellMacros.masterFor(user, { name, statement, evaluate, override, ...this.sizes.style });
      if (drawn) this.addCell(name, statement, ownNets, drawn, frame);
    } else if (master) this.addCell(name, statement, nets, master, frame);
    else if (model) {
      const terminals = this.checkedNets(name, statement, ownNets, model, override.bulk);
      const sizes = this.sizes.read({
        name,
        model,
        at: statement.name.at,
        parameters,
        evaluate,
        copies: frame.copies,
        override,
      });
      if (sizes && terminals)
        this.devices.push({
          name,
          model,
          nets: terminals.map((net) => this.netOf(net, frame)),
          ...sizes,
          at: statement.name.at,
        });
    } else if (!override.model) this.refuse(name, statement, words[index]);
  }

  private isIdeal({ name, words, parameters }: Statement): boolean {
    const isValue = (text: string): boolean =>
      isNumber(text) || /^['{]/.test(text) || !(parameters.has("l") || parameters.has("w"));
    return /^[rcl]/i.test(name.text) && (words.length === 2 || (words.length === 3 && isValue(words[2].text)));
  }

  private refuse(name: string, statement: Statement, word: Value | undefined): void {
    const letter = statement.name.text.toLowerCase().replace(/^x(?=[mrcqd])/, "")[0];
    const kind = KINDS_BY_LETTER[letter];
    const shown = plainName(name);
    if (this.isIdeal(statement) || !word) {
      const sizes = kind === "capacitor" ? "w: WIDTH, l: LENGTH" : "l: LENGTH, bulk: NET";
      const hint =
        kind &&
        `say what to draw: map: { instances: { ${shown}: { model: ${this.models.likely("", kind)}, ${sizes} } } }`;
      this.diagnostics.error("ideal-element", `${shown} is an ideal element, which has no layout`, {
        at: statement.name.at,
        hint,
      });
      return;
    }
    const { technology, library } = this.context;
    const isCell = technology.pinOrders.some(({ cells }) => matchesAny(cells, word.text));
    const mapping = `map it to one of ${technology.name}: map: { models: { ${word.text}: ${this.models.likely(word.text, kind)} } }`;
    const others = (): string | undefined =>
      suggest(word.text, [...this.deck.definitions.keys(), ...library.masters.keys()], MOST_TYPOS);
    const hint =
      isCell && library.masters.size === 0
        ? "it is a library cell: name the library with --library PATH"
        : kind && !isCell
          ? mapping
          : (others() ?? "define it, .include its file, or name its library with --library PATH");
    this.diagnostics.error("unknown-model", `${shown} uses ${word.text}, which is no known model, subcircuit or cell`, {
      at: word.at,
      hint,
    });
  }

  private checkedNets(
    name: string,
    statement: Statement,
    nets: Value[],
    model: DrawableModel,
    bulk?: string,
  ): Value[] | undefined {
    const wanted = terminalsOf(model);
    const sub =
      statement.parameters.get("sub") ?? (bulk === undefined ? undefined : { text: bulk, at: statement.name.at });
    const all = terminalNets(statement, nets, model.pcell, wanted.length, sub);
    if (all.length === wanted.length) return all;
    const hint =
      all.length === wanted.length - 1
        ? `add the last, or map: { instances: { ${plainName(name)}: { bulk: NET } } }`
        : undefined;
    const message = `${plainName(name)} has ${all.length} nets, but ${model.model} has ${wanted.length}: ${wanted.join(", ")}`;
    return void this.diagnostics.error("wrong-pins", message, { at: statement.name.at, hint });
  }

  private copiesOf({ parameters }: Statement, frame: Frame): number {
    const value = parameters.get("m");
    const copies = value ? frame.scope.evaluate(value, parameters) : 1;
    if (Number.isInteger(copies) && copies >= 1 && copies * frame.copies <= MOST_UNITS) return copies * frame.copies;
    if (!Number.isNaN(copies))
      this.diagnostics.error("bad-size", `m must be a whole number from 1 to ${MOST_UNITS}`, { at: value?.at });
    return 1;
  }

  private addCell(name: string, statement: Statement, nets: Value[], master: Master, frame: Frame): void {
    const key = master.name.toLowerCase();
    const { at } = statement.name;
    const order =
      this.deck.definitions.get(key)?.ports.map(({ text }) => text) ?? this.context.library.subcircuits.get(key)?.ports;
    if (!order) {
      const hint = "add the library's CDL or SPICE file to --library";
      return void this.diagnostics.error("wrong-pins", `nothing gives the order of the pins of ${master.name}`, {
        at,
        hint,
      });
    }
    const set = [...statement.parameters].find(([parameter]) =>
      this.deck.definitions.get(key)?.parameters.has(parameter),
    );
    if (set && isMacro(master)) {
      const hint = "wrap it in a subcircuit that sets them, and make that the block";
      this.diagnostics.error("unsupported", `${master.name} is built once, so its instances cannot set parameters`, {
        at: set[1].at,
        hint,
      });
    }
    const bound = bindPorts(name, statement, nets, { name: master.name, ports: order }, this.diagnostics);
    const copies = this.copiesOf(statement, frame);
    const byPin = master.pins.map(
      (pin) => bound?.[order.findIndex((port) => comparable(port) === comparable(pin.name))],
    );
    for (const copy of bound ? range(copies) : [])
      this.cells.push({
        name: copies > 1 ? `${name}.${copy + 1}` : name,
        master,
        nets: byPin.map((net) => net && this.netOf(net, frame)),
        at,
      });
  }

  private addInstance(name: string, statement: Statement, nets: Value[], definition: Definition, frame: Frame): void {
    const { at } = statement.name;
    const { text } = definition.name;
    let depth = 0;
    for (let above: Frame | undefined = frame; above; above = above.parent, depth++)
      if (above.definition === definition)
        this.diagnostics.fail("recursive-module", `subcircuit ${text} contains itself`, { at });
    if (depth > LIMITS.hierarchyDepth)
      this.diagnostics.fail("too-large", `subcircuits are nested more than ${LIMITS.hierarchyDepth} deep`, { at });
    if (definition.statements.length === 0) {
      const hint = "define what is in it, or map it to a model: map: { models: { ... } }";
      this.diagnostics.warning("empty-subcircuit", `subcircuit ${text} is empty, so nothing is drawn for it`, {
        at,
        hint,
      });
    }
    const bound = bindPorts(
      name,
      statement,
      nets,
      { name: text, ports: definition.ports.map((port) => port.text) },
      this.diagnostics,
    );
    if (!bound) return;
    const inner = new Map<string, number>();
    for (const [index, port] of definition.ports.entries()) {
      const outer = bound[index] && this.netOf(bound[index], frame);
      const net = this.newNet(`${name}/${modelName(port.text)}`);
      for (const other of [outer, inner.get(port.text.toLowerCase())])
        if (other !== undefined) this.joins.join(net, other);
      inner.set(port.text.toLowerCase(), net);
    }
    const scope = new ParameterScope(this.diagnostics, definition.parameters, frame.scope, statement.parameters);
    const copies = definition.parameters.has("m") ? frame.copies : this.copiesOf(statement, frame);
    this.descend({ definition, path: `${name}/`, nets: inner, scope, copies, parent: frame });
  }
}
