/** What a schema cannot see in a technology: layers, rules and vias that are missing or at odds with each other. */
import { suggest } from "../model/names.js";
import type { DeviceKind, DeviceRules, Role } from "../model/process.js";
import { type Layer, microns, routingLayersOf, type Technology } from "../model/technology.js";
import type { YamlPath } from "./checked-yaml.js";

type Complain = (path: YamlPath, message: string, hint?: string) => void;

/** What each generator cannot do without. */
const NEEDS: Record<DeviceKind, { roles: Role[]; rules: (keyof DeviceRules)[] }> = {
  mosfet: {
    roles: [],
    rules: [
      "gateEndCap",
      "activeOverhang",
      "contactToGate",
      "activeAroundContact",
      "polyAroundContact",
      "activeSpacing",
      "wellAroundActive",
      "wellSpacing",
    ],
  },
  varactor: { roles: [], rules: ["gateEndCap", "contactToGate"] },
  resistor: { roles: ["resistorMarker"], rules: ["resistorSpacing", "resistorHead", "resistorSlotLength"] },
  capacitor: { roles: [], rules: ["metalAroundPlate", "plateToVia", "plateToMetal"] },
  pnp: { roles: [], rules: ["emitterToBase", "baseWidth", "collectorWidth"] },
  diode: { roles: [], rules: ["activeAroundContact"] },
};

export function findContradictions(technology: Technology, complain: Complain): void {
  for (const index of technology.layers.keys()) checkLayer(technology, index, complain);
  const metals = routingLayersOf(technology).map((layer) => technology.layers[layer].name);
  const named: [YamlPath, string | undefined][] = [
    ...(technology.routingLayers ?? []).map((name, index): [YamlPath, string] => [["routingLayers", index], name]),
    [["power", "layer"], technology.power.layer],
  ];
  for (const [path, name] of named)
    if (name !== undefined && !metals.includes(name))
      complain(path, `there is no routing layer ${name}`, suggest(name, metals));
  const [lowest, highest] = (technology.routingLayers ?? []).map((name) => metals.indexOf(name));
  if (highest >= 0 && lowest > highest) complain(["routingLayers"], "the lowest routing layer lies above the highest");
  checkProcess(technology, complain);
}

function checkLayer(technology: Technology, index: number, complain: Complain): void {
  const { layers, grid } = technology;
  const { name, kind, gds, pitch, width, spacing, enclosure } = layers[index];
  const at = (key: string): YamlPath => ["layers", index, key];
  const earlier = layers.slice(0, index);
  if (earlier.some((other) => other.name === name)) complain(at("name"), `there are two layers named ${name}`);
  const twin = earlier.find((other) => `${other.gds?.drawing}` === `${gds?.drawing}`);
  if (twin && (width > 0 || kind !== "other"))
    complain(
      at("gds"),
      `${name} has the GDS numbers of ${twin.name}`,
      "only a layer without a width may be a second name for a mask",
    );
  const lengths = {
    pitch: [pitch],
    width: [width],
    spacing: [spacing],
    enclosure: Object.values(enclosure ?? {}).flat(),
  };
  for (const [key, values] of Object.entries(lengths))
    if (values.some((value) => value % grid !== 0))
      complain(at(key), `the ${key} of ${name} is off the grid of ${microns(technology, grid)}`);
  if (kind !== "routing") return;
  if (width % (2 * grid) !== 0)
    complain(
      at("width"),
      `a wire of ${name} would have its edges off the grid`,
      `make its width a multiple of ${microns(technology, 2 * grid)}`,
    );
  if (pitch < width + spacing)
    complain(
      at("pitch"),
      `the pitch of ${name} is less than its width and spacing, ${microns(technology, width + spacing)}`,
    );
  const below = earlier.findLast((other) => other.kind === "routing") as Layer | undefined;
  const cut = layers[index - 1];
  if (below && (cut.kind !== "cut" || layers[index - 2] !== below))
    complain(
      at("name"),
      `no via leads from ${below.name} to ${name}`,
      "list one layer of the kind cut between the two",
    );
  else if (below && !cut.enclosure)
    complain(["layers", index - 1, "name"], `cut layer ${cut.name} needs the key "enclosure", to make a via from`);
}

function checkProcess(technology: Technology, complain: Complain): void {
  const { process, layers, devices, grid } = technology;
  if (!process) return;
  const { strap = 0, contact = 0, poly = 0 } = process.layers;
  const at = (role: Role): YamlPath => ["pcells", "layers", role];
  if (layers[strap].kind !== "routing") complain(at("strap"), `${layers[strap].name} is no routing layer`);
  else if (routingLayersOf(technology).filter((layer) => layer >= strap).length < 3)
    complain(at("strap"), `devices need three routing layers from ${layers[strap].name} up`);
  if (layers[contact].kind !== "cut" || layers[contact + 1]?.kind !== "routing")
    complain(at("contact"), `${layers[contact].name} must be the cut layer just below the lowest routing layer`);
  for (const [key, value] of Object.entries(process.rules))
    if (value % grid !== 0)
      complain(["pcells", "rules", key], `rule ${key} is off the grid of ${microns(technology, grid)}`);
  for (const [index, { model, pcell, thickOxide, length, plate, rules }] of devices.entries()) {
    if (!pcell) continue;
    const path = ["devices", index, "model"];
    if (devices.findIndex((other) => other.model === model) < index)
      complain(path, `there are two models named ${model}`);
    for (const role of [...NEEDS[pcell].roles, ...(thickOxide ? (["thickOxide"] as const) : [])])
      if (process.layers[role] === undefined)
        complain(path, `${model} needs a layer for the part "${role}"`, "add it to pcells.layers");
    for (const rule of NEEDS[pcell].rules)
      if (!(rules[rule] ?? process.rules[rule]))
        complain(["pcells", "rules"], `the pcell ${pcell} needs the rule ${rule}`);
    if (pcell === "capacitor" && !plate) complain(path, `${model} needs the key "plate"`);
    if (pcell === "mosfet" && length.least < layers[poly].width)
      complain(
        ["devices", index, "length"],
        `the least length of ${model} is less than the width of ${layers[poly].name}`,
      );
  }
}
