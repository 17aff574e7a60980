"""Reflectivity, as the damped ratio of an upgoing wave to the source's downgoing one."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from obcproc.core.arrays import Array, kernel
from obcproc.core.reduced import ReducedAxes
from obcproc.core.signal import fast_length, ramp, spectra, traces_of
from obcproc.wavefield.noise import measure_noise
from obcproc.wavefield.separation import Wavefields

Mode = Literal["pp", "ps"]

DAMPING = 0.01
# The bubble of an air gun has died away by then. A longer window would only add noise.
_SOURCE_LENGTH_S = 0.7
# The noise has been measured, so later stages need little more before the arrival than the images show.
_KEPT_BEFORE_S = 0.12


@dataclass(frozen=True)
class Reflectivity:
    """Zero-phase reflectivity gathers in reduced time, shaped (shots, samples), before moveout and spreading."""

    axes: ReducedAxes
    pp: Array
    ps: Array | None
    """Motion along the line, so that it changes sign as the shots pass."""
    bands: Array
    """Shaped (3, shots, bands), from 0 Hz to Nyquist: the zero-phase pulse, and the noise power of P-P and of P-SV."""
    pulse_height: float = 1.0
    """What a reflection coefficient of 1 reads, now that the band is limited."""
    noise_correlation: float = 0.0
    """Between the noise of P-P and that of `multiples`: negative where the geophone is noisier than the hydrophone."""
    multiples: Array | None = None
    """What comes down after the direct arrival, deconvolved likewise. None once it has been dealt with."""

    def pulse(self, hertz: Array) -> Array:
        """The spectrum that a reflection coefficient of 1 has on each trace."""
        return self._at(0, hertz)

    def noise_spectrum(self, mode: Mode, hertz: Array) -> Array:
        return self._at(1 if mode == "pp" else 2, hertz)

    def noise_variance(self, mode: Mode) -> Array:
        """Of each trace, around the dominant frequency."""
        return np.asarray(self.noise_spectrum(mode, np.linspace(0.25, 1.5, 16) / self.axes.paths.period_s).mean(axis=1))

    def _at(self, row: int, hertz: Array) -> Array:
        count = self.bands.shape[2]
        position = np.clip(hertz * 2 * self.axes.interval_s * count - 0.5, 0, count - 1.001)
        lower, share = position.astype(int), position % 1
        return np.asarray(self.bands[row][:, lower] * (1 - share) + self.bands[row][:, lower + 1] * share)


def deconvolve(waves: Wavefields, *, damping: float = DAMPING) -> Reflectivity:
    """R_PP = U/D and R_PS = SV/D, trace by trace. Hardage et al. (2009), eqs 2.6 and 2.7.

    D is cut before the first multiple, which leaves this very shot's pulse with its ghost and bubble. The ratio is
    damped where D is under `damping` times its peak, or under the trace's own noise.
    """
    axes = waves.axes
    length = fast_length(1.15 * axes.count)
    hertz = np.fft.rfftfreq(length, axes.interval_s)
    window = source_window(axes)
    heard = waves.down * window
    level, shape = measure_noise(
        [waves.up, waves.up if waves.sv is None else waves.sv, waves.up + waves.down], axes, hertz
    )
    # Bands a tenth of the dominant frequency wide.
    edges = np.linspace(0, len(hertz), int(np.clip(10 * hertz[-1] * axes.paths.period_s, 8, len(hertz)))).astype(int)
    inverse, bands, power = _invert(spectra(heard, length), level, shape, (window**2).sum(axis=1), damping, edges)
    # The source's delay cancels in the ratio. This puts time zero back at its sample.
    zero = min(round(max(_KEPT_BEFORE_S, 6 * axes.paths.period_s) / axes.interval_s), axes.zero)
    kept = replace(axes, zero=zero, count=axes.count - axes.zero + zero)
    inverse *= np.exp(-2j * np.pi * hertz * zero * axes.interval_s).astype("c8")

    def divided(traces: Array) -> Array:
        return traces_of(spectra(traces, length) * inverse, length)[:, : kept.count]

    # Noise from before the arrival is of no use, and a recorder's start-up may lie there.
    after = ramp(axes.time_s, axes.time_s[0], -axes.paths.lead_s)
    return Reflectivity(
        kept,
        pp=divided(waves.up * after),
        ps=None if waves.sv is None else divided(waves.sv * after),
        bands=bands[:3],
        pulse_height=_pulse_height(np.maximum(power, 0), damping),
        noise_correlation=float(bands[3].sum() / (2 * bands[1].sum() + 1e-30) - 1),
        multiples=divided((waves.down - heard) * (axes.time_s > 0)),
    )


def source_window(axes: ReducedAxes) -> Array:
    """Weights that keep the direct arrival and its bubble, and end before each trace's first multiple."""
    paths = axes.paths
    end_s = np.minimum(paths.multiple_delay_s() - paths.lead_s / 2, max(_SOURCE_LENGTH_S, 8 * paths.period_s))
    end_s = np.maximum(end_s, 2 * paths.period_s)[:, None]
    return ramp(axes.time_s, -1.5 * paths.lead_s, -paths.lead_s) * ramp(axes.time_s, end_s, 0.85 * end_s)


@kernel
def _invert(
    source: Array, level: Array, shape: Array, window_energy: Array, damping: float, edges: Array
) -> tuple[Array, Array, Array]:
    """The damped inverse of each source spectrum; in bands, the pulse and each channel's noise that it leaves; and the
    source's power without the noise, summed over the shots."""
    inverse, total = np.empty_like(source), np.zeros(source.shape[1])
    bands = np.zeros((1 + len(shape), len(source), len(edges) - 1))
    for shot in range(len(source)):
        power = source[shot].real ** 2 + source[shot].imag ** 2
        floor, loudness = damping**2 * power.max() + 1e-60, level[0, shot] * window_energy[shot]
        for band in range(len(edges) - 1):
            share = 1 / (edges[band + 1] - edges[band])
            for k in range(edges[band], edges[band + 1]):
                scale = 1 / (power[k] + floor + loudness * shape[0, k])
                inverse[shot, k] = source[shot, k].conjugate() * scale
                total[k] += power[k] - loudness * shape[0, k]
                bands[0, shot, band] += share * power[k] * scale
                for channel in range(len(shape)):
                    bands[1 + channel, shot, band] += (
                        share * power[k] * scale**2 * level[channel, shot] * shape[channel, k]
                    )
    return inverse, bands, total


def _pulse_height(power: Array, damping: float) -> float:
    """The share of the spectrum that the source fills. Noise must not change it, or it would scale the image."""
    return float(np.mean(power / (power + max(damping, 0.02) ** 2 * power.max() + 1e-300)))
