"""Complex functions with no branches or library calls, so that loops over them compile to vector instructions."""

import numpy as np

from obcproc.core.arrays import kernel


@kernel
def reciprocal(value: complex) -> complex:
    scale = 1.0 / (value.real * value.real + value.imag * value.imag)
    return complex(value.real * scale, -value.imag * scale)


@kernel
def root(value: complex) -> complex:
    """The principal square root of a value that is not zero and whose imaginary part is not negative."""
    larger = np.sqrt(0.5 * (np.sqrt(value.real * value.real + value.imag * value.imag) + abs(value.real)))
    smaller = 0.5 * value.imag / larger
    return complex(larger if value.real > 0 else smaller, smaller if value.real > 0 else larger)


@kernel
def decay(exponent: complex) -> complex:
    """exp(-exponent) to within 1e-10, for a real part that is not negative."""
    angle = exponent.imag - 2 * np.pi * np.floor(exponent.imag * (0.5 / np.pi) + 0.5)
    small = complex(min(exponent.real, 30.0) * (-1 / 64), angle * (-1 / 64))
    value = 1 + small * (
        1 + small * (1 / 2 + small * (1 / 6 + small * (1 / 24 + small * (1 / 120 + small * (1 / 720)))))
    )
    for _ in range(6):
        value = complex(value.real * value.real - value.imag * value.imag, 2 * value.real * value.imag)
    return value
