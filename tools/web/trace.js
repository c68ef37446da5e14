// A signal's recent past, in fixed memory. Each span has its own ring of time buckets, which keep
// the extremes of their samples, so neither storing nor drawing depends on the cycle rate.

export const SPANS = [2, 10, 60, 600, 3600];
const BUCKETS = 2048;
// A bucket's fields. BROKEN is 1 if a gap comes before one of its samples.
const [NUMBER, MIN, MAX, FIRST, LAST, BROKEN, FIELDS] = [0, 1, 2, 3, 4, 5, 6];

/** @typedef {{x: number, min: number, max: number, first: number, last: number, broken: boolean}} Column */

/** @param {number} time @param {number} span */
function bucketAt(time, span) {
  return Math.floor(time / span * BUCKETS);
}

export class Trace {
  constructor() {
    this.rings = SPANS.map(() => new Float64Array(BUCKETS * FIELDS).fill(NaN));
    this.unit = "";
    this.inGap = false;
  }

  copy() {
    return Object.assign(new Trace(), this, { rings: this.rings.map((ring) => ring.slice()) });
  }

  interrupt() {
    this.inGap = true;
  }

  /** @param {number} time @param {number} value @param {string} unit */
  add(time, value, unit) {
    if (unit !== this.unit) {
      this.unit = unit;
      this.rings.forEach((ring) => ring.fill(NaN));
    }
    for (let i = 0; i < SPANS.length; i++) {
      const ring = this.rings[i];
      const number = bucketAt(time, SPANS[i]);
      const at = number % BUCKETS * FIELDS;
      if (ring[at + NUMBER] !== number) {
        ring[at + NUMBER] = number;
        ring[at + MIN] = ring[at + MAX] = ring[at + FIRST] = value;
        ring[at + BROKEN] = 0;
      }
      ring[at + MIN] = Math.min(ring[at + MIN], value);
      ring[at + MAX] = Math.max(ring[at + MAX], value);
      ring[at + LAST] = value;
      ring[at + BROKEN] |= Number(this.inGap);
    }
    this.inGap = false;
  }

  /**
   * Thins the span that ends at `end` to one column for each pixel that has samples.
   * @param {number} span one of SPANS
   * @param {number} end
   * @param {number} width in pixels
   */
  columns(span, end, width) {
    const ring = this.rings[SPANS.indexOf(span)];
    const start = bucketAt(end, span) - BUCKETS + 1;
    /** @type {Column[]} */
    const columns = [];
    for (let number = Math.max(start, 0); number < start + BUCKETS; number++) {
      const at = number % BUCKETS * FIELDS;
      if (ring[at + NUMBER] !== number) {
        continue;
      }
      const x = Math.floor((number - start) / BUCKETS * width);
      if (columns[columns.length - 1]?.x !== x) {
        columns.push({ x, min: Infinity, max: -Infinity, first: ring[at + FIRST], last: NaN, broken: false });
      }
      const column = columns[columns.length - 1];
      column.min = Math.min(column.min, ring[at + MIN]);
      column.max = Math.max(column.max, ring[at + MAX]);
      column.last = ring[at + LAST];
      column.broken = column.broken || ring[at + BROKEN] === 1;
    }
    return columns;
  }
}
