/** The pane that shows the schematic. ELK lays it out on a thread of its own. */
import type { ElkNode } from "elkjs";
import { type Block, type Selection, same } from "./block.js";
import { Camera } from "./camera.js";
import { html, svg, unpacked } from "./dom.js";
import {
  captionOf,
  describeSchematic,
  isShownWhole,
  partsAround,
  type SchematicGraph,
  type ShownPart,
} from "./schematic-graph.js";

const MOST_SCALE = 2;
const OUTWARDS = { NORTH: [0, -1], SOUTH: [0, 1], WEST: [-1, 0], EAST: [1, 0] };

export class SchematicPane {
  readonly element = html("div", { class: "pane", id: "schematic" });
  private readonly picture = svg("svg");
  private readonly note = html("p");
  private readonly camera: Camera;
  private readonly isWhole: boolean;
  private readonly meanings = new Map<Element, Selection>();
  private worker?: Promise<Worker>;
  private selection?: Selection;
  private requests = 0;

  constructor(
    private readonly block: Block,
    onSelect: (selection: Selection | undefined) => void,
  ) {
    this.element.append(this.picture, this.note);
    this.isWhole = isShownWhole(block);
    const follow = (): void => {
      const { x0, y0, x1, y1 } = this.camera.window;
      this.picture.setAttribute("viewBox", `${x0} ${y0} ${x1 - x0} ${y1 - y0}`);
    };
    this.camera = new Camera(this.element, 1, follow, (_, target) => {
      const chosen = (target as Element).closest(".net, .part");
      onSelect(chosen ? this.meanings.get(chosen) : undefined);
    });
  }

  /** In a large block, the picture moves on to a part, or to a net of which it shows too little. */
  show(selection: Selection | undefined, centre = selection): void {
    this.selection = selection;
    const drawn = [...this.meanings.values()];
    const isDrawn = (part: number): boolean => drawn.some((each) => same(each, { kind: "part", id: part }));
    const suits =
      this.isWhole || !selection || (selection.kind === "net" && this.block.partsOn(selection.id).every(isDrawn));
    if (this.requests === 0 || !suits) void this.layOut(centre);
    for (const [element, meaning] of this.meanings) element.classList.toggle("selected", same(meaning, selection));
  }

  private async layOut(centre: Selection | undefined): Promise<void> {
    const id = ++this.requests;
    this.note.textContent = "laying out the schematic";
    this.worker ??= startElk();
    const worker = await this.worker;
    if (id !== this.requests) return;
    const described = describeSchematic(
      this.block,
      partsAround(this.block, centre),
      centre?.kind === "net" ? centre.id : -1,
    );
    worker.onmessage = ({ data }: MessageEvent<{ id: number; data?: ElkNode }>): void => {
      if (data.id !== id) return;
      const around = this.isWhole || !centre ? "" : `around ${this.block.nameOf(centre)}`;
      this.note.textContent = data.data ? around : "this schematic cannot be laid out";
      if (data.data) this.draw(data.data, described);
    };
    worker.postMessage({ id, cmd: "layout", graph: described.graph, layoutOptions: {}, options: {} });
  }

  private draw({ children = [], edges = [], width = 1, height = 1 }: ElkNode, { parts, nets }: SchematicGraph): void {
    this.meanings.clear();
    this.picture.replaceChildren();
    for (const { id, sections = [], junctionPoints = [] } of edges) {
      const corners = sections.flatMap(({ startPoint, bendPoints = [], endPoint }) => [
        startPoint,
        ...bendPoints,
        endPoint,
      ]);
      const d = `M${corners.map(({ x, y }) => `${x} ${y}`).join(" ")}`;
      const dots = junctionPoints.map(({ x, y }) => svg("circle", { class: "dot", cx: x, cy: y, r: 1.6 }));
      this.add(
        { kind: "net", id: nets.get(id)?.net ?? 0 },
        0,
        0,
        svg("path", { d }),
        svg("path", { d, class: "reach" }),
        ...dots,
      );
    }
    for (const { id, x = 0, y = 0, width: wide = 0 } of children) {
      const [part, { net = 0, port } = {}] = [parts.get(id), nets.get(id)];
      if (part) this.drawPart(part, x, y);
      else if (port === undefined)
        this.add({ kind: "net", id: net }, x, y, svg("circle", { class: "dot", cx: 0.5, cy: 0.5, r: 1 }));
      else
        this.add(
          { kind: "net", id: net },
          x,
          y,
          svg("rect", { width: wide, height: 14, rx: 6, fill: "#1e293b" }),
          svg("text", { x: 5, y: 10 }, port),
        );
    }
    this.camera.fit({ x0: 0, y0: 0, x1: width, y1: height }, MOST_SCALE);
    for (const [element, meaning] of this.meanings) element.classList.toggle("selected", same(meaning, this.selection));
  }

  private drawPart({ id, glyph, tags }: ShownPart, x: number, y: number): void {
    const { width, height, path, terminals } = glyph;
    const isDevice = terminals[0]?.side === "NORTH";
    const caption = captionOf(this.block, id).map((line, index) => {
      const place = isDevice
        ? { x: width + 2, y: 20 + 9 * index }
        : { x: width / 2, y: 8 * index - 11, "text-anchor": "middle" };
      return svg("text", { ...place, class: index > 0 ? "faint" : "" } as Record<string, string | number>, line);
    });
    const pinNames = terminals.flatMap(({ label, x: left, y: top }) =>
      label
        ? svg(
            "text",
            {
              class: "faint",
              x: left === 0 ? 13 : left - 8,
              y: top + 2.5,
              "text-anchor": left === 0 ? "start" : "end",
            },
            label,
          )
        : [],
    );
    this.add(
      { kind: "part", id },
      x,
      y,
      svg("rect", { class: "grip", width, height }),
      svg("path", { d: path }),
      ...caption,
      ...pinNames,
    );
    for (const { net, side, x: left, y: top } of tags) {
      const { names, supplies } = this.block.data.nets;
      const [dx, dy] = OUTWARDS[side];
      const sign =
        dy === 0 ? "" : { power: "m-6 0h12", ground: `m-6 0h12l-6 ${6 * dy}z`, none: "" }[supplies[net] ?? "none"];
      const place = { x: dy === 0 ? 5 * dx : 8, y: 2.5 + 5 * dy, "text-anchor": dx < 0 ? "end" : "start" };
      const stub = svg("path", { d: `M0 0l${4 * dx} ${4 * dy}${sign}` });
      this.add(
        { kind: "net", id: net },
        x + left,
        y + top,
        stub,
        svg("text", { ...place, class: "faint" }, names[net]),
      );
    }
  }

  private add(meaning: Selection, x: number, y: number, ...shapes: Element[]): void {
    const name = this.block.nameOf(meaning);
    const group = svg(
      "g",
      { class: meaning.kind, transform: `translate(${x} ${y})`, "data-name": name },
      svg("title", {}, name),
      ...shapes,
    );
    this.meanings.set(this.picture.appendChild(group), meaning);
  }
}

async function startElk(): Promise<Worker> {
  const source = new Blob([await unpacked("elk").arrayBuffer()], { type: "text/javascript" });
  const worker = new Worker(URL.createObjectURL(source));
  worker.postMessage({ id: 0, cmd: "register", algorithms: ["layered"] });
  return worker;
}
