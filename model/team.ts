/**
 * Threads that share the jobs of one step after another, through shared memory alone. The caller works too, so a helper
 * that is still starting holds nothing up. Jobs must not care which thread takes them.
 */
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker, workerData } from "node:worker_threads";

export type Work = (step: number, job: number) => void;

/** Words of the control block. Jobs are numbered on through all steps, so that a slow thread cannot take a stale one. */
const NEXT = 0;
const END = 1;
const DONE = 2;
const STEP = 3;
const FIRST = 4;
const CLOSED = 5;
/** Steps may follow each other faster than a sleeping thread wakes. */
const SPINS = 20_000;

interface Briefing<Data> {
  data: Data;
  control: Int32Array;
  faults: MessagePort;
}

export function sharedInts(length: number): Int32Array {
  return new Int32Array(new SharedArrayBuffer(4 * length));
}

/** Returns once a word no longer has that value. */
export function awaitChange(words: Int32Array, index: number, value: number): void {
  for (let spin = 0; Atomics.load(words, index) === value; spin++) if (spin > SPINS) Atomics.wait(words, index, value);
}

function takeJobs(control: Int32Array, work: Work): void {
  for (let job = Atomics.load(control, NEXT); job < Atomics.load(control, END); job = Atomics.load(control, NEXT)) {
    if (Atomics.compareExchange(control, NEXT, job, job + 1) !== job) continue;
    work(control[STEP], job - control[FIRST]);
    Atomics.add(control, DONE, 1);
    Atomics.notify(control, DONE);
  }
}

export class Team {
  private readonly control = sharedInts(CLOSED + 1);
  private readonly faults: MessagePort[] = [];

  constructor(private readonly work: Work) {}

  get size(): number {
    return this.faults.length + 1;
  }

  /** Starts helpers on a script that calls `serve`. */
  hire(count: number, script: string, data: unknown): void {
    for (let index = 0; index < count; index++) {
      const { port1, port2 } = new MessageChannel();
      const briefing: Briefing<unknown> = { data, control: this.control, faults: port2 };
      const worker = new Worker(script, { workerData: briefing, transferList: [port2], execArgv: [] });
      // One that cannot start has taken no job, and the others do without it.
      worker.on("error", () => {}).unref();
      this.faults.push(port1);
    }
  }

  run(step: number, jobs: number): void {
    const { control } = this;
    if (this.size === 1 || jobs === 1) {
      for (let job = 0; job < jobs; job++) this.work(step, job);
      return;
    }
    const end = control[END] + jobs;
    control[STEP] = step;
    control[FIRST] = control[END];
    Atomics.store(control, END, end);
    Atomics.notify(control, END);
    takeJobs(control, this.work);
    for (let done = Atomics.load(control, DONE); done < end; done = Atomics.load(control, DONE))
      awaitChange(control, DONE, done);
    for (const port of this.faults) {
      const fault = receiveMessageOnPort(port);
      if (fault) throw fault.message;
    }
  }

  close(): void {
    Atomics.store(this.control, CLOSED, 1);
    Atomics.store(this.control, END, -1);
    Atomics.notify(this.control, END);
    for (const port of this.faults.splice(0)) port.close();
  }
}

/** In a helper: works until the team closes. */
export function serve<Data>(prepare: (data: Data) => Work): void {
  const { data, control, faults }: Briefing<Data> = workerData;
  const work = prepare(data);
  const guarded: Work = (step, job): void => {
    try {
      work(step, job);
    } catch (fault) {
      faults.postMessage(fault);
    }
  };
  for (let end = Atomics.load(control, END); Atomics.load(control, CLOSED) === 0; end = Atomics.load(control, END)) {
    takeJobs(control, guarded);
    awaitChange(control, END, end);
  }
}
