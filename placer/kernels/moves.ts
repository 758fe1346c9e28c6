/**
 * Small moves that keep a placement legal: flips, reordering with a neighbour, and moves and swaps that push other cells
 * aside, aimed nearby or at a cell's optimal region (FastDP, Pan et al. 2005).
 */
import { bothWays } from "./arrays";
import { Cell, FREE, Rows } from "./rows";
import { boxOfNet, judge } from "./trials";

/** A trial has room for two cells that each push this many. */
const MOST_PUSHED = 4;
/** Nets with more pins than this say little about where one cell belongs. */
const LARGEST_AIMING_NET = 12;

let tolerance: f32 = 0;

export function measureNets(rows: Rows, nets: i32): void {
  for (let net = 0; net < nets; net++) rows.netBox[net] = boxOfNet(rows, net);
}

/** Tries some moves for each cell. */
export function refine(rows: Rows, tolerated: f32): void {
  tolerance = tolerated;
  for (let index = 0; index < rows.movableCount; index++) {
    const id = rows.movable[index];
    const cell = rows.cell(id);
    if (cell.freedom === 2) {
      propose(rows, id, cell.level, cell.column, -cell.sign);
      judge(rows, tolerance);
    }
    tryReorder(rows, id);
    tryMove(rows, id, cell.level, cell.column + (rows.chance() < 0.5 ? -1 : 1) * (1 + i32(rows.chance() * 3)));
    for (let tries = 0; tries < 2; tries++)
      tryMove(rows, id, cell.level + jitter(rows, 3.6), cell.column + jitter(rows, 24));
    if (rows.chance() < 0.3) tryOptimalRegion(rows, id);
  }
}

function jitter(rows: Rows, span: f32): i32 {
  return i32(nearest((rows.chance() - 0.5) * span));
}

function propose(rows: Rows, id: i32, level: i32, column: i32, sign: i32): void {
  const trial = rows.trial;
  const slot = trial.cells++;
  trial.cell[slot] = id;
  trial.level[slot] = level;
  trial.column[slot] = column;
  trial.sign[slot] = sign;
}

function isMoved(rows: Rows, id: i32): bool {
  for (let slot = 0; slot < rows.trial.cells; slot++) if (rows.trial.cell[slot] === id) return true;
  return false;
}

function someSign(rows: Rows, cell: Cell): i32 {
  return cell.freedom === 2 && rows.chance() < 0.3 ? -cell.sign : cell.sign;
}

function tryReorder(rows: Rows, id: i32): void {
  const cell = rows.cell(id);
  const base = cell.level * rows.columns;
  const fence = rows.fence[base + cell.column];
  let next = cell.column + cell.sites;
  const last = min(rows.columns, next + 8);
  while (next < last && rows.owner[base + next] === FREE && rows.fence[base + next] === fence) next++;
  const otherId = next < rows.columns ? rows.owner[base + next] : FREE;
  if (otherId < 0 || rows.cell(otherId).freedom === 0 || rows.fence[base + next] !== fence) return;
  const other = rows.cell(otherId);
  propose(rows, otherId, cell.level, cell.column, someSign(rows, other));
  propose(rows, id, cell.level, next + other.sites - cell.sites, someSign(rows, cell));
  judge(rows, tolerance);
}

/** Aims between the two middle edges of its nets' boxes, each taken without the cell. */
function tryOptimalRegion(rows: Rows, id: i32): void {
  const cell = rows.cell(id);
  // No trial is under way, so its list of boxes can hold the edges, sorted in each lane.
  const edges = rows.trial.box;
  let count = 0;
  for (let index = cell.firstPin; index < cell.endPin; index++) {
    const own = rows.nodePins[index];
    const first = rows.netStart[rows.pinNet[own]];
    const end = rows.netStart[rows.pinNet[own] + 1];
    if (end - first > LARGEST_AIMING_NET) continue;
    let box = f32x4.splat(-Infinity);
    for (let pin = first; pin < end; pin++) if (pin !== own) box = f32x4.pmax(box, bothWays(rows.pinAt.point(pin)));
    for (let side = 0; side < 2; side++) {
      let edge = side === 0 ? box : f32x4.neg(f32x4.shuffle(box, box, 2, 3, 0, 1));
      for (let place = 0; place < count; place++) {
        const lower = f32x4.pmin(edges[place], edge);
        edge = f32x4.pmax(edges[place], edge);
        edges[place] = lower;
      }
      edges[count++] = edge;
    }
  }
  if (count === 0) return;
  const low = edges[count / 2 - 1];
  const aim = f32x4.add(low, f32x4.mul(f32x4(rows.chance(), rows.chance(), 0, 0), f32x4.sub(edges[count / 2], low)));
  const y = f32x4.extract_lane(aim, 1) + rows.siteHeight * (1.5 * rows.chance() - 0.75);
  let level = cell.level;
  while (level > 0 && y < rows.levelY[level] - rows.siteHeight / 2) level--;
  while (level + 1 < rows.levels && y > rows.levelY[level] + rows.siteHeight / 2) level++;
  const column = i32(nearest((f32x4.extract_lane(aim, 0) - rows.levelX[level]) / rows.siteWidth));
  tryMove(rows, id, level, column - (cell.sites >> 1) + jitter(rows, 8));
}

/** Moves a cell to about the given place, swapping with whatever is there or squeezing in beside it. */
function tryMove(rows: Rows, id: i32, level: i32, wanted: i32): void {
  const cell = rows.cell(id);
  if (level < 0 || level >= rows.levels) return;
  const column = max(0, min(wanted, rows.columns - cell.sites));
  const otherId = rows.owner[level * rows.columns + column + (cell.sites >> 1)];
  if (otherId !== FREE && (otherId < 0 || rows.cell(otherId).freedom === 0)) return;
  let fits: bool;
  if (otherId === FREE || otherId === id || rows.chance() < 0.2) fits = insert(rows, id, FREE, level, column);
  else {
    const other = rows.cell(otherId);
    const slack = other.sites - cell.sites;
    const there = other.column + (rows.chance() < 0.5 ? 0 : slack);
    const here = cell.column - (rows.chance() < 0.5 ? 0 : slack);
    fits = insert(rows, id, otherId, level, there) && insert(rows, otherId, id, cell.level, here);
    if (fits && level === cell.level) fits = isTrialDisjoint(rows);
  }
  if (fits) judge(rows, tolerance);
  else rows.trial.cells = 0;
}

/** Proposes a place for a cell and pushes its new neighbours aside. It and `lifted` count as gone from their old places. */
function insert(rows: Rows, id: i32, lifted: i32, level: i32, column: i32): bool {
  const cell = rows.cell(id);
  const columns = rows.columns;
  const base = level * columns;
  const fence = rows.fence[cell.level * columns + cell.column];
  propose(rows, id, level, column, someSign(rows, cell));
  const middle = column + (cell.sites >> 1);
  // A cell that lies across the middle goes to the side where most of it is.
  const acrossId = middle >= 0 && middle < columns ? rows.owner[base + middle] : FREE;
  let split = middle;
  if (acrossId >= 0) {
    const across = rows.cell(acrossId);
    if (across.freedom === 0 || rows.fence[base + middle] !== fence) return false;
    if (acrossId !== id && acrossId !== lifted)
      split = across.column + (2 * across.column + across.sites < 2 * column + cell.sites ? across.sites : 0);
  }
  let pushed = 0;
  for (let direction = 1; direction >= -1; direction -= 2) {
    let edge = direction > 0 ? column + cell.sites : column - 1;
    for (let at = direction > 0 ? split : split - 1; (edge - at) * direction > 0; at += direction) {
      if (at < 0 || at >= columns || rows.fence[base + at] !== fence) return false;
      const otherId = rows.owner[base + at];
      if (otherId === FREE || otherId === id || otherId === lifted) continue;
      if (otherId < 0 || rows.cell(otherId).freedom === 0 || pushed++ === MOST_PUSHED || isMoved(rows, otherId))
        return false;
      const other = rows.cell(otherId);
      propose(rows, otherId, level, direction > 0 ? edge : edge - other.sites + 1, other.sign);
      edge += direction * other.sites;
      at += direction * (other.sites - 1);
    }
  }
  return true;
}

function isTrialDisjoint(rows: Rows): bool {
  const trial = rows.trial;
  for (let a = 1; a < trial.cells; a++) {
    const end = trial.column[a] + rows.cell(trial.cell[a]).sites;
    for (let b = 0; b < a; b++)
      if (trial.column[a] < trial.column[b] + rows.cell(trial.cell[b]).sites && trial.column[b] < end) return false;
  }
  return true;
}
