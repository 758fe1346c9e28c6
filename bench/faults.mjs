// Plants seeded faults in small layouts, and asks whether lcomp finds each one that the sign-off script does.
// Usage: node bench/faults.mjs [--count N] [--first SEED] [--all]. Needs ../shared, $MAGIC and $SKY130_KLAYOUT_DECK.
// Only a layout that lcomp passes can be a miss, so only those go to sign-off; --all sends the others too.
import { cpSync, mkdirSync } from "node:fs";
import { parseArgs } from "node:util";
import { drc, lvs } from "../dist/compiler/checks/commands.js";
import { diff } from "../dist/compiler/checks/diff-command.js";
import { build } from "../dist/compiler/index.js";
import { KINDS, LAYOUTS, plantFault } from "./seeded-faults.mjs";
import { root, run, shared } from "./support.mjs";

const options = {
  count: { type: "string", default: "360" },
  first: { type: "string", default: "0" },
  all: { type: "boolean" },
};
const { values } = parseArgs({ options });
const out = `${root}/build/bench/faults-${values.first}`;
for (const { netlist, library } of LAYOUTS) await build({ netlists: [netlist], library, out });

const blank = () => ({
  planted: 0,
  "changes no mask": 0,
  "lcomp finds": 0,
  "neither finds": 0,
  missed: 0,
  ...(values.all ? { "lcomp alone finds": 0 } : {}),
});
const rows = new Map([...KINDS, "all"].map((kind) => [kind, blank()]));
mkdirSync(`${out}/case`, { recursive: true });
for (let seed = Number(values.first); seed < Number(values.first) + Number(values.count); seed++) {
  const { name } = LAYOUTS[seed % LAYOUTS.length];
  const [gds, cdl] = [`${out}/case/${name}.gds`, `${out}/${name}.cdl`];
  const fault = plantFault(`${out}/${name}.gds`, gds, seed);
  const results = [await drc(gds, { out, top: name }), await lvs(gds, [cdl], { out, top: name })];
  const [found] = results.flatMap(({ report }) => report.violations);
  // Where another cell draws the same, a shape can go and leave the masks as they were.
  if (
    fault.kind !== "swapped labels" &&
    diff(`${out}/${name}.gds`, gds, { out, top: name }).report.status === "clean"
  ) {
    if (found) throw new Error(`seed ${seed} changes nothing, but: ${found.message}`);
    for (const kind of [fault.kind, "all"])
      for (const outcome of ["planted", "changes no mask"]) rows.get(kind)[outcome]++;
    continue;
  }
  const judged = (values.all || !found) && run("python3", `${shared}/signoff/signoff`, gds, "--cdl", cdl);
  const outcomes = ["planted", found ? "lcomp finds" : judged.status === 0 ? "neither finds" : "missed"];
  if (found && judged?.status === 0) outcomes.push("lcomp alone finds");
  for (const kind of [fault.kind, "all"]) for (const outcome of outcomes) rows.get(kind)[outcome]++;
  if (!judged || Boolean(found) === (judged.status !== 0)) continue;
  cpSync(gds, `${out}/${seed}.gds`);
  const verdict = found
    ? `lcomp alone: ${found.message}`
    : `MISSED: ${judged.stdout.replace(/^\S+ +clean\n|^size.*\n/gm, "")}${judged.stderr}`;
  console.error(`seed ${seed}, ${name}, ${fault.text}\n  ${verdict}`);
}
console.log(`| fault | ${Object.keys(blank()).join(" | ")} |\n${"|---".repeat(Object.keys(blank()).length + 1)}|`);
for (const [kind, row] of rows) console.log(`| ${kind} | ${Object.values(row).join(" | ")} |`);
process.exitCode = rows.get("all").missed > 0 ? 1 : 0;
