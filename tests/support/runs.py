"""Running a pipeline on a modelled line, and reading what it wrote."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import segyio
from support.scoring import score_run

import obcproc
from obcproc.io.yaml_file import dump_yaml


@dataclass
class Image:
    samples: np.ndarray
    time_s: np.ndarray
    xy: np.ndarray
    fold: np.ndarray
    water_depth_m: np.ndarray


def read_image(path):
    with segyio.open(str(path), ignore_geometry=True) as file:

        def scaled(byte, scalar_byte):
            scalar = file.attributes(scalar_byte)[:].astype(float)
            return file.attributes(byte)[:] * np.maximum(np.abs(scalar), 1) ** np.sign(scalar)

        xy = np.stack([scaled(181, 71), scaled(185, 71)], axis=1)
        return Image(file.trace.raw[:], file.samples / 1000, xy, file.attributes(33)[:], scaled(65, 69))


def read_rows(path):
    with Path(path).open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


@dataclass
class Run:
    folder: Path
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def stations(self):
        return read_rows(self.folder / "stations.csv")

    @property
    def scores(self):
        return score_run(self.folder.parent, self.folder)

    def image(self, name):
        return read_image(self.folder / f"{name}.sgy")


def write_pipeline(line, folder, **sections):
    """The line's files, with a pipeline that has its layers and these sections."""
    path = line.write(folder)
    given = {"input": {"files": ["line.sgy"]}, "velocity": {"layers": "layers.csv"}}
    path.write_text(dump_yaml(given | sections), encoding="utf-8")
    return path


def run_line(line, folder, workers=1, **sections):
    result = obcproc.run(write_pipeline(line, folder, **sections), workers=workers)
    return Run(result.folder, result.notes, result.warnings)
