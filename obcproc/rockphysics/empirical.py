# mypy: warn-return-any=False
"""Vp in m/s from three phases and no frame (Ram et al., eqs 1 to 10), and saturation from any model's velocity."""

from collections.abc import Callable

import numpy as np

from obcproc.core.arrays import Array
from obcproc.rockphysics.checks import Values, fraction, positive, refuse, within
from obcproc.rockphysics.materials import HYDRATE, Material
from obcproc.rockphysics.mixing import harmonic_mean, mean


def _volumes(porosity: Values, saturation: Values) -> list[Array]:
    phi, share = fraction("porosity", porosity), fraction("saturation", saturation)
    return [1 - phi, phi * (1 - share), phi * share]


def time_average(
    grains: Material, fluid: Material, porosity: Values, saturation: Values, hydrate: Material = HYDRATE
) -> Array:
    """The wave crosses each phase in turn. It is too fast for loose sediment."""
    return harmonic_mean([phase.vp_m_s for phase in (grains, fluid, hydrate)], _volumes(porosity, saturation))


def wood(grains: Material, fluid: Material, porosity: Values, saturation: Values, hydrate: Material = HYDRATE) -> Array:
    """A suspension, with each phase's modulus taken as ρ Vp². It is too slow for buried sediment."""
    phases, volumes = (grains, fluid, hydrate), _volumes(porosity, saturation)
    modulus = harmonic_mean([phase.p_modulus_pa for phase in phases], volumes)
    return np.sqrt(modulus / mean([phase.density_kg_m3 for phase in phases], volumes))


def weighted_equation(
    grains: Material,
    fluid: Material,
    porosity: Values,
    saturation: Values,
    hydrate: Material = HYDRATE,
    *,
    weight: Values = 1.1,
    exponent: Values = 1,
) -> Array:
    """1/Vp = w / Wood + (1 - w) / time average, with w = weight × porosity × (1 - saturation)^exponent."""
    unfilled = (1 - fraction("saturation", saturation)) ** within("exponent", exponent, 0)
    share = within("weight", weight, 0) * fraction("porosity", porosity) * unfilled
    refuse(share > 1 + 1e-12, share, "weight × porosity × (1 - saturation)^exponent", "at most 1, to be an average")
    phases = (grains, fluid, porosity, saturation, hydrate)
    return 1 / (share / wood(*phases) + (1 - share) / time_average(*phases))


def gardner_density(vp_m_s: Values) -> Array:
    """Density in kg/m³ from Vp. It was fitted to consolidated rock, and is too high for mud."""
    return 1741 * (within("vp_m_s", vp_m_s, 1400, 7500, ", the range of the fit") / 1000) ** 0.25


def bisect(rising: Callable[[Array], Array], target: Array, highest: float) -> Array:
    """Where a rising function reaches `target`, between 0 and `highest`."""
    low = np.zeros(np.broadcast_shapes(np.shape(rising(np.asarray(0.0))), target.shape))
    for halving in range(1, 51):
        middle = low + highest / 2**halving
        low = np.where(rising(middle) <= target, middle, low)
    return low


def saturation_from_velocity(
    velocity_of: Callable[[Array], Array], velocity_m_s: Values, highest: float = 1.0
) -> Array:
    """The saturation at which a model gives a velocity. It is NaN where none from 0 to `highest` does.

    For example, `saturation_from_velocity(lambda s: load_bearing(mud, s).vp_m_s, 1800)`.
    """
    target = positive("velocity_m_s", velocity_m_s)
    slowest, fastest = velocity_of(np.asarray(0.0)), velocity_of(np.asarray(highest))
    reached = (target >= slowest * (1 - 1e-12)) & (target <= fastest * (1 + 1e-12))
    return np.where(reached, bisect(velocity_of, target, highest), np.nan)[()]
