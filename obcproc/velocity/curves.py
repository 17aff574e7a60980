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
def ray_slowness(range_m: float, water_m: float, water_m_s: float, delay_s: float, speed_m_s: float) -> float:
    """The slowness of the ray that covers this range, by Newton's method on its tangent in the faster medium."""
    if speed_m_s > water_m_s:
        fast_m, slow_m, fast_m_s, ratio = delay_s * speed_m_s, water_m, speed_m_s, water_m_s / speed_m_s
    else:
        fast_m, slow_m, fast_m_s, ratio = water_m, delay_s * speed_m_s, water_m_s, speed_m_s / water_m_s
    bend = 1 - ratio**2
    tangent = range_m / (fast_m + slow_m * ratio)
    for _ in range(3):
        shrink = 1 / np.sqrt(1 + bend * tangent**2)
        tangent += (range_m - tangent * (fast_m + slow_m * ratio * shrink)) / (fast_m + slow_m * ratio * shrink**3)
    return float(tangent / (np.sqrt(1 + tangent**2) * fast_m_s))


@kernel
def trace_curve(
    shots: Array, water_m: float, water_m_s: float, delay_s: float, speed_m_s: float, apex_m: float, out: Array
) -> None:
    """Fill the rows of `out` with each shot's reduced time less t0, its slowness, and the part of that along the line.

    The rows of `shots` are the offset, the square of the distance aside, and the direct arrival's time.
    """
    for shot in range(shots.shape[1]):
        along_m = shots[0, shot] - apex_m
        range_m = np.sqrt(along_m**2 + shots[1, shot]) + 1e-6
        p = ray_slowness(range_m, water_m, water_m_s, delay_s, speed_m_s)
        in_water_s = water_m * np.sqrt(1 / water_m_s**2 - p**2)
        out[0, shot] = p * range_m + in_water_s - delay_s * (1 - np.sqrt(1 - (p * speed_m_s) ** 2)) - shots[2, shot]
        out[1, shot] = p
        out[2, shot] = p * along_m / range_m


@kernel
def expected_gain(
    shots: Array, curve: Array, water_m: float, water_m_s: float, path_m: float, converted: bool, out: Array
) -> None:
    """How an event's strength varies among the shots, by spreading and, for P-SV, by the sine of the angle."""
    for shot in range(shots.shape[1]):
        cosine2 = 1 - (curve[1, shot] * water_m_s) ** 2
        direct_m = shots[2, shot] * water_m_s
        out[shot] = direct_m**2 * cosine2 / (water_m * (water_m + path_m))
        if converted:
            out[shot] *= curve[2, shot] * water_m_s


@kernel
def angle_weight(sine: float, converted: bool) -> float:
    """Shut out the wide angles, at which a faster bed below turns the reflection's phase."""
    widest = 0.72 if converted else 0.76
    return min(max((widest - sine) / 0.1, 0.0), 1.0)
