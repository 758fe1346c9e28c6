/** Turns a rules.yaml, and the rules that tech.yaml gives with its layers, into a rule deck. */
import type { Diagnostics, Source } from "../model/diagnostics.js";
import { suggest } from "../model/names.js";
import { TERMINALS } from "../model/process.js";
import {
  type Connection,
  type DeckLayer,
  type DeviceClass,
  type MagicStyle,
  type RuleDeck,
  SUBSTRATE,
} from "../model/rule-deck.js";
import type { GdsPurpose, Technology } from "../model/technology.js";
import { readCheckedYaml, type YamlPath } from "./checked-yaml.js";
import { impliedRules, type RuleEntry, ruleOf } from "./rule-entries.js";

export const RULES_FILE = "rules.yaml";

type Names = string | string[];

interface LayerEntry {
  gds?: GdsPurpose;
  or?: Names;
  and?: Names;
  not?: Names;
  touching?: string;
  apartFrom?: string;
  holes?: boolean;
  widerThan?: number;
  size?: number[];
  spread?: { distance: number; step: number; within?: Names; outside?: Names };
}

interface DeviceEntry extends Pick<DeviceClass, "model" | "kind"> {
  aliases?: Names;
  body: string;
  ends?: string;
  terminals: Names[];
  area?: [number, number];
  lengthSlack?: number;
}

interface RulesFile {
  layers?: Record<string, LayerEntry>;
  deviceLayers?: Names;
  flatLayers?: Names;
  exempt?: string;
  waivers?: { cells: Names; rules: Names }[];
  rules?: RuleEntry[];
  extraction: {
    substrate?: string;
    wells?: Names;
    diffusions?: Names;
    wiring: Names;
    connections: Names[];
    abutments?: Names[];
    standsFor?: Record<string, Names>;
    devices?: DeviceEntry[];
    libraryCells?: Names;
    optionalCells?: Names;
    trustedCells?: Names;
  };
  magic?: {
    technology: string;
    lambda: number;
    paint: Record<string, string | LayerEntry>;
    labels?: Record<string, string>;
  };
  parasitics?: {
    cuts?: Record<string, number>;
    wires: {
      layer: string;
      except?: string;
      sheet: number;
      sidewall: [number, number];
      over: Record<string, [number, number, number?]>;
    }[];
  };
}

const listOf = (names: Names | undefined): string[] => [names ?? []].flat();

export function readRuleDeck(sources: Source[], technology: Technology, diagnostics: Diagnostics): RuleDeck {
  const { value: file, spanOf } = readCheckedYaml<RulesFile>(sources, "rules", diagnostics);
  const reader = new DeckReader(technology, (path, message, hint) =>
    diagnostics.error("bad-rule", message, { at: spanOf(path), hint }),
  );
  const deck = reader.read(file);
  diagnostics.stopOnErrors();
  return deck;
}

class DeckReader {
  private readonly layers: DeckLayer[] = [];
  private conductors: number[] = [];

  constructor(
    private readonly technology: Technology,
    private readonly complain: (path: YamlPath, message: string, hint?: string) => void,
  ) {
    for (const { name, gds } of technology.layers) {
      // A second name for a mask is for the generators alone.
      if (this.layers.some((known) => `${known.gds}` === `${gds?.drawing}`)) continue;
      if (gds) this.layers.push({ name, gds: gds.drawing });
      if (gds?.pin) this.layers.push({ name: `${name}.pin`, gds: gds.pin });
    }
  }

  read(file: RulesFile): RuleDeck {
    const { extraction, parasitics } = file;
    const implied = impliedRules(this.technology);
    for (const [name, entry] of Object.entries({ ...implied.layers, ...file.layers })) this.addLayer(name, entry);
    const given = file.rules ?? [];
    const rules = [...given, ...implied.rules.filter(({ name }) => given.every((rule) => rule.name !== name))].flatMap(
      (entry, index) => {
        const rule = ruleOf(entry, this.technology, (name) => this.find(name, ["rules", index]));
        if (!rule)
          this.complain(["rules", index], `rule ${entry.name} needs exactly one check, such as width or spacing`);
        return rule ?? [];
      },
    );
    const [wells, diffusions, wiring] = (["wells", "diffusions", "wiring"] as const).map((key) =>
      this.findAll(extraction[key], ["extraction", key]),
    );
    this.conductors = [...wells, ...diffusions, ...wiring];
    const chains = (key: "connections" | "abutments"): Connection[] =>
      (extraction[key] ?? []).flatMap((names, index) => {
        const layers = this.findConductors(names, ["extraction", key, index]);
        return layers.slice(1).map((layer, step) => ({ layers: [layers[step], layer], abuts: key === "abutments" }));
      });
    const standIns = (name: string): number[] =>
      extraction.standsFor?.[name]
        ? this.findConductors(extraction.standsFor[name], ["extraction", "standsFor", name])
        : this.conductors.filter((layer) => this.layers[layer]?.name === name);
    const named = this.technology.layers.map((layer) => ({ ...layer, own: standIns(layer.name) }));
    return {
      unitsPerMicron: this.technology.unitsPerMicron,
      grid: this.technology.grid,
      magic: file.magic && this.magicStyle(file.magic),
      layers: this.layers,
      rules,
      exempt: this.findAll(file.exempt, ["exempt"])[0],
      waivers: (file.waivers ?? []).map(({ cells, rules: waived }) => ({
        cells: listOf(cells),
        rules: listOf(waived),
      })),
      deviceLayers: this.findDrawn(file.deviceLayers, "deviceLayers"),
      flatLayers: this.findDrawn(file.flatLayers, "flatLayers"),
      conductors: this.conductors,
      wells,
      diffusions,
      substrateName: extraction.substrate ?? "substrate",
      connections: [...chains("connections"), ...chains("abutments")],
      labels: named.flatMap(({ name, gds, own }) => {
        const pins = gds?.pin && this.find(`${name}.pin`, []);
        const purposes = own.length > 0 ? [gds?.label, gds?.pin, gds?.drawing] : [];
        return purposes.flatMap((purpose) => (purpose ? [{ gds: purpose, layers: own, pins }] : []));
      }),
      devices: (extraction.devices ?? []).map((entry, index) => this.device(entry, ["extraction", "devices", index])),
      libraryCells: listOf(extraction.libraryCells),
      optionalCells: listOf(extraction.optionalCells),
      trustedCells: listOf(extraction.trustedCells),
      antennas: named.flatMap(({ name, antenna, own }) =>
        antenna.flatMap((rule) => own.map((layer) => ({ layer, name, rule }))),
      ),
      wires: (parasitics?.wires ?? []).map(({ layer, except, sheet, sidewall: [sidewall, offset], over }, index) => {
        const path = ["parasitics", "wires", index];
        const below = Object.entries(over).flatMap(([name, values]) =>
          (name === "diffusions" ? diffusions : this.findConductors(name, path)).map((each) => [each, values] as const),
        );
        return {
          layer: this.findConductors(layer, path)[0],
          except: this.findAll(except, path)[0],
          sheet,
          sidewall,
          offset,
          over: new Map(below),
        };
      }),
      cutResistances: new Map(
        Object.entries(parasitics?.cuts ?? {}).map(([name, ohms]) => [
          this.findConductors(name, ["parasitics", "cuts"])[0],
          ohms,
        ]),
      ),
    };
  }

  private magicStyle({ technology, lambda, paint, labels = {} }: NonNullable<RulesFile["magic"]>): MagicStyle {
    const layerOf = (type: string, entry: string | LayerEntry): number => {
      if (typeof entry === "string") return this.find(entry, ["magic", "paint", type]);
      this.addLayer(`magic.${type}`, entry, ["magic", "paint", type]);
      return this.layers.length - 1;
    };
    return {
      technology,
      lambda: this.length(lambda),
      paint: Object.entries(paint).map(([type, entry]) => ({ type, layer: layerOf(type, entry) })),
      labels: Object.entries(labels).flatMap(([name, type]) => {
        this.find(name, ["magic", "labels", name]);
        const gds = this.technology.layers.find((layer) => layer.name === name)?.gds;
        return Object.values(gds ?? {}).map((purpose) => ({ gds: purpose, type }));
      }),
    };
  }

  private length(microns: number): number {
    return Math.round(microns * this.technology.unitsPerMicron);
  }

  private find(name: string, path: YamlPath): number {
    const layer = this.layers.findIndex((known) => known.name === name);
    const hint = (): string | undefined =>
      suggest(
        name,
        this.layers.map((known) => known.name),
      );
    if (layer < 0) this.complain(path, `there is no layer ${name} before this`, hint());
    return layer;
  }

  private findAll(names: Names | undefined, path: YamlPath): number[] {
    return listOf(names).map((name) => this.find(name, path));
  }

  private findDrawn(names: Names | undefined, key: string): number[] {
    const layers = this.findAll(names, [key]);
    for (const layer of layers.filter((each) => this.layers[each]?.derivation))
      this.complain([key], `${this.layers[layer].name} is derived, and ${key} takes drawn layers`);
    return layers;
  }

  private findConductors(names: Names, path: YamlPath): number[] {
    return listOf(names).map((name) => {
      const layer = name === "substrate" ? SUBSTRATE : this.find(name, path);
      if (layer >= 0 && !this.conductors.includes(layer))
        this.complain(path, `${name} is no conductor`, "list it under wells, diffusions or wiring");
      return layer;
    });
  }

  private addLayer(name: string, entry: LayerEntry, path: YamlPath = ["layers", name]): void {
    const all = (names: Names | undefined): number[] => this.findAll(names, path);
    const { gds, spread, widerThan } = entry;
    if (this.layers.some((known) => known.name === name)) this.complain(path, `there are two layers named ${name}`);
    if (gds) return void this.layers.push({ name, gds });
    const [or, and] = [all(entry.or), all(entry.and)];
    if (or.length + and.length === 0) this.complain(path, `layer ${name} needs the key "gds", "or" or "and"`);
    const derivation = {
      or: or.length > 0 ? or : and.splice(0, 1),
      and,
      not: all(entry.not),
      touching: all(entry.touching)[0],
      apartFrom: all(entry.apartFrom)[0],
      holes: entry.holes,
      widerThan: widerThan && this.length(widerThan),
      size: (entry.size ?? []).map((by) => this.length(by)),
      spread: spread && {
        distance: this.length(spread.distance),
        step: Math.max(1, this.length(spread.step)),
        within: all(spread.within),
        outside: all(spread.outside),
      },
    };
    this.layers.push({ name, derivation });
  }

  private device(entry: DeviceEntry, path: YamlPath): DeviceClass {
    const { model, kind, area, ends, terminals } = entry;
    const wanted = kind === "short" ? ["a", "b"] : TERMINALS[kind];
    if (terminals.length !== wanted.length && !(kind === "resistor" && terminals.length === 2))
      this.complain(path, `a ${kind} has the terminals ${wanted.join(", ")}`);
    if (ends === undefined && ["mosfet", "varactor", "resistor", "short"].includes(kind))
      this.complain(path, `a ${kind} needs the key "ends"`);
    const square = this.technology.unitsPerMicron ** 2;
    return {
      model,
      kind,
      aliases: listOf(entry.aliases),
      body: this.find(entry.body, path),
      ends: this.findConductors(ends ?? [], path)[0],
      terminals: terminals.map((names) => this.findConductors(names, path)),
      area: area && [area[0] * square, area[1] * square],
      lengthSlack: this.length(entry.lengthSlack ?? 0),
    };
  }
}
