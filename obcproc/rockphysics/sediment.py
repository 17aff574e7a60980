"""Sediment, and the ways in which hydrate, gas or organic matter can lie in it."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Literal

import numpy as np

from obcproc.core.arrays import Array
from obcproc.rockphysics.checks import Values, choice, fraction, positive, proper_fraction, refuse, shares
from obcproc.rockphysics.frames import hertz_mindlin, soft_sand, stiff_sand, walton
from obcproc.rockphysics.materials import HYDRATE, Layered, Material
from obcproc.rockphysics.mixing import backus, gassmann, hill, reuss

GrainPack = Literal["walton", "hertz_mindlin"]


@dataclass(frozen=True, eq=False)
class Sediment:
    """Grains, pores and pore fluid. Any number may be an array; `dataclasses.replace` makes a variant."""

    minerals: Sequence[Material]
    fractions: Sequence[Values]
    """Each mineral's share of the grains."""
    _: KW_ONLY
    fluid: Material
    porosity: Values
    """It counts the space that hydrate fills."""
    effective_pressure_pa: Values
    """It depends on burial and not on the depth of water."""
    critical_porosity: Values = 0.4
    coordination_number: Values = 8
    grain_pack: GrainPack = "walton"
    frame: Literal["soft", "stiff"] = "soft"

    def __post_init__(self) -> None:
        shares(self.fractions, len(self.minerals))
        proper_fraction("porosity", self.porosity)
        choice("grain_pack", self.grain_pack, "walton", "hertz_mindlin")
        choice("frame", self.frame, "soft", "stiff")

    @property
    def grains(self) -> Material:
        """The Hill average of the minerals."""
        return hill(self.minerals, self.fractions)

    @property
    def saturated(self) -> Material:
        """The sediment with nothing but its fluid in the pores."""
        return _assemble(self, self.grains, np.asarray(self.porosity), self.fluid)


def _assemble(sediment: Sediment, solid: Material, porosity: Array, fluid: Material) -> Material:
    make_pack = walton if sediment.grain_pack == "walton" else hertz_mindlin
    make_frame = soft_sand if sediment.frame == "soft" else stiff_sand
    pack = make_pack(solid, sediment.effective_pressure_pa, sediment.critical_porosity, sediment.coordination_number)
    return gassmann(make_frame(solid, pack, porosity, sediment.critical_porosity), solid, fluid, porosity)


def _with_fluid(sediment: Sediment, added: Material, saturation: Values) -> Sediment:
    share = fraction("saturation", saturation)
    mixed = reuss([sediment.fluid, added], [1 - share, share])
    return replace(sediment, fluid=Material(mixed.bulk_pa, 0, mixed.density_kg_m3))


def load_bearing(sediment: Sediment, saturation: Values, hydrate: Material = HYDRATE) -> Material:
    """Model A: hydrate is one more mineral in the frame. Hardage et al. (2009), eqs 3.12 to 3.14."""
    porosity = np.asarray(sediment.porosity)
    filled = porosity * fraction("saturation", saturation)
    grain_share = (1 - porosity) / (1 - porosity + filled)
    fractions = [*(grain_share * np.asarray(share) for share in sediment.fractions), 1 - grain_share]
    return _assemble(sediment, hill([*sediment.minerals, hydrate], fractions), porosity - filled, sediment.fluid)


def pore_filling(sediment: Sediment, saturation: Values, hydrate: Material = HYDRATE) -> Material:
    """Model B: hydrate floats in the pore fluid, and adds no shear strength. Eqs 3.15 to 3.17."""
    return _with_fluid(sediment, hydrate, saturation).saturated


def beside_pure_hydrate(sediment: Sediment, saturation: Values) -> tuple[Sediment, Array]:
    """Gather the hydrate into bodies of its own: the sediment between them, and their share of the bulk."""
    porosity = np.asarray(sediment.porosity)
    filled = porosity * fraction("saturation", saturation)
    return replace(sediment, porosity=(porosity - filled) / (1 - filled)), filled


def hydrate_layers(sediment: Sediment, saturation: Values, hydrate: Material = HYDRATE) -> Layered:
    """Model C: thin layers of pure hydrate in hydrate-free sediment. Eq. 3.18.

    The layers count as pores. For layers that take a share c of a host of porosity φ, give the porosity
    c + (1 - c) φ, and c over that as the saturation.
    """
    host, filled = beside_pure_hydrate(sediment, saturation)
    return backus([host.saturated, hydrate], [1 - filled, filled])


def load_bearing_layers(
    sediment: Sediment, saturation: Values, hydrate: Material = HYDRATE, *, layer_saturation: Values = 0.99
) -> Layered:
    """Model D: thin layers of model A, at `layer_saturation`, in hydrate-free sediment. Eq. 3.19."""
    overall = fraction("saturation", saturation)
    share = overall / positive("layer_saturation", fraction("layer_saturation", layer_saturation))
    refuse(share > 1, overall, "saturation", "at most layer_saturation, at which the layers fill the rock")
    return backus([sediment.saturated, load_bearing(sediment, layer_saturation, hydrate)], [1 - share, share])


def free_gas(sediment: Sediment, saturation: Values, gas: Material) -> Material:
    """Gas mixed evenly into the pore fluid."""
    return _with_fluid(sediment, gas, saturation).saturated


def with_organic_matter(
    sediment: Sediment, organic: Material, bulk_fraction: Values, place: Literal["grains", "pores"]
) -> Sediment:
    """Put organic matter in place of some grains, or of some pore fluid. Ebrahimi (2015), section 4.1.

    `bulk_fraction` is its share of the whole rock.
    """
    choice("place", place, "grains", "pores")
    amount, porosity = fraction("bulk_fraction", bulk_fraction), np.asarray(sediment.porosity)
    room = porosity if place == "pores" else 1 - porosity
    refuse(amount > room, amount, "bulk_fraction", f"at most the volume of the {place}")
    share = amount / np.maximum(room, 1e-300)
    if place == "pores":
        return _with_fluid(sediment, organic, share)
    fractions = [*((1 - share) * np.asarray(each) for each in sediment.fractions), share]
    return replace(sediment, minerals=[*sediment.minerals, organic], fractions=fractions)
