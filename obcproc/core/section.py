"""An image along a profile."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from obcproc.core.arrays import Array


@dataclass(frozen=True)
class Section:
    """Traces along a profile, or a stretch of one. The vertical axis is in seconds or in metres, as `domain` says."""

    samples: Array
    """Float32, shaped (traces, samples)."""
    start: float
    interval: float
    xy_m: Array
    """Shape (traces, 2)."""
    distance_m: Array
    """Along the profile."""
    number: Array
    """Each trace's CDP number. The numbers skip where the profile has a gap."""
    water_depth_m: Array
    fold: Array
    """How many stations or shots each trace holds. Zero marks a dead trace."""
    domain: Literal["time", "depth"] = "time"

    @property
    def axis(self) -> Array:
        """The time or depth of each sample."""
        return np.asarray(self.start + self.interval * np.arange(self.samples.shape[1]))
