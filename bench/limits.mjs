// Measures how soon inputs just past each limit are refused, and how each reader grows with its file.
// Usage: node bench/limits.mjs. Needs ../shared and Debian's `time`.
import { mkdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { PAST_LIMITS } from "./past-limits.mjs";
import { READERS } from "./readers.mjs";
import { printTable, root, run } from "./support.mjs";

const folder = `${root}/build/bench/limits`;

function withFiles(files, action) {
  mkdirSync(folder, { recursive: true });
  for (const [name, content] of Object.entries(files))
    if (typeof content === "function") content(`${folder}/${name}`);
    else writeFileSync(`${folder}/${name}`, content);
  try {
    return action(Object.keys(files).map((name) => `${folder}/${name}`));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function refusal(name) {
  const [command, files, answer] = PAST_LIMITS[name]();
  const { status, stderr } = withFiles(files, ([first, second]) =>
    run(
      "time",
      ...["-f", "%e %M", process.execPath, `${root}/dist/compiler/cli.js`, command, first, "--out", `${folder}/out`],
      ...(second?.endsWith(".yaml") ? ["--constraints", second] : []),
    ),
  );
  const [seconds, kilobytes] = stderr.trim().split("\n").at(-1).split(" ").map(Number);
  const isRefused = status === 2 && answer.test(stderr);
  if (!isRefused) process.exitCode = 1;
  const result = isRefused ? "refused" : JSON.stringify(stderr.slice(0, 300));
  return { limit: name, seconds, "peak MB": Math.round(kilobytes / 1024), result };
}

function growth(name) {
  const [once, tenfold] = [1, 10].map((copies) =>
    withFiles({ file: READERS[name].content(copies) }, ([path]) => {
      const { status, stdout, stderr } = run(process.execPath, `${root}/bench/readers.mjs`, name, path);
      if (status !== 0) throw new Error(stderr.slice(0, 1000));
      return { ...JSON.parse(stdout), size: statSync(path).size / 1e6 };
    }),
  );
  const both = (key, digits) =>
    `${once[key].toFixed(digits)}, ${tenfold[key].toFixed(digits)} (${(tenfold[key] / once[key]).toFixed(1)})`;
  return { reader: name, "file, MB": both("size", 1), seconds: both("seconds", 2), "peak MB": both("megabytes", 0) };
}

printTable(Object.keys(PAST_LIMITS), refusal);
console.log();
printTable(Object.keys(READERS), growth);
