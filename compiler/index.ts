/** What the package exports. Whatever is here must keep working, so it stays small. */
export { type Diagnostic, formatDiagnostic, InputError } from "../model/diagnostics.js";
export { type BuildOptions, type BuildResult, build } from "./build.js";
export { type ConvertOptions, convert } from "./export/convert.js";
export type { Report } from "./report.js";
export type { ProgressEvent } from "./stage-clock.js";
