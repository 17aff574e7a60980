"""Flat layers below the seafloor, and how they change from place to place."""

from dataclasses import dataclass

import numpy as np

from obcproc.core.arrays import Array

# Beyond any depth in metres, or time in seconds.
_FAR = 1e5


@dataclass(frozen=True)
class Layers:
    """Flat layers from the seafloor down. The last one's velocities continue below its base."""

    base_m: Array
    vp_m_s: Array
    vs_m_s: Array

    def __post_init__(self) -> None:
        for name in ("base_m", "vp_m_s", "vs_m_s"):
            object.__setattr__(self, name, np.array(getattr(self, name), dtype=float, ndmin=1))
        if not len(self.base_m) == len(self.vp_m_s) == len(self.vs_m_s) > 0:
            raise ValueError("base_m, vp_m_s and vs_m_s must each have one value for every layer")
        if not (self.thickness_m > 0).all():
            raise ValueError(f"base_m must be positive and increase, but is {self.base_m}")
        if not ((self.vs_m_s > 0) & (self.vs_m_s < self.vp_m_s)).all():
            raise ValueError(f"vs_m_s must lie between 0 and vp_m_s, but is {self.vs_m_s} against {self.vp_m_s}")

    @property
    def top_m(self) -> Array:
        return np.concatenate([[0.0], self.base_m[:-1]])

    @property
    def thickness_m(self) -> Array:
        return np.asarray(self.base_m - self.top_m)

    @property
    def pp_time_s(self) -> Array:
        """The vertical P-P time to each base."""
        return np.cumsum(2 * self.thickness_m / self.vp_m_s)

    @property
    def ps_time_s(self) -> Array:
        """The vertical P-SV time to each base."""
        return np.cumsum(self.thickness_m * (1 / self.vp_m_s + 1 / self.vs_m_s))


@dataclass(frozen=True)
class LayerModel:
    """Layers at one or more places. With one column, and no `xy_m`, they hold everywhere."""

    columns: tuple[Layers, ...]
    xy_m: Array | None = None

    def at(self, xy_m: Array) -> Layers:
        """The layers at a place: a blend of the columns on either side where their layers pair up, else the nearest."""
        if self.xy_m is None or len(self.columns) == 1:
            return self.columns[0]
        away_m = self.xy_m - xy_m
        distance_m = np.hypot(*away_m.T)
        nearest = int(distance_m.argmin())
        opposite = np.flatnonzero(away_m @ away_m[nearest] < 0)
        # A table holds positions to a few centimetres: that close, it means this very column.
        if distance_m[nearest] < 0.1 or not len(opposite):
            return self.columns[nearest]
        other = int(opposite[distance_m[opposite].argmin()])
        near, far = self.columns[nearest], self.columns[other]
        if len(near.base_m) != len(far.base_m):
            return near
        share = distance_m[nearest] / (distance_m[nearest] + distance_m[other])
        return Layers(
            near.base_m + share * (far.base_m - near.base_m),
            near.vp_m_s + share * (far.vp_m_s - near.vp_m_s),
            near.vs_m_s + share * (far.vs_m_s - near.vs_m_s),
        )


def along_segments(values: Array, ends: Array, slopes: Array) -> Array:
    """A broken line through the origin, with one slope up to each end, which runs straight on at both of its own."""
    knots = np.concatenate([[-_FAR, 0], ends[:-1], [_FAR]])
    heights = np.cumsum(np.concatenate([[-_FAR * slopes[0], _FAR * slopes[0]], (knots[2:] - knots[1:-1]) * slopes]))
    return np.asarray(np.interp(values, knots, heights))


def trend_vp_m_s(depth_m: Array) -> Array:
    """Vp of normally compacted deep-sea mud: the water's own at the seafloor, and 0.6 m/s more for each metre."""
    return np.asarray(1480 + 0.6 * depth_m)


def trend_vs_m_s(depth_m: Array) -> Array:
    """Vs of normally compacted deep-sea mud, which grows about as the square root of the load on it."""
    return np.asarray(25 + 20 * np.sqrt(depth_m))


def soft_sediment_trend() -> Layers:
    """The layers assumed where none are known. They thicken downward, as the trend flattens."""
    base_m = np.geomspace(2, 2500, 24).round(1)
    middle_m = base_m - np.diff(base_m, prepend=0) / 2
    return Layers(base_m, trend_vp_m_s(middle_m), trend_vs_m_s(middle_m))
