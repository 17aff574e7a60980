"""The unit of speed: what one core needs just to read a station with segyio and transform it."""

import time
from collections.abc import Callable
from pathlib import Path

import scipy.fft
import segyio


def best_seconds(work: Callable[[], object], rounds: int = 5) -> float:
    """The quickest of several rounds, which is the one that other programs disturbed least."""
    seconds = []
    for _ in range(rounds):
        start = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - start)
    return min(seconds)


def seconds_a_station(folder: Path) -> float:
    """P, Z and X of 120 shots are read as IBM floats and transformed, and two of the three transformed back."""
    with segyio.open(folder / "base" / "line.sgy", ignore_geometry=True) as line:
        traces = line.trace.raw[:360]
    segyio.tools.from_array2D(str(folder / "floor.sgy"), traces, format=segyio.SegySampleFormat.IBM_FLOAT_4_BYTE)
    with segyio.open(folder / "floor.sgy", ignore_geometry=True) as file:
        return best_seconds(lambda: scipy.fft.irfft(scipy.fft.rfft(file.trace.raw[:], 4096)[:240]), 40)
