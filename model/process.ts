/** What a technology tells the device generators: which layer plays which part, and the rules between the parts. */

export const ROLES = [
  "well",
  "substrate",
  "deepWell",
  "active",
  "tap",
  "nImplant",
  "pImplant",
  "poly",
  "contact",
  "polyContactMask",
  "thickOxide",
  "resistorMarker",
  "diodeMarker",
  "bipolarMarker",
  "substrateMarker",
  "strap",
] as const;
export type Role = (typeof ROLES)[number];

/** schemas/technology.schema.json says what each one is. A layer's own width and spacing are with the layer. */
export interface DeviceRules {
  gateEndCap: number;
  activeOverhang: number;
  polyToActive: number;
  contactToGate: number;
  activeAroundContact: number;
  activeBesideContact: number;
  tapAroundContact: number;
  polyAroundContact: number;
  polyPastContact: number;
  metalPastContact: number;
  polyContactToActive: number;
  polyContactToNActive: number;
  maskAroundPolyContact: number;
  implantAroundActive: number;
  implantAroundGate: number;
  activeSpacing: number;
  wellAroundActive: number;
  wellToActive: number;
  wellToTap: number;
  wellSpacing: number;
  thickOxideAroundActive: number;
  thickOxideToWell: number;
  deepWellOverWell: number;
  wellPastDeepWell: number;
  deepWellToWell: number;
  substrateMarkerToTap: number;
  resistorSpacing: number;
  resistorHead: number;
  resistorSlotWidth: number;
  resistorSlotLength: number;
  resistorSlotSpacing: number;
  metalAroundPlate: number;
  plateToVia: number;
  plateToMetal: number;
  plateToOtherVia: number;
  emitterToBase: number;
  baseWidth: number;
  collectorWidth: number;
  widestFinger: number;
  narrowestFold: number;
  longestDummy: number;
  supplyWidth: number;
}

export interface Process {
  layers: Partial<Record<Role, number>>;
  rules: DeviceRules;
  thickOxideRules: DeviceRules;
  /** Without it, the technology has no built-in cells. */
  cellStyle?: CellStyle;
}

/** The transistor that one half of a generated cell is made of. */
export interface CellDevice {
  model: DeviceModel;
  /** Of one finger of a stage that drives the cell's load. */
  width: number;
  /** Ohms for a width of one micrometre, switched on. */
  resistance: number;
}

/** What the generator of standard cells needs beside the rules. */
export interface CellStyle {
  height: number;
  railWidth: number;
  n: CellDevice;
  p: CellDevice;
  diode: DeviceModel;
  voltage: number;
  /** Femtofarads to the square micrometre. */
  gateCapacitance: number;
  diffusionCapacitance: number;
}

export type DeviceKind = "mosfet" | "varactor" | "resistor" | "capacitor" | "pnp" | "diode";

export interface SizeLimits {
  least: number;
  most: number;
}

export interface DeviceModel {
  model: string;
  aliases: string[];
  /** Whether simulators know the model as a subcircuit. */
  subcircuit: boolean;
  /** The pcell that draws it. */
  pcell?: DeviceKind;
  /** Of the diffusion. */
  type: "n" | "p";
  thickOxide: boolean;
  /** Equal limits mean that the model's name gives the size. */
  width: SizeLimits;
  length: SizeLimits;
  /** Implants and masks that make this model what it is, and how far each reaches past the device. */
  marks: { layer: number; around: number }[];
  /** For a resistor: masks over its body alone, and how far each reaches past the sides. */
  bodyMarks: { layer: number; around: number }[];
  /** Whether a diode is written with w and l. */
  bySides: boolean;
  /** What a diode's area and perimeter are written in: so many to the square micrometre, and to the micrometre. */
  diodeUnits: { area: number; perimeter: number };
  /** For a capacitor: the layer of its plate, the metal under that, and its cuts if they have a layer of their own. */
  plate?: { layer: number; metal: number; cut?: number; covered?: boolean };
  /** For a resistor whose model has no terminal for what lies beneath it. */
  bulkless: boolean;
  /** For one that netlists write with that terminal or without. */
  optionalBulk: boolean;
  /** Rules that differ for this model. */
  rules: Partial<DeviceRules>;
}

export type DrawableModel = DeviceModel & { pcell: DeviceKind };

/** In netlist order. */
export const TERMINALS: Record<DeviceKind, readonly string[]> = {
  mosfet: ["drain", "gate", "source", "bulk"],
  varactor: ["gate", "well", "substrate"],
  resistor: ["a", "b", "bulk"],
  capacitor: ["top", "bottom"],
  pnp: ["collector", "base", "emitter"],
  diode: ["anode", "cathode"],
};

export function terminalsOf({ pcell, bulkless }: DrawableModel): readonly string[] {
  return bulkless ? TERMINALS[pcell].slice(0, -1) : TERMINALS[pcell];
}

export function rulesFor(process: Process, model: Pick<DeviceModel, "thickOxide" | "rules">): DeviceRules {
  return { ...(model.thickOxide ? process.thickOxideRules : process.rules), ...model.rules };
}
