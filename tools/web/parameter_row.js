// One object in the parameter table: its value on the device, and a way to write it.
import { pathOf, send } from "./client.js";
import { clearSent, element } from "./dom.js";
import { Feedback, askFirst } from "./feedback.js";
import { Readout } from "./readout.js";

/** @typedef {import("./types.js").DeviceObject} DeviceObject */

/** @param {DeviceObject} object */
function editorFor({ title, choices, min, max }) {
  if (choices) {
    return element("select", { "aria-label": title, required: "" }, element("option", { value: "" }, "choose…"),
      ...choices.map((choice) => element("option", { value: choice }, choice)));
  }
  const placeholder = min !== undefined && max !== undefined ? `${min} to ${max}` : "new value";
  const field = element("input", { "aria-label": title, placeholder, required: "", autocomplete: "off" });
  if (min !== undefined && min === max) {
    field.value = String(min);
    field.hidden = true;
  }
  return field;
}

export class ParameterRow {
  /** @param {string} station @param {DeviceObject} object @param {() => void} onWritten */
  constructor(station, object, onWritten) {
    this.station = station;
    this.object = object;
    this.isAction = object.access === "action";
    this.readout = new Readout();
    this.readout.node.hidden = this.isAction;
    const writable = object.access !== "constant" && object.access !== "measured";
    this.node = element("tr", { "data-object": object.name },
      element("th", { scope: "row" }, object.title, element("small", {}, object.name)),
      element("td", { class: "live" }, this.readout.node),
      element("td", {}, ...writable ? [this.form(onWritten)] : []));
  }

  /**
   * Nothing is sent on a change alone, since arrow keys pass through a list's choices.
   * @param {() => void} onWritten
   */
  form(onWritten) {
    const { name, title } = this.object;
    const editor = editorFor(this.object);
    const submit = this.isAction ? element("button", { class: "caution" }, "Run…") : element("button", {}, "Set");
    const feedback = new Feedback();
    const form = element("form", { class: "row" }, editor, submit, feedback.node);
    form.addEventListener("submit", async (event) => {
      event.preventDefault();
      const { value } = editor;
      const risk = this.isAction ? "It acts at once." : "That may cut it off the bus.";
      const question = `Send “${title}”${editor.hidden ? "" : ` with ${value}`} to ${this.station}? ${risk}`;
      if ((this.isAction || this.object.access === "link") && !await askFirst(question)) {
        return;
      }
      const write = () => send("PUT", pathOf("stations", this.station, "objects", name), { value });
      if (await feedback.run(submit, write, this.isAction ? "Done" : "Written") && !editor.hidden) {
        clearSent(editor, value);
      }
      // Even a write that failed may have changed something.
      onWritten();
    });
    return form;
  }

  /** @param {import("./types.js").Entry | undefined} entry */
  update(entry) {
    if (entry === undefined || entry.value === null) {
      this.readout.blank(entry?.absent ? "absent on this model" : entry?.error);
    } else {
      this.readout.set(String(entry.value), entry.bits ? `(${entry.bits})` : entry.unit ?? "");
    }
  }

  /** @param {string[]} words in lower case */
  filter(words) {
    const text = `${this.object.title} ${this.object.name}`.toLowerCase();
    this.node.hidden = !words.every((word) => text.includes(word));
  }
}
