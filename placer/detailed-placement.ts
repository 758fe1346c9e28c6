/**
 * Improves a legal placement by the moves of kernels/moves.ts. Early passes accept a slight loss, to get out of ruts. No
 * move fills a tile beyond what the cells' inflation allows.
 */
import { type Design, NO_REGION } from "../model/design.js";
import { lowerBound } from "../model/numbers.js";
import type { Hypergraph } from "./hypergraph.js";
import { KernelHost, type Struct } from "./kernel-host.js";
import { FREE, type SiteMap } from "./site-map.js";

/** As in kernels/rows.ts and kernels/moves.ts. */
const CELL_WORDS = 10;
const TILE_LEVELS = 3;
const TILE_COLUMNS = 24;
const MOST_MOVED = 10;

export class DetailedPlacer {
  private readonly host = new KernelHost();
  private readonly rows: Struct;
  private readonly cells: Int32Array;
  private readonly owner: Int32Array;
  private readonly pinAt: Float32Array;

  constructor(
    private readonly design: Design,
    private readonly map: SiteMap,
    private readonly graph: Hypergraph,
    private readonly movable: number[],
    inflation: Float64Array,
    random: () => number,
  ) {
    const { host } = this;
    const { levels, columns, site } = map;
    const pins = graph.pinNode.length;
    this.cells = this.layOutCells(inflation);
    this.owner = host.ints(map.owner);
    this.pinAt = host.floats(2 * pins);
    const pinOffset = host.floats(2 * pins);
    for (let pin = 0; pin < pins; pin++) {
      pinOffset[2 * pin] = graph.pinDx[pin];
      pinOffset[2 * pin + 1] = graph.pinDy[pin];
    }
    const tileColumns = Math.ceil(columns / TILE_COLUMNS);
    const tileSpare = host.floats(tileColumns * Math.ceil(levels / TILE_LEVELS));
    for (let index = 0; index < map.owner.length; index++) {
      const tile = ((index / columns / TILE_LEVELS) | 0) * tileColumns + (((index % columns) / TILE_COLUMNS) | 0);
      const owner = map.owner[index];
      tileSpare[tile] += owner === FREE ? 1 : owner >= 0 ? 1 - inflation[owner] : 0;
    }
    // Neighbours follow each other, so that what they touch is in the cache.
    const place = (id: number): number =>
      Math.floor(this.cells[CELL_WORDS * id] / 8) * columns + this.cells[CELL_WORDS * id + 1];
    this.rows = host.struct(
      {
        cells: this.cells,
        movable: host.ints(movable.toSorted((a, b) => place(a) - place(b))),
        movableCount: movable.length,
        levels,
        columns,
        owner: this.owner,
        fence: host.ints(map.fence),
        levelX: host.floats(map.levelX),
        levelY: host.floats(map.levelY.map((y) => y + site.height / 2)),
        levelSign: host.floats(map.upsideDown.map((isUpsideDown) => (isUpsideDown ? -1 : 1))),
        tileSpare,
        tileColumns,
        nodePins: host.ints(graph.nodePins),
        pinNet: host.ints(graph.pinNet),
        pinOffset,
        pinAt: this.pinAt,
        netStart: host.ints(graph.netStart),
        netWeight: host.floats(graph.netWeight),
        netBox: host.floats(4 * graph.nets),
        netSlot: host.ints(graph.nets),
        trial: this.layOutTrial(),
        random: Math.floor(random() * 2 ** 31),
      },
      { siteWidth: site.width, siteHeight: site.height },
    );
    this.readGraph();
  }

  /** Tries some moves for each cell. One that adds length passes with a chance that falls off over `tolerance`. */
  pass(tolerance: number): void {
    this.host.exports.refine(this.rows.words.byteOffset, tolerance);
  }

  /** Call when ports have moved. */
  readGraph(): void {
    const { graph, pinAt } = this;
    for (let pin = 0; pin < graph.pinNode.length; pin++) {
      pinAt[2 * pin] = graph.pinX(pin);
      pinAt[2 * pin + 1] = graph.pinY(pin);
    }
    this.host.exports.measureNets(this.rows.words.byteOffset, graph.nets);
  }

  /** Writes the places into the design and the hypergraph. */
  write(): void {
    const { cells, map, graph, design } = this;
    map.owner.set(this.owner);
    for (const id of this.movable) {
      map.put(id, cells[CELL_WORDS * id], cells[CELL_WORDS * id + 1], cells[CELL_WORDS * id + 2] < 0);
      graph.follow(id, design.instances[id]);
    }
  }

  private layOutCells(inflation: Float64Array): Int32Array {
    const { host, map, graph } = this;
    const { instances, regions } = this.design;
    const guides = regions.map(({ boxes }) =>
      host.floats([boxes.length, ...boxes.flatMap(({ x0, y0, x1, y1 }) => [x1, y1, -x0, -y0])]),
    );
    const cells = host.ints(CELL_WORDS * instances.length);
    const fractions = new Float32Array(cells.buffer, cells.byteOffset, cells.length);
    for (const id of this.movable) {
      const { x, y, master, region } = instances[id];
      const level = lowerBound(map.levelY, y);
      const place = [level, map.columnAt(level, x), graph.signX[id], map.sitesOf(master), master.flippable ? 2 : 1];
      const guide = region === NO_REGION ? 0 : guides[region].byteOffset;
      cells.set([...place, graph.nodeStart[id], graph.nodeStart[id + 1], guide], CELL_WORDS * id);
      fractions.set([master.width / 2, inflation[id]], CELL_WORDS * id + 8);
    }
    return cells;
  }

  private layOutTrial(): Struct {
    const { host } = this;
    const masters = new Set(this.movable.map((id) => this.design.instances[id].master));
    const pins = MOST_MOVED * [...masters].reduce((most, master) => Math.max(most, master.pins.length), 0);
    const [cell, level, column, sign] = [0, 1, 2, 3].map(() => host.ints(MOST_MOVED));
    const [pin, formerAt, net, box, mayShrink] = [1, 2, 1, 4, 1].map((words) => host.ints(words * pins));
    return host.struct({ cell, level, column, sign, pin, formerAt, net, box, mayShrink, cells: 0, pins: 0, nets: 0 });
  }
}
