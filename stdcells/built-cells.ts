/** Generates the built-in library for a technology: each cell's layout, abstract, netlist and timing. */
import { diodeSizes, forModels } from "../formats/spice-writer.js";
import type { CellModel, PinModel } from "../model/cell-model.js";
import type { CircuitElement, Subcircuit } from "../model/circuit.js";
import type { Progress } from "../model/findings.js";
import { areaOf, heightOf, onLayer, overlaps, type Rect, type Shape, widthOf } from "../model/geometry.js";
import type { Master, MasterPin, Site } from "../model/library.js";
import { sumOf } from "../model/numbers.js";
import type { DeviceModel } from "../model/process.js";
import { microns, type Technology } from "../model/technology.js";
import { CELL_PREFIX, logicCells } from "./catalogue.js";
import {
  type CellDefinition,
  GROUND,
  POWER,
  SUBSTRATE,
  SUPPLY_PINS,
  signalPinsOf,
  type Transistor,
  transistorsOf,
  WELL,
} from "./cell-netlist.js";
import { characterise } from "./characterise.js";
import { Frame } from "./frame.js";
import { leastLength, POLARITIES } from "./front-end.js";
import { type CellLayout, layOutCell } from "./generator.js";
import { DECAP, DIODE_PIN, layOutDecap, layOutDiode, layOutFill, layOutTap } from "./physical-cells.js";

export interface BuiltCell {
  master: Master;
  /** Every mask shape. */
  shapes: Shape[];
  subcircuit: Subcircuit;
  model: CellModel;
}

export interface BuiltLibrary {
  site: Site;
  cells: BuiltCell[];
}

const SITE = `${CELL_PREFIX}site`;
const FILL_SITES = [1, 2, 4, 8];
const DECAP_SITES = [4, 6, 8, 12];

interface Parts {
  name: string;
  class: string;
  layout: CellLayout;
  transistors?: Transistor[];
  length?: number;
  junction?: Rect;
  definition?: CellDefinition;
}

export function generateCells(technology: Technology, progress: Progress = (): void => {}): BuiltLibrary {
  const frame = new Frame(technology);
  const logic = logicCells().map((definition): Parts => {
    progress(definition.name);
    return {
      name: definition.name,
      class: "CORE",
      layout: layOutCell(frame, definition),
      transistors: transistorsOf(definition),
      definition,
    };
  });
  const diode = layOutDiode(frame);
  const decaps = DECAP_SITES.map((sites): Parts => {
    const layout = layOutDecap(frame, sites);
    const transistors = POLARITIES.map((type) => ({
      ...DECAP[type],
      type,
      drain: DECAP[type].left,
      source: DECAP[type].right,
      fingers: 1,
    }));
    return { name: `${CELL_PREFIX}decap_${sites}`, class: "CORE SPACER", layout, transistors, length: layout.length };
  });
  const parts: Parts[] = [
    ...logic,
    { name: `${CELL_PREFIX}tap_1`, class: "CORE WELLTAP", layout: layOutTap(frame) },
    { name: `${CELL_PREFIX}diode_1`, class: "CORE ANTENNACELL", layout: diode, junction: diode.junction },
    ...decaps,
    ...FILL_SITES.map((sites) => ({
      name: `${CELL_PREFIX}fill_${sites}`,
      class: "CORE SPACER",
      layout: layOutFill(frame, sites),
    })),
  ];
  return {
    site: { name: SITE, width: frame.siteWidth, height: frame.height },
    cells: parts.map((each) => assemble(frame, each)),
  };
}

function assemble(frame: Frame, parts: Parts): BuiltCell {
  const { name, layout, definition, junction } = parts;
  const signals = definition ? signalPinsOf(definition) : junction ? [DIODE_PIN] : [];
  // A tap is where the wells and the supplies are one.
  const ports = [...signals, ...(parts.class.endsWith("WELLTAP") ? [POWER, GROUND] : SUPPLY_PINS)];
  const squareMicrons = (area: number): number => area / frame.technology.unitsPerMicron ** 2;
  const diodePins = (area: number): PinModel[] => [
    {
      name: DIODE_PIN,
      direction: "input",
      capacitance: (squareMicrons(area) * frame.style.diffusionCapacitance) / 1000,
      clock: false,
      arcs: [],
    },
  ];
  const pins = definition ? characterise(definition, frame) : junction ? diodePins(areaOf(junction)) : [];
  return {
    master: abstractOf(frame, parts, ports),
    shapes: layout.shapes,
    subcircuit: { name, ports, parameters: [], elements: elementsOf(frame, parts) },
    model: { name, area: squareMicrons(layout.width * frame.height), pins, storage: definition?.storage },
  };
}

function abstractOf(frame: Frame, parts: Parts, ports: string[]): Master {
  const { name, layout, definition, junction, transistors = [] } = parts;
  const { layers, unitsPerMicron } = frame.technology;
  const wiring = layout.shapes.filter(({ layer }) => layer >= frame.local && layer <= frame.upper);
  const isPinMetal = ({ layer, net = "" }: (typeof wiring)[number]): boolean =>
    ports.includes(net) && layers[layer].kind === "routing";
  const well = frame.well(layout.width);
  const under = frame.about(frame.siteWidth / 2, 0, frame.rulesOf(frame.local).width);
  const bulks: Record<string, Shape[]> = {
    [WELL]: [well],
    [SUBSTRATE]: frame.has("substrate") ? [onLayer(frame.layer("substrate"), under)] : [],
  };
  const pins = ports.map((port): MasterPin => {
    const use = port === POWER || port === WELL ? "power" : port === GROUND || port === SUBSTRATE ? "ground" : "signal";
    const widthOn = (test: (transistor: Transistor) => boolean): number =>
      use === "signal"
        ? sumOf(transistors.filter(test), ({ type, full, fingers }) => frame.widthOf(type, full) * fingers)
        : 0;
    // Where two fingers share a drain, each has at least half of the least overhang.
    const diffusion = (widthOn(({ drain }) => drain === port) * frame.rules.activeOverhang) / 2;
    return {
      name: port,
      direction: use !== "signal" ? "inout" : definition?.outputs[port] ? "output" : "input",
      use,
      tristate: definition?.threeState !== undefined && port in definition.outputs,
      shapes: bulks[port] ?? wiring.filter((shape) => shape.net === port && isPinMetal(shape)),
      gateArea: (widthOn(({ gate }) => gate === port) * leastLength(frame)) / unitsPerMicron ** 2,
      diffusionArea: (junction && use === "signal" ? areaOf(junction) : diffusion) / unitsPerMicron ** 2,
    };
  });
  const rails = frame.rails(layout.width);
  const isInRail = (cut: Shape): boolean => rails.some((rail) => rail.layer === cut.layer && overlaps(rail, cut));
  const obstructions = wiring.filter((shape) => !isPinMetal(shape) && !isInRail(shape));
  const size = { width: layout.width, height: frame.height };
  return {
    name,
    class: parts.class,
    site: SITE,
    ...size,
    flippable: true,
    dontUse: false,
    pins,
    obstructions,
    foreign: { name, x: 0, y: 0 },
  };
}

function elementsOf(
  frame: Frame,
  { transistors = [], length = leastLength(frame), junction }: Parts,
): CircuitElement[] {
  const { style, technology } = frame;
  const size = (value: number): string => String(microns(technology, value));
  const letter = ({ subcircuit }: DeviceModel, own: string): string => (subcircuit ? `X${own}` : own);
  const elements = transistors.map(({ type, gate, drain, source, full, fingers }, index): CircuitElement => {
    const { model } = style[type];
    const nets = [drain, gate, source, type === "n" ? SUBSTRATE : WELL];
    const parameters: CircuitElement["parameters"] = [
      ["w", size(frame.widthOf(type, full))],
      ["l", size(length)],
      ["m", String(fingers)],
    ];
    return {
      name: `${letter(model, "M")}${index + 1}`,
      nets,
      model: model.model,
      parameters: forModels(parameters, technology),
    };
  });
  if (!junction) return elements;
  const [width, height] = [widthOf(junction), heightOf(junction)].map((side) => microns(technology, side));
  return [
    {
      name: `${letter(style.diode, "D")}1`,
      nets: [SUBSTRATE, DIODE_PIN],
      model: style.diode.model,
      parameters: forModels(diodeSizes(width, height, style.diode), technology),
    },
  ];
}
