"""Telling a file's format from its content."""

from collections.abc import Sequence
from typing import NamedTuple

from wavetool.core.errors import DataError
from wavetool.core.registry import load
from wavetool.formats import FORMATS
from wavetool.formats.base import Format, Hints, InputFile


class UnknownFormatError(DataError):
    pass


class Detected(NamedTuple):
    name: str
    format: Format
    kinds: Sequence[str]


def detect(file: InputFile, hints: Hints, stated: str | None = None) -> Detected:
    for name in [stated] if stated else FORMATS:
        candidate: Format = load("wavetool.formats", FORMATS[name])
        if kinds := candidate.kinds(file, hints):
            return Detected(name, candidate, kinds)
        if stated:
            return Detected(name, candidate, [candidate.usual_kind])
    if file.is_netcdf:
        raise UnknownFormatError("no spectra, Hs, wind or RAO in this NetCDF file; name an Hs variable with --column")
    if not file.lines:
        raise UnknownFormatError("neither text nor NetCDF; save a spreadsheet as CSV, and GRIB as NetCDF")
    raise UnknownFormatError(
        f"format not recognised (it starts {file.first_line[:50]!r}); a table needs a header such as "
        "time,heave or time,hs or freq,heading,amplitude; or state --format"
    )
