"""The P-P and P-SV images, side by side."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from obcproc.core.arrays import Array
from obcproc.core.section import Section


def draw_images(path: Path, pp: Section, ps: Section, datum: str, pp_hidden_s: float) -> None:
    """Save both images. The last `pp_hidden_s` of P-P, which lies deeper than P-SV reaches, is left out."""
    figure = Figure(figsize=(14, 8), layout="constrained")
    left, right = figure.subplots(1, 2, sharex=True)
    draw_section(left, pp, "P-P", "Reflection coefficient", datum, pp.axis[-1] - pp_hidden_s)
    draw_section(right, ps, "P-SV", "Conversion strength", datum, ps.axis[-1])
    step_m = np.median(np.diff(pp.distance_m)) if len(pp.distance_m) > 1 else 1.0
    left.set_xlim(pp.distance_m[0] - step_m / 2, pp.distance_m[-1] + step_m / 2)
    figure.savefig(path, dpi=110)


def draw_section(axes: Axes, section: Section, title: str, quantity: str, datum: str, end: float) -> None:
    """One image in variable density, red where the layer below is harder. Gaps and dead traces are grey."""
    shown = section.axis <= end
    live = section.fold > 0
    strong = np.abs(section.samples[live][:, shown])
    limit = float(np.quantile(strong[strong > 0], 0.985)) if strong.any() else 1.0
    edges_m, columns = _columns(section.distance_m, live)
    samples = np.ma.masked_array(
        section.samples[columns][:, shown], np.repeat((columns < 0)[:, None], shown.sum(), axis=1)
    )
    top, bottom = section.axis[0] - section.interval / 2, section.axis[shown][-1] + section.interval / 2
    axes.set_facecolor("0.8")
    extent = (edges_m[0], edges_m[1], bottom, top)
    image = axes.imshow(
        samples.T,
        cmap="RdBu_r",
        vmin=-limit,
        vmax=limit,
        extent=extent,
        aspect="auto",
        interpolation="antialiased",
        interpolation_stage="data",
    )
    if datum == "sea_level" and live.any():
        axes.set_ylim(
            bottom,
            max(section.axis[np.abs(section.samples).max(axis=0) > 0.02 * limit][:1].min(initial=bottom) - 0.05, top),
        )
    origin = "sea level" if datum == "sea_level" else "the seafloor"
    unit = "Time below {} (s)" if section.domain == "time" else "Depth below {} (m)"
    axes.set(title=title, xlabel="Distance along the profile (m)", ylabel=unit.format(origin))
    axes.figure.colorbar(image, ax=axes, label=quantity, shrink=0.6, pad=0.01)


def _columns(distance_m: Array, live: Array) -> tuple[tuple[float, float], Array]:
    """Evenly spaced columns, and the trace that each shows: -1 where none is near."""
    step_m = float(np.median(np.diff(distance_m))) if len(distance_m) > 1 else 25.0
    ends_m = (float(distance_m[0] - step_m / 2), float(distance_m[-1] + step_m / 2))
    count = int(np.clip(4 * (ends_m[1] - ends_m[0]) / max(step_m, 0.1), 600, 2400))
    at_m = ends_m[0] + (np.arange(count) + 0.5) * (ends_m[1] - ends_m[0]) / count
    nearest = np.searchsorted((distance_m[1:] + distance_m[:-1]) / 2, at_m)
    return ends_m, np.where(live[nearest] & (np.abs(distance_m[nearest] - at_m) <= 0.9 * step_m), nearest, -1)
