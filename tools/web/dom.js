// Builds and updates elements. Every string goes in as a text node, never as markup.

export const NO_VALUE = "—";

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {(Node | string)[]} children
 */
export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

/**
 * @template {HTMLElement} Type
 * @param {string} id
 * @param {new () => Type} type
 */
export function find(id, type) {
  const node = document.getElementById(id);
  if (!(node instanceof type)) {
    throw new Error(`index.html has no ${type.name} #${id}`);
  }
  return node;
}

/**
 * An unchanged text is left alone, so that it can be selected and is not announced again.
 * @param {HTMLElement} node
 * @param {string} text
 * @param {import("./types.js").Tone} [tone]
 */
export function show(node, text, tone = "") {
  if (node.textContent !== text) {
    node.textContent = text;
  }
  node.dataset.tone = tone;
}

/**
 * @param {string} label
 * @param {(button: HTMLButtonElement) => void} onPress
 * @param {Record<string, string>} [attributes]
 */
export function button(label, onPress, attributes = {}) {
  const node = element("button", { type: "button", ...attributes }, label);
  node.addEventListener("click", () => onPress(node));
  return node;
}

/** @param {HTMLElement} node @param {boolean} pressed */
export function setPressed(node, pressed) {
  node.setAttribute("aria-pressed", String(pressed));
}

/**
 * Empties a field, unless something else has been typed since it was sent.
 * @param {HTMLInputElement | HTMLSelectElement} field
 * @param {string} sent
 */
export function clearSent(field, sent) {
  if (field.value === sent) {
    field.value = "";
  }
}

/** @param {Date} date */
export function timeOfDay(date) {
  return date.toLocaleTimeString("en-GB");
}
