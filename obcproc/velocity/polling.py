"""Letting neighbouring stations decide together, so that a layer does not come and go along the line."""

from collections import deque
from collections.abc import Iterable, Iterator
from typing import TypeVar

from obcproc.core.arrays import Array
from obcproc.velocity.horizons import NEIGHBOURHOOD_M

Ballot = dict[float, dict[float, float]]
"""For each of a station's horizons, by number, the probability of each choice."""
_Station = TypeVar("_Station")
VOTERS_A_SIDE = 6


def yes_or_no(numbers: Array, marks: Array) -> Ballot:
    return {number: {True: float(mark)} for number, mark in zip(numbers.tolist(), marks.tolist(), strict=True)}


def carried(votes: Ballot, numbers: Array) -> list[bool]:
    return [votes[number][True] > 0.499 for number in numbers.tolist()]


def poll(stations: Iterable[tuple[_Station, Ballot]], distance_m: Array) -> Iterator[tuple[_Station, Ballot]]:
    """Average each horizon's probabilities over the neighbouring stations that have it, holding only those."""
    coming, held = enumerate(stations), deque[tuple[int, tuple[_Station, Ballot]]](maxlen=2 * VOTERS_A_SIDE + 1)
    places_m = distance_m.tolist()
    for place, here_m in enumerate(places_m):
        while not held or held[-1][0] < min(place + VOTERS_A_SIDE, len(distance_m) - 1):
            held.append(next(coming))
        station, own = held[place - held[0][0]][1]
        tallies: Ballot = {number: {} for number in own}
        counts = dict.fromkeys(own, 0)
        for other, (_, ballot) in held:
            if abs(other - place) <= VOTERS_A_SIDE and abs(places_m[other] - here_m) <= NEIGHBOURHOOD_M:
                for number, chances in ballot.items():
                    if (tally := tallies.get(number)) is not None:
                        counts[number] += 1
                        for choice, chance in chances.items():
                            tally[choice] = tally.get(choice, 0.0) + chance
        yield (
            station,
            {
                number: {choice: total / counts[number] for choice, total in tally.items()}
                for number, tally in tallies.items()
            },
        )
