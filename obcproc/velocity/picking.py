"""Picking the P-P and P-SV events of one station."""

from dataclasses import dataclass

import numpy as np

from obcproc.core.arrays import Array
from obcproc.core.signal import median
from obcproc.velocity import pursuit
from obcproc.velocity.attenuation import USUAL_LOSS, better_loss
from obcproc.velocity.events import Events
from obcproc.velocity.matched import Loss, MatchedGather, Zones, match_filter, split_into_zones
from obcproc.velocity.scan import Guide, scan
from obcproc.velocity.screening import screen
from obcproc.wavefield.deconvolution import Reflectivity

PP_LENGTH_S, PS_LENGTH_S = 1.4, 3.3
_LEAST_CLARITY = 3.6
_MOST_EVENTS = 48
_TIMES_S = np.array([0.3, 1.0, 2.0])
_USUAL_GRADIENT_M_S2 = 300.0


@dataclass(frozen=True)
class StationPicks:
    pp: Events
    ps: Events
    water_depth_m: float
    water_velocity_m_s: float
    two_sided: bool
    """Whether there are shots to both sides, without which dip cannot be told from velocity."""
    loss: tuple[Loss | None, Loss | None]
    """Of P-P and of P-SV."""


def reach_m(water_depth_m: float) -> float:
    """The longest offset that is worth reading: it meets a reflector 700 m down at about 42°."""
    return 0.8 * water_depth_m + 1250


def pick_station(reflectivity: Reflectivity, neighbour: StationPicks | None = None) -> StationPicks:
    """Find the coherent events of both modes, water multiples aside. A neighbour's loss saves a search for it."""
    paths = reflectivity.axes.paths
    ahead_m, behind_m = paths.offset_m.max(), -paths.offset_m.min()
    two_sided = bool(min(ahead_m, behind_m) > 0.2 * max(ahead_m, behind_m))
    pp_loss, ps_loss = (None, None) if neighbour is None else neighbour.loss
    guide = Guide(_USUAL_GRADIENT_M_S2, np.zeros(0), None if two_sided else np.zeros(0))
    pp, pp_loss, guide = _pick(split_into_zones(reflectivity, "pp", PP_LENGTH_S), pp_loss, guide, two_sided)
    ps = Events.none()
    if reflectivity.ps is not None:
        ps, ps_loss, _ = _pick(split_into_zones(reflectivity, "ps", PS_LENGTH_S), ps_loss, guide, two_sided)
    return StationPicks(pp, ps, float(paths.depth_m), float(paths.velocity_m_s), two_sided, (pp_loss, ps_loss))


def _pick(zones: Zones, loss: Loss | None, guide: Guide, dips: bool) -> tuple[Events, Loss, Guide]:
    searches_left, loss = (3, USUAL_LOSS[zones.converted]) if loss is None else (0, loss)
    while True:
        gather = match_filter(zones, loss)
        state = pursuit.start(gather, dips, _MOST_EVENTS)
        _search(gather, state, guide, 2 * _LEAST_CLARITY)
        if not zones.converted:
            guide = _guide(state, guide)
        if not searches_left:
            break
        before, loss = loss, better_loss(gather, state, loss)
        settled = np.abs(loss.t_star_s(_TIMES_S) / before.t_star_s(_TIMES_S) - 1).max() < 0.35
        searches_left = 0 if settled else searches_left - 1
    # The second round finds what the strong events hid, and knows the noise better.
    _search(gather, state, guide, _LEAST_CLARITY)
    rows = state.events[state.events[:, pursuit.CLARITY] > 0]
    return _events(rows[np.argsort(rows[:, pursuit.TIME])].T, gather), loss, guide


def _search(gather: MatchedGather, state: pursuit.Pursuit, guide: Guide, least_clarity: float) -> None:
    state.weights[:] = gather.weights(state.residual)
    best = scan(gather, state.residual, state.weights, guide)
    pursuit.pursue(state, _candidates(gather, best, least_clarity), least_clarity)
    pursuit.refit(state, np.argsort(-state.events[:, pursuit.CLARITY]), _LEAST_CLARITY)


def _guide(state: pursuit.Pursuit, before: Guide) -> Guide:
    """What the clearest P-P events say."""
    clarity = state.events[:, pursuit.CLARITY]
    events = state.events[clarity > 0.15 * clarity.max()]
    if not len(events):
        return before
    time_s, speed_m_s = events[:, pursuit.TIME], events[:, pursuit.SPEED]
    gradients = ((speed_m_s - state.water_m_s) / time_s)[time_s > 0.2]
    gradient_m_s2 = float(np.clip(median(gradients), 100, 1200)) if len(gradients) else before.gradient_m_s2
    return Guide(gradient_m_s2, time_s * speed_m_s / 2, events[:, pursuit.APEX] / (time_s * speed_m_s))


def _candidates(gather: MatchedGather, best: Array, least_clarity: float) -> Array:
    clarity = best[0]
    peak = (clarity[1:-1] > clarity[:-2]) & (clarity[1:-1] >= clarity[2:]) & (clarity[1:-1] > 0.85 * least_clarity)
    at = np.flatnonzero(peak) + 1
    at = at[at > gather.zero + 2]
    at = at[np.argsort(-clarity[at], kind="stable")]
    return np.column_stack([(at - gather.zero) * gather.interval_s, *best[1:, at]])


def _events(fitted: Array, gather: MatchedGather) -> Events:
    time_s, curvature, speed_m_s = fitted[[pursuit.TIME, pursuit.CURVATURE, pursuit.SPEED]]
    dip_rad = np.arctan(fitted[pursuit.APEX] * speed_m_s / curvature)
    # Under dip, the curve's apex is earlier than the time along the normal to the reflector.
    secant = 1.0 if gather.converted else 1 / np.cos(dip_rad)
    events = Events(
        time_s * secant, curvature * secant, speed_m_s, fitted[pursuit.NEAR], fitted[pursuit.FAR],
        fitted[pursuit.TIME_STD], fitted[pursuit.CURVATURE_STD], np.zeros(len(time_s)), fitted[pursuit.STRENGTH],
        fitted[pursuit.CLARITY], fitted[pursuit.PERIOD], np.ones(len(time_s)),
    )  # fmt: skip
    return screen(events, dip_rad, gather.converted, gather.water_m, gather.water_m_s)
