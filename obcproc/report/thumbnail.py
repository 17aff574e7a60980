"""A copy of an image that stays small, however long the profile."""

from dataclasses import replace

import numpy as np

from obcproc.core.arrays import Array
from obcproc.core.section import Section

_MOST_TRACES = 2400
_BY_TRACE = ("samples", "xy_m", "distance_m", "number", "water_depth_m", "fold")


class Thumbnail:
    """Keeps every trace, then every second, and so on, as the stretches of a profile arrive."""

    def __init__(self) -> None:
        self._pieces: list[Section] = []
        self._seen, self._step = 0, 1

    def append(self, section: Section) -> None:
        self._pieces.append(_every(section, self._step, -self._seen % self._step))
        self._seen += len(section.samples)
        while self._seen > _MOST_TRACES * self._step:
            self._pieces, self._step = [_every(self.section(), 2, 0)], 2 * self._step

    def section(self) -> Section:
        joined: dict[str, Array] = {
            name: np.concatenate([getattr(piece, name) for piece in self._pieces]) for name in _BY_TRACE
        }
        return replace(self._pieces[0], **joined)  # type: ignore[arg-type]


def _every(section: Section, step: int, first: int) -> Section:
    return replace(section, **{name: getattr(section, name)[first::step].copy() for name in _BY_TRACE})
