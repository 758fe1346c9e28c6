/** Reads the constraints' groups, symmetry and place entries against a netlist. */
import type { CircuitNetlist } from "../../model/circuit-netlist.js";
import { append } from "../../model/collections.js";
import type { Diagnostics, Span } from "../../model/diagnostics.js";
import { compareNaturally, matchesWildcard, plainName, suggest } from "../../model/names.js";
import { microns, type Technology } from "../../model/technology.js";
import { FILLER } from "../../pcells/patterns.js";
import type { YamlPath } from "../../tech/checked-yaml.js";
import { type Constraints, type ConstraintsFile, toOrientation, toUnits } from "../constraints.js";
import type { Given } from "../technologies.js";
import { spellingsOf } from "./device-models.js";
import {
  devicesOf,
  type GivenRule,
  type Group,
  type Intent,
  type Item,
  isDevice,
  isGroup,
  STYLES,
  type SymmetryPlan,
  signatureOf,
} from "./intent.js";
import { misfitOf, unitsOf } from "./units.js";

type Entry<K extends "groups" | "symmetry" | "place"> = NonNullable<ConstraintsFile[K]>[number];

/** Every net's name, and its other names, by what a user may type. */
export function netsByName({ ports, devices, cells, aliases }: CircuitNetlist): Map<string, string> {
  const names = [
    ...ports.map(({ name }) => name),
    ...[...devices, ...cells].flatMap(({ nets }) => nets.flatMap((net) => net ?? [])),
  ];
  const pairs = [...aliases, ...names.map((name) => [name, name] as const)];
  return new Map(pairs.map(([name, net]) => [plainName(name).toLowerCase(), net]));
}

export function readIntent(netlist: CircuitNetlist, technology: Technology, constraints: Constraints): Intent {
  const reader = new IntentReader(netlist, technology, constraints);
  const { groups = [], symmetry = [], place = [] } = constraints.file;
  const read = groups.flatMap((entry, index) => reader.group(entry, index) ?? []);
  constraints.diagnostics.stopOnErrors();
  const intent = {
    groups: read,
    symmetries: symmetry.map((entry, index) => reader.symmetry(entry, index)),
    rules: place.flatMap((entry, index) => reader.rule(entry, index) ?? []),
  };
  constraints.diagnostics.stopOnErrors();
  return intent;
}

class IntentReader {
  private readonly diagnostics: Diagnostics;
  private readonly exact = new Map<string, Item>();
  private readonly spelt = new Map<string, Item[]>();
  private readonly nets: Map<string, string>;
  private readonly groupOf = new Map<Item, Group>();
  private readonly mirrored = new Map<Item | string, Span | undefined>();

  constructor(
    private readonly netlist: CircuitNetlist,
    private readonly technology: Technology,
    private readonly constraints: Constraints,
  ) {
    this.diagnostics = constraints.diagnostics;
    this.nets = netsByName(netlist);
    for (const item of [...netlist.devices, ...netlist.cells]) {
      this.exact.set(plainName(item.name).toLowerCase(), item);
      for (const spelling of spellingsOf(item.name)) append(this.spelt, spelling, item);
    }
  }

  group(entry: Entry<"groups">, index: number): Group | undefined {
    const { constraints, diagnostics } = this;
    const { name = `group${index + 1}`, rows, dummies, guardRing = false } = entry;
    const at = (...path: YamlPath): Span | undefined => constraints.at("groups", index, ...path);
    const subject = `group "${name}"`;
    if (this.exact.has(name.toLowerCase()))
      diagnostics.error("redeclared", `${name} is the name of another group or a device`, { at: at("name") });
    const givens = constraints.each(entry.devices, "groups", index, "devices");
    const found = givens.map((given) => this.find(given, subject));
    const items = [...new Set(found.flat())];
    const devices = items.filter(isDevice);
    for (const item of items) {
      const other = this.groupOf.get(item);
      const fault = !isDevice(item) ? "is no device" : other && `is already in group "${other.name}"`;
      if (fault)
        diagnostics.error("bad-group", `${subject} names ${plainName(item.name)}, which ${fault}`, {
          at: at("devices"),
        });
    }
    if (found.some(({ length }) => length === 0) || devices.length === 0) return undefined;
    const misfit = misfitOf(devices, (length) => `${microns(this.technology, length)} um`);
    if (misfit)
      return void diagnostics.error("bad-group", `${subject} cannot be one array: ${misfit}`, { at: at("devices") });

    const style = STYLES.find((known) => known === (entry.pattern ?? STYLES[0])) ?? "by-hand";
    const group: Group = { name, devices, style, rows, dummies, guardRing, reason: "constraint", entry: index };
    if (style === "by-hand")
      group.pattern = this.pattern(constraints.each(entry.pattern, "groups", index, "pattern"), group);
    for (const device of devices) this.groupOf.set(device, group);
    this.exact.set(name.toLowerCase(), group);
    return group;
  }

  symmetry(entry: Entry<"symmetry">, index: number): SymmetryPlan {
    const { constraints, diagnostics } = this;
    const claim = (thing: Item | string, at?: Span): void => {
      const name = typeof thing === "string" ? `net ${thing}` : thing.name;
      const first = this.mirrored.get(thing);
      if (this.mirrored.has(thing))
        constraints.contradiction(`${plainName(name)} can have only one mirror image`, [first, at]);
      this.mirrored.set(thing, at);
    };
    const self = constraints.each(entry.self, "symmetry", index, "self").flatMap((given) => {
      const items = this.blocks([given]);
      for (const item of items) claim(item, given.at);
      return items;
    });
    const pairs: [Item, Item][] = [];
    for (const [at, names] of (entry.pairs ?? []).entries()) {
      const givens = constraints.each(names, "symmetry", index, "pairs", at);
      const [first, second] = givens.map((given) => this.one(given));
      if (!first || !second) continue;
      // The devices of one group mirror each other by the group standing on the axis.
      if (first === second && isGroup(first)) {
        if (!self.includes(first)) claim(first, givens[0].at);
        if (!self.includes(first)) self.push(first);
        continue;
      }
      for (const [side, item] of [first, second].entries()) claim(item, givens[side].at);
      if (describe(first) === describe(second)) pairs.push([first, second]);
      else {
        const message = `${plainName(first.name)} and ${plainName(second.name)} cannot mirror each other, since they are not drawn alike`;
        diagnostics.error("bad-symmetry", message, {
          at: givens[1].at,
          hint: "they need the same model, size and fingers",
        });
      }
    }
    const nets = (entry.nets ?? []).flatMap((names, at): [string, string][] => {
      const [first, second] = constraints.each(names, "symmetry", index, "nets", at).map((given) => {
        const net = this.nets.get(given.value.toLowerCase());
        const message = `this entry names the net ${given.value}, which ${this.netlist.name} does not have`;
        if (net === undefined)
          diagnostics.error("unknown-name", message, { at: given.at, hint: suggest(given.value, this.nets.keys()) });
        else claim(net, given.at);
        return net;
      });
      return first === undefined || second === undefined ? [] : [[first, second]];
    });
    return { vertical: entry.axis !== "horizontal", pairs, self, nets, entry: index };
  }

  rule(entry: Entry<"place">, index: number): GivenRule | undefined {
    const { constraints, diagnostics } = this;
    const at = constraints.at("place", index);
    const keys = (["instance", "order", "align"] as const).filter((key) => entry[key] !== undefined);
    if (keys.length !== 1)
      return void diagnostics.error("bad-value", "an entry needs exactly one of instance, order and align", { at });
    const givens = constraints.each(entry[keys[0]], "place", index, keys[0]);
    if (entry.at) {
      const item = this.one(givens[0]);
      const [x, y] = entry.at.map((length) => toUnits(length, this.technology));
      return (
        item && {
          kind: "fixed",
          items: [item],
          at: { x, y },
          orientation: toOrientation(entry.orientation),
          entry: index,
        }
      );
    }
    const items = this.blocks(givens);
    if (entry.align) return { kind: "align", items, edge: entry.edge ?? "bottom", entry: index };
    const { direction = "right" } = entry;
    const repeated = givens
      .flatMap((given) => this.blocks([given]))
      .find((item, position, all) => all.indexOf(item) !== position);
    if (repeated) {
      const hint = isGroup(repeated) ? "a group is placed as a whole; its pattern orders the devices in it" : undefined;
      diagnostics.error("contradiction", `${plainName(repeated.name)} comes twice in this order`, { at, hint });
    }
    const vertical = direction === "up" || direction === "down";
    return {
      kind: "order",
      items: direction === "down" || direction === "left" ? items.reverse() : items,
      vertical,
      entry: index,
    };
  }

  private find({ value, at }: Given, subject = "this entry"): Item[] {
    const key = value.toLowerCase();
    const exact = this.exact.get(key);
    const matches = [...this.spelt]
      .filter(([spelling]) => matchesWildcard(key, spelling))
      .flatMap(([, items]) => items);
    const items = exact ? [exact] : [...new Set(matches)].sort((a, b) => compareNaturally(a.name, b.name));
    if (items.length === 0) {
      const hint = suggest(
        value,
        [...this.exact.values()].map(({ name }) => plainName(name)),
      );
      this.diagnostics.error("unknown-name", `${subject} names ${value}, which ${this.netlist.name} does not have`, {
        at,
        hint,
      });
    }
    return items;
  }

  /** A device in a group stands for the group. */
  private blocks(givens: Given[]): Item[] {
    return [...new Set(givens.flatMap((given) => this.find(given)).map((item) => this.groupOf.get(item) ?? item))];
  }

  private one(given: Given): Item | undefined {
    const items = this.blocks([given]);
    if (items.length > 1)
      this.diagnostics.error("bad-value", `${given.value} matches ${items.length} names, but one is needed`, {
        at: given.at,
      });
    return items.length === 1 ? items[0] : undefined;
  }

  private pattern(lines: Given[], { name, devices, rows: rowCount }: Group): number[][] | undefined {
    const fault = (message: string, at?: Span, hint?: string): undefined =>
      void this.diagnostics.error("bad-pattern", `the pattern of group "${name}" ${message}`, { at, hint });
    const rows = lines.map(({ value }) => value.trim().split(/[\s,]+/));
    const indexOf = (word: string): number =>
      devices.findIndex((device) =>
        [plainName(device.name), plainName(device.name).replace(/.*\//, "")]
          .flatMap(spellingsOf)
          .includes(word.toLowerCase()),
      );
    for (const [index, row] of rows.entries()) {
      const unknown = row.find((word) => word !== "-" && indexOf(word) < 0);
      const hint = unknown && suggest(unknown, [...devices.map((device) => plainName(device.name)), ...STYLES]);
      if (unknown) return fault(`names ${unknown}, which is not in the group`, lines[index].at, hint);
      if (row.length !== rows[0].length)
        return fault(
          `has rows of ${rows[0].length} and ${row.length}`,
          lines[index].at,
          "fill the shorter with - for a dummy",
        );
    }
    if ((rowCount ?? rows.length) !== rows.length)
      return fault(`has ${rows.length} rows, not ${rowCount}`, lines[0].at);
    const pattern = rows.map((row) => row.map((word) => (word === "-" ? FILLER : indexOf(word))));
    const { counts } = unitsOf(devices);
    const named = devices.map((_, device) => pattern.flat().filter((cell) => cell === device).length);
    if (named.every((times, device) => times > 0 && times * counts[0] === named[0] * counts[device])) return pattern;
    return fault(
      `names its devices ${named.join(" : ")} times, but their sizes are ${counts.join(" : ")}`,
      lines[0].at,
    );
  }
}

/** Equal for items that are drawn alike. */
function describe(item: Item): string {
  const settings = isGroup(item)
    ? [item.style, item.pattern, item.rows, item.dummies, item.guardRing]
    : isDevice(item)
      ? []
      : [item.master.name];
  return JSON.stringify([settings, devicesOf(item).map(signatureOf)]);
}
