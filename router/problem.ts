/** Turns a placed design into what both routers work on: the grid, the shapes that cannot move, and nets with terminals. */

import Flatbush from "flatbush";
import {
  type CellPin,
  type Design,
  type Instance,
  isMacro,
  matchedAreas,
  type NetPins,
  type NetRule,
  outlineOf,
  pinShapesOf,
  pinsByNet,
  railsOf,
  transformOf,
  wiringShapes,
} from "../model/design.js";
import { boundsOf, contains, grow, moveShape, onLayer, type Shape, transformShape } from "../model/geometry.js";
import type { Master } from "../model/library.js";
import { stubsOf } from "../model/macros.js";
import { NO_NET } from "../model/netlist.js";
import { lowerBound } from "../model/numbers.js";
import { layerNamed, routingLayerAbove, routingLayersOf, spacingOfShape } from "../model/technology.js";
import { type EarlierRoute, holdAsleep } from "./earlier-routes.js";
import { splitOffHalves } from "./mirrored-nets.js";
import { NO_OWNER, Occupancy } from "./occupancy.js";
import { AccessFinder } from "./pin-access.js";
import { newTerminal, RoutingNet, type Terminal, type WireStyle, wireStyle } from "./routing-net.js";
import { copyOf, heldShape } from "./shape-bins.js";
import { TrackGrid } from "./track-grid.js";

/** A master's shapes in one orientation, about its placed corner. */
interface OrientedCell {
  pins: Shape[][];
  obstructions: Shape[];
  /** By pin, what its ways in must keep clear of. */
  others: Shape[][];
}

/** Links between parts of a supply that the power grid left apart are this many default wires wide. */
const SUPPLY_LINK_WIDTHS = 3;
/** In square micrometres: a rail has more than any antenna rule asks for. */
const RAIL_DIFFUSION = 1000;

/** The layers that the grid needs: all that nets may use, and those that lead to their pins. */
export function gridLayers({ technology, routingLayers, nets, ports, instances, analog }: Design): number[] {
  const usualLowest = layerNamed(technology, technology.routingLayers?.[0] ?? "");
  const needed = [routingLayers, ...nets.flatMap((net) => net.rule ?? [])].flatMap(({ lowest, highest }) => [
    lowest,
    highest,
  ]);
  for (const port of ports) for (const shape of port.shapes) needed.push(shape.layer);
  for (const master of new Set(instances.map((instance) => instance.master))) {
    for (const pin of master.pins.filter(({ use }) => use === "signal" || isMacro(master))) {
      const top = Math.max(
        ...pin.shapes.map(({ layer }) => (technology.layers[layer].kind === "routing" ? layer : -1)),
      );
      const railLayer = isMacro(master) ? routingLayers.lowest : (railsOf(master, technology)[0]?.layer ?? top);
      if (top >= 0)
        needed.push(
          top < Math.max(railLayer, isMacro(master) || analog ? 0 : usualLowest)
            ? (routingLayerAbove(technology, top) ?? top)
            : top,
        );
    }
  }
  const [lowest, highest] = [needed.reduce((a, b) => Math.min(a, b)), needed.reduce((a, b) => Math.max(a, b))];
  return routingLayersOf(technology).filter((layer) => layer >= lowest && layer <= highest);
}

export interface ProblemOptions {
  /** In a design that is already routed, only the supplies' islands are joined, by default wires. */
  routed?: boolean;
  /** Nets whose wiring is in the design, and stays. */
  finished?: ReadonlySet<number>;
  /** By net, wiring that may be kept. */
  earlier?: ReadonlyMap<number, EarlierRoute>;
}

export class RoutingProblem {
  readonly grid: TrackGrid;
  readonly occupancy: Occupancy;
  /** By the design's net. */
  readonly nets: RoutingNet[];
  /** Of symmetric nets; see mirrored-nets.ts. */
  readonly halves: RoutingNet[] = [];
  /** Parts of the supplies that each join one cell's input to its own rail. */
  readonly ties: RoutingNet[] = [];
  private readonly finder: AccessFinder;
  private readonly cells = new Map<Master, Map<string, OrientedCell>>();

  private readonly pins: NetPins[];

  /** `supplyIslands` holds, for each supply, its groups of shapes that are not yet joined to each other. */
  constructor(
    readonly design: Design,
    private readonly supplyIslands: Map<number, Shape[][]>,
    private readonly options: ProblemOptions = {},
  ) {
    const { routed = false, finished, earlier } = options;
    const { technology, floorplan, routingLayers } = design;
    this.grid = new TrackGrid(design, gridLayers(design));
    this.occupancy = new Occupancy(this.grid, technology);
    this.finder = new AccessFinder(this.grid, technology);
    const linkWidth = SUPPLY_LINK_WIDTHS * technology.layers[routingLayers.lowest].width;
    const supplyLink: NetRule = { name: "supply", width: linkWidth, spacing: 0, ...routingLayers };
    const styles = [new Map<NetRule | undefined, WireStyle>(), new Map<NetRule | undefined, WireStyle>()];
    this.nets = design.nets.map((net, id) => {
      const isSupply = net.use !== "signal" && !routed;
      const rule = routed ? undefined : (net.rule ?? (isSupply ? supplyLink : undefined));
      const known = styles[Number(isSupply)];
      if (!known.has(rule)) known.set(rule, wireStyle(design, this.grid, rule, isSupply));
      const routing = new RoutingNet(id, known.get(rule) as WireStyle);
      routing.weight = net.weight || 1;
      return routing;
    });

    for (const shape of floorplan.routingBlockages) this.addFixed(shape, NO_OWNER);
    for (const instance of design.instances) this.addCellShapes(instance);
    for (const port of design.ports) for (const shape of port.shapes) this.addFixed(shape, port.net);
    this.pins = pinsByNet(design);
    for (const net of this.nets) {
      const { wiring, rule } = design.nets[net.id];
      for (const shape of wiringShapes(wiring))
        this.addFixed(shape, net.id, technology.layers[shape.layer].kind === "routing" ? rule?.spacing : 0);
      net.isWhole = net.style.standard && !design.analog;
      const hasTies =
        !routed && !design.analog && design.nets[net.id].use !== "signal" && this.pins[net.id].cells.length > 0;
      const route = hasTies ? undefined : earlier?.get(net.id);
      // A net with a rule needs its pins even asleep, to tell its necks.
      if (!finished?.has(net.id) && !(route?.intact && net.style.standard)) this.addTerminals(net);
      if (route?.intact) holdAsleep(net, route.wiring, this.grid, this.occupancy, technology);
      else if (net.style.standard) net.outdated = route?.wiring;
    }
    if (!routed && !design.analog) this.addTies();
    if (design.analog) this.chargeForMatchedDevices();
    if (design.analog && !routed)
      this.halves = splitOffHalves(design.analog.symmetries, this.nets, (net, landings) =>
        this.landingTerminal(net, landings),
      );
  }

  addTerminals(net: RoutingNet): void {
    const { design } = this;
    const { routed } = this.options;
    const pins = this.pins[net.id];
    const cells = routed || (!design.analog && design.nets[net.id].use !== "signal") ? [] : pins.cells;
    const groups =
      this.supplyIslands.get(net.id) ?? (routed ? [] : pins.ports.map((port) => design.ports[port].shapes));
    if (cells.length + groups.length < 2) return;
    for (const pin of cells) this.addCellTerminal(net, pin);
    for (const shapes of groups) {
      if (design.analog || routed) net.addTerminal({ ...this.landingTerminal(net, shapes), isPort: !routed });
      else net.addTerminal(this.terminal(this.finder.find(shapes, [], 0, 0, { widths: net.style.widths }), shapes));
    }
  }

  /** The nets to route that draw a design's net. */
  partsOf(id: number): RoutingNet[] {
    const ties = this.design.nets[id].use === "signal" ? [] : this.ties.filter((tie) => tie.id === id);
    return [this.nets[id], ...this.halves.filter((half) => half.id === id || half.mirror?.image.id === id), ...ties];
  }

  addCellShapes(instance: Instance): void {
    const { pins, obstructions } = this.oriented(instance);
    const place = (shape: Shape): Shape => moveShape(shape, instance.x, instance.y);
    for (const shape of obstructions) this.addFixed(place(shape), NO_OWNER);
    for (const [pin, shapes] of pins.entries()) {
      for (const shape of shapes)
        if (shape.layer >= this.lowestLayer())
          this.addFixed(place(shape), instance.nets[pin] === NO_NET ? NO_OWNER : instance.nets[pin]);
    }
  }

  addCellTerminal(net: RoutingNet, { instance: id, pin }: CellPin): void {
    const instance = this.design.instances[id];
    const { master, x, y } = instance;
    if (isMacro(master) && !master.inside) return void net.addTerminal(this.macroTerminal(net, instance, pin));
    const cell = this.oriented(instance);
    const { pins, obstructions } = cell;
    const { gateArea, diffusionArea, landings } = master.pins[pin];
    const shapes = pins[pin].map((shape) => moveShape(shape, x, y));
    if (landings) {
      const placed = landings.map((shape) => transformShape(shape, transformOf(instance)));
      const metal = withoutInner(shapes);
      net.addTerminal({ ...this.landingTerminal(net, placed), metal, gateArea, diffusionArea });
      return;
    }
    const { layers } = this.design.technology;
    cell.others[pin] ??= [
      ...obstructions,
      ...this.beneathGrid(instance),
      ...pins.flatMap((own, other) => own.filter(({ layer }) => other !== pin || layers[layer].kind === "cut")),
    ].filter(({ layer }) => layer >= this.lowestLayer() - 1);
    const access = this.finder.find(pins[pin], cell.others[pin], x, y, { kind: pins[pin] });
    net.addTerminal(Object.assign(this.terminal(access, shapes), { gateArea, diffusionArea }));
  }

  /** On the pins' layer just below the grid: all of a cell's metal but its signal pins, and the nearest that a neighbour's may be. */
  private beneathGrid(instance: Instance): Shape[] {
    const { master } = instance;
    const layer = this.lowestLayer() - 1;
    const gap = (this.design.technology.layers[layer]?.spacing ?? 0) >> 1;
    const sides = [-gap, master.width + gap].map((x) => ({ layer, x0: x, y0: 0, x1: x, y1: master.height }));
    const supplies = master.pins.flatMap(({ use, shapes }) => (use === "signal" ? [] : shapes));
    const transform = transformOf({ ...instance, x: 0, y: 0 });
    return [...master.obstructions, ...supplies, ...sides].flatMap((shape) =>
      shape.layer === layer ? transformShape(shape, transform) : [],
    );
  }

  private addTies(): void {
    const { design, occupancy } = this;
    const style = wireStyle(design, this.grid, undefined);
    for (const [use, id] of Object.entries(design.supplies)) {
      for (const pin of this.pins[id].cells) {
        const [tie, instance] = [new RoutingNet(id, style), design.instances[pin.instance]];
        const rails = railsOf(instance.master, design.technology).flatMap((rail) =>
          rail.use === use ? transformShape(rail, transformOf(instance)) : [],
        );
        this.addCellTerminal(tie, pin);
        const access = this.finder.find(rails, [], 0, 0, { widths: style.widths });
        tie.addTerminal({ ...this.terminal(access, rails), metal: [], diffusionArea: RAIL_DIFFUSION });
        const count = occupancy.near(onLayer(rails[0].layer, outlineOf(instance)), 0);
        for (const shape of occupancy.found.slice(0, count)) if (shape.net === id) tie.pinShapes.push(copyOf(shape));
        this.ties.push(tie);
      }
    }
  }

  private macroTerminal(net: RoutingNet, instance: Instance, pin: number): Terminal {
    const { technology, analog } = this.design;
    const { gateArea, diffusionArea, sideAreas = [] } = instance.master.pins[pin];
    const stubs = stubsOf(instance, pin, technology);
    const shapes = stubs.length > 0 ? stubs : pinShapesOf(instance, pin);
    const terminal = analog
      ? { ...this.landingTerminal(net, shapes), isPort: true }
      : this.terminal(this.finder.find(shapes, [], 0, 0, { widths: net.style.widths }), shapes);
    // For the antenna rules, the metal inside is one more wire of the same side area.
    const inside = sideAreas.flatMap(([layer, area]) => {
      const thickness = technology.layers[layer]?.antenna.find((rule) => rule.thickness)?.thickness;
      return thickness && this.grid.levelOf(layer)
        ? [{ layer, x0: 0, y0: 0, x1: (area * technology.unitsPerMicron ** 2) / (2 * thickness), y1: 0 }]
        : [];
    });
    return { ...terminal, metal: [...terminal.metal, ...inside], gateArea, diffusionArea };
  }

  private landingTerminal({ style }: RoutingNet, landings: Shape[]): Terminal {
    const access = this.finder.find(landings, [], 0, 0, { widths: style.widths, neckWidths: style.neckWidths });
    return { ...this.terminal(access, landings), landings };
  }

  /** Each node over a matched device costs a toll. */
  private chargeForMatchedDevices(): void {
    const { design, grid } = this;
    const boxes = matchedAreas(design);
    grid.tolled = new Uint8Array(grid.nodes);
    for (const { tracks, stops, base, horizontal, rules } of grid.levels) {
      for (const { x0, y0, x1, y1 } of boxes.map((box) => grow(box, rules.width))) {
        const [trackLow, trackHigh, stopLow, stopHigh] = horizontal ? [y0, y1, x0, x1] : [x0, x1, y0, y1];
        for (let track = lowerBound(tracks, trackLow); tracks[track] <= trackHigh; track++) {
          const row = base + track * stops.length;
          grid.tolled.fill(1, row + lowerBound(stops, stopLow), row + lowerBound(stops, stopHigh + 1));
        }
      }
    }
  }

  private terminal(access: Terminal["access"], shapes: Shape[]): Terminal {
    const metal = shapes.filter((shape) => this.grid.levelOf(shape.layer));
    return newTerminal(access, boundsOf(shapes), metal);
  }

  private addFixed(shape: Shape, net: number, spacing = 0): void {
    const { technology } = this.design;
    if (shape.layer < this.lowestLayer()) return;
    const held = heldShape(shape, net, Math.max(spacing, spacingOfShape(technology, shape)), true);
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
      const rails = isMacro(master) ? [] : railsOf(master, this.design.technology);
      // The power grid's rails cover the cells' own, and the cuts beneath them.
      const inRail = ({ layer, y0, y1 }: Shape): boolean =>
        rails.some((rail) => layer <= rail.layer && rail.y0 <= y0 && y1 <= rail.y1);
      const turn = (shapes: Shape[]): Shape[] =>
        shapes.filter((shape) => !inRail(shape)).map((shape) => transformShape(shape, transform));
      const obstructions = turn(master.obstructions.filter(({ layer }) => layer >= this.lowestLayer()));
      cell = { pins: master.pins.map((pin) => turn(pin.shapes)), obstructions, others: [] };
      byOrientation.set(orientation, cell);
    }
    return cell;
  }
}

/** A via's pad inside a strap adds no edge to an antenna. */
function withoutInner(shapes: Shape[]): Shape[] {
  const index = new Flatbush(shapes.length);
  for (const { x0, y0, x1, y1 } of shapes) index.add(x0, y0, x1, y1);
  index.finish();
  return shapes.filter((shape, id) => {
    const holds = (other: number): boolean =>
      shapes[other].layer === shape.layer &&
      contains(shapes[other], shape) &&
      (other < id || !contains(shape, shapes[other]));
    return !index.search(shape.x0, shape.y0, shape.x1, shape.y1).some(holds);
  });
}
