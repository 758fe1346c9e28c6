/**
 * The placer's inner loops, in AssemblyScript. They allocate nothing: ../kernel-host.ts lays out their records and
 * arrays, so the fields of each record here stand in the order in which the host writes them.
 */
import { Field, gatherForces, scatter } from "./density";
import { advance, Descent } from "./descent";
import { analyseColumns, solveRows, synthesiseColumns } from "./poisson";
import { Nets, pullPins } from "./wirelength";

export { measureNets, refine } from "./moves";

@unmanaged
class Job {
  kernel: i32;
  subject: usize;
  first: i32;
  end: i32;
  /** Which slice of a field it fills. */
  slice: i32;
  sum: f32;
  otherSum: f32;
}

export function run(job: Job, scratch: usize): void {
  const field = changetype<Field>(job.subject);
  const sums = changetype<usize>(job) + offsetof<Job>("sum");
  if (job.kernel === 0) advance(changetype<Descent>(job.subject), job.first, job.end);
  else if (job.kernel === 1) scatter(field, job.slice, job.first, job.end);
  else if (job.kernel === 2) analyseColumns(field, job.first, job.end, scratch, sums);
  else if (job.kernel === 3) solveRows(field, job.first, job.end, scratch);
  else if (job.kernel === 4) synthesiseColumns(field, job.first, job.end, scratch);
  else if (job.kernel === 5) job.sum = pullPins(changetype<Nets>(job.subject), job.first, job.end);
  else gatherForces(field, job.first, job.end, sums);
}
