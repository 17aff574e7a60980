"""Elastic and electrical models of sediment that holds gas hydrate.

Everything is SI (Pa, kg/m³, m/s, Ω·m), with temperature in °C and salinity in ppm. Arguments broadcast like numpy's.
Saturation is always a share of the pores. A value outside a model's range raises a ValueError that says why.
"""

from obcproc.rockphysics.compaction import (
    NormalCompaction,
    cementation_trend,
    coordination_from_porosity,
    coordination_trend,
    pore_pressure,
    porosity_trend,
    tortuosity_from_porosity,
)
from obcproc.rockphysics.empirical import (
    gardner_density,
    saturation_from_velocity,
    time_average,
    weighted_equation,
    wood,
)
from obcproc.rockphysics.fluids import brine, brine_resistivity, gas
from obcproc.rockphysics.fractures import (
    connected_fractures,
    disconnected_fractures,
    floating_pores,
    fractured_pore_space,
)
from obcproc.rockphysics.frames import hertz_mindlin, soft_sand, stiff_sand, walton
from obcproc.rockphysics.inclusions import kuster_toksoz
from obcproc.rockphysics.materials import CALCITE, CLAY, DOLOMITE, HYDRATE, QUARTZ, Layered, Material
from obcproc.rockphysics.measurements import (
    clay_from_gamma_ray,
    porosity_from_density,
    porosity_from_unit_weight,
    porosity_from_water_content,
)
from obcproc.rockphysics.mixing import backus, gassmann, hashin_shtrikman, hill, reuss, voigt
from obcproc.rockphysics.reflectivity import ruger, zoeppritz
from obcproc.rockphysics.resistivity import archie, archie_saturation, layered_resistivity, resistivity_bounds
from obcproc.rockphysics.sediment import (
    Sediment,
    free_gas,
    hydrate_layers,
    load_bearing,
    load_bearing_layers,
    pore_filling,
    with_organic_matter,
)

__all__ = [
    "CALCITE",
    "CLAY",
    "DOLOMITE",
    "HYDRATE",
    "QUARTZ",
    "Layered",
    "Material",
    "NormalCompaction",
    "Sediment",
    "archie",
    "archie_saturation",
    "backus",
    "brine",
    "brine_resistivity",
    "cementation_trend",
    "clay_from_gamma_ray",
    "connected_fractures",
    "coordination_from_porosity",
    "coordination_trend",
    "disconnected_fractures",
    "floating_pores",
    "fractured_pore_space",
    "free_gas",
    "gardner_density",
    "gas",
    "gassmann",
    "hashin_shtrikman",
    "hertz_mindlin",
    "hill",
    "hydrate_layers",
    "kuster_toksoz",
    "layered_resistivity",
    "load_bearing",
    "load_bearing_layers",
    "pore_filling",
    "pore_pressure",
    "porosity_from_density",
    "porosity_from_unit_weight",
    "porosity_from_water_content",
    "porosity_trend",
    "resistivity_bounds",
    "reuss",
    "ruger",
    "saturation_from_velocity",
    "soft_sand",
    "stiff_sand",
    "time_average",
    "tortuosity_from_porosity",
    "voigt",
    "walton",
    "weighted_equation",
    "with_organic_matter",
    "wood",
    "zoeppritz",
]
