"""One station's image, from its moved-out gathers."""

from dataclasses import dataclass

import numpy as np

from obcproc.core.arrays import Array, kernel
from obcproc.core.layers import Layers
from obcproc.imaging.moveout import FlatGather


@dataclass(frozen=True)
class LocalImage:
    """Traces beside one station, shaped (traces, samples), with the weight that each sample has in a stack."""

    total: Array
    """The weighted sum of what falls on each sample."""
    weight: Array
    fold: Array
    """The most shots that any sample of each trace holds."""

    @property
    def samples(self) -> Array:
        return weighted_mean(self.total, self.weight)


def weighted_mean(total: Array, weight: Array) -> Array:
    """Zero where nothing has any weight."""
    return np.asarray(np.divide(total, weight, out=np.zeros_like(total), where=weight > 0))


def interpolate_depth_points(
    flat: FlatGather, offsets_m: Array, spacing_m: float, *, fill_m: float = 0.0
) -> LocalImage:
    """Gather the samples that lie along curves of constant depth-point offset: a trace for each of `offsets_m`.

    Offsets are along the line of shots, and a reflection point lies between the receiver and its shot. Where points
    are denser than `spacing_m` they are averaged, and where they are sparser, interpolated. Just under the seafloor all
    points crowd below the station, so there they are spread as far as `fill_m`, to meet the next station's.
    """
    steps_m = np.diff(offsets_m)
    if len(steps_m) and (steps_m[0] == 0 or np.ptp(steps_m) > 1e-6):
        raise ValueError("offsets_m must be evenly spaced")
    order = np.argsort(flat.paths.offset_m)
    offsets_m = np.asarray(offsets_m, float)
    return LocalImage(*_spread(flat.samples, flat.weight, flat.point_m, order, offsets_m, float(spacing_m), fill_m))


def stack_near_station(flat: FlatGather, aperture_m: float | Array) -> LocalImage:
    """One trace, from all the samples whose depth points lie within `aperture_m` of the station."""
    beyond = np.abs(flat.point_m) / np.asarray(aperture_m, np.float32)
    weight = flat.weight * np.clip((1.25 - beyond) / 0.5, 0, 1)
    fold = np.array([np.count_nonzero(weight, axis=0).max()])
    return LocalImage((flat.samples * weight).sum(axis=0, keepdims=True), weight.sum(axis=0, keepdims=True), fold)


def ps_aperture_m(flat: FlatGather, layers: Layers, station_spacing_m: float) -> Array:
    """At each time, half the station spacing or the radius of the Fresnel zone, within which a sum blurs nothing."""
    depth_m = np.maximum(flat.depth_m, 0)
    vs_m_s = layers.vs_m_s[np.minimum(np.searchsorted(layers.base_m, depth_m), len(layers.base_m) - 1)]
    fresnel_m = np.sqrt(depth_m * vs_m_s * flat.paths.period_s)
    return np.asarray(
        np.fmax(np.maximum(fresnel_m, 1.0), min(station_spacing_m / 2, 25.0) if station_spacing_m > 0 else 12.5)
    )


@kernel
def _spread(
    samples: Array, weight: Array, point_m: Array, order: Array, offsets_m: Array, spacing_m: float, fill_m: float
) -> tuple[Array, Array, Array]:
    """Share each sample among the evenly spaced traces near its depth point, with triangular weights."""
    traces = len(offsets_m)
    total, shares = np.zeros((traces, samples.shape[1]), np.float32), np.zeros((traces, samples.shape[1]), np.float32)
    fold, held = np.zeros(traces, np.int64), np.zeros(traces, np.int64)
    per_m = 1 / (offsets_m[1] - offsets_m[0] if traces > 1 else spacing_m)
    # Depth points as places among the traces, with a spare entry at each end.
    live, place = np.empty(len(order), np.int64), np.empty(len(order) + 2)
    for sample in range(samples.shape[1]):
        count = 0
        for rank in range(len(order)):
            shot = order[rank if per_m > 0 else len(order) - 1 - rank]
            if weight[shot, sample] > 0:
                live[count], place[count + 1] = shot, (point_m[shot, sample] - offsets_m[0]) * per_m
                count += 1
        if not count:
            continue
        least = max(spacing_m * abs(per_m), fill_m * abs(per_m) - (place[count] - place[1]) / 2)
        place[0], place[count + 1] = 2 * place[1] - place[min(2, count)], 2 * place[count] - place[max(count - 1, 1)]
        held[:] = 0
        for rank in range(count):
            at, value, full = place[rank + 1], samples[live[rank], sample], weight[live[rank], sample]
            behind, ahead = max(at - place[rank], least), max(place[rank + 2] - at, least)
            rise, fall = 1 / behind, 1 / ahead
            for trace in range(max(int(np.ceil(at - behind)), 0), min(int(np.floor(at + ahead)) + 1, traces)):
                share = full * max(1 - max((trace - at) * fall, (at - trace) * rise), 0.0)
                total[trace, sample] += share * value
                shares[trace, sample] += share
                held[trace] += 1
        for trace in range(traces):
            fold[trace] = max(fold[trace], held[trace])
    return total, shares, fold
