"""From the picks of every station to layers that continue along the line."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from obcproc.core.arrays import Array
from obcproc.velocity.horizons import NEIGHBOURHOOD_M, join_horizons
from obcproc.velocity.interpreter import impose
from obcproc.velocity.pairing import ANY, FREE, UNUSED
from obcproc.velocity.picking import StationPicks
from obcproc.velocity.profile import Profile, continue_on_trend, interpolate
from obcproc.velocity.selection import choose_primaries
from obcproc.velocity.station import StationFit

_VOTERS_A_SIDE = 6
_SURE = 0.85
_CONFLICT_STDS = 4.0
# What one degree of dip does to Vp, Vs and depth where it cannot be measured.
_ONE_SIDED_STD = 0.02


@dataclass(frozen=True)
class LineLayers:
    profiles: list[Profile]
    """One for each station. Horizons are numbered from 1, roughly from the top down."""
    conflicts: dict[int, list[int]]
    """For each of the interpreter's horizons whose P-SV moveout is that of another depth, the stations' indices."""


def find_layers(
    picks: Sequence[StationPicks | None], distance_m: Array, water_m_s: float, given_s: Array | None = None
) -> LineLayers:
    """The layers under every station, in time that grows in proportion to their number. Distances increase.

    Stations without picks are interpolated. `given_s` holds the interpreter's P-P and P-SV times, shaped (stations,
    horizons, 2), with NaN where a horizon is not given.
    """
    given_s = np.zeros((len(picks), 0, 2)) if given_s is None else given_s
    analysed = {index: own for index, own in enumerate(picks) if own is not None}
    if not analysed:
        return LineLayers([continue_on_trend(Profile.empty())] * len(picks), {})
    at_m = distance_m[list(analysed)]
    pp = join_horizons([own.pp for own in analysed.values()], at_m, converted=False)
    ps = join_horizons([own.ps for own in analysed.values()], at_m, converted=True)
    ps = [own.select(own.prominence > 0.1) for own in ps]
    for place, times_s in enumerate(given_s[list(analysed)]):
        if len(rows := np.flatnonzero(np.isfinite(times_s[:, 0]))):
            pp[place] = impose(pp[place], times_s[rows, 0], times_s[rows, 0], -1 - rows, converted=False)
            ps[place] = impose(ps[place], times_s[rows, 1], times_s[rows, 0], -1 - rows, converted=True)

    ballots = []
    for own, station in zip(pp, analysed.values(), strict=True):
        primary = choose_primaries(own, station.water_depth_m, water_m_s)
        ballots.append({number: {float(choice): 1.0} for number, choice in zip(own.number, primary, strict=True)})
    fits = []
    for own, converted, votes in zip(pp, ps, _poll(ballots, at_m), strict=True):
        chosen = own.select(np.array([votes[number].get(1, 0) >= 0.5 for number in own.number], bool))
        chosen = chosen.select(np.diff(chosen.time_s, prepend=0) > 1e-4)
        fits.append(StationFit.of(chosen, converted, water_m_s))

    profiles, conflicts = {}, defaultdict(list)
    for (index, station), fit, votes in zip(
        analysed.items(), fits, _poll([_ballot(fit) for fit in fits], at_m), strict=True
    ):
        profile, misfit = fit.solve(fit.pair(_agreed_mates(fit, votes)))
        if not station.two_sided:
            profile = replace(profile, std=np.hypot(profile.std, _ONE_SIDED_STD * profile.values))
        if len(profile.horizon):
            profiles[index] = profile
        for number in fit.ps.number[(fit.ps.number < 0) & (np.abs(misfit) > _CONFLICT_STDS)]:
            conflicts[int(-1 - number)].append(index)
    return LineLayers(
        [continue_on_trend(own) for own in _everywhere(_renumbered(profiles), distance_m)], dict(conflicts)
    )


Ballot = dict[float, dict[float, float]]
"""For each of a station's horizons, by number, the probability of each choice."""
_AS_UNUSED, _AS_FREE = 0.25, 0.5
"""Choices that are no horizon's number."""


def _poll(ballots: Sequence[Ballot], distance_m: Array) -> list[Ballot]:
    """Average each horizon's probabilities over the neighbouring stations that have it."""
    reach = np.searchsorted(distance_m, distance_m[:, None] + [-NEIGHBOURHOOD_M, NEIGHBOURHOOD_M])
    results = []
    for place, own in enumerate(ballots):
        voters = ballots[
            max(place - _VOTERS_A_SIDE, reach[place, 0]) : min(place + _VOTERS_A_SIDE + 1, reach[place, 1])
        ]
        result: Ballot = {}
        for number in own:
            cast, tally = [voter[number] for voter in voters if number in voter], defaultdict[float, float](float)
            for chances in cast:
                for choice, chance in chances.items():
                    tally[choice] += chance / len(cast)
            result[number] = tally
        results.append(result)
    return results


def _given_mates(fit: StationFit) -> Array:
    index_of = {number: index for index, number in enumerate(fit.pp.number)}
    return np.array([index_of.get(number, UNUSED) if number < 0 else ANY for number in fit.ps.number], int)


def _ballot(fit: StationFit) -> Ballot:
    choices = np.r_[fit.pp.number, _AS_UNUSED, _AS_FREE]
    return {
        number: dict(zip(choices[chance > 0.01].tolist(), chance[chance > 0.01].tolist(), strict=True))
        for number, chance in zip(fit.ps.number, fit.pair(_given_mates(fit)).chance, strict=True)
    }


def _agreed_mates(fit: StationFit, votes: Ballot) -> Array:
    """Pair an event only where its neighbourhood is sure. Otherwise its depth rests on its own moveout."""
    mates = _given_mates(fit)
    for index in np.flatnonzero(mates == ANY):
        tally = votes[fit.ps.number[index]]
        used = 1 - tally.get(_AS_UNUSED, 0)
        here = np.array([tally.get(number, 0) for number in fit.pp.number] + [0])
        # Votes for horizons that this station lacks are for other stretches of the same bed.
        cast = here.sum() + tally.get(_AS_FREE, 0)
        sure = here.max() > max(_SURE * cast, 0.2)
        mates[index] = UNUSED if used < 0.6 else here.argmax() if sure else FREE
    return mates


def _renumbered(profiles: dict[int, Profile]) -> dict[int, Profile]:
    if not profiles:
        return profiles
    horizon = np.concatenate([own.horizon for own in profiles.values()])
    numbers, which = np.unique(horizon, return_inverse=True)
    depth_m = np.bincount(which, np.concatenate([own.values[0] for own in profiles.values()])) / np.bincount(which)
    rank = depth_m.argsort(kind="stable").argsort() + 1
    return {index: replace(own, horizon=rank[np.searchsorted(numbers, own.horizon)]) for index, own in profiles.items()}


def _everywhere(profiles: dict[int, Profile], distance_m: Array) -> list[Profile]:
    if not profiles:
        return [Profile.empty()] * len(distance_m)
    known, filled = np.array(list(profiles)), []
    for index, after in enumerate(np.searchsorted(known, np.arange(len(distance_m)))):
        if index in profiles:
            filled.append(profiles[index])
            continue
        sides = known[[max(after - 1, 0), min(after, len(known) - 1)]]
        away_m = np.abs(distance_m[sides] - distance_m[index])
        near, far = sides[np.argsort(away_m, kind="stable")]
        share = float(away_m.min() / max(away_m.sum(), 1e-6))
        filled.append(interpolate(profiles[near], profiles[far], share, float(away_m.min())))
    return filled
