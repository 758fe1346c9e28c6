/** The wires of a layout as a network of resistors and capacitors. Its first nodes are the terminals that were asked for. */

export interface Parasitics {
  /** By node. */
  nets: number[];
  /** By node, in farads. */
  ground: number[];
  resistors: [a: number, b: number, ohms: number][];
  couplings: [a: number, b: number, farads: number][];
}
