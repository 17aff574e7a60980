# mypy: warn-return-any=False
"""Resistivity in Ω·m of sediment whose pores hold brine and hydrate. Hardage et al. (2009), chapters 4 and 6.

In Archie's law `a` is the tortuosity factor, `m` the cementation exponent and `n` the saturation exponent.
"""

from collections.abc import Sequence

import numpy as np

from obcproc.core.arrays import Array
from obcproc.rockphysics.checks import Values, fraction, positive, proper_fraction, refuse, shares, within
from obcproc.rockphysics.empirical import bisect
from obcproc.rockphysics.mixing import extreme, harmonic_mean, mean


def _conductivities(
    porosity: Values, brine_ohm_m: Values, a: Values, m: Values, clay: Values, clay_ohm_m: Values, clay_factor: bool
) -> tuple[Array, Array]:
    """Through the brine and through the clay, with no hydrate."""
    wet = fraction("porosity", porosity) ** positive("m", m) / (positive("a", a) * positive("brine_ohm_m", brine_ohm_m))
    if clay_factor:
        wet = wet / (1 - proper_fraction("clay_fraction, with clay_factor,", clay))
    return wet, fraction("clay_fraction", clay) / positive("clay_ohm_m", clay_ohm_m)


def archie(
    porosity: Values,
    saturation: Values,
    brine_ohm_m: Values,
    *,
    a: Values = 1,
    m: Values = 2,
    n: Values = 2,
    clay_fraction: Values = 0,
    clay_ohm_m: Values = 500,
    clay_factor: bool = False,
) -> Array:
    """1/R = φ^m (1 - S)^n / (a Rw) + Vcl (1 - S)^(n - 1) / Rcl, where S is the saturation of hydrate.

    `clay_factor` divides the first term by 1 - Vcl, as eq. 6.1 does. In mud that makes the sediment a better conductor
    than its own brine, so it is off by default.
    """
    wet, clay = _conductivities(porosity, brine_ohm_m, a, m, clay_fraction, clay_ohm_m, clay_factor)
    water = 1 - fraction("saturation", saturation)
    with np.errstate(divide="ignore"):
        return 1 / (water ** (within("n", n, 1) - 1) * (wet * water + clay))


def archie_saturation(
    porosity: Values,
    resistivity_ohm_m: Values,
    brine_ohm_m: Values,
    *,
    a: Values = 1,
    m: Values = 2,
    n: Values = 2,
    clay_fraction: Values = 0,
    clay_ohm_m: Values = 500,
    clay_factor: bool = False,
) -> Array:
    """The inverse of `archie`. It is not clipped: it is negative where the rock conducts better than if barren."""
    pores = positive("porosity", porosity)
    wet, clay = _conductivities(pores, brine_ohm_m, a, m, clay_fraction, clay_ohm_m, clay_factor)
    power, measured = within("n", n, 1), 1 / positive("resistivity_ohm_m", resistivity_ohm_m)
    # Clay only adds conductivity, so the clean answer is an upper limit on the water saturation.
    clean = (measured / wet) ** (1 / power)
    share = bisect(lambda part: (part * clean) ** (power - 1) * (wet * part * clean + clay), measured, 1.0)
    return np.where(np.isnan(clay), np.nan, 1 - share * clean)[()]


def _components(resistivities_ohm_m: Sequence[Values], fractions: Sequence[Values]) -> tuple[list[Array], list[Array]]:
    values = [positive("resistivities_ohm_m", value) for value in resistivities_ohm_m]
    for value in values:
        refuse(np.isinf(value), value, "resistivities_ohm_m", "finite (1e14 will do for quartz)")
    return values, shares(fractions, len(values))


def resistivity_bounds(resistivities_ohm_m: Sequence[Values], fractions: Sequence[Values]) -> tuple[Array, Array]:
    """The lower and upper Hashin-Shtrikman bounds on an isotropic mixture. Eqs 4.2 to 4.7."""
    values, weights = _components(resistivities_ohm_m, fractions)
    conductivities = [1 / value for value in values]

    def bound(lower: bool) -> Array:
        shift = 2 * extreme(conductivities, weights, largest=lower)
        field = [1 / (each + shift) for each in conductivities]
        current = [each / (each + shift) for each in conductivities]
        return mean(field, weights) / mean(current, weights)

    return bound(lower=True), bound(lower=False)


def layered_resistivity(resistivities_ohm_m: Sequence[Values], fractions: Sequence[Values]) -> tuple[Array, Array]:
    """For current along thin layers (in parallel), and across them (in series)."""
    values, weights = _components(resistivities_ohm_m, fractions)
    return harmonic_mean(values, weights), mean(values, weights)
