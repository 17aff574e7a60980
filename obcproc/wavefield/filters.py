"""Sensor filters with few coefficients, and their fit to noisy spectral ratios."""

from dataclasses import dataclass

import numpy as np

from obcproc.core.arrays import Array

# Corner frequencies to choose from, in units of the dominant frequency.
_LOW_CUTS = np.array([0.012, 0.025, 0.05, 0.1, 0.2, 0.4])
_COUPLINGS = np.geomspace(0.25, 10, 28)
_INTEGRATOR = 0.002


@dataclass(frozen=True)
class SensorFilter:
    """A constant, a time derivative and a few first-order low-pass terms, added with real weights.

    The ratio of a hydrophone with a low cut to a geophone with an element and a coupling resonance has just this form,
    with three such terms. A free filter would also fit, and so erase, the shallowest reflections.
    """

    dominant_hz: float
    corners: Array
    weights: Array

    def __call__(self, hertz: Array) -> Array:
        return np.asarray(_terms(hertz / self.dominant_hz, self.corners) @ self.weights)


def constant_filter(gain: float) -> SensorFilter:
    return SensorFilter(1.0, np.zeros(0), np.array([gain, 0.0]))


@dataclass(frozen=True)
class Evidence:
    """Spectra that a filter F should match as F × source = target, each scaled by the inverse of its error."""

    hertz: Array
    source: Array
    target: Array

    def __add__(self, other: "Evidence") -> "Evidence":
        pairs = ((self.hertz, other.hertz), (self.source, other.source), (self.target, other.target))
        return Evidence(*(np.concatenate(pair) for pair in pairs))


def fit_gain(evidence: Evidence) -> SensorFilter:
    """One factor for all frequencies, which keeps the energy even though the phases differ."""
    gain = np.linalg.norm(evidence.target) / np.linalg.norm(evidence.source)
    return constant_filter(float(np.copysign(gain, np.vdot(evidence.source, evidence.target).real)))


def fit_filter(evidence: Evidence, dominant_hz: float) -> SensorFilter:
    """The least-squares filter. Its corners are chosen by trial, and it gets more only where they clearly help."""
    corners = np.concatenate([[_INTEGRATOR], _LOW_CUTS, _COUPLINGS])
    design = _terms(evidence.hertz / dominant_hz, corners) * evidence.source[:, None]
    scale = np.linalg.norm(design, axis=0) + 1e-300
    design /= scale
    normal, right = (design.conj().T @ design).real, (design.conj().T @ evidence.target).real
    energy = float(np.vdot(evidence.target, evidence.target).real)

    def best_of(choices: Array) -> tuple[Array, Array, float]:
        systems = normal[choices[:, :, None], choices[:, None, :]] + 1e-10 * np.eye(choices.shape[1])
        weights = np.linalg.solve(systems, right[choices][..., None])[..., 0]
        misfits = energy - (weights * right[choices]).sum(axis=1)
        return choices[misfits.argmin()], weights[misfits.argmin()], float(misfits.min())

    low_cuts, couplings = 3 + np.arange(len(_LOW_CUTS)), 3 + len(_LOW_CUTS) + np.arange(len(_COUPLINGS))
    chosen, weights, misfit = best_of(np.array([[0, 1, 2, low, high] for low in low_cuts for high in couplings]))
    for _ in range(2):
        others = np.setdiff1d(np.r_[low_cuts, couplings], chosen)
        richer = best_of(np.column_stack([np.tile(chosen, (len(others), 1)), others]))
        if richer[2] > 0.85 * misfit:
            break
        chosen, weights, misfit = richer
    return SensorFilter(dominant_hz, corners[chosen[2:] - 2], weights / scale[chosen])


def _terms(frequency: Array, corners: Array) -> Array:
    s = 1j * frequency[:, None]
    return np.concatenate([np.ones_like(s), s, 1 / (1 + s / corners)], axis=1)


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
