"""How each channel hears the direct arrival as the shots pass by."""

from dataclasses import dataclass

import numpy as np

from obcproc.core.arrays import Array
from obcproc.core.gather import Component
from obcproc.core.reduced import ReducedGather
from obcproc.core.signal import fast_length, ramp, spectra

# In units of the dominant frequency: above a geophone's element, and mostly below its coupling resonance.
LOW_BAND = (0.25, 0.6)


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

    frequency: Array
    """In units of the dominant frequency."""
    pulses: dict[Component, Array]
    noise: dict[Component, Array]
    """Of several windows a trace, each as long as the pulse's."""
    cos: Array
    sin: Array
    """Along the line, with its sign."""

    def signal_to_noise(self, name: Component) -> float:
        band = (self.frequency > LOW_BAND[0]) & (self.frequency < 2)
        signal, noise = (
            float(np.median((np.abs(rows[name][:, band]) ** 2).sum(axis=1))) for rows in (self.pulses, self.noise)
        )
        return float(np.sqrt(signal / max(noise, 1e-12 * signal, 1e-300)))

    def ratios(self, name: Component, reference: Component, band: tuple[float, float] = LOW_BAND) -> Array:
        """One channel over another, shot by shot, which cancels the source."""
        inside = (self.frequency >= band[0]) & (self.frequency < band[1])
        top, bottom = self.pulses[name][:, inside], self.pulses[reference][:, inside]
        return np.asarray((top * bottom.conj()).sum(axis=1) / ((np.abs(bottom) ** 2).sum(axis=1) + 1e-300))

    def response(
        self, name: Component, reference: Component, is_pressure: bool, band: tuple[float, float] = LOW_BAND
    ) -> Response:
        """Fit a channel against a hydrophone, or else against a vertical geophone."""
        ratios = self.ratios(name, reference, band) * (1 if is_pressure else self.cos)
        (vertical, inline), misfit = regress(ratios, self.cos, self.sin)
        return Response(complex(vertical), complex(inline), misfit)


def direct_pulses(gather: ReducedGather) -> DirectPulses:
    gather = gather.select(gather.axes.paths.nearest(42, 8))
    axes, paths = gather.axes, gather.axes.paths
    span = axes.between(-paths.lead_s, 3 * paths.period_s)
    time_s = axes.time_s[span]
    window = ramp(time_s, time_s[0], time_s[0] / 2) * ramp(time_s, time_s[-1], time_s[-1] / 3)
    length = fast_length(max(2 * len(time_s), 12 * paths.period_s / axes.interval_s))
    starts = np.arange(span.start - len(time_s), -1, -(len(time_s) // 2))
    starts = starts if len(starts) else np.zeros(1, int)
    recorded = (axes.recorded_s[:, :1] <= axes.time_s[starts]).ravel()
    before = starts[:, None] + np.arange(len(time_s))

    def noise(traces: Array) -> Array:
        # Where recording starts too late to show the noise, the end of the trace stands in.
        rows = traces[:, before].reshape(-1, len(time_s))[recorded] if recorded.sum() > 3 else traces[:, -len(time_s) :]
        return spectra((rows - rows.mean(axis=1, keepdims=True)) * window, length).astype(complex)

    return DirectPulses(
        np.fft.rfftfreq(length, axes.interval_s) * paths.period_s,
        {name: spectra(traces[:, span] * window, length).astype(complex) for name, traces in gather.traces.items()},
        {name: noise(traces) for name, traces in gather.traces.items()},
        paths.cos_incidence,
        paths.sin_inline,
    )


def regress(values: Array, *terms: Array) -> tuple[Array, float]:
    """Least-squares coefficients of real terms, and the share of the energy that is left."""
    design = np.column_stack(terms)
    coefficients = np.linalg.solve(design.T @ design + 1e-12 * np.eye(len(terms)), design.T @ values)
    left = np.linalg.norm(values - design @ coefficients) ** 2
    return coefficients, float(left / (np.linalg.norm(values) ** 2 + 1e-300))
