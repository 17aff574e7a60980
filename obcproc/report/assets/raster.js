// Traces and layers as pixels.

const MISSING = -128;
// A byte holds the signed square root of a sample's share of its trace's peak.
const LEVELS = Float32Array.from({ length: 256 }, (_, i) => (i ? ((i - 128) * Math.abs(i - 128)) / 127 ** 2 : NaN));
const pixel = (red, green, blue) => new Uint32Array(Uint8Array.of(red, green, blue, 255).buffer)[0];
const NO_DATA = pixel(217, 220, 224), WHITE = pixel(255, 255, 255);

function pixelsOf(table) {
  return Uint32Array.from({ length: 255 }, (_, i) => pixel(...table.subarray(3 * i, 3 * i + 3)));
}

class Traces {
  constructor(packed) {
    Object.assign(this, packed);
    this.count = this.samples.length / this.at.length;
    this.end = this.start + (this.count - 1) * this.interval;
  }

  traceAt(place) {
    const cell = cellAt(this, place);
    return cell >= 0 && (this.live?.[cell] ?? true) ? cell : -1;
  }

  /** A trace's mean between two times where they span several samples, and else a cubic through the nearest four. */
  valueBetween(trace, from, to) {
    const { samples, count } = this, first = trace * count;
    const centre = ((from + to) / 2 - this.start) / this.interval, reach = Math.abs(to - from) / this.interval;
    if (!(centre >= -0.5 && centre <= count - 0.5)) return centre < 0 ? 0 : NaN;
    if (reach > 1) {
      let sum = 0, weights = 0;
      for (let i = Math.max(Math.ceil(centre - reach), 0); i <= centre + reach && i < count; i++) {
        const weight = reach - Math.abs(i - centre);
        sum += weight * LEVELS[samples[first + i] - MISSING];
        weights += weight;
      }
      return (this.peak[trace] * sum) / weights;
    }
    const whole = Math.floor(centre), t = centre - whole;
    const a = LEVELS[samples[first + Math.max(whole - 1, 0)] - MISSING];
    const b = LEVELS[samples[first + Math.max(whole, 0)] - MISSING];
    const c = LEVELS[samples[first + Math.min(whole + 1, count - 1)] - MISSING];
    const d = LEVELS[samples[first + Math.min(whole + 2, count - 1)] - MISSING];
    return this.peak[trace] * (b + 0.5 * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a))));
  }
}

/**
 * Fill a plot column by column. `cellOf(x)` says what a column shows, or -1. `shade(cell, edges, out)` gives its pixels,
 * between `edges` on the y axis; one whose opacity is zero is hatched.
 */
function paintColumns(context, plot, cellOf, shade) {
  const width = Math.round(plot.width * plot.density), height = Math.round(plot.height * plot.density);
  const image = new ImageData(width, height), pixels = new Uint32Array(image.data.buffer);
  const edges = Float64Array.from({ length: height + 1 }, (_, row) => plot.yAt(plot.margin.top + row / plot.density));
  const column = new Uint32Array(height), opaque = pixel(0, 0, 0), period = Math.round(9 * plot.density);
  let last = null;
  for (let x = 0; x < width; x++) {
    const cell = cellOf(plot.xAt(plot.margin.left + (x + 0.5) / plot.density));
    if (cell !== last) cell < 0 ? column.fill(NO_DATA) : shade(cell, edges, column);
    last = cell;
    for (let y = 0; y < height; y++) {
      const own = column[y];
      pixels[y * width + x] = own & opaque ? own : (x + y) % period < plot.density ? WHITE : own | opaque;
    }
  }
  context.putImageData(image, Math.round(plot.margin.left * plot.density), Math.round(plot.margin.top * plot.density));
}

const hatched = colour => colour & ~pixel(0, 0, 0);

/** `timeOf(trace)` gives the function from the plot's y axis to that trace's own. */
function paintTraces(context, plot, traces, { table, low, high }, timeOf = () => y => y) {
  const colours = pixelsOf(table), perUnit = 254 / (high - low);
  paintColumns(context, plot, x => traces.traceAt(x), (trace, edges, out) => {
    const times = edges.map(timeOf(trace));
    for (let row = 0; row < out.length; row++) {
      const value = traces.valueBetween(trace, times[row], times[row + 1]);
      out[row] = Number.isNaN(value) ? NO_DATA : colours[Math.round(clamp((value - low) * perUnit, 0, 254))];
    }
  });
}
