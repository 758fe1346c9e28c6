/** Maps a netlist's model names to the technology's, with the help of the constraints' `map`. */
import { listSome } from "../../model/diagnostics.js";
import { matchesWildcard, plainName, suggest } from "../../model/names.js";
import type { DeviceKind, DrawableModel } from "../../model/process.js";
import type { Technology } from "../../model/technology.js";
import type { Constraints } from "../constraints.js";
import type { DeviceOverride } from "./device-sizes.js";

/** The names by which a user may call a device: in any letter case, and with or without the X that netlisters add. */
export function spellingsOf(name: string): string[] {
  const plain = plainName(name).toLowerCase();
  return [...new Set([plain, plain.replace(/(^|\/)(?:x|([mrcqd])(?=\2))(?=[^/]+$)/, "$1")])];
}

export class ModelMap {
  private readonly models = new Map<string, DrawableModel>();
  /** For each name that stands for a user's pcell, that pcell's. All are in lower case. */
  readonly usersOwn = new Map<string, string>();
  private readonly bulkless = new Map<DrawableModel, DrawableModel>();
  private readonly own: DrawableModel[];
  private readonly unused: Set<string>;

  constructor(
    private readonly technology: Technology,
    private readonly constraints: Constraints,
  ) {
    const { map = {}, pcells = {} } = constraints.file;
    this.own = technology.devices.filter((model): model is DrawableModel => model.pcell !== undefined);
    for (const model of this.own)
      for (const name of [model.model, ...model.aliases]) this.models.set(name.toLowerCase(), model);
    const isUsers = (name: string): boolean =>
      Object.keys(pcells).some((own) => own.toLowerCase() === name.toLowerCase());
    for (const name of Object.keys(pcells)) this.usersOwn.set(name.toLowerCase(), name.toLowerCase());
    for (const [name, to] of Object.entries(map.models ?? {}))
      if (isUsers(to)) this.usersOwn.set(name.toLowerCase(), to.toLowerCase());
    const mapped = Object.entries(map.models ?? {})
      .filter(([, to]) => !isUsers(to))
      .map(([name, to]) => [name, this.require(to, "models", name)] as const);
    for (const [name, { model }] of Object.entries(map.instances ?? {}))
      if (model && !isUsers(model)) this.require(model, "instances", name, "model");
    for (const [name, model] of mapped) if (model) this.models.set(name.toLowerCase(), model);
    this.unused = new Set(Object.keys(map.instances ?? {}));
  }

  find(name: string): DrawableModel | undefined {
    return this.models.get(name.toLowerCase());
  }

  withoutBulk(model: DrawableModel): DrawableModel {
    if (!this.bulkless.has(model)) this.bulkless.set(model, { ...model, bulkless: true });
    return this.bulkless.get(model) as DrawableModel;
  }

  /** Later entries win. */
  overrideOf(device: string): DeviceOverride {
    const spellings = spellingsOf(device);
    const entries = Object.entries(this.constraints.file.map?.instances ?? {}).filter(([pattern]) =>
      spellings.some((spelling) => matchesWildcard(pattern.toLowerCase(), spelling)),
    );
    for (const [pattern] of entries) this.unused.delete(pattern);
    return Object.assign({}, ...entries.map(([, override]) => override));
  }

  /** A model of the technology that could stand for an unknown one. */
  likely(name: string, kind: DeviceKind | undefined): string {
    const type = /^p|pmos|pfet|pch/i.test(name) ? "p" : "n";
    const alike = this.own.filter((model) => model.pcell === kind);
    const near = /^did you mean (.*)\?$/.exec(
      suggest(
        name,
        this.own.map(({ model }) => model),
      ) ?? "",
    )?.[1];
    const ending = /_[a-z]+$/i.exec(name)?.[0].toLowerCase() ?? " ";
    const fitting =
      alike.find((model) => model.type === type && model.model.endsWith(ending)) ??
      alike.find((model) => model.width.least === model.width.most) ??
      alike.find((model) => model.type === type);
    return near ?? (fitting ?? alike[0])?.model ?? "MODEL";
  }

  reportUnused(devices: readonly { name: string }[], top: string): void {
    for (const name of this.unused) {
      const hint = suggest(
        name,
        devices.map((device) => plainName(device.name)),
      );
      const at = this.constraints.at("map", "instances", name);
      this.constraints.diagnostics.error("unknown-name", `the map names ${name}, which ${top} does not have`, {
        at,
        hint,
      });
    }
  }

  private require(name: string, ...path: string[]): DrawableModel | undefined {
    const model = this.find(name);
    const names = this.own.map((own) => own.model);
    if (!model) {
      this.constraints.diagnostics.error("unknown-model", `${this.technology.name} has no model ${name}`, {
        at: this.constraints.at("map", ...path),
        hint: suggest(name, this.models.keys()) ?? `its models are ${listSome(names)}`,
      });
    }
    return model;
  }
}
