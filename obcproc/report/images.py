"""The P-P and P-SV images as figures: in time, and in depth above the layers and their hydrate."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from obcproc.core.arrays import Array
from obcproc.core.resampling import resample
from obcproc.core.section import Section
from obcproc.report.colours import NO_DATA
from obcproc.report.content import ProfileView, cell_edges
from obcproc.report.panels import MODES, Scale, end_time_s, image_scale, in_place_chart, layer_scales
from obcproc.report.paper import Sheet, coloured, pixels_of, sheet, show
from obcproc.report.quality_figure import draw_chart, nearest_cell
from obcproc.velocity.registration import DepthAxis, ProfileLayers, to_depth
from obcproc.wavefield.deconvolution import Mode

_MARGIN = 0.03
"""The share of a panel that lies above the seafloor."""
# Dots far apart, so that the event shows between them.
_HORIZON = {"color": "0.05", "linewidth": 1.4, "dashes": (0.01, 5), "dash_capstyle": "round", "label": "horizon"}
_STABILITY_BASE = {"color": "0.1", "linewidth": 0.8, "dashes": (4, 2), "label": "base of the stability zone"}


def draw_images(path: Path, profile: ProfileView) -> None:
    """Both images in their own times, each as far as the depth that both reach."""
    with sheet(path, [3.9]) as page:
        for mode, title in MODES.items():
            axes = page.panel(title, f"{title} time below {_datum(profile)} (s)")
            (width, height), seconds_per_m = pixels_of(axes), 2 / profile.water_velocity_m_s
            section, column = _visible(profile, mode, width)
            seafloor_s = seconds_per_m * section.water_depth_m * profile.from_sea_level
            top_s, end_s = _span(profile, end_time_s(profile, mode), seconds_per_m)
            place = (section.axis - top_s) * height / (end_s - top_s) - 0.5
            traces = [
                resample(trace, place + shift_s * height / (end_s - top_s), height)
                for trace, shift_s in zip(section.samples, seafloor_s, strict=True)
            ]
            time_s = top_s + (np.arange(height) + 0.5) * (end_s - top_s) / height
            lit = _without_unlit(np.reshape(traces, (-1, height)), time_s, seafloor_s)
            _show_traces(axes, lit, column, image_scale(profile, mode), (top_s, end_s))
        page.along_profile(profile.extent_m)


def draw_montage(path: Path, profile: ProfileView) -> None:
    """The images in depth with their horizons, over Vp, Vs, Vp/Vs and hydrate: figure 1.15 of Hardage et al. (2009)."""
    scales, grid = layer_scales(profile), profile.layers
    layers = ProfileLayers(grid.distance_m, [column.layers for column in grid.columns])
    horizons_m = np.where(grid.horizon > 0, grid.base_m, np.nan)
    top_m, end_m = span_m = _span(profile, profile.depth_m, 1.0)
    with sheet(path, [2.2, *[1.5] * (len(scales) // 2 + 1)], key_in=0.22) as page:
        for mode, title in MODES.items():
            axes = page.panel(title, f"Depth below {_datum(profile)} (m)")
            width, height = pixels_of(axes)
            section, column = _visible(profile, mode, width)
            step_m = (end_m - top_m) / height
            axis = DepthAxis(top_m + step_m / 2, step_m, height, profile.from_sea_level)
            image = to_depth(section, mode, layers, axis)
            traces = _without_unlit(image.samples, image.axis, axis.seafloor_m(section))
            _show_traces(axes, traces, column, image_scale(profile, mode), span_m)
            _draw_horizons(axes, profile, horizons_m, grid.horizon, **_HORIZON)
        for scale in scales:
            _draw_layers(page, profile, scale, span_m)
        if "saturation" in grid.values:
            draw_chart(page, in_place_chart(profile))
        page.along_profile(profile.extent_m)
        _draw_key(page, profile, horizons_m, end_m)


def _draw_key(page: Sheet, profile: ProfileView, horizons_m: Array, end_m: float) -> None:
    """It lists a line only if that is in view."""
    grid = profile.layers
    deepest_m = end_m - grid.water_depth_m * profile.from_sea_level
    lines = ((_HORIZON, horizons_m.T), (_STABILITY_BASE, grid.stability_base_m))
    styles: list[dict[str, Any]] = [style for style, depth_m in lines if (depth_m <= deepest_m).any()]
    grey = "no data, or hydrate not estimated" if "saturation" in grid.values else "no data"
    styles.append({"color": NO_DATA, "linewidth": 6, "solid_capstyle": "butt", "label": grey})
    handles = [Line2D([], [], **style) for style in styles]
    page.figure.legend(handles=handles, loc="lower center", ncols=len(handles), fontsize=6.5, handlelength=2.6)


def _without_unlit(traces: Array, axis: Array, seafloor: Array) -> Array:
    """Below the seafloor, only a sample that no ray reached is exactly zero."""
    return np.where((traces == 0) & (axis >= seafloor[:, None]), np.nan, traces)


def _datum(profile: ProfileView) -> str:
    return "sea level" if profile.from_sea_level else "seafloor"


def _span(profile: ProfileView, below_seafloor: float, per_m_of_water: float) -> tuple[float, float]:
    seafloor = per_m_of_water * profile.layers.water_depth_m * profile.from_sea_level
    return float(seafloor.min() - _MARGIN * below_seafloor), float(seafloor.max() + below_seafloor)


def _visible(profile: ProfileView, mode: Mode, width: int) -> tuple[Section, Array]:
    """The live traces that the columns of pixels show, and which each shows: -1 where none."""
    section = profile.images[mode].section
    column = nearest_cell(section.distance_m, profile.extent_m, width)
    column[section.fold[column] == 0] = -1
    rows = np.unique(column[column >= 0])
    kept = {name: getattr(section, name)[rows] for name in ("samples", "distance_m", "water_depth_m", "fold")}
    return replace(section, **kept), np.where(column < 0, -1, np.searchsorted(rows, column))


def _show_traces(axes: Axes, traces: Array, column: Array, scale: Scale, span: tuple[float, float]) -> None:
    show(axes, coloured(np.pad(traces, ((0, 1), (0, 0)), constant_values=np.nan), scale)[column], scale, span)


def _draw_layers(page: Sheet, profile: ProfileView, scale: Scale, span_m: tuple[float, float]) -> None:
    axes, grid = page.panel(scale.title, f"Depth below {_datum(profile)} (m)"), profile.layers
    width, height = pixels_of(axes)
    rows, column = np.unique(nearest_cell(grid.distance_m, profile.extent_m, width), return_inverse=True)
    depth_m = span_m[0] + (np.arange(height) + 0.5) * (span_m[1] - span_m[0]) / height
    depth_m = depth_m - grid.water_depth_m[rows, None] * profile.from_sea_level
    count = grid.count
    layer = np.array(
        [np.searchsorted(grid.base_m[row, : count[row] - 1], z) for row, z in zip(rows, depth_m, strict=True)]
    )
    values = np.where(rows[:, None] < 0, np.nan, grid.value(scale.key)[rows[:, None], layer])
    if scale.key.startswith("saturation"):
        values[depth_m > grid.base_m[rows[:, None], layer]] = np.nan
    pixels = coloured(values, scale)
    pixels[(depth_m < 0) & (rows[:, None] >= 0)] = 255
    pixels, trend = pixels[column], (~grid.is_measured(scale.key)[rows[:, None], layer] & np.isfinite(values))[column]
    if trend.any():
        pixels[trend & (np.add.outer(np.arange(width), np.arange(height)) % 24 < 2)] = 255
        axes.set_title("hatched: assumed", loc="right", y=1, pad=4, fontsize=6.5)
    show(axes, pixels, scale, span_m)
    if scale.key.startswith("saturation") and np.isfinite(grid.stability_base_m).any():
        _draw_horizons(axes, profile, grid.stability_base_m[:, None], np.ones((len(count), 1)), **_STABILITY_BASE)


def _draw_horizons(axes: Axes, profile: ProfileView, depth_m: Array, number: Array, **style: object) -> None:
    """Join neighbours that have the same `number`. Elsewhere a horizon runs level to the edge of its station."""
    grid = profile.layers
    left_m, right_m = cell_edges(grid.distance_m)
    joined = np.isclose(right_m[:-1], left_m[1:]) & (np.diff(number.T) == 0)
    y = (depth_m + grid.water_depth_m[:, None] * profile.from_sea_level).T
    between = np.where(joined, (y[:, 1:] + y[:, :-1]) / 2, np.nan)
    gap = np.full((len(y), 1), np.nan)
    before, after = np.hstack([gap, between]), np.hstack([between, gap])
    points = np.stack([np.where(np.isnan(before), y, before), y, np.where(np.isnan(after), y, after), after], axis=2)
    x = np.tile(np.column_stack([left_m, grid.distance_m, right_m, right_m]).ravel(), len(y))
    axes.plot(x, points.ravel(), scalex=False, scaley=False, **style)  # type: ignore[arg-type]
