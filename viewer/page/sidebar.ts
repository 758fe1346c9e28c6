/** The controls beside the panes: search, tools, what is selected, overlays and layers. */
import { heightOf, widthOf } from "../../model/geometry.js";
import type { Block, Selection } from "./block.js";
import { button, checkbox, html } from "./dom.js";
import type { LayoutPane } from "./layout-pane.js";
import { overlaysOf } from "./marks.js";

const MOST_LISTED = 30;
const MOST_VIOLATIONS = 500;

export class Sidebar {
  readonly element = html("aside");
  readonly search = html("input", { type: "search", placeholder: "Find a net or an instance", "aria-label": "Search" });
  private readonly details = html("div", { class: "list", id: "details" });
  private readonly rulerButton = button(() => this.toggleRuler(), "Ruler");

  constructor(
    private readonly block: Block,
    private readonly layout: LayoutPane,
    private readonly goTo: (selection: Selection) => void,
  ) {
    const found = html("div", { class: "list", id: "found" });
    this.search.oninput = (): void => {
      const matches = this.search.value ? block.search(this.search.value, MOST_LISTED) : [];
      found.replaceChildren(
        ...matches.map((match) => this.link(match, match.kind === "net" ? "net" : block.typeOf(match.id).name)),
      );
    };
    this.search.onkeydown = ({ key }): void => (key === "Enter" ? found.querySelector("button")?.click() : undefined);
    const depth = html("input", { type: "number", min: 0, value: layout.depth });
    depth.oninput = (): void => {
      layout.depth = Number(depth.value);
      layout.repaint();
    };
    const tools = html(
      "div",
      { class: "tools" },
      button(() => layout.camera.fit(block.bounds), "Fit"),
      this.rulerButton,
      html("label", {}, "Depth", depth),
    );
    const size = html(
      "div",
      { class: "faint" },
      `${block.microns(widthOf(block.bounds))} x ${block.microns(heightOf(block.bounds))} um`,
    );
    this.element.append(
      html("h1", {}, block.data.title),
      size,
      this.search,
      found,
      tools,
      this.details,
      ...this.overlays(),
      ...this.layers(),
    );
  }

  toggleRuler(isOn = !this.layout.ruler): void {
    this.layout.ruler = isOn ? [] : undefined;
    this.rulerButton.setAttribute("aria-pressed", String(isOn));
    this.layout.mark();
  }

  describe(selection: Selection | undefined): void {
    const { block, details } = this;
    details.replaceChildren();
    if (!selection) return;
    const { kind, id } = selection;
    details.append(html("h2", {}, kind === "net" ? "Net" : "Instance"), html("strong", {}, block.nameOf(selection)));
    if (kind === "net") {
      const parts = block.partsOn(id);
      const pinsOn = (part: number): string =>
        block
          .typeOf(part)
          .pins.flatMap(({ name }, pin) => (block.netsOf(part)[pin] === id ? name : []))
          .join(", ");
      details.append(...parts.slice(0, MOST_LISTED).map((part) => this.link({ kind: "part", id: part }, pinsOn(part))));
      if (parts.length > MOST_LISTED)
        details.append(html("div", { class: "faint" }, `and ${parts.length - MOST_LISTED} more`));
      return;
    }
    const [{ name, pins }, { x0, y0 }] = [block.typeOf(id), block.boxOf(id)];
    details.append(html("div", { class: "faint" }, `${name} at ${block.microns(x0)}, ${block.microns(y0)}`));
    details.append(
      ...[...block.netsOf(id)].flatMap((net, pin) =>
        net < 0 ? [] : this.link({ kind: "net", id: net }, pins[pin].name),
      ),
    );
  }

  private link(selection: Selection, note: string): HTMLElement {
    return button(
      () => this.goTo(selection),
      this.block.nameOf(selection),
      " ",
      html("span", { class: "faint" }, note),
    );
  }

  private overlays(): HTMLElement[] {
    const { layout } = this;
    const { overlays } = this.block.data;
    const { violations, path, changes } = overlays;
    const lists: Record<string, HTMLElement[]> = {
      violations: violations
        .slice(0, MOST_VIOLATIONS)
        .map(({ message, box }) => button(() => layout.goTo(box), message)),
      "worst path": [
        html("div", { class: "faint" }, path?.title ?? ""),
        ...(path?.steps ?? []).map(({ pin, time, x, y }) =>
          button(() => layout.goTo({ x0: x, y0: y, x1: x, y1: y }), `${time.toFixed(3)} ${pin}`),
        ),
      ],
      "last change": changes.map(({ kind, colour }) => html("div", { style: `color: ${colour}` }, kind)),
    };
    const entries = overlaysOf(overlays).flatMap((name) => {
      const list = html("div", { class: "list", id: name.replace(" ", "-") }, ...(lists[name] ?? []));
      list.hidden = !layout.overlays.has(name);
      const toggle = (isOn: boolean): void => {
        layout.overlays[isOn ? "add" : "delete"](name);
        list.hidden = !isOn;
        layout.repaint();
      };
      return [checkbox(!list.hidden, toggle, name === "violations" ? `${name} (${violations.length})` : name), list];
    });
    return entries.length > 0 ? [html("h2", {}, "Overlays"), ...entries] : [];
  }

  private layers(): HTMLElement[] {
    const { layout } = this;
    const entries = this.block.data.layers.map(({ name, colour, look }, layer) => {
      const fill = {
        solid: colour,
        cut: colour,
        outline: "none",
        hatched: `repeating-linear-gradient(45deg, ${colour} 0 1px, transparent 1px 4px)`,
      };
      const toggle = (isOn: boolean): void => {
        layout.isShown[layer] = isOn;
        layout.repaint();
      };
      return checkbox(
        layout.isShown[layer],
        toggle,
        html("span", { class: "swatch", style: `color: ${colour}; background: ${fill[look]}` }),
        name,
      );
    });
    // The top of the stack first, and pins and labels after all that is drawn.
    const isAside = (layer: number): boolean => this.block.data.layers[layer].look === "outline";
    return [
      html("h2", {}, "Layers"),
      ...[false, true].flatMap((aside) => entries.filter((_, layer) => isAside(layer) === aside).reverse()),
    ];
  }
}
