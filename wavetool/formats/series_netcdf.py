"""Series of Hs, wind, heading or displacement in NetCDF, under the names that people use."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from wavetool.core.errors import DataError
from wavetool.core.records import Site, Stream
from wavetool.formats import netcdf, netcdf_sites
from wavetool.formats.base import Batch, Contents, Format, Hints, InputFile
from wavetool.formats.tables.checks import checked
from wavetool.formats.tables.schemas import SCHEMAS, Column, match_columns
from wavetool.formats.tables.units import to_our_units

_KINDS = ("displacement", "series", "wind", "heading")
_BLOCK_ROWS = 1 << 18


def _columns(dataset: Any, kind: str, hints: Hints) -> dict[str, Any]:
    """The variables that make up `kind`, by our names; none if the file is not of that kind."""
    time = netcdf.find(dataset, netcdf.TIME_NAMES, ["time"])
    if time is None or time.ndim != 1:
        return {}
    variables = [v for v in dataset.variables.values() if time.dimensions[0] in v.dimensions and v is not time]
    found = match_columns([v.name for v in variables], kind, hints.column)
    for name, column in match_columns([netcdf.attribute(v, "standard_name") for v in variables], kind, None).items():
        found.setdefault(name, Column(column.index, ""))
    ignored = ("time", "date", "site", "realisation", "year", "month", "day", "hour", "minute", "second")
    named = {name: variables[column.index] for name, column in found.items() if name not in ignored}
    return named if SCHEMAS[kind].satisfied_by({"time", *named}) else {}


def _kinds(file: InputFile, hints: Hints) -> list[str]:
    if not file.is_netcdf:
        return []
    with netcdf.opened(file.path) as dataset:
        return [kind for kind in _KINDS if _columns(dataset, kind, hints)]


def _batches(file: InputFile, kind: str, hints: Hints, sites: Sequence[Site], chosen: Sequence[int]) -> Iterator[Batch]:
    with netcdf.opened(file.path) as dataset:
        variables = _columns(dataset, kind, hints)
        dimensions = netcdf_sites.dimensions_of(dataset, _widest(variables))
        units = {name: netcdf.attribute(variable, "units") for name, variable in variables.items()}
        time = netcdf_sites.time_variable(dataset)
        for site in chosen:
            for start in range(0, time.size, _BLOCK_ROWS):
                rows = slice(start, start + _BLOCK_ROWS)
                where = dimensions.position(site) | {time.dimensions[0]: rows}
                records = {"time": netcdf.times(time, rows)}
                for name, variable in variables.items():
                    records[name] = netcdf.unpack(variable, netcdf_sites.read(variable, where, [dimensions.time]))
                    if "to_direction" in netcdf.attribute(variable, "standard_name"):
                        records[name] = np.mod(records[name] + 180, 360)
                yield Batch(checked(kind, to_our_units(records, units, hints)), Stream(sites[site]))


def _widest(variables: dict[str, Any]) -> Any:
    return max(variables.values(), key=lambda variable: variable.ndim)


def _read(file: InputFile, kind: str, hints: Hints) -> Contents:
    attrs = netcdf.check_readable(file)
    with netcdf.opened(file.path) as dataset:
        if not (variables := _columns(dataset, kind, hints)):
            raise DataError(f"there are no variables for {kind} over time")
        sites = netcdf_sites.sites_of(dataset, netcdf_sites.dimensions_of(dataset, _widest(variables)))
    return Contents(sites=sites, open_sites=partial(_batches, file, kind, hints, sites), attrs=attrs)


FORMAT = Format(_kinds, _read, "series")
