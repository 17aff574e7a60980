"""One station's image, from its moved-out gathers."""

from dataclasses import dataclass

import numpy as np

from obcproc.core.arrays import Array, kernel
from obcproc.core.layers import Layers
from obcproc.imaging.moveout import FlatGather


@dataclass(frozen=True)
class LocalImage:
    """Traces beside one station, shaped (traces, samples), with the weight that each sample has in a stack."""

    samples: Array
    weight: Array
    fold: Array
    """The most shots that any sample of each trace holds."""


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
    total, weight, fold = _spread(
        flat.samples, flat.weight, flat.point_m, order, np.asarray(offsets_m, float), spacing_m, fill_m
    )
    return LocalImage(_mean(total, weight), weight, fold.max(axis=1).astype(int))


def stack_near_station(flat: FlatGather, aperture_m: float | Array) -> LocalImage:
    """One trace, from all the samples whose depth points lie within `aperture_m` of the station."""
    beyond = np.abs(flat.point_m) / np.asarray(aperture_m, np.float32)
    weight = flat.weight * np.clip((1.25 - beyond) / 0.5, 0, 1)
    total = weight.sum(axis=0, keepdims=True)
    fold = np.array([(weight > 0).sum(axis=0).max()])
    return LocalImage(_mean((flat.samples * weight).sum(axis=0, keepdims=True), total), total, fold)


def ps_aperture_m(flat: FlatGather, layers: Layers, station_spacing_m: float) -> Array:
    """At each time, half the station spacing or the radius of the Fresnel zone, within which a sum blurs nothing."""
    depth_m = np.maximum(flat.depth_m, 0)
    vs_m_s = layers.vs_m_s[np.minimum(np.searchsorted(layers.base_m, depth_m), len(layers.base_m) - 1)]
    fresnel_m = np.sqrt(depth_m * vs_m_s * flat.paths.period_s)
    return np.asarray(
        np.fmax(np.maximum(fresnel_m, 1.0), min(station_spacing_m / 2, 25.0) if station_spacing_m > 0 else 12.5)
    )


def _mean(total: Array, weight: Array) -> Array:
    return np.asarray(np.divide(total, weight, out=np.zeros_like(total), where=weight > 0))


@kernel
def _spread(
    samples: Array, weight: Array, point_m: Array, order: Array, offsets_m: Array, spacing_m: float, fill_m: float
) -> Array:
    """Share each sample among the evenly spaced traces near its depth point, with triangular weights."""
    out = np.zeros((3, samples.shape[1], len(offsets_m)), np.float32)
    step_m = offsets_m[1] - offsets_m[0] if len(offsets_m) > 1 else spacing_m
    live = np.empty(len(order), np.int64)
    for sample in range(samples.shape[1]):
        count = 0
        for shot in order:
            if weight[shot, sample] > 0:
                live[count] = shot
                count += 1
        if not count:
            continue
        reach_m = (point_m[live[count - 1], sample] - point_m[live[0], sample]) / 2
        least_m = max(spacing_m, fill_m - reach_m)
        for rank in range(count):
            shot = live[rank]
            at_m = point_m[shot, sample]
            behind_m = at_m - point_m[live[max(rank - 1, 0)], sample]
            ahead_m = point_m[live[min(rank + 1, count - 1)], sample] - at_m
            behind_m, ahead_m = (
                max(behind_m if rank else ahead_m, least_m),
                max(ahead_m if rank < count - 1 else behind_m, least_m),
            )
            first, last = (at_m - behind_m - offsets_m[0]) / step_m, (at_m + ahead_m - offsets_m[0]) / step_m
            for trace in range(
                max(int(np.ceil(min(first, last))), 0), min(int(np.floor(max(first, last))) + 1, len(offsets_m))
            ):
                away_m = offsets_m[trace] - at_m
                share = weight[shot, sample] * max(1 - (away_m / ahead_m if away_m > 0 else -away_m / behind_m), 0.0)
                out[0, sample, trace] += share * samples[shot, sample]
                out[1, sample, trace] += share
                out[2, sample, trace] += 1
    return np.ascontiguousarray(out.transpose(0, 2, 1))
