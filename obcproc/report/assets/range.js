// The span of an axis. Plots that share a range zoom and pan together.

class Range {
  /** `home` is the span at first, and `limits` the most that can be shown. */
  constructor(home, limits = home) {
    this.plots = new Set();
    this.rehome(home, limits);
  }

  rehome(home, limits = home) {
    Object.assign(this, { home, limits });
    this.reset();
  }

  set(low, high) {
    const [least, most] = this.limits;
    const width = clamp(high - low, (most - least) * 1e-5, most - least);
    const start = clamp((low + high - width) / 2, least, most - width);
    this.span = [start, start + width];
    this.plots.forEach(plot => plot.redraw());
  }

  reset() {
    this.set(...this.home);
  }
}

/** Another measure of a range, as time is of depth. */
class MappedRange {
  constructor(source, forward, back) {
    Object.assign(this, { source, forward, back, plots: source.plots });
  }

  get span() {
    return this.source.span.map(this.forward);
  }

  set(low, high) {
    this.source.set(this.back(low), this.back(high));
  }

  reset() {
    this.source.reset();
  }
}

/** Round values within a span, with their labels. */
function ticks([low, high], count, log = false) {
  if (log && high > 3 * low) {
    const values = [], decades = Math.log10(high / low);
    for (let power = Math.floor(Math.log10(low)); power <= Math.log10(high); power++) {
      for (const step of decades > count / 1.5 ? [1] : decades > count / 3 ? [1, 3] : [1, 2, 3, 5]) values.push(step * 10 ** power);
    }
    const inside = values.filter(value => value >= low && value <= high);
    if (inside.length > 1) return inside.map(value => [value, String(+value.toPrecision(3))]);
  }
  const rough = (high - low) / Math.max(count, 3), power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find(factor => factor * power >= 0.7 * rough);
  const decimals = clamp(-Math.floor(Math.log10(step) + 1e-9), 0, 20), found = [];
  for (let n = Math.ceil(low / step - 1e-9); n <= high / step + 1e-9; n++) found.push([n * step, fixed(n * step, decimals)]);
  return found;
}
