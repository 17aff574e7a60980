"""Which P-SV event comes from which P-P horizon.

Once Vp is known, a P-SV event's moveout gives its depth. The event may come from a P-P horizon near that depth, from a
bed that P-P does not show, or be no primary at all. Every order of such choices down the record is weighed by how
well it fits the moveouts and how plausible it makes Vs, so each pairing comes with its probability.
"""

from dataclasses import dataclass

import numpy as np

from obcproc.core.arrays import Array, kernel
from obcproc.core.layers import trend_vs_m_s
from obcproc.velocity.events import Horizons
from obcproc.velocity.inversion import Solution
from obcproc.velocity.trend import AT_SEAFLOOR_STD, WANDER_STD

UNUSED, FREE, ANY = -2, -1, -3
"""What a P-SV event may be, besides the mate of a P-P horizon, which has that horizon's index."""
# The depths tried for an event without a mate, in standard deviations about its own.
_FREE_DEPTHS = np.linspace(-3, 3, 7)
# No step of a chain passes over more events than this.
_MOST_PASSED = 14


@dataclass(frozen=True)
class Pairing:
    mate: Array
    """For each P-SV event in the likeliest order: UNUSED, FREE, or the index of its P-P horizon."""
    depth_m: Array
    own_depth_m: Array
    """As its moveout alone gives it."""
    own_std_m: Array
    chance: Array
    """A row for each event, and a column for each P-P horizon, then UNUSED and FREE: index it by mate."""


def pair(ps: Horizons, pp: Horizons, solution: Solution | None, vp_below_m_s: float, allowed: Array) -> Pairing:
    """Weigh the pairings. `solution` fits `pp` alone, and `allowed` is each event's only possible mate, or ANY."""
    thickness_m, vp_m_s = (np.zeros(0), np.zeros(0)) if solution is None else solution.model[:2]
    base_m = np.cumsum(thickness_m)
    edges_m = np.r_[0, base_m, base_m[-1:].sum() + 5000]
    vp_m_s = np.r_[vp_m_s, vp_below_m_s]
    near, far = (np.sqrt(np.maximum(vp_m_s**-2 - p[:, None] ** 2, 1e-9)) for p in (ps.near_s_m, ps.far_s_m))
    p_moveout_s = np.column_stack([np.zeros(len(ps)), np.cumsum((near - far) * np.diff(edges_m), axis=1)])
    p_time_s = np.r_[0, np.cumsum(np.diff(edges_m) / vp_m_s)]
    moveout_s = ps.curvature_m2_s * ps.moveout_per_curvature
    shear = (ps.far_s_m**2 - ps.near_s_m**2) / 2

    # A first depth takes Vs as nearly constant. It only says where to look.
    depth_m = np.array([np.interp(0.85 * moveout_s[row], p_moveout_s[row], edges_m) for row in range(len(ps))])
    rows = np.arange(len(ps))
    for _ in range(3):
        layer = np.searchsorted(base_m, depth_m)
        p_per_m = (near - far)[rows, layer]
        vs_m_s = 1.1 * depth_m / np.maximum(ps.time_s - np.interp(depth_m, edges_m, p_time_s), 0.5 * ps.time_s)
        found_s = p_moveout_s[rows, layer] + p_per_m * (depth_m - edges_m[layer]) + shear * vs_m_s * depth_m
        per_m = p_per_m + 2 * shear * vs_m_s
        depth_m = np.clip(depth_m + (moveout_s - found_s) / per_m, 0.1, 4000)
    pp_std_m = np.r_[0, [] if solution is None else 2 * solution.base_std_m]
    p_std_m = np.interp(depth_m, edges_m[:-1], pp_std_m) + 0.08 * np.maximum(depth_m - edges_m[-2], 0)
    std_m = np.hypot(ps.curvature_error_m2_s * ps.moveout_per_curvature / per_m, np.hypot(p_std_m, 0.003 * depth_m))

    event, mate, node_m, weight = _nodes(ps, pp, base_m, depth_m, std_m, allowed)
    layer = np.searchsorted(base_m, node_m)
    left_s = moveout_s[event] - p_moveout_s[event, layer] - (near - far)[event, layer] * (node_m - edges_m[layer])
    contrast = np.where(mate >= 0, np.abs(np.r_[pp.strength, 0][mate]), 0.03)
    # A weak event is likely to be a reverberation, with the moveout of any depth about its own.
    odd = np.clip(0.03 / ps.prominence**2, 0, 1) + 3 * np.exp(-ps.clarity / 3)
    unused = np.log(odd / (0.7 * depth_m + 2.5 * std_m))
    unused[ps.number < 0] = -500
    # The rows are named in `_weigh`. `wanted` is the integral of Vs over depth that the shear leg's moveout asks for.
    nodes = np.stack([
        node_m, ps.time_s[event] - np.interp(node_m, edges_m, p_time_s), left_s / shear[event],
        (per_m * std_m / shear)[event], (ps.near_s_m**2 + ps.far_s_m**2)[event] / 4,
        np.log(weight / (2.5 * std_m[event])) - unused[event], np.log(trend_vs_m_s(node_m)), contrast,
        node_m / np.interp(node_m, edges_m, p_time_s), ps.number[event] < 0,
    ])  # fmt: skip
    likeliest, probability = _weigh(event, nodes, AT_SEAFLOOR_STD[1], WANDER_STD[1])

    chance = np.zeros((len(ps), len(pp) + 2))
    np.add.at(chance, (event, mate), probability)
    chance[:, UNUSED] = np.maximum(1 - chance.sum(axis=1), 0)
    mates, placed_m = np.full(len(ps), UNUSED), depth_m.copy()
    mates[event[likeliest]], placed_m[event[likeliest]] = mate[likeliest], node_m[likeliest]
    return Pairing(mates, placed_m, depth_m, std_m, chance)


def _nodes(
    ps: Horizons, pp: Horizons, base_m: Array, depth_m: Array, std_m: Array, allowed: Array
) -> tuple[Array, Array, Array, Array]:
    """Every choice for every event: its event, mate and depth, and the span of depth that it stands for."""
    width_m = np.minimum(std_m, 5 + 0.15 * depth_m)[:, None] + 0.008 * depth_m[:, None]
    # Where the moveout is too small to measure, the depths to try are those that usual mud gives.
    centre_m = np.maximum(depth_m[:, None], np.minimum(3.2 * width_m, 100 * ps.time_s[:, None]))
    width_m = np.minimum(width_m, centre_m / 3.2)
    mate = np.r_[np.arange(len(pp)), np.full(len(_FREE_DEPTHS), FREE)]
    node_m = np.column_stack([np.broadcast_to(base_m, (len(ps), len(pp))), centre_m + width_m * _FREE_DEPTHS])
    # A horizon that is strong in one mode nearly always shows in the other, and mostly with the same sign.
    same_sign = np.where(ps.strength[:, None] * pp.strength > 0, 1.0, 0.1)
    paired_m = (60 + base_m) * same_sign * (0.3 + pp.prominence) * (0.2 + 4 * ps.prominence[:, None] ** 2)
    weight = np.column_stack([paired_m, np.repeat(width_m * np.diff(_FREE_DEPTHS)[0], len(_FREE_DEPTHS), axis=1)])
    near = np.abs(node_m - depth_m[:, None]) < 6 * std_m[:, None] + 0.04 * node_m
    in_reach = np.where(mate == FREE, ps.prominence[:, None] > 0.12, near)
    given = (ps.number < 0)[:, None]
    possible = np.where(allowed[:, None] == ANY, in_reach, (mate == allowed[:, None]) & (in_reach | given))
    event, choice = np.nonzero(possible)
    return event, mate[choice], node_m[event, choice], weight[event, choice]


@kernel
def _weigh(event: Array, nodes: Array, first_std: float, wander_std: float) -> tuple[Array, Array]:
    """The likeliest chain of nodes, and each node's probability over all chains, by forward and backward sums.

    What a step needs of the layers above is carried along the best chain to each node.
    """
    depth_m, s_time_s, wanted, wanted_std, quartic, bonus, log_trend, contrast, vp_m_s, given = nodes
    count = len(event)
    # Index `count` is the seafloor.
    step = np.full((count + 1, count), -np.inf)
    best, forward, previous = np.full(count + 1, -np.inf), np.full(count + 1, -np.inf), np.full(count + 1, count)
    first, third, excess, thick_m = np.zeros(count + 1), np.zeros(count + 1), np.zeros(count + 1), np.zeros(count + 1)
    best[count] = forward[count] = 0
    for base in range(count):
        for back in range(base + 1):
            top = count if back == base else back
            if best[top] == -np.inf or (top < count and event[top] == event[base]):
                continue
            if top < count and event[base] - event[top] > _MOST_PASSED and not given[base]:
                continue
            top_m, top_s, top_log = (0.0, 0.0, 3.2) if top == count else (depth_m[top], s_time_s[top], log_trend[top])
            span_m, span_s = depth_m[base] - top_m, s_time_s[base] - top_s
            if span_m < 0.3 or span_s <= 0:
                continue
            vs_m_s = span_m / span_s
            if not (given[base] or 0.03 * np.exp(top_log) + 12 < vs_m_s < 0.8 * vp_m_s[base]):
                continue
            spread = 0.7 * (log_trend[base] - top_log) ** 2 / 12
            own = span_m * vs_m_s * (1 + spread)
            found = first[top] + own + quartic[base] * (third[top] + own * vs_m_s**2)
            misfit2 = (found - wanted[base]) ** 2 / (wanted_std[base] ** 2 + (own * (0.01 + 0.5 * spread)) ** 2)
            away = np.log(vs_m_s) - 0.55 * log_trend[base] - 0.45 * top_log
            std = first_std if top == count else 0.12 + 2 * contrast[top]
            variance = std**2 + wander_std**2 * (span_m + thick_m[top]) / 2 + (0.4 * (log_trend[base] - top_log)) ** 2
            plausible = -0.5 * np.log(6.28 * variance) - 3 * np.log1p((away - excess[top]) ** 2 / (5 * variance))
            step[top, base] = bonus[base] + plausible - np.log(span_m) - 2.5 * np.log1p(misfit2 / 4)
            forward[base] = np.logaddexp(forward[base], forward[top] + step[top, base])
            if best[top] + step[top, base] > best[base]:
                best[base], previous[base] = best[top] + step[top, base], top
                first[base], third[base] = first[top] + own, third[top] + own * vs_m_s**2
                # A sliver says little of what lies below it.
                trust = span_m / (span_m + 0.03 * depth_m[base])
                excess[base], thick_m[base] = excess[top] + trust * (away - excess[top]), span_m
    backward, total = np.zeros(count), 0.0
    for top in range(count - 1, -1, -1):
        for base in range(top + 1, count):
            if step[top, base] > -np.inf:
                backward[top] = np.logaddexp(backward[top], step[top, base] + backward[base])
        total = np.logaddexp(total, forward[top])
    likeliest, at = np.zeros(count, np.bool_), int(np.argmax(best))
    while at < count:
        likeliest[at], at = True, previous[at]
    return likeliest, np.exp(forward[:count] + backward - total)
