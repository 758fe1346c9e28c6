/** Builds elements. Text only ever becomes text nodes. */

type Child = Node | string;
type Attributes = Record<string, string | number>;

function filled<T extends Element>(element: T, attributes: Attributes, children: Child[]): T {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

export function html<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  return filled(document.createElement(tag), attributes, children);
}

export function svg<K extends keyof SVGElementTagNameMap>(
  tag: K,
  attributes: Attributes = {},
  ...children: Child[]
): SVGElementTagNameMap[K] {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function button(action: () => void, ...children: Child[]): HTMLButtonElement {
  const element = html("button", { type: "button" }, ...children);
  element.onclick = action;
  return element;
}

export function checkbox(isOn: boolean, change: (isOn: boolean) => void, ...children: Child[]): HTMLLabelElement {
  const input = html("input", { type: "checkbox" });
  input.checked = isOn;
  input.onchange = (): void => change(input.checked);
  return html("label", {}, input, ...children);
}

/** The content of one of the page's compressed elements. */
export function unpacked(id: string): Response {
  const text = atob(document.getElementById(id)?.textContent ?? "");
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")));
}
