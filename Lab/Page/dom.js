// Elements are only ever built from text nodes, so nothing that a program prints or names can become markup.

/** @typedef {Record<string, string | number | boolean | null | undefined | ((event: any) => void)>} Attributes */

/** @template {Element} T @param {T} element @param {Attributes} attributes @param {Child[]} children */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") {
      element.addEventListener(name.slice("on".length), value);
    } else if (value !== null && value !== undefined && value !== false) {
      element.setAttribute(name, String(value));
    }
  }
  element.append(...present(children));
  return element;
}

/** @param {Child[]} children */
const present = children => /** @type {(Node | string)[]} */ (children.filter(Boolean));

/** @param {string} tag @param {Attributes} attributes @param {Child[]} children */
export const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

/** @param {string} tag @param {Attributes} attributes @param {Child[]} children */
export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Typed as an input, which has all that the page uses of any element. @param {string} id */
export const byId = id => /** @type {HTMLInputElement} */ (document.getElementById(id));

/**
 * Replaces an element's content. The focus stays with the control that has the same data-key.
 * @param {Element} parent @param {Child[]} children
 */
export function redraw(parent, ...children) {
  const key = parent.contains(document.activeElement) ? document.activeElement?.getAttribute("data-key") : null;
  parent.replaceChildren(...present(children));
  const again = key ? parent.querySelector(`[data-key="${CSS.escape(key)}"]`) : null;
  if (again instanceof HTMLElement) {
    again.focus({ preventScroll: true });
  }
}

/** @param {string} label @param {boolean} isOn @param {() => void} onclick @param {string} [title] */
export const toggle = (label, isOn, onclick, title) =>
  html("button", { "aria-pressed": String(isOn), "data-key": label, title, onclick }, label);

/** @param {number} value */
export const hex = (value, digits = 1) => value.toString(16).padStart(digits, "0");

/** @param {number} value */
export const count = value => value.toLocaleString("en-US");

/** @param {number} part @param {number} whole */
export const percent = (part, whole) => `${(whole ? 100 * part / whole : 0).toFixed(1)}%`;

/** @param {Record<string, unknown>} flags The names of those that are truthy make the class. */
export const classes = flags => Object.keys(flags).filter(name => flags[name]).join(" ");

/**
 * A row of buttons, highest bit first, each of which flips its bit.
 * @param {string} name @param {number} value @param {number} width @param {(bit: number) => void} flip
 */
export function bits(name, value, width, flip) {
  const digits = Array.from({ length: width }, (_, bit) => String(Math.floor(value / 2 ** bit) % 2));
  const buttons = digits.map((digit, bit) => html("button", {
    "aria-label": `Flip ${name} bit ${bit}, now ${digit}`, title: `Flip bit ${bit}`, "data-key": `${name} ${bit}`,
    onclick: () => flip(bit),
  }, digit));
  return html("div", { class: "bits" }, html("span", {}, name), ...buttons.reverse());
}
