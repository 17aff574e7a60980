"""From one station's horizons to its layers."""

from dataclasses import dataclass, replace

import numpy as np

from obcproc.core.arrays import Array
from obcproc.velocity.events import Horizons
from obcproc.velocity.inversion import Solution, Ties, invert
from obcproc.velocity.merging import distinct_bases, merge
from obcproc.velocity.pairing import FREE, Pairing, pair
from obcproc.velocity.profile import SETTLED, Profile, Source
from obcproc.velocity.trend import WIDEST_STD, log_trend

PS_ONLY = 1_000_000_000
"""Added to the number of a horizon that only P-SV shows."""
_SOFT_TOP_M = 40.0
# A reflection coefficient that is prominent whatever its rivals.
_STRONG_REFLECTION = 0.06
# The further error, as a share of the moveout, of a prominent P-SV event that has no mate.
_UNCHECKED = 0.008
# A pairing that is likelier than this is taken as exact.
_SURE = 0.85
# A misfit beyond this contradicts the interpreter.
_CONFLICT_STDS = 4.0
# The events' errors are set wide, to keep bad ones from bending the fit. On modelled lines, Vp is this much closer.
_CALIBRATION = np.array([[0.8], [1.0]])
# What no fit can show: dispersion within the band, and velocity that varies within a layer.
_FLOOR = np.array([[0.0012], [0.0012], [0.002]])


@dataclass(frozen=True)
class Beds:
    """A layer for every horizon of one station, faint ones too."""

    solution: Solution
    horizon: Array
    prominence: Array
    picked: Array
    """Whether the station's own P-P, and its own P-SV, show each base."""
    contradicted: Array
    """The numbers of the interpreter's horizons whose two events have the moveouts of different depths."""

    def distinct_bases(self) -> Array:
        return distinct_bases(self.solution, self.prominence)

    def profile(self, kept: Array, extra_std: float) -> Profile:
        """The layers between these bases and the last. `extra_std` is a relative error that the fit cannot know of."""
        kept = kept | (self.horizon < 0) | (self.horizon == self.horizon[-1])
        base_m, (velocity_m_s, relative) = self.solution.base_m[kept], merge(self.solution, kept)
        settled = relative <= SETTLED
        relative = np.where(settled, _CALIBRATION * relative, np.minimum(relative, WIDEST_STD))
        seen = np.where(self.picked[:, kept], Source.MEASURED, Source.INTERPOLATED)
        values = np.vstack([base_m, velocity_m_s])
        std = np.hypot(
            np.vstack([self.solution.base_std_m[kept], relative * velocity_m_s]),
            np.hypot(_FLOOR, extra_std) * values,
        )
        return Profile(values, std, np.where(settled, seen, Source.TREND), self.horizon[kept])


@dataclass(frozen=True)
class StationFit:
    """A station's chosen P-P horizons, the layers that they alone give, and its P-SV horizons."""

    pp: Horizons
    ps: Horizons
    solution: Solution | None
    water_m_s: float

    @classmethod
    def of(cls, pp: Horizons, ps: Horizons, water_m_s: float) -> "StationFit":
        pp = pp.select(np.diff(pp.time_s, prepend=0) > 1e-4)
        if not len(pp):
            return cls(pp, ps, None, water_m_s)
        span_s = np.diff(pp.time_s, prepend=0)
        vp_m_s = water_m_s + 500 * (pp.time_s - span_s / 2)
        thickness_m = vp_m_s * span_s / 2
        start = np.stack([thickness_m, vp_m_s, np.exp(log_trend(np.cumsum(thickness_m))[1])])
        ties = Ties(pp, np.zeros(len(pp), bool), np.arange(len(pp)), np.zeros(len(pp)))
        return cls(pp, ps, invert(start, ties, water_m_s), water_m_s)

    @property
    def base_m(self) -> Array:
        return np.zeros(0) if self.solution is None else self.solution.base_m

    @property
    def vp_m_s(self) -> Array:
        """With one more value, for what lies below the last horizon."""
        if self.solution is None:
            return np.array([1.08 * self.water_m_s])
        return np.append(self.solution.model[1], 1.08 * self.solution.model[1, -2:].mean())

    def pair(self, allowed: Array) -> Pairing:
        return pair(self.ps, self.pp, self.solution, float(self.vp_m_s[-1]), allowed)

    def solve(self, pairing: Pairing, chance: Array) -> Beds | None:
        """Fit both modes together, if there is any horizon.

        `chance` has a row for each P-SV event: that it comes from each P-P horizon, and that it comes from none.
        """
        pp, ps = self.pp, self.ps
        own, loose = self._place_free_events(pairing)
        base_m = np.sort(np.r_[self.base_m, pairing.depth_m[own]])
        if not len(base_m):
            return None
        used = (pairing.mate >= 0) | own | loose
        pp_layer = np.searchsorted(base_m, self.base_m)
        ps_layer = np.abs(pairing.depth_m[used, None] - base_m).argmin(axis=1)
        # How far from its base an event may truly come, if the pairing is wrong.
        at_m = base_m[ps_layer]
        elsewhere_m2 = (pairing.own_depth_m[used] - at_m) ** 2 + pairing.own_std_m[used] ** 2
        doubt_m2 = (chance[used] * np.column_stack([(self.base_m - at_m[:, None]) ** 2, elsewhere_m2])).sum(axis=1)
        # Nothing checks an event that only P-SV shows, and a faint one may hide a reverberation.
        unchecked_m2_s = own * _UNCHECKED * ps.curvature_m2_s / ps.prominence
        ps = replace(ps, curvature_bias_m2_s=np.hypot(ps.curvature_bias_m2_s, unchecked_m2_s))
        ties = Ties(
            Horizons(*np.column_stack([pp.table, ps.table[:, used]])),
            np.arange(len(pp) + len(ps_layer)) >= len(pp),
            np.r_[pp_layer, ps_layer],
            np.r_[np.zeros(len(pp)), ~(own | (chance[:, :-1] > _SURE).any(axis=1))[used] * np.sqrt(doubt_m2)],
        )
        solution = invert(self._start(base_m, pairing.depth_m[used], ps.time_s[used]), ties, self.water_m_s)

        horizon, prominence = np.zeros(len(base_m), int), np.zeros(len(base_m))
        horizon[ps_layer[own[used]]] = ps.number[own] + PS_ONLY
        horizon[pp_layer] = pp.number
        prominence[pp_layer] = np.maximum(pp.prominence, np.abs(pp.strength) / _STRONG_REFLECTION)
        # In the top beds, Vs changes too fast to pass over even a weak event.
        np.add.at(prominence, ps_layer, ps.prominence[used] * np.where(at_m < _SOFT_TOP_M, 2, 1.1))
        picked = np.ones((2, len(base_m)), bool)
        picked[:, ps_layer] = ps.picked[used] > 0
        picked[0, pp_layer] = pp.picked > 0
        number = ps.number[used]
        contradicted = number[(number < 0) & (np.abs(solution.misfit[len(pp) :]) > _CONFLICT_STDS)]
        return Beds(solution, horizon, prominence, picked, contradicted)

    def _place_free_events(self, pairing: Pairing) -> tuple[Array, Array]:
        """Mark the unpaired events that bound a layer of their own, and those too near another horizon to do so."""
        ps, (own, loose) = self.ps, np.zeros((2, len(self.ps)), bool)
        paired = np.isin(np.arange(len(self.pp)), pairing.mate)
        for index in np.argsort(-ps.prominence, kind="stable"):
            if pairing.mate[index] != FREE:
                continue
            depth_m, std_m = pairing.depth_m[index], pairing.own_std_m[index]
            near_pp = np.abs(self.base_m - depth_m) < np.where(paired, 0, 2 * std_m) + 0.02 * depth_m + 0.3
            near_own = np.abs(pairing.depth_m[own] - depth_m) < 0.05 * depth_m + 0.3
            own[index] = ps.prominence[index] > 0.15 and not (near_pp.any() or near_own.any())
            loose[index] = (near_pp & ~paired).any()
        return own, loose

    def _start(self, base_m: Array, ps_depth_m: Array, ps_time_s: Array) -> Array:
        thickness_m = np.diff(base_m, prepend=0)
        vp_m_s = self.vp_m_s[np.searchsorted(self.base_m, base_m - thickness_m / 2)]
        edges_m = np.r_[0, base_m]
        trend_s = np.r_[0, np.cumsum(thickness_m / np.exp(log_trend(base_m)[1]))]
        # The trend's shear time is stretched to pass through each event's.
        known = np.r_[0, np.interp(ps_depth_m, edges_m, trend_s)]
        found_s = np.r_[0, ps_time_s - np.interp(ps_depth_m, edges_m, np.r_[0, np.cumsum(thickness_m / vp_m_s)])]
        ratio = found_s[-1] / known[-1] if len(ps_time_s) else 1.0
        s_time_s = np.interp(trend_s, known, found_s) + ratio * np.maximum(trend_s - known[-1], 0)
        return np.stack(
            [thickness_m, vp_m_s, np.clip(thickness_m / np.maximum(np.diff(s_time_s), 1e-9), 10, vp_m_s / 1.5)]
        )
