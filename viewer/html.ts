/** Writes the viewer's page: one file with its script, its data and the layout engine of its schematic. */
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { deflateSync } from "node:zlib";
import { escapeXml } from "../formats/spelling.js";
import { packagePath } from "../tech/package-files.js";
import type { PackedList, ViewData } from "./view-data.js";

/** Base64 holds nothing that could end its element, so users' text never meets the HTML parser. */
const packed = (bytes: Buffer): string => deflateSync(bytes, { level: 1 }).toString("base64");

/** The length of the JSON, the JSON filled up to whole words, and the flat lists. */
function pack(data: ViewData): Buffer {
  const lists: Uint8Array[] = [];
  let words = 0;
  const json = JSON.stringify(data, (_, value: unknown): unknown => {
    if (!(value instanceof Int32Array)) return value;
    lists.push(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
    words += value.length;
    return { $words: [words - value.length, value.length] } satisfies PackedList;
  });
  const text = Buffer.from(json + " ".repeat(-Buffer.byteLength(json) & 3));
  return Buffer.concat([new Uint8Array(Int32Array.of(text.length).buffer), text, ...lists]);
}

/**
 * With `follows`, the page keeps loading that script from its own folder, and reloads itself when the script tells of
 * another version. The script is the second thing returned.
 */
export function writePage(data: ViewData, follows?: string): { page: string[]; beacon: string } {
  const asset = (name: string): string => readFileSync(packagePath("dist", "viewer", name), "utf8");
  const content = packed(pack(data));
  const version = createHash("sha1").update(content).digest("hex");
  const elk = data.schematic
    ? packed(readFileSync(createRequire(import.meta.url).resolve("elkjs/lib/elk-worker.min.js")))
    : "";
  const following =
    follows === undefined ? "" : ` data-follows="${escapeXml(encodeURIComponent(follows))}" data-version="${version}"`;
  const page = [
    `<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n<meta name="viewport" content="width=device-width">\n`,
    `<title>${escapeXml(data.title)}</title>\n<style>${asset("page.bundle.css")}</style>\n<body${following}>\n`,
    "<noscript>This page needs JavaScript.</noscript>\n",
    ...['<script type="text/plain" id="data">', content, "</script>\n"],
    elk &&
      "<!-- Next is elkjs, compressed: Eclipse Public License 2.0, source at https://github.com/kieler/elkjs -->\n",
    `<script type="text/plain" id="elk">${elk}</script>\n<script>${asset("page.bundle.js")}</script>\n</body>\n</html>\n`,
  ];
  return { page, beacon: `dispatchEvent(new CustomEvent("lcomp-version", { detail: "${version}" }));\n` };
}
