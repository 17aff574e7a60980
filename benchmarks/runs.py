"""Whole runs of the command, with every default stage on: their time, how it scales, and their memory."""

import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks import lines
from benchmarks.floor import best_seconds

_COMMAND = (sys.executable, "-m", "obcproc")
_SURVEY_STATIONS = 8640
_SHORT, _MIDDLE, _LONG = 4, 20, 40


class Cost(NamedTuple):
    seconds: float
    peak_mb: float
    """Of the largest process, mapped files aside."""


def run(pipeline: Path, workers: int | None = 2) -> Cost:
    """The better of two runs from nothing."""
    return min(_run_once(pipeline, workers) for _ in range(2))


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


def measure(folder: Path, floor_s: float) -> Iterator[str]:
    help_s = best_seconds(lambda: subprocess.run([*_COMMAND, "--help"], capture_output=True, check=True))
    yield f"--help: {help_s:.2f} s"
    ways = {"layers given": (True, 2), "layers given, one worker": (True, 1), "automatic velocities": (False, 2)}
    lines.write_line(folder, 1)
    for name in ("layers given", "automatic velocities"):
        yield f"16 stations, {name}: {run(lines.write_pipeline(folder, ways[name][0]), None).seconds:.1f} s"

    costs: dict[tuple[str, int], Cost] = {}
    for copies in (_SHORT, _MIDDLE, _LONG):
        lines.write_line(folder, copies)
        for name, (given, workers) in ways.items():
            if copies != _MIDDLE or name == "layers given":
                costs[name, copies] = run(lines.write_pipeline(folder, given), workers)
    each_s = {name: _each_s(costs[name, _SHORT], costs[name, _LONG], _LONG) for name in ways}
    for name, seconds in each_s.items():
        short, long = costs[name, _SHORT], costs[name, _LONG]
        yield (
            f"{name}: {seconds / floor_s:.2f} floors for each extra station, or {seconds * _SURVEY_STATIONS / 60:.1f} "
            f"min for {_SURVEY_STATIONS:,}; peak {short.peak_mb:.0f} MB at 64 stations, {long.peak_mb:.0f} MB at 640"
        )
    yield f"two workers are {each_s['layers given, one worker'] / each_s['layers given']:.2f} times as fast as one"
    middle_s = _each_s(costs["layers given", _SHORT], costs["layers given", _MIDDLE], _MIDDLE)
    yield f"a station costs {each_s['layers given'] / middle_s:.2f} times as much up to 640 stations as up to 320"

    pipeline = lines.write_pipeline(folder, True)
    lines.write_line(folder, _MIDDLE, shot_order=True)
    yield f"shot order: {run(pipeline).seconds / costs['layers given', _MIDDLE].seconds:.2f} times receiver order"
    lines.write_line(folder, 2)
    usual_s = run(pipeline, 1).seconds
    lines.write_line(folder, 2, long_records=True)
    yield f"18 s records to 12 km, 20 times the bytes: {run(pipeline, 1).seconds / usual_s:.2f} times the time"
