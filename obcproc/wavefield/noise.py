"""The noise on each trace, measured before the direct arrival."""

import numpy as np

from obcproc.core.arrays import Array
from obcproc.core.reduced import ReducedAxes
from obcproc.core.signal import fast_length, median, power_of, ramp, spectra


def measure_noise(channels: list[Array], axes: ReducedAxes, hertz: Array) -> tuple[Array, Array]:
    """Each trace's level, shaped (channels, shots), and each channel's spectrum, shaped (channels, frequencies).

    Their product is the noise's power for each sample of a window. One short window is a poor spectrum, which is why
    the traces share theirs.
    """
    before = axes.between(axes.time_s[0], -axes.paths.lead_s)
    time_s = axes.time_s[before]
    begin_s = np.maximum(axes.recorded_s[:, 0], time_s[0])
    recorded = time_s[-1] - begin_s > 8 * axes.interval_s
    level = np.ones((len(channels), len(begin_s)), np.float32)
    if not recorded.any():
        return level, np.zeros((len(channels), len(hertz)), np.float32)
    begin_s = begin_s[recorded, None] if begin_s.max() > time_s[0] else begin_s[:1, None]
    middle_s = (begin_s + time_s[-1]) / 2
    window = ramp(time_s, begin_s, middle_s) * ramp(time_s, time_s[-1] + 0 * begin_s, middle_s)
    window /= np.sqrt((window**2).sum(axis=1, keepdims=True))
    length = fast_length(len(time_s))
    power = power_of(spectra(np.stack([traces[recorded, before] for traces in channels]) * window, length))
    own_hz = np.fft.rfftfreq(length, axes.interval_s)
    # The median of a power spectrum is ln 2 of its mean.
    shape = median(power, axis=1) / np.float32(np.log(2)) + np.float32(1e-30)
    band = slice(*np.searchsorted(own_hz * axes.paths.period_s, (0.2, 2)))
    # Chance alone moves a level by a third, which should not move a weight.
    level[:, recorded] = np.maximum((power[:, :, band] / shape[:, None, band]).mean(axis=2) / 1.5, 1)
    return level, np.array([np.interp(hertz, own_hz, own) for own in shape], np.float32)
