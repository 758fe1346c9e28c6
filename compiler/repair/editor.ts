/** The two edits that repair makes, to a design and its timer together. What it touches is left unplaced, at the spot where it belongs. */
import {
  type BufferPurpose,
  type Design,
  emptyWiring,
  type Instance,
  isMacro,
  NO_REGION,
  newInstance,
} from "../../model/design.js";
import { containsPoint, type Point, type Rect } from "../../model/geometry.js";
import type { Master } from "../../model/library.js";
import { NameMaker } from "../../model/names.js";
import { NO_NET } from "../../model/netlist.js";
import { clamp, sumOf } from "../../model/numbers.js";
import { cellKey, netKey } from "../../model/timing-intent.js";
import { coreOf } from "../../placer/floorplan.js";
import { type TimedCell, TimedNet, type TimedPin } from "../timing/graph.js";
import type { Timer } from "../timing/timer.js";
import { estimateWire } from "../timing/wires.js";
import { areaOfCell, type RepairCells } from "./repair-cells.js";

/** Gives an instance another master with the same signal pins. */
export function changeMaster(design: Design, instance: Instance, master: Master): void {
  const earlier = new Map(instance.master.pins.map(({ name }, pin) => [name, instance.nets[pin]]));
  instance.nets = master.pins.map(({ name, use }) =>
    use === "signal" ? (earlier.get(name) ?? NO_NET) : design.supplies[use],
  );
  instance.master = master;
}

export class Editor {
  /** The area that the edits have added. */
  added = 0;
  edits = 0;
  private readonly names: NameMaker;
  private readonly untouched: Set<string>;
  private readonly core: Rect;

  constructor(
    readonly design: Design,
    readonly timer: Timer,
    readonly cells: RepairCells,
  ) {
    this.names = new NameMaker(design.instances, design.nets, design.ports, design.buses);
    this.untouched = new Set(timer.intent.untouched);
    this.core = coreOf(design.floorplan);
  }

  /** The masters that the net's only driver may have. */
  sizesFor({ drivers, isClock }: TimedNet): Master[] {
    const instance = drivers.length === 1 ? drivers[0].cell?.instance : undefined;
    return instance ? this.sizesOf(instance, isClock) : [];
  }

  sizesOf({ master, name, status, purpose }: Instance, isClock: boolean): Master[] {
    const isKept =
      status === "fixed" || purpose === "hold" || !master.model || isMacro(master) || this.untouched.has(cellKey(name));
    return isKept ? [master] : this.cells.sizesOf(master, isClock);
  }

  /** The loads that a buffer may stand before. What might be analog, or flow both ways, stays as it is. */
  movableLoads(net: TimedNet): TimedPin[] {
    const { design } = this;
    const { drivers, loads } = net;
    const pinOf = ({ cell, index }: TimedPin): { direction: string; tristate?: boolean } =>
      cell ? cell.instance.master.pins[cell.timing.pins[index].index] : design.ports[index];
    const isKept =
      drivers.length === 0 ||
      design.nets[net.id].supply !== undefined ||
      drivers.some(({ cell }) => cell?.instance.master.ofDevices) ||
      (this.untouched.size > 0 && this.untouched.has(netKey(design.nets[this.timer.graph.originOf(net).id].name)));
    const isFirm =
      drivers.length === 1 && drivers[0].cell?.instance.master.model !== undefined && !pinOf(drivers[0]).tristate;
    const isDigital = ({ cell }: TimedPin): boolean => cell?.instance.master.model !== undefined;
    return isKept
      ? []
      : loads.filter((pin) => pinOf(pin).direction === (pin.cell ? "input" : "output") && (isFirm || isDigital(pin)));
  }

  resize(cell: TimedCell, master: Master): void {
    const { instance } = cell;
    if (master === instance.master) return;
    this.added += areaOfCell(master) - areaOfCell(instance.master);
    this.edits++;
    if (instance.status === "unplaced") instance.x -= (master.width - instance.master.width) / 2;
    instance.status = "unplaced";
    changeMaster(this.design, instance, master);
    cell.follow();
    for (const pin of cell.pins) this.timer.touchAt(pin, !cell.timing.pins[pin.index].isOutput);
  }

  /** Returns the buffer's input. A port keeps its net, so with one among the loads it is the driver that moves. */
  insertBuffer(net: TimedNet, loads: TimedPin[], master: Master, at: Point, purpose: BufferPurpose): TimedPin {
    const { design, timer, core } = this;
    const { graph } = timer;
    if (net.wire && !net.wire.points) {
      const [routed, estimated] = [net.wire, estimateWire(net, graph, timer.rates)].map(({ capacitances }) =>
        sumOf(capacitances, (each) => each),
      );
      net.wireScale = clamp((net.wireScale * routed) / (estimated || 1), 0.8, 2.5);
    }
    const name = this.names.make(`${purpose}_buffer`);
    const fresh = new TimedNet(
      design.nets.push({ ...design.nets[net.id], name: this.names.make(`${purpose}_net`), wiring: emptyWiring() }) - 1,
    );
    graph.nets.push(
      Object.assign(fresh, {
        level: net.level,
        isClock: net.isClock,
        constant: net.constant,
        wireScale: net.wireScale,
      }),
    );
    const moved = new Set(loads);
    const [input, output] = loads.some(({ cell }) => !cell) ? [fresh, net] : [net, fresh];
    const [drivers, all] = [net.drivers.splice(0), net.loads.splice(0)];
    for (const pin of drivers) this.connect(pin, input, true);
    for (const pin of all) this.connect(pin, moved.has(pin) ? output : input, false);
    output.level += 0.5;
    if (purpose === "hold") output.isClock = false;

    const [x, y] = [clamp(at.x, core.x0, core.x1), clamp(at.y, core.y0, core.y1)];
    const instance: Instance = {
      ...newInstance(design, name, master),
      x: x - master.width / 2,
      y: y - master.height / 2,
      purpose,
    };
    const region = loads[0].cell?.instance.region ?? NO_REGION;
    if (design.regions[region]?.boxes.some((box) => containsPoint(box, x, y))) instance.region = region;
    for (const [pin, { use, direction }] of master.pins.entries())
      if (use === "signal") instance.nets[pin] = (direction === "output" ? output : input).id;
    const cell = graph.addCell(design.instances.push(instance) - 1);
    for (const each of [input, output]) timer.touch(each, true);
    this.added += areaOfCell(master);
    this.edits++;
    return cell.pins.find((pin) => pin.net === input) as TimedPin;
  }

  private connect(pin: TimedPin, net: TimedNet, drives: boolean): void {
    this.timer.graph.attach(pin, net, drives);
    if (pin.cell) pin.cell.instance.nets[pin.cell.timing.pins[pin.index].index] = net.id;
  }
}
