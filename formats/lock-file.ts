/** The lock file: JSON with a line for each port, part and net, so that version control shows what a build changed. */
import { createHash } from "node:crypto";
import { emptyWiring, type Wiring } from "../model/design.js";
import type { Diagnostics, Source } from "../model/diagnostics.js";
import type { Rect, Shape } from "../model/geometry.js";
import type { Box, Lock, LockedPort, PackedWiring } from "../model/lock.js";
import { layerNamed, type Technology, type Via } from "../model/technology.js";

const FORMAT_VERSION = 1;
const TABLES = new Set([
  "types",
  "vias",
  "ports",
  "parts",
  "blocks",
  "nets",
  "checked",
  "cells",
  "wires",
  "gates",
  "repairs",
  "buffers",
  "sizes",
  "loads",
]);

export function digestOf(...values: unknown[]): string {
  return createHash("sha1").update(JSON.stringify(values)).digest("base64url").slice(0, 11);
}

export const toBox = ({ x0, y0, x1, y1 }: Rect): Box => [x0, y0, x1, y1];
export const fromBox = ([x0, y0, x1, y1]: Box): Rect => ({ x0, y0, x1, y1 });

export function packShapes(shapes: readonly Shape[], { layers }: Technology): LockedPort["shapes"] {
  return shapes.map((shape) => [layers[shape.layer].name, ...toBox(shape)]);
}

export function unpackShapes(shapes: LockedPort["shapes"], technology: Technology): Shape[] {
  return shapes.map(([layer, ...box]) => ({ layer: layerNamed(technology, layer), ...fromBox(box) }));
}

export function writeLock(lock: Lock): string {
  const content = {
    ...lock,
    parts: lock.parts.map(({ name, type, box, orientation, nets }) => [name, type, box, orientation, nets]),
  };
  const entries = Object.entries({ formatVersion: FORMAT_VERSION, checksum: digestOf(content), ...content });
  return `${tabulate(Object.fromEntries(entries), "")}\n`;
}

function tabulate(value: unknown, key: string): string {
  if (key !== "" && !TABLES.has(key)) return JSON.stringify(value);
  if (Array.isArray(value)) return `[\n${value.map((row) => JSON.stringify(row)).join(",\n")}\n]`;
  const given = Object.entries(value as object).filter(([, entry]) => entry !== undefined);
  // The keys of these two are the library's names.
  const inner = (name: string): string => (key === "types" || key === "vias" ? "row" : name);
  return `{\n${given.map(([name, entry]) => `${JSON.stringify(name)}: ${tabulate(entry, inner(name))}`).join(",\n")}\n}`;
}

/** The checksum is of the content, so that an editor's or a checkout's line endings do no harm. */
export function readLock(source: Source, diagnostics: Diagnostics): Lock {
  const { path, text } = source;
  const damaged = (cause: string, offset?: number): never =>
    diagnostics.fail("bad-lock", `${path} is damaged: ${cause}`, {
      at: offset === undefined ? undefined : { source, offset, length: 1 },
      hint: "restore it, or build with --fresh to start anew",
    });
  const conflict = text.search(/^<{7} /m);
  if (conflict >= 0) damaged("it holds a merge conflict", conflict);
  const version = Number(/"formatVersion":\s*(\d+)/.exec(text)?.[1]);
  if (version > FORMAT_VERSION) {
    const hint = "update lcomp, or build with --fresh to start anew";
    diagnostics.fail(
      "newer-lock",
      `${path} has format ${version}, from a newer lcomp; this one reads up to ${FORMAT_VERSION}`,
      { hint },
    );
  }
  let parsed: Record<string, unknown>;
  try {
    parsed = { ...JSON.parse(text) };
  } catch (error) {
    const offset = /position (\d+)/.exec((error as Error).message)?.[1];
    return damaged(
      "it is cut short, or no JSON",
      offset === undefined ? undefined : Math.min(Number(offset), text.length - 1),
    );
  }
  const { formatVersion, checksum, ...content } = parsed;
  if (formatVersion !== FORMAT_VERSION) damaged("it has no format version");
  if (checksum !== digestOf(content)) damaged("its content does not match its checksum");
  const parts = (content.parts as unknown[][]).map(([name, type, box, orientation, nets]) => ({
    name,
    type,
    box,
    orientation,
    nets,
  }));
  return { ...content, parts } as Lock;
}

/** Each thing's first point is counted from the one before. */
export function packWiring({ wires, vias, patches }: Wiring, { layers }: Technology): PackedWiring {
  const packed: PackedWiring = [];
  let [word, lastX, lastY] = ["", 0, 0];
  const add = (own: string, x: number, y: number): void => {
    if (own !== word) packed.push(own);
    packed.push(x - lastX, y - lastY);
    [word, lastX, lastY] = [own, x, y];
  };
  for (const { layer, width, flush, x0, y0, x1, y1 } of wires) {
    add(`${flush ? "flush" : "wire"} ${layers[layer].name} ${width}`, x0, y0);
    packed.push(x1 - x0, y1 - y0);
  }
  for (const { via, x, y } of vias) add(`via ${via.name}`, x, y);
  for (const { layer, x0, y0, x1, y1 } of patches) {
    add(`patch ${layers[layer].name}`, x0, y0);
    packed.push(x1 - x0, y1 - y0);
  }
  return packed;
}

/** For a lock that was made with this technology. */
export function wiringReader({ vias: own }: Lock, technology: Technology): (packed: PackedWiring) => Wiring {
  const vias = new Map<string, Via>(technology.vias.map((via) => [via.name, via]));
  for (const [name, packed] of Object.entries(own)) {
    const shapes = unpackShapes(packed, technology);
    vias.set(name, {
      name,
      below: shapes[0],
      cuts: shapes.slice(1, -1),
      above: shapes[shapes.length - 1],
      inLibrary: false,
    });
  }
  const words = new Map<string, { kind: string; layer: number; width: number; via?: Via }>();
  return (packed) => {
    const wiring = emptyWiring();
    let style = { kind: "", layer: 0, width: 0 } as { kind: string; layer: number; width: number; via?: Via };
    for (let at = 0, x = 0, y = 0; at < packed.length; ) {
      const word = packed[at];
      if (typeof word === "string") {
        if (!words.has(word)) {
          const [kind, name, width] = word.split(" ");
          words.set(word, {
            kind,
            layer: layerNamed(technology, name),
            width: Number(width),
            via: kind === "via" ? vias.get(name) : undefined,
          });
        }
        style = words.get(word) as typeof style;
        at++;
      }
      x += packed[at++] as number;
      y += packed[at++] as number;
      const { kind, layer, width, via } = style;
      if (via) {
        wiring.vias.push({ via, x, y });
        continue;
      }
      const [x1, y1] = [x + (packed[at++] as number), y + (packed[at++] as number)];
      if (kind === "patch") wiring.patches.push({ layer, x0: x, y0: y, x1, y1 });
      else if (kind === "wire") wiring.wires.push({ layer, x0: x, y0: y, x1, y1, width });
      else wiring.wires.push({ layer, x0: x, y0: y, x1, y1, width, flush: true });
    }
    return wiring;
  };
}
