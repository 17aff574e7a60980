"""Small signal tools that several stages share."""

import numpy as np
import scipy.fft

from obcproc.core.arrays import Array, kernel

_SINC_HALF_WIDTH = 8


def fast_length(samples: float) -> int:
    """The shortest even transform length that holds this many samples and is quick to transform."""
    return 2 * int(scipy.fft.next_fast_len(int(np.ceil(samples / 2)), real=True))


def spectra(traces: Array, length: int) -> Array:
    """Transform along the last axis, padded with zeros, in the precision of the traces."""
    count = traces.shape[-1]
    if count < length:
        padded = np.empty((*traces.shape[:-1], length), traces.dtype)
        padded[..., :count], padded[..., count:] = traces, 0
        traces = padded
    return np.asarray(scipy.fft.rfft(traces[..., :length]))


def traces_of(spectrum: Array, length: int) -> Array:
    return np.asarray(scipy.fft.irfft(spectrum, length))


def analytic(traces: Array) -> Array:
    """The analytic signal, whose magnitude is the envelope."""
    count = traces.shape[-1]
    length = fast_length(count + 32)
    return np.asarray(scipy.fft.ifft(2 * spectra(traces, length), length)[..., :count])


def ramp(values: Array, zero: float | Array, one: float | Array) -> Array:
    """A smooth step that goes from 0 at `zero` to 1 at `one`, either way round.

    With columns for `zero` and `one`, it gives a row of steps for each pair.
    """
    if isinstance(zero, np.ndarray) and zero.ndim == 2:
        return _ramps(
            np.asarray(values, np.float32), np.ravel(zero).astype("f4"), np.ravel(one + 0 * zero).astype("f4")
        )
    share = np.minimum(np.maximum((np.asarray(values, np.float32) - np.float32(zero)) / np.float32(one - zero), 0), 1)
    return np.asarray(share * share * (3 - 2 * share))


@kernel
def _ramps(values: Array, zero: Array, one: Array) -> Array:
    out = np.empty((len(zero), len(values)), np.float32)
    for row in range(len(zero)):
        steps, start, scale = out[row], zero[row], np.float32(1) / (one[row] - zero[row])
        for sample in range(len(values)):
            share = min(max((values[sample] - start) * scale, np.float32(0)), np.float32(1))
            steps[sample] = share * share * (np.float32(3) - np.float32(2) * share)
    return out


def median(values: Array, axis: int = -1) -> Array:
    """NumPy's own takes several times as long on arrays as small as a gather's."""
    ordered, count = np.sort(values, axis), values.shape[axis]
    return np.asarray((ordered.take((count - 1) // 2, axis) + ordered.take(count // 2, axis)) / 2)


def power_of(spectrum: Array) -> Array:
    return np.asarray(spectrum.real**2 + spectrum.imag**2)


def peak_positions(rows: Array) -> Array:
    """Where each row is largest, to a fraction of a sample."""
    at = np.clip(rows.argmax(axis=1), 1, rows.shape[1] - 2)
    before, peak, after = (rows[np.arange(len(rows)), at + step].astype(float) for step in (-1, 0, 1))
    curvature = np.minimum(before - 2 * peak + after, -1e-300)
    return np.asarray(at + np.clip(0.5 * (before - after) / curvature, -1, 1))


def cut(traces: Array, first_sample: Array, count: int) -> Array:
    """Take `count` samples of each trace from its own, fractional, first sample. Outside the record they are zero."""
    return _cut(np.ascontiguousarray(traces, np.float32), np.ascontiguousarray(first_sample, float), count)


@kernel
def _cut(traces: Array, first_sample: Array, count: int) -> Array:
    out = np.zeros((len(traces), count), np.float32)
    for row in range(len(traces)):
        whole = int(np.floor(first_sample[row]))
        part = first_sample[row] - whole
        sine = np.sin(np.pi * part) / np.pi
        for tap in range(1 - _SINC_HALF_WIDTH, _SINC_HALF_WIDTH + 1):
            away, shift = tap - part, whole + tap
            sinc = 1.0 if abs(away) < 1e-9 else (sine if tap % 2 else -sine) / away
            weight = np.float32(sinc * np.cos(np.pi / 2 * away / (_SINC_HALF_WIDTH + 0.5)) ** 2)
            begin, end = max(0, -shift), min(count, traces.shape[1] - shift)
            if end > begin and weight != 0:
                target, source = out[row, begin:end], traces[row, begin + shift : end + shift]
                for sample in range(end - begin):
                    target[sample] += weight * source[sample]
    return out


@kernel
def sample_at(trace: Array, at: float) -> float:
    """A trace between its samples, by six-point Lagrange interpolation, and zero outside it."""
    whole = int(at)
    if at < 2 or whole + 3 >= len(trace):
        return 0.0
    t = at - whole
    a, b, d, e, f = t + 2, t + 1, t - 1, t - 2, t - 3
    early, late = a * b * t, d * e * f
    return float(
        late * (t * (a * trace[whole - 1] / 24 - b * trace[whole - 2] / 120) - a * b * trace[whole] / 12)
        + early * (d * (e * trace[whole + 3] / 120 - f * trace[whole + 2] / 24) + e * f * trace[whole + 1] / 12)
    )


@kernel
def stretch(traces: Array, factors: Array) -> Array:
    """Lengthen each trace by its own factor, about the first sample."""
    out = np.zeros(traces.shape, np.float32)
    for row in range(len(traces)):
        for sample in range(traces.shape[1]):
            out[row, sample] = sample_at(traces[row], sample / factors[row])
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
