/**
 * Lets threads work through a list of jobs with the result that one thread would get. Each job claims some cells of the
 * die, and waits for the jobs before it that claim any of the same.
 */
import { awaitChange } from "../model/team.js";
import type { SharedHeap } from "./shared-heap.js";
import { WordWriter } from "./words.js";

/** A plan is a block: these words, each job's state, where each job's followers start, and the followers. */
const JOBS = 0;
const FINISHED = 1;
const FIRST_OPEN = 2;
const HEAD = 3;
/** A job's state is the number of jobs that it waits for, or this. */
const TAKEN = -1;
/** A thread looks this far beyond its last job first, where the data is still in its cache. */
const NEARBY = 64;

/** `claim` calls back with each of a job's cells. Returns the plan's block, which may be the one given. */
export function planJobs(
  heap: SharedHeap,
  block: number,
  { jobs, cells }: { jobs: number; cells: number },
  claim: (job: number, take: (cell: number) => void) => void,
): number {
  const holder = new Int32Array(cells).fill(-1);
  const followers = Array.from({ length: jobs }, (): number[] => []);
  const waits = new Int32Array(jobs);
  let job = 0;
  const take = (cell: number): void => {
    const before = holder[cell];
    holder[cell] = job;
    if (before < 0 || before === job || followers[before].at(-1) === job) return;
    followers[before].push(job);
    waits[job]++;
  };
  for (; job < jobs; job++) claim(job, take);

  const writer = new WordWriter().put(jobs).put(0).put(0);
  for (const count of waits) writer.put(count);
  let start = HEAD + 2 * jobs;
  for (const list of followers) {
    writer.put(start);
    start += list.length + 1;
  }
  for (const list of followers) writer.numbers(list);
  return writer.moveTo(heap, block);
}

/** Does jobs of a plan until all are taken. Each thread calls it. */
export function followPlan(words: Int32Array, plan: number, work: (job: number) => void): void {
  const jobs = words[plan + JOBS];
  const states = plan + HEAD;
  const takeFrom = (first: number, end: number): number => {
    for (let job = first; job < end; job++)
      if (words[states + job] === 0 && Atomics.compareExchange(words, states + job, 0, TAKEN) === 0) return job;
    return -1;
  };
  for (let job = -1; ; ) {
    const finished = Atomics.load(words, plan + FINISHED);
    let open = Atomics.load(words, plan + FIRST_OPEN);
    while (open < jobs && words[states + open] === TAKEN) open++;
    if (open === jobs) return;
    Atomics.store(words, plan + FIRST_OPEN, open);
    if (job >= 0) job = takeFrom(job + 1, Math.min(jobs, job + NEARBY));
    if (job < 0) job = takeFrom(open, jobs);
    if (job < 0) {
      awaitChange(words, plan + FINISHED, finished);
      continue;
    }
    try {
      work(job);
    } finally {
      // Even after a fault, or the other threads would wait for ever.
      const list = plan + words[states + jobs + job];
      for (let index = 1; index <= words[list]; index++) Atomics.sub(words, states + words[list + index], 1);
      Atomics.add(words, plan + FINISHED, 1);
      Atomics.notify(words, plan + FINISHED);
    }
  }
}
