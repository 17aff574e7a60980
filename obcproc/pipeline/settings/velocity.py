"""The `velocity` section."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from obcproc.pipeline.settings.base import Settings, YamlPath
from obcproc.pipeline.settings.layers import LayerSource


class HorizonRow(Settings):
    pp_time_ms: float
    """Below the seafloor, in pp.sgy."""
    ps_time_ms: float
    """Of the same bed, in ps.sgy."""
    horizon: str | int | None = None
    """A name that joins the rows of one horizon. By default, its place in order of time."""
    x: float | None = None
    """With `y`, where the times were read, in the input's own coordinates. Without them they hold everywhere."""
    y: float | None = None


class VelocitySettings(Settings):
    """The velocities that moveout uses. Unless `layers` gives them, they are found from the data."""

    layers: LayerSource | None = None
    """A table of top_m, base_m, vp_m_s and vs_m_s, or the same rows inline. With x and y, the layers may vary."""
    horizons: YamlPath | Annotated[tuple[HorizonRow, ...], Field(min_length=1)] | None = None
    """A table of pp_time_ms and ps_time_ms, or the same rows inline: pairs of horizons that the analysis must keep."""
    every: int = Field(1, ge=1)
    """Analyse one station in this many, and interpolate between them."""
    water_m_s: float | None = Field(None, ge=1400, le=1600)
    """By default, measured from the direct arrival."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.layers is not None and (self.horizons is not None or self.every != 1):
            key = "every" if self.horizons is None else "horizons"
            raise ValueError(f"{key} steers the automatic analysis, which layers replaces: remove one of the two")
        return self
