"""Telling a station's reflections from the other events in its gather."""

from dataclasses import replace

import numpy as np

from obcproc.core.arrays import Array
from obcproc.velocity.events import Events

_ORDERS = np.arange(1, 6)[:, None, None]


def screen(events: Events, converted: bool, water_m: float, water_m_s: float) -> Events:
    """Leave out side lobes and water multiples, and judge how far the rest may be bent by their neighbours."""
    size = np.abs(events.strength)
    # A row for each event, and a column for each of its neighbours.
    lag_s = np.abs(events.time_s[:, None] - events.time_s)
    periods, ratio = lag_s / events.period_s[:, None], size / size[:, None]
    lobe = ((periods < 1.6) & (ratio > 3)).any(axis=1)
    real = ~lobe & ~is_multiple(events, converted, water_m, water_m_s)

    # Below the last reflector, the strongest of the dregs must not pass for a horizon.
    fading = np.maximum(np.exp(-lag_s / (0.9 if converted else 0.3)), 0.2 * (events.time_s < events.time_s[:, None]))
    rivals = ratio * fading * real * (events.clarity > 0.5 * events.clarity[:, None])
    prominence = 1 / rivals.max(axis=1, initial=1)

    crowding = (np.minimum(ratio, 3) * np.exp(-(periods**2)) * (lag_s > 0)).sum(axis=1)
    crowding += 3 * np.exp(-((events.time_s / events.period_s) ** 2))
    bent_s = events.period_s * np.hypot(0.0015 / prominence ** (1.2 if converted else 1.6), 0.012 * crowding)
    # Shallow Vs changes so fast within a layer that the shear leg's share of the moveout is unsure.
    share = 0.003 + 0.015 * np.exp(-events.time_s / 0.3) if converted else 0.001
    bias = np.sqrt((bent_s / events.moveout_per_curvature) ** 2 + (share * events.curvature_m2_s) ** 2)

    return replace(
        events,
        curvature_bias_m2_s=np.hypot(bias, 0.5 * np.minimum(events.curvature_std_m2_s, 4 * bias)),
        time_std_s=np.hypot(events.time_std_s, np.hypot(2 * bent_s, (0.02 if converted else 0.005) * events.period_s)),
        prominence=prominence,
    ).select(real)


def is_multiple(events: Events, converted: bool, water_m: float, water_m_s: float) -> Array:
    """Mark the events that repeat an earlier one, or the seafloor, after more trips through the water."""
    parent_s, parent_m2_s = events.time_s, events.curvature_m2_s
    may_be_parent = np.abs(events.strength) > 0.7 * np.abs(events.strength[:, None])
    if not converted:
        parent_s, parent_m2_s = np.r_[0, parent_s], np.r_[0, parent_m2_s]
        may_be_parent = np.column_stack([np.ones(len(events), bool), may_be_parent])
    trips_s = _ORDERS * 2 * water_m / water_m_s
    late_s = events.time_s[:, None] - parent_s - trips_s
    excess_m2_s = events.curvature_m2_s[:, None] - parent_m2_s - trips_s * water_m_s**2
    on_time = np.abs(late_s) < 0.6 * events.period_s[:, None] + 0.005 * trips_s
    same_shape = np.abs(excess_m2_s) < (0.05 * events.curvature_m2_s + 2 * events.curvature_std_m2_s)[:, None]
    return np.asarray((on_time & same_shape & may_be_parent).any(axis=(0, 2)))
