/** Runs a job again whenever a file that it read is saved. Polling sees every editor's way of saving, on any file system. */
import { statSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

const POLL_MS = 150;

function stateOf(path: string): string {
  try {
    const { mtimeMs, ctimeMs, size, ino } = statSync(path);
    return `${mtimeMs} ${ctimeMs} ${size} ${ino}`;
  } catch {
    return "";
  }
}

/** `job` must tell each file just before it reads it, so that a save during the job is not lost. `onWaiting` gets how many there are. */
export async function watch(
  job: (onRead: (path: string) => void) => Promise<void>,
  onWaiting: (files: number) => void,
): Promise<never> {
  const states = new Map<string, string>();
  const changed = (): string[] => [...states].flatMap(([path, state]) => (stateOf(path) === state ? [] : path));
  for (;;) {
    // A job that stops early does not reach all its files, so the earlier ones stay watched.
    const seen = new Set<string>();
    await job((path) => {
      if (!seen.has(path)) states.set(path, stateOf(path));
      seen.add(path);
    });
    onWaiting(states.size);
    while (changed().length === 0) await sleep(POLL_MS);
    // A file may be saved in several steps.
    for (let paths = changed(); paths.length > 0; paths = changed()) {
      for (const path of paths) states.set(path, stateOf(path));
      await sleep(POLL_MS);
    }
  }
}
