"""The frequencies and wavenumbers at which a wavefield is computed.

Fields vary as exp(iωt), as in NumPy's inverse FFT. The frequency is complex, ω = 2πf − iσ: that moves the poles of
guided waves off the path of integration and damps whatever wraps around in time (Bouchon's discrete wavenumber method).
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import fft

from obcproc.core.arrays import Array

LANES = 32
"""Wavenumbers come in blocks of this many, each of one frequency, which the compiler turns into vectors."""
# False waves focus on the axis, so the nearest traces need this much. More would magnify rounding errors.
_WRAP_AROUND_DAMPING = 20_000.0
# A wave that has died away by exp(-16) on its way from the gun to the seafloor is left out.
_EVANESCENT_EXPONENT = 16.0


@dataclass(frozen=True)
class Grid:
    """Frequency i has the wavenumbers 0, 1, 2, … times the step, in blocks `first_block[i]` to `first_block[i + 1]`."""

    interval_s: float
    sample_count: int
    fft_length: int
    omega: Array
    wavenumber_step: float
    first_block: Array

    @classmethod
    def covering(
        cls,
        *,
        interval_s: float,
        sample_count: int,
        highest_hz: float,
        range_m: float,
        fastest_m_s: float,
        water_velocity_m_s: float,
        gun_height_m: float,
    ) -> Self:
        """The smallest grid for a record, given the longest range and the gun's least height above the seafloor."""
        # What precedes time zero, from a fast clock or the ringing of the high cut, wraps into this margin.
        margin_s = 0.1 + 18 / highest_hz
        fft_length = fft.next_fast_len(sample_count + round(margin_s / interval_s), real=True)
        period_s = fft_length * interval_s
        hertz = fft.rfftfreq(fft_length, interval_s)
        omega = 2 * np.pi * hertz[hertz <= highest_hz] - 1j * np.log(_WRAP_AROUND_DAMPING) / period_s
        # Sampling in wavenumber surrounds the source with false rings, whose waves must come after the record ends.
        step = 2 * np.pi / (range_m + max(fastest_m_s, water_velocity_m_s) * period_s)
        last_wavenumber = np.hypot(omega.real / water_velocity_m_s, _EVANESCENT_EXPONENT / gun_height_m)
        blocks = np.ceil((last_wavenumber / step + 1) / LANES).astype(np.int64)
        return cls(interval_s, sample_count, fft_length, omega, step, np.concatenate([[0], np.cumsum(blocks)]))

    @property
    def size(self) -> int:
        """The number of pairs of a frequency and a wavenumber."""
        return int(self.first_block[-1]) * LANES

    def to_time(self, spectra: Array) -> Array:
        """Traces from spectra whose last axis is at `omega`, with the damping undone."""
        growth = np.exp(-self.omega[0].imag * self.interval_s * np.arange(self.sample_count)) / self.interval_s
        return np.asarray(fft.irfft(spectra, self.fft_length)[..., : self.sample_count] * growth, np.float32)
