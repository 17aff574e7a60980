# mypy: warn-return-any=False
"""Brine and gas in place: Batzle and Wang (1992). Temperatures are in °C and pressures in Pa."""

import numpy as np
from numpy.polynomial.polynomial import polyval2d

from obcproc.core.arrays import Array
from obcproc.rockphysics.checks import Values, refuse, within
from obcproc.rockphysics.materials import Material

# Their table 1: rows are powers of temperature, and columns powers of pressure.
_WATER_SPEED = np.array(
    [
        [1402.85, 1.524, 3.437e-3, -1.197e-5],
        [4.871, -0.0111, 1.739e-4, -1.628e-6],
        [-0.04783, 2.747e-4, -2.135e-6, 1.237e-8],
        [1.487e-4, -6.503e-7, -1.455e-8, 1.327e-10],
        [-2.197e-7, 7.987e-10, 5.230e-11, -4.614e-13],
    ]
)
_GAS_CONSTANT = 8.314462
_FITTED = ", the range of the fit"


def _temperature(temperature_c: Values) -> Array:
    return within("temperature_c", temperature_c, -5, 350, _FITTED)


def _megapascals(pore_pressure_pa: Values) -> Array:
    return within("pore_pressure_pa", pore_pressure_pa, 1e4, 1e8, " Pa" + _FITTED) / 1e6


def brine(temperature_c: Values, pore_pressure_pa: Values, salinity_ppm: Values = 35000) -> Material:
    """Sodium chloride brine at a pore pressure (eqs 27 to 29)."""
    t, p = np.broadcast_arrays(_temperature(temperature_c), _megapascals(pore_pressure_pa))
    s = within("salinity_ppm", salinity_ppm, 0, 320000, _FITTED) / 1e6
    water_g_cm3 = 1 + 1e-6 * (
        -80 * t - 3.3 * t**2 + 0.00175 * t**3 + 489 * p - 2 * t * p + 0.016 * t**2 * p
        - 1.3e-5 * t**3 * p - 0.333 * p**2 - 0.002 * t * p**2
    )  # fmt: skip
    salt = 0.668 + 0.44 * s + 1e-6 * (300 * p - 2400 * p * s + t * (80 + 3 * t - 3300 * s - 13 * p + 47 * p * s))
    density = 1000 * (water_g_cm3 + s * salt)
    speed = (
        polyval2d(t, p, _WATER_SPEED)
        + s * (1170 - 9.6 * t + 0.055 * t**2 - 8.5e-5 * t**3 + 2.6 * p - 0.0029 * t * p - 0.0476 * p**2)
        + s**1.5 * (780 - 10 * p + 0.16 * p**2)
        - 820 * s**2
    )
    return Material(density * speed**2, 0, density)


def gas(temperature_c: Values, pore_pressure_pa: Values, gravity: Values = 0.56) -> Material:
    """Natural gas at a pore pressure (eqs 9 to 11). `gravity` is its density over that of air: methane's by default."""
    kelvin, p = _temperature(temperature_c) + 273.15, _megapascals(pore_pressure_pa)
    g = within("gravity", gravity, 0.55, 1.8, _FITTED)
    pr, tr = p / (4.892 - 0.4048 * g), kelvin / (94.72 + 170.75 * g)
    refuse(tr < 1.1, g, "gravity", "low enough for the gas to be well above its critical temperature")
    slope = 0.03 + 0.00527 * (3.5 - tr) ** 3
    decay = (0.45 + 8 * (0.56 - 1 / tr) ** 2) / tr
    tail = 0.109 * (3.85 - tr) ** 2 * np.exp(-decay * pr**1.2)
    z = slope * pr + 0.642 * tr - 0.007 * tr**4 - 0.52 + tail
    dz_dpr = slope - 1.2 * decay * pr**0.2 * tail
    heat_ratio = 0.85 + 5.6 / (pr + 2) + 27.1 / (pr + 3.5) ** 2 - 8.7 * np.exp(-0.65 * (pr + 1))
    return Material(1e6 * p * heat_ratio / (1 - pr / z * dz_dpr), 0, 28.8e3 * g * p / (z * _GAS_CONSTANT * kelvin))


def brine_resistivity(temperature_c: Values, salinity_ppm: Values = 35000) -> Array:
    """In Ω·m: the Bateman-Konen fit at 23.9 °C, carried to another temperature by Arps' law."""
    ppm = within("salinity_ppm", salinity_ppm, 100, 320000, _FITTED)
    return (0.0123 + 3647.5 / ppm**0.955) * 45.4 / (_temperature(temperature_c) + 21.5)
