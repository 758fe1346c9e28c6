/** Reads a LEF LAYER into the technology. Routing rules replace the technology's own; antenna rules join them. */
import { type AntennaRule, type Enclosure, emptyLayer, type Layer, type Technology } from "../model/technology.js";
import type { Tokens } from "./tokens.js";

const RULES_NOT_HONOURED = new Set(["MINSTEP", "MINSIZE", "PROTRUSIONWIDTH", "ARRAYSPACING", "MINIMUMCUT"]);

interface AntennaEntry {
  plain?: number;
  withDiffusion?: AntennaRule["limit"];
}

class LayerReader {
  readonly rules: Partial<Layer> = {};
  readonly wideSpacing: Layer["wideSpacing"] = [];
  readonly antenna = new Map<string, AntennaEntry>();
  /** One value for both axes, or x then y. */
  pitches: number[] = [];
  offsets: number[] = [];
  thickness = 0;

  constructor(
    private readonly tokens: Tokens,
    private readonly name: string,
    private readonly units: number,
  ) {}

  readStatement(): void {
    const { tokens, rules } = this;
    const keyword = tokens.keyword();
    const antenna = /^ANTENNA(CUM)?(DIFF)?(SIDE)?AREARATIO$/.exec(keyword);
    if (antenna) this.readAntenna(`${antenna[1] ?? ""}${antenna[3] ?? ""}`, antenna[2] !== undefined);
    else if (keyword === "TYPE")
      rules.kind = ({ ROUTING: "routing", CUT: "cut" } as const)[tokens.keyword()] ?? "other";
    else if (keyword === "DIRECTION") rules.horizontal = tokens.keyword() === "HORIZONTAL";
    else if (keyword === "PITCH") this.pitches = this.lengths();
    else if (keyword === "OFFSET") this.offsets = this.lengths();
    else if (keyword === "WIDTH") rules.width ??= this.length();
    else if (keyword === "THICKNESS") this.thickness = this.length();
    else if (keyword === "AREA") rules.minArea = this.area();
    else if (keyword === "MINENCLOSEDAREA") rules.minEnclosedArea = Math.max(rules.minEnclosedArea ?? 0, this.area());
    else if (keyword === "SPACING") this.readSpacing();
    else if (keyword === "SPACINGTABLE") this.readSpacingTable();
    else if (keyword === "ENCLOSURE") this.readEnclosure();
    else if (RULES_NOT_HONOURED.has(keyword)) this.warn(keyword);
    else if (keyword === "PROPERTY" && /^LEF5[78]_(?!TYPE)/.test(tokens.peek())) this.warn(tokens.keyword());
    else if (keyword.endsWith("CURRENTDENSITY") && tokens.next() && !tokens.nextIsNumber()) {
      // A table spans several statements, and its WIDTH is not the layer's.
      while (tokens.keyword() !== "TABLEENTRIES");
    }
  }

  private length(): number {
    return Math.round(this.tokens.number() * this.units);
  }

  private area(): number {
    return Math.round(this.tokens.number() * this.units ** 2);
  }

  private lengths(): number[] {
    const values = [this.length()];
    while (this.tokens.nextIsNumber()) values.push(this.length());
    return values;
  }

  private warn(rule: string): void {
    this.tokens.diagnostics.warning("rule-not-honoured", `the rule ${rule} of layer ${this.name} is not honoured`, {
      at: this.tokens.span,
    });
  }

  private addSpacing(width: number, spacing: number, runLength?: number): void {
    if (width > 0) this.wideSpacing.push({ width, spacing, ...(runLength ? { runLength } : {}) });
    else this.rules.spacing = Math.max(this.rules.spacing ?? 0, spacing);
  }

  private readSpacing(): void {
    const spacing = this.length();
    const qualifier = this.tokens.keyword();
    if (qualifier === ";") this.addSpacing(0, spacing);
    else if (qualifier === "RANGE") this.addSpacing(this.length(), spacing);
    // Only an array has several cuts side by side, and arrays keep the widest spacing.
    else if (qualifier === "ADJACENTCUTS") this.rules.arraySpacing = spacing;
    else if (qualifier === "ENDOFLINE") this.readEndOfLine(spacing);
    else if (qualifier !== "SAMENET") this.warn(`SPACING ${qualifier}`);
  }

  /** It is kept whatever lies beside the end, which is always safe. */
  private readEndOfLine(spacing: number): void {
    const width = this.length();
    this.tokens.expect("WITHIN");
    this.rules.endOfLine = [...(this.rules.endOfLine ?? []), { width, spacing, within: this.length() }];
  }

  /** Each width gets the spacing of its longest parallel run, which is always safe. */
  private readSpacingTable(): void {
    const kind = this.tokens.keyword();
    if (kind !== "PARALLELRUNLENGTH" && kind !== "TWOWIDTHS") return void this.warn(`SPACINGTABLE ${kind}`);
    const runs = kind === "TWOWIDTHS" ? [] : this.lengths();
    for (let row = 0; this.tokens.accept("WIDTH"); row++) {
      const width = this.length();
      if (this.tokens.accept("PRL")) this.length();
      const spacings = this.lengths();
      // Of two shapes, the wider one brings the spacing.
      const most = kind === "TWOWIDTHS" ? (spacings[row] ?? 0) : Math.max(...spacings);
      this.addSpacing(
        row === 0 ? 0 : width,
        most,
        runs[spacings.findIndex((spacing) => spacing > (this.rules.spacing ?? 0))],
      );
    }
  }

  private readEnclosure(): void {
    const side = this.tokens.nextIsNumber() ? undefined : this.tokens.keyword();
    const [first, second] = [this.length(), this.length()];
    if (this.tokens.peek() !== ";") return;
    const enclosure: Enclosure = [Math.min(first, second), Math.max(first, second)];
    this.rules.enclosure ??= { below: enclosure, above: enclosure };
    if (side !== "ABOVE") this.rules.enclosure.below = enclosure;
    if (side !== "BELOW") this.rules.enclosure.above = enclosure;
  }

  private readAntenna(kind: string, withDiffusion: boolean): void {
    const { tokens } = this;
    const entry = this.antenna.get(kind) ?? {};
    this.antenna.set(kind, entry);
    if (!withDiffusion) entry.plain = tokens.number();
    else if (!tokens.accept("PWL")) entry.withDiffusion = [[0, tokens.number()]];
    else {
      const numbers: number[] = [];
      while (tokens.peek() !== ";") numbers.push(...(tokens.next().match(/[^()]+/g) ?? []).map(Number));
      if (numbers.length < 2 || numbers.some(Number.isNaN)) tokens.fault("expected pairs of area and ratio");
      entry.withDiffusion = numbers.flatMap((area, i) => (i % 2 === 0 ? [[area, numbers[i + 1]] as const] : []));
    }
  }
}

export function readLefLayer(tokens: Tokens, technology: Technology): void {
  const name = tokens.next();
  const at = tokens.span;
  const reader = new LayerReader(tokens, name, technology.unitsPerMicron);
  while (!tokens.accept("END")) tokens.statement(() => reader.readStatement());
  tokens.next();

  let layer = technology.layers.find((known) => known.name === name);
  if (!layer) {
    layer = emptyLayer(name, "other");
    technology.layers.push(layer);
  }
  Object.assign(layer, reader.rules);
  if (reader.wideSpacing.length > 0) layer.wideSpacing = reader.wideSpacing;
  const axis = layer.horizontal ? -1 : 0;
  layer.pitch = reader.pitches.at(axis) ?? layer.pitch;
  layer.offset = reader.offsets.at(axis) ?? layer.offset;
  for (const [kind, { plain, withDiffusion }] of reader.antenna) {
    const diffused = (withDiffusion ?? [[0, Number.MAX_SAFE_INTEGER]]).map(
      ([area, ratio]) => [plain === undefined ? area : Math.max(area, 1e-6), ratio] as const,
    );
    layer.antenna.push({
      thickness: kind.endsWith("SIDE") ? reader.thickness : undefined,
      cumulative: kind.startsWith("CUM"),
      limit: plain === undefined ? diffused : [[0, plain], ...diffused],
    });
  }
  if (layer.kind === "routing" && (layer.pitch <= 0 || layer.width <= 0)) {
    tokens.diagnostics.error("lef-syntax", `routing layer ${name} needs a PITCH and a WIDTH`, { at });
  }
}

/** A rule that generates vias gives its cut layer what the layer itself leaves unsaid, so that a via can be made. */
export function readViaRule(tokens: Tokens, technology: Technology, readLayer: () => number): void {
  const name = tokens.next();
  if (!tokens.accept("GENERATE")) return void tokens.skipBlock(name);
  tokens.accept("DEFAULT");
  const length = (): number => Math.round(tokens.number() * technology.unitsPerMicron);
  const enclosures = new Map<number, Enclosure>();
  let [layer, cut, size, pitch] = [-1, -1, 0, 0];
  while (!tokens.accept("END")) {
    tokens.statement(() => {
      const keyword = tokens.keyword();
      if (keyword === "LAYER") layer = readLayer();
      else if (keyword === "ENCLOSURE" || keyword === "OVERHANG") {
        const first = length();
        const second = keyword === "ENCLOSURE" ? length() : first;
        enclosures.set(layer, [Math.min(first, second), Math.max(first, second)]);
      } else if (keyword === "SPACING") pitch = length();
      else if (keyword === "RECT") {
        const [x0, , x1] = [length(), length(), length()];
        [cut, size] = [layer, Math.abs(x1 - x0)];
      }
    });
  }
  tokens.next();
  const [rules, pads] = [technology.layers[cut], [...enclosures].sort(([a], [b]) => a - b)];
  if (!rules || pads.length !== 2) return;
  rules.width ||= size;
  rules.spacing ||= Math.max(0, pitch - size);
  rules.enclosure ??= { below: pads[0][1], above: pads[1][1] };
}
