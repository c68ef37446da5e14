// The controls of a station's outputs, and of the bus's mode.
import { pathOf, send } from "./client.js";
import { button, clearSent, element, setPressed, show } from "./dom.js";
import { Feedback } from "./feedback.js";
import { Readout } from "./readout.js";

/** @typedef {import("./types.js").Signal} Signal */

/** @param {Signal[]} edges */
export function edgeButtons(edges) {
  const feedback = new Feedback();
  const buttons = edges.map(({ name, title }) => button(title || name, (source) => {
    feedback.run(source, () => send("POST", pathOf("signals", name, "fire")), `${title || name}: confirmed`);
  }, { "data-signal": name }));
  return element("div", { class: "row" }, ...buttons, feedback.node);
}

/** What goes out is shown beside the control, so an update never touches what is being typed. */
export class Output {
  /** @param {Signal} signal */
  constructor(signal) {
    this.name = signal.name;
    this.title = signal.title || signal.name;
    this.readout = new Readout();
    this.feedback = new Feedback();
    this.node = element("form", { class: "row", "data-signal": signal.name },
      element("span", { class: "title" }, this.title), this.readout.node);
    // Two buttons, not a toggle: in Clear a switch reads as off even while "on" is stored.
    this.positions = signal.kind !== "switch" || signal.values ? [] : ["Off", "On"].map((label, position) =>
      button(label, (source) => this.set(source, position === 1), { "aria-label": `${this.title} ${label}` }));
    if (signal.values) {
      this.addList(signal.values);
    }
    if (this.positions.length > 0) {
      this.node.append(element("span", { class: "segments" }, ...this.positions));
    } else if (!signal.values || signal.unit) {
      // With a unit, the names are special cases of a number that can also be typed.
      this.addField(signal.kind === "bytes" ? "hex bytes" : "new value");
    }
    this.stored = element("span", { class: "feedback stored", "data-tone": "warning" });
    this.node.append(this.feedback.node, this.stored);
  }

  /**
   * Choosing sends nothing, since the arrow keys pass through every value on their way.
   * @param {{value: number, name: string}[]} values
   */
  addList(values) {
    const list = element("select", { "aria-label": this.title }, element("option", { value: "" }, "choose…"),
      ...values.map(({ value, name }) => element("option", { value: String(value) }, name)));
    const submit = button("Set", async (source) => {
      const chosen = list.value;
      if (chosen !== "" && await this.set(source, Number(chosen))) {
        clearSent(list, chosen);
      }
    }, { "aria-label": `Set ${this.title}` });
    this.node.append(element("span", { class: "row" }, list, submit));
  }

  /** @param {string} placeholder */
  addField(placeholder) {
    const field = element("input", { placeholder, "aria-label": this.title, required: "", autocomplete: "off" });
    const submit = element("button", {}, "Set");
    this.node.append(element("span", { class: "row" }, field, submit));
    this.node.addEventListener("submit", async (event) => {
      event.preventDefault();
      const typed = field.value;
      if (await this.set(submit, typed.trim())) {
        clearSent(field, typed);
      }
    });
  }

  /** @param {HTMLElement} source @param {string | number | boolean} value */
  set(source, value) {
    return this.feedback.run(source, () => send("PUT", pathOf("signals", this.name), { value }), "Confirmed");
  }

  /** @param {Signal} signal @param {boolean} operating */
  update(signal, operating) {
    this.readout.update(signal);
    this.positions.forEach((node, position) => setPressed(node, signal.value === position));
    const { stored, stored_text: text, unit, value, values } = signal;
    const name = values?.find((named) => named.value === stored)?.name;
    const next = name ?? (this.positions.length > 0 ? ["Off", "On"][Number(stored)] : `${text ?? stored} ${unit}`);
    const ramping = operating && signal.rate !== undefined && signal.valid;
    const label = ramping ? "Ramping to" : "Operate will send";
    show(this.stored, (operating && !ramping) || stored === null || stored === value ? "" : `${label}: ${next}`);
    if (operating && this.feedback.pending) {
      this.feedback.say("");
    }
  }

  blank() {
    this.readout.blank();
    show(this.stored, "");
    this.positions.forEach((node) => setPressed(node, false));
  }
}

export class ModeSwitch {
  /** @param {HTMLElement} parent */
  constructor(parent) {
    const feedback = new Feedback();
    this.stopped = element("span", { class: "badge", "data-tone": "warning", hidden: "" }, "Stopped");
    this.buttons = [["clear", "Clear", "warning"], ["operate", "Operate", "good"]].map(([mode, label, tone]) =>
      button(label, async (source) => {
        // The lit button is confirmation enough.
        if (await feedback.run(source, () => send("PUT", "/mode", { mode }), label)) {
          feedback.say("");
        }
      }, { value: mode, "data-tone": tone }));
    parent.append(feedback.node, this.stopped, element("span", { class: "segments" }, ...this.buttons));
  }

  /** @param {string | null} mode */
  update(mode) {
    this.stopped.hidden = mode !== "stop";
    this.buttons.forEach((node) => setPressed(node, node.value === mode));
  }
}
