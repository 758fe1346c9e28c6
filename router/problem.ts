/** Turns a placed design into what both routers work on: the grid, the shapes that cannot move, and nets with terminals. */
import {
  type CellPin,
  type Design,
  type Instance,
  type NetRule,
  pinsByNet,
  railsOf,
  transformOf,
  wiringShapes,
} from "../model/design.js";
import { boundsOf, moveShape, type Shape, transformShape } from "../model/geometry.js";
import type { Master } from "../model/library.js";
import { NO_NET } from "../model/netlist.js";
import { routingLayerAbove, routingLayersOf, spacingOfShape } from "../model/technology.js";
import { heldShape, NO_OWNER, Occupancy } from "./occupancy.js";
import { AccessFinder } from "./pin-access.js";
import { RoutingNet, type Terminal, type WireStyle, wireStyle } from "./routing-net.js";
import { TrackGrid } from "./track-grid.js";

/** A master's shapes in one orientation, about its placed corner. */
interface OrientedCell {
  pins: Shape[][];
  obstructions: Shape[];
}

/** Links between parts of a supply that the power grid left apart are this many default wires wide. */
const SUPPLY_LINK_WIDTHS = 3;

/** The layers that the grid needs: all that nets may use, and those that lead to their pins. */
export function gridLayers({ technology, routingLayers, nets, ports, instances }: Design): number[] {
  const needed = [routingLayers, ...nets.flatMap((net) => net.rule ?? [])].flatMap(({ lowest, highest }) => [
    lowest,
    highest,
  ]);
  for (const port of ports) for (const shape of port.shapes) needed.push(shape.layer);
  for (const master of new Set(instances.map((instance) => instance.master))) {
    for (const pin of master.pins.filter(({ use }) => use === "signal")) {
      const top = Math.max(
        ...pin.shapes.map(({ layer }) => (technology.layers[layer].kind === "routing" ? layer : -1)),
      );
      const railLayer = railsOf(master, technology)[0]?.layer ?? top;
      if (top >= 0) needed.push(top < railLayer ? (routingLayerAbove(technology, top) ?? top) : top);
    }
  }
  const [lowest, highest] = [needed.reduce((a, b) => Math.min(a, b)), needed.reduce((a, b) => Math.max(a, b))];
  return routingLayersOf(technology).filter((layer) => layer >= lowest && layer <= highest);
}

export class RoutingProblem {
  readonly grid: TrackGrid;
  readonly occupancy: Occupancy;
  /** By the design's net. */
  readonly nets: RoutingNet[];
  private readonly finder: AccessFinder;
  private readonly cells = new Map<Master, Map<string, OrientedCell>>();

  /** `supplyIslands` holds, for each supply, its groups of shapes that are not yet joined to each other. */
  constructor(
    readonly design: Design,
    supplyIslands: Map<number, Shape[][]>,
  ) {
    const { technology, floorplan, routingLayers } = design;
    this.grid = new TrackGrid(design, gridLayers(design));
    this.occupancy = new Occupancy(this.grid, technology);
    this.finder = new AccessFinder(this.grid, technology);
    const linkWidth = SUPPLY_LINK_WIDTHS * technology.layers[routingLayers.lowest].width;
    const supplyLink: NetRule = { name: "supply", width: linkWidth, spacing: 0, ...routingLayers };
    const styles = new Map<NetRule | undefined, WireStyle>();
    this.nets = design.nets.map((net, id) => {
      const rule = net.rule ?? (net.use === "signal" ? undefined : supplyLink);
      if (!styles.has(rule)) styles.set(rule, wireStyle(design, this.grid, rule));
      return new RoutingNet(id, styles.get(rule) as WireStyle);
    });

    for (const shape of floorplan.routingBlockages) this.addFixed(shape, NO_OWNER);
    for (const instance of design.instances) this.addCellShapes(instance);
    for (const port of design.ports) for (const shape of port.shapes) this.addFixed(shape, port.net);
    for (const [id, pins] of pinsByNet(design).entries()) {
      for (const shape of wiringShapes(design.nets[id].wiring)) this.addFixed(shape, id);
      const groups = supplyIslands.get(id) ?? pins.ports.map((port) => design.ports[port].shapes);
      if (pins.cells.length + groups.length < 2) continue;
      for (const pin of pins.cells) this.addCellTerminal(id, pin);
      for (const shapes of groups)
        this.nets[id].addTerminal(
          this.terminal(this.finder.find(shapes, [], 0, 0, { widths: this.nets[id].style.widths }), shapes),
        );
    }
  }

  addCellShapes(instance: Instance): void {
    const { pins, obstructions } = this.oriented(instance);
    const place = (shape: Shape): Shape => moveShape(shape, instance.x, instance.y);
    for (const shape of obstructions) this.addFixed(place(shape), NO_OWNER);
    for (const [pin, shapes] of pins.entries()) {
      for (const shape of shapes)
        this.addFixed(place(shape), instance.nets[pin] === NO_NET ? NO_OWNER : instance.nets[pin]);
    }
  }

  addCellTerminal(net: number, { instance: id, pin }: CellPin): void {
    const instance = this.design.instances[id];
    const { master, x, y, orientation } = instance;
    const { pins, obstructions } = this.oriented(instance);
    const ownCuts = pins[pin].filter(({ layer }) => this.design.technology.layers[layer].kind === "cut");
    const others = [...obstructions, ...ownCuts, ...pins.filter((_, other) => other !== pin).flat()];
    const access = this.finder.find(pins[pin], others, x, y, { kind: `${master.name} ${orientation} ${pin}` });
    const { gateArea, diffusionArea } = master.pins[pin];
    const shapes = pins[pin].map((shape) => moveShape(shape, x, y));
    this.nets[net].addTerminal({ ...this.terminal(access, shapes), gateArea, diffusionArea });
  }

  private terminal(access: Terminal["access"], shapes: Shape[]): Terminal {
    const metal = shapes.filter((shape) => this.grid.levelOf(shape.layer));
    return {
      access,
      box: boundsOf(shapes),
      metal,
      chosen: -1,
      history: undefined,
      awkward: undefined,
      gateArea: 0,
      diffusionArea: 0,
    };
  }

  private addFixed(shape: Shape, net: number): void {
    const { technology } = this.design;
    if (shape.layer < this.lowestLayer()) return;
    const held = heldShape(shape, net, spacingOfShape(technology, shape), true);
    this.occupancy.add(held);
    if (net !== NO_OWNER && technology.layers[shape.layer].kind === "routing" && this.nets[net].style.standard) {
      this.nets[net].pinShapes.push(held);
    }
  }

  /** The cuts below the grid matter; the metal below them does not. */
  private lowestLayer(): number {
    return this.grid.levels[0].layer - 1;
  }

  private oriented(instance: Instance): OrientedCell {
    const { master, orientation } = instance;
    const byOrientation = this.cells.get(master) ?? new Map<string, OrientedCell>();
    this.cells.set(master, byOrientation);
    let cell = byOrientation.get(orientation);
    if (!cell) {
      const transform = transformOf({ ...instance, x: 0, y: 0 });
      const rails = railsOf(master, this.design.technology);
      // The power grid's rails cover the cells' own, and the cuts beneath them.
      const inRail = ({ layer, y0, y1 }: Shape): boolean =>
        rails.some((rail) => layer <= rail.layer && rail.y0 <= y0 && y1 <= rail.y1);
      const turn = (shapes: Shape[]): Shape[] =>
        shapes.filter((shape) => !inRail(shape)).map((shape) => transformShape(shape, transform));
      const obstructions = turn(master.obstructions.filter(({ layer }) => layer >= this.lowestLayer()));
      cell = { pins: master.pins.map((pin) => turn(pin.shapes)), obstructions };
      byOrientation.set(orientation, cell);
    }
    return cell;
  }
}
