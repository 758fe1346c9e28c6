/** What a helper thread of the tile pool runs. */
import { parentPort, workerData } from "node:worker_threads";
import { Scene } from "../scene/scene.js";
import { TileChecker } from "./tile-checker.js";
import { type Job, takeTasks } from "./tile-pool.js";

const job: Job = workerData;
parentPort?.postMessage(takeTasks(job, new TileChecker(new Scene(job.layout, job.layers), job.deck)));
