/** Judges a trial by the wire that it adds, and keeps or drops it. */
import { bothWays, Floats, sumOfLanes } from "./arrays";
import { Cell, FREE, Rows, TILE_COLUMNS, TILE_LEVELS } from "./rows";

/** Leaving a guide costs as much as lengthening this many nets. */
const GUIDE_WEIGHT: f32 = 4;

export function boxOfNet(rows: Rows, net: i32): v128 {
  let box = f32x4.splat(-Infinity);
  for (let pin = rows.netStart[net], end = rows.netStart[net + 1]; pin < end; pin++)
    box = f32x4.pmax(box, bothWays(rows.pinAt.point(pin)));
  return box;
}

function centreOf(rows: Rows, cell: Cell, level: i32, column: i32): v128 {
  return f32x4(rows.levelX[level] + f32(column) * rows.siteWidth + cell.halfWidth, rows.levelY[level], 0, 0);
}

function guideCost(rows: Rows, cell: Cell, centre: v128): f32 {
  const boxes = changetype<Floats>(cell.guide);
  const half = f32x4(cell.halfWidth, rows.siteHeight / 2, 0, 0);
  let least: f32 = Infinity;
  for (let index = 0; index < i32(boxes[0]); index++) {
    const box = boxes.four(1 + 4 * index);
    const lower = f32x4.pmax(f32x4.splat(0), f32x4.sub(bothWays(f32x4.sub(centre, half)), box));
    const upper = f32x4.pmax(f32x4.splat(0), f32x4.sub(bothWays(f32x4.add(centre, half)), box));
    least = min(least, sumOfLanes(f32x4.add(lower, upper)));
  }
  return GUIDE_WEIGHT * least;
}

/** Moves the trial's pins, and returns how much weighted length that adds. */
function applyTrial(rows: Rows): f32 {
  const trial = rows.trial;
  let change: f32 = 0;
  let pins = 0;
  let nets = 0;
  for (let slot = 0; slot < trial.cells; slot++) {
    const cell = rows.cell(trial.cell[slot]);
    const centre = centreOf(rows, cell, trial.level[slot], trial.column[slot]);
    const signs = f32x4(f32(trial.sign[slot]), rows.levelSign[trial.level[slot]], 0, 0);
    if (cell.guide !== 0)
      change += guideCost(rows, cell, centre) - guideCost(rows, cell, centreOf(rows, cell, cell.level, cell.column));
    for (let index = cell.firstPin; index < cell.endPin; index++) {
      const pin = rows.nodePins[index];
      const net = rows.pinNet[pin];
      const former = rows.pinAt.point(pin);
      const at = f32x4.add(centre, f32x4.mul(signs, rows.pinOffset.point(pin)));
      trial.pin[pins] = pin;
      trial.formerAt.putPoint(pins++, former);
      rows.pinAt.putPoint(pin, at);
      let place = rows.netSlot[net] - 1;
      if (place < 0) {
        place = nets++;
        rows.netSlot[net] = nets;
        trial.net[place] = net;
        trial.box[place] = rows.netBox[net];
        trial.mayShrink[place] = 0;
      }
      trial.mayShrink[place] |= i32(v128.any_true(f32x4.eq(bothWays(former), rows.netBox[net])));
      trial.box[place] = f32x4.pmax(trial.box[place], bothWays(at));
    }
  }
  let growth = f32x4.splat(0);
  for (let place = 0; place < nets; place++) {
    const net = trial.net[place];
    rows.netSlot[net] = 0;
    if (trial.mayShrink[place] !== 0) trial.box[place] = boxOfNet(rows, net);
    growth = f32x4.add(
      growth,
      f32x4.mul(f32x4.splat(rows.netWeight[net]), f32x4.sub(trial.box[place], rows.netBox[net])),
    );
  }
  trial.pins = pins;
  trial.nets = nets;
  return change + sumOfLanes(growth);
}

function addArea(rows: Rows, cell: Cell, level: i32, column: i32, sign: f32): f32 {
  let overfill: f32 = 0;
  for (let at = column, end = column + cell.sites; at < end; ) {
    const next = min(end, at - (at % TILE_COLUMNS) + TILE_COLUMNS);
    const tile = (level / TILE_LEVELS) * rows.tileColumns + at / TILE_COLUMNS;
    const before = rows.tileSpare[tile];
    const after = before - sign * f32(next - at) * cell.inflation;
    rows.tileSpare[tile] = after;
    overfill += (before < 0 ? before : 0) - (after < 0 ? after : 0);
    at = next;
  }
  return overfill;
}

/** Moves the trial's inflated area between tiles, or back, and returns by how much more they are then overfull. */
function shiftArea(rows: Rows, direction: f32): f32 {
  const trial = rows.trial;
  let overfill: f32 = 0;
  for (let slot = 0; slot < trial.cells; slot++) {
    const cell = rows.cell(trial.cell[slot]);
    overfill += addArea(rows, cell, cell.level, cell.column, -direction);
    overfill += addArea(rows, cell, trial.level[slot], trial.column[slot], direction);
  }
  return overfill;
}

function setOwner(rows: Rows, cell: Cell, owner: i32): void {
  const first = cell.level * rows.columns + cell.column;
  for (let index = first; index < first + cell.sites; index++) rows.owner[index] = owner;
}

/** A trial that adds length passes with a chance that falls off about exponentially over `tolerance`. */
export function judge(rows: Rows, tolerance: f32): void {
  const trial = rows.trial;
  const change = applyTrial(rows);
  let keep = change < 0;
  if (!keep && change < 8 * tolerance) {
    let odds: f32 = 1 - change / (32 * tolerance);
    for (let squarings = 0; squarings < 5; squarings++) odds *= odds;
    keep = rows.chance() < odds;
  }
  if (keep && shiftArea(rows, 1) > 1e-3) {
    shiftArea(rows, -1);
    keep = false;
  }
  if (keep) {
    for (let place = 0; place < trial.nets; place++) rows.netBox[trial.net[place]] = trial.box[place];
    for (let slot = 0; slot < trial.cells; slot++) setOwner(rows, rows.cell(trial.cell[slot]), FREE);
    for (let slot = 0; slot < trial.cells; slot++) {
      const cell = rows.cell(trial.cell[slot]);
      cell.level = trial.level[slot];
      cell.column = trial.column[slot];
      cell.sign = trial.sign[slot];
      setOwner(rows, cell, trial.cell[slot]);
    }
  } else
    for (let index = 0; index < trial.pins; index++) rows.pinAt.putPoint(trial.pin[index], trial.formerAt.point(index));
  trial.cells = 0;
}
