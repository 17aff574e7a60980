"""From the picks of every station to layers that continue along the line."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from obcproc.core.arrays import Array
from obcproc.velocity.continuity import fill_between, number_horizons
from obcproc.velocity.horizons import join_horizons
from obcproc.velocity.interpreter import impose
from obcproc.velocity.pairing import ANY, FREE, UNUSED
from obcproc.velocity.picking import StationPicks
from obcproc.velocity.polling import Ballot, carried, poll, yes_or_no
from obcproc.velocity.profile import Profile, Source, continue_on_trend
from obcproc.velocity.selection import choose_primaries
from obcproc.velocity.station import Beds, StationFit

# Choices that are no horizon's number.
_AS_UNUSED, _AS_FREE = 0.25, 0.5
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
    ps = [own.select(own.prominence > 0.05) for own in ps]
    for place, times_s in enumerate(given_s[list(analysed)]):
        if len(rows := np.flatnonzero(np.isfinite(times_s[:, 0]))):
            pp[place] = impose(pp[place], times_s[rows, 0], times_s[rows, 0], -1 - rows, converted=False)
            ps[place] = impose(ps[place], times_s[rows, 1], times_s[rows, 0], -1 - rows, converted=True)

    # Three questions are put to each neighbourhood: which horizons are primaries, which are mates, and which matter.
    primaries = (
        (own, yes_or_no(own.number, choose_primaries(own, station.water_depth_m, water_m_s)))
        for own, station in zip(pp, analysed.values(), strict=True)
    )
    fits = (
        StationFit.of(own.select(np.array(carried(votes, own.number), bool)), converted, water_m_s)
        for (own, votes), converted in zip(poll(primaries, at_m), ps, strict=True)
    )
    solved = (_solve(fit, votes) for fit, votes in poll(map(_with_ballot, fits), at_m))
    boundaries = ((beds, {} if beds is None else yes_or_no(beds.horizon, beds.distinct_bases())) for beds in solved)

    profiles, conflicts = {}, defaultdict(list)
    for (index, station), (beds, votes) in zip(analysed.items(), poll(boundaries, at_m), strict=True):
        if beds is None:
            continue
        profile = beds.profile(np.array(carried(votes, beds.horizon)), 0 if station.two_sided else _ONE_SIDED_STD)
        if (profile.source > Source.TREND).any() or (beds.horizon < 0).any():
            profiles[index] = profile
        for number in beds.contradicted:
            conflicts[int(-1 - number)].append(index)
    everywhere = fill_between(number_horizons(profiles, distance_m), distance_m, analysed)
    return LineLayers([continue_on_trend(own) for own in everywhere], dict(conflicts))


def _given_mates(fit: StationFit) -> Array:
    index_of = {number: index for index, number in enumerate(fit.pp.number)}
    return np.array([index_of.get(number, UNUSED) if number < 0 else ANY for number in fit.ps.number], int)


def _with_ballot(fit: StationFit) -> tuple[StationFit, Ballot]:
    choices = np.r_[fit.pp.number, _AS_UNUSED, _AS_FREE]
    return fit, {
        number: dict(zip(choices[chance > 0.01].tolist(), chance[chance > 0.01].tolist(), strict=True))
        for number, chance in zip(fit.ps.number, fit.pair(_given_mates(fit)).chance, strict=True)
    }


def _solve(fit: StationFit, votes: Ballot) -> Beds | None:
    """Pair as the neighbourhood does. Whatever doubt is left goes into the errors."""
    mates, chance = _given_mates(fit), np.zeros((len(fit.ps), len(fit.pp) + 1))
    for index in np.flatnonzero(mates == ANY):
        tally = votes[fit.ps.number[index]]
        # Votes for horizons that this station lacks are for other stretches of the same bed.
        cast = np.array([tally.get(number, 0) for number in [*fit.pp.number, _AS_FREE]])
        if tally.get(_AS_UNUSED, 0) > 0.4 or cast.sum() < 0.1:
            mates[index] = UNUSED
        else:
            chance[index] = cast / cast.sum()
            mates[index] = cast.argmax() if chance[index, :-1].max(initial=0) > 0.5 else FREE
    return fit.solve(fit.pair(mates), chance)
