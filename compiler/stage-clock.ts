/** Runs the stages of a build, passing on their progress and keeping their time and memory. */
import type { Progress } from "../model/findings.js";

/** The stages after which a build can stop. */
export const STOPS = ["map", "floorplan", "place", "global-route"] as const;

export interface ProgressEvent {
  stage: string;
  /** A stage starts, works and ends; a notice tells of a change of plan. */
  kind: "start" | "work" | "end" | "notice";
  detail: string;
}

export interface StageFigures {
  name: string;
  /** Summed over all attempts. */
  seconds: number;
  /** The process's peak resident memory when the stage ended. */
  peakMemoryMb: number;
}

export class StageClock {
  private readonly figures = new Map<string, StageFigures>();
  private current = "";

  constructor(private readonly listener: (event: ProgressEvent) => void = (): void => {}) {}

  time<T>(stage: string, work: (progress: Progress) => T): T {
    const end = this.begin(stage);
    const result = work((detail) => this.listener({ stage, kind: "work", detail }));
    end();
    return result;
  }

  async timeAsync<T>(stage: string, work: () => Promise<T>): Promise<T> {
    const end = this.begin(stage);
    const result = await work();
    end();
    return result;
  }

  private begin(stage: string): () => void {
    this.current = stage;
    this.listener({ stage, kind: "start", detail: "" });
    const start = performance.now();
    return (): void => {
      const seconds = (performance.now() - start) / 1000;
      const total = Number(((this.figures.get(stage)?.seconds ?? 0) + seconds).toFixed(3));
      const peakMemoryMb = Math.round(process.resourceUsage().maxRSS / 1024);
      this.figures.set(stage, { name: stage, seconds: total, peakMemoryMb });
      this.listener({ stage, kind: "end", detail: `${seconds.toFixed(1)} s` });
    };
  }

  announce(detail: string): void {
    this.listener({ stage: this.current, kind: "notice", detail });
  }

  get stages(): StageFigures[] {
    return [...this.figures.values()];
  }
}
