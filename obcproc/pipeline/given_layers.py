"""What a table of layers says beside its velocities: where they hold, and how well they were known."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from obcproc.core.arrays import Array
from obcproc.core.columns import VelocityColumn
from obcproc.io.coordinates import Frame
from obcproc.io.tables import Table, read_table

_FAR_M = 1000.0
_ERRORS = ("base_std_m", "vp_std_m_s", "vs_std_m_s")


class GivenLayers:
    """A table that `read_layers` has accepted, and the stations' columns that were made from it."""

    def __init__(self, path: Path, columns: Sequence[VelocityColumn], frame: Frame) -> None:
        self._table, self._columns = read_table(path, ("top_m", "base_m", "x", "y")), columns
        xy = np.nan_to_num(np.column_stack([_numbers(self._table, "x"), _numbers(self._table, "y")]))
        places, place_of_row = np.unique(xy, axis=0, return_inverse=True)
        self._place_of_row = place_of_row.ravel()
        self._away_m, self._nearest = np.zeros(len(columns)), np.zeros(len(columns), int)
        if len(places) > 1:
            places_m = np.nan_to_num(frame.to_metres(places), posinf=1e9, neginf=-1e9)
            self._away_m, self._nearest = KDTree(places_m).query([column.xy_m for column in columns])

    def warnings(self) -> list[str]:
        if (away_m := self._away_m.min()) <= _FAR_M:
            return []
        return [
            f"The nearest x, y of {self._table.path.name} is {away_m / 1000:,.1f} km from the line, so the layers "
            "may not be this line's. Give x and y as in stations.csv."
        ]

    def with_doubts(self) -> tuple[list[VelocityColumn], list[str]]:
        """The columns with the table's errors and trends, so that a trend given back is not read as hydrate; notes."""
        table = self._table
        errors = {name: _numbers(table, name) for name in _ERRORS}
        sources = [""] * len(table.rows) if table.find("source") is None else table.text("source")
        trend, top_m = np.array([source.casefold() == "trend" for source in sources]), table.numbers("top_m")
        order = np.lexsort((top_m, self._place_of_row))
        rows_of_place = np.split(order, np.flatnonzero(np.diff(self._place_of_row[order])) + 1)
        columns = []
        for column, place in zip(self._columns, self._nearest, strict=True):
            rows, middle_m = rows_of_place[place], column.layers.base_m - column.layers.thickness_m / 2
            rows = rows[np.searchsorted(top_m[rows[1:]], middle_m)]
            columns.append(replace(column, measured=~trend[rows], **{name: own[rows] for name, own in errors.items()}))
        note = (
            f"Hydrate is not estimated in layers whose source is trend in {table.path.name}. Where you have put in a "
            "Vp of your own, change the source to given."
        )
        return columns, [note] if trend.any() else []


def _numbers(table: Table, name: str) -> Array:
    return np.full(len(table.rows), np.nan) if table.find(name) is None else table.numbers_or_nan(name)[0]
