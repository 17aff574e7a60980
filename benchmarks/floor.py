"""The unit of speed: what one core needs just to read a station with segyio and transform it."""

import statistics
import timeit
from collections.abc import Callable
from pathlib import Path

import scipy.fft
import segyio


def median_seconds(work: Callable[[], object], rounds: int = 5) -> float:
    return statistics.median(timeit.repeat(work, number=1, repeat=rounds))


def seconds_a_station(folder: Path) -> float:
    """P, Z and X of 120 shots are read as IBM floats and transformed, and two of the three transformed back."""
    if not (path := folder / "floor.sgy").exists():
        with segyio.open(folder / "base" / "line.sgy", ignore_geometry=True) as line:
            traces = line.trace.raw[:360]
        segyio.tools.from_array2D(str(path), traces, format=segyio.SegySampleFormat.IBM_FLOAT_4_BYTE)
    with segyio.open(path, ignore_geometry=True) as file:
        return median_seconds(lambda: scipy.fft.irfft(scipy.fft.rfft(file.trace.raw[:], 4096)[:240]), 100)
