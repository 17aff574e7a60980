"""Hydrate in fractures of no preferred direction: Al-Bulushi (2012), eqs 10 to 20, and Ebrahimi (2015), section 4.2.

`matrix` is the sediment between the fractures, and its porosity is a share of that sediment alone.
`fracture_porosity` is the fractures' share of the whole rock. Hydrate in the matrix bears load.
"""

from dataclasses import replace
from typing import Literal

import numpy as np

from obcproc.core.arrays import Array
from obcproc.rockphysics.checks import Values, choice, fraction, proper_fraction
from obcproc.rockphysics.materials import HYDRATE, Material
from obcproc.rockphysics.mixing import hashin_shtrikman, voigt
from obcproc.rockphysics.sediment import Sediment, load_bearing


def _volumes(fracture_porosity: Values, fracture_saturation: Values) -> tuple[Array, Array, Array]:
    """The shares of matrix, of hydrate in fractures and of fluid in fractures."""
    opening = proper_fraction("fracture_porosity", fracture_porosity)
    filled = opening * fraction("fracture_saturation", fracture_saturation)
    return 1 - opening, filled, opening - filled


def floating_pores(
    matrix: Sediment,
    fracture_porosity: Values,
    fracture_saturation: Values = 1,
    matrix_saturation: Values = 0,
    hydrate: Material = HYDRATE,
    *,
    bound: Literal["lower", "mean", "upper"] = "mean",
) -> Material:
    """The mean of the two bounds for matrix, hydrate and the fluid in the fractures, or either `bound`.

    Any fluid in the fractures takes the lower bound's shear modulus to zero.
    """
    choice("bound", bound, "lower", "mean", "upper")
    parts = [load_bearing(matrix, matrix_saturation, hydrate), hydrate, matrix.fluid]
    lower, upper = hashin_shtrikman(parts, _volumes(fracture_porosity, fracture_saturation))
    if bound == "mean":
        return voigt([lower, upper], [0.5, 0.5])
    return lower if bound == "lower" else upper


def connected_fractures(
    matrix: Sediment,
    fracture_porosity: Values,
    fracture_saturation: Values = 1,
    matrix_saturation: Values = 0,
    hydrate: Material = HYDRATE,
) -> Material:
    """A network of hydrate that encloses the sediment: the upper bound."""
    return floating_pores(matrix, fracture_porosity, fracture_saturation, matrix_saturation, hydrate, bound="upper")


def disconnected_fractures(
    matrix: Sediment,
    fracture_porosity: Values,
    fracture_saturation: Values = 1,
    matrix_saturation: Values = 0,
    hydrate: Material = HYDRATE,
) -> Material:
    """Bodies of hydrate enclosed by sediment: the lower bound. The fractures' fluid joins the matrix's pores."""
    between, filled, wet = _volumes(fracture_porosity, fracture_saturation)
    own_pores = between * np.asarray(matrix.porosity)
    pores = own_pores + wet
    diluted = own_pores * fraction("matrix_saturation", matrix_saturation) / np.maximum(pores, 1e-300)
    background = load_bearing(replace(matrix, porosity=pores / (1 - filled)), diluted, hydrate)
    return hashin_shtrikman([background, hydrate], [1 - filled, filled])[0]


def fractured_pore_space(
    matrix_porosity: Values, fracture_porosity: Values, fracture_saturation: Values = 1, matrix_saturation: Values = 0
) -> tuple[Array, Array]:
    """The porosity and the saturation of the whole rock."""
    between, filled, wet = _volumes(fracture_porosity, fracture_saturation)
    own_pores = between * fraction("matrix_porosity", matrix_porosity)
    porosity = own_pores + filled + wet
    held = filled + own_pores * fraction("matrix_saturation", matrix_saturation)
    return porosity, held / np.maximum(porosity, 1e-300)
