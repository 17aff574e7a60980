"""What is expected of the layers before they are measured, and below those that are."""

import numpy as np

from obcproc.core.arrays import Array
from obcproc.core.layers import trend_vp_m_s, trend_vs_m_s

AT_SEAFLOOR_STD = np.array([0.06, 0.6])
"""Of the logarithms of Vp and Vs, about the trend."""
WANDER_STD = np.array([0.005, 0.014])
"""How far they stray from it, for the square root of each metre of depth."""
WIDEST_STD = np.array([[0.25], [0.6]])
"""However deep, they stray no farther."""

_DEPTH_M = np.r_[0, np.geomspace(0.05, 20_000, 400)]
_MIDDLE_M = (_DEPTH_M[1:] + _DEPTH_M[:-1]) / 2
_TIME_S = [np.r_[0, np.cumsum(np.diff(_DEPTH_M) / trend(_MIDDLE_M))] for trend in (trend_vp_m_s, trend_vs_m_s)]


def log_trend(base_m: Array) -> Array:
    """The logarithms of the trend's Vp and Vs, in two rows, averaged through each layer so as to keep its time."""
    edges_m = np.concatenate([[0], base_m])
    return np.log(np.diff(edges_m) / np.diff([np.interp(edges_m, _DEPTH_M, time_s) for time_s in _TIME_S]))


def vs_spread(base_m: Array) -> Array:
    """By what factor the mean of Vs through each layer exceeds the mean that keeps its time, as compaction goes on."""
    vs_m_s = trend_vs_m_s(np.concatenate([[0], base_m]))
    return np.asarray(1 + 0.7 * np.diff(np.log(vs_m_s)) ** 2 / 12)
