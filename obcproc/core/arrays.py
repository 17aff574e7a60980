"""The array type, and the one way in which loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile a loop. It is serial and releases the GIL, so that Dask alone owns the cores."""
    import numba  # slow to import, and commands that only read headers never need it

    # NaN keeps its meaning: only the flags that reorder arithmetic are on.
    flags = {"contract", "reassoc", "arcp", "nsz"}
    return cast(_Function, numba.njit(cache=True, nogil=True, fastmath=flags, error_model="numpy")(function))
