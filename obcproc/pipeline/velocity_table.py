"""`velocity.csv`: a row for each station and layer."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from obcproc.core.arrays import Array
from obcproc.core.columns import VelocityColumn
from obcproc.core.layers import Layers
from obcproc.io.coordinates import Frame

COLUMNS = (
    "station", "x", "y", "top_m", "base_m", "vp_m_s", "vs_m_s", "base_std_m", "vp_std_m_s", "vs_std_m_s", "source",
    "vs_source", "layer", "horizon", "pp_time_ms", "ps_time_ms", "vp_vs", "distance_m",
)  # fmt: skip
_DECIMALS = 2


@dataclass(frozen=True)
class Labels:
    """Where each of one station's layers came from."""

    vp_source: Sequence[str]
    vs_source: Sequence[str]
    horizon: Sequence[int]
    """The number of the horizon at each base, or 0 where there is none."""

    @classmethod
    def all(cls, source: str, layers: Layers) -> "Labels":
        count = len(layers.base_m)
        return cls([source] * count, [source] * count, [0] * count)


def as_written(layers: Layers) -> Layers:
    """Round as the table does, so that the table gives back the very layers that were imaged."""
    base_m, vp_m_s, vs_m_s = (values.round(_DECIMALS) for values in (layers.base_m, layers.vp_m_s, layers.vs_m_s))
    kept = np.diff(base_m, prepend=0) > 0
    kept[-1] |= not kept.any()
    step = 10.0**-_DECIMALS
    return Layers(
        np.maximum(base_m, step)[kept], vp_m_s[kept], np.minimum(vs_m_s, vp_m_s - step).round(_DECIMALS)[kept]
    )


def velocity_rows(columns: Sequence[VelocityColumn], labels: Sequence[Labels], frame: Frame) -> Iterator[Sequence[Any]]:
    decimals = {"degrees": 8, "arcsec": 4}.get(frame.units, 2)
    places = frame.from_metres(np.array([column.xy_m for column in columns])).round(decimals)
    for column, label, (x, y) in zip(columns, labels, places.tolist(), strict=True):
        layers, count = column.layers, len(column.layers.base_m)
        yield from zip(
            [column.station] * count, [x] * count, [y] * count,
            *map(_rounded, (layers.top_m, layers.base_m, layers.vp_m_s, layers.vs_m_s)),
            *map(_rounded, (column.base_std_m, column.vp_std_m_s, column.vs_std_m_s)),
            label.vp_source, label.vs_source, range(1, count + 1), [number or None for number in label.horizon],
            *map(_rounded, (1000 * layers.pp_time_s, 1000 * layers.ps_time_s, layers.vp_m_s / layers.vs_m_s)),
            [round(column.distance_m, 1)] * count,
            strict=True,
        )  # fmt: skip


def _rounded(values: Array) -> Any:
    return values.round(_DECIMALS).tolist()
