"""From the picks of every station to layers that continue along the line."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice

import numpy as np

from obcproc.core.arrays import Array
from obcproc.velocity.continuity import fill_between, number_horizons
from obcproc.velocity.events import Horizons
from obcproc.velocity.horizons import join_horizons
from obcproc.velocity.interpreter import impose
from obcproc.velocity.pairing import ANY, FREE, UNUSED
from obcproc.velocity.picking import StationPicks
from obcproc.velocity.polling import VOTERS_A_SIDE, Ballot, carried, poll, yes_or_no
from obcproc.velocity.profile import Profile, Source, continue_on_trend
from obcproc.velocity.selection import choose_primaries
from obcproc.velocity.station import Beds, StationFit

# Choices that are no horizon's number.
_AS_UNUSED, _AS_FREE = 0.25, 0.5
# What one degree of dip does to Vp, Vs and depth where it cannot be measured.
_ONE_SIDED_STD = 0.02
_STATIONS_A_STRETCH = 160


@dataclass(frozen=True)
class LineLayers:
    profiles: list[Profile]
    """One for each station. Horizons are numbered from 1, roughly from the top down."""
    conflicts: dict[int, list[int]]
    """For each of the interpreter's horizons whose P-SV moveout is that of another depth, the stations' indices."""


@dataclass(frozen=True)
class Candidate:
    """The horizons at one analysed station, with its P-P primaries already chosen."""

    pp: Horizons
    ps: Horizons
    distance_m: float
    two_sided: bool


@dataclass(frozen=True)
class Stretch:
    """Consecutive stations whose layers can be found without the rest of the line."""

    stations: Sequence[Candidate]
    own: slice
    """The others are there only to vote."""

    def __len__(self) -> int:
        return len(self.stations[self.own])


Solved = tuple[Profile | None, list[int]]
"""A station's layers, if its data give any, and the interpreter's horizons that they contradict."""


def find_layers(
    picks: Sequence[StationPicks | None],
    distance_m: Array,
    water_m_s: float,
    given_s: Array | None = None,
    solve_each: Callable[[Callable[[Stretch], list[Solved]], list[Stretch]], Iterable[list[Solved]]] = map,
) -> LineLayers:
    """The layers under every station, in time that grows in proportion to their number. Distances increase.

    Stations without picks are interpolated. `given_s` holds the interpreter's P-P and P-SV times, shaped (stations,
    horizons, 2), with NaN where a horizon is not given. Most of the work is done through `solve_each`, which acts as
    `map` does and may use other processes.
    """
    given_s = np.zeros((len(picks), 0, 2)) if given_s is None else given_s
    analysed = {index: own for index, own in enumerate(picks) if own is not None}
    if not analysed:
        return LineLayers([continue_on_trend(Profile.empty())] * len(picks), {})
    stations = _candidates(list(analysed.values()), distance_m[list(analysed)], given_s[list(analysed)], water_m_s)
    solved = solve_each(partial(_solve_stretch, water_m_s), _stretches(stations))
    profiles, conflicts = {}, defaultdict(list)
    for index, (profile, contradicted) in zip(analysed, chain.from_iterable(solved), strict=True):
        if profile is not None:
            profiles[index] = profile
        for horizon in contradicted:
            conflicts[horizon].append(index)
    everywhere = fill_between(number_horizons(profiles, distance_m), distance_m, analysed)
    return LineLayers([continue_on_trend(own) for own in everywhere], dict(conflicts))


def _candidates(picks: list[StationPicks], distance_m: Array, given_s: Array, water_m_s: float) -> list[Candidate]:
    pp = join_horizons([own.pp for own in picks], distance_m, converted=False)
    ps = join_horizons([own.ps for own in picks], distance_m, converted=True)
    ps = [own.select(own.prominence > 0.05) for own in ps]
    for place, times_s in enumerate(given_s):
        if len(rows := np.flatnonzero(np.isfinite(times_s[:, 0]))):
            pp[place] = impose(pp[place], times_s[rows, 0], times_s[rows, 0], -1 - rows, converted=False)
            ps[place] = impose(ps[place], times_s[rows, 1], times_s[rows, 0], -1 - rows, converted=True)
    primaries = (
        (own, yes_or_no(own.number, choose_primaries(own, station.water_depth_m, water_m_s)))
        for own, station in zip(pp, picks, strict=True)
    )
    pp = [own.select(np.array(carried(votes, own.number), bool)) for own, votes in poll(primaries, distance_m)]
    return list(map(Candidate, pp, ps, distance_m.tolist(), [own.two_sided for own in picks]))


def _stretches(stations: list[Candidate]) -> list[Stretch]:
    """Each has the neighbours of its neighbours too, since there are two polls to come."""
    stretches, voters = [], 2 * VOTERS_A_SIDE
    for first in range(0, len(stations), _STATIONS_A_STRETCH):
        end, start = min(first + _STATIONS_A_STRETCH, len(stations)), max(first - voters, 0)
        stretches.append(Stretch(stations[start : end + voters], slice(first - start, end - start)))
    return stretches


def _solve_stretch(water_m_s: float, stretch: Stretch) -> list[Solved]:
    """Each neighbourhood is asked which horizons are mates, and then which of them matter."""
    distance_m = np.array([own.distance_m for own in stretch.stations])
    fits = (StationFit.of(own.pp, own.ps, water_m_s) for own in stretch.stations)
    start, end = max(stretch.own.start - VOTERS_A_SIDE, 0), stretch.own.stop + VOTERS_A_SIDE
    solved = (_solve(*polled) for polled in islice(poll(map(_with_ballot, fits), distance_m), start, end))
    boundaries = ((beds, {} if beds is None else yes_or_no(beds.horizon, beds.distinct_bases())) for beds in solved)
    polled = islice(poll(boundaries, distance_m[start:end]), stretch.own.start - start, stretch.own.stop - start)
    return [_layers(own, *found) for own, found in zip(stretch.stations[stretch.own], polled, strict=True)]


def _layers(station: Candidate, beds: Beds | None, votes: Ballot) -> Solved:
    if beds is None:
        return None, []
    profile = beds.profile(np.array(carried(votes, beds.horizon)), 0 if station.two_sided else _ONE_SIDED_STD)
    measured = (profile.source > Source.TREND).any() or (beds.horizon < 0).any()
    return profile if measured else None, [int(-1 - number) for number in beds.contradicted]


def _given_mates(fit: StationFit) -> Array:
    index_of = {number: index for index, number in enumerate(fit.pp.number)}
    return np.array([index_of.get(number, UNUSED) if number < 0 else ANY for number in fit.ps.number], int)


def _with_ballot(fit: StationFit) -> tuple[StationFit, Ballot]:
    choices = np.append(fit.pp.number, (_AS_UNUSED, _AS_FREE))
    return fit, {
        number: dict(zip(choices[chance > 0.01].tolist(), chance[chance > 0.01].tolist(), strict=True))
        for number, chance in zip(fit.ps.number.tolist(), fit.pair(_given_mates(fit)).chance, strict=True)
    }


def _solve(fit: StationFit, votes: Ballot) -> Beds | None:
    """Pair as the neighbourhood does. Whatever doubt is left goes into the errors."""
    mates, chance = _given_mates(fit), np.zeros((len(fit.ps), len(fit.pp) + 1))
    for index in np.flatnonzero(mates == ANY):
        tally = votes[fit.ps.number[index]]
        # Votes for horizons that this station lacks are for other stretches of the same bed.
        cast = np.array([tally.get(number, 0) for number in [*fit.pp.number.tolist(), _AS_FREE]])
        if tally.get(_AS_UNUSED, 0) > 0.4 or cast.sum() < 0.1:
            mates[index] = UNUSED
        else:
            chance[index] = cast / cast.sum()
            mates[index] = cast.argmax() if chance[index, :-1].max(initial=0) > 0.5 else FREE
    return fit.solve(fit.pair(mates), chance)
