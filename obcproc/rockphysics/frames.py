# mypy: warn-return-any=False
"""Dry packs of spheres at the critical porosity, and the dry frames that join a pack to its mineral."""

import numpy as np

from obcproc.core.arrays import Array
from obcproc.rockphysics.checks import Values, fraction, positive, proper_fraction, refuse, within
from obcproc.rockphysics.materials import Material
from obcproc.rockphysics.mixing import zeta


def _critical(critical_porosity: Values) -> Array:
    return positive("critical_porosity", proper_fraction("critical_porosity", critical_porosity))


def walton(
    mineral: Material, effective_pressure_pa: Values, critical_porosity: Values, coordination_number: Values
) -> Material:
    """Smooth spheres, which slip at their contacts, under an effective pressure. Hardage et al. (2009), eq. 3.3."""
    solid = 1 - _critical(critical_porosity)
    contacts = positive("coordination_number", coordination_number)
    load = (contacts * solid) ** 2 * positive("effective_pressure_pa", effective_pressure_pa) / (18 * np.pi**2)
    shear = within("the mineral's shear_pa", mineral.shear_pa, 1e6, why=" (moduli are in Pa, not GPa)")
    bulk = np.cbrt(load * (shear / (1 - mineral.poisson_ratio)) ** 2)
    return Material(bulk, 0.6 * bulk, solid * mineral.density_kg_m3)


def hertz_mindlin(
    mineral: Material, effective_pressure_pa: Values, critical_porosity: Values, coordination_number: Values
) -> Material:
    """Spheres that do not slip: Walton's bulk modulus, and about 2.4 times his shear. Hardage et al., eq. 3.2."""
    smooth = walton(mineral, effective_pressure_pa, critical_porosity, coordination_number)
    poisson = mineral.poisson_ratio
    return Material(smooth.bulk_pa, smooth.shear_pa * (5 - 4 * poisson) / (2 - poisson), smooth.density_kg_m3)


def _blend(pack: Array, other: Array, pack_share: Array, shift: Array) -> Array:
    """The Hashin-Shtrikman average of two moduli, in a form that loses no digits when one is tiny."""
    step = pack_share * (other - pack)
    return (pack * other + shift * (other - step)) / (pack + step + shift)


def soft_sand(mineral: Material, pack: Material, porosity: Values, critical_porosity: Values) -> Material:
    """The dry frame of loose sediment: the lower bound between the pack and its mineral.

    Above the critical porosity it runs on to empty space. Hardage et al. (2009), eqs 3.6 to 3.8.
    """
    phi, critical = fraction("porosity", porosity), _critical(critical_porosity)
    packed = phi <= critical
    pack_share = np.minimum(phi / critical, (1 - phi) / (1 - critical))
    return Material(
        _blend(pack.bulk_pa, packed * mineral.bulk_pa, pack_share, 4 / 3 * pack.shear_pa),
        _blend(pack.shear_pa, packed * mineral.shear_pa, pack_share, zeta(pack.bulk_pa, pack.shear_pa)),
        (1 - phi) * mineral.density_kg_m3,
    )


def stiff_sand(mineral: Material, pack: Material, porosity: Values, critical_porosity: Values) -> Material:
    """The dry frame of cemented rock: the upper bound between the pack and its mineral. Ebrahimi (2015), eqs 5, 6."""
    phi, critical = fraction("porosity", porosity), _critical(critical_porosity)
    refuse(phi > critical, phi, "porosity", "at most critical_porosity in stiff sand, whose grains must touch")
    return Material(
        _blend(pack.bulk_pa, mineral.bulk_pa, phi / critical, 4 / 3 * mineral.shear_pa),
        _blend(pack.shear_pa, mineral.shear_pa, phi / critical, zeta(mineral.bulk_pa, mineral.shear_pa)),
        (1 - phi) * mineral.density_kg_m3,
    )
