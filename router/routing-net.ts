/** A net as the router sees it: terminals to join, the style of its wires, and its route so far. */
import { append } from "../model/collections.js";
import { type Design, emptyWiring, type NetRule, neckLength, type Wiring } from "../model/design.js";
import { boundsOf, containsPoint, grow, type Rect, type Shape } from "../model/geometry.js";
import { ceilTo } from "../model/numbers.js";
import { spacingFor, type Via } from "../model/technology.js";
import { viaArray } from "../model/vias.js";
import type { HeldShape } from "./occupancy.js";
import type { PinAccess } from "./pin-access.js";
import type { Level, TrackGrid } from "./track-grid.js";

export interface Terminal {
  access: PinAccess;
  /** The box around the pin's shapes. */
  box: Rect;
  /** Its shapes on the grid's layers, which count for the antenna rules. */
  metal: Shape[];
  /** The index of the way in that is taken, or -1. */
  chosen: number;
  /** How often each way in has clashed. */
  history?: Uint8Array;
  /** Ways in that have clashed with the net's own vias, which the search cannot see. */
  awkward?: Set<number>;
  gateArea: number;
  diffusionArea: number;
}

/** A ring around a gate that the net may cross only above a level. It makes the layer jump that an antenna needs. */
export interface Moat {
  box: Rect;
  level: number;
  /** Around the gate's pin, where the jump may not start: its via would stack on the pin's. */
  core: Rect;
}

/** By level. */
export interface WireStyle {
  widths: number[];
  spacings: number[];
  vias: (Via | undefined)[];
  /** The levels that the net may use away from its pins. */
  lowest: number;
  highest: number;
  /** Whether the grid's counts hold for it, which they do for default wires only. */
  standard: boolean;
  neckLength: number;
}

export function wireStyle(design: Design, grid: TrackGrid, rule: NetRule | undefined): WireStyle {
  const { technology } = design;
  const { lowest, highest } = rule ?? design.routingLayers;
  const widths = grid.levels.map(({ rules }) => Math.max(rules.width, ceilTo(rule?.width ?? 0, 2 * technology.grid)));
  const standard = !rule || (rule.width === 0 && rule.spacing === 0);
  return {
    widths,
    // Two wide wires of one net can merge into a shape twice as wide.
    spacings: grid.levels.map(({ rules }, index) =>
      standard ? rules.spacing : Math.max(spacingFor(rules, 2 * widths[index]), rule.spacing),
    ),
    vias: grid.levels.map(({ viaUp }) => viaUp && viaArray(technology, viaUp, rule?.width ?? 0, rule?.width ?? 0)),
    lowest: grid.levels.findIndex((level) => level.layer >= lowest),
    highest: grid.levels.findLastIndex((level) => level.layer <= highest),
    standard,
    neckLength: neckLength(design, rule),
  };
}

export class RoutingNet {
  readonly terminals: Terminal[] = [];
  /** Its pins' metal: in other nets' way, but not in its own. */
  readonly pinShapes: HeldShape[] = [];
  /** The route: its nodes, and the links at each. */
  nodes: Int32Array = new Int32Array(0);
  links: Uint8Array = new Uint8Array(0);
  wiring: Wiring = emptyWiring();
  shapes: HeldShape[] = [];
  readonly moats: Moat[] = [];
  /** Whether its antenna on its highest level was too long, which no jump can mend. */
  shunsTopLevel = false;
  ripUps = 0;
  antennaRepairs = 0;
  /** Tiles of the global route, as level * tiles + tile. */
  guide: Int32Array = new Int32Array(0);
  private necks?: Map<number, Rect[]>;

  constructor(
    readonly id: number,
    readonly style: WireStyle,
  ) {}

  addTerminal(terminal: Terminal): void {
    this.terminals.push(terminal);
    this.necks = undefined;
  }

  get box(): Rect {
    return boundsOf(this.terminals.map((terminal) => terminal.box));
  }

  /** Whether a wire here is a neck: near a pin, and on the cells' level or one that the net may not otherwise use. */
  isNeck(level: Level, x: number, y: number): boolean {
    const { lowest, highest, standard } = this.style;
    const inRange = level.index >= lowest && level.index <= highest;
    if (inRange && (standard || level.index > 0)) return false;
    this.necks ??= this.binNecks();
    return this.necks.get(this.neckBin(x, y))?.some((box) => containsPoint(box, x, y)) ?? false;
  }

  private neckBin(x: number, y: number): number {
    const size = 4 * this.style.neckLength;
    return Math.floor(x / size) * 65_536 + Math.floor(y / size);
  }

  private binNecks(): Map<number, Rect[]> {
    const size = 4 * this.style.neckLength;
    const bins = new Map<number, Rect[]>();
    for (const terminal of this.terminals) {
      const box = grow(terminal.box, this.style.neckLength);
      for (let x = box.x0; x < box.x1 + size; x += size) {
        for (let y = box.y0; y < box.y1 + size; y += size) append(bins, this.neckBin(x, y), box);
      }
    }
    return bins;
  }
}
