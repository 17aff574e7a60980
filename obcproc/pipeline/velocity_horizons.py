"""`velocity.horizons`: the interpreter's paired times, checked and spread along a profile."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from obcproc.core.arrays import Array
from obcproc.core.errors import InputError
from obcproc.io.coordinates import Frame
from obcproc.io.tables import Table, read_table
from obcproc.pipeline.settings.velocity import HorizonRow
from obcproc.velocity.interpreter import vp_vs_ratio

_TIMES = ("pp_time_ms", "ps_time_ms")
_LEAST_VP_VS, _GREATEST_VP_VS = 1.5, 140.0
_THINNEST_MS, _LATEST_MS = 1.0, 10_000.0
# A pick farther than this from every station, and than the stations are from each other, is on another profile.
_BESIDE_M = 100.0


@dataclass(frozen=True)
class HorizonPicks:
    """A row for each pick."""

    source: str
    """The file or key, for messages."""
    names: list[str]
    times_ms: Array
    xy: Array | None
    """In the input's own coordinates."""

    def along(self, frame: Frame, xy_m: Array, distance_m: Array) -> tuple[list[str], Array]:
        """The horizons' names, and their times in seconds at these stations, shaped (stations, horizons, 2).

        Each holds from the station nearest its first pick to that nearest its last, and is NaN elsewhere.
        """
        names = list(dict.fromkeys(self.names))
        if self.xy is None:
            return names, np.broadcast_to(self.times_ms / 1000, (len(xy_m), *self.times_ms.shape))
        at_m, nearest, beside = _project(frame.to_metres(self.xy), xy_m, distance_m)
        times_s, row_names = np.full((len(xy_m), len(names), 2), np.nan), np.array(self.names)
        for column, name in enumerate(names):
            rows = np.flatnonzero(beside & (row_names == name))
            if len(rows):
                rows = rows[np.argsort(at_m[rows])]
                span = slice(nearest[rows].min(), nearest[rows].max() + 1)
                for mode in range(2):
                    times_s[span, column, mode] = np.interp(
                        distance_m[span], at_m[rows], self.times_ms[rows, mode] / 1000
                    )
        for own_s, here in zip(times_s, frame.from_metres(xy_m), strict=True):
            given = np.flatnonzero(np.isfinite(own_s[:, 0]))
            if fault := _first_fault(1000 * own_s[given]):
                raise InputError(
                    f"{self.source}: horizon {names[given[fault[0]]]}, interpolated to x, y = {here[0]:.10g}, "
                    f"{here[1]:.10g}: {fault[1]} Pick it and the horizon above it there."
                )
        return names, times_s


def load_horizons(source: Path | Sequence[HorizonRow]) -> HorizonPicks:
    """Read and check the picks."""
    if isinstance(source, Path):
        table = read_table(source, (*_TIMES, "horizon", "x", "y"))
        times_ms = np.column_stack([table.numbers(name) for name in _TIMES])
        placed = any(_cells(table, "x")) or any(_cells(table, "y"))
        xy = np.column_stack([table.numbers("x"), table.numbers("y")]) if placed else None
        names = _checked(_cells(table, "horizon"), times_ms, xy, lambda row, why: table.error(table.lines[row], why))
        return HorizonPicks(str(source), names, times_ms, xy)

    def error(row: int, why: str) -> InputError:
        return InputError(f"velocity.horizons[{row}]: {why}")

    times_ms = np.array([(row.pp_time_ms, row.ps_time_ms) for row in source])
    places = np.array([(row.x, row.y) for row in source], dtype=float)
    absent = np.isnan(places)
    if absent.any() and not absent.all():
        raise error(int(absent.any(axis=1).argmax()), "give x and y in every row, or in none.")
    xy = None if absent.all() else places
    names = ["" if row.horizon is None else str(row.horizon) for row in source]
    return HorizonPicks("velocity.horizons", _checked(names, times_ms, xy, error), times_ms, xy)


def _cells(table: Table, name: str) -> list[str]:
    return [""] * len(table.rows) if table.find(name) is None else table.text(name)


def _checked(names: list[str], times_ms: Array, xy: Array | None, error: Callable[[int, str], InputError]) -> list[str]:
    """Check the picks of each place, and return the names, made up from their order if there are none."""
    if any(names) and not all(names):
        raise error(names.index(""), "this horizon has no name. Name every row's, or delete the row.")
    place = np.zeros(len(names), int) if xy is None else np.unique(xy, axis=0, return_inverse=True)[1].ravel()
    order, named = np.lexsort((times_ms[:, 0], place)), list(names)
    groups = np.split(order, np.flatnonzero(np.diff(place[order])) + 1)
    for rows in groups:
        if not any(names) and len(rows) != len(groups[0]):
            raise error(rows[0], "places have different numbers of horizons, so name each in a column `horizon`.")
        for rank, row in enumerate(rows, start=1):
            named[row] = names[row] or str(rank)
        name, count = Counter(named[row] for row in rows).most_common(1)[0]
        if count > 1:
            last = max(row for row in rows if named[row] == name)
            raise error(last, f"horizon {name} is given twice for one place. Delete one, or give each its x and y.")
        if fault := _first_fault(times_ms[rows]):
            raise error(rows[fault[0]], fault[1])
    return named


def _first_fault(times_ms: Array) -> tuple[int, str] | None:
    """The first of one place's pairs that no sediment can give, and why."""
    above_ms = np.zeros(2)
    for row in np.argsort(times_ms[:, 0], kind="stable"):
        (pp_ms, ps_ms), interval_ms = times_ms[row], times_ms[row] - above_ms
        if not 2 * _THINNEST_MS <= pp_ms <= _LATEST_MS:
            return row, f"pp_time_ms is {pp_ms:g}. Give milliseconds below the seafloor, from 2 to {_LATEST_MS:,.0f}."
        if interval_ms[0] < _THINNEST_MS:
            return row, f"pp_time_ms is {pp_ms:g}, within {_THINNEST_MS:g} ms of the horizon above."
        ratio = float(vp_vs_ratio(*interval_ms))
        if not _LEAST_VP_VS <= ratio <= _GREATEST_VP_VS:
            return row, (
                f"{pp_ms:g} ms and {ps_ms:g} ms give Vp/Vs of {ratio:.2f} in the layer above, but it must be from "
                f"{_LEAST_VP_VS:g} to {_GREATEST_VP_VS:g}. Are the two swapped, or the horizons crossed?"
            )
        above_ms = times_ms[row]
    return None


def _project(places_m: Array, xy_m: Array, distance_m: Array) -> tuple[Array, Array, Array]:
    """Each place's distance along the profile, its nearest station, and whether it lies beside the profile at all."""
    # A position that is off the globe comes here as infinite.
    places_m = np.where(np.isfinite(places_m), places_m, 1e9)
    away_m, nearest = KDTree(xy_m).query(places_m)
    before, after = np.maximum(nearest - 1, 0), np.minimum(nearest + 1, len(xy_m) - 1)
    chord_m = xy_m[after] - xy_m[before]
    length_m = np.hypot(*chord_m.T)
    along_m = ((places_m - xy_m[nearest]) * chord_m).sum(axis=1) / np.maximum(length_m, 1e-6)
    return distance_m[nearest] + along_m, nearest, away_m <= np.maximum(length_m / 2, _BESIDE_M)
