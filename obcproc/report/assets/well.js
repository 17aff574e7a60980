// The report of a well: tracks side by side, which share one range of depth.

function start() {
  const well = load("well"), section = $("#logs"), { depth } = well;
  const margin = Math.max(0.005 * (depth.at(-1) - depth[0]), 0.1), y = new Range([depth[0] - margin, depth.at(-1) + margin]);
  const inView = plot => [Math.max(search(depth, plot.ySpan[0]) - 1, 0), search(depth, plot.ySpan[1]) + 1];

  function read(_, at) {
    const row = nearest(depth, at), flag = well.flags[well.flag[row]];
    for (const plot of y.plots) plot.mark(NaN, depth[row]);
    const figures = well.tracks.filter(track => !track.alone).map(({ title, unit, curves, band }) => {
      const value = curves.at(-1).values[row];
      if (!Number.isFinite(value)) return "";
      if (band) return `hydrate ${fixed(value)} % (${fixed(band[0][row])} to ${fixed(band[1][row])})`;
      return unit === "Fraction" ? `porosity ${fixed(value, 2)}` : `${title} ${fixed(value, value < 100 ? 2 : 0)} ${unit}`;
    });
    return [`${fixed(depth[row], 1)} m below the seafloor`, ...figures, flag?.label];
  }

  function markDepths(context, plot) {
    const { left } = plot.margin, [top, base] = (well.hydrateFree ?? [0, 0]).map(plot.py, plot);
    fill(context, "rgb(240 228 66 / 22%)", left, top, plot.width, base - top);
    if (well.stabilityBase) stroke(context, 2, end => [left + end * plot.width, plot.py(well.stabilityBase)], INK, 1.2, [7, 4]);
  }

  /** Fill the part of a track that belongs to one depth. */
  function fillRow(context, plot, row, colour, from, to) {
    const half = Math.min(depth[row] - (depth[row - 1] ?? -Infinity), (depth[row + 1] ?? Infinity) - depth[row], 10) / 2;
    const top = Math.floor(plot.py(depth[row] - half)), bottom = Math.ceil(plot.py(depth[row] + half));
    fill(context, colour, plot.px(from), top, plot.px(to) - plot.px(from), bottom - top);
  }

  const common = { y, read, moves: "y", stacked: true }, margins = { left: 10, right: 10, top: 102 };
  well.tracks.forEach(({ title, unit, span, log, curves, band }, place) => {
    const [low, high] = extent(...curves.map(curve => (log ? curve.values.filter(value => value > 0) : curve.values)));
    const room = 0.05 * (high - low) || 1;
    new Plot(section, {
      ...common, title, log, xLabel: unit, legend: curves, yLabel: place ? "" : "Depth below seafloor (m)",
      margin: { ...margins, left: place ? 10 : 54 },
      x: new Range(span ?? (low > high ? [1, 10] : log ? [low / 1.1, high * 1.1] : [low - room, high + room])),
      paint(context, plot) {
        const [first, end] = inView(plot);
        for (let row = first; band && row < end; row++) fillRow(context, plot, row, "#a5dcc9", band[0][row], band[1][row]);
        markDepths(context, plot);
        for (const { values, colour } of curves) {
          stroke(context, end - first, i => [plot.px(values[first + i]), plot.py(depth[first + i])], colour, end - first > 1000 ? 0.7 : 1.4);
          if (end - first > 100) continue;
          for (let row = first; row < end; row++) dot(context, plot.px(values[row]), plot.py(depth[row]), 2, colour);
        }
      },
    });
  });
  new Plot(section, {
    ...common, title: "Flag", x: new Range([0, well.flags.length]), legend: well.flags, margin: margins,
    paint(context, plot) {
      const [first, end] = inView(plot);
      markDepths(context, plot);
      for (let row = first; row < end; row++) {
        const flag = well.flag[row];
        if (flag >= 0) fillRow(context, plot, row, well.flags[flag].colour, flag + 0.1, flag + 0.9);
      }
    },
  });
}

start();
