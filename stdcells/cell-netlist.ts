/** How a built-in cell is described: stages of switch networks, and the transistors that they stand for. */
import type { Storage } from "../model/cell-model.js";

export const POWER = "VPWR";
export const GROUND = "VGND";
export const WELL = "VPB";
export const SUBSTRATE = "VNB";
export const SUPPLY_PINS: readonly string[] = [POWER, GROUND, WELL, SUBSTRATE];

/** A name is one transistor with that net on its gate. A series runs from the output towards the supply. */
export type Network = string | { joined: "series" | "parallel"; parts: Network[] };

export const series = (...parts: Network[]): Network => ({ joined: "series", parts });
export const parallel = (...parts: Network[]): Network => ({ joined: "parallel", parts });

export function dual(network: Network): Network {
  if (typeof network === "string") return network;
  return { joined: network.joined === "series" ? "parallel" : "series", parts: network.parts.map(dual) };
}

/** So many fingers of full width, or one of the least width. */
export type Size = number | "least";

export interface Stage {
  output: string;
  size: Size;
  down?: Network;
  up?: Network;
  /** What both networks lead to, if not the supplies. */
  from?: string;
}

export interface CellDefinition {
  name: string;
  inputs: string[];
  /** Each output's function, in the operators that Liberty and Verilog share. */
  outputs: Record<string, string>;
  threeState?: string;
  storage?: Storage;
  stages: Stage[];
}

export type Polarity = "n" | "p";

export interface Transistor {
  type: Polarity;
  gate: string;
  drain: string;
  source: string;
  full: boolean;
  fingers: number;
}

export function transistorsOf({ stages }: Pick<CellDefinition, "stages">): Transistor[] {
  const transistors: Transistor[] = [];
  let inner = 0;
  for (const { output, size, down, up, from } of stages) {
    const add = (type: Polarity, network: Network, drain: string, source: string): void => {
      if (typeof network === "string") {
        transistors.push({
          type,
          gate: network,
          drain,
          source,
          full: size !== "least",
          fingers: size === "least" ? 1 : size,
        });
      } else if (network.joined === "parallel") {
        for (const part of network.parts) add(type, part, drain, source);
      } else {
        const nodes = [drain, ...network.parts.slice(1).map(() => `${type}${++inner}`), source];
        for (const [index, part] of network.parts.entries()) add(type, part, nodes[index], nodes[index + 1]);
      }
    };
    if (down) add("n", down, output, from ?? GROUND);
    if (up) add("p", up, output, from ?? POWER);
  }
  return transistors;
}

/** Outputs, then inputs, each by name. */
export function signalPinsOf({ inputs, outputs }: CellDefinition): string[] {
  return [...Object.keys(outputs).sort(), ...inputs.toSorted()];
}
