"""Registration: images from their own time into depth or P-P time, and the layers as sections."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from obcproc.core.arrays import Array
from obcproc.core.layers import Layers, along_segments
from obcproc.core.resampling import resample
from obcproc.core.section import Section
from obcproc.imaging.rays import depth_at_time
from obcproc.wavefield.deconvolution import Mode

# Each divides _ROUND_M, so that depth zero is on a sample, and is a whole number of millimetres, as SEG-Y needs.
_INTERVALS_M = (0.02, 0.025, 0.05, 0.1, 0.2, 0.25, 0.5, 1.0, 2.0, 2.5, 5.0, 10.0)
_ROUND_M = 10.0
_MOST_GROWTH = 8
_MOST_SAMPLES = 32_767


@dataclass(frozen=True)
class ProfileLayers:
    """The layers along a profile, from those at stations whose distances increase."""

    distance_m: Array
    columns: Sequence[Layers]

    def at(self, distance_m: Array) -> Iterator[Layers]:
        """A blend of the stations on either side where their layers pair up, else the nearer, as in `LayerModel.at`."""
        for place in np.interp(distance_m, self.distance_m, np.arange(len(self.columns))):
            share = place % 1
            before, after = self.columns[int(place)], self.columns[int(np.ceil(place))]
            if before is after or len(before.base_m) != len(after.base_m):
                yield before if share <= 0.5 else after
            else:
                yield Layers(
                    before.base_m + share * (after.base_m - before.base_m),
                    before.vp_m_s + share * (after.vp_m_s - before.vp_m_s),
                    before.vs_m_s + share * (after.vs_m_s - before.vs_m_s),
                )


@dataclass(frozen=True)
class DepthAxis:
    """Evenly spaced depths, below the seafloor or below sea level."""

    start_m: float
    interval_m: float
    count: int
    from_sea_level: bool = False

    def seafloor_m(self, section: Section) -> Array:
        """Where the seafloor lies on this axis, at each trace."""
        return section.water_depth_m if self.from_sea_level else np.zeros(len(section.samples))

    def without_lead(self) -> "DepthAxis":
        """The same samples, less those above depth zero."""
        above = max(round(-self.start_m / self.interval_m), 0)
        return replace(self, start_m=max(self.start_m, 0.0), count=self.count - above)


def depth_axis(columns: Sequence[Layers], mode: Mode, time_s: Array, water_depth_m: Array | None = None) -> DepthAxis:
    """An axis that holds the whole of every trace. With the water depth at each column, it is from sea level.

    The interval is the largest round one that is no more than a time sample spans in the slowest layer of a typical
    station. It is coarser only where a trace would grow more than eightfold, or past what SEG-Y holds.
    """
    ends_m = np.array([depth_at_time(layers, mode, time_s[[0, -1]]) for layers in columns])
    slowest_s_m = np.median([_slowness_s_m(layers, mode).max() for layers in columns])
    fine_m = (time_s[1] - time_s[0]) / slowest_s_m
    wanted_m = max((step for step in _INTERVALS_M if step <= 1.001 * fine_m), default=0.0)
    wanted_m = max(wanted_m, np.ptp(ends_m) / (_MOST_GROWTH * len(time_s)))
    if water_depth_m is not None:
        ends_m += water_depth_m[:, None]
    start_m, end_m = _ROUND_M * np.floor(ends_m.min() / _ROUND_M), _ROUND_M * np.ceil(ends_m.max() / _ROUND_M)
    wanted_m = max(wanted_m, (end_m - start_m) / (_MOST_SAMPLES - 1))
    interval_m = next((step for step in _INTERVALS_M if step >= wanted_m), _INTERVALS_M[-1])
    return DepthAxis(float(start_m), interval_m, round((end_m - start_m) / interval_m) + 1, water_depth_m is not None)


def to_depth(section: Section, mode: Mode, profile: ProfileLayers, axis: DepthAxis) -> Section:
    """Stretch an image, whose time zero is the seafloor, vertically into depth. Amplitudes are kept."""
    samples, time_s = np.zeros((len(section.samples), axis.count), np.float32), section.axis
    live, first_m = np.flatnonzero(section.fold > 0), axis.start_m - axis.seafloor_m(section)
    for row, layers in zip(live, profile.at(section.distance_m[live]), strict=True):
        place = (depth_at_time(layers, mode, time_s) - first_m[row]) / axis.interval_m
        samples[row] = resample(section.samples[row], place, axis.count)
    return replace(section, samples=samples, start=axis.start_m, interval=axis.interval_m, domain="depth")


def to_pp_time(section: Section, profile: ProfileLayers) -> Section:
    """Squeeze a P-SV image, whose time zero is the seafloor, into P-P time on the same axis."""
    samples, time_s = np.zeros(section.samples.shape, np.float32), section.axis
    live = np.flatnonzero(section.fold > 0)
    for row, layers in zip(live, profile.at(section.distance_m[live]), strict=True):
        pp_time_s = _one_way_s(layers, layers.vp_m_s / 2, depth_at_time(layers, "ps", time_s))
        samples[row] = resample(section.samples[row], (pp_time_s - section.start) / section.interval, len(time_s))
    return replace(section, samples=samples)


def velocity_sections(
    traces: Section, profile: ProfileLayers, axis: DepthAxis, water_velocity_m_s: float
) -> tuple[Section, Section, Section]:
    """Vp, Vs and Vp/Vs in depth, at the places of these traces, dead ones too. In the water, Vs and Vp/Vs are 0.

    A sample that straddles layers has the velocity that keeps the time across it.
    """
    samples = np.zeros((3, len(traces.samples), axis.count), np.float32)
    samples[0] = water_velocity_m_s
    edges_m = axis.start_m + (np.arange(axis.count + 1) - 0.5) * axis.interval_m
    for row, (layers, seafloor_m) in enumerate(
        zip(profile.at(traces.distance_m), axis.seafloor_m(traces), strict=True)
    ):
        first = max(int(np.ceil((seafloor_m - axis.start_m) / axis.interval_m - 1e-6)), 0)
        depth_m = np.maximum(edges_m[first:] - seafloor_m, 0)
        vp, vs = (np.diff(depth_m) / np.diff(_one_way_s(layers, v, depth_m)) for v in (layers.vp_m_s, layers.vs_m_s))
        samples[:, row, first:] = vp, vs, vp / vs
    like = replace(traces, start=axis.start_m, interval=axis.interval_m, fold=np.ones_like(traces.fold), domain="depth")
    return replace(like, samples=samples[0]), replace(like, samples=samples[1]), replace(like, samples=samples[2])


def _slowness_s_m(layers: Layers, mode: Mode) -> Array:
    """The vertical time, down and up, that a metre of each layer takes."""
    return np.asarray(1 / layers.vp_m_s + 1 / (layers.vp_m_s if mode == "pp" else layers.vs_m_s))


def _one_way_s(layers: Layers, velocity_m_s: Array, depth_m: Array) -> Array:
    """The time from the seafloor to each depth."""
    return along_segments(depth_m, layers.base_m, 1 / velocity_m_s)
