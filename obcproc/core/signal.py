"""Small signal tools that several stages share."""

import math
from functools import lru_cache

import numpy as np
import scipy.fft

from obcproc.core.arrays import Array, kernel


def fast_length(samples: float) -> int:
    """The shortest even transform length that holds this many samples and is quick to transform."""
    return 2 * int(scipy.fft.next_fast_len(math.ceil(samples / 2), real=True))


@lru_cache(maxsize=64)
def frequencies_hz(length: int, interval_s: float) -> Array:
    """Those of `spectra`. The array is shared, and must not be changed."""
    return np.fft.rfftfreq(length, interval_s)


@lru_cache(maxsize=64)
def delay_response(length: int, samples: int) -> Array:
    """What delays `spectra` by whole samples. It is shared likewise."""
    return np.exp(-2j * np.pi * np.arange(length // 2 + 1) * samples / length)


def spectra(traces: Array, length: int, weights: Array | None = None) -> Array:
    """Transform along the last axis, times any `weights` and padded with zeros, in the precision of the traces."""
    count = traces.shape[-1]
    if count < length or weights is not None:
        padded = np.empty((*traces.shape[:-1], max(length, count)), traces.dtype)
        padded[..., count:] = 0
        if weights is None:
            padded[..., :count] = traces
        else:
            np.multiply(traces, weights, out=padded[..., :count])
        traces = padded
    return np.asarray(scipy.fft.rfft(traces[..., :length]))


def traces_of(spectrum: Array, length: int) -> Array:
    return np.asarray(scipy.fft.irfft(spectrum, length))


def filtered(traces: Array, length: int, response: Array, weights: Array | None = None) -> Array:
    """All `length` samples of the traces, with their `spectra` multiplied by a response."""
    spectrum = spectra(traces, length, weights)
    spectrum *= response
    return traces_of(spectrum, length)


def analytic(traces: Array) -> Array:
    """The analytic signal, whose magnitude is the envelope."""
    count = traces.shape[-1]
    length = fast_length(count + 32)
    return np.asarray(scipy.fft.ifft(2 * spectra(traces, length), length)[..., :count])


def ramp(values: Array, zero: float | Array, one: float | Array) -> Array:
    """A smooth step that goes from 0 at `zero` to 1 at `one`, either way round.

    With columns for `zero` and `one`, it gives a row of steps for each pair.
    """
    values = np.asarray(values, np.float32)
    if isinstance(zero, np.ndarray) and zero.ndim == 2:
        return _ramps(values, zero.astype("f4").ravel(), (one + 0 * zero).astype("f4").ravel())
    return _ramp(values.ravel(), float(zero), float(one)).reshape(values.shape)


@kernel
def _ramps(values: Array, zero: Array, one: Array) -> Array:
    out = np.empty((len(zero), len(values)), np.float32)
    for row in range(len(zero)):
        _fill_ramp(values, zero[row], one[row] - zero[row], out[row])
    return out


@kernel
def _ramp(values: Array, zero: float, one: float) -> Array:
    out = np.empty(len(values), np.float32)
    _fill_ramp(values, np.float32(zero), np.float32(one - zero), out)
    return out


@kernel
def _fill_ramp(values: Array, start: np.float32, width: np.float32, out: Array) -> None:
    for sample in range(len(values)):
        share = min(max((values[sample] - start) / width, np.float32(0)), np.float32(1))
        out[sample] = share * share * (np.float32(3) - np.float32(2) * share)


def median(values: Array, axis: int = -1) -> Array:
    """NumPy's own takes several times as long on arrays as small as a gather's."""
    ordered = values.swapaxes(axis, -1).copy()
    ordered.sort()
    count = ordered.shape[-1]
    if ordered.ndim == 1:
        return np.asarray((ordered[(count - 1) // 2] + ordered[count // 2]) / 2)
    middle = (ordered[..., (count - 1) // 2, None] + ordered[..., count // 2, None]) / 2
    return np.asarray(middle.swapaxes(axis, -1).squeeze(axis))


def power_of(spectrum: Array) -> Array:
    power = np.square(spectrum.real)
    power += np.square(spectrum.imag)
    return np.asarray(power)


@kernel
def peak_positions(rows: Array) -> Array:
    """Where each row is largest, to a fraction of a sample."""
    out = np.empty(len(rows))
    for index, row in enumerate(rows):
        at = min(max(int(np.argmax(row)), 1), len(row) - 2)
        before, peak, after = np.float64(row[at - 1]), np.float64(row[at]), np.float64(row[at + 1])
        out[index] = at + min(max(0.5 * (before - after) / min(before - 2 * peak + after, -1e-300), -1.0), 1.0)
    return out


@kernel
def inverse_of(matrix: Array) -> Array:
    """Invert a small positive-definite matrix. LAPACK would cost more to call, and to compile, than the work itself."""
    out = matrix.copy()
    for pivot in range(len(out)):
        scale, out[pivot, pivot] = 1 / out[pivot, pivot], 1.0
        for column in range(len(out)):
            out[pivot, column] *= scale
        for row in range(len(out)):
            if row != pivot:
                factor, out[row, pivot] = out[row, pivot], 0.0
                for column in range(len(out)):
                    out[row, column] -= factor * out[pivot, column]
    return out
