/** A flat gate netlist as the user wrote it: before ties, port buffers and supplies are settled. */
import type { Span } from "./diagnostics.js";
import type { Direction, Master, Use } from "./library.js";

/** The first nets of every netlist are the constants. */
export const NET_LOW = 0;
export const NET_HIGH = 1;
export const NET_UNKNOWN = 2;
export const CONSTANT_NETS: readonly string[] = ["1'b0", "1'b1", "1'bx"];
export const NO_NET = -1;

export interface Bus {
  name: string;
  left: number;
  right: number;
}

export interface NetlistPort {
  name: string;
  direction: Direction;
  net: number;
  use?: Use;
  at?: Span;
}

export interface NetlistCell {
  name: string;
  master: Master;
  /** The net on each of the master's pins. */
  nets: number[];
  at?: Span;
}

export interface Netlist {
  name: string;
  ports: NetlistPort[];
  buses: Bus[];
  cells: NetlistCell[];
  netNames: string[];
  /** The other names that assignments and hierarchy give to nets. */
  aliases: Map<string, number>;
}
