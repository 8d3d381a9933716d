"""RAOs in NetCDF: an amplitude over frequency and heading, and perhaps hot spot."""

from typing import Any

import numpy as np

from wavetool.core import limits
from wavetool.core.errors import DataError
from wavetool.core.records import Site, Stream
from wavetool.formats import netcdf, netcdf_sites
from wavetool.formats.base import Batch, Contents, Format, Hints, InputFile
from wavetool.formats.tables.checks import checked
from wavetool.formats.tables.schemas import SCHEMAS, match_columns
from wavetool.formats.tables.units import to_our_units


def _variables(dataset: Any) -> dict[str, Any]:
    variables = list(dataset.variables.values())
    found = {name: variables[at.index] for name, at in match_columns([v.name for v in variables], "rao", None).items()}
    return found if SCHEMAS["rao"].satisfied_by(set(found)) else {}


def _kinds(file: InputFile, hints: Hints) -> list[str]:
    if not file.is_netcdf:
        return []
    with netcdf.opened(file.path) as dataset:
        return ["rao"] if _variables(dataset) else []


def _read(file: InputFile, kind: str, hints: Hints) -> Contents:
    attrs = netcdf.check_readable(file)
    with netcdf.opened(file.path) as dataset:
        if not (found := _variables(dataset)):
            raise DataError("there is no amplitude over frequency and heading")
        axis = next(name for name in ("freq", "omega", "period") if name in found)
        amplitude, order = found["amplitude"], [*found[axis].dimensions, *found["heading"].dimensions]
        others = [name for name in amplitude.dimensions if name not in order]
        parts = [name for name in others if name in ("complex", "ReIm")]
        others = [name for name in others if name not in parts]
        if len(others) > 1 or len(order) != 2:
            raise DataError(f"{amplitude.name} must lie over frequency, heading and at most one list of hot spots")
        limits.check(amplitude.size, limits.TIMES, "RAO values")
        raw = netcdf_sites.read(amplitude, {}, [*(parts or [None]), *(others or [None]), *order])
        table = netcdf.unpack(amplitude, raw)
        table = np.sqrt((table**2).sum(axis=0)) if parts else table[0]
        named = netcdf.find(dataset, [name.lower() for name in others])
        names = [str(n + 1) if others else "" for n in range(len(table))] if named is None else netcdf.labels(named)
        axes = np.meshgrid(netcdf.values(found[axis]), netcdf.values(found["heading"]), indexing="ij")
        units = {name: netcdf.attribute(found[name], "units") for name in (axis, "heading", "amplitude")}
    batches = []
    for name, values in zip(names, table, strict=True):
        records = {axis: axes[0].ravel(), "heading": axes[1].ravel(), "amplitude": values.ravel()}
        batches.append(Batch(checked("rao", to_our_units(records, units, hints)), Stream(Site(name))))
    return Contents(batches=batches, attrs=attrs)


FORMAT = Format(_kinds, _read, "rao")
