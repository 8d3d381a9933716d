"""Altimeter wave heights along the track: IMOS and Copernicus Marine L3."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from wavetool.core.errors import DataError
from wavetool.core.notes import tally
from wavetool.core.records import take
from wavetool.formats import netcdf
from wavetool.formats.base import Batch, Contents, Format, Hints, InputFile
from wavetool.formats.netcdf_sites import time_variable
from wavetool.formats.tables.checks import checked

_HEIGHTS = ("swh_ku_cal", "swh_ka_cal", "vavh", "swh_denoised")


def _variables(dataset: Any) -> dict[str, Any]:
    names = {"hs": _HEIGHTS, "lat": netcdf.LAT_NAMES, "lon": netcdf.LON_NAMES}
    found = {name: netcdf.find(dataset, stored) for name, stored in names.items()}
    along_track = all(v is not None and v.ndim == 1 and v.shape == found["hs"].shape for v in found.values())
    return found if along_track else {}


def _kinds(file: InputFile, hints: Hints) -> list[str]:
    if not file.is_netcdf:
        return []
    with netcdf.opened(file.path) as dataset:
        return ["altimeter"] if _variables(dataset) else []


def _parse(path: Path) -> list[Batch]:
    with netcdf.opened(path) as dataset:
        if not (variables := _variables(dataset)):
            raise DataError("there are no wave heights along a track")
        records = {name: netcdf.values(variable) for name, variable in variables.items()}
        records["time"] = netcdf.times(time_variable(dataset))
        stem = variables["hs"].name.lower().removesuffix("_cal")
        flag = netcdf.find(dataset, [f"{stem}_quality_control", f"{stem}_qc"])
        good = np.ones(len(records["hs"]), bool) if flag is None else netcdf.values(flag) == 1
    tally("altimeter samples not flagged good, left out", (~good).sum())
    return [Batch(checked("altimeter", take(records, good)))]


def _read(file: InputFile, kind: str, hints: Hints) -> Contents:
    return Contents(parsers=[partial(_parse, file.path)], attrs=netcdf.check_readable(file))


FORMAT = Format(_kinds, _read, "altimeter")
