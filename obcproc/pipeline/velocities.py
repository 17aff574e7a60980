"""Pass 4: the layers under each station."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from obcproc.core.columns import VelocityColumn
from obcproc.core.layers import LayerModel, soft_sediment_trend
from obcproc.io.coordinates import Frame
from obcproc.io.tables import write_table
from obcproc.pipeline.execution import Executor
from obcproc.pipeline.plan import LinePlan
from obcproc.pipeline.settings.layers import load_layers
from obcproc.pipeline.settings.pipeline import PipelineSettings
from obcproc.pipeline.velocity_table import COLUMNS, Labels, as_written, velocity_rows

OUTPUTS = ("velocity.csv",)


@dataclass(frozen=True)
class Velocities:
    columns: list[VelocityColumn]
    """One for each usable station."""
    notes: list[str]
    warnings: list[str]
    labels: list[Labels]

    def write(self, folder: Path, frame: Frame) -> None:
        """Write velocity.csv, with positions in the input's own coordinates."""
        write_table(folder / OUTPUTS[0], COLUMNS, velocity_rows(self.columns, self.labels, frame))


def find_velocities(line: LinePlan, settings: PipelineSettings, executor: Executor) -> Velocities:
    given = settings.velocity.layers is not None
    model = (
        LayerModel((soft_sediment_trend(),))
        if settings.velocity.layers is None
        else load_layers(settings.velocity.layers, line.survey.frame)
    )
    columns = []
    for plan in line.stations:
        layers = as_written(model.at(plan.xy_m))
        unknown, measured = np.full(len(layers.base_m), np.nan), np.full(len(layers.base_m), given)
        columns.append(
            VelocityColumn(
                plan.number, plan.xy_m, plan.distance_m, plan.water_depth_m, layers, unknown, unknown, unknown, measured
            )
        )
    assumed = (
        "No layers were given, so moveout follows a trend for soft sediment. Set velocity.layers for sharper images."
    )
    labels = [Labels.all("given" if given else "trend", column.layers) for column in columns]
    return Velocities(columns, [] if given else [assumed], [], labels)
