/** `lcomp tech check`: reads a technology, which names what is missing or contradictory, then builds a sample of each pcell. */
import { join } from "node:path";
import { groupBy } from "../model/collections.js";
import { type Diagnostic, Diagnostics, InputError } from "../model/diagnostics.js";
import { matchesAny } from "../model/names.js";
import { clamp, roundTo } from "../model/numbers.js";
import { type DrawableModel, terminalsOf } from "../model/process.js";
import { microns, type Technology } from "../model/technology.js";
import { PcellError } from "../pcells/pcell.js";
import { Frame } from "../stdcells/frame.js";
import { RULES_FILE } from "../tech/load-rules.js";
import { build } from "./build.js";
import { StagedFiles } from "./staged-files.js";
import { loadRuleDeck, loadTechnology } from "./technologies.js";

export interface TechCheck {
  name: string;
  diagnostics: Diagnostic[];
  /** Each is a block with every model of one pcell, wired and in its rings. */
  samples: { pcell: string; models: number; folder: string; faults: string[] }[];
}

/** Rejects with an InputError if the files cannot be used as they are. */
export async function checkTechnology(tech: string, out: string): Promise<TechCheck> {
  const diagnostics = new Diagnostics();
  const technology = loadTechnology({ value: tech }, diagnostics);
  const rules = loadRuleDeck(technology, diagnostics);
  const models = technology.devices.filter((model): model is DrawableModel => model.pcell !== undefined);
  if (!rules)
    diagnostics.warning("not-verified", `${technology.name} has no ${RULES_FILE}, so its layouts get no DRC or LVS`);
  for (const { model, pcell } of rules ? models : []) {
    const found = rules?.devices.find((type) => matchesAny([type.model, ...type.aliases], model));
    if (found?.kind !== pcell)
      diagnostics.error("bad-technology", `${RULES_FILE} does not say how to extract the ${pcell} ${model}`, {
        hint: "add it to extraction.devices",
      });
  }
  try {
    if (technology.process?.cellStyle) new Frame(technology);
  } catch (error) {
    if (!(error instanceof PcellError)) throw error;
    diagnostics.error("bad-technology", error.message);
  }
  diagnostics.stopOnErrors();

  const samples: TechCheck["samples"] = [];
  for (const [pcell, own] of groupBy(models, (model) => model.pcell)) {
    const folder = join(out, pcell);
    const files = new StagedFiles(folder, diagnostics);
    files.write("schematic.spice", [sampleOf(pcell, own, technology)]);
    const faults = await build({ netlists: files.commit(), tech, out: folder, fresh: true }).then(
      ({ report }) => report.violations.map(({ message }) => message),
      (error: unknown) => {
        if (!(error instanceof InputError)) throw error;
        return error.diagnostics.flatMap(({ severity, message }) => (severity === "error" ? message : []));
      },
    );
    samples.push({ pcell, models: own.length, folder, faults });
  }
  return { name: technology.name, diagnostics: diagnostics.all, samples };
}

/** Each model at its least size, and once larger and twice over. */
function sampleOf(name: string, models: DrawableModel[], technology: Technology): string {
  const lines = models.flatMap((model, index) =>
    [1, 4].map((scale) => {
      const well = model.thickOxide ? "vddh" : "vdd";
      const bulk = model.type === "p" && model.pcell === "mosfet" ? well : "vss";
      const tied: Record<string, string> = {
        bulk,
        substrate: "vss",
        collector: "vss",
        ...(model.type === "n" ? { anode: "vss" } : { cathode: well }),
      };
      const nets = terminalsOf(model).map((terminal, pin) => tied[terminal] ?? `n${(index + pin) % 3}`);
      const [w, l] = [model.width, model.length].map(({ least, most }) =>
        microns(technology, clamp(roundTo(scale * least, technology.grid), least, most)),
      );
      return `X${index + 1}_${scale} ${nets.join(" ")} ${model.model} w=${w}u l=${l}u m=${scale > 1 ? 2 : 1}`;
    }),
  );
  const ports = ["vdd", "vddh", "vss", "n0", "n1", "n2"].filter((net) =>
    lines.some((line) => line.includes(` ${net} `)),
  );
  return `.subckt ${name} ${ports.join(" ")}\n${lines.join("\n")}\n.ends\n`;
}
