// The bus's cycle time and counters.
import { NO_VALUE, element, find, show } from "./dom.js";

const COUNTERS = [
  ["exchanges", "Exchanges"],
  ["retries", "Retries"],
  ["timeouts", "Timeouts"],
  ["bad_frames", "Bad frames"],
  ["restarts", "Restarts"],
];

/** @param {number | undefined} seconds */
function milliseconds(seconds) {
  return seconds === undefined ? NO_VALUE : `${(seconds * 1000).toFixed(2)} ms`;
}

/** @type {[string, (status: import("./types.js").Status) => string | number][]} */
const FIGURES = [
  ["Shortest cycle", (status) => milliseconds(status.cycle_time?.min)],
  ["Median cycle", (status) => milliseconds(status.cycle_time?.median)],
  ["99th percentile", (status) => milliseconds(status.cycle_time?.p99)],
  ["Longest cycle", (status) => milliseconds(status.cycle_time?.max)],
  ["Running for", (status) => status.time === null ? NO_VALUE : `${Math.floor(status.time)} s`],
  ["Cycles", (status) => status.cycle],
  ["Skipped cycles", (status) => status.skipped_cycles],
  ["Stray bytes", (status) => status.stray_bytes],
];

export class Health {
  /** @param {import("./types.js").Station[]} stations */
  constructor(stations) {
    this.figures = FIGURES.map(() => element("dd"));
    this.counters = stations.map(() => COUNTERS.map(() => element("td")));
    find("figures", HTMLElement).append(...FIGURES.map(([title], i) =>
      element("div", {}, element("dt", {}, title), this.figures[i])));
    const titles = ["Station", ...COUNTERS.map(([, title]) => title)];
    find("counters", HTMLElement).append(
      element("thead", {}, element("tr", {}, ...titles.map((title) => element("th", { scope: "col" }, title)))),
      element("tbody", {}, ...stations.map(({ name }, i) =>
        element("tr", {}, element("th", { scope: "row" }, name), ...this.counters[i]))));
  }

  /** @param {import("./types.js").Snapshot} snapshot */
  update({ status, stations }) {
    FIGURES.forEach(([, figureOf], i) => show(this.figures[i], String(figureOf(status))));
    stations.forEach(({ counters }, row) => COUNTERS.forEach(([key], column) => {
      const isFault = key !== "exchanges" && counters[key] > 0;
      show(this.counters[row][column], String(counters[key]), isFault ? "warning" : "");
    }));
  }
}
