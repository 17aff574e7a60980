"""How each channel hears the direct arrival as the shots pass by."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from obcproc.core.arrays import Array, kernel
from obcproc.core.gather import Component
from obcproc.core.reduced import ReducedGather
from obcproc.core.signal import fast_length, median, ramp, spectra

# Shares of the pulse's energy, from low frequency to high. The first band is mostly below any coupling resonance.
_BAND_EDGES = (0.02, 0.25, 0.55, 0.85)
# Well inside any critical angle.
_STEEP_DEG = 42.0


@dataclass(frozen=True)
class Response:
    """A channel's amplitude over the pressure's, as `vertical` × cos Φ + `inline` × sin Φ."""

    vertical: complex
    inline: complex
    misfit: float
    """The share of its energy that this leaves unexplained."""


@dataclass(frozen=True)
class DirectPulses:
    """The spectra of the direct arrival on the steep traces of every channel, and of the noise before it."""

    bands: tuple[slice, ...]
    pulses: dict[Component, Array]
    noise: dict[Component, Array]
    """Of several windows on every trace, each as long as the pulse's."""
    cos: Array
    sin: Array
    """Along the line, with its sign."""

    def signal_to_noise(self, name: Component) -> float:
        band = slice(self.bands[0].start, self.bands[-1].stop)
        signal, noise = (median((np.abs(rows[name][:, band]) ** 2).sum(axis=1)) for rows in (self.pulses, self.noise))
        return float(np.sqrt(signal / max(noise, 1e-12 * signal, 1e-300)))

    def ratios(self, name: Component, reference: Component, band: int = 0) -> Array:
        """One channel over another, shot by shot, which cancels the source."""
        top, bottom = self.pulses[name][:, self.bands[band]], self.pulses[reference][:, self.bands[band]]
        return np.asarray((top * bottom.conj()).sum(axis=1) / ((np.abs(bottom) ** 2).sum(axis=1) + 1e-300))

    def response(self, name: Component, reference: Component, is_pressure: bool, band: int = 0) -> Response:
        """Fit a channel against a hydrophone, or else against a vertical geophone."""
        ratios = self.ratios(name, reference, band) * (1 if is_pressure else self.cos)
        return Response(*regress(ratios, self.cos, self.sin))


def direct_pulses(gather: ReducedGather, most_noise_windows: int = 9) -> DirectPulses:
    axes, paths, steep = gather.axes, gather.axes.paths, gather.axes.paths.nearest(_STEEP_DEG, 8)
    span = axes.between(-paths.lead_s, paths.first_motion_end_s)
    time_s, onset_s = axes.time_s[span], -paths.rise_s
    window = ramp(time_s, time_s[0], onset_s - paths.period_s / 4) * ramp(
        time_s, time_s[-1], (time_s[-1] + onset_s) / 2
    )
    length = fast_length(max(2 * len(time_s), 12 * paths.period_s / axes.interval_s))
    starts = np.arange(max(span.start - len(time_s), 0), -1, -(2 * len(time_s) // 3))[:most_noise_windows]
    recorded = (axes.recorded_s[:, :1] <= axes.time_s[starts]).ravel()
    before = starts[:, None] + np.arange(len(time_s))

    def noise(traces: Array) -> Array:
        # Where recording starts too late to show the noise, the end of the trace stands in.
        rows = traces[:, before].reshape(-1, len(time_s))[recorded] if recorded.sum() > 3 else traces[:, -len(time_s) :]
        return spectra((rows - rows.mean(axis=1, keepdims=True)) * window, length).astype(complex)

    pulses = {name: spectra(rows[steep, span] * window, length).astype(complex) for name, rows in gather.traces.items()}
    # Only what the shots have in common counts, so that a channel of noise does not set the bands.
    common = sum(
        np.abs((rows[1:] * rows[:-1].conj()).sum(axis=0)) / (np.linalg.norm(rows) ** 2 + 1e-300)
        for rows in pulses.values()
    )
    edges = np.searchsorted(np.cumsum(common), np.multiply(_BAND_EDGES, np.sum(common)))
    return DirectPulses(
        tuple(slice(first, max(end, first + 1)) for first, end in pairwise(edges)),
        pulses,
        {name: noise(traces) for name, traces in gather.traces.items()},
        paths.cos_incidence[steep],
        paths.sin_inline[steep],
    )


@kernel
def regress(values: Array, first: Array, second: Array) -> tuple[complex, complex, float]:
    """The coefficients of two real terms, which a few wild shots hardly move, and the share of energy left."""
    weight, left, a, b = np.ones(len(values)), np.zeros(len(values)), 0j, 0j
    for _ in range(3):
        aa, ab, bb, av, bv = 1e-12, 0.0, 1e-12, 0j, 0j
        for k in range(len(values)):
            one, other = weight[k] * first[k], weight[k] * second[k]
            aa, ab, bb = aa + one * first[k], ab + one * second[k], bb + other * second[k]
            av, bv = av + one * values[k], bv + other * values[k]
        a, b = (av * bb - bv * ab) * (1 / (aa * bb - ab**2)), (bv * aa - av * ab) * (1 / (aa * bb - ab**2))
        for k in range(len(values)):
            left[k] = abs(values[k] - a * first[k] - b * second[k]) ** 2
        weight = 1 / (1 + left / (9 * np.median(left) + 1e-300))
    return a, b, np.sum(weight * left) / (np.sum(weight * np.abs(values) ** 2) + 1e-300)
