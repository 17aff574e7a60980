"""Reading the logs of one hole from any number of files, onto one grid of depths."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from obcproc.core.arrays import Array
from obcproc.core.errors import InputError
from obcproc.io.logs.columns import read_columns
from obcproc.io.logs.curves import LogFile
from obcproc.io.logs.quantities import OTHER_DATUMS, QUANTITIES, Curve, squeezed

MEASURED: tuple[Curve, ...] = ("vp", "vs", "resistivity", "density", "gamma_ray")

_SAME_DEPTH_M = 1e-3
_WIDEST_GAP_STEPS = 2.5
"""A curve is not interpolated across a null, or across a gap of more than this many of its usual steps."""


@dataclass(frozen=True)
class Logs:
    depth_m: Array
    """Below the seafloor, and increasing."""
    curves: Mapping[Curve, Array]
    """In SI, with NaN for nulls."""
    notes: list[str]
    warnings: list[str]


@dataclass(frozen=True)
class _Run:
    """One curve from one file, on that file's own depths."""

    depth_m: Array
    values: Array
    rank: int

    @property
    def live_m(self) -> Array:
        return self.depth_m[np.isfinite(self.values)]

    def at(self, depth_m: Array) -> Array:
        below = np.searchsorted(self.depth_m, depth_m - _SAME_DEPTH_M).clip(max=len(self.depth_m) - 1)
        same = np.abs(self.depth_m[below] - depth_m) <= _SAME_DEPTH_M
        between = np.interp(depth_m, self.depth_m, self.values, left=np.nan, right=np.nan)
        if len(self.depth_m) > 1:
            gap_m = self.depth_m[below] - self.depth_m[below - 1]
            between[gap_m > _WIDEST_GAP_STEPS * np.median(np.diff(self.depth_m))] = np.nan
        return np.where(same, self.values[below], between)


def read_logs(
    paths: Sequence[Path],
    *,
    names: Mapping[Curve, str] | None = None,
    units: Mapping[Curve, str] | None = None,
    used: Collection[Curve] = MEASURED,
    seafloor_depth_m: float | None = None,
) -> Logs:
    """Find each curve, by `names` or by its usual mnemonics. A fault in one that is not `used` only leaves it out."""
    names = names or {}
    usual = [name for quantity in QUANTITIES.values() for name in quantity.names.split()]
    expected = [*names.values(), "depth_m", "vp_m_s", "resistivity_ohm_m", "density_kg_m3", "vs_m_s", *usual]
    files = [LogFile(path, read_columns(path, expected), names, units or {}) for path in dict.fromkeys(paths)]
    for curve, name in names.items():
        keys = {key for file in files for each in file.columns for key in (each.name, each.name + each.unit)}
        if squeezed(name) not in map(squeezed, keys):
            raise InputError(f"logs.curves.{curve} is {name}, but no file has that column. {_contents(files)}")
    runs: dict[Curve, list[_Run]] = {}
    for file in files:
        for curve, run in _runs(file, used, seafloor_depth_m).items():
            runs.setdefault(curve, []).append(run)
    if not runs:
        raise InputError(f"{_contents(files)} None is a known log with values. Name the columns in logs.curves.")
    for each in runs.values():
        each.sort(key=lambda run: run.rank)
    inverted = [run for curve in MEASURED[:3] if curve in used for run in runs.get(curve, [])]
    depth_m = _common_depths(inverted or [run for each in runs.values() for run in each])
    curves = {curve: _spliced(each, depth_m) for curve, each in runs.items()}
    return Logs(
        depth_m, curves, [n for file in files for n in file.notes], [w for file in files for w in file.warnings]
    )


def _contents(files: list[LogFile]) -> str:
    return " ".join(f"{file.path} has {', '.join(each.name for each in file.columns)[:300]}." for file in files)


def _runs(file: LogFile, used: Collection[Curve], seafloor_depth_m: float | None) -> dict[Curve, _Run]:
    depth_m = _depths(file, seafloor_depth_m)
    kept = depth_m >= 0
    unique_m, place = np.unique(depth_m[kept].round(6), return_inverse=True)
    if repeats := len(place) - len(unique_m):
        file.warnings.append(f"{file.path.name}: rows that repeat a depth were averaged ({repeats:,} of them).")
    runs = {}
    for curve in MEASURED:
        said = len(file.warnings)
        try:
            samples = file.read(curve)
        except InputError:
            if curve in used:
                raise
            file.notes.append(f"{file.path.name}: {curve} is not used, and could not be read, so it is not shown.")
            samples = None
        if curve not in used:
            del file.warnings[said:]
        if samples is None or not (live := np.isfinite(samples.values[kept])).any():
            continue
        with np.errstate(invalid="ignore"):
            values = np.bincount(place, np.nan_to_num(samples.values[kept])) / np.bincount(place, live)
        run = runs[curve] = _Run(unique_m, values, samples.rank)
        file.notes.append(
            f"{file.path.name}: {curve} is {samples.column.name} ({samples.unit.name}), with values in "
            f"{live.sum():,} of {len(live):,} rows, from {run.live_m[0]:.1f} to {run.live_m[-1]:.1f} m."
        )
    if not runs:
        file.warnings.append(f"{_contents([file])} None of them was read. To use one, name it in logs.curves.")
    return runs


def _depths(file: LogFile, seafloor_depth_m: float | None) -> Array:
    samples = file.read("depth")
    if samples is None and (named := file.candidates("depth")):
        raise InputError(
            f"{file.path}: {named[0][1].name} holds no numbers. Its cells must have no units or other text."
        )
    if samples is None:
        raise InputError(f"{_contents([file])} None is known as depth. Name it, as logs.curves: {{depth: NAME}}.")
    depth_m, column = samples.values, samples.column
    if np.nanmax(depth_m) <= 0 and np.nanmin(depth_m) < 0:
        file.warnings.append(f"{file.path.name}: no depth is positive, so they were taken as heights, and negated.")
        depth_m = -depth_m
    label = squeezed(column.name + column.unit)
    if seafloor_depth_m is None and any(datum in label for datum in OTHER_DATUMS):
        raise InputError(
            f"{file.path}: {column.name} ({column.unit}) is not measured from the seafloor. "
            "Give the seafloor's depth on that scale, in metres, as logs.seafloor_depth_m."
        )
    # mbsf, WMSF and their kin say that this file is already on the seafloor's scale.
    if seafloor_depth_m and not any(datum in label for datum in ("bsf", "wmsf", "wsf", "lsf", "csf", "dsf")):
        depth_m = depth_m - seafloor_depth_m
    if not (depth_m >= 0).any():
        raise InputError(f"{file.path}: every depth is above the seafloor. Check logs.seafloor_depth_m.")
    if left_out := int(np.sum(~(depth_m >= 0))):
        file.warnings.append(
            f"{file.path.name}: rows with no depth, or above the seafloor, were left out ({left_out:,})."
        )
    return depth_m


def _common_depths(runs: list[_Run]) -> Array:
    """The depths of the run with the most samples, and those of the others where it does not reach."""
    first, *others = sorted(runs, key=lambda run: (-len(run.depth_m), run.depth_m[0]))
    depth_m = first.depth_m
    for run in others:
        reached = np.isfinite(_Run(depth_m, depth_m, 0).at(run.depth_m))
        depth_m = np.union1d(depth_m, run.depth_m[~reached])
    return depth_m


def _spliced(runs: list[_Run], depth_m: Array) -> Array:
    """The best run, with the others wherever it has nothing."""
    values = np.full(depth_m.shape, np.nan)
    for run in runs:
        values = np.where(np.isnan(values), run.at(depth_m), values)
    return values
