"""Moving a trace to another axis, with an anti-alias filter wherever that one is the coarser."""

import numpy as np

from obcproc.core.arrays import Array, kernel

# A sinc in a Kaiser window. It passes 0.8 of its cut-off and stops 1.2, so a cut-off of _CUT_OFF stops at Nyquist.
_HALF_WIDTH, _TABLE_STEPS, _CUT_OFF = 8, 2048, 0.83
_AWAY = np.arange(_HALF_WIDTH * _TABLE_STEPS + 2) / _TABLE_STEPS
_SINC = (np.sinc(_AWAY) * np.i0(5 * np.sqrt(np.maximum(1 - (_AWAY / _HALF_WIDTH) ** 2, 0)))).astype(np.float32)
# Where nothing is squeezed, the weights depend only on the fraction of a sample: a row for each.
_TAPS = _SINC[np.abs(np.arange(1 - _HALF_WIDTH, _HALF_WIDTH + 1) * _TABLE_STEPS - np.arange(_TABLE_STEPS + 1)[:, None])]
_TAPS /= _TAPS.sum(axis=1, keepdims=True)


def resample(trace: Array, place: Array, count: int) -> Array:
    """Move each sample of a trace to its `place`, which increases, on a new axis of `count` samples.

    Where the trace is stretched, it is interpolated. Where it is squeezed, what the new axis cannot hold is filtered
    out. Beyond its ends the result is zero.
    """
    return _resample(np.ascontiguousarray(trace, np.float32), np.ascontiguousarray(place, float), count, _SINC, _TAPS)


@kernel
def _resample(trace: Array, place: Array, count: int, sinc: Array, taps: Array) -> Array:
    # The filter is one sinc on a scale that counts the samples of whichever axis is the coarser. So it stays
    # symmetric, and moves no event, where the squeeze changes abruptly at a layer's base.
    size = len(trace)
    scale, width, squeezed = np.zeros(size), np.zeros(size, np.float32), np.zeros(size, np.int64)
    for sample in range(1, size):
        step = min(_CUT_OFF * (place[sample] - place[sample - 1]), 1.0)
        scale[sample], squeezed[sample] = scale[sample - 1] + step * _TABLE_STEPS, squeezed[sample - 1] + (step < 1)
        width[sample - 1] += step
        width[sample] += step
    out, reach = np.zeros(count, np.float32), _HALF_WIDTH * _TABLE_STEPS
    target, first, end = max(int(np.ceil(place[0] - 1e-6)), 0), 0, 0
    for before in range(size - 1):
        low, high = before - _HALF_WIDTH, before + _HALF_WIDTH + 1
        plain = low >= 0 and high < size and squeezed[low] == squeezed[high]
        last, per_place = place[before + 1] + 1e-6 * (before == size - 2), 1 / (place[before + 1] - place[before])
        while target <= last and target < count:
            share, total, weights = (target - place[before]) * per_place, np.float32(0), np.float32(0)
            if plain:
                row, start = np.uint64(share * _TABLE_STEPS + 0.5), np.uint64(low + 1)
                for tap in range(2 * _HALF_WIDTH):
                    total += taps[row, tap] * trace[start + np.uint64(tap)]
            else:
                centre = scale[before] + share * (scale[before + 1] - scale[before])
                while scale[first] < centre - reach:
                    first += 1
                while end < size and scale[end] <= centre + reach:
                    end += 1
                for sample in range(np.uint64(first), np.uint64(end)):
                    weight = sinc[np.uint64(abs(scale[sample] - centre) + 0.5)] * width[sample]
                    total += weight * trace[sample]
                    weights += weight
                total /= weights
            out[target], target = total, target + 1
    return out
