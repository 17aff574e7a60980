"""A receiver's position, depth and clock, and the water's velocity, fitted together to arrival times."""

from dataclasses import dataclass

import numpy as np

from obcproc.core.arrays import Array
from obcproc.core.signal import robust_std
from obcproc.core.water import USUAL_VELOCITY_M_S, WaterPaths

ALONG, ACROSS, DEPTH, DELAY, VELOCITY = range(5)
# Errors of picks change slowly with offset, so more picks than this add no knowledge.
_INDEPENDENT_PICKS = 10


@dataclass(frozen=True)
class Picks:
    """What one station's arrivals say about its place."""

    to_source_m: Array
    """From the header's position to each picked shot."""
    inline: Array
    time_s: Array
    period_s: float
    rise_s: float
    header_depth_m: float
    round_trip_s: float = np.nan
    """The vertical two-way time through the water, from the multiple. NaN where none was found."""
    slope_rad: float = 0.0


@dataclass(frozen=True)
class PositionFit:
    """Values and standard deviations, indexed by ALONG, ACROSS, DEPTH, DELAY and VELOCITY, in metres and seconds."""

    value: Array
    std: Array
    misfit_s: float

    def shift_m(self, inline: Array) -> Array:
        """From the header's position to the fitted one, on the map."""
        return np.asarray(self.value[ALONG] * inline + self.value[ACROSS] * _across(inline))

    def paths(self, to_source_m: Array, picks: Picks) -> WaterPaths:
        """The paths to shots that are given from the header's position."""
        depth_m, delay_s, velocity_m_s = (float(self.value[index]) for index in (DEPTH, DELAY, VELOCITY))
        moved_m = to_source_m - self.shift_m(picks.inline)
        return WaterPaths(
            moved_m, picks.inline, depth_m, velocity_m_s, delay_s, picks.period_s, picks.slope_rad, picks.rise_s
        )


def fit_position(picks: Picks, start: Array, held: dict[int, float] | None = None) -> PositionFit:
    """Fit t = |shot - receiver| / v + delay, and the round trip 2 H / v, by reweighted Gauss-Newton steps.

    `held` fixes some of the five values. Shots on one straight line cannot tell a shift across it from a change of
    depth, so that shift stays zero unless the shots surround the receiver.
    """
    along_m, across_m = picks.to_source_m @ picks.inline, picks.to_source_m @ _across(picks.inline)
    value, held = np.array(start, dtype=float), dict(held or {})
    if np.std(across_m) < 0.1 * value[DEPTH]:
        held.setdefault(ACROSS, 0.0)
    value[list(held)] = list(held.values())
    free = np.array([index not in held for index in range(5)])
    prior, prior_std = _prior(picks, value)
    std, error_s = np.zeros(5), picks.period_s
    for _ in range(12):
        path_m = np.stack([value[ALONG] - along_m, value[ACROSS] - across_m, np.full(len(along_m), value[DEPTH])], 1)
        length_m, velocity = np.sqrt((path_m**2).sum(axis=1)), value[VELOCITY]
        residual_s = picks.time_s - length_m / velocity - value[DELAY]
        error_s = max(1.4826 * float(np.median(np.abs(residual_s))), 0.004 * picks.period_s)
        weight = 1 / (1 + (residual_s / (3 * error_s)) ** 2) / error_s
        weight *= np.sqrt(min(1, _INDEPENDENT_PICKS / len(weight)))
        slopes = np.column_stack(
            [path_m / (length_m * velocity)[:, None], np.ones(len(weight)), -length_m / velocity**2]
        )
        rows, misfits = (
            [slopes * weight[:, None], np.diag(1 / prior_std)],
            [residual_s * weight, (prior - value) / prior_std],
        )
        if np.isfinite(picks.round_trip_s):
            # Beds just below the seafloor blur the multiple, and a slope across the line shortens it.
            trip_std_s, trip_s = 0.03 * picks.period_s + 5e-4 * picks.round_trip_s, 2 * value[DEPTH] / velocity
            rows.append(np.array([[0, 0, 2 / velocity, 0, -trip_s / velocity]]) / trip_std_s)
            misfits.append(np.array([(picks.round_trip_s - trip_s) / trip_std_s]))
        design = np.concatenate(rows)[:, free]
        covariance = np.linalg.inv(design.T @ design)
        step = covariance @ (design.T @ np.concatenate(misfits))
        value[free] += step
        std[free] = np.sqrt(np.diag(covariance))
        if np.all(np.abs(step) < 0.05 * std[free]):
            break
    value[DEPTH] = abs(value[DEPTH])
    return PositionFit(value, std, error_s)


def first_guess(picks: Picks) -> Array:
    """A start for the fit that wild picks do not spoil: the shift at which most picks imply the same depth."""
    along_m = picks.to_source_m @ picks.inline
    aside_m2 = (picks.to_source_m**2).sum(axis=1) - along_m**2
    length_m = USUAL_VELOCITY_M_S * picks.time_s
    shifts_m = np.linspace(-0.5, 0.5, 101) * np.quantile(length_m, 0.2)
    depths_m = np.sqrt(np.maximum(length_m**2 - aside_m2 - (along_m - shifts_m[:, None]) ** 2, 1))
    usual_m = np.median(depths_m, axis=1)
    scatter = np.median(np.abs(depths_m - usual_m[:, None]), axis=1) / usual_m + (usual_m < 2)
    best = int(scatter.argmin())
    depth_m = usual_m[best] if robust_std(along_m) > 0 else np.median(length_m)
    return np.array([shifts_m[best], 0, depth_m, 0, USUAL_VELOCITY_M_S])


def _prior(picks: Picks, start: Array) -> tuple[Array, Array]:
    """What is believed before the picks. It only matters where they leave a value open."""
    known = np.isfinite(picks.header_depth_m)
    depth_m = picks.header_depth_m if known else start[DEPTH]
    # A header that is far out must not drag the fit towards itself.
    depth_std_m = max(0.02 * depth_m, abs(start[DEPTH] - depth_m)) if known else depth_m
    return np.array([0, 0, depth_m, 0, USUAL_VELOCITY_M_S]), np.array([300, 300, depth_std_m, 0.5, 20])


def _across(inline: Array) -> Array:
    return np.array([-inline[1], inline[0]])
