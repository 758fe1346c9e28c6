/** Shares tiles among threads. Each takes the next from a common counter, and the results are put back in order. */
import { Worker } from "node:worker_threads";
import type { RuleDeck } from "../../model/rule-deck.js";
import { packagePath } from "../../tech/package-files.js";
import type { FlatLayout } from "../scene/flatten.js";
import type { LayerTraits } from "../scene/layers.js";
import type { Scene } from "../scene/scene.js";
import type { Marker, Task, TileChecker } from "./tile-checker.js";

export interface Job {
  layout: FlatLayout;
  layers: readonly LayerTraits[];
  deck: RuleDeck;
  tasks: Task[];
  next: Int32Array;
}

type Results = [task: number, markers: Marker[]][];

export function takeTasks({ tasks, next }: Job, checker: TileChecker): Results {
  const results: Results = [];
  for (let task = Atomics.add(next, 0, 1); task < tasks.length; task = Atomics.add(next, 0, 1))
    results.push([task, checker.check(tasks[task])]);
  return results;
}

/** The helpers start at once. The function returned has the caller's thread join them. */
export function startTasks(
  scene: Scene,
  deck: RuleDeck,
  tasks: Task[],
  helpers: number,
): (checker: TileChecker) => Promise<Marker[]> {
  const job: Job = {
    layout: scene.layout,
    layers: scene.layers,
    deck,
    tasks,
    next: new Int32Array(new SharedArrayBuffer(4)),
  };
  const workers = Array.from({ length: helpers }, () => {
    const worker = new Worker(packagePath("dist", "verify", "drc", "tile-worker.js"), {
      workerData: job,
      execArgv: [],
    });
    const done = new Promise<Results | Error>((resolve) => worker.once("message", resolve).once("error", resolve));
    // If the caller fails before it joins, the process must still end.
    worker.unref();
    return { worker, done };
  });
  return async (checker) => {
    const results = takeTasks(job, checker);
    for (const { worker, done } of workers) {
      worker.ref();
      const theirs = results.length < tasks.length ? await done : [];
      void worker.terminate();
      if (!Array.isArray(theirs)) throw theirs;
      for (const result of theirs) results.push(result);
    }
    return results.sort(([a], [b]) => a - b).flatMap(([, markers]) => markers);
  };
}
