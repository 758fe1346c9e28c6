/** The library cells that repair may use: buffers of three kinds, and each gate's other sizes. */
import { groupBy } from "../../model/collections.js";
import type { UnplannedDesign } from "../../model/design.js";
import type { Master, Site } from "../../model/library.js";
import { logicOf } from "../../model/logic.js";
import { matchesAny } from "../../model/names.js";
import type { CellRole } from "../../model/technology.js";
import { isUsable } from "../netlist-checks.js";
import { familyOf } from "../regeneration/parts.js";
import { cellTimingOf, worstOf } from "../timing/cell-timing.js";
import { IDEAL_SLEW } from "../timing/delays.js";

export const areaOfCell = ({ width, height }: Master): number => width * height;
export const isBuffer = (master: Master): boolean =>
  logicOf(master)?.table.join("") === "01" && cellTimingOf(master).arcs.length > 0;
export function inputLoadOf(buffer: Master): number {
  const [first, second] = cellTimingOf(buffer).pins;
  return (first.isOutput ? second : first).capacitance[0];
}
export const delayOf = (master: Master, load: number, slew = IDEAL_SLEW): number =>
  worstOf(cellTimingOf(master), "delay", slew, load);

/** The load at which its output has that slew. */
export function loadFor(master: Master, slew: number, inputSlew = IDEAL_SLEW): number {
  const timing = cellTimingOf(master);
  const most = Math.min(...timing.pins.map(({ maxCapacitance }) => maxCapacitance));
  let [low, high] = [0, Math.min(most, 100)];
  for (let step = 0; step < 20; step++) {
    const middle = (low + high) / 2;
    if (worstOf(timing, "slew", inputSlew, middle) > slew) high = middle;
    else low = middle;
  }
  return low;
}

export class RepairCells {
  /** Each list from the narrowest. */
  readonly buffers: Master[];
  readonly clockBuffers: Master[];
  readonly delays: Master[];
  private readonly families: Map<string, Master[]>;
  private readonly isAvoided: (master: Master) => boolean;
  private readonly sizes = [new Map<Master, Master[]>(), new Map<Master, Master[]>()];
  private readonly plain: Set<Master>;

  constructor(
    { library, technology }: Pick<UnplannedDesign, "library" | "technology">,
    site: Site,
    unusable: string[],
  ) {
    const has =
      (role: CellRole) =>
      (master: Master): boolean =>
        matchesAny(technology.cells[role] ?? [], master.name);
    const allowed = [...library.masters.values()]
      .filter((master) => isUsable(master, site, { library, technology }) && !unusable.includes(master.name))
      .sort((a, b) => a.width - b.width || (a.name < b.name ? -1 : 1));
    this.isAvoided = has("avoid");
    const ordinary = allowed.filter((master) => !this.isAvoided(master));
    const firstFilled = (...lists: Master[][]): Master[] =>
      lists.map((list) => list.filter(isBuffer)).find(({ length }) => length > 0) ?? [];
    const isNamed =
      (pattern: RegExp) =>
      ({ name }: Master): boolean =>
        pattern.test(name);
    const [isForClocks, isForDelay] = [isNamed(/cl?k/i), isNamed(/dly|del/i)];
    const prompt = ordinary.filter((master) => !isForDelay(master));
    this.buffers = firstFilled(
      prompt.filter((master) => !isForClocks(master)),
      prompt,
    );
    this.clockBuffers = firstFilled(allowed.filter(has("clockBuffer")), prompt.filter(isForClocks), this.buffers);
    this.delays = [
      ...this.buffers.slice(0, 1),
      ...firstFilled(allowed.filter(has("delay")), ordinary.filter(isForDelay)),
    ];
    this.plain = new Set(
      [...library.masters.values()].filter(
        (master) => isBuffer(master) && (has("clockBuffer")(master) || !(this.isAvoided(master) || isForDelay(master))),
      ),
    );
    this.families = groupBy(ordinary, signatureOf);
  }

  /** Whether it is a buffer that is there for its load, and not for its delay. */
  isPlainBuffer(master: Master): boolean {
    return this.plain.has(master);
  }

  /** What may take a cell's place, itself included. */
  sizesOf(master: Master, isClock: boolean): Master[] {
    const known = this.sizes[Number(isClock)];
    if (!known.has(master)) known.set(master, this.findSizes(master, isClock));
    return known.get(master) as Master[];
  }

  private findSizes(master: Master, isClock: boolean): Master[] {
    const pinsOf = (each: Master): string => `${cellTimingOf(each).pins.map(({ name }) => name)}`;
    const others = this.isPlainBuffer(master)
      ? (isClock ? this.clockBuffers : this.buffers).filter((other) => pinsOf(other) === pinsOf(master))
      : isBuffer(master)
        ? []
        : (this.families.get(signatureOf(master)) ?? []);
    return others.includes(master) ? others : [master, ...others].sort((a, b) => a.width - b.width);
  }
}

const signatures = new WeakMap<Master, string>();

function signatureOf(master: Master): string {
  if (!signatures.has(master)) {
    const names = cellTimingOf(master).pins.map(({ name }) => name);
    const pins = cellTimingOf(master).pins.map(({ name, index }) => `${name}=${master.pins[index].function ?? ""}`);
    const logic = logicOf(master);
    const inputs = logic?.inputs.map((pin) => names.indexOf(master.pins[pin].name));
    // Sizes of one gate may spell its function, and order its pins, differently.
    const table = logic?.table.map(
      (_, row) =>
        logic.table[
          (inputs as number[]).reduce(
            (sum, place, bit) =>
              sum | (((row >> (inputs as number[]).filter((other) => other < place).length) & 1) << bit),
            0,
          )
        ],
    );
    signatures.set(master, `${familyOf(master)} ${table ? `${names} ${table}` : pins}`);
  }
  return signatures.get(master) as string;
}
