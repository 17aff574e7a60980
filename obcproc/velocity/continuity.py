"""Making the stations' layers one model of the line: horizons keep their numbers, and every station has layers."""

from collections.abc import Collection
from dataclasses import replace
from itertools import pairwise

import numpy as np

from obcproc.core.arrays import Array
from obcproc.velocity.horizons import NEIGHBOURHOOD_M
from obcproc.velocity.profile import Profile, common_bases_m, interpolate


def number_horizons(profiles: dict[int, Profile], distance_m: Array) -> dict[int, Profile]:
    """Number them from 1 by their mean depth. One that begins just where another ends is the same horizon."""
    if not profiles:
        return profiles
    first = {number: index for index, own in reversed(profiles.items()) for number in own.horizon}
    last = {number: index for index, own in profiles.items() for number in own.horizon}
    same = {number: number for number in first}
    for (index, before), (next_index, after) in pairwise(profiles.items()):
        begun = [layer for layer, number in enumerate(after.horizon) if first[number] == next_index]
        for number, base_m in zip(before.horizon, before.values[0], strict=True):
            if begun and last[number] == index:
                here_m, there_m = common_bases_m(before, after)
                # It may have moved with the horizon above it, or with the one below.
                shifts_m = (there_m - here_m)[np.searchsorted(here_m, base_m) - 1 :][:2]
                moved_m = after.values[0, begun] - base_m
                away_m = np.abs(moved_m - np.clip(moved_m, shifts_m.min(), shifts_m.max()))
                if away_m.min() < 1.5 + 0.03 * base_m + min(
                    0.05 * (distance_m[next_index] - distance_m[index]), 0.15 * base_m
                ):
                    same[after.horizon[begun.pop(int(away_m.argmin()))]] = same[number]
    joined = {index: [same[number] for number in own.horizon] for index, own in profiles.items()}
    numbers, which = np.unique(np.concatenate(list(joined.values())), return_inverse=True)
    depth_m = np.bincount(which, np.concatenate([own.values[0] for own in profiles.values()])) / np.bincount(which)
    rank = depth_m.argsort(kind="stable").argsort() + 1
    return {
        index: replace(own, horizon=rank[np.searchsorted(numbers, joined[index])]) for index, own in profiles.items()
    }


def fill_between(profiles: dict[int, Profile], distance_m: Array, analysed: Collection[int]) -> list[Profile]:
    """Interpolate at the other stations. One whose own data gave nothing borrows only from close by."""
    if not profiles:
        return [Profile.empty()] * len(distance_m)
    known, filled = np.array(list(profiles)), []
    for index, after in enumerate(np.searchsorted(known, np.arange(len(distance_m)))):
        sides = known[[max(after - 1, 0), min(after, len(known) - 1)]]
        away_m = np.abs(distance_m[sides] - distance_m[index])
        if index in profiles:
            filled.append(profiles[index])
        elif index in analysed and away_m.min() > NEIGHBOURHOOD_M:
            filled.append(Profile.empty())
        else:
            near, far = sides[np.argsort(away_m, kind="stable")]
            share = away_m.min() / max(away_m.sum(), 1e-6)
            filled.append(interpolate(profiles[near], profiles[far], share, away_m.min()))
    return filled
