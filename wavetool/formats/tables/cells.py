"""From a range of a table's bytes to typed columns."""

import re
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from wavetool.core.arrays import FloatArray, TimeArray
from wavetool.core.encoding import decode
from wavetool.core.errors import DataError
from wavetool.core.records import Records
from wavetool.core.times import from_calendar
from wavetool.formats import text
from wavetool.formats.tables.dates import TIME_COLUMNS, Clock, arrow_to_numpy
from wavetool.formats.tables.header import SPACES, Layout, split_row
from wavetool.formats.tables.schemas import split_unit

_TEXT_COLUMNS = ("site", "hotspot", "kind", "shape", "kept", "reason", "by", "class", "flag", "quantity")
_CALENDAR = ("year", "month", "day", "hour", "minute", "second", "millisecond")
_MISSING = ["", "nan", "NaN", "NAN", "NA", "N/A", "n/a", "#N/A", "null", "NULL", "None", "MM", "-", "--"]


def read_cells(layout: Layout, start: int, stop: int) -> Records:
    """The layout's columns as numbers, times or text, in the file's own units."""
    data = text.read_range(layout.path, start, stop)
    clock = layout.clock or Clock()
    numeric_time = "date" if "date" in layout.columns else "time"
    is_text = {
        name: name in _TEXT_COLUMNS
        or (name in TIME_COLUMNS and (clock.unit is None or (name == "time" and numeric_time == "date")))
        for name in layout.columns
    }
    try:
        cells = _regular_rows(data, layout, is_text)
        return _typed(cells, is_text, clock)
    except (pa.ArrowInvalid, pa.ArrowKeyError, DataError):
        return _typed(_any_rows(data, layout, is_text), is_text, clock)


def _regular_rows(data: bytes, layout: Layout, is_text: dict[str, bool]) -> dict[str, Any]:
    """The fast way, for rows that are all alike."""
    if layout.separator == SPACES or (b"#" in data and b"\n#" in b"\n" + data):
        raise pa.ArrowInvalid
    wanted = {name: str(column.index) for name, column in layout.columns.items()}
    numbers = [cell for row in layout.sample for cell in row] if layout.separator != "," else []
    table = pyarrow.csv.read_csv(
        pa.BufferReader(data),
        pyarrow.csv.ReadOptions(column_names=[str(at) for at in range(len(layout.names))], use_threads=False),
        pyarrow.csv.ParseOptions(delimiter=layout.separator),
        pyarrow.csv.ConvertOptions(
            column_types={wanted[name]: pa.string() if is_text[name] else pa.float64() for name in wanted},
            include_columns=list(dict.fromkeys(wanted.values())),
            null_values=_MISSING,
            decimal_point="," if any(re.fullmatch(r"-?\d*,\d+", cell) for cell in numbers) else ".",
        ),
    )
    empty_row = b"\n" + layout.separator.encode() * (len(layout.names) - 1)
    if any(column.null_count for column in table.columns) and empty_row in b"\n" + data:
        raise pa.ArrowInvalid
    return {name: table[at] if is_text[name] else arrow_to_numpy(table[at], np.nan) for name, at in wanted.items()}


def _any_rows(data: bytes, layout: Layout, is_text: dict[str, bool]) -> dict[str, Any]:
    """The careful way: comments, empty rows, repeated headers, padding and decimal commas."""
    width, rows = len(layout.names), []
    header = split_unit(layout.names[0])[0]
    for line in decode(data).split("\n"):
        row = split_row(line, layout.separator)
        if not any(row) or _is_comment(row, layout) or _repeats(row, layout, header):
            continue
        if len(row) < width - layout.spare_columns or any(row[width:]):
            hint = "; decimal commas need quotes or semicolons" if len(row) > width and layout.separator == "," else ""
            raise DataError(f"the line {line.strip()[:60]!r} has {len(row)} fields where the header has {width}{hint}")
        rows.append(row + [""] * (width - len(row)))
    cells = {name: [row[column.index] for row in rows] for name, column in layout.columns.items()}
    return {
        name: pa.array(values, pa.string())
        if is_text[name]
        else _numbers(values, layout.names[layout.columns[name].index])
        for name, values in cells.items()
    }


def _is_comment(row: list[str], layout: Layout) -> bool:
    """A name may start with #, and so do a spreadsheet's error values."""
    if not row[0].startswith("#"):
        return False
    named = any(column.index == 0 for name, column in layout.columns.items() if name in _TEXT_COLUMNS)
    return len(row) != len(layout.names) or not (named or re.fullmatch(r"#[A-Z/0]+[!?]?", row[0]))


def _repeats(row: list[str], layout: Layout, first_name: str) -> bool:
    """Whether the row is the header again, as in files that were joined."""
    return row[0][-1:].isalpha() | row[0].endswith((")", "]")) and split_unit(row[0])[0] == first_name


def _ungrouped(cell: str) -> str:
    """Without marks between thousands, where the decimals or a space show that they are such."""
    grouped = len(cell) > 4 and re.fullmatch(r"[-+]?\d{1,3}([,.'\s])\d{3}(?:\1\d{3})*((?!\1)[.,]\d+)?", cell)
    return cell.replace(grouped[1], "") if grouped and (grouped[2] or grouped[1] not in ",.") else cell


def _numbers(cells: list[str], header: str) -> FloatArray:
    values = np.full(len(cells), np.nan)
    for row, cell in enumerate(cells):
        if cell not in _MISSING:
            try:
                values[row] = float(_ungrouped(cell).replace(",", ".").replace("−", "-").replace("_", "?"))
            except ValueError:
                raise DataError(f"{cell[:40]!r} in the column {header.strip()!r} is not a number") from None
    return values


def _texts(cells: Any) -> Any:
    encoded = cells.dictionary_encode()
    encoded = encoded.combine_chunks() if hasattr(encoded, "chunks") else encoded
    words = np.array([word.strip()[:200] for word in encoded.dictionary.to_pylist()], dtype=str)
    return words[arrow_to_numpy(encoded.indices, 0)]


def _typed(cells: dict[str, Any], is_text: dict[str, bool], clock: Clock) -> Records:
    records = {}
    for name, values in cells.items():
        if name == "time" and "date" in cells:
            records[name] = _texts(values)
        elif name in TIME_COLUMNS:
            records[name] = clock.from_text(values) if is_text[name] else clock.from_numbers(values)
        else:
            records[name] = _texts(values) if is_text[name] else values
    year, month, day, hour, minute, second, millisecond = (records.pop(name, 0) for name in _CALENDAR)
    if "date" in records:
        of_day = _time_of_day(records.pop("time")) if "time" in records else hour * 3600 + minute * 60 + second
        records["time"] = _later(records.pop("date"), of_day)
    elif "time" not in records and "year" in cells:
        records["time"] = from_calendar(year, month, day, hour, minute, second + millisecond / 1000)
    return records


def _later(time: TimeArray, seconds: Any) -> TimeArray:
    return np.where(
        np.isfinite(seconds), time + np.round(np.nan_to_num(seconds) * 1e6).astype("m8[us]"), np.datetime64("NaT", "us")
    )


def _time_of_day(cells: Any) -> FloatArray:
    distinct, where = np.unique(cells, return_inverse=True)
    padded = [cell.zfill(4) if cell.isdigit() and len(cell) == 3 else cell for cell in distinct.tolist()]
    times = Clock().from_text(pa.array([f"1970/01/01 {cell}" if cell else None for cell in padded], pa.string()))
    return np.where(np.isnat(times), np.nan, times.astype(np.int64) / 1e6)[where]
