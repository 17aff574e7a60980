# mypy: warn-return-any=False
"""Porosity and clay from logs and borings. Hardage et al. (2009), eq. 6.4 and chapter 8."""

import numpy as np

from obcproc.core.arrays import Array
from obcproc.rockphysics.checks import Values, fraction, positive, refuse, within

GRAVITY_M_S2 = 9.81


def porosity_from_density(
    density_kg_m3: Values,
    grain_kg_m3: Values = 2650,
    fluid_kg_m3: Values = 1030,
    saturation: Values = 0,
    hydrate_kg_m3: Values = 910,
) -> Array:
    """From bulk density, with a share `saturation` of the pores holding hydrate."""
    density, grain, share = np.asarray(density_kg_m3), np.asarray(grain_kg_m3), fraction("saturation", saturation)
    fill = (1 - share) * positive("fluid_kg_m3", fluid_kg_m3) + share * positive("hydrate_kg_m3", hydrate_kg_m3)
    refuse(grain <= fill, grain, "grain_kg_m3", "above the density of what fills the pores")
    refuse((density < fill) | (density > grain), density, "density_kg_m3", "between that of the pores and the grains")
    return (grain - density) / (grain - fill)


def porosity_from_water_content(
    water_content: Values, grain_kg_m3: Values = 2650, fluid_kg_m3: Values = 1030, water_saturation: Values = 1
) -> Array:
    """From the mass of water over the mass of solids, which exceeds 1 in soft mud. Eq. 8.3."""
    wet = within("water_content", water_content, 0, 10, " (a ratio, not a percentage)")
    water = positive("grain_kg_m3", grain_kg_m3) * wet
    filled = positive("water_saturation", fraction("water_saturation", water_saturation))
    return water / (positive("fluid_kg_m3", fluid_kg_m3) * filled + water)


def porosity_from_unit_weight(
    submerged_weight_n_m3: Values, grain_kg_m3: Values = 2650, fluid_kg_m3: Values = 1030
) -> Array:
    """From the submerged unit weight, of which 1 lb/ft³ is 157.09 N/m³. Eq. 8.5."""
    weight = within("submerged_weight_n_m3", submerged_weight_n_m3, 0)
    solid = GRAVITY_M_S2 * positive("grain_kg_m3 - fluid_kg_m3", np.subtract(grain_kg_m3, fluid_kg_m3))
    refuse(weight > solid, weight, "submerged_weight_n_m3", "at most that of the grains alone")
    return 1 - weight / solid


def clay_from_gamma_ray(gamma_ray: Values, sand: Values, clay: Values) -> Array:
    """The clay share of the grains: linear between the readings in clean sand and in clay, and held beyond them."""
    span = positive("clay - sand", np.subtract(clay, sand))
    return np.clip(np.subtract(gamma_ray, sand) / span, 0, 1)
