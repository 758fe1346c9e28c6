/** Keeps parsed libraries and technologies in the user's cache. It is only a shortcut: whatever goes wrong with it costs time alone. */
import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { deserialize, serialize } from "node:v8";
import type { Diagnostic, Diagnostics } from "../model/diagnostics.js";
import { packagePath } from "../tech/package-files.js";
import { readStored } from "./input-files.js";

const MOST_BYTES = 300e6;
const MOST_ENTRIES = 100;

export function userCache(kind: string): string {
  return join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "lcomp", kind);
}

/** Changes with the files' content and with lcomp's own code. */
export function digestOfFiles(paths: readonly string[], diagnostics: Diagnostics): string {
  const hash = createHash("sha1").update(readFileSync(packagePath("dist", "fingerprint")));
  for (const bytes of paths.map((path) => readStored(path, diagnostics))) hash.update(`${bytes.length} `).update(bytes);
  return hash.digest("hex");
}

/** `key` must hold all that `make` depends on. Its warnings are kept with its result. */
export function cached<T>(key: unknown[], diagnostics: Diagnostics, make: () => T): T {
  const folder = userCache("parsed");
  const path = join(folder, digestOfBytes(Buffer.from(JSON.stringify([process.versions.v8, key]))).toString("hex"));
  const known = quietly((): [T, Diagnostic[]] | undefined => {
    const bytes = readFileSync(path);
    const content = bytes.subarray(0, -DIGEST_BYTES);
    utimesSync(path, new Date(), new Date());
    return digestOfBytes(content).equals(bytes.subarray(-DIGEST_BYTES)) ? deserialize(content) : undefined;
  });
  if (known) {
    diagnostics.all.push(...known[1]);
    return known[0];
  }
  const before = diagnostics.all.length;
  const value = make();
  quietly(() => {
    const content = serialize([value, diagnostics.all.slice(before)]);
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    writeFileSync(`${path}.${process.pid}`, Buffer.concat([content, digestOfBytes(content)]));
    renameSync(`${path}.${process.pid}`, path);
    prune(folder);
  });
  return value;
}

const DIGEST_BYTES = 20;
const digestOfBytes = (bytes: Buffer): Buffer => createHash("sha1").update(bytes).digest();

/** Those that were used longest ago go first. */
function prune(folder: string): void {
  const entries = readdirSync(folder).map((name) => ({ name, stats: statSync(join(folder, name)) }));
  let bytes = 0;
  for (const [index, { name, stats }] of entries.sort((a, b) => b.stats.mtimeMs - a.stats.mtimeMs).entries()) {
    bytes += stats.size;
    if (index >= MOST_ENTRIES || (index > 1 && bytes > MOST_BYTES)) rmSync(join(folder, name), { force: true });
  }
}

function quietly<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
