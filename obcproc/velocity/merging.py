"""Joining layers that the data do not tell apart, so that the table holds units and not every bed."""

import numpy as np

from obcproc.core.arrays import Array
from obcproc.velocity.inversion import Solution

# A change of Vp or of Vs makes a boundary if it passes these shares, and this many standard deviations.
_LEAST_CHANGE = np.array([[0.015], [0.05]])
_LEAST_STDS = 2.0
# So does this prominence, summed over both modes. A lesser one makes up for part of the change.
_PROMINENT = 0.75


def distinct_bases(solution: Solution, prominence: Array) -> Array:
    """Mark the bases that reflect strongly, those across which a velocity truly changes, and the last."""
    kept = np.ones(len(prominence), bool)
    while True:
        inner = np.flatnonzero(kept)[:-1]
        velocity_m_s, gradient = _averages(solution, kept)
        jump = np.diff(gradient, axis=1)
        std = np.sqrt(((jump @ solution.covariance) * jump).sum(axis=2))
        change = np.abs(np.diff(np.log(velocity_m_s), axis=1))
        plainness = (change / np.maximum(_LEAST_STDS * std, _LEAST_CHANGE)).max(axis=0) + (
            prominence[inner] / _PROMINENT
        ) ** 3
        # Every base that is fainter than both its neighbours can go at once.
        around = np.r_[np.inf, plainness, np.inf]
        faint = (plainness < 1) & (plainness < around[:-2]) & (plainness <= around[2:])
        if not faint.any():
            return kept
        kept[inner[faint]] = False


def merge(solution: Solution, kept: Array) -> tuple[Array, Array]:
    """Vp and Vs between the kept bases, averaged so as to keep the times, and their relative standard deviations."""
    velocity_m_s, gradient = _averages(solution, kept)
    return velocity_m_s, np.sqrt(((gradient @ solution.covariance) * gradient).sum(axis=2))


def _averages(solution: Solution, kept: Array) -> tuple[Array, Array]:
    """The merged velocities, and the derivatives of their logarithms by the solution's."""
    unit = np.cumsum(kept) - kept
    thickness_m = (unit == np.arange(unit[-1] + 1)[:, None]) * solution.model[0]
    time_s = thickness_m / solution.model[1:, None]
    total_m, total_s = thickness_m.sum(axis=1, keepdims=True), time_s.sum(axis=2, keepdims=True)
    share = time_s / total_s
    gradient = np.zeros((2, len(thickness_m), 3, len(kept)))
    gradient[:, :, 0], gradient[0, :, 1], gradient[1, :, 2] = thickness_m / total_m - share, share[0], share[1]
    return (total_m / total_s)[:, :, 0], gradient.reshape(2, len(thickness_m), -1)
