/** The things of a design that SDC can name, and how its patterns find them. */
import type { TclObject } from "../../formats/tcl.js";
import { append } from "../../model/collections.js";
import { matchesWildcard, plainName, splitBusBit } from "../../model/names.js";
import { NO_NET } from "../../model/netlist.js";
import { cellKey, clockKey, netKey, pinKey, portKey, type TimingIntent } from "../../model/timing-intent.js";
import type { MappedDesign } from "../mapping.js";
import { cellTimingOf } from "./cell-timing.js";

export type ObjectKind = "port" | "pin" | "cell" | "net" | "clock" | "library cell";

export class SdcObjects {
  private readonly indexes = new Map<ObjectKind, Map<string, TclObject[]>>();

  constructor(
    private readonly mapped: Pick<MappedDesign, "design" | "netsByName">,
    private readonly intent: TimingIntent,
  ) {}

  names(kind: ObjectKind): Iterable<string> {
    return this.indexOf(kind).keys();
  }

  /** `anywhere` lets the pattern start at any level of the hierarchy. */
  find(kind: ObjectKind, written: string, { anywhere = false, anyCase = false } = {}): TclObject[] {
    const index = this.indexOf(kind);
    const fold = (text: string): string => (anyCase ? text.toLowerCase() : text);
    const plain = written.replaceAll("\\", "");
    const pattern = fold(kind === "library cell" ? plain.slice(plain.indexOf("/") + 1) : plain);
    const exact = anywhere || anyCase ? undefined : index.get(pattern);
    if (exact) return exact;
    const fits = (name: string): boolean => matches(pattern, name) || (anywhere && matches(`*/${pattern}`, name));
    return [...new Set([...index].flatMap(([name, objects]) => (fits(fold(name)) ? objects : [])))];
  }

  ports(isWanted: (direction: string) => boolean): TclObject[] {
    const { ports, nets } = this.mapped.design;
    return ports.flatMap(({ name, direction, net }) =>
      nets[net].use === "signal" && isWanted(direction)
        ? { kind: "port", name: plainName(name), key: portKey(name) }
        : [],
    );
  }

  /** As cells, or some of their pins. */
  registers(part: "cells" | "clock" | "data" | "output"): TclObject[] {
    return this.mapped.design.instances.flatMap(({ name, master }) => {
      const timing = cellTimingOf(master);
      if (!timing.isRegister) return [];
      if (part === "cells") return { kind: "cell", name: plainName(name), key: cellKey(name) };
      const roleOf = (pin: number): string =>
        timing.pins[pin].isClock
          ? "clock"
          : timing.pins[pin].isOutput
            ? "output"
            : timing.checks.some((check) => check.pin === pin && !check.isAsynchronous)
              ? "data"
              : "";
      return timing.pins.flatMap((pin, index) =>
        roleOf(index) === part
          ? { kind: "pin", name: `${plainName(name)}/${pin.name}`, key: pinKey(name, pin.name) }
          : [],
      );
    });
  }

  private indexOf(kind: ObjectKind): Map<string, TclObject[]> {
    const known = this.indexes.get(kind);
    if (known && kind !== "clock") return known;
    const index = new Map<string, TclObject[]>();
    const add = (written: string, key: string, ...others: (string | undefined)[]): void => {
      const object = { kind, name: plainName(written), key };
      for (const name of [written, ...others]) if (name !== undefined) append(index, plainName(name), object);
    };
    const { design, netsByName } = this.mapped;
    if (kind === "clock") for (const { name } of this.intent.clocks) add(name, clockKey(name));
    if (kind === "library cell") for (const name of design.library.masters.keys()) add(name, name);
    for (const { name, net } of kind === "port" ? design.ports : [])
      if (design.nets[net].use === "signal") add(name, portKey(name), splitBusBit(name)?.bus);
    for (const [name, net] of kind === "net" ? netsByName : [])
      add(name, netKey(design.nets[net].name), splitBusBit(name)?.bus);
    for (const { name, master, nets } of kind === "cell" || kind === "pin" ? design.instances : []) {
      if (kind === "cell") add(name, cellKey(name));
      for (const [pin, own] of kind === "pin" ? master.pins.entries() : [])
        if (own.use === "signal" && nets[pin] !== NO_NET) add(`${name}/${own.name}`, pinKey(name, own.name));
    }
    // Flattening has made a net of each pin of a module.
    for (const [name, net] of kind === "pin" ? netsByName : [])
      if (name.includes("/") && !index.has(plainName(name))) add(name, netKey(design.nets[net].name));
    this.indexes.set(kind, index);
    return index;
  }
}

function matches(pattern: string, name: string): boolean {
  if (!pattern.includes("?")) return matchesWildcard(pattern, name);
  let reached = [0];
  for (const letter of pattern) {
    if (reached.length === 0) return false;
    const first = reached[0];
    reached =
      letter === "*"
        ? Array.from({ length: name.length - first + 1 }, (_, step) => first + step)
        : reached.flatMap((at) => (at < name.length && (letter === "?" || letter === name[at]) ? at + 1 : []));
  }
  return reached.includes(name.length);
}
