"""Refusing values that a model does not cover. NaN is a log's null, so it passes, and comes out as NaN."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from obcproc.core.arrays import Array
from obcproc.core.errors import InputError

Values: TypeAlias = float | Sequence[float] | Array
"""A number or an array. A function's arguments broadcast against each other."""


def _floats(values: Values) -> Array:
    """Indexing by () turns a lone number into a scalar, which prints better in a notebook than an array of no shape."""
    return np.asarray(values, dtype=float)[()]


def refuse(wrong: Array, values: Array, name: str, rule: str) -> None:
    """Raise if anything is `wrong`, and show the first such value."""
    if np.any(wrong):
        first = np.broadcast_to(values, np.shape(wrong))[wrong].flat[0]
        raise InputError(f"{name} must be {rule}, but is {first:g}")


def within(name: str, values: Values, low: float, high: float = np.inf, why: str = "") -> Array:
    array = _floats(values)
    if high == np.inf:
        refuse(array < low, array, name, f"at least {low:g}{why}")
    else:
        refuse((array < low) | (array > high), array, name, f"between {low:g} and {high:g}{why}")
    return array


def positive(name: str, values: Values) -> Array:
    array = _floats(values)
    refuse(array <= 0, array, name, "above 0")
    return array


def fraction(name: str, values: Values) -> Array:
    return within(name, values, 0, 1, " (a fraction, not a percentage)")


def proper_fraction(name: str, values: Values) -> Array:
    """A fraction that leaves room for something else."""
    array = fraction(name, values)
    refuse(array == 1, array, name, "below 1")
    return array


def shares(fractions: Sequence[Values], count: int) -> list[Array]:
    """The volume fractions of `count` components."""
    if len(fractions) != count or not count:
        raise InputError(f"fractions must have one entry for each of the {count} components, but has {len(fractions)}")
    arrays = [within("fractions", share, -1e-12) for share in fractions]
    total = np.asarray(sum(arrays))
    refuse(np.abs(total - 1) > 1e-6, total, "the sum of the fractions", "1")
    return arrays


def choice(name: str, value: str, *allowed: str) -> None:
    if value not in allowed:
        raise InputError(f"{name} must be {' or '.join(map(repr, allowed))}, but is {value!r}")
