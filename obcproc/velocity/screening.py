"""Telling a station's reflections from the other events in its gather."""

from dataclasses import replace

import numpy as np

from obcproc.core.arrays import Array
from obcproc.velocity.events import Events

# Of P-P and of P-SV. What processing leaves behind is about this strong.
_FAINTEST = (0.002, 0.015)
# An event weaker than this is not prominent, even with no rival.
_ORDINARY = (0.015, 0.17)
_ORDERS = np.arange(1, 6)[:, None, None]


def screen(events: Events, dip_rad: Array, converted: bool, water_m: float, water_m_s: float) -> Events:
    """Leave out side lobes and water multiples, and judge how far the rest may be bent by their neighbours."""
    size = np.abs(events.strength)
    # A row for each event, and a column for each of its neighbours.
    lag_s = np.abs(events.time_s[:, None] - events.time_s)
    periods, ratio = lag_s / events.period_s[:, None], size / size[:, None]
    lobe = ((periods < 1.6) & (ratio > 3)).any(axis=1)
    real = ~lobe & (size > _FAINTEST[converted]) & ~_is_multiple(events, dip_rad, converted, water_m, water_m_s)
    if converted:
        # Curvature over time is Vp times Vs, so more than this is P-P that the horizontal geophone heard.
        real &= events.curvature_m2_s - 2 * events.curvature_std_m2_s < events.time_s * events.speed_m_s**2 / 1.4

    # Below the last reflector, the strongest of the dregs must not pass for a horizon.
    fading = np.maximum(np.exp(-lag_s / (0.9 if converted else 0.3)), 0.2 * (events.time_s < events.time_s[:, None]))
    rivals = ratio * fading * real * (events.clarity > 0.5 * events.clarity[:, None])
    prominence = np.minimum(1 / rivals.max(axis=1, initial=1), size / _ORDINARY[converted])

    crowding = (np.minimum(ratio, 3) * np.exp(-(periods**2)) * (lag_s > 0)).sum(axis=1)
    crowding += 3 * np.exp(-((events.time_s / events.period_s) ** 2))
    bent_s = events.period_s * np.hypot(0.0015 / prominence ** (1.2 if converted else 1.6), 0.012 * crowding)
    # Shallow Vs changes so fast within a layer that the shear leg's share of the moveout is unsure.
    # A faint event is also bent by the reverberations that cross it.
    share = 0.003 * (1 + (0.35 / prominence) ** 2) + 0.015 * np.exp(-events.time_s / 0.3) if converted else 0.001
    bias = np.sqrt((bent_s / events.moveout_per_curvature) ** 2 + (share * events.curvature_m2_s) ** 2)

    return replace(
        events,
        curvature_bias_m2_s=np.hypot(bias, 0.5 * np.minimum(events.curvature_std_m2_s, 4 * bias)),
        time_std_s=np.hypot(events.time_std_s, np.hypot(2 * bent_s, (0.02 if converted else 0.005) * events.period_s)),
        prominence=prominence,
    ).select(real)


def _is_multiple(events: Events, dip_rad: Array, converted: bool, water_m: float, water_m_s: float) -> Array:
    """Mark the events that repeat an earlier one, or the seafloor, after more trips through the water."""
    parent_s, parent_m2_s = events.time_s, events.curvature_m2_s
    may_be_parent = np.abs(events.strength) > 0.7 * np.abs(events.strength[:, None])
    # Dip bends a multiple more than it does its primary, in ways that one curve cannot foretell.
    faint = np.abs(events.strength) > 3 * np.abs(events.strength[:, None])
    bend = faint * np.abs(dip_rad)
    if not converted:
        bend = np.column_stack([np.zeros(len(events)), bend])
        parent_s, parent_m2_s = np.r_[0, parent_s], np.r_[0, parent_m2_s]
        may_be_parent = np.column_stack([np.ones(len(events), bool), may_be_parent])
    trips_s = _ORDERS * 2 * water_m / water_m_s
    late_s = events.time_s[:, None] - parent_s - trips_s
    excess_m2_s = events.curvature_m2_s[:, None] - parent_m2_s - trips_s * water_m_s**2
    on_time = np.abs(late_s) < 0.6 * events.period_s[:, None] + (0.005 + 0.5 * bend) * trips_s
    same_shape = (
        np.abs(excess_m2_s)
        < (0.05 + 4 * bend) * events.curvature_m2_s[:, None] + 2 * events.curvature_std_m2_s[:, None]
    )
    marked = (on_time & same_shape & may_be_parent).any(axis=(0, 2))
    return np.asarray(marked if converted else marked | _is_peg_leg(events, trips_s[0, 0, 0]))


def _is_peg_leg(events: Events, trip_s: float) -> Array:
    """Mark the events, of any shape, that have the time and the strength of two reflections and a trip between them."""
    strongest = np.argsort(-np.abs(events.strength))[:6]
    time_s, size = events.time_s[strongest], np.abs(events.strength[strongest])
    late_s = events.time_s[:, None] - (time_s[:, None] + time_s + trip_s).ravel()
    weak_enough = np.abs(events.strength[:, None]) < 2.5 * np.outer(size, size).ravel()
    return np.asarray(((np.abs(late_s) < 0.6 * events.period_s[:, None]) & weak_enough).any(axis=1))
