"""Fitting events one at a time, each with the others taken away, so that close ones do not bend each other."""

from typing import NamedTuple

import numpy as np

from obcproc.core.arrays import Array, kernel
from obcproc.core.interpolation import sample_at
from obcproc.velocity.curves import angle_weight, expected_gain, trace_curve
from obcproc.velocity.matched import PULSE_PHASES, MatchedGather
from obcproc.velocity.scan import USUAL_DIP_RAD

TIME, CURVATURE, SPEED, APEX, STRENGTH, CLARITY, TIME_STD, CURVATURE_STD, NEAR, FAR, PERIOD, FOLD = range(12)
FIELDS = 12
_FEWEST_SHOTS = 6
_CLOSEST_PERIODS = 0.65
_SLOWEST_M_S, _FASTEST_M_S = 1000.0, 4000.0


class Pursuit(NamedTuple):
    """A gather, and the events that have been taken out of it. See `MatchedGather`."""

    residual: Array
    weights: Array
    shots: Array
    pulses: Array
    period_s: Array
    water_m: float
    water_m_s: float
    interval_s: float
    zero: int
    hop: int
    converted: bool
    dips: bool
    events: Array
    """A row of FIELDS for each event. A row without clarity is free."""
    arrivals: Array
    """For each event, the sample at which it peaks on every trace, and its height there."""


def start(gather: MatchedGather, dips: bool, most_events: int) -> Pursuit:
    state = Pursuit(
        gather.samples.copy(), np.empty_like(gather.samples), gather.shots, gather.pulses, gather.period_s,
        gather.water_m, gather.water_m_s, gather.interval_s, gather.zero, gather.hop, gather.converted, dips,
        np.zeros((most_events, FIELDS)), np.zeros((most_events, 2, len(gather.samples))),
    )  # fmt: skip
    # The seafloor's reflection is at time zero on every trace, whatever its height.
    seafloor = np.array([np.full(len(gather.samples), gather.zero), gather.samples[:, gather.zero]], float)
    _take_pulses(state.residual, state.pulses, state.hop, seafloor, 1.0)
    return state


@kernel
def pursue(state: Pursuit, candidates: Array, least_clarity: float) -> None:
    """Try each row of time, curvature, speed and apex in turn, and keep those that still stand out."""
    events = state.events
    for candidate in candidates:
        index = int(np.argmin(events[:, CLARITY]))
        if events[index, CLARITY] > 0:
            break
        events[index] = 0
        events[index, :4] = candidate
        if _is_crowded(events, index, 0.0) or not _fit(state, index, 4, least_clarity):
            continue
        if _is_crowded(events, index, 0.0):
            events[index, CLARITY] = 0
            continue
        _take(state, index, 1.0)
        close = np.flatnonzero(
            (np.abs(events[:, TIME] - events[index, TIME]) < 2.5 * events[index, PERIOD]) & (events[:, CLARITY] > 0)
        )
        for _ in range(2 if len(close) > 1 else 0):
            refit(state, close, least_clarity)


@kernel
def _is_crowded(events: Array, index: int, clarity: float) -> bool:
    """Whether another event, clearer than this, runs too close for the two to be told apart."""
    for other in range(len(events)):
        if other != index and events[other, CLARITY] > clarity:
            near_s = events[index, TIME] - events[other, TIME]
            far_s = near_s - 0.25 * (events[index, CURVATURE] - events[other, CURVATURE]) / events[other, SPEED] ** 2
            if abs(near_s) < _CLOSEST_PERIODS * events[other, PERIOD] and abs(far_s) < 1.5 * events[other, PERIOD]:
                return True
    return False


@kernel
def refit(state: Pursuit, which: Array, least_clarity: float) -> None:
    for index in which:
        if state.events[index, CLARITY] > 0:
            _take(state, index, -1.0)
            if _fit(state, index, 1, 0.8 * least_clarity):
                if _is_crowded(state.events, index, state.events[index, CLARITY]):
                    state.events[index, CLARITY] = 0
                else:
                    _take(state, index, 1.0)


@kernel
def _take(state: Pursuit, index: int, sign: float) -> None:
    _take_pulses(state.residual, state.pulses, state.hop, state.arrivals[index], sign)


@kernel
def _take_pulses(residual: Array, pulses: Array, hop: int, arrivals: Array, sign: float) -> None:
    """Subtract a pulse from each trace. The rows of `arrivals` are its sample and its height."""
    half = pulses.shape[2] // 2
    for shot in range(len(residual)):
        at, height = arrivals[0, shot], sign * arrivals[1, shot]
        whole, zone = int(at), int(at / hop)
        if height == 0 or whole < half or whole + half >= residual.shape[1] or zone + 2 > len(pulses):
            continue
        phase, first = np.uint64((at - whole) * PULSE_PHASES + 0.5), np.uint64(whole + 1 - half)
        share, before, after = at / hop - zone, np.uint64(zone), np.uint64(zone + 1)
        later = np.float32(height * share**2 * (3 - 2 * share))
        earlier = np.float32(height) - later
        for k in range(np.uint64(2 * half)):
            residual[shot, first + k] -= earlier * pulses[before, phase, k] + later * pulses[after, phase, k]


@kernel
def _fit(state: Pursuit, index: int, steps: int, least_clarity: float) -> bool:
    """Move an event's curve onto the peaks by Gauss-Newton steps. If it does not stand out, free its row."""
    event, count = state.events[index], len(state.residual)
    at, height = state.arrivals[index, 0], state.arrivals[index, 1]
    work = np.empty((10, count))
    curve, gain, weight, value, slope, partials = work[:3], work[3], work[4], work[5], work[6], work[7:]
    for _ in range(steps):
        if not state.converted:
            event[SPEED] = min(max(np.sqrt(event[CURVATURE] / event[TIME]), _SLOWEST_M_S), _FASTEST_M_S)
        speed_m_s, path_m = event[SPEED], event[CURVATURE] / event[SPEED]
        trace_curve(state.shots, state.water_m, state.water_m_s, path_m / speed_m_s, speed_m_s, event[APEX], curve)
        expected_gain(state.shots, curve, state.water_m, state.water_m_s, path_m, state.converted, gain)
        zone = min(int((state.zero + event[TIME] / state.interval_s) / state.hop + 0.5), len(state.period_s) - 1)
        event[PERIOD] = state.period_s[zone]
        # The harder the bed below, the sooner comes its critical angle.
        narrower = 1.0 if state.converted else max(0.83 * np.exp(2 * min(event[STRENGTH], 0.35)), 1.0)
        for shot in range(count):
            at[shot] = state.zero + (event[TIME] + curve[0, shot]) / state.interval_s
            weight[shot] = angle_weight(curve[1, shot] * speed_m_s * narrower, state.converted)
        _read_peaks(state.residual, state.weights, at, weight, value, slope)
        _fill_partials(curve, speed_m_s, state.converted, state.dips, partials)
        event[STRENGTH], event[CLARITY] = _fit_heights(curve[1], speed_m_s, gain, weight, value, height)
        event[FOLD] = np.count_nonzero(weight)
        if not (event[CLARITY] > 0.8 * least_clarity and event[FOLD] >= _FEWEST_SHOTS):
            break
        moved_s = _step(event, partials, weight, height, slope, at, state.interval_s)
        if not event[TIME] > 0.3 * event[PERIOD]:
            break
        if moved_s < 0.005 * event[PERIOD]:
            break
    if not (event[CLARITY] > least_clarity and event[FOLD] >= _FEWEST_SHOTS and event[TIME] > 0.3 * event[PERIOD]):
        event[CLARITY] = 0
        return False
    event[NEAR], event[FAR] = _gauss_nodes(curve[1], speed_m_s, weight, height)
    return True


@kernel
def _read_peaks(residual: Array, weights: Array, at: Array, weight: Array, value: Array, slope: Array) -> None:
    """Fill in each trace's value and slope, and multiply its weight by that of its noise there."""
    flat, count = residual.ravel(), residual.shape[1]
    for shot in range(len(at)):
        if weight[shot] > 0 and 3 < at[shot] < count - 5:
            place = shot * count + at[shot]
            weight[shot], value[shot] = weight[shot] * weights[shot, int(at[shot])], sample_at(flat, place)
            slope[shot] = 4 * (sample_at(flat, place + 0.125) - sample_at(flat, place - 0.125))
        else:
            weight[shot], value[shot], slope[shot] = 0.0, 0.0, 0.0


@kernel
def _fill_partials(curve: Array, speed_m_s: float, converted: bool, dips: bool, out: Array) -> None:
    """Derivatives of the time by t0, by the far moveout and by the dip's share of it."""
    for shot in range(curve.shape[1]):
        cosine = np.sqrt(1 - (curve[1, shot] * speed_m_s) ** 2)
        out[0, shot] = 1.0 if converted else (1 + cosine**2) / (2 * cosine)
        out[1, shot] = cosine - 1 if converted else (cosine**2 - 1) / (2 * cosine)
        out[2, shot] = -curve[2, shot] * speed_m_s if dips else 0.0


@kernel
def _fit_heights(
    slowness: Array, speed_m_s: float, gain: Array, weight: Array, value: Array, height: Array
) -> tuple[float, float]:
    """Fit heights that change with the square of the sine. Return the strength and the clarity."""
    total = stack = mean = spread = trend = 0.0
    for shot in range(len(gain)):
        total += weight[shot] * gain[shot] ** 2
        mean += weight[shot] * gain[shot] ** 2 * (slowness[shot] * speed_m_s) ** 2
        stack += weight[shot] * gain[shot] * value[shot]
    if not total > 0:
        return 0.0, 0.0
    mean, strength = mean / total, stack / total
    for shot in range(len(gain)):
        change = gain[shot] * ((slowness[shot] * speed_m_s) ** 2 - mean)
        spread += weight[shot] * change**2
        trend += weight[shot] * change * value[shot]
    trend /= spread + 1 / (1.5 * strength) ** 2
    for shot in range(len(gain)):
        square = (slowness[shot] * speed_m_s) ** 2
        fade = min(max((0.8 - square) / 0.15, 0.0), 1.0)
        height[shot] = fade * gain[shot] * (strength + trend * (min(square, 0.6) - mean))
    return strength, abs(stack) / np.sqrt(total)


@kernel
def _step(event: Array, partials: Array, weight: Array, height: Array, slope: Array, at: Array, dt_s: float) -> float:
    """Take one step, note the errors that the scatter of the peaks implies, and return the size of the step."""
    omega = 2 * np.pi / event[PERIOD]
    speed_m_s = event[SPEED]
    dip_std_s = USUAL_DIP_RAD * event[CURVATURE] / speed_m_s**2
    aa = ab = ac = bb = bc = cc = ra = rb = rc = scatter = fold = 0.0
    for shot in range(len(weight)):
        a, b, c = partials[0, shot], partials[1, shot], partials[2, shot]
        known, pull = weight[shot] * (height[shot] * omega) ** 2, weight[shot] * height[shot] * slope[shot] / dt_s
        aa, ab, ac = aa + known * a * a, ab + known * a * b, ac + known * a * c
        bb, bc, cc = bb + known * b * b, bc + known * b * c, cc + known * c * c
        ra, rb, rc = ra + pull * a, rb + pull * b, rc + pull * c
        scatter, fold = scatter + pull**2, fold + known
    cc += 1 / dip_std_s**2
    rc -= event[APEX] / speed_m_s / dip_std_s**2
    # Eliminate the dip, and solve for the other two.
    aa, ab, bb, ra, rb = aa - ac**2 / cc, ab - ac * bc / cc, bb - bc**2 / cc, ra - ac * rc / cc, rb - bc * rc / cc
    determinant = max(aa * bb - ab**2, 1e-9 * aa * bb) + 1e-300
    time_s, delay_s = (bb * ra - ab * rb) / determinant, (aa * rb - ab * ra) / determinant
    dip_s = (rc - ac * time_s - bc * delay_s) / cc
    size_s = np.sqrt(max(time_s * ra + delay_s * rb + cc * dip_s**2, 0.0) / fold)
    shorten = min(1.0, 0.12 * event[PERIOD] / (size_s + 1e-12))
    event[TIME] += shorten * time_s
    curvature = max(event[CURVATURE] + shorten * delay_s * speed_m_s**2, 0.3 * event[CURVATURE], 10.0)
    delay_s = (curvature - event[CURVATURE]) / speed_m_s**2
    event[CURVATURE] = curvature
    event[APEX] += shorten * dip_s * speed_m_s
    for shot in range(len(weight)):
        at[shot] += (
            shorten * (time_s * partials[0, shot] + dip_s * partials[2, shot]) + delay_s * partials[1, shot]
        ) / dt_s
    scale = max(scatter / fold, 0.5)
    event[TIME_STD] = np.sqrt(scale * bb / determinant)
    event[CURVATURE_STD] = np.sqrt(scale * aa / determinant) * speed_m_s**2
    return float(size_s)


@kernel
def _gauss_nodes(slowness: Array, speed_m_s: float, weight: Array, height: Array) -> tuple[float, float]:
    """Where a straight line fitted with these weights crosses any parabola: the nodes of Gaussian quadrature."""
    total = first = second = third = 0.0
    for shot in range(len(weight)):
        known, bend = weight[shot] * height[shot] ** 2, 1 - np.sqrt(1 - (slowness[shot] * speed_m_s) ** 2)
        total, first = total + known, first + known * bend
        second, third = second + known * bend**2, third + known * bend**3
    mean = first / total
    variance = max(second / total - mean**2, 1e-10)
    skew = (third / total - 3 * mean * variance - mean**3) / (2 * variance)
    half = np.sqrt(skew**2 + variance)
    near, far = max(mean + skew - half, 0.0), min(mean + skew + half, 0.5)
    return np.sqrt(1 - (1 - near) ** 2) / speed_m_s, np.sqrt(1 - (1 - far) ** 2) / speed_m_s
