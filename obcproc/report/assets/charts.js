// Figures along the profile, as dots.

const ALONG = "Distance along the profile (m)";

/** `common` holds what all of a profile's panels share: the range of distance, and the marks of its stations. */
function chartPlot(section, chart, common) {
  const { spread } = chart;
  const [low, high] = extent([chart.low, chart.high], spread?.low ?? [], spread?.high ?? [], ...chart.series.map(series => series.values));
  const margin = 0.07 * (high - low);
  return new Plot(section, {
    ...common,
    title: chart.title,
    y: new Range([low - margin, high + margin]),
    yLabel: chart.unit,
    up: true,
    moves: "x",
    legend: spread ? [...chart.series, spread] : chart.series,
    paint(context, plot) {
      if (!chart.series.some(series => series.values.some(Number.isFinite))) writeAbsence(context, plot, chart.absence);
      for (const [place, { distance_m: at, values, colour }] of chart.series.entries()) {
        const first = search(at, plot.xSpan[0]), last = search(at, plot.xSpan[1]);
        // The second series is smaller, so that it never hides the first.
        const radius = clamp((0.5 * plot.width) / (last - first + 1), 1.5, 3.6) * (place ? 0.65 : 1);
        for (let i = first; spread && !place && i <= last; i++) {
          const top = plot.py(spread.high[i]);
          fill(context, spread.colour, plot.px(at[i]) - 0.7 * radius, top, 1.4 * radius, plot.py(spread.low[i]) - top);
        }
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
      const station = nearest(chart.series[0].distance_m, x);
      if (Number.isFinite(spread?.high[station])) {
        figures.push(`${spread.label}: ${fixed(spread.low[station], 1)} to ${fixed(spread.high[station], 1)}`);
      }
      return common.locate(x, NaN, figures);
    },
  });
}
