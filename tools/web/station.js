// A station's panel: its state, its inputs and its outputs.
import { element, show } from "./dom.js";
import { Output, edgeButtons } from "./outputs.js";
import { Readout } from "./readout.js";

/** @typedef {import("./types.js").Signal} Signal */
/** @typedef {import("./types.js").Station} Station */

/** @type {Record<string, [string, import("./types.js").Tone]>} */
const STATES = {
  exchange: ["Data exchange", "good"],
  starting: ["Starting", "warning"],
  not_ready: ["Not ready", "warning"],
  stopped: ["Stopped", "warning"],
  absent: ["Absent", "error"],
  locked: ["Locked", "error"],
  refused: ["Refused", "error"],
};

export class StationPanel {
  /** @param {Station} station @param {Signal[]} signals */
  constructor(station, signals) {
    /** @type {Map<string, Readout>} */
    this.inputs = new Map();
    /** @type {Map<string, Output>} */
    this.outputs = new Map();
    this.state = element("span", { class: "badge", role: "status" });
    this.problem = element("p", { class: "trouble" });
    this.diagnosis = element("p", { class: "trouble" });
    this.node = element("section", { class: "panel station", "aria-label": station.name },
      element("header", {},
        element("h2", {}, station.name),
        element("span", { class: "quiet" }, [station.device, `address ${station.address}`].filter(Boolean).join(" · ")),
        this.state),
      this.problem, this.diagnosis);
    this.addInputs(signals.filter((signal) => !signal.output));
    this.addOutputs(signals.filter((signal) => signal.output));
  }

  /** @param {Signal[]} signals */
  addInputs(signals) {
    const list = element("dl", { class: "readings live" });
    const wordsLast = [...signals].sort((a, b) => Number(a.kind === "word") - Number(b.kind === "word"));
    for (const { name, title, kind } of wordsLast) {
      const readout = new Readout();
      this.inputs.set(name, readout);
      list.append(element("div", { class: `reading ${kind}`, "data-signal": name, title: name },
        element("dt", {}, title || name), element("dd", {}, readout.node)));
    }
    this.node.append(list);
  }

  /** @param {Signal[]} signals */
  addOutputs(signals) {
    const controls = element("fieldset", { class: "outputs commands live", "aria-label": "Outputs" });
    const edges = signals.filter((signal) => signal.kind === "edge");
    if (edges.length > 0) {
      controls.append(edgeButtons(edges));
    }
    for (const signal of signals.filter(({ kind }) => kind !== "edge")) {
      const output = new Output(signal);
      this.outputs.set(signal.name, output);
      controls.append(output.node);
    }
    controls.hidden = signals.length === 0;
    this.node.append(controls);
  }

  /** @param {Station} station @param {Signal[]} signals @param {string} mode */
  update(station, signals, mode) {
    const [label, tone] = STATES[station.state] ?? [station.state, "warning"];
    show(this.state, label, tone);
    show(this.problem, station.problem ?? "", "error");
    show(this.diagnosis, station.diagnosis ? `Diagnosis: ${station.diagnosis}` : "", "warning");
    for (const signal of signals) {
      this.inputs.get(signal.name)?.update(signal);
      this.outputs.get(signal.name)?.update(signal, mode === "operate" && station.state === "exchange");
    }
  }

  blank() {
    show(this.state, "Unknown");
    show(this.problem, "");
    show(this.diagnosis, "");
    this.inputs.forEach((readout) => readout.blank());
    this.outputs.forEach((output) => output.blank());
  }
}
