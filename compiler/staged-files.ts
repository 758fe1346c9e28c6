/** Writes a set of files beside their places and then renames them all, so that an interrupted build leaves the last good ones. */
import { randomBytes } from "node:crypto";
import {
  closeSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import type { Diagnostics } from "../model/diagnostics.js";
import { isRunning, withFolderLocked } from "./folder-lock.js";
import { reasonOf } from "./input-files.js";

const CHUNK = 1 << 20;
const PARTIAL = /^\..*\.(\d+)\.partial$/;

export class StagedFiles {
  private readonly staged = new Map<string, string>();
  private readonly outdated: string[] = [];
  /** One process may run two builds at once. */
  private readonly id = randomBytes(4).toString("hex");

  /** Makes the folder at once, so that a bad one is found before the work rather than after it. */
  constructor(
    private readonly folder: string,
    private readonly diagnostics: Diagnostics,
    private readonly hint = "choose another folder with --out",
  ) {
    this.attempt(folder, () => {
      mkdirSync(folder, { recursive: true });
      for (const name of readdirSync(folder)) {
        const pid = PARTIAL.exec(name)?.[1];
        if (pid && !isRunning(Number(pid))) rmSync(join(folder, name), { force: true });
      }
    });
  }

  pathOf(name: string): string {
    return join(this.folder, name);
  }

  write(name: string, pieces: Iterable<string | Buffer>): void {
    const partial = this.pathOf(`.${name}.${this.id}.${process.pid}.partial`);
    const file = this.attempt(this.pathOf(name), () => openSync(partial, "w"));
    this.staged.set(partial, this.pathOf(name));
    const put = (data: string | Buffer): void => this.attempt(this.pathOf(name), () => writeFileSync(file, data));
    try {
      let text = "";
      for (const piece of pieces) {
        if (typeof piece !== "string") put(piece);
        else text += piece;
        if (text.length < CHUNK) continue;
        put(text);
        text = "";
      }
      put(text);
      this.attempt(this.pathOf(name), () => fsyncSync(file));
    } finally {
      closeSync(file);
    }
  }

  /** For a file of an earlier run that would now mislead. It goes when the others come. */
  remove(name: string): void {
    this.outdated.push(this.pathOf(name));
  }

  /** Returns the paths now in place. */
  commit(): string[] {
    const paths = [...this.staged.values()];
    const blocked = paths.find((path) => statSync(path, { throwIfNoEntry: false })?.isDirectory());
    if (blocked) this.diagnostics.fail("unwritable", `cannot write ${blocked}: it is a folder`, { hint: this.hint });
    this.attempt(this.folder, () =>
      withFolderLocked(this.folder, () => {
        for (const [partial, path] of this.staged) renameSync(partial, path);
        for (const path of this.outdated) rmSync(path, { force: true });
      }),
    );
    this.staged.clear();
    return paths;
  }

  discard(): void {
    for (const partial of this.staged.keys()) rmSync(partial, { force: true });
    this.staged.clear();
  }

  private attempt<T>(path: string, action: () => T): T {
    try {
      return action();
    } catch (error) {
      return this.diagnostics.fail("unwritable", `cannot write ${path}: ${reasonOf(error)}`, { hint: this.hint });
    }
  }
}
