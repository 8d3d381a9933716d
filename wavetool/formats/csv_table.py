"""Tables in text, of every kind."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from wavetool.core import limits
from wavetool.core.errors import DataError
from wavetool.core.notes import log
from wavetool.core.records import Records, Site, Stream, length, take
from wavetool.formats import text
from wavetool.formats.base import Batch, Contents, Format, Hints, InputFile
from wavetool.formats.spectra_csv import spectra_from_cells
from wavetool.formats.tables.checks import checked
from wavetool.formats.tables.dates import clock_of
from wavetool.formats.tables.header import Layout, find_layout
from wavetool.formats.tables.names import restore
from wavetool.formats.tables.schemas import SCHEMAS, Column, match_columns, split_unit
from wavetool.formats.tables.units import to_our_units

_AMPLITUDE_AT = "amplitude at "


def _columns(kind: str, hints: Hints, names: list[str]) -> dict[str, Column]:
    found = match_columns(names, kind, hints.column)
    if SCHEMAS[kind].satisfied_by(set(found)):
        return found
    return _rao_by_heading(names) if kind == "rao" else {}


def _rao_by_heading(names: list[str]) -> dict[str, Column]:
    """The columns of an RAO with a row per frequency and a column per heading."""
    axis = match_columns([re.split(r"\s*\\|/(?!s)", name)[0] for name in names[:1]], "rao", None)
    headings = [
        re.fullmatch(r"[a-z_ =]*([-+]?\d+(?:[.,]\d+)?)\s*(?:°|deg)?", split_unit(name)[0]) for name in names[1:]
    ]
    if not axis.keys() & {"freq", "omega", "period"} or not headings or not all(headings):
        return {}
    return axis | {f"{_AMPLITUDE_AT}{m[1].replace(',', '.')}": Column(at, "") for at, m in enumerate(headings, 1) if m}


def _kinds(file: InputFile, hints: Hints) -> list[str]:
    def any_kind(names: list[str]) -> dict[str, Column]:
        return next(filter(None, (_columns(kind, hints, names) for kind in SCHEMAS)), {})

    layout = find_layout(file, any_kind)
    return [kind for kind in SCHEMAS if _columns(kind, hints, list(layout.names))] if layout else []


def _by_stream(records: Records, named_by: str) -> Iterator[tuple[Stream, Records]]:
    rows = length(records)
    sites, numbers = records.pop(named_by, None), records.pop("realisation", None)
    if sites is None and numbers is None:
        yield Stream(), records
        return
    if numbers is not None and not ((numbers >= 0) & (numbers < 2**31)).all():
        raise DataError("a realisation is empty or negative; number them from 1")
    names, first_rows, site = np.unique([""] * rows if sites is None else sites, return_index=True, return_inverse=True)
    limits.check(len(names), limits.SELECTED_SITES, "sites")
    key = (first_rows[site].astype(np.int64) << 32) + (0 if numbers is None else numbers.astype(np.int64))
    order = np.argsort(key, kind="stable")
    for members in np.split(order, np.flatnonzero(np.diff(key[order])) + 1) if rows else ():
        stream = Stream(Site(restore(str(names[site[members[0]]]))), int(key[members[0]] & 0xFFFFFFFF))
        yield stream, take(records, members)


def _converted(layout: Layout, kind: str, hints: Hints, start: int, stop: int) -> Iterator[tuple[Stream, Records]]:
    from wavetool.formats.tables.cells import read_cells

    cells = read_cells(layout, start, stop)
    if wide := [name for name in cells if name.startswith(_AMPLITUDE_AT)]:
        amplitude = np.concatenate([cells.pop(name) for name in wide])
        heading = np.repeat([float(name.removeprefix(_AMPLITUDE_AT)) for name in wide], length(cells))
        cells = {name: np.tile(axis, len(wide)) for name, axis in cells.items()}
        cells |= {"heading": heading, "amplitude": amplitude}
    if "hotspot" in cells and kind != "rao":
        cells["hotspot"] = np.array([restore(name) for name in cells["hotspot"].tolist()], dtype=str)
    units = {name: column.unit for name, column in layout.columns.items()}
    return _by_stream(to_our_units(cells, units, hints), "hotspot" if kind == "rao" else "site")


def _parse(layout: Layout, kind: str, hints: Hints, start: int, stop: int) -> list[Batch]:
    return [Batch(checked(kind, records), stream) for stream, records in _converted(layout, kind, hints, start, stop)]


def _read(file: InputFile, kind: str, hints: Hints) -> Contents:
    layout = find_layout(file, partial(_columns, kind, hints))
    if layout is None:
        raise DataError(f"no header names the columns of {kind}: {', '.join(SCHEMAS[kind].required)}")
    layout = replace(layout, clock=clock_of(layout, hints, fast=kind == "displacement"))
    used = {column.index for column in layout.columns.values()}
    if unused := [name for at, name in enumerate(layout.names) if at not in used]:
        (log.warning if "kind" in layout.columns else log.debug)(
            "%s: columns not used: %s", file.label, ", ".join(unused)
        )
    ranges = text.line_ranges(file.path, layout.start)
    if kind == "spectra":
        blocks = (_converted(layout, kind, hints, *span) for span in ranges)
        return Contents(batches=spectra_from_cells(blocks, layout.columns, hints))
    return Contents(parsers=[partial(_parse, layout, kind, hints, *span) for span in ranges], attrs=file.attrs)


FORMAT = Format(_kinds, _read, "displacement")
