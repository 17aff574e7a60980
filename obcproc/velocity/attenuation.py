"""The attenuation in a gather, from the shapes of its strongest events.

It is no product in itself. It lets the filter make every event symmetric, so that a peak's time is the same at any
offset and a side lobe is not taken for the peak.
"""

import numpy as np

from obcproc.core.arrays import Array
from obcproc.core.interpolation import cut
from obcproc.core.signal import ramp, spectra, traces_of
from obcproc.velocity.matched import Loss, MatchedGather, dispersion
from obcproc.velocity.pursuit import CLARITY, PERIOD, TIME, Pursuit

USUAL_LOSS = (Loss(0.05, 180.0, 180.0), Loss(0.3, 70.0, 130.0))
"""Of P-P and of P-SV, in marine sediment."""
_TOP_QUALITIES, _DEEP_QUALITIES = np.meshgrid(np.geomspace(8, 1500, 40), np.geomspace(15, 1000, 40))
_MOST_EVENTS = 10


def better_loss(gather: MatchedGather, state: Pursuit, loss: Loss) -> Loss:
    """The loss that best explains the events of a gather that was filtered for this one."""
    usual, trials = USUAL_LOSS[gather.converted], Loss(loss.top_s, _TOP_QUALITIES, _DEEP_QUALITIES)
    score = -(np.log(trials.top_quality / usual.top_quality) ** 2) / 2
    score -= np.log(trials.deep_quality / usual.deep_quality) ** 2
    used_s: list[float] = []
    for index in np.argsort(-state.events[:, CLARITY]):
        time_s, period_s, clarity = state.events[index, [TIME, PERIOD, CLARITY]]
        if clarity <= 0 or len(used_s) == _MOST_EVENTS:
            break
        if time_s > 4 * period_s and all(abs(time_s - other_s) > 4 * period_s for other_s in used_s):
            used_s.append(time_s)
            extra_s = period_s * np.sinh(np.linspace(-3, 3.5, 25)) / 8
            unexplained = np.maximum(1 - _likeness(gather, state, index, extra_s) ** 2, 0)
            # A few samples' worth of evidence each: thin beds change an event's shape too.
            evidence = -2 * np.log(unexplained + 0.02 + 4 / clarity**2)
            score += np.interp(trials.t_star_s(time_s) - loss.t_star_s(time_s), extra_s, evidence)
    chance = np.exp(score - score.max())
    top, deep = (np.exp(np.average(np.log(own), weights=chance)) for own in (_TOP_QUALITIES, _DEEP_QUALITIES))
    return Loss(loss.top_s, float(top), float(deep))


def _likeness(gather: MatchedGather, state: Pursuit, index: int, extra_s: Array) -> Array:
    """The correlation of an event's stack with the pulse, at its best lag, for each of these increases in t*."""
    hop, (time_s, period_s) = gather.hop, state.events[index, [TIME, PERIOD]]
    hertz = np.arange(gather.pulse_spectra.shape[1]) / (2 * hop * gather.interval_s)
    at, height = state.arrivals[index]
    rows = np.flatnonzero(height)
    weight = height[rows] * state.weights[rows, np.clip(at[rows].astype(int), 0, state.weights.shape[1] - 1)]
    window = ramp(np.abs(np.arange(-hop, hop)) * gather.interval_s, 3.5 * period_s, 2 * period_s)
    found = spectra(np.fft.ifftshift(weight @ cut(gather.samples[rows], at[rows] - hop, 2 * hop) * window), 2 * hop)
    pulse = gather.pulse_spectra[min(round(1 + time_s / (hop * gather.interval_s)), len(gather.pulse_spectra) - 1)]
    trials = pulse * np.exp(np.outer(extra_s, -np.pi * hertz + 1j * dispersion(hertz)))
    trials /= np.linalg.norm(trials, axis=1, keepdims=True) * np.linalg.norm(found) + 1e-300
    return np.asarray(np.abs(traces_of(found[: len(hertz)] * trials.conj(), 8 * hop)).max(axis=1) * 4 * hop)
