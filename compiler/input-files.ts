/** Reads users' files, and words what the system says when it cannot. */

import { closeSync, existsSync, fstatSync, openSync, readFileSync, readSync, realpathSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { decodeText, gunzipIfNeeded } from "../formats/text.js";
import type { Diagnostics, Source, Span } from "../model/diagnostics.js";
import { LIMITS, megabytes } from "../model/limits.js";

const CHUNK = 1 << 20;
const REASONS: Record<string, string> = {
  ENOENT: "there is no such file or folder",
  ENOTDIR: "a part of the path is a file, not a folder",
  EEXIST: "a file of that name is in the way",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
  EPERM: "permission is denied",
  EROFS: "the file system is read-only",
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file would be larger than this system allows",
  ERR_BUFFER_TOO_LARGE: `it unpacks to more than the ${megabytes(LIMITS.fileBytes)} that lcomp reads`,
  Z_BUF_ERROR: "its gzip stream is cut short",
  Z_DATA_ERROR: "its gzip stream is damaged",
};

export function reasonOf(error: unknown): string {
  const { code, message } = error as NodeJS.ErrnoException;
  return REASONS[code ?? ""] ?? message;
}

function attempt<T>(path: string, diagnostics: Diagnostics, at: Span | undefined, read: () => T): T {
  try {
    return read();
  } catch (error) {
    return diagnostics.fail("unreadable-file", `cannot read ${path}: ${reasonOf(error)}`, { at });
  }
}

/** As it is on disk, packed or not. */
export function readStored(path: string, diagnostics: Diagnostics, at?: Span): Buffer {
  diagnostics.onRead(path);
  return attempt(path, diagnostics, at, () => readAtMost(path, LIMITS.fileBytes));
}

/** A pipe or a device tells no size, and may never end. */
function readAtMost(path: string, most: number): Buffer {
  const file = openSync(path, "r");
  try {
    const stats = fstatSync(file);
    if (stats.isFile() && stats.size <= most) return readFileSync(file);
    const chunks: Buffer[] = [];
    for (let size = stats.isFile() ? stats.size : 0, chunk = Buffer.allocUnsafe(CHUNK); size <= most; ) {
      const length = readSync(file, chunk);
      if (length === 0) return Buffer.concat(chunks);
      chunks.push(Buffer.from(chunk.subarray(0, length)));
      size += length;
    }
    throw new Error(`it holds more than the ${megabytes(most)} that lcomp reads`);
  } finally {
    closeSync(file);
  }
}

export function readBytes(path: string, diagnostics: Diagnostics, at?: Span): Buffer {
  const stored = readStored(path, diagnostics, at);
  return attempt(path, diagnostics, at, () => gunzipIfNeeded(stored));
}

export function readSource(path: string, diagnostics: Diagnostics, at?: Span): Source {
  const bytes = readBytes(path, diagnostics, at);
  return { path, text: attempt(path, diagnostics, at, () => decodeText(bytes)) };
}

export function readNetlistSource(path: string, diagnostics: Diagnostics): Source {
  const bytes = readBytes(path, diagnostics);
  // A DEF is mostly wiring, which is passed over.
  if (bytes.length > LIMITS.netlistBytes && extensionOf(path) !== "def")
    diagnostics.fail("too-large", `${path} holds more than the ${megabytes(LIMITS.netlistBytes)} that a netlist may`);
  return { path, text: decodeText(bytes) };
}

/** Finds an included file beside the one that names it, or else from the working folder. */
export function includeReader(diagnostics: Diagnostics): (name: string, from: Source) => Source | undefined {
  let [count, size] = [0, 0];
  return (name, from) => {
    if (++count > LIMITS.includes)
      diagnostics.fail("too-large", `${from.path} brings the includes to more than ${LIMITS.includes}`);
    const places = isAbsolute(name) ? [name] : [join(dirname(from.path), name), name];
    const path = places.find((each) => existsSync(each));
    if (path === undefined) diagnostics.onRead(places[0]);
    const source = path === undefined ? undefined : readNetlistSource(path, diagnostics);
    size += source?.text.length ?? 0;
    if (size > LIMITS.netlistBytes)
      diagnostics.fail("too-large", `${from.path} brings the includes to more than ${megabytes(LIMITS.netlistBytes)}`);
    return source;
  };
}

/** In lower case, without the dot, and looking past a final .gz. */
export function extensionOf(path: string): string {
  return /\.(\w+?)(?:\.gz)?$/.exec(path.toLowerCase())?.[1] ?? "";
}

export function isSameFile(a: string, b: string): boolean {
  try {
    return realpathSync(a) === realpathSync(b);
  } catch {
    return false;
  }
}
