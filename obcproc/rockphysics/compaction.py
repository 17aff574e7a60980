# mypy: warn-return-any=False
"""Normally compacted deep-sea mud, as found in Green Canyon. Hardage et al. (2009), chapter 9.

Depths are below the seafloor. The trends of the coordination number and of m end at 600 m, and are held below it.
"""

from dataclasses import dataclass

import numpy as np

from obcproc.core.arrays import Array
from obcproc.rockphysics import fluids
from obcproc.rockphysics.checks import Values, fraction, within
from obcproc.rockphysics.materials import CLAY, QUARTZ, Material
from obcproc.rockphysics.measurements import GRAVITY_M_S2
from obcproc.rockphysics.resistivity import archie
from obcproc.rockphysics.sediment import Sediment, free_gas, load_bearing

SATURATION_EXPONENT = 1.95
CLAY_OHM_M = 500.0
_SEAFLOOR_POROSITY = 0.887
_POROSITY_DECAY = 0.1343


def _depth(depth_m: Values) -> Array:
    return within("depth_m", depth_m, 0, why=" (it is measured down from the seafloor)")


def porosity_trend(depth_m: Values) -> Array:
    """Eq. 9.1, held above 1 m, where it would diverge."""
    return _SEAFLOOR_POROSITY * np.maximum(_depth(depth_m), 1) ** -_POROSITY_DECAY


def coordination_trend(depth_m: Values) -> Array:
    """Contacts on each grain: from 1 at the seafloor to 6.7."""
    return 1 + 5.7 * np.minimum(_depth(depth_m), 600) / 600


def cementation_trend(depth_m: Values) -> Array:
    """Archie's m: from 1 at the seafloor to 1.7."""
    return 1 + 0.7 * np.minimum(_depth(depth_m), 600) / 600


def coordination_from_porosity(porosity: Values) -> Array:
    """Murphy's contacts on each grain of a pack. Eq. 9.2."""
    phi = fraction("porosity", porosity)
    return 20 - 34 * phi + 14 * phi**2


def tortuosity_from_porosity(porosity: Values) -> Array:
    """Archie's a, such that m = 1 gives the lower Hashin-Shtrikman bound. Eq. 9.3."""
    return (3 - fraction("porosity", porosity)) / 2


def pore_pressure(depth_m: Values, water_depth_m: Values) -> Array:
    """Hydrostatic and absolute, in Pa."""
    return 101325 + 1030 * GRAVITY_M_S2 * (within("water_depth_m", water_depth_m, 0) + _depth(depth_m))


def solid_thickness_m(depth_m: Values) -> Array:
    """The integral of 1 - porosity down the trend."""
    depth, power = _depth(depth_m), 1 - _POROSITY_DECAY
    return depth - _SEAFLOOR_POROSITY * (np.minimum(depth, 1) + (np.maximum(depth, 1) ** power - 1) / power)


def effective_pressure(solid_m: Array, grain_kg_m3: Array, fluid_kg_m3: Array) -> Array:
    """The buoyant weight in Pa of the grains above, and at least 1 kPa, so that the seafloor has some strength."""
    return np.maximum(GRAVITY_M_S2 * (grain_kg_m3 - fluid_kg_m3) * solid_m, 1e3)


@dataclass(frozen=True, kw_only=True, eq=False)
class NormalCompaction:
    """The default chain: mud on the compaction trends at one site. With no saturation it gives the baselines."""

    water_depth_m: Values
    seafloor_temperature_c: Values
    gradient_c_per_km: Values
    salinity_ppm: Values = 45000
    clay_fraction: Values = 0.95

    def temperature_c(self, depth_m: Values) -> Array:
        return np.asarray(self.seafloor_temperature_c) + np.asarray(self.gradient_c_per_km) * _depth(depth_m) / 1000

    def sediment(self, depth_m: Values) -> Sediment:
        """The sediment at a depth, for any of the hydrate models."""
        clay = fraction("clay_fraction", self.clay_fraction)
        water = fluids.brine(self.temperature_c(depth_m), pore_pressure(depth_m, self.water_depth_m), self.salinity_ppm)
        grain_kg_m3 = (1 - clay) * QUARTZ.density_kg_m3 + clay * CLAY.density_kg_m3
        return Sediment(
            [QUARTZ, CLAY],
            [1 - clay, clay],
            fluid=water,
            porosity=porosity_trend(depth_m),
            effective_pressure_pa=effective_pressure(solid_thickness_m(depth_m), grain_kg_m3, water.density_kg_m3),
            coordination_number=coordination_trend(depth_m),
        )

    def with_hydrate(self, depth_m: Values, saturation: Values = 0) -> Material:
        """With load-bearing hydrate in a share of the pores."""
        return load_bearing(self.sediment(depth_m), saturation)

    def with_gas(self, depth_m: Values, saturation: Values) -> Material:
        """With free methane in a share of the pores."""
        methane = fluids.gas(self.temperature_c(depth_m), pore_pressure(depth_m, self.water_depth_m))
        return free_gas(self.sediment(depth_m), saturation, methane)

    def resistivity_ohm_m(self, depth_m: Values, saturation: Values = 0) -> Array:
        porosity = porosity_trend(depth_m)
        return archie(
            porosity,
            saturation,
            fluids.brine_resistivity(self.temperature_c(depth_m), self.salinity_ppm),
            a=tortuosity_from_porosity(porosity),
            m=cementation_trend(depth_m),
            n=SATURATION_EXPONENT,
            clay_fraction=self.clay_fraction,
            clay_ohm_m=CLAY_OHM_M,
        )
