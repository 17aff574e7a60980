"""Horizons that an interpreter has paired."""

import numpy as np

from obcproc.core.arrays import Array
from obcproc.velocity.events import Horizons

_USUAL_PERIOD_S = 0.015


def vp_vs_ratio(pp_interval_s: Array, ps_interval_s: Array) -> Array:
    """Vp/Vs between two depth-equivalent horizons. Hardage et al. (2009), eq. 7.1."""
    return np.asarray(2 * ps_interval_s / pp_interval_s - 1)


def impose(found: Horizons, time_s: Array, pp_time_s: Array, number: Array, converted: bool) -> Horizons:
    """Put the interpreter's times among those found. One that falls on an event takes its moveout, and replaces it."""
    vp_m_s = 1500 + 250 * pp_time_s
    one = np.ones(len(time_s))
    curvature = pp_time_s * vp_m_s**2 * (0.6 if converted else 1)
    table = Horizons(
        time_s, curvature, vp_m_s, 0.2 / vp_m_s, 0.6 / vp_m_s, one, 10 * curvature, 0 * one, 0 * one, 10 * one,
        _USUAL_PERIOD_S * one, one, number, one,
    ).table  # fmt: skip
    periods = np.abs(time_s[:, None] - found.time_s) / found.period_s
    for row in np.flatnonzero((periods < 0.5).any(axis=1)):
        table[:, row] = found.table[:, periods[row].argmin()]
    given = Horizons(*table)
    if not converted:
        given.curvature_m2_s[:] *= time_s / given.time_s
    given.time_s[:], given.time_std_s[:], given.number[:], given.prominence[:] = time_s, 2e-5, number, 1
    merged = Horizons(*np.column_stack([table, found.table[:, (periods > 0.7).all(axis=0)]]))
    return merged.select(np.argsort(merged.time_s))
