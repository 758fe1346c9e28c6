/** A hierarchical netlist with every size worked out, as a layout is compared with it. Lengths are in database units. */
import type { DeviceClass } from "./rule-deck.js";

export interface SchematicDevice {
  name: string;
  type: DeviceClass;
  /** In the order of the class's terminals; a resistor may lack the last. */
  nets: number[];
  /** Of one copy with all its fingers; NaN where the netlist does not say. */
  width: number;
  length: number;
  copies: number;
}

export interface Schematic {
  name: string;
  /** Its ports come first. */
  nets: string[];
  /** The declared ports, and then the global nets that reach it from outside. */
  ports: { net: number; declared: boolean }[];
  devices: SchematicDevice[];
  /** With a net for each of the block's ports. */
  instances: { name: string; block: Schematic; nets: number[]; copies: number }[];
  /** Nets that a plain connection joins. */
  joins: [number, number][];
}
