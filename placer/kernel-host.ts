/** Runs the WebAssembly in kernels/: lays out its memory, and deals its jobs out among threads. */
import { readFileSync } from "node:fs";
import { sumOf } from "../model/numbers.js";
import { Team, type Work } from "../model/team.js";
import { packagePath } from "../tech/package-files.js";

/** In the order of kernels/index.ts. */
const KERNELS = ["advance", "scatter", "analyse", "solve", "synthesise", "pull", "gather"] as const;
const JOB_WORDS = 7;
const PAGE_BYTES = 65_536;
/** For three lines of the longest transform. */
const SCRATCH_BYTES = 3 * 32 * 1024;

interface Exports {
  run: (job: number, scratch: number) => void;
  measureNets: (rows: number, nets: number) => void;
  refine: (rows: number, tolerance: number) => void;
}

export interface SharedKernels {
  module: WebAssembly.Module;
  memory: WebAssembly.Memory;
  scratch: number;
}

type Words = Int32Array | Float32Array;

/** A record of the kernels': whole numbers and addresses, and then fractions. */
export class Struct<Name extends string = string> {
  constructor(
    private readonly names: string[],
    readonly words: Int32Array,
    private readonly floats: Float32Array,
    private readonly firstFloat: number,
  ) {}

  set(values: Partial<Record<Name, Value>>): void {
    for (const [name, value] of Object.entries(values) as [string, Value][]) {
      const index = this.names.indexOf(name);
      const number = typeof value === "number" ? value : ("words" in value ? value.words : value).byteOffset;
      (index < this.firstFloat ? this.words : this.floats)[index] = number;
    }
  }
}

type Value = number | Words | { words: Int32Array };

export interface Job {
  kernel: (typeof KERNELS)[number];
  subject: { words: Int32Array };
  first: number;
  end: number;
  slice?: number;
}

/** Jobs that may run at once. Each leaves two sums. */
export interface Step {
  jobs: Job[];
  table: Float32Array;
}

let compiled: WebAssembly.Module | undefined;

const instantiate = ({ module, memory }: Omit<SharedKernels, "scratch">): Exports =>
  new WebAssembly.Instance(module, { env: { memory } }).exports as unknown as Exports;

/** A step is the address of its table. */
export function kernelWork(shared: SharedKernels, { run } = instantiate(shared)): Work {
  return (step: number, job: number): void => run(step + 4 * JOB_WORDS * job, shared.scratch);
}

export class KernelHost {
  readonly exports: Exports;
  private readonly memory = new WebAssembly.Memory({ initial: 16, maximum: 65_536, shared: true });
  private readonly team: Team;
  private used = 1024;

  constructor(threads = 1) {
    compiled ??= new WebAssembly.Module(readFileSync(packagePath("dist", "placer", "kernels.wasm")));
    const shared = { module: compiled, memory: this.memory };
    this.exports = instantiate(shared);
    this.team = new Team(kernelWork({ ...shared, scratch: this.allocate(SCRATCH_BYTES) }, this.exports));
    for (let helper = 1; helper < threads; helper++)
      this.team.hire(1, packagePath("dist", "placer", "kernel-worker.js"), {
        ...shared,
        scratch: this.allocate(SCRATCH_BYTES),
      });
  }

  /** Of that many zeros, or a copy. Shared memory never moves, so the view lasts. */
  ints(content: number | ArrayLike<number>): Int32Array {
    return this.filled(Int32Array, content);
  }

  floats(content: number | ArrayLike<number>): Float32Array {
    return this.filled(Float32Array, content);
  }

  struct<Whole extends string, Fraction extends string = never>(
    wholes: Record<Whole, Value>,
    fractions = {} as Record<Fraction, number>,
  ): Struct<Whole | Fraction> {
    const values = { ...wholes, ...fractions };
    const words = this.ints(Object.keys(values).length);
    const floats = new Float32Array(words.buffer, words.byteOffset, words.length);
    const struct = new Struct<Whole | Fraction>(Object.keys(values), words, floats, Object.keys(wholes).length);
    struct.set(values as Record<Whole | Fraction, Value>);
    return struct;
  }

  step(jobs: Job[]): Step {
    const words = this.ints(
      jobs.flatMap(({ kernel, subject, first, end, slice = 0 }) => [
        ...[KERNELS.indexOf(kernel), subject.words.byteOffset, first, end, slice],
        ...[0, 0],
      ]),
    );
    return { jobs, table: new Float32Array(words.buffer, words.byteOffset, words.length) };
  }

  run({ jobs, table }: Step): void {
    this.team.run(table.byteOffset, jobs.length);
  }

  close(): void {
    this.team.close();
  }

  private filled<T extends Words>(
    kind: new (buffer: ArrayBuffer, offset: number, length: number) => T,
    content: number | ArrayLike<number>,
  ): T {
    const length = typeof content === "number" ? content : content.length;
    const offset = this.allocate(4 * length);
    const view = new kind(this.memory.buffer as ArrayBuffer, offset, length);
    if (typeof content !== "number") view.set(content);
    return view;
  }

  /** On a cache line of its own, with room for a vector that is read at its end. */
  private allocate(bytes: number): number {
    const start = this.used;
    this.used += 64 * Math.ceil((bytes + 16) / 64);
    const lacking = this.used - this.memory.buffer.byteLength;
    if (lacking > 0) this.memory.grow(Math.ceil((lacking + this.used / 2) / PAGE_BYTES));
    return start;
  }
}

/** Adds up the first or second sum of a step's jobs, or of those on one subject. The order is fixed, and so the result. */
export function totalOf({ jobs, table }: Step, which: 0 | 1, subject?: object): number {
  return sumOf(jobs.keys(), (job) =>
    !subject || jobs[job].subject === subject ? table[JOB_WORDS * job + 5 + which] : 0,
  );
}

/** Jobs of `size` items each. They depend on the work alone, never on the threads. */
export function jobsOf(
  kernel: Job["kernel"],
  subject: Job["subject"],
  first: number,
  end: number,
  size: number,
): Job[] {
  return Array.from({ length: Math.ceil((end - first) / size) }, (_, index) => ({
    kernel,
    subject,
    first: first + index * size,
    end: Math.min(end, first + (index + 1) * size),
  }));
}
