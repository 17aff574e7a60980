// The lines of a survey, and hydrate in place.

/** `chosen()` is the index of the profile that is shown, and `choose(index)` shows another. */
function mapPlot(section, map, table, chosen, choose) {
  const lines = map.xy.map((xy, index) =>
    Array.from(map.in_place_m3_m2[index], (value, i) => ({ index, number: i + 1, value, x: map.origin[0] + xy[2 * i], y: map.origin[1] + xy[2 * i + 1] })));
  const stations = lines.flat();
  const around = axis => {
    const [low, high] = extent(stations.map(station => station[axis])), least = map.aspect === 1 ? 25 : 2e-4;
    const margin = Math.max(0.1 * (high - low), least);
    return new Range([low - margin, high + margin], [low - 200 * margin, high + 200 * margin]);
  };
  const near = (plot, px, py) => {
    let best = null, least = 14;
    for (const station of stations) {
      const away = Math.hypot(plot.px(station.x) - px, plot.py(station.y) - py);
      if (away < least) [best, least] = [station, away];
    }
    return best;
  };
  const scale = { table, low: 0, high: map.most, unit: "m³ under each m² of seafloor" };
  return new Plot(section, {
    title: map.most ? "Hydrate in place" : "Profiles", x: around("x"), y: around("y"), up: true,
    xLabel: map.labels[0], yLabel: map.labels[1], margin: { left: 84, right: map.most ? 78 : 24 },
    colourBar: map.most ? () => scale : null,
    // Widen one axis, so that a metre is as long on both.
    prepare({ x, y, width, height }) {
      const size = range => range.span[1] - range.span[0], perPixel = Math.max(size(x) / width, (size(y) * map.aspect) / height);
      for (const [range, half] of [[x, (perPixel * width) / 2], [y, (perPixel * height) / map.aspect / 2]]) {
        const centre = (range.span[0] + range.span[1]) / 2;
        range.span = [centre - half, centre + half];
      }
    },
    paint(context, plot) {
      const point = ({ x, y }) => [plot.px(x), plot.py(y)], own = lines[chosen()];
      context.lineCap = "round";
      stroke(context, own.length, i => point(own[i]), "#cfe0f2", 18);
      for (const line of lines) stroke(context, line.length, i => point(line[i]), SOFT, 1);
      for (const station of stations) {
        const known = Number.isFinite(station.value);
        dot(context, ...point(station), known ? 4 : 2, known ? colourOf(table, station.value / map.most) : SOFT);
      }
      // A name that would cover another moves by whole rows, and gets a leader.
      const taken = [], row = 15;
      context.font = `700 12px ${FONT}`;
      lines.forEach((line, index) => {
        const [px, py] = point(line.at(-1)), left = px > plot.margin.left + plot.width - 110;
        const style = { align: left ? "right" : "left", size: 12, colour: INK, weight: line === own ? 700 : 400, most: 200 };
        const width = Math.min(context.measureText(map.names[index]).width, style.most), x = px + (left ? -6 : 8);
        const from = left ? x - width : x, to = from + width, step = py > plot.margin.top + plot.height / 2 ? -row : row;
        let y = py - 13;
        while (taken.some(other => from < other.to && other.from < to && Math.abs(y - other.y) < row - 0.1)) y += step;
        taken.push({ from, to, y });
        if (y !== py - 13) stroke(context, 2, i => (i ? [x, y] : [px, py]), "#9aa5b1", 0.7);
        context.save();
        // A halo, since a name that has moved may lie on a line.
        Object.assign(context, { shadowColor: "#fff", shadowBlur: 3 });
        write(context, map.names[index], x, y, style);
        context.restore();
      });
    },
    read(x, y) {
      const station = near(this, this.px(x), this.py(y)), decimals = map.aspect === 1 ? 0 : 5;
      return [
        `${fixed(x, decimals)}, ${fixed(y, decimals)}`,
        station && `${map.names[station.index]}, station ${station.number}`,
        Number.isFinite(station?.value) && `${fixed(station.value, 1)} m³ under each m²`,
      ];
    },
    target(px, py, plot) {
      const station = near(plot, px, py);
      return station && (() => choose(station.index));
    },
  });
}
