# mypy: warn-return-any=False
"""Averages and bounds for mixtures. `fractions` holds one volume fraction for each material, and they sum to 1."""

from collections.abc import Sequence
from functools import reduce
from operator import add

import numpy as np

from obcproc.core.arrays import Array
from obcproc.rockphysics.checks import Values, fraction, positive, refuse, shares
from obcproc.rockphysics.materials import Layered, Material

# Stands in for a modulus of zero in a denominator, so that a fluid or a void needs no special case.
TINY_PA = 1e-100


def mean(values: Sequence[Array], weights: Sequence[Array]) -> Array:
    return np.asarray(reduce(add, (weight * value for weight, value in zip(weights, values, strict=True))))


def harmonic_mean(values: Sequence[Array], weights: Sequence[Array]) -> Array:
    return 1 / mean([1 / np.maximum(value, TINY_PA) for value in values], weights)


def extreme(values: Sequence[Array], weights: Sequence[Array], largest: bool) -> Array:
    """The largest or smallest value among the components that are present."""
    absent = -np.inf if largest else np.inf
    present = [np.where(weight == 0, absent, value) for weight, value in zip(weights, values, strict=True)]
    return reduce(np.maximum if largest else np.minimum, present)


def zeta(bulk_pa: Array, shear_pa: Array) -> Array:
    """What 4G/3 is to the bulk modulus in a Hashin-Shtrikman average, this is to the shear modulus."""
    return shear_pa * (9 * bulk_pa + 8 * shear_pa) / (6 * (bulk_pa + 2 * shear_pa) + TINY_PA)


def _parts(
    materials: Sequence[Material], fractions: Sequence[Values]
) -> tuple[list[Array], list[Array], list[Array], Array]:
    weights = shares(fractions, len(materials))
    density = mean([material.density_kg_m3 for material in materials], weights)
    return weights, [each.bulk_pa for each in materials], [each.shear_pa for each in materials], density


def voigt(materials: Sequence[Material], fractions: Sequence[Values]) -> Material:
    """The stiffest mixture: every component has the same strain."""
    weights, bulk, shear, density = _parts(materials, fractions)
    return Material(mean(bulk, weights), mean(shear, weights), density)


def reuss(materials: Sequence[Material], fractions: Sequence[Values]) -> Material:
    """The softest mixture: every component has the same stress. It is exact for fluids and suspensions."""
    weights, bulk, shear, density = _parts(materials, fractions)
    softest_shear = harmonic_mean(shear, weights)
    return Material(harmonic_mean(bulk, weights), np.where(softest_shear < 1e-30, 0, softest_shear), density)


def hill(materials: Sequence[Material], fractions: Sequence[Values]) -> Material:
    """Halfway between Voigt and Reuss: the usual average of minerals."""
    weights, bulk, shear, density = _parts(materials, fractions)
    return Material(
        (mean(bulk, weights) + harmonic_mean(bulk, weights)) / 2,
        (mean(shear, weights) + harmonic_mean(shear, weights)) / 2,
        density,
    )


def hashin_shtrikman(materials: Sequence[Material], fractions: Sequence[Values]) -> tuple[Material, Material]:
    """The lower and upper bounds on any isotropic mixture, in Walpole's form (Al-Bulushi 2012, eq. 11)."""
    weights, bulk, shear, density = _parts(materials, fractions)

    def shifted(moduli: list[Array], shift: Array) -> Array:
        modulus = harmonic_mean([each + shift for each in moduli], weights) - shift
        return np.where(modulus < 1e-30, 0, modulus)

    def bound(upper: bool) -> Material:
        outer_bulk, outer_shear = extreme(bulk, weights, upper), extreme(shear, weights, upper)
        return Material(shifted(bulk, 4 / 3 * outer_shear), shifted(shear, zeta(outer_bulk, outer_shear)), density)

    return bound(upper=False), bound(upper=True)


def gassmann(dry: Material, mineral: Material, fluid: Material, porosity: Values) -> Material:
    """A dry frame with its pores filled, at low frequency. The shear modulus does not change."""
    phi = fraction("porosity", porosity)
    biot = 1 - dry.bulk_pa / positive("the mineral's bulk_pa", mineral.bulk_pa)
    refuse(biot < -1e-9, dry.bulk_pa, "the dry frame's bulk_pa", "at most its mineral's")
    compliance = phi / np.maximum(fluid.bulk_pa, TINY_PA) + (biot - phi) / mineral.bulk_pa
    stiffening = biot * biot / np.maximum(compliance, 1e-30)
    return Material(dry.bulk_pa + stiffening, dry.shear_pa, dry.density_kg_m3 + phi * fluid.density_kg_m3)


def backus(materials: Sequence[Material], fractions: Sequence[Values]) -> Layered:
    """Isotropic layers that are much thinner than a wavelength (Backus 1962)."""
    weights, _, shear, density = _parts(materials, fractions)
    modulus = [positive("each layer's P modulus", material.p_modulus_pa) for material in materials]
    c33 = harmonic_mean(modulus, weights)
    lame_share = mean([1 - 2 * g / m for g, m in zip(shear, modulus, strict=True)], weights)
    plate = mean([4 * g * (m - g) / m for g, m in zip(shear, modulus, strict=True)], weights)
    c44, c66 = harmonic_mean(shear, weights), mean(shear, weights)
    return Layered(plate + c33 * lame_share**2, c33 * lame_share, c33, c44, c66, density)
