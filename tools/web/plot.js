// The plot's panel: the choice of signals and span, and the pause.
import { button, element, find, setPressed, show } from "./dom.js";
import { drawLanes } from "./lanes.js";
import { Recorder } from "./recorder.js";
import { SPANS } from "./trace.js";

const FRAME_MS = 50;
const MAX_LANES = 8;
const FIRST_LANES = 3;
const LANE_REM = 6;
const COLOURS = 4;
// So many signals have a past when they are chosen; the others are recorded from then on.
const ALWAYS_RECORDED = 24;
const LEGEND = "Each pixel spans its samples' minimum and maximum. Gaps have no valid samples.";

/**
 * One input for each station and unit, since gross and net look alike.
 * @param {import("./types.js").Signal[]} signals
 */
function firstChoice(signals) {
  const inputs = signals.filter(({ output }) => !output);
  const kinds = inputs.map(({ station, unit }) => `${station} ${unit}`);
  return inputs.filter((_, i) => kinds.indexOf(kinds[i]) === i)
    .slice(0, FIRST_LANES).map(({ name }) => name);
}

export class Plot {
  /** @param {import("./types.js").Signal[]} signals */
  constructor(signals) {
    const plottable = signals.filter(({ kind }) => kind === "number" || kind === "switch");
    this.names = plottable.map(({ name }) => name);
    this.chosen = new Set(firstChoice(plottable));
    this.recorder = new Recorder();
    /** @type {Pick<Recorder, "traces" | "now"> | null} */
    this.frozen = null;
    this.canvas = find("lanes", HTMLCanvasElement);
    this.span = find("span", HTMLSelectElement);
    this.span.append(...SPANS.map((span) =>
      element("option", { value: String(span) }, span < 60 ? `${span} s` : `${span / 60} min`)));
    this.span.value = "10";
    this.chips = this.names.map((name) => button(name, () => this.toggle(name), { value: name }));
    find("chosen", HTMLElement).append(...this.chips);
    const pause = find("pause", HTMLButtonElement);
    pause.addEventListener("click", () => this.togglePause(pause));
    this.applyChoice();
    this.drawForever();
  }

  /** @param {string} name */
  toggle(name) {
    if (!this.chosen.delete(name)) {
      this.chosen.add(name);
    }
    this.applyChoice();
  }

  applyChoice() {
    const full = this.chosen.size >= MAX_LANES;
    this.recorder.record([...this.names.slice(0, ALWAYS_RECORDED), ...this.chosen]);
    for (const chip of this.chips) {
      setPressed(chip, this.chosen.has(chip.value));
      chip.disabled = full && !this.chosen.has(chip.value);
    }
    this.canvas.style.minHeight = `${this.chosen.size * LANE_REM}rem`;
    this.canvas.setAttribute("aria-label", `Plot of ${[...this.chosen].join(", ") || "no signal"}`);
    show(find("plot-note", HTMLElement),
      this.names.length === 0 ? "This bench has no signal that is a number."
        : this.chosen.size === 0 ? "Choose a signal to plot."
          : full ? `${LEGEND} At most ${MAX_LANES} signals are plotted.` : LEGEND);
  }

  /**
   * Recording goes on behind a copy.
   * @param {HTMLElement} pause
   */
  togglePause(pause) {
    const { traces, now } = this.recorder;
    this.frozen = this.frozen ? null
      : { now, traces: new Map([...traces].map(([name, trace]) => [name, trace.copy()])) };
    show(pause, this.frozen ? "Resume" : "Pause");
    pause.classList.toggle("caution", this.frozen !== null);
    show(find("plot-title", HTMLElement), this.frozen ? "Plot, paused" : "Plot");
  }

  drawForever() {
    setTimeout(() => requestAnimationFrame(() => this.drawForever()), FRAME_MS);
    const { traces, now } = this.frozen ?? this.recorder;
    const lanes = [...this.chosen].flatMap((name, i) => {
      const trace = traces.get(name);
      return trace ? [{ name, trace, colour: `--trace-${i % COLOURS}` }] : [];
    });
    drawLanes(this.canvas, lanes, Number(this.span.value), now);
  }
}
