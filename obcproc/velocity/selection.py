"""Choosing the P-P horizons that bound layers."""

import numpy as np

from obcproc.core.arrays import Array, kernel
from obcproc.velocity.events import Horizons

# A horizon's curvature must pass that of a first multiple at the same time by this factor.
_CLEAR_OF_MULTIPLES = 1.04
# What is left of the multiples may be this strong. Among them, a faint horizon is believed only as expected.
_FAINT, _LONGEST_FAINT_STEP_S = 0.015, 0.35


def choose_primaries(pp: Horizons, water_m: float, water_m_s: float) -> Array:
    """Mark the strong horizons between which velocities are plausible. A multiple is too slow for its time.

    The interpreter's horizons are always among them.
    """
    strong = (pp.prominence > 0.08) & (pp.prominence * pp.clarity > 0.8)
    reward = np.where(pp.number < 0, 1e3, 3 * pp.prominence - 1 + np.log(np.clip(pp.clarity / 6, 1, 5)))
    rows = np.flatnonzero(strong | (pp.number < 0))
    chosen = np.zeros(len(pp), bool)
    chosen[rows] = _best_chain(
        pp.time_s[rows], pp.curvature_m2_s[rows], pp.curvature_error_m2_s[rows], pp.period_s[rows], reward[rows],
        np.r_[0, pp.strength[rows]], 2 * water_m / water_m_s, water_m_s,
    )  # fmt: skip
    # With no clear reflection below the seafloor's own pulse, the faint ones are its echoes in the processing.
    clear = (np.abs(pp.strength) > _FAINT / 2) & (pp.time_s > 1.5 * pp.period_s)
    return np.asarray(chosen & (chosen & (clear | (pp.number < 0))).any())


@kernel
def _best_chain(
    time_s: Array,
    curvature: Array,
    error: Array,
    period_s: Array,
    reward: Array,
    strength: Array,
    trip_s: float,
    water_m_s: float,
) -> Array:
    """Viterbi's search, with Dix's velocity for each step. The seafloor comes before the first horizon."""
    count = len(time_s) + 1
    score, previous = np.full(count, -1e30), np.zeros(count, np.int64)
    times_s, curvatures, errors, excess = np.zeros(count), np.zeros(count), np.zeros(count), np.zeros(count)
    score[0], times_s[1:] = 0, time_s
    for base in range(1, count):
        for top in range(base):
            span_s, given = times_s[base] - times_s[top], reward[base - 1] > 100
            if span_s < 0.5 * period_s[base - 1] and not given:
                continue
            trend_m_s = water_m_s + 250 * (times_s[base] + times_s[top])
            expected = span_s * (trend_m_s * np.exp(0.7 * excess[top] + strength[top])) ** 2
            found, noise = curvature[base - 1] - curvatures[top], np.hypot(errors[top], error[base - 1])
            # A strong reflection at the top may herald any change.
            spread = expected * (1 + 10 * max(abs(strength[top]) - 0.05, 0.0))
            width = np.hypot(0.24 * spread, noise)
            # A layer may be much faster than expected, but only gas makes it much slower.
            usual = 0.35 * spread if found > expected else 0.2 * (spread if strength[top] < 0 else expected)
            misfit = (found - expected) / np.hypot(usual, noise)
            step = reward[base - 1] + np.log1p(0.2 * curvature[base - 1] / width) - 6 * np.log1p(misfit**2 / 8)
            if times_s[base] > trip_s - period_s[base - 1] and not given:
                echo = trip_s * water_m_s**2 + _curvature_at(times_s[base] - trip_s, top, previous, times_s, curvatures)
                unexpected = misfit < -1.5 or (
                    abs(strength[base]) < _FAINT and (misfit < -0.8 or span_s > _LONGEST_FAINT_STEP_S)
                )
                if unexpected or curvature[base - 1] < _CLEAR_OF_MULTIPLES * echo + error[base - 1]:
                    continue
            if (found + 3 * noise < span_s * (0.65 * water_m_s) ** 2 and not given) or score[top] + step <= score[base]:
                continue
            score[base], previous[base] = score[top] + step, top
            trust = (0.24 * spread / width) ** 2
            settled = max(expected + trust * (found - expected), 0.3 * expected)
            excess[base] = 0.5 * np.log(settled / span_s) - np.log(trend_m_s)
            vague = error[base - 1] > np.hypot(0.24 * expected, errors[top])
            curvatures[base] = curvatures[top] + settled if vague else curvature[base - 1]
            errors[base] = np.hypot(0.24 * expected, errors[top]) if vague else error[base - 1]
    chosen, at = np.zeros(count, np.bool_), int(np.argmax(score))
    while at > 0:
        chosen[at], at = True, previous[at]
    return chosen[1:]


@kernel
def _curvature_at(time_s: float, last: int, previous: Array, times_s: Array, curvatures: Array) -> float:
    """Of a primary at this time, along the chain that ends at `last`."""
    if last == 0:
        return time_s * 1600.0**2
    while previous[last] > 0 and times_s[previous[last]] > time_s:
        last = previous[last]
    top = previous[last]
    share = (time_s - times_s[top]) / (times_s[last] - times_s[top])
    return float(curvatures[top] + share * (curvatures[last] - curvatures[top]))
