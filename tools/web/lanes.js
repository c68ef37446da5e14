// Draws traces on a canvas, each in a lane with its own scale, over a common time axis.

/** @typedef {import("./trace.js").Column} Column */
/** @typedef {{name: string, trace: import("./trace.js").Trace, colour: string}} Lane */
/** @typedef {{left: number, top: number, width: number, height: number}} Box */

const MARGIN = { left: 62, right: 14, bottom: 38 };
const TITLE_HEIGHT = 26;

/**
 * Round values that enclose a range in about `count` steps.
 * @param {number} min @param {number} max @param {number} count
 */
function scaleFor(min, max, count) {
  const padding = min === max ? Math.abs(min) / 100 || 1 : 0;
  const rough = (max - min + 2 * padding) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.floor((min - padding) / step);
  const steps = Math.ceil((max + padding) / step) - first;
  const decimals = Math.max(0, -Math.floor(Math.log10(step)));
  const ticks = Array.from({ length: steps + 1 }, (_, i) => {
    const value = (first + i) * step;
    return { value, label: decimals > 9 || step >= 1e7 ? value.toExponential(2) : value.toFixed(decimals) };
  });
  return { low: first * step, range: steps * step, ticks };
}

class Painter {
  /** @param {CanvasRenderingContext2D} context @param {number} span @param {number} end */
  constructor(context, span, end) {
    this.context = context;
    this.span = span;
    this.end = end;
    this.style = getComputedStyle(context.canvas);
    this.divisions = [6, 5].find((count) => span % (count * (span > 60 ? 60 : 1)) === 0) ?? 4;
    context.font = `12px ${this.style.fontFamily}`;
    context.textBaseline = "middle";
  }

  /** @param {string} colour a custom property of theme.css */
  use(colour) {
    this.context.fillStyle = this.context.strokeStyle = this.style.getPropertyValue(colour);
    return this.context;
  }

  /** @param {string} text @param {number} x @param {number} y @param {CanvasTextAlign} align */
  label(text, x, y, align, colour = "--quiet") {
    this.context.textAlign = align;
    this.use(colour).fillText(text, x, y, align === "right" ? x : undefined);
  }

  /** @param {Box} box of the lowest lane */
  timeAxis({ left, top, width, height }) {
    const [seconds, unit] = this.span > 60 ? [60, "min"] : [1, "s"];
    for (let i = 0; i <= this.divisions; i++) {
      const before = this.span / seconds * (this.divisions - i) / this.divisions;
      this.label(before > 0 ? `−${before}` : "0", left + width * i / this.divisions, top + height + 13, "center");
    }
    this.label(`time [${unit}]; 0 is ${this.end.toFixed(1)} s into the run`,
      left + width / 2, top + height + 30, "center");
  }

  /** @param {Lane} lane @param {Box} box */
  lane({ name, trace, colour }, box) {
    const { left, top, width, height } = box;
    this.label(trace.unit ? `${name} [${trace.unit}]` : name, left, top - 10, "left", colour);
    for (let i = 0; i <= this.divisions; i++) {
      this.use("--line").fillRect(Math.round(left + width * i / this.divisions), top, 1, height);
    }
    const columns = trace.columns(this.span, this.end, width);
    if (columns.length === 0) {
      this.label("no valid samples", left + width / 2, top + height / 2, "center");
      return;
    }
    const scale = scaleFor(Math.min(...columns.map(({ min }) => min)), Math.max(...columns.map(({ max }) => max)),
      Math.max(2, Math.floor(height / 32)));
    const yOf = (/** @type {number} */ value) => top + height * (1 - (value - scale.low) / scale.range);
    for (const { value, label } of scale.ticks) {
      this.use("--line").fillRect(left, Math.round(yOf(value)), width, 1);
      this.label(label, left - 6, yOf(value), "right");
    }
    this.gaps(columns, trace.inGap, box);
    this.curve(columns, left, yOf, colour);
  }

  /** @param {Column[]} columns @param {boolean} endsInGap @param {Box} box */
  gaps(columns, endsInGap, { left, top, width, height }) {
    const context = this.use("--gap");
    let previous = columns[0].x;
    for (const { x, broken } of [...columns, { x: width, broken: endsInGap }]) {
      if (broken) {
        context.fillRect(left + previous, top, x - previous, height);
      }
      previous = x;
    }
  }

  /** @param {Column[]} columns @param {number} left @param {(value: number) => number} yOf @param {string} colour */
  curve(columns, left, yOf, colour) {
    const context = this.use(colour);
    context.lineWidth = 1.5;
    context.beginPath();
    for (const { x, min, max, first, last, broken } of columns) {
      context.fillRect(left + x - 0.25, yOf(max) - 0.75, 1.5, yOf(min) - yOf(max) + 1.5);
      if (!broken) {
        context.lineTo(left + x + 0.5, yOf(first));
      }
      context.moveTo(left + x + 0.5, yOf(last));
    }
    context.stroke();
  }
}

/** @param {HTMLCanvasElement} canvas @param {Lane[]} lanes @param {number} span @param {number} end */
export function drawLanes(canvas, lanes, span, end) {
  const { clientWidth, clientHeight } = canvas;
  canvas.width = Math.round(clientWidth * devicePixelRatio);
  canvas.height = Math.round(clientHeight * devicePixelRatio);
  const context = canvas.getContext("2d");
  if (context === null || lanes.length === 0) {
    return;
  }
  context.scale(devicePixelRatio, devicePixelRatio);
  const painter = new Painter(context, span, end);
  const pitch = Math.floor((clientHeight - MARGIN.bottom) / lanes.length);
  const boxes = lanes.map((_, i) => ({
    left: MARGIN.left,
    top: i * pitch + TITLE_HEIGHT,
    width: clientWidth - MARGIN.left - MARGIN.right,
    height: pitch - TITLE_HEIGHT,
  }));
  lanes.forEach((lane, i) => painter.lane(lane, boxes[i]));
  painter.timeAxis(boxes[boxes.length - 1]);
}
