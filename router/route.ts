/** The router's face: global routing first, whose congestion tells whether detailed routing is worth trying. */
import type { Design } from "../model/design.js";
import type { CongestionMap, Progress } from "../model/findings.js";
import { heightOf, type Shape, widthOf } from "../model/geometry.js";
import { type DetailedOptions, type DetailedResult, DetailedRouter } from "./detailed-router.js";
import { GlobalRouter } from "./global-router.js";
import { type ProblemOptions, RoutingProblem } from "./problem.js";
import type { RoutingNet } from "./routing-net.js";
import { TileGrid } from "./tile-grid.js";

export class Router {
  private readonly problem: RoutingProblem;
  private readonly tiles: TileGrid;
  /** Symmetric nets and those with rules of their own first, since they need the most room; then short before long. */
  private readonly order: RoutingNet[];

  constructor(design: Design, supplyIslands: Map<number, Shape[][]>, options: ProblemOptions = {}) {
    this.problem = new RoutingProblem(design, supplyIslands, options);
    const { grid, nets } = this.problem;
    this.tiles = new TileGrid(grid);
    const spans = nets.map(({ weight, box, terminals }) =>
      terminals.length === 0 ? 0 : (widthOf(box) + heightOf(box)) / weight,
    );
    const whole = nets
      .filter((net) => net.asleep || net.terminals.length > 0 || net.pinShapes.length > 0)
      .sort((a, b) => Number(a.style.standard) - Number(b.style.standard) || spans[a.id] - spans[b.id]);
    this.order = [...this.problem.halves, ...this.problem.ties, ...whole];
  }

  routeGlobally(progress: Progress): CongestionMap {
    this.tiles.measureCapacity(this.problem.nets);
    for (const { asleep, wiring, outdated } of this.order)
      for (const wire of (asleep ? wiring : outdated)?.wires ?? []) this.tiles.addWire(wire);
    new GlobalRouter(this.tiles).route(
      this.order.filter(({ asleep, outdated }) => !asleep && !outdated),
      progress,
    );
    return this.tiles.congestion();
  }

  routeInDetail(options: DetailedOptions): DetailedResult {
    return new DetailedRouter(this.problem, this.tiles, this.order, options).route();
  }

  /** By the design's net, the tiles that its global route takes. */
  guides(): Shape[][] {
    const { tiles, columns, rows, size, grid } = this.tiles;
    const { die } = grid;
    return this.problem.nets.map(({ guide }) =>
      Array.from(guide, (node) => {
        const [column, row] = [node % columns, Math.floor((node % tiles) / columns)];
        const [x0, y0] = [die.x0 + column * size, die.y0 + row * size];
        const [x1, y1] = [column + 1 < columns ? x0 + size : die.x1, row + 1 < rows ? y0 + size : die.y1];
        return { layer: grid.levels[Math.floor(node / tiles)].layer, x0, y0, x1, y1 };
      }),
    );
  }
}
