// The list of events, newest first.
import { element, find, timeOfDay } from "./dom.js";

const KEPT = 512;
let latestId = 0;

/**
 * Takes events in order, and skips those it has.
 * @param {import("./types.js").BusEvent[]} events
 */
export function addEvents(events) {
  const list = find("events", HTMLElement);
  for (const { id, time, level, text } of events.filter((event) => event.id > latestId)) {
    if (id > latestId + 1) {
      list.prepend(element("li", { class: "quiet" }, `Events not received: ${id - latestId - 1}`));
    }
    latestId = id;
    list.prepend(element("li", { "data-tone": level },
      element("time", { datetime: time }, timeOfDay(new Date(time))),
      element("span", {}, level === "info" ? text : `${level}: ${text}`)));
  }
  while (list.childElementCount > KEPT) {
    list.lastElementChild?.remove();
  }
}
