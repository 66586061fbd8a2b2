// Building and updating elements. Strings become text nodes, so no name is ever read as markup.

const SVG = "http://www.w3.org/2000/svg";

export const byId = (id) => document.getElementById(id);

export const el = (tag, attributes, ...children) =>
  build(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  build(document.createElementNS(SVG, tag), attributes, children);

function build(node, attributes, children) {
  node.append(...children.flat().filter((child) => child != null && child !== false));
  return set(node, attributes);
}

/** A function is a listener; null and false remove an attribute. What is unchanged is not touched. */
export function set(node, attributes) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (typeof value === "function") node.addEventListener(name.replace(/^on/, ""), value);
    else if (value == null || value === false) node.removeAttribute(name);
    else if (node.getAttribute(name) !== String(value)) node.setAttribute(name, value);
  }
  return node;
}

export function write(node, text) {
  if (node.textContent !== String(text)) node.textContent = text;
}

export const press = (button, pressed) => set(button, { "aria-pressed": String(Boolean(pressed)) });

const drawn = new WeakMap();

/** Rebuilds the children only if `data` has changed, so that a button survives under the pointer. */
export function redraw(node, data, children) {
  const key = JSON.stringify(data);
  if (drawn.get(node) === key) return;
  drawn.set(node, key);
  node.replaceChildren(...[children(data)].flat().filter(Boolean));
}

/** `choices` are [value, label]. The selection is kept while it is still on offer. */
export function offer(select, choices) {
  const chosen = select.value;
  redraw(select, choices, () => choices.map(([value, label]) => el("option", { value }, label)));
  if (choices.some(([value]) => String(value) === chosen)) select.value = chosen;
}

export function table(headings, rows) {
  const head = el(
    "tr",
    {},
    headings.map((heading) => el("th", { scope: "col" }, heading)),
  );
  const body = rows.map((cells) =>
    el(
      "tr",
      {},
      cells.map((cell) => el("td", {}, cell)),
    ),
  );
  return el("table", {}, el("thead", {}, head), el("tbody", {}, body));
}

export const empty = (text) => el("p", { class: "empty" }, text);

/** One rem in pixels. It grows with the screen, and drawings are sized by it. */
export const rem = () => parseFloat(getComputedStyle(document.documentElement).fontSize);

export const colour = (name) =>
  getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
