"""An interpreter's changes to one station's layers. Each gives new layers, or says why it cannot."""

import numpy as np

from obcproc.core.layers import Layers
from obcproc.wavefield.deconvolution import Mode

# Inside what a table of layers may hold, with room for its rounding.
_THINNEST_M, _LOWEST_VS_M_S, _LOWEST_VP_M_S, _HIGHEST_VP_M_S = 0.1, 5.0, 20.0, 10_000.0
# Below this ratio the bulk modulus would be negative.
_LOWEST_VP_VS = 2 / 3**0.5


class EditError(ValueError):
    """The change would give layers that cannot exist. The message is for the interpreter."""


def with_values(layers: Layers, index: int, thickness_m: float, vp_m_s: float, vs_m_s: float) -> Layers:
    """Change one layer. Those below it keep their thicknesses, and so move with its base."""
    if not thickness_m >= _THINNEST_M:
        raise EditError(f"A layer must be at least {_THINNEST_M:g} m thick.")
    if not _LOWEST_VP_M_S <= vp_m_s <= _HIGHEST_VP_M_S:
        raise EditError(f"Vp must lie between {_LOWEST_VP_M_S:,.0f} and {_HIGHEST_VP_M_S:,.0f} m/s.")
    if not _LOWEST_VS_M_S <= vs_m_s <= vp_m_s / _LOWEST_VP_VS:
        raise EditError(f"With this Vp, Vs must lie between {_LOWEST_VS_M_S:g} and {vp_m_s / _LOWEST_VP_VS:,.0f} m/s.")
    table = np.stack([layers.thickness_m, layers.vp_m_s, layers.vs_m_s])
    table[:, index] = thickness_m, vp_m_s, vs_m_s
    return Layers(np.cumsum(table[0]), table[1], table[2])


def scaled(layers: Layers, index: int, factor: float) -> Layers:
    """Scale a layer's thickness, Vp and Vs alike. Every vertical time is kept, so only the moveout changes."""
    return with_values(layers, index, *(factor * value for value in values_of(layers, index)))


def with_base_time(layers: Layers, index: int, mode: Mode, time_s: float) -> Layers:
    """Put a layer's base at a vertical time in one mode, keeping Vp and the other mode's time, as in eq. 7.1.

    Where a new P-P time leaves no room for the P-SV time, Vs is kept in its place.
    """
    _, vp_m_s, vs_m_s = values_of(layers, index)
    pp_s, ps_s = (np.r_[0, times_s][index : index + 2] for times_s in (layers.pp_time_s, layers.ps_time_s))
    (pp_s if mode == "pp" else ps_s)[1] = time_s
    across_pp_s, across_ps_s = pp_s[1] - pp_s[0], ps_s[1] - ps_s[0]
    if min(across_pp_s, across_ps_s) <= 0:
        raise EditError("The base must lie below the layer's top. Choose a later event, or the layer above.")
    vp_vs = 2 * across_ps_s / across_pp_s - 1
    if vp_vs >= _LOWEST_VP_VS:
        vs_m_s = vp_m_s / vp_vs
    elif mode == "ps":
        raise EditError("That P-SV event is too early to come from this base: Vs would be nearly Vp, or more.")
    return with_values(layers, index, vp_m_s * across_pp_s / 2, vp_m_s, vs_m_s)


def split(layers: Layers, index: int) -> Layers:
    """Cut a layer into two halves, which changes no time."""
    if layers.thickness_m[index] < 2 * _THINNEST_M:
        raise EditError("This layer is too thin to split.")
    return Layers(
        np.insert(layers.base_m, index, layers.base_m[index] - layers.thickness_m[index] / 2),
        np.insert(layers.vp_m_s, index, layers.vp_m_s[index]),
        np.insert(layers.vs_m_s, index, layers.vs_m_s[index]),
    )


def without(layers: Layers, index: int) -> Layers:
    """Remove a layer's base. It joins the layer below, with velocities that keep the deeper bases' vertical times."""
    if len(layers.base_m) == 1:
        raise EditError("The only layer cannot be removed.")
    table = np.stack([layers.base_m, layers.vp_m_s, layers.vs_m_s])
    if index + 1 < len(layers.base_m):
        thickness_m = layers.thickness_m[index : index + 2]
        table[1:, index + 1] = thickness_m.sum() / (thickness_m / table[1:, index : index + 2]).sum(axis=1)
    return Layers(*np.delete(table, index, axis=1))


def values_of(layers: Layers, index: int) -> tuple[float, float, float]:
    """A layer's thickness, Vp and Vs."""
    return float(layers.thickness_m[index]), float(layers.vp_m_s[index]), float(layers.vs_m_s[index])
