"""Displacement on a Spotter's memory card: the `NNNN_FLT.csv` files."""

from dataclasses import replace
from functools import partial

import numpy as np

from wavetool.core.errors import DataError
from wavetool.core.variables import Quality
from wavetool.formats import text
from wavetool.formats.base import Batch, Contents, Format, Hints, InputFile
from wavetool.formats.tables.cells import read_cells
from wavetool.formats.tables.checks import checked
from wavetool.formats.tables.dates import Clock
from wavetool.formats.tables.header import Layout, layout_at
from wavetool.formats.tables.schemas import Column

_COLUMNS = {"time": Column(1, "s"), **{name: Column(at, "mm") for at, name in enumerate(("east", "north", "heave"), 2)}}


def _kinds(file: InputFile, hints: Hints) -> list[str]:
    header = file.first_line.replace(" ", "").lower()
    if header.startswith("millis,gps_epoch_time(s),outx(mm)"):
        return ["displacement"]
    others = ("millis,", "gps_epoch_time(s),", "type,millis", "timestamp(ticks")
    return ["Spotter log"] if header.startswith(others) else []


def _parse(layout: Layout, start: int, stop: int) -> list[Batch]:
    records = read_cells(layout, start, stop)
    flagged = np.char.strip(records.pop("flag")) != ""  # I while starting up, V without a valid fix
    records |= {name: records[name] / 1000 for name in ("east", "north", "heave")}
    return [Batch(checked("displacement", records | {"qc": np.where(flagged, Quality.VENDOR, 0)}))]


def _read(file: InputFile, kind: str, hints: Hints) -> Contents:
    if kind != "displacement":
        return Contents()
    layout = layout_at(file, 0, ",")
    if len(layout.names) < 5:
        raise DataError("the header is cut short")
    columns = _COLUMNS | {"flag": Column(5, "")}
    layout = replace(layout, names=(*layout.names[:5], "flag"), columns=columns, clock=Clock(1.0), spare_columns=1)
    return Contents(parsers=[partial(_parse, layout, *span) for span in text.line_ranges(file.path, layout.start)])


FORMAT = Format(_kinds, _read, "displacement")
