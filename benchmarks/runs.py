"""Whole runs of the command, with every default stage on: their time, how it scales, and their memory."""

import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil

from benchmarks import lines
from benchmarks.floor import median_seconds, seconds_a_station

_COMMAND = (sys.executable, "-m", "obcproc")
_SURVEY_STATIONS = 8640
_SHORT, _MIDDLE, _LONG = 4, 20, 40
_ROUNDS = 3


class Cost(NamedTuple):
    seconds: float
    peak_mb: float
    """Of the largest process, mapped files aside."""


class Case(NamedTuple):
    line: Path
    layers_given: bool = True
    workers: int | None = 2


def _costs(folder: Path, cases: list[Case]) -> tuple[list[Cost], float]:
    """The median cost of each case, and the median floor between them.

    The cases take turns, so that a machine whose speed drifts treats all alike.
    """
    rounds, floors_s = [], []
    for _ in range(_ROUNDS):
        rounds.append([])
        for case in cases:
            rounds[-1].append(_run_once(lines.write_pipeline(case.line, case.layers_given), case.workers))
            floors_s.append(seconds_a_station(folder))
    return [Cost(*own) for own in np.median(rounds, axis=0)], float(np.median(floors_s))


def _run_once(pipeline: Path, workers: int | None) -> Cost:
    shutil.rmtree(pipeline.parent / "out", ignore_errors=True)
    start, peak = time.perf_counter(), 0
    words = [*_COMMAND, "run", str(pipeline), *(["--workers", str(workers)] if workers else [])]
    with subprocess.Popen(words, stdout=subprocess.DEVNULL) as process:
        while process.returncode is None:
            with suppress(psutil.Error):
                for member in (head := psutil.Process(process.pid), *head.children(recursive=True)):
                    memory = member.memory_info()
                    peak = max(peak, memory.rss - getattr(memory, "shared", 0))
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.2)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, words)
    return Cost(time.perf_counter() - start, peak / 1e6)


def _each_s(short: Cost, long: Cost, copies: int) -> float:
    return (long.seconds - short.seconds) / ((copies - _SHORT) * lines.STATIONS)


def measure(folder: Path, _: float) -> Iterator[str]:
    help_s = median_seconds(lambda: subprocess.run([*_COMMAND, "--help"], capture_output=True, check=True))
    yield f"--help: {help_s:.2f} s"
    line = lines.write_line(folder, "one", 1)
    (given, automatic), _ = _costs(folder, [Case(line, True, None), Case(line, False, None)])
    yield f"16 stations: {given.seconds:.1f} s, and {automatic.seconds:.1f} s with automatic velocities"
    yield from _scaling(folder)

    usual, long = lines.write_line(folder, "usual", 2), lines.write_line(folder, "18 s", 2, long_records=True)
    (usual_cost, long_cost), _ = _costs(folder, [Case(usual, workers=1), Case(long, workers=1)])
    yield f"18 s records to 12 km, 20 times the bytes: {long_cost.seconds / usual_cost.seconds:.2f} times the time"


def _scaling(folder: Path) -> Iterator[str]:
    short, middle, long = (lines.write_line(folder, str(copies), copies) for copies in (_SHORT, _MIDDLE, _LONG))
    by_shot = lines.write_line(folder, "by shot", _MIDDLE, shot_order=True)
    ways = {"layers given": (True, 2), "layers given, one worker": (True, 1), "automatic velocities": (False, 2)}
    cases = [Case(middle), Case(by_shot), *(Case(line, *way) for way in ways.values() for line in (short, long))]
    (middle_cost, by_shot_cost, *costs), floor_s = _costs(folder, cases)
    yield f"floor between these runs: {1000 * floor_s:.2f} ms"
    each_s = []
    for name, few, many in zip(ways, costs[::2], costs[1::2], strict=True):
        each_s.append(_each_s(few, many, _LONG))
        yield (
            f"{name}: {each_s[-1] / floor_s:.2f} floors for each extra station, or "
            f"{each_s[-1] * _SURVEY_STATIONS / 60:.1f} min for {_SURVEY_STATIONS:,}; "
            f"peak {few.peak_mb:.0f} MB at 64 stations, {many.peak_mb:.0f} MB at 640"
        )
    yield f"two workers are {each_s[1] / each_s[0]:.2f} times as fast as one"
    growth = each_s[0] / _each_s(costs[0], middle_cost, _MIDDLE)
    yield f"a station costs {growth:.2f} times as much up to 640 stations as up to 320"
    yield f"shot order: {by_shot_cost.seconds / middle_cost.seconds:.2f} times receiver order"
