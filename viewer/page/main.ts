/** The viewer. What the user has set is kept in the address, so that it outlasts a reload and can be sent to others. */
import { Block, loadData, type Selection } from "./block.js";
import { html } from "./dom.js";
import { LayoutPane } from "./layout-pane.js";
import { SchematicPane } from "./schematic-pane.js";
import { Sidebar } from "./sidebar.js";

const FOLLOW_MS = 500;
const KEY_PIXELS = 80;

/** Layers go by name, since a rebuild may add or drop some. */
function restore(block: Block, layout: LayoutPane, saved: URLSearchParams): Selection | undefined {
  const { layers, nets, parts } = block.data;
  layout.isShown = layers.map(({ name, isShown }) => isShown !== saved.getAll("toggled").includes(name));
  layout.depth = Number(saved.get("depth") ?? layout.depth);
  if (saved.has("view")) layout.overlays.clear();
  for (const name of saved.getAll("overlay")) layout.overlays.add(name);
  const found = (["net", "part"] as const).map((kind) => ({
    kind,
    id: (kind === "net" ? nets : parts).names.indexOf(saved.get(kind) ?? "\n"),
  }));
  return found.find(({ id }) => id >= 0);
}

function save(block: Block, { camera, isShown, depth, overlays }: LayoutPane, selection: Selection | undefined): void {
  const entries = [
    ["view", [camera.x, camera.y, camera.scale].map((value) => Number(value.toPrecision(9))).join("_")],
    ["depth", `${depth}`],
    ...block.data.layers.flatMap((layer, index) => (layer.isShown === isShown[index] ? [] : [["toggled", layer.name]])),
    ...[...overlays].map((name) => ["overlay", name]),
    ...(selection ? [[selection.kind, block.nameOf(selection)]] : []),
  ];
  history.replaceState(null, "", `#${new URLSearchParams(entries)}`);
}

/** A page from a file may not fetch another, but it may run one as a script. */
function follow(beacon: string, version: string | undefined): void {
  addEventListener("lcomp-version", (event) => (event as CustomEvent<string>).detail === version || location.reload());
  setInterval(() => {
    const script = html("script", { src: `${beacon}?${Date.now()}` });
    script.onload = script.onerror = (): void => script.remove();
    document.head.append(script);
  }, FOLLOW_MS);
}

function listenToKeys(block: Block, { camera }: LayoutPane, sidebar: Sidebar, deselect: () => void): void {
  const actions: Record<string, () => void> = {
    f: () => camera.fit(block.bounds),
    r: () => sidebar.toggleRuler(),
    "/": () => sidebar.search.focus(),
    "+": () => camera.zoom(1.5),
    "-": () => camera.zoom(1 / 1.5),
    ArrowLeft: () => camera.pan(-KEY_PIXELS, 0),
    ArrowRight: () => camera.pan(KEY_PIXELS, 0),
    ArrowUp: () => camera.pan(0, -KEY_PIXELS),
    ArrowDown: () => camera.pan(0, KEY_PIXELS),
    Escape: () => {
      sidebar.toggleRuler(false);
      deselect();
    },
  };
  addEventListener("keydown", (event) => {
    const isTyping = (event.target as Element).matches("input:not([type=checkbox])");
    if (isTyping || event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(actions, event.key)) return;
    event.preventDefault();
    actions[event.key]();
  });
}

async function start(): Promise<void> {
  const block = new Block(await loadData());
  const { dataset } = document.body;
  const saved = new URLSearchParams(location.hash.slice(1));
  const select = (chosen: Selection | undefined, goesThere = false): void => {
    selection = chosen;
    layout.light(selection, goesThere);
    sidebar.describe(selection);
    schematic?.show(selection);
    save(block, layout, selection);
  };
  const layout: LayoutPane = new LayoutPane(block, select, () => {
    save(block, layout, selection);
    // The schematic waits until the layout is there to look at.
    const last = block.data.overlays.path?.steps.at(-1);
    if (!dataset.painted)
      schematic?.show(selection, selection ?? (last && last.net >= 0 ? { kind: "net", id: last.net } : undefined));
    dataset.painted = `${Math.round(performance.now())}`;
  });
  let selection = restore(block, layout, saved);
  const schematic =
    block.data.schematic && new SchematicPane(block, (chosen) => select(chosen, block.data.parts.names.length > 500));
  const sidebar = new Sidebar(block, layout, (chosen) => select(chosen, true));
  document.body.append(sidebar.element, layout.element, ...(schematic ? [schematic.element] : []));
  const [x, y, scale] = (saved.get("view") ?? "").split("_").map(Number);
  if (scale > 0 && Number.isFinite(x + y + scale)) Object.assign(layout.camera, { x, y, scale });
  else layout.camera.fit(block.bounds);
  layout.light(selection);
  sidebar.describe(selection);
  listenToKeys(block, layout, sidebar, () => select(undefined));
  if (dataset.follows) follow(dataset.follows, dataset.version);
}

start().catch((error: Error) => document.body.append(html("p", {}, `This page cannot be shown: ${error.message}`)));
