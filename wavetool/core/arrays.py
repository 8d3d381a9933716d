"""Array types, and helpers for runs of rows."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[Any]
IntArray = NDArray[Any]
BoolArray = NDArray[Any]
ComplexArray = NDArray[Any]
TimeArray = NDArray[Any]


def true_runs(mask: BoolArray) -> list[tuple[int, int]]:
    """Start and stop of each run of true values."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def group_starts(keys: NDArray[Any]) -> IntArray:
    """Where each run of equal keys starts."""
    return np.flatnonzero(np.concatenate([[len(keys) > 0], keys[1:] != keys[:-1]]))


def group_numbers(keys: NDArray[Any]) -> IntArray:
    """For each row, the number of its run of equal keys."""
    return np.cumsum(np.concatenate([[False], keys[1:] != keys[:-1]]))[: len(keys)]


def positions_in_groups(sizes: IntArray) -> IntArray:
    """0, 1, … within each of the consecutive groups of the given sizes."""
    return np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)


def ratio(numerator: Any, denominator: Any, otherwise: float = np.nan) -> FloatArray:
    """The quotient where the denominator is positive."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(denominator > 0, np.divide(numerator, denominator), otherwise)
