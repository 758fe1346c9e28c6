/** The checks of a finished layout, which know only its mask geometry. Builds and the check commands share them. */
import { availableParallelism } from "node:os";
import type { Diagnostics } from "../../model/diagnostics.js";
import type { Violation } from "../../model/findings.js";
import type { LayoutCell } from "../../model/layout.js";
import { matchesAny } from "../../model/names.js";
import type { RuleDeck } from "../../model/rule-deck.js";
import type { Schematic } from "../../model/schematic.js";
import { antennaViolations } from "../../verify/drc/antennas.js";
import { startDrc } from "../../verify/drc/drc.js";
import { Extraction } from "../../verify/extract/extraction.js";
import { softConnections } from "../../verify/extract/soft-connections.js";
import { compareWithSchematic, type LvsResult } from "../../verify/lvs/lvs.js";
import { dissolved, sceneOf, separated } from "../../verify/scene/dissolve.js";
import type { Scene } from "../../verify/scene/scene.js";

export interface VerifyOptions {
  /** Default: one for each core. */
  threads?: number;
  /** Labels that join all the nets that have them. */
  global?: string[];
  ignoreDummies?: boolean;
}

export class Verification {
  private readonly whole: Scene;
  private readonly scene: Scene;
  private readonly extractions = new Map<Scene, Extraction>();

  constructor(
    cells: readonly LayoutCell[],
    readonly top: string,
    private readonly rules: RuleDeck,
    private readonly options: VerifyOptions,
    private readonly diagnostics: Diagnostics,
  ) {
    this.whole = sceneOf(cells, top, rules, diagnostics);
    this.scene = separated(this.whole, rules);
  }

  get extraction(): Extraction {
    return this.extract(this.scene);
  }

  /** With every cell kept whole, whatever touches its devices: good for the wires between cells. */
  get cellExtraction(): Extraction {
    return this.extract(this.whole);
  }

  get flatExtraction(): Extraction {
    return this.extract(dissolved(this.scene, () => true));
  }

  /** Whether all its devices are in library cells. */
  get isDigital(): boolean {
    const { parts, scene } = this.cellExtraction;
    const inLibraryCell = (instance: number): boolean =>
      matchesAny(this.rules.libraryCells, scene.poses[instance]?.unit.shapes.name ?? "");
    return (
      scene.placed.length > 0 && parts.every(({ devices }, instance) => devices.length === 0 || inLibraryCell(instance))
    );
  }

  /** Other threads start on the design rules at once; this one joins them when the returned function is called. */
  startDrc(): () => Promise<Violation[]> {
    const { threads = availableParallelism() } = this.options;
    const finish = startDrc(this.scene, this.rules, { threads, diagnostics: this.diagnostics });
    return async () => {
      const antennas = antennaViolations(this.extraction);
      return [...(await finish()), ...antennas];
    };
  }

  softConnections(): Violation[] {
    return softConnections(this.extraction);
  }

  lvs(schematic: Schematic): LvsResult {
    const { violations, devices } = compareWithSchematic(this.extraction, schematic, {
      ...this.options,
      diagnostics: this.diagnostics,
    });
    return { violations: [...violations, ...this.softConnections()], devices };
  }

  private extract(scene: Scene): Extraction {
    if (!this.extractions.has(scene))
      this.extractions.set(scene, new Extraction(scene, this.rules, this.options.global));
    return this.extractions.get(scene) as Extraction;
  }
}
