"""Spectra of windows that follow the direct arrival or its multiple."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from obcproc.core.arrays import Array
from obcproc.core.reduced import ReducedAxes
from obcproc.core.signal import cut, fast_length, ramp, spectra
from obcproc.wavefield.noise import measure_noise


@dataclass(frozen=True)
class Window:
    """From `before_s` ahead of an arrival to `after_s` behind it, tapered over the outer half of each side."""

    axes: ReducedAxes
    before_s: float
    after_s: float

    @cached_property
    def lag_s(self) -> Array:
        step_s = self.axes.interval_s
        return np.arange(-round(self.before_s / step_s), round(self.after_s / step_s) + 1) * step_s

    @cached_property
    def taper(self) -> Array:
        return np.asarray(
            ramp(self.lag_s, -self.before_s, -self.before_s / 2) * ramp(self.lag_s, self.after_s, self.after_s / 2)
        )

    @cached_property
    def length(self) -> int:
        return fast_length(2 * len(self.lag_s))

    @cached_property
    def hertz(self) -> Array:
        return np.fft.rfftfreq(self.length, self.axes.interval_s)

    @cached_property
    def _to_zero_lag(self) -> Array:
        return np.asarray(np.exp(-2j * np.pi * self.hertz * self.lag_s[0]))

    def spectra(self, traces: Array, delay_s: float | Array = 0.0) -> Array:
        """Of each trace about `delay_s`, with the phase taken from there."""
        first = self.axes.zero + (self.lag_s[0] + delay_s) / self.axes.interval_s + np.zeros(len(traces))
        rows = cut(traces, first, len(self.lag_s)) * self.taper
        return np.asarray(spectra(rows, self.length) * self._to_zero_lag)

    def noise(self, traces: Array) -> Array:
        """The variance that each trace's noise gives those spectra."""
        level, shape = measure_noise([traces], self.axes, self.hertz)
        return np.asarray(level.T * shape * float((self.taper**2).sum()))


def pulse_window(axes: ReducedAxes, periods: float) -> Window:
    """A window that holds the direct arrival and this many periods after it, and ends before the multiple."""
    paths = axes.paths
    return Window(axes, 2 * paths.lead_s, min(periods * paths.period_s, 0.8 * float(paths.multiple_delay_s().min())))
