"""Telling a file's format from its content."""

from collections.abc import Sequence
from typing import NamedTuple

from wavetool.core.errors import DataError
from wavetool.core.registry import load
from wavetool.formats import FORMATS
from wavetool.formats.base import Format, Hints, InputFile
from wavetool.formats.tables.header import first_header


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
        raise UnknownFormatError(
            "no spectra, Hs, wind or RAO in this NetCDF file; name its variables with --column ROLE=NAME"
        )
    if not file.lines:
        raise UnknownFormatError("neither text nor NetCDF; save a spreadsheet as .xlsx or CSV, and GRIB as NetCDF")
    names = first_header(file)
    seen = f"its columns are {', '.join(names)[:200]}" if names else f"it starts {file.first_line[:50]!r}"
    raise UnknownFormatError(
        f"format not recognised ({seen}); a table needs columns such as time,heave or time,hs or "
        "freq,heading,amplitude; name them with --column ROLE=NAME, or state --format"
    )
