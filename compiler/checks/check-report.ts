/** What the check commands write: a report, and markers where there are violations. */
import { type MarkedCell, writeLyrdb } from "../../formats/lyrdb-writer.js";
import { groupBy } from "../../model/collections.js";
import type { Diagnostic, Diagnostics } from "../../model/diagnostics.js";
import type { Violation } from "../../model/findings.js";
import { fileStem } from "../outputs.js";
import { formatReport, type ListedViolation, listViolation } from "../report.js";
import type { StageClock, StageFigures } from "../stage-clock.js";
import { StagedFiles } from "../staged-files.js";

export interface CheckReport {
  formatVersion: 1;
  command: "drc" | "lvs" | "extract" | "diff";
  top: string;
  technology?: string;
  status: "clean" | "violations";
  /** What was compared or found, such as the number of devices. */
  figures: Record<string, number>;
  /** All the violations by rule, those beyond the list's limit too. */
  counts: Record<string, number>;
  violations: ListedViolation[];
  diagnostics: Diagnostic[];
  stages: StageFigures[];
}

export interface CheckResult {
  report: CheckReport;
  files: string[];
}

export interface Findings extends Pick<CheckReport, "command" | "top" | "technology" | "figures"> {
  cells: MarkedCell[];
  unitsPerMicron: number;
  /** Further files, by extension. */
  outputs?: Record<string, Iterable<string>>;
}

const MOST_LISTED_PER_RULE = 1000;
const ruleOf = ({ rule, kind }: Violation): string => rule ?? kind;

export function writeFindings(
  { cells, unitsPerMicron, outputs = {}, ...heading }: Findings,
  out: string,
  clock: StageClock,
  diagnostics: Diagnostics,
): CheckResult {
  const byRule = groupBy(
    cells.flatMap(({ violations }) => violations),
    ruleOf,
  );
  const listed = new Set([...byRule.values()].flatMap((own) => own.slice(0, MOST_LISTED_PER_RULE)));
  const marked = cells.map(({ name, violations }) => ({
    name,
    violations: violations.filter((violation) => listed.has(violation)),
  }));
  const stem = fileStem(heading.top);
  const markers = `${stem}.${heading.command}.lyrdb`;
  const files = new StagedFiles(out, diagnostics);
  try {
    for (const [extension, pieces] of Object.entries(outputs)) files.write(`${stem}.${extension}`, pieces);
    if (listed.size > 0) files.write(markers, writeLyrdb(`lcomp ${heading.command}`, marked, unitsPerMicron));
    const report: CheckReport = {
      formatVersion: 1,
      ...heading,
      status: listed.size > 0 ? "violations" : "clean",
      counts: Object.fromEntries([...byRule].map(([rule, own]) => [rule, own.length])),
      violations: marked.flatMap(({ name, violations }) =>
        violations.map((violation) => {
          const message = cells.length > 1 ? `${name}: ${violation.message}` : violation.message;
          return listViolation({ ...violation, message }, { unitsPerMicron, layers: [] });
        }),
      ),
      diagnostics: diagnostics.all,
      stages: clock.stages,
    };
    files.write(`${stem}.${heading.command}.report.json`, [formatReport(report)]);
    if (listed.size === 0) files.remove(markers);
    return { report, files: files.commit() };
  } finally {
    files.discard();
  }
}
