"""NetCDF variables laid out over time and sites, whatever the order and number of their dimensions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from wavetool.core import limits
from wavetool.core.arrays import IntArray, TimeArray
from wavetool.core.errors import DataError
from wavetool.core.notes import tally
from wavetool.core.records import Site
from wavetool.formats import netcdf

REALISATION = "realisation"
_SITE_NAMES = ("site_name", "station_name", "station_id", "name")


@dataclass(frozen=True)
class Dimensions:
    time: str | None
    sites: tuple[str, ...]
    site_shape: tuple[int, ...]

    def position(self, site: int) -> dict[str, int]:
        return dict(zip(self.sites, map(int, np.unravel_index(site, self.site_shape or (1,))), strict=False))


def dimensions_of(group: Any, variable: Any, spectral: Sequence[str] = ()) -> Dimensions:
    """Every dimension that is not time, realisation or one of `spectral` counts sites."""
    time = time_variable(group)
    time_dimension = next((name for name in time.dimensions if name in variable.dimensions), None)
    sizes = dict(zip(variable.dimensions, variable.shape, strict=True))
    sites = tuple(name for name in sizes if name not in (time_dimension, REALISATION, *spectral))
    limits.check(math.prod(sizes[name] for name in sites), limits.SITES, "sites")
    return Dimensions(time_dimension, sites, tuple(sizes[name] for name in sites))


def time_variable(group: Any) -> Any:
    variable = netcdf.find(group, netcdf.TIME_NAMES, ["time"])
    if variable is None or variable.ndim > 1:
        raise DataError("there is no time variable of one dimension")
    return variable


def sorted_times(group: Any) -> tuple[TimeArray, IntArray]:
    """The valid times in order, and the row of each."""
    time = np.atleast_1d(netcdf.times(time_variable(group)))
    tally("records without a time, left out", np.isnat(time).sum())
    rows = np.argsort(time, kind="stable")[: (~np.isnat(time)).sum()]
    return time[rows], rows


def read(variable: Any, where: dict[str, Any], order: Sequence[str | None]) -> Any:
    """Stored values at `where`, with their axes in `order`. An axis that the variable lacks has length one."""
    index = [where.get(name, slice(None) if name in order else 0) for name in variable.dimensions]
    raw = np.asarray(variable[tuple(index)] if index else variable[...])
    kept = [name for name, at in zip(variable.dimensions, index, strict=True) if not isinstance(at, int)]
    raw = raw.transpose([kept.index(name) for name in order if name in kept])
    return np.expand_dims(raw, [axis for axis, name in enumerate(order) if name not in kept])


def sites_of(dataset: Any, dimensions: Dimensions) -> list[Site]:
    count = math.prod(dimensions.site_shape)
    lat, lon = (_coordinate(dataset, names, dimensions) for names in (netcdf.LAT_NAMES, netcdf.LON_NAMES))
    counting = [name for name, size in zip(dimensions.sites, dimensions.site_shape, strict=True) if size > 1]
    named = netcdf.find(dataset, [*_SITE_NAMES, *(name.lower() for name in counting[:1])])
    names = [] if named is None or len(counting) > 1 else netcdf.labels(named)
    if count > 1 and (len(names) != count or named.name.lower() in netcdf.LAT_NAMES + netcdf.LON_NAMES):
        names = [position_name(*point) for point in zip(lat, lon, strict=True)]
    if len(set(names)) != count:
        names = [str(number) for number in range(count)] if count > 1 else [""]
    return [Site(*site) for site in zip(names, lat, lon, strict=True)]


def position_name(lat: float | None, lon: float | None) -> str:
    if lat is None or lon is None:
        return ""
    return f"{abs(lat):g}{'N' if lat >= 0 else 'S'}_{abs(lon):g}{'E' if lon >= 0 else 'W'}"


def _coordinate(dataset: Any, names: Sequence[str], dimensions: Dimensions) -> list[float | None]:
    variable = netcdf.find(dataset.groups.get("Meta", dataset), names)
    if variable is not None and variable.size:
        known = netcdf.unpack(variable, read(variable, {}, dimensions.sites))
    else:
        try:
            known = np.array(float(next(getattr(dataset, name) for name in names if hasattr(dataset, name))))
        except (StopIteration, ValueError, TypeError):
            known = np.array(np.nan)
    flat = np.broadcast_to(known, dimensions.site_shape).ravel()
    return [None if math.isnan(value) else value for value in np.round(flat, 5).tolist()]
