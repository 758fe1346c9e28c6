/** Chooses what the schematic shows, and describes it to ELK. */
import type { ElkExtendedEdge, ElkNode } from "elkjs";
import type { Block, Selection } from "./block.js";
import { type Glyph, glyphOf, type Terminal } from "./symbols.js";

/** Up to so many parts, the whole block is shown. */
const MOST_SHOWN_WHOLE = { devices: 200, gates: 60 };
const NEIGHBOURHOOD = 22;
/** A net with more parts leads to no neighbours, and with more terminals in view it is a name at each. */
const BUSY_NET = 12;
const LETTER_WIDTH = 5.5;

export interface ShownPart {
  id: number;
  glyph: Glyph;
  /** Terminals that have their net's name, or a supply's sign, for a wire. */
  tags: (Terminal & { net: number })[];
}

export interface SchematicGraph {
  graph: ElkNode;
  /** By the id of a node, or of an edge. */
  parts: Map<string, ShownPart>;
  nets: Map<string, { net: number; port?: string }>;
}

export function isShownWhole(block: Block): boolean {
  return logicParts(block).length <= MOST_SHOWN_WHOLE[block.data.schematic ?? "gates"];
}

function logicParts(block: Block): number[] {
  return [...block.data.parts.names.keys()].filter((part) => block.netsOf(part).some((net) => net >= 0));
}

export function partsAround(block: Block, selection: Selection | undefined): number[] {
  if (isShownWhole(block)) return logicParts(block);
  const seeds =
    selection?.kind === "net"
      ? block.partsOn(selection.id)
      : selection
        ? [selection.id]
        : logicParts(block).slice(0, 1);
  const drives = (part: number): boolean =>
    selection?.kind === "net" &&
    block.typeOf(part).pins.some(({ role }, pin) => role === "output" && block.netsOf(part)[pin] === selection.id);
  const parts = new Set([...seeds.filter(drives), ...seeds].slice(0, NEIGHBOURHOOD));
  for (const part of parts) {
    const nets = [...block.netsOf(part)].filter(
      (net) => net >= 0 && !block.data.nets.supplies[net] && block.partsOn(net).length <= BUSY_NET,
    );
    for (const other of nets.flatMap((net) => block.partsOn(net))) if (parts.size < NEIGHBOURHOOD) parts.add(other);
  }
  return [...parts];
}

/** `wired` is a net that gets its wires however busy it is. */
export function describeSchematic(block: Block, shown: number[], wired: number): SchematicGraph {
  const {
    schematic,
    ports,
    nets: { supplies },
  } = block.data;
  const ofDevices = schematic === "devices";
  const result: SchematicGraph = { graph: { id: "schematic" }, parts: new Map(), nets: new Map() };
  const [children, edges]: [ElkNode[], ElkExtendedEdge[]] = [[], []];
  const ends = new Map<number, { part: ShownPart; terminal: Terminal; id: string }[]>();
  for (const id of shown) {
    const [nets, type] = [block.netsOf(id), block.typeOf(id)];
    const glyph = glyphOf(
      type,
      ofDevices,
      (top, bottom) => supplies[nets[top]] === "ground" || supplies[nets[bottom]] === "power",
    );
    const part: ShownPart = { id, glyph, tags: [] };
    result.parts.set(`p${id}`, part);
    for (const terminal of glyph.terminals.filter(({ pin }) => nets[pin] >= 0))
      ends.set(nets[terminal.pin], [
        ...(ends.get(nets[terminal.pin]) ?? []),
        { part, terminal, id: `p${id}.${terminal.pin}` },
      ]);
  }
  const connect = (net: number, from: string, to: string, priority: number): void => {
    result.nets.set(`e${edges.length}`, { net });
    edges.push({
      id: `e${edges.length}`,
      sources: [from],
      targets: [to],
      layoutOptions: { "elk.layered.priority.direction": `${priority}` },
    });
  };
  for (const [net, own] of ends) {
    const port = ports.find((each) => each.net === net);
    const isBusy = own.length > (ofDevices ? 2 : 1) * BUSY_NET && net !== wired;
    if (supplies[net] || isBusy || (own.length === 1 && (!port || ofDevices))) {
      for (const { part, terminal } of own) part.tags.push({ ...terminal, net });
      continue;
    }
    const drivers = own.filter(({ terminal }) => terminal.side === "EAST");
    // Among devices a net is a node, under the drains that feed it and over those that it feeds.
    const hasNode = port !== undefined || ofDevices || drivers.length === 0;
    const name = port?.name ?? (ofDevices || !hasNode ? undefined : block.data.nets.names[net]);
    if (hasNode) {
      result.nets.set(`n${net}`, { net, port: name });
      children.push({ id: `n${net}`, width: name ? LETTER_WIDTH * name.length + 10 : 1, height: name ? 14 : 1 });
    }
    const source = ofDevices || drivers.length === 0 ? `n${net}` : drivers[0].id;
    if (hasNode && source !== `n${net}`) connect(net, source, `n${net}`, 1);
    for (const { part, terminal, id } of own.filter((end) => end.id !== source)) {
      const isGate = terminal.side === "WEST";
      const feeds = ofDevices && (isGate ? block.typeOf(part.id).symbol === "pmos" : terminal.side !== "NORTH");
      connect(net, feeds ? id : source, feeds ? source : id, isGate ? 0 : 10);
    }
  }
  for (const [id, part] of result.parts) children.push(nodeOf(id, part, block));
  const spacing = { nodeNode: 22, edgeNode: 8, edgeEdge: 6, componentComponent: 30 };
  const between = { nodeNodeBetweenLayers: ofDevices ? 8 : 24, edgeNodeBetweenLayers: 8, edgeEdgeBetweenLayers: 6 };
  const layoutOptions = Object.fromEntries([
    ["elk.algorithm", "layered"],
    ["elk.direction", ofDevices ? "DOWN" : "RIGHT"],
    ["elk.layered.nodePlacement.strategy", shown.length > 80 ? "BRANDES_KOEPF" : "NETWORK_SIMPLEX"],
    ...Object.entries(spacing).map(([key, value]) => [`elk.spacing.${key}`, `${value}`]),
    ...Object.entries(between).map(([key, value]) => [`elk.layered.spacing.${key}`, `${value}`]),
  ]);
  result.graph = { id: "schematic", layoutOptions, children, edges };
  return result;
}

export const captionOf = (block: Block, part: number): string[] => [
  block.data.parts.names[part],
  ...block.typeOf(part).name.replace(/^.*__/, "").split(/ (.*)/, 2),
];

/** Its labels only keep room free: for the caption, and for the names at terminals. */
function nodeOf(id: string, { id: part, glyph, tags }: ShownPart, block: Block): ElkNode {
  const [name, ...notes] = captionOf(block, part);
  const captionWidth = LETTER_WIDTH * Math.max(name.length, ...notes.map(({ length }) => 0.8 * length));
  const room = (placement: string, width: number, height: number): NonNullable<ElkNode["labels"]>[number] => ({
    text: "-",
    width,
    height,
    layoutOptions: { "elk.nodeLabels.placement": `OUTSIDE ${placement}` },
  });
  const tagWidth = (side: string): number =>
    Math.max(
      1,
      ...tags.map((tag) => (tag.side === side ? 0.8 * LETTER_WIDTH * block.data.nets.names[tag.net].length + 6 : 0)),
    );
  const isDevice = glyph.terminals[0]?.side === "NORTH";
  const labels = [
    room("H_LEFT V_CENTER", tagWidth("WEST"), 8),
    room("H_RIGHT V_CENTER", isDevice ? captionWidth : tagWidth("EAST"), 8),
    room("H_CENTER V_TOP", isDevice ? 1 : captionWidth, isDevice ? 10 : 16),
  ];
  return {
    id,
    width: glyph.width,
    height: glyph.height,
    labels,
    layoutOptions: { "elk.portConstraints": "FIXED_POS" },
    ports: glyph.terminals.map(({ pin, x, y, side }) => ({
      id: `${id}.${pin}`,
      x,
      y,
      width: 0,
      height: 0,
      layoutOptions: { "elk.port.side": side },
    })),
  };
}
