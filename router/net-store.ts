/**
 * Ordinary nets live in shared memory, as words. A thread makes objects of one to work on it, and writes it back. That
 * lets any thread take any net, and keeps a large block's routes out of the garbage collector's sight.
 */
import { emptyWiring, type Wire, type Wiring } from "../model/design.js";
import type { Shape } from "../model/geometry.js";
import { sharedInts } from "../model/team.js";
import type { Technology, Via } from "../model/technology.js";
import type { Access } from "./pin-access.js";
import { newTerminal, RoutingNet, type Terminal, type WireStyle } from "./routing-net.js";
import type { SharedHeap } from "./shared-heap.js";
import type { TileGrid } from "./tile-grid.js";
import { WordReader, WordWriter } from "./words.js";

/** The blocks of a net: what never changes, its route, its wiring, the tiles that it lies in, the nets it clashes with. */
const PINS = 0;
const ROUTE = 1;
const WIRING = 2;
const AREA = 3;
const RIVALS = 4;
const BLOCKS = 5;

export interface StoreMemory {
  blocks: Int32Array;
  styles: WireStyle[];
}

export class NetStore {
  private readonly writer = new WordWriter();
  private readonly viaNumbers: Map<Via, number>;
  /** Pins of one kind share their ways in, which are written once, and read once by each thread. */
  private readonly waysWritten = new Map<readonly Access[], number>();
  private readonly waysRead = new Map<number, readonly Access[]>();

  constructor(
    private readonly tiles: TileGrid,
    private readonly heap: SharedHeap,
    private readonly technology: Technology,
    readonly memory: StoreMemory,
  ) {
    this.viaNumbers = new Map(technology.vias.map((via, number) => [via, number]));
  }

  static memoryFor(nets: readonly RoutingNet[]): StoreMemory {
    return { blocks: sharedInts(BLOCKS * nets.length), styles: [...new Set(nets.map(({ style }) => style))] };
  }

  /** Takes over a net that has no route yet, and empties the object. */
  add(net: RoutingNet): void {
    const { writer } = this;
    const ways = net.terminals.map(({ access }) => this.writeWays(access.ways));
    writer.put(this.memory.styles.indexOf(net.style));
    writer.numbers(net.guide);
    writer.heldShapes(net.pinShapes);
    writer.put(net.terminals.length);
    for (const [index, { access, box, metal, gateArea, diffusionArea }] of net.terminals.entries()) {
      writer.put(ways[index]).put(access.x).put(access.y).put(access.levels).put(Number(access.isOfCell));
      writer.rect(access.box).rect(box).float(gateArea).float(diffusionArea);
      writer.numbers(access.nodes);
      writer.shapes(metal);
    }
    this.commit(net.id, PINS);
    this.save(net);
    net.terminals = [];
    net.pinShapes = [];
  }

  /** Without its wiring, which only `wiringOf` gives. */
  load(id: number): RoutingNet {
    const pins = this.reader(id, PINS);
    const net = new RoutingNet(id, this.memory.styles[pins.next()]);
    net.isWhole = true;
    net.guide = pins.list();
    net.pinShapes = pins.heldShapes(id, true);
    for (let left = pins.next(); left > 0; left--) net.terminals.push(this.readTerminal(pins));

    const route = this.reader(id, ROUTE);
    net.ripUps = route.next();
    net.antennaRepairs = route.next();
    for (let left = route.next(); left > 0; left--)
      net.moats.push({ box: route.rect(), level: route.next(), core: route.rect() });
    net.shunsTopLevel = route.next() === 1;
    for (const terminal of net.terminals) {
      terminal.chosen = route.next();
      terminal.history = route.optionalList();
      terminal.awkward = route.optionalList();
    }
    net.nodes = route.list();
    net.links = route.list();
    net.shapes = route.heldShapes(id, false);
    return net;
  }

  save(net: RoutingNet): void {
    const { writer } = this;
    writer.put(net.ripUps).put(net.antennaRepairs).put(net.moats.length);
    for (const { box, level, core } of net.moats) writer.rect(box).put(level).rect(core);
    writer.put(Number(net.shunsTopLevel));
    for (const { chosen, history, awkward } of net.terminals)
      writer
        .put(chosen)
        .numbers(history ?? [])
        .numbers(awkward ?? []);
    writer.numbers(net.nodes).numbers(net.links).heldShapes(net.shapes);
    this.commit(net.id, ROUTE);

    const { wires, vias, patches } = net.wiring;
    this.writeWires(wires);
    writer.put(vias.length);
    for (const { via, x, y } of vias) writer.put(this.numberOf(via)).put(x).put(y);
    writer.shapes(patches);
    this.commit(net.id, WIRING);
    writer.numbers(this.tiles.areaOf(net));
    this.commit(net.id, AREA);
  }

  wiringOf(id: number): Wiring {
    const reader = this.reader(id, WIRING);
    const wiring = emptyWiring();
    wiring.wires = readWires(reader);
    for (let left = reader.next(); left > 0; left--)
      wiring.vias.push({ via: this.technology.vias[reader.next()], x: reader.next(), y: reader.next() });
    wiring.patches = reader.shapes();
    return wiring;
  }

  /** What has been done to it, without the work of loading it. */
  tallyOf(id: number): { ripUps: number; antennaRepairs: number; moats: number } {
    const route = this.reader(id, ROUTE);
    return { ripUps: route.next(), antennaRepairs: route.next(), moats: route.next() };
  }

  areaOf(id: number): number[] {
    return this.reader(id, AREA).list();
  }

  setRivals(id: number, rivals: number[]): void {
    this.writer.numbers(rivals);
    this.commit(id, RIVALS);
  }

  rivalsOf(id: number): number[] {
    return this.reader(id, RIVALS).list();
  }

  private reader(id: number, block: number): WordReader {
    return new WordReader(this.heap.words, this.memory.blocks[BLOCKS * id + block]);
  }

  private commit(id: number, block: number): void {
    const { blocks } = this.memory;
    blocks[BLOCKS * id + block] = this.writer.moveTo(this.heap, blocks[BLOCKS * id + block]);
  }

  private numberOf(via: Via): number {
    const number = this.viaNumbers.get(via);
    if (number === undefined) throw new Error(`via ${via.name} is not the technology's`);
    return number;
  }

  private writeWires(wires: readonly Wire[]): void {
    this.writer.put(wires.length);
    for (const wire of wires) this.writer.put(wire.layer).rect(wire).put(wire.width);
  }

  private writeWays(ways: readonly Access[]): number {
    const known = this.waysWritten.get(ways);
    if (known !== undefined) return known;
    const { writer } = this;
    writer.put(ways.length);
    for (const { level, track, stop, x, y, cost, vias, stub, shapes } of ways) {
      writer.put(level.index).put(track).put(stop).put(x).put(y).put(cost);
      writer.numbers(vias.map((via) => this.numberOf(via)));
      this.writeWires(stub);
      writer.shapes(shapes);
    }
    const block = writer.moveTo(this.heap, 0);
    this.waysWritten.set(ways, block);
    this.waysRead.set(block, ways);
    return block;
  }

  private readWays(block: number): readonly Access[] {
    const known = this.waysRead.get(block);
    if (known) return known;
    const reader = new WordReader(this.heap.words, block);
    const ways: Access[] = [];
    for (let left = reader.next(); left > 0; left--) {
      ways.push({
        level: this.tiles.grid.levels[reader.next()],
        track: reader.next(),
        stop: reader.next(),
        x: reader.next(),
        y: reader.next(),
        cost: reader.next(),
        vias: reader.list().map((number) => this.technology.vias[number]),
        stub: readWires(reader),
        shapes: reader.shapes(),
      });
    }
    this.waysRead.set(block, ways);
    return ways;
  }

  private readTerminal(reader: WordReader): Terminal {
    const ways = this.readWays(reader.next());
    const x = reader.next();
    const y = reader.next();
    const levels = reader.next();
    const isOfCell = reader.next() === 1;
    const nodeBox = reader.rect();
    const box = reader.rect();
    const gateArea = reader.float();
    const diffusionArea = reader.float();
    const access = { x, y, ways, nodes: reader.list(), box: nodeBox, levels, isOfCell };
    const terminal = newTerminal(access, box, reader.shapes());
    terminal.gateArea = gateArea;
    terminal.diffusionArea = diffusionArea;
    return terminal;
  }
}

function readWires(reader: WordReader): Wire[] {
  const wires: Wire[] = [];
  for (let left = reader.next(); left > 0; left--) {
    const { layer, x0, y0, x1, y1 }: Shape = reader.shape();
    wires.push({ layer, x0, y0, x1, y1, width: reader.next() });
  }
  return wires;
}
