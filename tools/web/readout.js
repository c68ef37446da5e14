// A value with its unit, or a dash and the reason why there is none.
import { NO_VALUE, element, show } from "./dom.js";

export class Readout {
  constructor() {
    this.value = element("span", { class: "value" }, NO_VALUE);
    this.unit = element("span", { class: "unit" });
    this.problem = element("span", { class: "problem" });
    this.node = element("span", {}, this.value, this.unit, this.problem);
  }

  /** @param {string} text @param {string} unit @param {string} [problem] */
  set(text, unit, problem = "") {
    show(this.value, text);
    show(this.unit, unit);
    show(this.problem, problem);
  }

  /** @param {string | null} [problem] */
  blank(problem) {
    this.set(NO_VALUE, "", problem ?? "");
  }

  /** @param {import("./types.js").Signal} signal */
  update({ valid, kind, value, text, unit, problem, values }) {
    if (!valid) {
      this.blank(problem);
    } else if (values?.some((named) => named.value === value) && kind !== "word") {
      this.set(text ?? NO_VALUE, "");
    } else if (kind === "word") {
      this.setBits(text ? text.split(", ") : ["none"]);
    } else if (kind === "switch" && !values) {
      this.set(value ? "On" : "Off", "");
    } else {
      this.set(text ?? NO_VALUE, unit);
    }
  }

  /** @param {string[]} bits */
  setBits(bits) {
    if (this.value.textContent !== bits.join("")) {
      this.set("", "");
      this.value.append(...bits.map((bit) => element("span", { class: "bit" }, bit)));
    }
  }
}
