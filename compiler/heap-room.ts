/** Node fixes the size of its heap when it starts. A job that needs more runs again in a process that has it. */
import { spawn } from "node:child_process";
import { totalmem } from "node:os";
import { getHeapStatistics } from "node:v8";

const MEGABYTE = 2 ** 20;
const HEAP_FLAG = "--max-old-space-size";
/** The rest is for typed arrays, and for the system. */
const MOST_OF_MEMORY = 0.75;

export class HeapTooSmall extends Error {
  constructor(readonly megabytes: number) {
    super("the heap is too small");
  }
}

/** Throws HeapTooSmall if a larger heap would help, and the user has not chosen one. */
export function claimHeap(bytes: number): void {
  if (
    [...process.execArgv, process.env.NODE_OPTIONS ?? ""].some((flags) =>
      flags.replaceAll("_", "-").includes(HEAP_FLAG),
    )
  )
    return;
  const granted = Math.min(bytes, MOST_OF_MEMORY * Math.min(totalmem(), process.constrainedMemory() || Infinity));
  if (granted > getHeapStatistics().heap_size_limit) throw new HeapTooSmall(Math.ceil(granted / MEGABYTE));
}

/** Ends this process as the other ends. */
export function runAgain({ megabytes }: HeapTooSmall): Promise<never> {
  // Left to itself, V8 lets garbage pile up until the whole of a large heap is in use.
  const flags = [...process.execArgv, `${HEAP_FLAG}=${megabytes}`, "--heap-growing-percent=40"];
  // Each sweep of the young objects costs more in a large heap, so there are to be fewer.
  flags.push("--max-semi-space-size=64");
  const child = spawn(process.execPath, [...flags, ...process.argv.slice(1)], { stdio: "inherit" });
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) process.on(signal, () => child.kill(signal));
  return new Promise((_, reject) => {
    child.once("error", reject).once("exit", (code, signal) => {
      if (!signal) process.exit(code ?? 3);
      process.removeAllListeners(signal).kill(process.pid, signal);
    });
  });
}
