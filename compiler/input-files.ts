/** Reads users' files, and words what the system says when it cannot. */
import { existsSync, readFileSync, realpathSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { decodeText, gunzipIfNeeded } from "../formats/text.js";
import type { Diagnostics, Source, Span } from "../model/diagnostics.js";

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
  return attempt(path, diagnostics, at, () => readFileSync(path));
}

export function readBytes(path: string, diagnostics: Diagnostics, at?: Span): Buffer {
  const stored = readStored(path, diagnostics, at);
  return attempt(path, diagnostics, at, () => gunzipIfNeeded(stored));
}

export function readSource(path: string, diagnostics: Diagnostics, at?: Span): Source {
  const bytes = readBytes(path, diagnostics, at);
  return { path, text: attempt(path, diagnostics, at, () => decodeText(bytes)) };
}

/** Finds an included file beside the one that names it, or else from the working folder. */
export function includeReader(diagnostics: Diagnostics): (name: string, from: Source) => Source | undefined {
  return (name, from) => {
    const places = isAbsolute(name) ? [name] : [join(dirname(from.path), name), name];
    const path = places.find((each) => existsSync(each));
    if (path === undefined) diagnostics.onRead(places[0]);
    return path === undefined ? undefined : readSource(path, diagnostics);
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
