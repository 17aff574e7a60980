"""Removing the water multiples from both reflectivities."""

from dataclasses import replace

import numpy as np

from obcproc.core.arrays import Array, kernel
from obcproc.core.reduced import ReducedAxes
from obcproc.core.signal import fast_length, ramp, sample_at, spectra, traces_of
from obcproc.wavefield.deconvolution import Reflectivity
from obcproc.wavefield.geophone_noise import cancel_shared_noise

# Later orders come in so steeply that they share the last one's angle.
_DISTINCT_ORDERS = 3
# Below the seafloor, for second-order corrections only: a tenth either way changes nothing.
_SEDIMENT_VELOCITY_M_S = 1600.0


def remove_multiples(reflectivity: Reflectivity) -> Reflectivity:
    """Subtract what each downgoing multiple lights up.

    The multiple of order n at offset x comes down at the angle of the direct wave at x / (2n + 1), and so repeats that
    trace's reflectivity. The downgoing multiples are measured, not predicted, so every order and peg-leg is in them.
    """
    if reflectivity.multiples is None:
        return reflectivity
    axes = reflectivity.axes
    pp, ps, down = _at_own_angle(reflectivity, reflectivity.multiples)
    pp = cancel_shared_noise(pp, down, axes, reflectivity.bands[1].mean(axis=1), reflectivity.noise_correlation)
    length = fast_length(2 * axes.count - 2 * axes.zero)
    orders = _split_by_order(down, axes, length)
    if not orders:
        return replace(reflectivity, pp=pp, ps=ps, multiples=None)

    def without_multiples(gather: Array, converted: bool) -> Array:
        """Near zero offset U = R (1 + D) holds trace by trace, which frees the steep traces that the others need."""
        steep = axes.paths.nearest(np.degrees(np.arctan(axes.paths.range_m.max() / 3 / axes.paths.depth_m)) + 3, 2)
        lit = 1 + np.sum([spectrum[steep] for spectrum in orders], axis=0)
        primaries = traces_of(spectra(gather[steep], length) * lit.conj() / np.maximum(np.abs(lit) ** 2, 0.05), length)
        predicted = np.zeros_like(orders[0])
        for order, spectrum in enumerate(orders, start=1):
            seen = _seen_by_multiple(primaries[:, : axes.count], axes.select(steep), axes, order, converted)
            predicted += spectrum * spectra(seen, length)
        return np.asarray(gather - traces_of(predicted, length)[:, : axes.count])

    clean_ps = None if ps is None else without_multiples(ps, converted=True)
    return replace(reflectivity, pp=without_multiples(pp, converted=False), ps=clean_ps, multiples=None)


def _at_own_angle(reflectivity: Reflectivity, down: Array) -> tuple[Array, Array | None, Array]:
    """Separate again, now that the pulse is short enough for each moment to have its own angle.

    Whatever arrives through the water at time t and offset x has sin Φ = x / (v t), multiples of every order included.
    """
    axes, paths = reflectivity.axes, reflectivity.axes.paths
    length_m = paths.length_m[:, None].astype("f4")
    shrink = length_m / (length_m + (paths.velocity_m_s * np.maximum(axes.time_s, 0)).astype("f4"))
    cos_direct = paths.cos_incidence[:, None].astype("f4")
    pressure = down + reflectivity.pp
    vertical = (down - reflectivity.pp) * cos_direct / np.sqrt(1 - (1 - cos_direct**2) * shrink**2)
    ps = reflectivity.ps
    if ps is not None:
        ps = ps + pressure * paths.sin_inline[:, None].astype("f4") * (1 - shrink)
    return (pressure - vertical) / 2, ps, (pressure + vertical) / 2


def _split_by_order(down: Array, axes: ReducedAxes, length: int) -> list[Array]:
    """The spectrum of each order's stretch of the downgoing wave, with time zero at the first sample."""
    lead_s, begun = axes.paths.lead_s, []
    for order in range(1, _DISTINCT_ORDERS + 1):
        delay_s = axes.paths.multiple_delay_s(order)[:, None]
        if delay_s.min() > axes.time_s[-1]:
            break
        begun.append(ramp(axes.time_s, delay_s - 3 * lead_s, delay_s - 2 * lead_s))
    stretches = [own - later for own, later in zip(begun, [*begun[1:], np.float32(0)], strict=False)]
    return [spectra((down * stretch)[:, axes.zero :], length) for stretch in stretches]


def _seen_by_multiple(primaries: Array, steep: ReducedAxes, axes: ReducedAxes, order: int, converted: bool) -> Array:
    """The reflectivity that the multiple of this order lights up on each trace, from the traces nearest its angle."""
    paths, passes = axes.paths, 2 * order + 1
    wanted_m = paths.offset_m / passes
    rank = np.argsort(steep.paths.offset_m)
    known_m = steep.paths.offset_m[rank]
    position = np.interp(wanted_m, known_m, np.arange(len(rank)))
    lower = np.minimum(position.astype(np.int64), max(len(rank) - 2, 0))
    pair = rank[np.stack([lower, np.minimum(lower + 1, len(rank) - 1)], axis=1)]
    share = np.stack([1 - (position - lower), position - lower], axis=1)
    if converted:
        # A converted wave grows with the sine of the angle, also where the spread has no trace that steep.
        sine = (share * steep.paths.sin_inline[pair]).sum(axis=1)
        wanted = -paths.offset_m / np.hypot(paths.range_m, passes * paths.depth_m)
        share *= ((wanted * sine + 1e-4) / (sine**2 + 1e-4))[:, None]
    # A converted wave spends nine tenths of its time as a slow shear wave, which has almost no moveout.
    speed_m_s = _SEDIMENT_VELOCITY_M_S * (0.1 if converted else 1)
    lag_s = np.maximum(axes.time_s, 0)
    return _remap(
        primaries, pair, share, steep.paths.range_m, paths.range_m, paths.depth_m, passes, speed_m_s * lag_s,
        1 / (speed_m_s * axes.interval_s),
    )  # fmt: skip


@kernel
def _remap(
    primaries: Array,
    pair: Array,
    share: Array,
    known_range_m: Array,
    range_m: Array,
    depth_m: float,
    passes: int,
    extra_path_m: Array,
    samples_per_m: float,
) -> Array:
    """Blend pairs of traces, moving each reflection to the time and strength that it has after a longer water path."""
    count = primaries.shape[1]
    seen = np.zeros((len(range_m), count), np.float32)
    for row in range(len(range_m)):
        water_m = np.hypot(range_m[row], passes * depth_m)
        for side in range(2):
            trace, known_m = primaries[pair[row, side]], known_range_m[pair[row, side]]
            direct_m = np.hypot(known_m, depth_m)
            for sample in range(count):
                path_m = water_m + extra_path_m[sample]
                height_m = np.sqrt(path_m**2 - range_m[row] ** 2) - (passes - 1) * depth_m
                known_path_m = np.sqrt(known_m**2 + height_m**2)
                at = sample + (known_path_m - direct_m - extra_path_m[sample]) * samples_per_m
                spreading = (known_path_m / direct_m) * (water_m / path_m)
                seen[row, sample] += share[row, side] * spreading * sample_at(trace, at)
    return seen
