"""Responses that change slowly with frequency, measured in half-octave bands."""

from dataclasses import dataclass

import numpy as np

from obcproc.core.arrays import Array


@dataclass(frozen=True)
class BandFilter:
    """A response given half an octave apart, for what no sensor model describes."""

    hertz: Array
    response: Array

    def __call__(self, hertz: Array) -> Array:
        return np.asarray(np.interp(hertz, self.hertz, self.response))


def band_sums(hertz: Array, values: Array, dominant_hz: float) -> tuple[Array, Array]:
    """The centres of overlapping half-octave bands, and the sums of `values` in them, along the last axis."""
    octaves = np.arange(-3, 2.01, 0.5)
    position = np.clip(np.log2(np.maximum(hertz, 1e-9) / dominant_hz), octaves[0], octaves[-1])
    shares = np.maximum(1 - np.abs(position[:, None] - octaves) / 0.75, 0) * (hertz > dominant_hz / 16)[:, None]
    return dominant_hz * 2**octaves, np.asarray(values @ shares)
