"""From each station's events to horizons: those that continue, with their moveout shared among neighbours."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import median_filter

from obcproc.core.arrays import Array
from obcproc.velocity.events import Events, Horizons
from obcproc.velocity.tracking import track

# One station's reflection points spread about this far, so sharing within it costs no resolution.
NEIGHBOURHOOD_M = 250.0
_WINDOWS = (1, 2, 4, 8)


def join_horizons(stations: Sequence[Events], distance_m: Array, converted: bool) -> list[Horizons]:
    """The horizons at each station. Distances increase."""
    station = np.repeat(np.arange(len(stations)), [len(events) for events in stations])
    table = np.concatenate([events.table for events in stations], axis=1)
    number = np.concatenate(track(stations, distance_m, converted))
    convincing = _convincing(Events(*table), number, station, distance_m)
    order = np.flatnonzero(convincing[number])
    order = order[np.argsort(number[order], kind="stable")]
    pieces, places = [Horizons.none().table], [np.zeros(0, int)]
    for picks in np.split(order, np.flatnonzero(np.diff(number[order])) + 1) if len(order) else []:
        span = np.arange(station[picks[0]], station[picks[-1]] + 1)
        shared = _share(Events(*table[:, picks]), distance_m[station[picks]], converted)
        pieces.append(_fill(shared, station[picks], span, distance_m, len(pieces)).table)
        places.append(span)
    table, station = np.concatenate(pieces, axis=1), np.concatenate(places)
    order = np.lexsort((table[0], station))
    bounds = np.searchsorted(station[order], np.arange(1, len(stations)))
    return [_without_doubles(Horizons(*table[:, rows])) for rows in np.split(order, bounds)]


def _convincing(events: Events, number: Array, station: Array, distance_m: Array) -> Array:
    """Mark the tracks that chance would hardly make."""

    def total(values: Array | None = None) -> Array:
        return np.bincount(number, values)

    last = np.zeros(len(total()), int)
    np.maximum.at(last, number, station)
    first = last.copy()
    np.minimum.at(first, number, station)
    evidence = total(events.clarity**2 / 2 - 5) - (last - first + 1 - total())
    company = np.diff(np.searchsorted(distance_m, distance_m[:, None] + [-NEIGHBOURHOOD_M, NEIGHBOURHOOD_M]))[:, 0]
    plain = total((events.clarity > 15) & (events.prominence > 0.5)) > 0
    return np.asarray((evidence > 15) & (plain | (total() >= np.minimum(company[first], 3))))


def _share(events: Events, distance_m: Array, converted: bool) -> Events:
    """Average the moveout along one horizon, as far to each side as it does not change by more than its noise."""
    # This much of a change in curvature merely follows the horizon's depth.
    scale = events.time_s ** (1.5 if converted else 1.1)
    value, std = events.curvature_m2_s / scale, events.curvature_std_m2_s / scale
    if len(events) >= 5:
        bend = np.diff(value, 2) / np.sqrt(std[:-2] ** 2 + 4 * std[1:-1] ** 2 + std[2:] ** 2)
        std = std * np.clip(1.48 * np.median(np.abs(bend)), 1, 3)
        stray = np.abs(value - median_filter(value, 5, mode="mirror"))
        std = np.where(stray > 3 * std, stray, std)
    (mean, mean_std), here = _adaptive_mean(value, std, distance_m), np.arange(len(events))
    start, end = np.maximum(here - 4, 0), np.minimum(here + 5, len(events))

    def around(values: Array) -> Array:
        sums = np.r_[0, np.cumsum(values)]
        return np.asarray((sums[end] - sums[start]) / (end - start))

    # A curve that was too steep also began too late.
    later_s = (
        0.7
        * (mean - value)
        * scale
        * events.moveout_per_curvature
        * np.minimum(1, 2 * events.curvature_std_m2_s / scale / std)
    )
    return Events(
        events.time_s + np.clip(later_s, -events.period_s / 8, events.period_s / 8), mean * scale, events.speed_m_s,
        events.near_s_m, events.far_s_m, events.time_std_s, mean_std * scale, events.curvature_bias_m2_s,
        around(events.strength), around(events.clarity), events.period_s, around(events.prominence),
    )  # fmt: skip


def _adaptive_mean(value: Array, std: Array, distance_m: Array) -> tuple[Array, Array]:
    """Widen a window to each side while the confidence intervals of its means still overlap (Katkovnik's rule)."""
    here = np.arange(len(value))
    weights, moments = np.r_[0, np.cumsum(std**-2)], np.r_[0, np.cumsum(value / std**2)]
    ends = []
    for side in (-1, 1):
        farthest = np.searchsorted(distance_m, distance_m + side * NEIGHBOURHOOD_M, "left" if side < 0 else "right")
        low, high, end = value - 1.5 * std, value + 1.5 * std, here
        for width in _WINDOWS:
            trial = np.maximum(here - width, farthest) if side < 0 else np.minimum(here + width, farthest - 1)
            first, after = np.minimum(here, trial), np.maximum(here, trial) + 1
            weight = np.maximum(weights[after] - weights[first], std**-2)
            mean = (moments[after] - moments[first]) / weight
            low, high = np.maximum(low, mean - 1.5 / np.sqrt(weight)), np.minimum(high, mean + 1.5 / np.sqrt(weight))
            end = np.where(low <= high, trial, end)
        ends.append(end)
    weight = np.maximum(weights[ends[1] + 1] - weights[ends[0]], std**-2)
    return (moments[ends[1] + 1] - moments[ends[0]]) / weight, 1 / np.sqrt(weight)


def _fill(events: Events, picked: Array, span: Array, distance_m: Array, number: int) -> Horizons:
    """One horizon at every station from its first pick to its last."""
    after = np.searchsorted(picked, span)
    own = picked[after] == span
    before = np.where(own, after, after - 1)
    left_m, right_m = distance_m[picked[before]], distance_m[picked[after]]
    share, table = (distance_m[span] - left_m) / np.maximum(right_m - left_m, 1e-6), events.table
    filled = Horizons(
        *np.vstack([table[:, before] * (1 - share) + table[:, after] * share, np.full(len(span), number), own])
    )
    # The whole change across a gap may be one step, anywhere in it.
    for values, std in ((events.time_s, filled.time_std_s), (events.curvature_m2_s, filled.curvature_std_m2_s)):
        std[:] = np.hypot(std * np.where(own, 1, 1.5), (values[after] - values[before]) * np.sqrt(share * (1 - share)))
    return filled


def _without_doubles(horizons: Horizons) -> Horizons:
    """A horizon that was filled in gives way to any picked, or clearer, one at the same time."""
    close = np.abs(horizons.time_s[:, None] - horizons.time_s) < 0.6 * horizons.period_s[:, None]
    rank = horizons.clarity + 1e6 * horizons.picked
    return horizons.select(~(close & (rank > rank[:, None])).any(axis=1) | (horizons.picked > 0))
