// The shapes of the API's answers, for the type checker. See docs/http-api.md.

/**
 * @typedef {"" | "good" | "warning" | "error"} Tone
 * @typedef {"live" | "lost" | "ended" | "refused"} Link
 */

/**
 * @typedef {object} Status
 * @property {string} bench
 * @property {string} port
 * @property {number} baud
 * @property {{port: string, baud: number}[]} buses
 * @property {boolean} read_only
 * @property {string} mode
 * @property {boolean} safe
 * @property {{name: string, time: number, text: string} | null} trip
 * @property {number} cycle
 * @property {number | null} time
 * @property {number} skipped_cycles
 * @property {number} stray_bytes
 * @property {{min: number, median: number, p99: number, max: number} | null} cycle_time
 */

/**
 * @typedef {object} Station
 * @property {string} name
 * @property {number} address
 * @property {string} device
 * @property {string} state
 * @property {string | null} problem
 * @property {string | null} diagnosis
 * @property {boolean} has_objects
 * @property {Record<string, number>} counters
 */

/**
 * @typedef {object} Signal
 * @property {string} name
 * @property {string} station
 * @property {string} title
 * @property {"number" | "bytes" | "word" | "switch" | "edge"} kind
 * @property {boolean} output
 * @property {number | string | null} value
 * @property {number | string | null} stored
 * @property {string | null} stored_text
 * @property {number} [rate]
 * @property {{value: number, name: string}[]} [values]
 * @property {string | null} text
 * @property {string} unit
 * @property {boolean} valid
 * @property {string | null} problem
 */

/** @typedef {{status: Status, stations: Station[], signals: Signal[]}} Snapshot */

/**
 * @typedef {object} Sample
 * @property {number} time
 * @property {number} cycle
 * @property {Record<string, number | string | null>} values
 * @property {Record<string, string>} [units]
 */

/** @typedef {{id: number, time: string, level: "info" | "warning" | "error", text: string}} BusEvent */

/**
 * @typedef {object} DeviceObject
 * @property {string} name
 * @property {string} title
 * @property {string} access
 * @property {string[]} [choices]
 * @property {number} [min]
 * @property {number} [max]
 */

/**
 * @typedef {object} Entry
 * @property {string} name
 * @property {number | string | null} value
 * @property {string} [unit]
 * @property {string} [bits]
 * @property {boolean} [absent]
 * @property {string} [error]
 */

export {};
