"""Pass 4: the layers under each station."""

from dataclasses import dataclass

import numpy as np

from obcproc.core.columns import VelocityColumn
from obcproc.core.layers import LayerModel, soft_sediment_trend
from obcproc.pipeline.execution import Executor
from obcproc.pipeline.plan import LinePlan
from obcproc.pipeline.settings.layers import load_layers
from obcproc.pipeline.settings.pipeline import PipelineSettings


@dataclass(frozen=True)
class Velocities:
    columns: list[VelocityColumn]
    """One for each usable station."""
    notes: list[str]
    warnings: list[str]


def find_velocities(line: LinePlan, settings: PipelineSettings, executor: Executor) -> Velocities:
    given = settings.velocity.layers is not None
    model = (
        LayerModel((soft_sediment_trend(),))
        if settings.velocity.layers is None
        else load_layers(settings.velocity.layers, line.survey.frame)
    )
    columns = []
    for plan in line.stations:
        layers = model.at(plan.xy_m)
        unknown, measured = np.full(len(layers.base_m), np.nan), np.full(len(layers.base_m), given)
        columns.append(
            VelocityColumn(
                plan.number, plan.xy_m, plan.distance_m, plan.water_depth_m, layers, unknown, unknown, unknown, measured
            )
        )
    assumed = (
        "No layers were given, so moveout follows a trend for soft sediment. Set velocity.layers for sharper images."
    )
    return Velocities(columns, [] if given else [assumed], [])
