"""The noise on each trace, measured before the direct arrival."""

import numpy as np

from obcproc.core.arrays import Array
from obcproc.core.reduced import ReducedAxes
from obcproc.core.signal import fast_length, spectra


def noise_power(traces: Array, axes: ReducedAxes, hertz: Array) -> Array:
    """The noise's power for each sample of a window, shaped (shots, frequencies).

    One short window is a poor spectrum, so the traces share a shape and each keeps its own level.
    """
    before = axes.between(axes.time_s[0], -axes.paths.lead_s)
    time_s = axes.time_s[before]
    begin_s = np.maximum(axes.recorded_s[:, :1], time_s[0])
    recorded = (time_s[-1] - begin_s > 8 * axes.interval_s)[:, 0]
    if not recorded.any():
        return np.zeros((len(traces), len(hertz)), np.float32)
    share = np.clip((time_s - begin_s[recorded]) / (time_s[-1] - begin_s[recorded]), 0, 1)
    window = (np.sin(np.pi * share) ** 2).astype(np.float32)
    length = fast_length(len(time_s))
    power = np.abs(spectra(traces[recorded, before] * window, length)) ** 2 / (window**2).sum(axis=1, keepdims=True)
    own_hz = np.fft.rfftfreq(length, axes.interval_s)
    # The median of a power spectrum is ln 2 of its mean.
    shape = np.median(power, axis=0) / np.log(2) + np.float32(1e-30)
    band = (own_hz > 0.2 / axes.paths.period_s) & (own_hz < 2 / axes.paths.period_s)
    level = np.ones(len(traces))
    # Chance alone moves a level by a third, which should not move a weight.
    level[recorded] = np.maximum((power[:, band] / shape[band]).mean(axis=1) / 1.5, 1)
    return np.asarray(level[:, None] * np.interp(hertz, own_hz, shape), np.float32)
