/** Finds the lock of an earlier build in the output folder. */
import { existsSync, readFileSync } from "node:fs";
import { readLock } from "../../formats/lock-file.js";
import { decodeText } from "../../formats/text.js";
import { Diagnostics, InputError } from "../../model/diagnostics.js";
import type { Lock } from "../../model/lock.js";
import { reasonOf } from "../input-files.js";
import { fileStem } from "../outputs.js";
import type { StagedFiles } from "../staged-files.js";

export const lockName = (top: string): string => `${fileStem(top)}.lock`;

/** With `fresh` there is none, but one that cannot be read is put aside rather than lost. */
export function findLock(top: string, files: StagedFiles, fresh: boolean, diagnostics: Diagnostics): Lock | undefined {
  const path = files.pathOf(lockName(top));
  if (!existsSync(path)) return undefined;
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    return diagnostics.fail("unreadable-file", `cannot read ${path}: ${reasonOf(error)}`);
  }
  const source = { path, text: decodeText(bytes) };
  if (!fresh) return readLock(source, diagnostics);
  try {
    readLock(source, new Diagnostics());
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    let name = `${lockName(top)}.old`;
    for (let number = 2; existsSync(files.pathOf(name)); number++) name = `${lockName(top)}.old${number}`;
    files.write(name, [bytes]);
    diagnostics.warning("lock-set-aside", `${error.diagnostics[0].message}; it is kept as ${name}`);
  }
  return undefined;
}
