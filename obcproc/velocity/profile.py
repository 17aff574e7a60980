"""The layers that the analysis finds under one station."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from obcproc.core.arrays import Array
from obcproc.core.layers import Layers, soft_sediment_trend
from obcproc.velocity.trend import AT_SEAFLOOR_STD, WANDER_STD, WIDEST_STD, log_trend

SETTLED = np.array([[0.035], [0.08]])
"""Beyond these relative errors, Vp and Vs owe more to the trend than to the data."""
# How much base, Vp and Vs may change unseen, for the square root of each metre from a station.
_UNSEEN_STD = np.array([[8e-4], [5e-4], [12e-4]])


class Source(IntEnum):
    """Where a velocity came from, the least trusted first."""

    TREND = 0
    INTERPOLATED = 1
    MEASURED = 2
    GIVEN = 3


@dataclass(frozen=True)
class Profile:
    """Each array has a column for every layer."""

    values: Array
    """Base, Vp and Vs, in three rows."""
    std: Array
    """Of each of those. A base that is no horizon has none."""
    source: Array
    """Of Vp and of Vs, in two rows."""
    horizon: Array
    """The number of the horizon at each base, or 0."""

    @classmethod
    def empty(cls) -> "Profile":
        return cls(np.zeros((3, 0)), np.zeros((3, 0)), np.zeros((2, 0), int), np.zeros(0, int))

    @property
    def layers(self) -> Layers:
        return Layers(*self.values)


def continue_on_trend(profile: Profile) -> Profile:
    """Add layers below the last horizon. They keep the ratio to the trend that the last 200 m have."""
    base_m = profile.values[0]
    last_m = base_m[-1:].sum()
    deeper_m = soft_sediment_trend().base_m
    deeper_m = deeper_m[deeper_m > 1.15 * last_m] if last_m < deeper_m[-1] / 1.15 else np.array([1.3 * last_m])
    trend = log_trend(np.r_[base_m, deeper_m])
    excess, variance = np.zeros(2), AT_SEAFLOOR_STD**2
    if len(base_m):
        share = np.diff(np.clip(base_m - last_m + 200, 0, None), prepend=max(200 - last_m, 0))
        share /= share.sum()
        excess = (np.log(profile.values[1:]) - trend[:, : len(base_m)]) @ share
        variance = ((profile.std[1:] / profile.values[1:]) @ share) ** 2 + np.array([0.05, 0.15]) ** 2
    velocity_m_s = np.exp(trend[:, len(base_m) :] + excess[:, None])
    velocity_m_s[1] = np.minimum(velocity_m_s[1], velocity_m_s[0] / 1.7)
    middle_m = deeper_m - np.diff(deeper_m, prepend=last_m) / 2
    std_m_s = velocity_m_s * np.minimum(
        np.sqrt(variance[:, None] + WANDER_STD[:, None] ** 2 * (middle_m - last_m)), WIDEST_STD
    )
    return Profile(
        np.column_stack([profile.values, np.vstack([deeper_m, velocity_m_s])]),
        np.column_stack([profile.std, np.vstack([np.full(len(deeper_m), np.nan), std_m_s])]),
        np.column_stack([profile.source, np.full((2, len(deeper_m)), Source.TREND)]),
        np.r_[profile.horizon, np.zeros(len(deeper_m), int)],
    )


def common_bases_m(near: Profile, far: Profile) -> tuple[Array, Array]:
    """The depths in each of the seafloor and of the horizons that both have."""
    _, here, there = np.intersect1d(near.horizon, far.horizon, return_indices=True)
    order = np.argsort(here)
    here, there = here[order], there[order]
    uncrossed = there == np.maximum.accumulate(there)
    return np.r_[0, near.values[0, here[uncrossed]]], np.r_[0, far.values[0, there[uncrossed]]]


def interpolate(near: Profile, far: Profile, share: float, distance_m: float) -> Profile:
    """The layers of `near`, moved by this share towards `far`, for a place this far from the station of `near`.

    Horizons that both have are followed, and the layers between them are stretched to fit.
    """
    common = common_bases_m(near, far)
    base_m = np.interp(near.values[0], *common) + np.maximum(near.values[0] - common[0][-1], 0)

    beyond = continue_on_trend(far)
    edges_m = np.r_[0, beyond.values[0]]
    edges_m[-1] += base_m[-1:].sum()
    times_s = np.cumsum(np.diff(edges_m) / beyond.values[1:], axis=1)
    spans_s = [np.diff(np.interp(base_m, edges_m, np.r_[0, time_s]), prepend=0) for time_s in times_s]
    change = np.vstack([base_m, np.diff(base_m, prepend=0) / spans_s]) - near.values
    # Where the far station knows less, it has less say, and its difference is no sign of a change.
    layer = np.minimum(np.searchsorted(edges_m[1:], base_m - np.diff(base_m, prepend=0) / 2), len(edges_m) - 2)
    change[1:] *= beyond.source[:, layer] >= np.minimum(near.source, Source.MEASURED)
    unseen = near.values * _UNSEEN_STD * np.sqrt(distance_m)
    std = np.sqrt(near.std**2 + share * (1 - share) * change**2 + unseen**2)
    values = near.values + share * change
    source = np.where(std[1:] > SETTLED * values[1:], Source.TREND, np.minimum(near.source, Source.INTERPOLATED))
    return Profile(values, std, source, near.horizon)
