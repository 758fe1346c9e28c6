/** Errors, warnings and notes share one shape: a code, a position, the source line and a hint. */

export interface Source {
  path: string;
  text: string;
}

export interface Span {
  source: Source;
  offset: number;
  length: number;
}

export type Severity = "error" | "warning" | "note";

export interface Diagnostic {
  severity: Severity;
  code: string;
  message: string;
  hint?: string;
  file?: string;
  line?: number;
  column?: number;
  /** The source line, with the fault underlined on a second line. */
  frame?: string;
}

export interface Details {
  at?: Span;
  hint?: string;
}

/** Bad input or usage, with everything that was found wrong. */
export class InputError extends Error {
  constructor(readonly diagnostics: readonly Diagnostic[]) {
    super(diagnostics.map(formatDiagnostic).join("\n"));
    this.name = "InputError";
  }
}

const MOST_PER_CODE = 50;
const FRAME_WIDTH = 120;

export class Diagnostics {
  readonly all: Diagnostic[] = [];
  private readonly counts = new Map<string, number>();
  private readonly seen = new Set<string>();

  /** `onRead` is told each input file as it is about to be read, or looked for. */
  constructor(readonly onRead: (path: string) => void = (): void => {}) {}

  error(code: string, message: string, details: Details = {}): void {
    this.add("error", code, message, details);
  }

  warning(code: string, message: string, details: Details = {}): void {
    this.add("warning", code, message, details);
  }

  note(code: string, message: string, details: Details = {}): void {
    this.add("note", code, message, details);
  }

  /** Reports an error that nothing can go on from. */
  fail(code: string, message: string, details: Details = {}): never {
    this.error(code, message, details);
    throw new InputError(this.all);
  }

  stopOnErrors(): void {
    if (this.all.some((diagnostic) => diagnostic.severity === "error")) throw new InputError(this.all);
  }

  /** Whether more of this code would be dropped, so that a costly hint need not be worked out. */
  isFull(code: string): boolean {
    return (this.counts.get(code) ?? 0) > MOST_PER_CODE;
  }

  private add(severity: Severity, code: string, message: string, { at, hint }: Details): void {
    const key = `${at?.source.path}:${at?.offset}:${message}`;
    if (this.isFull(code) || this.seen.has(key)) return;
    this.seen.add(key);
    this.counts.set(code, (this.counts.get(code) ?? 0) + 1);
    if (this.isFull(code)) this.all.push({ severity, code, message: `more of the kind "${code}" are not shown` });
    else this.all.push({ severity, code, message, ...(hint ? { hint } : {}), ...(at ? locate(at) : {}) });
  }
}

export function lineOf({ source, offset }: Span): number {
  let line = 1;
  for (let at = source.text.indexOf("\n"); at >= 0 && at < offset; at = source.text.indexOf("\n", at + 1)) line++;
  return line;
}

function locate(span: Span): Pick<Diagnostic, "file" | "line" | "column" | "frame"> {
  const { text, path } = span.source;
  const line = lineOf(span);
  const start = span.offset === 0 ? 0 : text.lastIndexOf("\n", span.offset - 1) + 1;
  const end = text.includes("\n", span.offset) ? text.indexOf("\n", span.offset) : text.length;
  const from = Math.max(start, span.offset - FRAME_WIDTH + 40);
  const shown = text.slice(from, Math.min(end, from + FRAME_WIDTH)).replace(/\p{Cc}/gu, " ");
  const indent = span.offset - from;
  const carets = "^".repeat(Math.max(1, Math.min(span.length, shown.length - indent)));
  const frame = `  ${line} | ${shown}\n  ${" ".repeat(String(line).length)} | ${" ".repeat(indent)}${carets}`;
  return { file: path, line, column: span.offset - start + 1, frame };
}

export function formatDiagnostic({ severity, message, hint, file, line, column, frame }: Diagnostic): string {
  const place = file === undefined ? "" : `${file}:${line}:${column}: `;
  return [`${place}${severity}: ${message}`, frame, hint && `  ${hint}`].filter(Boolean).join("\n");
}

/** "a, b, c and 4 more". */
export function listSome(names: readonly string[], most = 5): string {
  const shown = names.slice(0, most).join(", ");
  return names.length > most ? `${shown} and ${names.length - most} more` : shown;
}
