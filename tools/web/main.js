// Builds the page from the first snapshot, and keeps it in step with the connection.
import { useToken } from "./client.js";
import { stayConnected } from "./connection.js";
import { find, show } from "./dom.js";
import { addEvents } from "./events.js";
import { Health } from "./health.js";
import { ModeSwitch } from "./outputs.js";
import { ParameterPanel } from "./parameters.js";
import { Plot } from "./plot.js";
import { StationPanel } from "./station.js";

/** @typedef {import("./types.js").Snapshot} Snapshot */
/** @typedef {import("./types.js").Link} Link */

/** @type {Record<Link, {label: string, tone: import("./types.js").Tone, notice: string}>} */
const LINKS = {
  live: { label: "Live", tone: "good", notice: "" },
  lost: {
    label: "Offline",
    tone: "error",
    notice: "The connection to pbdp is lost. The bench may still be running, with its outputs live. Trying again…",
  },
  ended: {
    label: "Ended",
    tone: "warning",
    notice: "The run has ended. A new run with the same port and token will appear here. "
      + "For any other, open the address that pbdp prints when it starts.",
  },
  refused: {
    label: "No access",
    tone: "error",
    notice: "The token is missing or wrong. Open the whole address that pbdp printed after “live page:”, "
      + "or enter the token that you gave it.",
  },
};

/** @param {Link} link @param {boolean} mayCommand @param {string} [reason] */
function showLink(link, mayCommand, reason) {
  const { label, tone, notice } = LINKS[link];
  document.body.dataset.link = link;
  show(find("link", HTMLElement), label, tone);
  show(find("notice", HTMLElement), reason ? `${notice} It said: ${reason}` : notice, tone);
  find("access", HTMLElement).hidden = link !== "refused";
  for (const controls of document.querySelectorAll("fieldset.commands")) {
    controls.toggleAttribute("disabled", !mayCommand);
  }
}

/** @param {import("./types.js").Status} status */
function showTrip({ trip, safe }) {
  const sending = safe ? "The safe values are being sent." : "";
  const text = trip === null ? sending : `Tripped: ${trip.name} at ${trip.time.toFixed(3)} s. ${trip.text}. `
    + (sending || "Press Operate once the cause has gone; the outputs then start from their initial values.");
  show(find("trip", HTMLElement), text, trip === null ? "warning" : "error");
}

/** @param {Snapshot} snapshot @param {string} name */
function signalsOf({ signals }, name) {
  return signals.filter(({ station }) => station === name);
}

/** A page keeps to one run, so the stations and signals never change under it. */
class Bench {
  /** @param {Snapshot} snapshot */
  constructor(snapshot) {
    const { status, stations, signals } = snapshot;
    document.title = `${status.bench} · ${location.host} · pbdp`;
    const buses = status.buses.map((bus) => `${bus.port} · ${bus.baud / 1000} kbit/s`);
    show(find("bench", HTMLElement), [status.bench, ...buses].join(" · "));
    find("read-only", HTMLElement).hidden = !status.read_only;
    this.mode = new ModeSwitch(find("mode", HTMLElement));
    this.stations = stations.map((station) => new StationPanel(station, signalsOf(snapshot, station.name)));
    this.parameters = new Map(stations.filter((station) => station.has_objects)
      .map(({ name }) => [name, new ParameterPanel(name)]));
    find("stations", HTMLElement).append(...this.stations.map(({ node }) => node));
    this.parameters.forEach(({ node }) => find("parameters", HTMLElement).append(node));
    this.health = new Health(stations);
    this.plot = new Plot(signals);
    /** @type {Set<string>} */
    this.exchanging = new Set();
  }

  /** @param {Snapshot} snapshot */
  update(snapshot) {
    const { status, stations } = snapshot;
    showTrip(status);
    const mode = status.safe ? "safe" : status.mode;
    this.mode.update(mode);
    stations.forEach((station, i) => this.stations[i].update(station, signalsOf(snapshot, station.name), mode));
    this.setExchanging(stations.filter(({ state }) => state === "exchange").map(({ name }) => name));
    this.health.update(snapshot);
    this.plot.recorder.setClock(status.time ?? 0, status.cycle_time?.median ?? Infinity);
  }

  /**
   * A station that was out of sight may come back with other parameters.
   * @param {string[]} names
   */
  setExchanging(names) {
    for (const [name, panel] of this.parameters) {
      if (names.includes(name) && !this.exchanging.has(name)) {
        panel.refresh();
      } else if (!names.includes(name) && this.exchanging.has(name)) {
        panel.blank();
      }
    }
    this.exchanging = new Set(names);
  }

  blank() {
    this.mode.update(null);
    show(find("trip", HTMLElement), "");
    this.stations.forEach((panel) => panel.blank());
    this.setExchanging([]);
  }
}

/** @type {Bench | undefined} */
let bench;

find("access", HTMLFormElement).addEventListener("submit", (event) => {
  event.preventDefault();
  useToken(find("token", HTMLInputElement).value);
});

stayConnected({
  onSnapshot(snapshot) {
    bench = bench ?? new Bench(snapshot);
    bench.update(snapshot);
    showLink("live", !snapshot.status.read_only);
  },
  onSample: (sample) => bench?.plot.recorder.add(sample),
  onEvents: addEvents,
  onDown(link, reason) {
    bench?.blank();
    showLink(link, false, reason);
    find("confirm", HTMLDialogElement).close();
  },
});
