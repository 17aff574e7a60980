"""Coherent events, each reduced to its time and its moveout."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from obcproc.core.arrays import Array


@dataclass(frozen=True)
class Events:
    """Events of one mode, with a value in each array for every event. `curves` defines time, curvature and speed."""

    time_s: Array
    curvature_m2_s: Array
    speed_m_s: Array
    near_s_m: Array
    """With `far_s_m`, the two slownesses at which the fitted curve is right even if the event has another shape."""
    far_s_m: Array
    time_std_s: Array
    curvature_std_m2_s: Array
    """From noise, which differs from station to station."""
    curvature_bias_m2_s: Array
    """From the beds around the event, which neighbouring stations share: also one standard deviation."""
    strength: Array
    """The reflection coefficient, or the conversion strength for a unit sine."""
    clarity: Array
    """The stack along the event, over its own noise."""
    period_s: Array
    prominence: Array
    """The strength as a share of the greatest nearby."""

    @classmethod
    def none(cls) -> Self:
        return cls(*np.zeros((len(fields(cls)), 0)))

    @property
    def table(self) -> Array:
        """A row for each field, in order."""
        return np.array(list(vars(self).values()))

    def __len__(self) -> int:
        return len(self.time_s)

    def select(self, which: Array) -> Self:
        return type(self)(*self.table[:, which])

    @property
    def moveout_per_curvature(self) -> Array:
        """Turns curvature into the difference in delay between the near slowness and the far one."""
        near, far = (np.sqrt(1 - (p * self.speed_m_s) ** 2) for p in (self.near_s_m, self.far_s_m))
        return np.asarray((near - far) / self.speed_m_s**2)

    @property
    def curvature_error_m2_s(self) -> Array:
        return np.asarray(np.hypot(self.curvature_std_m2_s, self.curvature_bias_m2_s))


@dataclass(frozen=True)
class Horizons(Events):
    """The events at one station that continue along the line, in order of time."""

    number: Array
    """The same all along a horizon, from 1. The interpreter's count down from -1."""
    picked: Array
    """1 where the station's own gather shows the event, and 0 where it comes from the neighbours."""
