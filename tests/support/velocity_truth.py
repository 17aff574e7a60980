"""Compare velocity.csv with the beds of a modelled line."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np
from support.runs import read_rows


def read_columns(path):
    """For each station, a mapping from each column's name to an array of its layers' values."""

    def values(rows, name):
        cells = [row[name] for row in rows]
        return np.array(cells) if "source" in name else np.array([float(cell or "nan") for cell in cells])

    stations = [list(rows) for _, rows in groupby(read_rows(path), lambda row: row["station"])]
    return [{name: values(rows, name) for name in rows[0]} for rows in stations]


def mean_velocity(base_m, velocity_m_s, top_m, bottom_m):
    """The velocity that keeps the time between two depths. The last layer goes on for ever."""
    edges_m = np.r_[0, base_m[:-1], 1e6]
    time_s = np.r_[0, np.cumsum(np.diff(edges_m) / velocity_m_s)]
    return (bottom_m - top_m) / (np.interp(bottom_m, edges_m, time_s) - np.interp(top_m, edges_m, time_s))


@dataclass
class Errors:
    """Each has a row for Vp and one for Vs."""

    percent: np.ndarray
    """Over each true unit that ends between 40 and 700 m, at each station. The top beds count with the first."""
    stds: np.ndarray
    """Over each layer of the table that was not left to the trend, in its own standard deviations. Else NaN."""

    @property
    def median(self):
        return np.median(self.percent, axis=1)

    @property
    def p90(self):
        return np.percentile(self.percent, 90, axis=1)

    @property
    def within_two_stds(self):
        return (self.stds < 2).sum(axis=1) / np.isfinite(self.stds).sum(axis=1)

    @classmethod
    def pooled(cls, lines):
        return cls(np.hstack([line.percent for line in lines]), np.hstack([line.stds for line in lines]))


def velocity_errors(folder):
    truth, percent, stds = np.load(folder / "truth.npz"), [], []
    for column in read_columns(folder / "out" / "velocity.csv"):
        station = np.hypot(*(truth["stations"] - [column["x"][0], column["y"][0]]).T).argmin()
        beds = truth["beds"][station]
        bases_m = truth["station_unit_bases"][station] if "station_unit_bases" in truth else truth["unit_bases"]
        units_m = np.unique(np.r_[0, bases_m[(bases_m > 40) & (bases_m < 700)]])
        percent.append([]), stds.append([])
        for index, wave, source in ((1, "vp", "source"), (2, "vs", "vs_source")):
            true, found = (np.cumsum(beds[:, 0]), beds[:, index]), (column["base_m"], column[f"{wave}_m_s"])
            ratio = mean_velocity(*found, units_m[:-1], units_m[1:]) / mean_velocity(*true, units_m[:-1], units_m[1:])
            percent[-1].append(100 * np.abs(ratio - 1))
            away_m_s = np.abs(found[1] - mean_velocity(*true, column["top_m"], column["base_m"]))
            stds[-1].append(np.where(column[source] == "trend", np.nan, away_m_s / column[f"{wave}_std_m_s"]))
    return Errors(np.hstack(percent), np.hstack(stds))
