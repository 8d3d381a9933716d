"""SWAN spectral text files, with and without directions."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np

from wavetool.core import limits
from wavetool.core.arrays import FloatArray
from wavetool.core.errors import DataError
from wavetool.core.notes import log
from wavetool.core.records import Site
from wavetool.formats import text
from wavetool.formats.axes import make_axes
from wavetool.formats.base import Batch, Contents, Format, Hints, InputFile
from wavetool.formats.spectra_text import gathered, next_line, next_numbers
from wavetool.formats.spectra_units import coming_from
from wavetool.formats.tables.dates import parse_date

_RHO_G = 1025 * 9.81


@dataclass
class _Header:
    timed: bool = False
    sites: list[Site] = field(default_factory=list)
    freq: FloatArray = field(default_factory=lambda: np.zeros(0))
    dirs: FloatArray | None = None
    quantities: list[tuple[str, str, float]] = field(default_factory=list)
    """Name, unit and the value that stands for missing."""


def _first_number(lines: Iterator[str]) -> float:
    return float(text.numbers(next_line(lines).split()[:1])[0])


def _count(lines: Iterator[str], limit: int, what: str) -> range:
    count = _first_number(lines)
    if not 0 < count < 1e12:
        raise DataError(f"the number of {what} is {count:g}")
    limits.check(int(count), limit, what)
    return range(int(count))


def _sites(lines: Iterator[str], spherical: bool) -> list[Site]:
    sites = []
    for _ in _count(lines, limits.SITES, "sites"):
        fields = next_line(lines).split(maxsplit=2)
        x, y = text.number_rows([" ".join(fields[:2])], 2)[0].tolist()
        sites.append(Site("".join(fields[2:]).strip().strip("'\""), *((y, x) if spherical else ())))
    if len(sites) > 1 and len({site.name for site in sites}) < len(sites):
        return [site._replace(name=str(number)) for number, site in enumerate(sites)]
    return sites


def _header(lines: Iterator[str]) -> _Header:
    header = _Header()
    next_line(lines)
    while not header.quantities:
        keyword = next_line(lines).split()[0].upper()
        if keyword == "TIME":
            header.timed = True
            if _first_number(lines) != 1:
                raise DataError("only time coding option 1 (YYYYMMDD.HHMMSS) is read")
        elif keyword in ("LONLAT", "LOCATIONS"):
            header.sites = _sites(lines, keyword == "LONLAT")
        elif keyword in ("AFREQ", "RFREQ"):
            header.freq = np.array([_first_number(lines) for _ in _count(lines, limits.FREQUENCIES, "frequencies")])
        elif keyword in ("NDIR", "CDIR"):
            dirs = np.array([_first_number(lines) for _ in _count(lines, limits.DIRECTIONS, "directions")])
            header.dirs = coming_from(dirs, "cartesian" if keyword == "CDIR" else "from")
        elif keyword == "QUANT":
            header.quantities = [
                (next_line(lines).split()[0].upper(), next_line(lines).split()[0].upper(), _first_number(lines))
                for _ in _count(lines, 3, "quantities")
            ]
        else:
            raise DataError(f"{keyword[:30]!r} is not a SWAN keyword")
    if not header.sites:
        raise DataError("the header lists no locations")
    return header


def _spectrum(lines: Iterator[str], header: _Header) -> dict[str, Any]:
    _, unit, exception = header.quantities[0]
    to_variance = 1 / _RHO_G if unit.startswith("J") else 1.0
    keyword = next_line(lines).split()[0].upper()
    if keyword not in ("FACTOR", "LOCATION", "ZERO", "NODATA"):
        raise DataError(f"expected FACTOR, LOCATION, ZERO or NODATA, not {keyword[:30]!r}")
    shape = len(header.freq), len(header.quantities) if header.dirs is None else len(header.dirs)
    if keyword in ("ZERO", "NODATA"):
        table = np.full(shape, 0.0 if keyword == "ZERO" else np.nan)
    else:
        to_variance *= _first_number(lines) if keyword == "FACTOR" else 1
        table = next_numbers(lines, shape[0] * shape[1]).reshape(shape)
    if header.dirs is not None:
        return {"efth": np.where(table == exception, np.nan, table * to_variance)}
    empty = table[:, 0] == exception  # in the 1-D form this marks a band without energy
    row = {"efth": np.where(empty, np.nan if empty.all() else 0, table[:, 0] * to_variance)}
    if shape[1] == 3:
        mean = coming_from(table[:, 1], "cartesian" if header.quantities[1][0] == "CDIR" else "from")
        first = np.where(empty, np.nan, 1 - np.radians(table[:, 2]) ** 2 / 2) * np.exp(1j * np.radians(mean))
        row |= {"a1": first.real, "b1": first.imag}
    return row


def _spectra(lines: Iterator[str], header: _Header) -> Iterator[tuple[Site, dict[str, Any]]]:
    for line in lines:
        time = parse_date(line.split()[0])[0] if header.timed else np.datetime64(0, "us")
        blocks = lines if header.timed else chain([line], lines)
        for site in header.sites:
            yield site, {"time": time} | _spectrum(blocks, header)


def _batches(file: InputFile) -> Iterator[Batch]:
    lines = (line for line in text.all_lines(file, like_rows=False) if not line.lstrip().startswith("$"))
    header = _header(lines)
    if not header.timed:
        log.warning("%s: a stationary run has no time, so 1970-01-01 stands in", file.label)
    yield from gathered(_spectra(lines, header), make_axes(header.freq, header.dirs))


def _kinds(file: InputFile, hints: Hints) -> list[str]:
    return ["spectra"] if file.first_line.split()[:2] == ["SWAN", "1"] else []


FORMAT = Format(_kinds, lambda file, *_: Contents(batches=_batches(file)), "spectra")
