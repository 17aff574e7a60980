"""The search for coherent events: static flattening along every plausible curve and dip."""

from dataclasses import dataclass

import numpy as np

from obcproc.core.arrays import Array, kernel
from obcproc.velocity.curves import angle_weight, expected_gain, trace_curve
from obcproc.velocity.matched import MatchedGather

USUAL_DIP_RAD = np.radians(4)
_STEEPEST_RAD = np.radians(10)
# Average velocities from the seafloor down, as ratios to the water's, and the Vp/Vs of the stiffest rock.
_SLOWEST, _FASTEST, _LEAST_VP_VS = 0.8, 1.7, 1.7


@dataclass(frozen=True)
class Guide:
    """What is known before a scan."""

    gradient_m_s2: float
    """How fast the average Vp grows with P-P time, which shapes the curves at far offsets."""
    depth_m: Array
    dip_rad: Array | None
    """The dips seen at those depths, which are the only ones tried. None tries them all."""


def scan(gather: MatchedGather, samples: Array, weights: Array, guide: Guide) -> Array:
    """The curve that stacks best at each sample of zero-offset time.

    The rows are the stack over its own noise, and the curve's curvature, speed and apex.
    """
    end_s = (gather.live.max() - gather.zero) * gather.interval_s
    # Neighbouring curves differ by under half a period at the widest angle.
    delays_s, period_s = [1e-4], float(gather.period_s[1:-1].mean())
    while delays_s[-1] < (min(0.6 * end_s, 1.3) if gather.converted else 1.2 * end_s):
        delays_s.append(delays_s[-1] + 1.2 * period_s * (0.7 + delays_s[-1]))
    delay_s = np.array(delays_s)
    speed_m_s = gather.water_m_s + guide.gradient_m_s2 * delay_s
    if gather.converted:
        speed_m_s = 0.2 * gather.water_m_s + 0.75 * speed_m_s
    path_m = delay_s * speed_m_s
    curvature = delay_s * speed_m_s**2
    before, after = np.append(0, curvature[:-1]), np.append(curvature[1:], curvature[-1])
    if gather.converted:
        first_s = np.append(0, delay_s[:-1]) * _LEAST_VP_VS
        # No mud is softer than this, at any depth.
        last_s = 0.3 + 0.3 * np.sqrt(path_m)
    else:
        fastest_m_s = gather.water_m_s * np.minimum(1.35 + delay_s / 2, _FASTEST)
        first_s, last_s = before / fastest_m_s**2, after / (_SLOWEST * gather.water_m_s) ** 2
    spans = (np.stack([first_s, np.minimum(last_s, end_s)], axis=1) / gather.interval_s).astype(np.int64) + gather.zero
    step_m = 0.45 * gather.period_at(first_s) * speed_m_s
    return _scan(
        samples * weights, weights, gather.shots, gather.water_m, gather.water_m_s, gather.converted,
        gather.interval_s, delay_s, speed_m_s, spans, _apexes_m(path_m, step_m, gather.converted, guide),
    )  # fmt: skip


def _apexes_m(path_m: Array, step_m: Array, converted: bool, guide: Guide) -> Array:
    """The apexes to try for each curve, in a row that is padded with NaN."""
    if guide.dip_rad is None:
        most = np.round(path_m * _STEEPEST_RAD / step_m)[:, None]
        steps = np.arange(-most.max(), most.max() + 1)
        return np.where(np.abs(steps) <= most, steps * step_m[:, None], np.nan)
    if not len(guide.dip_rad):
        return np.zeros((len(path_m), 1))
    apart = np.abs(np.log(guide.depth_m / (path_m[:, None] / (1.35 if converted else 2))))
    steps = np.round(guide.dip_rad * (path_m / step_m)[:, None])
    steps = np.sort(np.where(apart <= apart.min(axis=1, keepdims=True) + 0.25, steps, np.nan), axis=1)
    steps[:, 1:][np.diff(steps, axis=1) == 0] = np.nan
    return np.asarray(steps * step_m[:, None])


@kernel
def _scan(
    weighted: Array,
    weights: Array,
    shots: Array,
    water_m: float,
    water_m_s: float,
    converted: bool,
    interval_s: float,
    delay_s: Array,
    speed_m_s: Array,
    spans: Array,
    apexes_m: Array,
) -> Array:
    count, most = weighted.shape[1], len(weighted)
    best, scores = np.zeros((4, count)), np.zeros(count, np.float32)
    curve, gain = np.empty((3, most)), np.empty(most)
    starts, factors = np.zeros(most, np.int64), np.zeros(most, np.float32)
    for index in range(len(delay_s)):
        first, length = spans[index, 0], min(spans[index, 1], count) - spans[index, 0]
        if length <= 0:
            continue
        speed, path_m, known = speed_m_s[index], delay_s[index] * speed_m_s[index], False
        stack, precision = np.empty(length, np.float32), np.empty(length, np.float32)
        own, winner = scores[first : first + length], np.full(length, -1, np.int32)
        for trial in np.argsort(np.abs(apexes_m[index])):
            apex_m = apexes_m[index, trial]
            if np.isnan(apex_m):
                continue
            trace_curve(shots, water_m, water_m_s, delay_s[index], speed, apex_m, curve)
            expected_gain(shots, curve, water_m, water_m_s, path_m, converted, gain)
            for shot in range(most):
                factors[shot] = gain[shot] * angle_weight(curve[1, shot] * speed, converted)
                starts[shot] = first + int(np.floor(curve[0, shot] / interval_s + 0.5))
            _sum_along(weighted, starts, factors, stack)
            # The noise varies too slowly for dip to matter.
            if not known:
                _sum_along(weights, starts, factors * factors, precision)
                for sample in range(length):
                    precision[sample] = np.float32(1) / (precision[sample] + np.float32(1e-20))
            penalty, known = np.float32((apex_m / (path_m * USUAL_DIP_RAD)) ** 2 + (3.0 if known else 0.0)), True
            for sample in range(length):
                score = stack[sample] * precision[sample] * stack[sample] - penalty
                winner[sample] = np.int32(trial) if score > own[sample] else winner[sample]
                own[sample] = score if score > own[sample] else own[sample]
        for sample in range(length):
            if winner[sample] >= 0:
                best[1, first + sample], best[2, first + sample] = path_m * speed, speed
                best[3, first + sample] = apexes_m[index, winner[sample]]
    best[0] = np.sqrt(scores)
    return best


@kernel
def _sum_along(traces: Array, starts: Array, factors: Array, total: Array) -> None:
    """Fill `total` with the sum of the traces, each from its own start and times its own factor."""
    flat, count, length = traces.ravel(), traces.shape[1], len(total)
    total[:] = 0
    # Four at a time, since storing the sum costs more than adding to it.
    a = b = c = np.uint64(0)
    wa = wb = wc = np.float32(0)
    waiting = 0
    for shot in range(len(traces)):
        start, factor = starts[shot], factors[shot]
        if factor == 0:
            continue
        if start < 0 or start + length > count:
            begin, end = max(0, -start), min(length, count - start)
            at = np.uint64(shot * count + start + begin)
            for sample in range(np.uint64(max(end - begin, 0))):
                total[np.uint64(begin) + sample] += factor * flat[at + sample]
            continue
        at, waiting = np.uint64(shot * count + start), waiting + 1
        if waiting < 4:
            a, b, c, wa, wb, wc = at, a, b, factor, wa, wb
            continue
        for k in range(np.uint64(length)):
            total[k] += wa * flat[a + k] + wb * flat[b + k] + wc * flat[c + k] + factor * flat[at + k]
        wa, wb, wc, waiting = np.float32(0), np.float32(0), np.float32(0), 0
    if waiting:
        for k in range(np.uint64(length)):
            total[k] += wa * flat[a + k] + wb * flat[b + k] + wc * flat[c + k]
