// A station's parameter table. The device is read only while the table is open.
import { Refusal, get, pathOf, request } from "./client.js";
import { button, element, show, timeOfDay } from "./dom.js";
import { ParameterRow } from "./parameter_row.js";

const GROUPS = [
  ["setting", "Settings"],
  ["action", "Actions"],
  ["copy", "Other forms of the settings"],
  ["link", "Link settings, which may cut the device off the bus"],
  ["measured", "Measured values, as last read"],
  ["constant", "Constants"],
];

export class ParameterPanel {
  /** @param {string} station */
  constructor(station) {
    this.station = station;
    /** @type {{node: HTMLElement, rows: ParameterRow[]}[]} */
    this.groups = [];
    this.reading = false;
    this.outdated = false;
    this.status = element("span", { class: "feedback", role: "status" });
    this.filter = element("input", { type: "search", placeholder: "Filter", "aria-label": "Filter the parameters" });
    this.filter.addEventListener("input", () => this.applyFilter());
    this.noMatch = element("p", { class: "quiet", hidden: "" }, "No parameter matches the filter.");
    this.table = element("fieldset", { class: "commands" });
    this.node = element("details", { class: "panel parameters" },
      element("summary", {}, element("h2", {}, `Parameters of ${station}`)),
      element("div", { class: "row" }, this.filter,
        button("Read again", () => this.refresh()),
        button("Download dump", () => this.download()),
        this.status),
      element("div", { class: "scroll" }, this.table), this.noMatch);
    this.node.addEventListener("toggle", () => this.refresh());
  }

  async build() {
    /** @type {{objects: import("./types.js").DeviceObject[]}} */
    const { objects } = await get(pathOf("stations", this.station, "objects"));
    this.groups = GROUPS.map(([access, title]) => {
      const rows = objects.filter((object) => object.access === access)
        .map((object) => new ParameterRow(this.station, object, () => this.refresh()));
      const table = element("table", { "aria-label": title }, ...rows.map((row) => row.node));
      return { rows, node: element("section", { class: access }, element("h3", {}, title), table) };
    }).filter(({ rows }) => rows.length > 0);
    this.table.append(...this.groups.map(({ node }) => node));
    this.applyFilter();
  }

  applyFilter() {
    const words = this.filter.value.toLowerCase().split(/\s+/);
    for (const { node, rows } of this.groups) {
      rows.forEach((row) => row.filter(words));
      node.hidden = rows.every((row) => row.node.hidden);
    }
    this.noMatch.hidden = this.groups.some(({ node }) => !node.hidden);
  }

  /** @param {import("./types.js").Entry[]} entries */
  showEntries(entries) {
    for (const row of this.groups.flatMap(({ rows }) => rows)) {
      row.update(entries.find(({ name }) => name === row.object.name));
    }
  }

  blank() {
    this.showEntries([]);
    show(this.status, "");
  }

  /** One reading at a time; one that a write has overtaken is dropped and taken again. */
  async refresh() {
    this.outdated = true;
    if (this.reading) {
      return;
    }
    this.reading = true;
    while (this.outdated && this.node.open) {
      this.outdated = false;
      await this.read().catch((error) => this.fail("Not read", error));
    }
    this.reading = false;
  }

  async read() {
    this.blank();
    show(this.status, "Reading the device…");
    if (this.groups.length === 0) {
      await this.build();
    }
    const dump = await get(pathOf("stations", this.station, "dump"));
    const entries = [...dump.objects, ...await this.readParts(dump.objects)];
    if (!this.outdated) {
      this.showEntries(entries);
      show(this.status, `Read at ${timeOfDay(new Date())}`);
    }
  }

  /**
   * A dump has the whole word, not the objects that are some of its bits.
   * @param {import("./types.js").Entry[]} dumped
   */
  readParts(dumped) {
    const parts = this.groups.flatMap(({ rows }) => rows)
      .filter(({ object, isAction }) => !isAction && !dumped.some(({ name }) => name === object.name));
    return Promise.all(parts.map(({ object: { name } }) => get(pathOf("stations", this.station, "objects", name))
      .catch((error) => ({ name, value: null, error: error instanceof Refusal ? error.message : undefined }))));
  }

  async download() {
    const seconds = new Date().toISOString().slice(0, 19).replaceAll(":", "");
    const name = `${this.station}-${seconds}Z.json`;
    show(this.status, "Taking a dump…");
    try {
      const href = URL.createObjectURL(await (await request(pathOf("stations", this.station, "dump"))).blob());
      element("a", { href, download: name }).click();
      // The browser may still be asking where to save it.
      setTimeout(() => URL.revokeObjectURL(href), 60000);
      show(this.status, `Downloaded as ${name}`, "good");
    } catch (error) {
      this.fail("No dump", error);
    }
  }

  /** @param {string} outcome @param {unknown} error */
  fail(outcome, error) {
    show(this.status, `${outcome}: ${error instanceof Refusal ? error.message : "pbdp does not answer"}`, "error");
  }
}
