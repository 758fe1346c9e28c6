/** Takes a DEF as it stands, wiring included, to be looked at or converted. It needs no library, but is plainer without. */
import { type DefFile, readDef } from "../../formats/def-reader.js";
import { type Design, emptyWiring, type Instance, joinWiring, type Net, NO_REGION } from "../../model/design.js";
import { type Diagnostics, listSome, type Source } from "../../model/diagnostics.js";
import { boundsOf } from "../../model/geometry.js";
import type { Library, Master } from "../../model/library.js";
import { comparable, plainName } from "../../model/names.js";
import { NO_NET } from "../../model/netlist.js";
import { emptyLayer, layerNamed, routingLayersOf, type Technology } from "../../model/technology.js";
import { CELL_PREFIX } from "../../stdcells/catalogue.js";
import { blankTechnology } from "../../tech/load.js";
import { loadLibrary } from "../library.js";
import type { Given } from "../technologies.js";

/** In micrometres, for what only a LEF could tell. */
const GUESSED_WIRE = 0.15;
const GUESSED_CELL = 1;

export function readDefDesign(
  source: Source,
  libraries: Given[],
  tech: Given | undefined,
  diagnostics: Diagnostics,
): Design {
  const kit = loadLibrary(libraries, tech, diagnostics, { optional: !source.text.includes(` ${CELL_PREFIX}`) });
  const { library } = kit;
  const technology = libraries.length > 0 || tech ? kit.technology : guessTechnology(source, kit.technology);
  const def = readDef(source, technology, diagnostics, true);
  diagnostics.stopOnErrors();
  const nets: Net[] = [];
  const netIds = new Map<string, number>();
  const netOf = (name: string): number =>
    netIds.get(name) ??
    netIds.set(name, nets.push({ name, use: "signal", weight: 1, wiring: emptyWiring() }) - 1).size - 1;
  const instances = instancesOf(def, library, technology, diagnostics);
  const byName = new Map(instances.map((instance) => [instance.name, instance]));
  for (const { name, connections, wiring } of def.nets) {
    const id = netOf(name);
    nets[id].wiring = joinWiring(nets[id].wiring, wiring ?? emptyWiring());
    if (wiring?.isSupply) nets[id].use = /gnd|vss/i.test(name) ? "ground" : "power";
    for (const { component, pin } of connections) {
      for (const instance of component === "*" ? instances : [byName.get(component) ?? []].flat()) {
        const index = instance.master.pins.findIndex((own) => comparable(own.name) === comparable(pin));
        if (index >= 0) instance.nets[index] = id;
      }
    }
  }
  const ports = def.pins.map(({ name, net, direction, shapes }) => ({
    name,
    direction,
    net: netOf(net),
    shapes,
    fixed: true,
  }));
  const metals = routingLayersOf(technology);
  const { tracks, placementBlockages, routingBlockages } = def;
  const die = def.die ?? boundsOf([{ x0: 0, y0: 0, x1: 0, y1: 0 }, ...ports.flatMap(({ shapes }) => shapes)]);
  const site = { name: "", width: technology.grid, height: technology.unitsPerMicron };
  return {
    name: def.name || "layout",
    ...{ technology, library, nets, ports, buses: [], pinGroups: [], regions: [] },
    instances: instances.filter(({ status }) => status !== "unplaced"),
    supplies: { power: NO_NET, ground: NO_NET },
    routingLayers: { lowest: metals[0] ?? 0, highest: metals.at(-1) ?? 0 },
    floorplan: { die, site, rows: [], tracks, placementBlockages, routingBlockages },
  };
}

function instancesOf(
  def: DefFile,
  library: Library,
  { unitsPerMicron }: Technology,
  diagnostics: Diagnostics,
): Instance[] {
  const guessed = new Map<string, Master>();
  const masterNames = new Map(def.components.map(({ name, master }) => [name, master]));
  for (const name of new Set(def.components.map(({ master }) => master))) {
    const size = GUESSED_CELL * unitsPerMicron;
    const plain = { class: "CORE", flippable: true, dontUse: false, pins: [], obstructions: [] };
    if (!library.masters.has(name))
      guessed.set(name, { ...plain, name, width: size, height: size, foreign: { name, x: 0, y: 0 } });
  }
  for (const { component, pin } of def.nets.flatMap(({ connections }) => connections)) {
    const pins = guessed.get(masterNames.get(component) ?? "")?.pins;
    const plain = { direction: "inout", use: "signal", tristate: false, gateArea: 0, diffusionArea: 0 } as const;
    if (pins?.every(({ name }) => name !== pin)) pins.push({ ...plain, name: pin, shapes: [] });
  }
  if (guessed.size > 0)
    diagnostics.warning(
      "unknown-cell",
      `no library has ${listSome([...guessed.keys()].map(plainName), 3)}, so they are empty`,
      {
        hint: "name the library with --library PATH",
      },
    );
  return def.components.map(({ name, master: masterName, place }) => {
    const master = (library.masters.get(masterName) ?? guessed.get(masterName)) as Master;
    const status = place ? "placed" : "unplaced";
    return {
      name,
      master,
      nets: master.pins.map(() => NO_NET),
      x: 0,
      y: 0,
      orientation: "N",
      ...place,
      status,
      region: NO_REGION,
      physical: false,
    };
  });
}

/** The shipped technology if it has all the layers that the file names, or else those layers in the file's order. */
function guessTechnology({ text }: Source, shipped: Technology): Technology {
  const namesAfter = (pattern: RegExp): string[] =>
    [...text.matchAll(pattern)].flatMap((match) => match[1].trim().split(/\s+/));
  const tracks = namesAfter(/^\s*TRACKS\s[^;]*?\sLAYER\s+([^;]+)/gm);
  const others = namesAfter(
    /(?:\sLAYER|\sNEW|\+\s+(?:ROUTED|RECT|POLYGON)|\+\s+(?:FIXED|COVER)(?!\s+\())\s+([^\s;(+]+)/g,
  );
  const stacks = [...text.matchAll(/\+\s+LAYERS\s+(\S+)\s+(\S+)\s+([^\s;]+)/g)];
  const names = [...new Set([...tracks, ...others, ...stacks.flatMap((match) => match.slice(1))])];
  if (names.every((name) => layerNamed(shipped, name) >= 0)) return shipped;
  const technology = blankTechnology(
    "unknown",
    Math.max(1000, Number(/UNITS\s+DISTANCE\s+MICRONS\s+(\d+)/.exec(text)?.[1] ?? 0)),
  );
  const isCut = (name: string): boolean =>
    stacks.some((match) => match[2] === name) || (!tracks.includes(name) && /via|cut|con/i.test(name));
  const width = GUESSED_WIRE * technology.unitsPerMicron;
  technology.layers = names.map((name) => ({
    ...emptyLayer(name, isCut(name) ? "cut" : "routing"),
    width,
    pitch: 2 * width,
  }));
  return technology;
}
