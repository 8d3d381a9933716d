"""NDBC standard meteorological files, for their wind and their waves, and the `.spec` summaries."""

from collections.abc import Iterator

import numpy as np

from wavetool.core.errors import DataError
from wavetool.core.records import Stream, take
from wavetool.formats import ndbc_rows
from wavetool.formats.base import Batch, Contents, Format, Hints, InputFile
from wavetool.formats.tables.checks import checked

# Our name: NDBC's names, and the value from which on it is missing.
_COLUMNS: dict[str, dict[str, tuple[tuple[str, ...], int]]] = {
    "series": {"hs": (("WVHT",), 99), "tp": (("DPD",), 99), "tm02": (("APD",), 99), "dir": (("MWD",), 999)},
    "wind": {"wspd": (("WSPD",), 99), "wdir": (("WDIR", "WD"), 999)},
}


def _kinds(file: InputFile, hints: Hints) -> list[str]:
    fields = ndbc_rows.header_fields(file)
    if "STEEPNESS" in fields:
        return ["NDBC summary"]
    return [kind for kind, name in (("series", "WVHT"), ("wind", "WSPD")) if name in fields]


def _batches(file: InputFile, kind: str) -> Iterator[Batch]:
    for fields, time, values in ndbc_rows.rows(file):
        if values.shape[1] != len(fields):
            raise DataError(f"the rows have {values.shape[1]} values where the header names {len(fields)}")
        records = {"time": time}
        for name, (stored, missing) in _COLUMNS[kind].items():
            known = next((values[:, fields.index(field)] for field in stored if field in fields), np.nan + values[:, 0])
            records[name] = np.where(known >= missing, np.nan, known)
        # Waves are reported less often than weather, so a row without them is not a missing wave record.
        reported = np.isfinite(records["hs" if kind == "series" else "wspd"])
        yield Batch(checked(kind, take(records, reported)), Stream(ndbc_rows.station(file)))


def _read(file: InputFile, kind: str, hints: Hints) -> Contents:
    return Contents(batches=_batches(file, kind) if kind in _COLUMNS else ())


FORMAT = Format(_kinds, _read, "series")
