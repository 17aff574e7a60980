"""Responses that change slowly with frequency, measured in half-octave bands."""

from dataclasses import dataclass

import numpy as np

from obcproc.core.arrays import Array, kernel

_OCTAVES = np.arange(-3, 2.01, 0.5)


@dataclass(frozen=True)
class BandFilter:
    """A response given half an octave apart, for what no sensor model describes."""

    hertz: Array
    response: Array

    def __call__(self, hertz: Array) -> Array:
        return np.asarray(np.interp(hertz, self.hertz, self.response))


def band_sums(hertz: Array, values: Array, dominant_hz: float) -> tuple[Array, Array]:
    """The centres of overlapping half-octave bands, and the sums of `values` in them, along the last axis."""
    shares = _shares(hertz / dominant_hz)
    return dominant_hz * 2**_OCTAVES, np.asarray(values @ shares)


@kernel
def _shares(cycles: Array) -> Array:
    shares = np.zeros((len(cycles), len(_OCTAVES)))
    for k in range(len(cycles)):
        if cycles[k] > 1 / 16:
            position = min(max(np.log2(cycles[k]), _OCTAVES[0]), _OCTAVES[-1])
            for band in range(len(_OCTAVES)):
                shares[k, band] = max(1 - abs(position - _OCTAVES[band]) / 0.75, 0.0)
    return shares
