// Building elements. Text is only ever added as text nodes, so names show as typed.

/** @typedef {Node | string | number | false | null | undefined | Content[]} Content */
/** @typedef {{[K in keyof HTMLElementEventMap as `on${K}`]?: (event: HTMLElementEventMap[K]) => unknown}} Handlers */
/** @typedef {Handlers & Record<string, unknown>} Attributes */
/** @typedef {{x: number, y: number, width: number, height: number}} Box x and y are its middle. */
/** @typedef {{name: string, on: boolean, key?: string}} Layer `key` is the class of its symbol. */

/**
 * @template {Element} T
 * @param {T} node @param {Attributes} attributes @param {Content} children
 */
function withContent(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name.slice(2), (event) => value(event));
    else if (value !== null && value !== undefined) node.setAttribute(name, String(value));
  }
  return setChildren(node, children);
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag @param {Attributes} [attributes] @param {Content[]} children
 */
export function html(tag, attributes = {}, ...children) {
  return withContent(document.createElement(tag), attributes, children);
}

/**
 * @template {keyof SVGElementTagNameMap} K
 * @param {K} tag @param {Attributes} [attributes] @param {Content[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  return withContent(node, attributes, children);
}

/**
 * Replaces a node's children. Lists may nest, and null and false stand for nothing.
 * @template {Element} T
 * @param {T} node @param {Content[]} children
 */
export function setChildren(node, ...children) {
  /** @param {Content} child */
  const add = (child) => {
    if (Array.isArray(child)) child.forEach(add);
    else if (child instanceof Node) node.append(child);
    else if (child !== null && child !== undefined && child !== false) node.append(String(child));
  };
  node.replaceChildren();
  add(children);
  return node;
}

/**
 * For a value that the page's own code has made sure of.
 * @template T
 * @param {T | null | undefined} value @param {string} [what]
 */
export function required(value, what = "A value") {
  if (value === null || value === undefined) throw new Error(`${what} is missing.`);
  return value;
}

/** @param {string} id */
export const byId = (id) => required(document.getElementById(id), `#${id}`);
/** @param {string} id */
export const inputById = (id) => /** @type {HTMLInputElement} */ (byId(id));
/** @param {string} id */
export const selectById = (id) => /** @type {HTMLSelectElement} */ (byId(id));
/** @param {string} id */
export const buttonById = (id) => /** @type {HTMLButtonElement} */ (byId(id));
/** @param {string} id */
export const dialogById = (id) => /** @type {HTMLDialogElement} */ (byId(id));

/** @param {string} text @param {string | number} value */
export const option = (text, value) => html("option", { value }, text);

/** @param {Element} node @param {boolean} pressed */
export const setPressed = (node, pressed) => node.setAttribute("aria-pressed", String(pressed));

/** @param {Element} node @param {() => void} resized */
export function onResize(node, resized) {
  new ResizeObserver(resized).observe(node);
  // Paper has a layout of its own, which no ResizeObserver hears of.
  matchMedia("print").addEventListener("change", resized);
}

/**
 * A checkbox that is also the key to what it draws.
 * @param {Layer} layer @param {() => void} changed
 */
export function layerSwitch(layer, changed) {
  const box = html("input", { type: "checkbox" });
  box.checked = layer.on;
  box.onchange = () => {
    layer.on = box.checked;
    changed();
  };
  const key = layer.key ? html("i", { class: `key ${layer.key}` }) : null;
  return html("label", { class: "switch" }, box, key, layer.name);
}

/**
 * Lets the arrow keys, Home and End move along `items()`, calling `go` with the item reached.
 * @template {Element} T
 * @param {HTMLElement} container @param {() => T[]} items @param {(item: T) => void} go
 */
export function withArrowKeys(container, items, go) {
  container.addEventListener("keydown", (event) => {
    const all = items();
    const from = all.findIndex((item) => item.contains(document.activeElement));
    const [back, on] = [from - 1, from + 1];
    const steps = { ArrowUp: back, ArrowLeft: back, ArrowDown: on, ArrowRight: on };
    const to = { ...steps, Home: 0, End: all.length - 1 }[event.key];
    if (from < 0 || to === undefined) return;
    event.preventDefault();
    if (all[to]) go(all[to]);
  });
}

/** @param {Content[][]} facts */
export function factList(facts) {
  return html(
    "dl",
    {},
    facts.map(([name, value]) => [html("dt", {}, name), html("dd", {}, value)]),
  );
}

/**
 * `act` gives what is wrong with the form, if anything, and the dialog then stays open.
 * @param {string} title @param {Content} content
 * @param {{label: string, act: () => string | undefined}} [action]
 */
export function showDialog(title, content, action) {
  const dialog = dialogById("dialog");
  const fault = html("p", { class: "fault", role: "alert" });
  /** @param {Event} event */
  const onsubmit = (event) => {
    event.preventDefault();
    fault.textContent = action?.act() ?? "";
    if (!fault.textContent) dialog.close();
  };
  const close = { class: "button", type: "button", onclick: () => dialog.close() };
  const buttons = [
    action && html("button", { class: "button primary" }, action.label),
    html("button", close, action ? "Cancel" : "Close"),
  ];
  const heading = html("h2", { id: "dialog-title" }, title);
  const footer = html("p", { class: "files" }, buttons);
  setChildren(dialog, html("form", { onsubmit }, heading, content, fault, footer)).showModal();
}

/** A menu closes once it is used or left. @param {HTMLElement} menu */
export function asMenu(menu) {
  /** @param {boolean} refocus */
  const close = (refocus) => {
    if (refocus && !dialogById("dialog").open) menu.querySelector("summary")?.focus();
    menu.removeAttribute("open");
  };
  menu.addEventListener("keydown", ({ key }) => key === "Escape" && close(true));
  menu.addEventListener(
    "click",
    ({ target }) => target instanceof HTMLButtonElement && close(true),
  );
  addEventListener("pointerdown", (event) => event.composedPath().includes(menu) || close(false));
}

/** @param {HTMLCanvasElement} canvas */
export const contextOf = (canvas) => required(canvas.getContext("2d"), "A canvas");

const ruler = contextOf(html("canvas"));
let fontFamily = "";

/** @param {string} text @param {number} size */
export function textWidth(text, size) {
  fontFamily ||= getComputedStyle(document.body).fontFamily;
  ruler.font = `bold ${size}px ${fontFamily}`;
  return ruler.measureText(text).width;
}

/** @param {Box} a @param {Box} b */
export const overlap = (a, b) =>
  2 * Math.abs(a.x - b.x) < a.width + b.width && 2 * Math.abs(a.y - b.y) < a.height + b.height;
