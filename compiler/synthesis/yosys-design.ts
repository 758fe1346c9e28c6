/** A module in Yosys's JSON, and lcomp's names for its nets. */
import type { Direction } from "../../model/library.js";
import { nameOfIdentifier } from "../../model/names.js";

/** A net's number, or one of "0", "1", "x" and "z". */
export type Bit = number | string;

interface Named {
  hide_name?: number;
  attributes?: { src?: string; hdlname?: string; init?: string; top?: string };
}

export interface Wire extends Named {
  /** The least significant first. */
  bits: Bit[];
  offset?: number;
  upto?: number;
}

export interface Cell extends Named {
  type: string;
  port_directions?: Record<string, Direction>;
  connections: Record<string, Bit[]>;
}

export interface Module extends Named {
  ports: Record<string, Wire & { direction: Direction }>;
  cells: Record<string, Cell>;
  netnames: Record<string, Wire>;
}

export function textOf(file: unknown): string {
  return typeof file === "string" ? file : Buffer.from(file as Uint8Array).toString();
}

export function modulesIn(json: unknown): Record<string, Module> {
  return JSON.parse(textOf(json)).modules;
}

/** JSON marks a name that could be taken for one of Yosys's own with a backslash. */
export const identifierOf = (key: string): string => key.replace(/^\\/, "");

export function pathOf(key: string, { attributes }: Named): string {
  return (attributes?.hdlname?.trim().split(" ") ?? [identifierOf(key)]).map(nameOfIdentifier).join("/");
}

export function indexOf({ bits, offset = 0, upto }: Wire, position: number): number {
  return offset + (upto ? bits.length - 1 - position : position);
}

export function bitName(name: string, wire: Wire, position: number): string {
  return wire.bits.length > 1 || wire.offset ? `${name}[${indexOf(wire, position)}]` : name;
}

/** The user's names for each net: a port's first, then the outermost and shortest. */
export function namesByBit({ netnames, ports }: Module): Map<Bit, { name: string; wire: Wire }[]> {
  const rank = (key: string, name: string): number =>
    Object.hasOwn(ports, key) ? 0 : 1000 * name.split("/").length + name.length;
  const wires = Object.entries(netnames)
    .filter(([, { hide_name }]) => !hide_name)
    .map(([key, wire]) => ({ key, wire, name: pathOf(key, wire) }))
    .sort((a, b) => rank(a.key, a.name) - rank(b.key, b.name));
  const names = new Map<Bit, { name: string; wire: Wire }[]>();
  for (const { name, wire } of wires) {
    for (const [position, bit] of wire.bits.entries())
      if (typeof bit === "number")
        names.set(bit, [...(names.get(bit) ?? []), { name: bitName(name, wire, position), wire }]);
  }
  return names;
}
