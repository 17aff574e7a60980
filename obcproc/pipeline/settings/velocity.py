"""The `velocity` section."""

from pydantic import Field

from obcproc.pipeline.settings.base import Settings
from obcproc.pipeline.settings.layers import LayerSource


class VelocitySettings(Settings):
    """The velocities that moveout uses."""

    layers: LayerSource | None = None
    """A table of top_m, base_m, vp_m_s and vs_m_s, or the same rows inline. With x and y, the layers may vary."""
    water_m_s: float | None = Field(None, ge=1400, le=1600)
    """By default, measured from the direct arrival."""
