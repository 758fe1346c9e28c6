/** A net as the router sees it: terminals to join, the style of its wires, and its route so far. */
import { append } from "../model/collections.js";
import { type Design, emptyWiring, type NetRule, neckLength, type Wiring } from "../model/design.js";
import {
  type Axis,
  boundsOf,
  containsPoint,
  grow,
  heightOf,
  type Rect,
  type Shape,
  widthOf,
} from "../model/geometry.js";
import { ceilTo } from "../model/numbers.js";
import { spacingFor, type Technology, type Via } from "../model/technology.js";
import { viaArray } from "../model/vias.js";
import type { PinAccess } from "./pin-access.js";
import type { HeldShape } from "./shape-bins.js";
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
  history?: number[];
  /** Ways in that have clashed with the net's own vias, which the search cannot see. */
  awkward?: number[];
  gateArea: number;
  diffusionArea: number;
  /** For a pin among devices: where wires may join it. Several may, so that the net can run through the pin. */
  landings?: Shape[];
  /** Whether those are a port's, which is as wide as its net. */
  isPort?: boolean;
  /** For a further way into such a pin: the pin's own terminal. */
  origin?: Terminal;
}

export function newTerminal(access: PinAccess, box: Rect, metal: Shape[]): Terminal {
  return { access, box, metal, chosen: -1, history: undefined, awkward: undefined, gateArea: 0, diffusionArea: 0 };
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
  /** Near its pins, a net with a rule is only this wide on the levels up to `neckLevel`. */
  neckLevel: number;
  busLayer?: number;
  neckWidths: number[];
}

/** Wide enough for a via's pad, so that a shield can be tied anywhere. */
export function shieldWidth({ levels }: TrackGrid, { index, rules, viaUp }: Level, { grid }: Technology): number {
  const pads = [viaUp?.below, levels[index - 1]?.viaUp?.above].flatMap((pad) =>
    pad ? [Math.min(widthOf(pad), heightOf(pad))] : [],
  );
  return ceilTo(Math.max(rules.width, ...pads), 2 * grid);
}

export function wireStyle(design: Design, grid: TrackGrid, rule: NetRule | undefined, isSupply = false): WireStyle {
  const { technology } = design;
  const { lowest, highest } = rule ?? design.routingLayers;
  const widths = grid.levels.map(({ rules }) => Math.max(rules.width, ceilTo(rule?.width ?? 0, 2 * technology.grid)));
  const standard = !rule || (rule.width === 0 && rule.spacing === 0 && !rule.shielded);
  return {
    widths,
    // Two wide wires of one net can merge into a shape twice as wide.
    spacings: grid.levels.map((level) => {
      const { rules, index } = level;
      const spacing = standard ? rules.spacing : Math.max(spacingFor(rules, 2 * widths[index]), rule.spacing);
      return rule?.shielded ? spacing + shieldWidth(grid, level, technology) + rules.spacing : spacing;
    }),
    vias: grid.levels.map(({ viaUp }) => viaUp && viaArray(technology, viaUp, rule?.width ?? 0, rule?.width ?? 0)),
    lowest: grid.levels.findIndex((level) => level.layer >= lowest),
    highest: grid.levels.findLastIndex((level) => level.layer <= highest),
    standard,
    neckLength: neckLength(design, rule),
    neckLevel: design.analog ? 1 : 0,
    busLayer: grid.levels[1]?.layer,
    neckWidths: grid.levels.map((level) =>
      design.analog && isSupply ? shieldWidth(grid, level, technology) : level.rules.width,
    ),
  };
}

export class RoutingNet {
  terminals: Terminal[] = [];
  /** Its pins' metal: in other nets' way, but not in its own. */
  pinShapes: HeldShape[] = [];
  /** The route: its nodes, and the links at each. */
  nodes: number[] = [];
  links: number[] = [];
  wiring: Wiring = emptyWiring();
  shapes: HeldShape[] = [];
  readonly moats: Moat[] = [];
  /** Whether its antenna on its highest level was too long, which no jump can mend. */
  shunsTopLevel = false;
  /** Whether it keeps an earlier build's wiring, and has no route on the grid; see earlier-routes.ts. */
  asleep = false;
  /** An earlier build's wiring that no longer suits its pins. */
  outdated?: Wiring;
  /** How much more than others its length counts. */
  weight = 1;
  ripUps = 0;
  antennaRepairs = 0;
  /** Tiles of the global route, as level * tiles + tile. */
  guide: number[] = [];
  /** For one half of two symmetric nets: the other, which has no terminals and copies this one's wires. */
  mirror?: { axis: Axis; image: RoutingNet };
  /** Whether its search looks at shapes, because the grid's counts do not hold for it. */
  probes: boolean;
  /** Whether `shapes` and `pinShapes` are all the metal that its net has. */
  isWhole = false;
  private necks?: Map<number, Rect[]>;

  constructor(
    readonly id: number,
    readonly style: WireStyle,
  ) {
    this.probes = !style.standard;
  }

  addTerminal(terminal: Terminal): void {
    this.terminals.push(terminal);
    this.necks = undefined;
  }

  get box(): Rect {
    return boundsOf(this.terminals.map((terminal) => terminal.box));
  }

  /** Whether a wire here is a neck: near a pin, and on the cells' level or one that the net may not otherwise use. */
  isNeck(level: Level, x: number, y: number): boolean {
    const { lowest, highest, standard, neckLevel } = this.style;
    const inRange = level.index >= lowest && level.index <= highest;
    if (inRange && (standard || level.index > neckLevel)) return false;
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
    // Only a bus lies so close among others that a wide wire must narrow to reach it.
    const isTight = ({ layer }: Shape): boolean => this.style.lowest > 0 || layer === this.style.busLayer;
    for (const pin of this.terminals.flatMap(({ box, landings, isPort }): Rect[] =>
      isPort && this.style.lowest === 0 ? [] : (landings?.filter(isTight) ?? [box]),
    )) {
      const box = grow(pin, this.style.neckLength);
      for (let x = box.x0; x < box.x1 + size; x += size) {
        for (let y = box.y0; y < box.y1 + size; y += size) append(bins, this.neckBin(x, y), box);
      }
    }
    return bins;
  }
}
