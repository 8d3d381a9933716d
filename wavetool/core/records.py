"""Records: named arrays that share their first axis. All data pass between layers in this form."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wavetool.core.variables import VARIABLES

Records = dict[str, NDArray[Any]]
NO_TRACK = -1


class Site(NamedTuple):
    name: str = ""
    lat: float | None = None
    lon: float | None = None
    xy: tuple[float, float] | None = None
    """Metres on a model's own plane, where it has no latitude and longitude."""
    roams: bool = False
    """Whether it moves, as a drifting buoy does, so that its position says little."""


class Stream(NamedTuple):
    """One series in time. Realisation 0 means that there are no realisations."""

    site: Site = Site()
    realisation: int = 0


def length(records: Records) -> int:
    return len(next(iter(records.values()), ()))


def take(records: Records, rows: Any) -> Records:
    return {name: values[rows] for name, values in records.items()}


def blank(name: str, shape: int | tuple[int, ...]) -> NDArray[Any]:
    """A column of unknown values."""
    dtype = np.dtype(VARIABLES[name].dtype if name in VARIABLES else "f8")
    fill = {"f": np.nan, "M": np.datetime64("NaT", "us"), "U": ""}.get(dtype.kind, NO_TRACK if name == "track" else 0)
    return np.full(shape, fill, dtype=dtype)


def column(records: Records, name: str) -> NDArray[Any]:
    """A column, blank if the records lack it."""
    return records[name] if name in records else blank(name, length(records))


def select(records: Records, names: Iterable[str]) -> Records:
    """Just the named columns, in their stored types."""
    return {name: column(records, name).astype(VARIABLES[name].dtype, copy=False) for name in names}


def concat(parts: Sequence[Records]) -> Records:
    """Rows of all parts. A column that a part lacks is blank there."""
    if len(parts) == 1:
        return dict(parts[0])
    trailing = {name: values.shape[1:] for part in parts for name, values in part.items()}
    return {
        name: np.concatenate([part[name] if name in part else blank(name, (length(part), *shape)) for part in parts])
        for name, shape in trailing.items()
    }


def from_rows(rows: Sequence[Mapping[str, Any]], names: Iterable[str]) -> Records:
    return {
        name: np.array([row.get(name, blank(name, ())) for row in rows], dtype=VARIABLES[name].dtype) for name in names
    }


def in_time_order(records: Records) -> Records:
    time = records["time"]
    return records if (time[1:] >= time[:-1]).all() else take(records, np.argsort(time, kind="stable"))
