// Data and tools from outside the project. Tests that need them skip where they are missing, but never in CI.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { resolve } from "node:path";

export const ROOT = resolve(import.meta.dirname, "../..");
export const SHARED = resolve(ROOT, "../shared");
export const SKY130_HD = `${SHARED}/pdk/sky130hd`;

export function lacks(...needs: string[]) {
  const missing = needs.filter((need) =>
    need === "shared" ? !existsSync(SKY130_HD) : spawnSync("which", [need]).status !== 0,
  );
  if (missing.length > 0 && process.env.CI) throw new Error(`CI needs ${missing.join(", ")}`);
  return missing.length > 0;
}

export const lacksSignoff = () =>
  lacks("shared", "python3", process.env.MAGIC ?? "magic", "netgen-lvs", "klayout", "yosys");

/** Analog layouts need a current Magic, which only $MAGIC can name. */
export const lacksAnalogSignoff = () => !process.env.MAGIC || lacksSignoff();

export function run(command: string, ...words: string[]) {
  const { status, stdout, stderr } = spawnSync(command, words, { encoding: "utf8", maxBuffer: 1 << 26 });
  return { status, stdout, stderr };
}

export const CLI = `${ROOT}/dist/compiler/cli.js`;
export const lcomp = (...words: string[]) => run(process.execPath, CLI, ...words);

/** The verdict's last line, or all that was printed if the layout failed. */
export function signoff(gds: string, source?: string, ...flags: string[]) {
  const { status, stdout, stderr } = run(
    "python3",
    `${SHARED}/signoff/signoff`,
    gds,
    ...(source ? ["--source", source] : []),
    ...flags,
  );
  return status === 0 ? stdout.trim().split("\n").at(-1) : `FAILED\n${stdout}${stderr}`;
}

export const PASSES = new RegExp(
  `: passes drc, antenna, ${process.env.SKY130_KLAYOUT_DECK ? "tapeout, " : ""}lvs, source$`,
);
