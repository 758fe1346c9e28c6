/** Lets one process at a time put its files into a folder, so that two builds cannot leave a mixture. */
import { closeSync, openSync, readFileSync, rmSync, statSync, writeSync } from "node:fs";
import { join } from "node:path";

const LOCK = ".lcomp-busy";
/** Renaming a few files takes far less, so an older lock is left from a process that was killed. */
const STALE_MS = 10_000;
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

function isStale(path: string): boolean {
  try {
    const pid = Number(readFileSync(path, "utf8"));
    return (pid > 0 && !isRunning(pid)) || Math.abs(Date.now() - statSync(path).mtimeMs) > STALE_MS;
  } catch {
    return false;
  }
}

function take(path: string): void {
  for (;;) {
    try {
      const file = openSync(path, "wx");
      try {
        writeSync(file, `${process.pid}`);
      } catch {
        // On a full disk, an empty lock serves too.
      }
      return void closeSync(file);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
      if (isStale(path)) rmSync(path, { force: true });
      else Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
    }
  }
}

/** Ctrl-C cannot part the action either. */
export function withFolderLocked(folder: string, action: () => void): void {
  const [path, ignore] = [join(folder, LOCK), (): void => {}];
  take(path);
  for (const signal of SIGNALS) process.on(signal, ignore);
  try {
    action();
  } finally {
    rmSync(path, { force: true });
    for (const signal of SIGNALS) process.off(signal, ignore);
  }
}
