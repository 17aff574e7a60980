"""Following events from station to station."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from obcproc.core.arrays import Array
from obcproc.velocity.events import Events

_MOST_MISSED = 5
_FARTHEST_LINK_M = 1000.0
# How fast depth may change along the line beyond what the last stations foretold, and a usual fault's throw.
_BEND, _THROW_M = 0.03, 8.0
_TIME, _CURVATURE, _ERROR, _STRENGTH, _SLOPE, _DISTANCE, _STATION, _LENGTH, _TRACK = range(9)


def track(stations: Sequence[Events], distance_m: Array, converted: bool) -> list[Array]:
    """Give every event the number of its track, from 0. Each station is compared only with the tracks still open."""
    open_tracks, tracks, count = np.zeros((9, 0)), [], 0
    for station, (events, here_m) in enumerate(zip(stations, distance_m, strict=True)):
        recent = station - open_tracks[_STATION] <= _MOST_MISSED + 1
        open_tracks = open_tracks[:, recent & (np.abs(here_m - open_tracks[_DISTANCE]) <= _FARTHEST_LINK_M)]
        odds = np.maximum(_log_odds(open_tracks, events, here_m, station, converted), 0)
        old, new = linear_sum_assignment(odds, maximize=True)
        old, new = old[odds[old, new] > 0], new[odds[old, new] > 0]

        heads = np.zeros((9, len(events)))
        heads[:_SLOPE] = events.time_s, events.curvature_m2_s, events.curvature_error_m2_s, events.strength
        heads[_DISTANCE], heads[_STATION], heads[_LENGTH] = here_m, station, 1
        fresh = np.setdiff1d(np.arange(len(events)), new)
        heads[_TRACK, fresh], count = count + np.arange(len(fresh)), count + len(fresh)
        before = open_tracks[:, old]
        slope = (events.time_s[new] - before[_TIME]) / np.maximum(here_m - before[_DISTANCE], 5.0)
        # A fault's step is no slope.
        limit = 2 * _BEND * _slowness_s_m(events, converted)[new]
        heads[_SLOPE, new] = before[_SLOPE] + 0.5 * np.clip(slope - before[_SLOPE], -limit, limit)
        heads[_LENGTH, new], heads[_TRACK, new] = before[_LENGTH] + 1, before[_TRACK]
        tracks.append(heads[_TRACK].astype(int))
        open_tracks = np.column_stack([np.delete(open_tracks, old, axis=1), heads])
    return tracks


def _slowness_s_m(events: Events, converted: bool) -> Array:
    """Roughly, the time that each metre of depth adds."""
    return np.asarray(1 / (150 + 100 * events.time_s) if converted else 2 / events.speed_m_s)


def _log_odds(open_tracks: Array, events: Events, here_m: float, station: int, converted: bool) -> Array:
    """That each event, in columns, continues each track, against its being another."""
    time_s, curvature, error, strength, slope, there_m, last, length, _ = open_tracks[:, :, None]
    step_m, slowness = np.abs(here_m - there_m), _slowness_s_m(events, converted)
    jitter_s = 2 * events.time_std_s + 0.04 * events.period_s
    miss_s = events.time_s - time_s - slope * step_m
    on_time = np.zeros(miss_s.shape)
    for chance, width_m in ((0.6, 0.1 * _BEND * step_m), (0.35, 2 * _BEND * step_m), (0.05, _THROW_M + 0.05 * step_m)):
        width_s = np.hypot(jitter_s, width_m * slowness)
        on_time += chance * np.exp(-0.5 * (miss_s / width_s) ** 2) * (0.1 if converted else 0.04) / width_s

    # Curvature grows with depth, so it follows a change of time.
    deeper_m2_s = (events.time_s - time_s) / slowness * events.speed_m_s * (1.3 if converted else 2)
    width = np.sqrt(error**2 + events.curvature_error_m2_s**2 + (0.3 * deeper_m2_s) ** 2 + (0.01 * curvature) ** 2)
    misfit = (events.curvature_m2_s - curvature - deeper_m2_s) / width
    same_shape = np.log1p(0.1 * curvature / width) - 2.5 * np.log1p(misfit**2 / 4)

    louder = np.log(np.abs(events.strength / strength)) / np.hypot(0.25, 1.5 / events.clarity)
    same_strength = 0.7 - 2.5 * np.log1p(louder**2 / 4) + 3 * events.prominence**2
    standing = 0.5 * np.log(np.minimum(length, 8)) - 0.4 * (station - last - 1)
    odds = np.log(on_time + 1e-300) + same_shape + same_strength + standing - 1.5
    return np.where(events.strength * strength > 0, odds, 0)
