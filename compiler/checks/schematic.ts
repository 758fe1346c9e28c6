/** Works out a SPICE deck as a schematic to compare a layout with. Each subcircuit is read once for each set of parameters. */

import type { Deck, Definition, Statement } from "../../formats/spice-deck.js";
import { ParameterScope, type Value } from "../../formats/spice-values.js";
import type { Diagnostics } from "../../model/diagnostics.js";
import { LIMITS } from "../../model/limits.js";
import { matchesAny, suggest } from "../../model/names.js";
import type { DeviceClass, RuleDeck } from "../../model/rule-deck.js";
import type { Schematic } from "../../model/schematic.js";
import type { Technology } from "../../model/technology.js";
import { areaFactor, COPY_KEYS, FINGER_KEYS, readLength } from "../analog/device-sizes.js";
import { bindPorts, isGlobalNet, splitStatement, terminalNets } from "../analog/spice-statements.js";
import { findTop, isAmmeter } from "../analog/spice-top.js";
import type { ConstraintsFile } from "../constraints.js";

export interface SchematicContext {
  technology: Technology;
  rules: RuleDeck;
  diagnostics: Diagnostics;
  /** For its model names, and what W means beside a finger count. */
  constraints?: ConstraintsFile;
}

interface Model {
  type: DeviceClass;
  /** Where the model's name gives it. */
  width?: number;
}

const MOST_ELEMENTS = 20_000_000;
const MOST_STACK = 64;

/** The subcircuit of that name, or else the deck's own top. */
export function readSchematic(deck: Deck, name: string, context: SchematicContext): Schematic {
  const reader = new SchematicReader(deck, context);
  const { diagnostics } = context;
  const top =
    deck.definitions.get(name.toLowerCase()) ??
    findTop(deck, undefined, (model) => reader.modelOf(model.toLowerCase()) !== undefined, diagnostics);
  const schematic = reader.blockOf(top, reader.outermost, new Map(), []);
  diagnostics.stopOnErrors();
  return schematic;
}

class SchematicReader {
  readonly outermost: ParameterScope;
  private readonly scale: number;
  private readonly models = new Map<string, Model | undefined>();
  private readonly blocks = new Map<ParameterScope, Map<string, Schematic>>();
  private readonly sizes = new Map<Schematic, number>();
  private read = 0;

  constructor(
    private readonly deck: Deck,
    private readonly context: SchematicContext,
  ) {
    this.outermost = new ParameterScope(context.diagnostics, deck.outside.parameters);
    this.scale = deck.scale ? this.outermost.evaluate(deck.scale) : 1;
  }

  modelOf(key: string): Model | undefined {
    if (!this.models.has(key)) {
      const { technology, rules, constraints } = this.context;
      const mapped =
        Object.entries(constraints?.map?.models ?? {})
          .find(([from]) => from.toLowerCase() === key)?.[1]
          .toLowerCase() ?? key;
      const known = technology.devices.find(({ model, aliases }) =>
        [model, ...aliases].some((name) => name.toLowerCase() === mapped),
      );
      const name = known?.model.toLowerCase() ?? mapped;
      const type = rules.devices.find(({ model, aliases }) =>
        matchesAny(
          [model, ...aliases].map((each) => each.toLowerCase()),
          name,
        ),
      );
      this.models.set(
        key,
        type && { type, width: known && known.width.least === known.width.most ? known.width.least : undefined },
      );
    }
    return this.models.get(key);
  }

  blockOf(
    definition: Definition,
    outer: ParameterScope,
    given: Statement["parameters"],
    above: Definition[],
  ): Schematic {
    const { diagnostics } = this.context;
    const { text: name, at } = definition.name;
    const overrides = [...given].filter(([key]) => definition.parameters.has(key));
    const key = `${name} ${overrides.map(([own, { text }]) => `${own}=${text}`)}`;
    if (!this.blocks.has(outer)) this.blocks.set(outer, new Map());
    const known = this.blocks.get(outer)?.get(key);
    if (known) return known;
    if (above.includes(definition)) diagnostics.fail("recursive-module", `subcircuit ${name} contains itself`, { at });
    if (above.length > LIMITS.hierarchyDepth)
      diagnostics.fail("too-large", `subcircuits are nested more than ${LIMITS.hierarchyDepth} deep`, { at });

    const block: Schematic = { name, nets: [], ports: [], devices: [], instances: [], joins: [] };
    const ids = new Map<string, number>();
    const netOf = (text: string, declared = false): number => {
      const lower = text.toLowerCase();
      const isNew = !ids.has(lower);
      if (isNew) ids.set(lower, block.nets.push(text) - 1);
      const net = ids.get(lower) as number;
      if (declared || (isNew && isGlobalNet(lower, this.deck))) block.ports.push({ net, declared });
      return net;
    };
    const marked =
      above.length === 0 && definition.ports.length === 0
        ? [...definition.directions.values()].map(({ net }) => net)
        : definition.ports;
    for (const { text } of marked) netOf(text, true);
    const scope =
      definition.parameters.size > 0 ? new ParameterScope(diagnostics, definition.parameters, outer, given) : outer;
    const path = [...above, definition];
    for (const statement of definition.statements) this.add(statement, { block, netOf, scope, path });

    const size = block.instances.reduce(
      (sum, instance) => sum + 1 + (this.sizes.get(instance.block) ?? 0),
      block.devices.length,
    );
    this.read += definition.statements.length;
    if (Math.max(size, this.read) > MOST_ELEMENTS)
      diagnostics.fail("too-large", `${name} has more than ${MOST_ELEMENTS} elements`, { at });
    this.sizes.set(block, size);
    this.blocks.get(outer)?.set(key, block);
    return block;
  }

  private add(statement: Statement, frame: Frame): void {
    const { technology, rules, diagnostics } = this.context;
    const { block, netOf, scope } = frame;
    const { text: name, at } = statement.name;
    const isShort = (key: string): boolean => technology.shorts.includes(key);
    const { key, nets, words, index } = splitStatement(
      statement,
      (model) => this.deck.definitions.has(model) || isShort(model) || this.modelOf(model) !== undefined,
    );
    const [model, definition] = [this.modelOf(key), this.deck.definitions.get(key)];
    if (isAmmeter(statement) || (isShort(key) && nets.length >= 2))
      block.joins.push([netOf(words[0].text), netOf(words[1].text)]);
    else if (model) this.addDevice(statement, nets, model, frame);
    else if (definition) {
      const child = this.blockOf(definition, scope, statement.parameters, frame.path);
      const bound = bindPorts(
        name,
        statement,
        nets,
        { name: child.name, ports: definition.ports.map(({ text }) => text) },
        diagnostics,
      );
      const own = child.ports.map(({ net, declared }, port) =>
        netOf(declared ? (bound?.[port]?.text ?? `${name}/${child.nets[net]}`) : child.nets[net]),
      );
      const copies = definition.parameters.has("m") ? 1 : this.countOf(statement, ["m"], scope);
      block.instances.push({ name, block: child, nets: own, copies });
    } else if (/^[rclviefghb.]/i.test(name) && (index < 2 || !/^[rc]/i.test(name))) {
      const hint = "compare the layout with a netlist of its devices alone, such as the .cdl that the build wrote";
      diagnostics.error("ideal-element", `${name} is an ideal element, which has no layout`, { at, hint });
    } else if (!diagnostics.isFull("unknown-model")) {
      const word = words[index] ?? statement.name;
      const near = suggest(word.text, [...this.deck.definitions.keys(), ...rules.devices.map((type) => type.model)], 3);
      const hint = matchesAny(rules.libraryCells, word.text)
        ? "it is a library cell: name the library with --library PATH"
        : (near ?? "define it, .include its file, or map it to a model with --constraints");
      diagnostics.error(
        "unknown-model",
        `${name} uses ${word.text}, which is no subcircuit and no model that can be extracted`,
        { at: word.at, hint },
      );
    }
  }

  private countOf({ parameters }: Statement, keys: string[], scope: ParameterScope): number {
    const values = keys
      .flatMap((key) => parameters.get(key) ?? [])
      .map((value) => {
        const count = scope.evaluate(value, parameters);
        if (count <= 0)
          this.context.diagnostics.error("bad-size", `${value.text} is no count: it must be above 0`, { at: value.at });
        return count;
      });
    return values.length > 0 ? Math.max(...values) : 1;
  }

  private addDevice(
    statement: Statement,
    written: Value[],
    { type, width: fixed }: Model,
    { block, netOf, scope }: Frame,
  ): void {
    const { technology, constraints, diagnostics } = this.context;
    const {
      parameters,
      name: { text: name, at },
    } = statement;
    const { kind, terminals } = type;
    const nets = terminalNets(
      statement,
      written,
      kind === "short" ? "resistor" : kind,
      terminals.length,
      parameters.get("sub"),
    ).map(({ text }) => netOf(text));
    if (nets.length !== terminals.length && !(kind === "resistor" && nets.length === 2))
      return void diagnostics.error(
        "wrong-pins",
        `${name} has ${nets.length} nets, but ${type.model} has ${terminals.length}`,
        { at },
      );
    const number = (key: string): number =>
      parameters.has(key) ? scope.evaluate(parameters.get(key) as Value, parameters) : Number.NaN;
    const size = (key: string): number => readLength(number(key), this.scale).size * technology.unitsPerMicron;
    const side =
      kind === "diode"
        ? Math.sqrt(number("area")) * areaFactor(number("area")) * technology.unitsPerMicron
        : Number.NaN;
    const fingers = constraints?.netlist?.width === "per-finger" ? this.countOf(statement, FINGER_KEYS, scope) : 1;
    const [width, length] = [(size("w") || fixed || side) * fingers, size("l") || side];
    const copies = this.countOf(statement, COPY_KEYS, scope);
    const stack = kind === "mosfet" ? Math.min(MOST_STACK, this.countOf(statement, ["stack"], scope)) : 1;
    for (let step = 1, from = nets[0]; step <= stack; step++) {
      const to = step < stack ? netOf(`${name}/${step}`) : nets[2];
      block.devices.push({ name, type, nets: stack > 1 ? [from, nets[1], to, nets[3]] : nets, width, length, copies });
      from = to;
    }
  }
}

/** The subcircuit being read. */
interface Frame {
  block: Schematic;
  netOf: (name: string) => number;
  scope: ParameterScope;
  path: Definition[];
}
