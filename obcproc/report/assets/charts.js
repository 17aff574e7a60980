// Figures along the profile, as dots.

const ALONG = "Distance along the profile (m)";

/** `common` holds what all of a profile's panels share: the range of distance, and the marks of its stations. */
function chartPlot(section, chart, common) {
  const [low, high] = extent([chart.low, chart.high], ...chart.series.map(series => series.values));
  const margin = 0.07 * (high - low);
  return new Plot(section, {
    ...common,
    title: chart.title,
    y: new Range([low - margin, high + margin]),
    yLabel: chart.unit,
    up: true,
    moves: "x",
    legend: chart.series,
    paint(context, plot) {
      for (const { distance_m: at, values, colour } of chart.series) {
        const first = search(at, plot.xSpan[0]), last = search(at, plot.xSpan[1]);
        const radius = clamp((0.5 * plot.width) / (last - first + 1), 1.2, 3);
        for (let i = first; i <= last; i++) {
          if (Number.isFinite(values[i])) dot(context, plot.px(at[i]), plot.py(values[i]), radius, colour);
        }
      }
    },
    read(x) {
      const unit = { Count: "", Degrees: "°" }[chart.unit] ?? ` ${chart.unit}`;
      const figures = chart.series.map(({ label, distance_m: at, values }) => {
        const value = values[nearest(at, x)];
        return `${label}: ${Number.isFinite(value) ? fixed(value, unit ? 1 : 0) + unit : "none"}`;
      });
      return common.locate(x, NaN, figures);
    },
  });
}
