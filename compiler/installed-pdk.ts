/** Finds the libraries of a PDK that is installed under $PDK_ROOT. */
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import type { Diagnostics } from "../model/diagnostics.js";
import { readNetlistSource } from "./input-files.js";
import { type Given, loadShipped, loadTechnology } from "./technologies.js";

/** The folder of a library of this name: in the variant that $PDK names, or else in the first that has it. */
export function installedLibrary(name: string): string | undefined {
  const { PDK_ROOT: root, PDK: variant } = process.env;
  if (!root || !/^\w[\w.-]*$/.test(name)) return undefined;
  try {
    return [variant ?? "", ...readdirSync(root).sort()]
      .map((folder) => join(root, folder, "libs.ref", name))
      .find((path) => existsSync(path));
  } catch {
    return undefined;
  }
}

/** The installed libraries whose cells these netlists name. */
export function librariesFor(netlists: readonly string[], tech: Given | undefined, diagnostics: Diagnostics): Given[] {
  if (!process.env.PDK_ROOT) return [];
  const code = netlists
    .map((path) =>
      readNetlistSource(path, diagnostics).text.replace(/^\s*((\*|\/\/|\.subckt\s).*|module\s+\S+)/gim, ""),
    )
    .join("\n");
  return (tech ? [loadTechnology(tech, diagnostics)] : loadShipped(diagnostics)).flatMap(({ libraries }) =>
    Object.entries(libraries).flatMap(([name, prefix]) => {
      const isUsed = new RegExp(`(?:^|[\\s/])${prefix.replace(/\W/g, "\\$&")}`, "m").test(code);
      const value = isUsed ? installedLibrary(name) : undefined;
      if (value !== undefined) diagnostics.note("installed-library", `the cells come from ${value}`);
      return value === undefined ? [] : { value };
    }),
  );
}
