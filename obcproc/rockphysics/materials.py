# mypy: warn-return-any=False
"""Elastic materials, and the usual constituents of marine sediment."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from obcproc.core.arrays import Array
from obcproc.rockphysics.checks import Values, positive, refuse, within


@dataclass(frozen=True, init=False, eq=False)
class Material:
    """An isotropic mineral, fluid or rock. Moduli are in Pa. Each property may be an array."""

    bulk_pa: Array
    shear_pa: Array
    density_kg_m3: Array

    def __init__(self, bulk_pa: Values, shear_pa: Values, density_kg_m3: Values) -> None:
        for name, values in (("bulk_pa", bulk_pa), ("shear_pa", shear_pa), ("density_kg_m3", density_kg_m3)):
            object.__setattr__(self, name, within(name, values, 0))

    @classmethod
    def from_velocities(cls, vp_m_s: Values, vs_m_s: Values, density_kg_m3: Values) -> Self:
        vp, vs = positive("vp_m_s", vp_m_s), within("vs_m_s", vs_m_s, 0)
        density = positive("density_kg_m3", density_kg_m3)
        refuse(4 * vs**2 > 3 * vp**2, vs, "vs_m_s", "under 0.866 of vp_m_s, or the bulk modulus is negative")
        return cls(density * (vp**2 - 4 / 3 * vs**2), density * vs**2, density)

    @property
    def p_modulus_pa(self) -> Array:
        return self.bulk_pa + 4 / 3 * self.shear_pa

    @property
    def vp_m_s(self) -> Array:
        return np.sqrt(self.p_modulus_pa / self.density_kg_m3)

    @property
    def vs_m_s(self) -> Array:
        return np.sqrt(self.shear_pa / self.density_kg_m3)

    @property
    def poisson_ratio(self) -> Array:
        return (3 * self.bulk_pa - 2 * self.shear_pa) / (6 * self.bulk_pa + 2 * self.shear_pa)


@dataclass(frozen=True, eq=False)
class Layered:
    """A stack of thin layers, as one transversely isotropic material. Axis 3 crosses the layers."""

    c11_pa: Array
    c13_pa: Array
    c33_pa: Array
    c44_pa: Array
    c66_pa: Array
    density_kg_m3: Array

    @property
    def fast_vp_m_s(self) -> Array:
        """Along the layers."""
        return np.sqrt(self.c11_pa / self.density_kg_m3)

    @property
    def slow_vp_m_s(self) -> Array:
        """Across the layers."""
        return np.sqrt(self.c33_pa / self.density_kg_m3)

    @property
    def fast_vs_m_s(self) -> Array:
        """Travelling and polarised along the layers."""
        return np.sqrt(self.c66_pa / self.density_kg_m3)

    @property
    def slow_vs_m_s(self) -> Array:
        """Travelling or polarised across the layers."""
        return np.sqrt(self.c44_pa / self.density_kg_m3)

    @property
    def epsilon(self) -> Array:
        """Thomsen's parameter, like `delta` and `gamma`."""
        return (self.c11_pa - self.c33_pa) / (2 * self.c33_pa)

    @property
    def delta(self) -> Array:
        gap = self.c33_pa - self.c44_pa
        return ((self.c13_pa + self.c44_pa) ** 2 - gap**2) / (2 * self.c33_pa * gap)

    @property
    def gamma(self) -> Array:
        return (self.c66_pa - self.c44_pa) / (2 * self.c44_pa)


QUARTZ = Material(37e9, 44e9, 2650)
CLAY = Material(21e9, 7e9, 2580)
CALCITE = Material(76.8e9, 32e9, 2710)
DOLOMITE = Material(94.9e9, 45e9, 2870)
HYDRATE = Material(7.42e9, 2.8e9, 910)
