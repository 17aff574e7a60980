"""Reading traces between their samples."""

import numpy as np

from obcproc.core.arrays import Array, kernel

_SINC_HALF_WIDTH = 8
_TAPS = 2 * _SINC_HALF_WIDTH
_AWAY = np.arange(1.0 - _SINC_HALF_WIDTH, _SINC_HALF_WIDTH + 1)
_TAPER_RAD = np.pi / (_SINC_HALF_WIDTH + 0.5)
_TAPER_COS, _TAPER_SIN = np.cos(_TAPER_RAD * _AWAY), np.sin(_TAPER_RAD * _AWAY)


def cut(traces: Array, first_sample: Array, count: int) -> Array:
    """Take `count` samples of each trace from its own, fractional, first sample. Outside the record they are zero."""
    return _cut(np.ascontiguousarray(traces, np.float32), np.ascontiguousarray(first_sample, float), count)


@kernel
def _cut(traces: Array, first_sample: Array, count: int) -> Array:
    """By a sinc in a Hann window."""
    out = np.empty((len(traces), count), np.float32)
    padded, weights = np.empty(count + _TAPS, np.float32), np.empty(_TAPS, np.float32)
    for row in range(len(traces)):
        whole, target = int(np.floor(first_sample[row] + 1e-9)), out[row]
        part = first_sample[row] - whole
        if part < 1e-9:
            _copy_from(traces[row], whole, target)
            continue
        _copy_from(traces[row], whole + 1 - _SINC_HALF_WIDTH, padded)
        sine, cos, sin = np.sin(np.pi * part) / np.pi, np.cos(_TAPER_RAD * part), np.sin(_TAPER_RAD * part)
        for tap in range(_TAPS):
            taper = (1 + _TAPER_COS[tap] * cos + _TAPER_SIN[tap] * sin) / 2
            weights[tap] = taper * (-sine if (tap + _SINC_HALF_WIDTH) % 2 else sine) / (_AWAY[tap] - part)
        for sample in range(count):
            total = np.float32(0)
            for tap in range(_TAPS):
                total += weights[tap] * padded[sample + tap]
            target[sample] = total
    return out


@kernel
def _copy_from(trace: Array, first: int, out: Array) -> None:
    begin = min(max(-first, 0), len(out))
    end = max(min(len(trace) - first, len(out)), begin)
    out[:begin], out[end:] = 0, 0
    target, source = out[begin:end], trace[begin + first :]
    for sample in range(end - begin):
        target[sample] = source[sample]


@kernel
def sample_at(trace: Array, at: float) -> float:
    """A trace between its samples, by six-point Lagrange interpolation, and zero outside it."""
    if not 2 <= at < len(trace) - 3:
        return 0.0
    k = max(int(at), 2)
    return float(_lagrange(at - k, trace[k - 2], trace[k - 1], trace[k], trace[k + 1], trace[k + 2], trace[k + 3]))


@kernel
def sample_along(trace: Array, at: Array, out: Array) -> None:
    """Fill `out` with `sample_at` for each of `at`, in single precision."""
    # Fetching first leaves the arithmetic a loop that the compiler can vectorise.
    near, last = np.empty((7, len(out)), np.float32), len(trace) - 3
    for sample in range(len(out)):
        if 2 <= at[sample] < last:
            whole = np.uint64(at[sample])
            near[6, sample] = at[sample] - whole
            for tap in range(6):
                near[tap, sample] = trace[whole + np.uint64(tap) - np.uint64(2)]
        else:
            near[:, sample] = 0
    a, b, c, d, e, f, part = near[0], near[1], near[2], near[3], near[4], near[5], near[6]
    for k in range(len(out)):
        out[k] = _lagrange(part[k], a[k], b[k], c[k], d[k], e[k], f[k])


@kernel
def _lagrange(t: float, y0: float, y1: float, y2: float, y3: float, y4: float, y5: float) -> float:
    """Between `y2` and `y3`. The constants are single, so that the precision is that of `t`."""
    one, two, five, ten = np.float32(1), np.float32(2), np.float32(5), np.float32(10)
    a, b, d, e, f = t + two, t + one, t - one, t - two, t - np.float32(3)
    late = d * e * f * (t * (five * a * y1 - b * y0) - ten * a * b * y2)
    early = a * b * t * (d * (e * y5 - five * f * y4) + ten * e * f * y3)
    return (late + early) / np.float32(120)  # type: ignore[return-value]


@kernel
def stretch(traces: Array, factors: Array) -> Array:
    """Lengthen each trace by its own factor, about the first sample."""
    out = np.zeros(traces.shape, np.float32)
    for row in range(len(traces)):
        for sample in range(traces.shape[1]):
            out[row, sample] = sample_at(traces[row], sample / factors[row])
    return out
