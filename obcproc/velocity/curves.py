"""The traveltime curves along which events are sought and flattened.

Below the water, a plane wave of slowness p is delayed by

    τ(p) = t0 - m (1 - √(1 - p² v²)) + p s

For P-P this is one flat layer of velocity v and two-way time m = t0. For P-SV, m is about three quarters of the P-P
time to the same depth. In both, the curvature m v² is the integral of velocity along the vertical ray, down and up.
A dipping reflector moves the curve's apex by s along the line, and leaves its shape alone.
"""

import numpy as np

from obcproc.core.arrays import Array, kernel


@kernel
def trace_curve(
    shots: Array, water_m: float, water_m_s: float, delay_s: float, speed_m_s: float, apex_m: float, out: Array
) -> None:
    """Fill the rows of `out` with each shot's reduced time less t0, its slowness, and the part of that along the line.

    The rows of `shots` are the offset, the square of the distance aside, and the direct arrival's time.
    """
    if speed_m_s > water_m_s:
        fast_m, slow_m, fast_m_s, ratio = delay_s * speed_m_s, water_m, speed_m_s, water_m_s / speed_m_s
    else:
        fast_m, slow_m, fast_m_s, ratio = water_m, delay_s * speed_m_s, water_m_s, speed_m_s / water_m_s
    bend, slow_m = 1 - ratio**2, slow_m * ratio
    offset_m, aside_m2, direct_s = shots[0], shots[1], shots[2]
    # Several short loops, which the compiler vectorises. Until the last, the rows hold what it needs.
    time_s, tangent, range_m = out[0], out[1], out[2]
    for shot in range(len(offset_m)):
        range_m[shot] = np.sqrt((offset_m[shot] - apex_m) ** 2 + aside_m2[shot]) + 1e-6
        tangent[shot] = range_m[shot] / (fast_m + slow_m)
    # Newton's method, on the ray's tangent in the faster medium.
    for _ in range(3):
        for shot in range(len(offset_m)):
            square = 1 + bend * tangent[shot] ** 2
            root = np.sqrt(square)
            short_m = (range_m[shot] - tangent[shot] * fast_m) * root - tangent[shot] * slow_m
            tangent[shot] += short_m * square / (fast_m * root * square + slow_m)
    for shot in range(len(offset_m)):
        p = tangent[shot] / (np.sqrt(1 + tangent[shot] ** 2) * fast_m_s)
        in_water_s = water_m * np.sqrt(1 / water_m_s**2 - p * p)
        below_s = delay_s * (1 - np.sqrt(1 - (p * speed_m_s) ** 2))
        time_s[shot] = p * range_m[shot] + in_water_s - below_s - direct_s[shot]
        tangent[shot], range_m[shot] = p, p * (offset_m[shot] - apex_m) / range_m[shot]


@kernel
def expected_gain(
    shots: Array, curve: Array, water_m: float, water_m_s: float, path_m: float, converted: bool, out: Array
) -> None:
    """How an event's strength varies among the shots, by spreading and, for P-SV, by the sine of the angle."""
    direct_s, slowness, inline, scale = shots[2], curve[1], curve[2], water_m_s**2 / (water_m * (water_m + path_m))
    for shot in range(len(direct_s)):
        cosine2, sine = 1 - (slowness[shot] * water_m_s) ** 2, inline[shot] * water_m_s
        out[shot] = scale * direct_s[shot] ** 2 * cosine2 * (sine if converted else 1.0)


@kernel
def angle_weight(sine: float, converted: bool) -> float:
    """Shut out the wide angles, at which a faster bed below turns the reflection's phase."""
    widest = 0.72 if converted else 0.76
    return min(max((widest - sine) / 0.1, 0.0), 1.0)
