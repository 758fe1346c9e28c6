/** Reads mask geometry, which is OASIS or GDS by its first bytes. */
import type { Diagnostics } from "../model/diagnostics.js";
import type { LayoutCell } from "../model/layout.js";
import { gdsUnitsPerMicron, readGds } from "./gds-reader.js";
import { isOasis, oasisUnitsPerMicron, readOasis } from "./oasis-reader.js";

const MOST_SUBDIVISIONS = 1000;

export function readMasks(bytes: Buffer, path: string, unitsPerMicron: number, diagnostics: Diagnostics): LayoutCell[] {
  return (isOasis(bytes) ? readOasis : readGds)(bytes, path, unitsPerMicron, diagnostics);
}

/** The least number of units to the micrometre in which the file's own are whole. */
export function unitsOfMasks(bytes: Buffer, path: string, diagnostics: Diagnostics): number {
  if (!isOasis(bytes)) return gdsUnitsPerMicron(bytes);
  const units = oasisUnitsPerMicron(bytes, path, diagnostics);
  let factor = 1;
  while (factor < MOST_SUBDIVISIONS && Math.abs((factor * units) / Math.round(factor * units) - 1) > 1e-7) factor++;
  return Math.max(1, Math.round(factor * units));
}
