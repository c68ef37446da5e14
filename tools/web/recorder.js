// Feeds the stream's samples into traces, and tells where they have gaps.
import { Trace } from "./trace.js";

// A silence is a pause of the bus if it is longer than both of these.
const PAUSE_CYCLES = 3;
const PAUSE_SECONDS = 0.05;
// The stream comes in batches, so it trails the server's clock.
const STREAM_LAG_SECONDS = 0.5;

export class Recorder {
  constructor() {
    /** @type {Map<string, Trace>} */
    this.traces = new Map();
    /** @type {Record<string, string>} */
    this.units = {};
    this.latest = { cycle: 0, time: 0 };
    this.longestSilence = Infinity;
    this.now = 0;
  }

  /** @param {string[]} names */
  record(names) {
    this.traces = new Map(names.map((name) => [name, this.traces.get(name) ?? new Trace()]));
  }

  /**
   * Time goes on while no samples come.
   * @param {number} time
   * @param {number} cycleTime
   */
  setClock(time, cycleTime) {
    this.longestSilence = Math.max(PAUSE_CYCLES * cycleTime, PAUSE_SECONDS);
    this.now = Math.max(this.now, time - STREAM_LAG_SECONDS);
  }

  /** @param {import("./types.js").Sample} sample */
  add({ time, cycle, values, units }) {
    const follows = cycle === this.latest.cycle + 1 && time - this.latest.time <= this.longestSilence;
    this.units = units ?? this.units;
    this.latest = { cycle, time };
    this.now = Math.max(this.now, time);
    for (const [name, trace] of this.traces) {
      const value = values[name];
      if (!follows || typeof value !== "number") {
        trace.interrupt();
      }
      if (typeof value === "number") {
        trace.add(time, value, this.units[name] ?? "");
      }
    }
  }
}
