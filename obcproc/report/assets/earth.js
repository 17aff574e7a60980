// The layers along a profile, which tie depth to P-P and P-SV time.

/** Flat layers at one place. The first goes on upward, and the last downward. */
class Column {
  constructor(base, vp, vs, water) {
    this.water = water;
    this.tops = { depth: [0], pp: [0], ps: [0] };
    this.slowness = { depth: vp.map(() => 1), pp: vp.map(v => 2 / v), ps: vp.map((v, i) => 1 / v + 1 / vs[i]) };
    for (const [measure, tops] of Object.entries(this.tops)) {
      for (let i = 0; i < base.length - 1; i++) tops.push(tops[i] + (base[i] - (base[i - 1] ?? 0)) * this.slowness[measure][i]);
    }
  }

  layerAt(value, measure = "depth") {
    const tops = this.tops[measure], after = search(tops, value);
    return tops[after] > value ? Math.max(after - 1, 0) : after;
  }

  /** Between "depth", "pp" and "ps", all from the seafloor. */
  convert(value, from, to) {
    if (from === to) return value;
    const layer = this.layerAt(value, from);
    return this.tops[to][layer] + ((value - this.tops[from][layer]) / this.slowness[from][layer]) * this.slowness[to][layer];
  }
}

class Earth {
  constructor(layers) {
    Object.assign(this, layers);
    this.width = this.base.length / this.at.length;
    this.values.vp_vs = this.values.vp.map((vp, i) => vp / this.values.vs[i]);
    this.columns = [];
    this.middle = this.column(this.at.length >> 1);
  }

  row(values, station) {
    return Array.from(values.subarray(station * this.width, station * this.width + this.count[station]));
  }

  column(station) {
    const own = values => this.row(values, station);
    return (this.columns[station] ??= new Column(own(this.base), own(this.values.vp), own(this.values.vs), this.water[station]));
  }

  /** As the depth images have it: a blend of the stations on either side where their layers pair up, else the nearer. */
  columnAt(distance) {
    const after = search(this.at, distance), before = Math.max(after - 1, 0);
    const share = clamp((distance - this.at[before]) / (this.at[after] - this.at[before]) || 0, 0, 1);
    const water = this.water[before] + share * (this.water[after] - this.water[before]);
    const pair = this.count[before] === this.count[after] ? [before, after] : Array(2).fill(share <= 0.5 ? before : after);
    const blend = values => {
      const [first, second] = pair.map(station => this.row(values, station));
      return first.map((value, i) => value + share * (second[i] - value));
    };
    return new Column(blend(this.base), blend(this.values.vp), blend(this.values.vs), water);
  }

  /** Stroke a line along the profile. It joins neighbours that `pairs`, and elsewhere runs level to a station's edge. */
  strokeAlong(context, plot, yOf, pairs, ...style) {
    const points = [], last = this.at.length - 1;
    const first = Math.max(search(this.right, plot.xSpan[0]) - 1, 0), end = Math.min(search(this.left, plot.xSpan[1]), last);
    let joined = false;
    for (let i = first, y = yOf(i); i <= end; i++) {
      const next = i < last ? yOf(i + 1) : NaN;
      if (!joined) points.push([this.left[i], y]);
      points.push([this.at[i], y]);
      joined = Number.isFinite(y + next) && this.left[i + 1] - this.right[i] < 0.05 && pairs(i);
      if (!joined) points.push([this.right[i], y], [NaN, NaN]);
      y = next;
    }
    stroke(context, points.length, i => [plot.px(points[i][0]), plot.py(points[i][1])], ...style);
  }
}
