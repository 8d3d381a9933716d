"""The usual spellings of dates and times."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from wavetool.core.arrays import FloatArray, TimeArray
from wavetool.core.durations import parse_duration
from wavetool.core.errors import DataError
from wavetool.core.times import DAY, TIME, from_calendar, from_seconds, span
from wavetool.formats import text
from wavetool.formats.base import Hints

if TYPE_CHECKING:
    from wavetool.formats.tables.header import Layout

TIME_COLUMNS = ("time", "date", "start", "peak_time", "end", "source_time")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_ZONE = r"\s*(?:z|utc|gmt)?\s*(?:([+-])(\d\d?):?(\d\d)?)?"
_CLOCK = r"(?:(?:[t\s_,-]|at)+(\d\d?)(?:[:h.-]?(\d\d)(?:[:.-]?(\d\d(?:[.,]\d+)?))?)?h?\s*([ap]m)?)?"
_SPELLED = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+)?"
    r"(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?[-/.\s]+(\d\d?|[a-z]{3,9})(?:st|nd|rd|th)?[-/.,\s]+(\d{4}|\d\d?)"
    + _CLOCK
    + _ZONE
)
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?:[t\s._-]?(\d\d):?(\d\d)?:?(\d\d(?:[.,]\d+)?)?)?()" + _ZONE)
_SPREADSHEET_EPOCH = -25569 * DAY


@dataclass(frozen=True)
class Clock:
    """How a table writes its times."""

    unit: float | None = None
    """Seconds per unit where times are numbers, counted from `origin`."""
    origin: float = 0.0
    order: str = "ymd"
    zone: float = 0.0

    def from_numbers(self, numbers: FloatArray) -> TimeArray:
        seconds = numbers * (self.unit or 1.0) + self.origin - self.zone
        return from_seconds(np.round(seconds, 3) if self.unit == DAY else seconds)

    def from_text(self, cells: Any) -> TimeArray:
        """Times from an Arrow array of text; NaT for empty cells."""
        import pyarrow as pa

        for zone in (None, "UTC"):
            try:
                times = cells.cast(pa.timestamp("us", zone))
            except pa.ArrowInvalid:
                continue
            return arrow_to_numpy(times.cast(pa.int64()), np.iinfo(np.int64).min).view(TIME) - span(
                0 if zone else self.zone
            )
        return _parse(cells.to_pylist(), self.order, self.zone)


def arrow_to_numpy(array: Any, fill: Any) -> Any:
    """The numbers of an Arrow array. Its own `to_numpy` would spend a third of a second importing pandas."""
    array = array.combine_chunks() if hasattr(array, "chunks") else array
    dtype = np.dtype({"double": "f8", "int64": "i8", "int32": "i4"}[str(array.type)])
    validity, data = array.buffers()[:2]
    rows = slice(array.offset, array.offset + len(array))
    values = np.frombuffer(data, dtype, rows.stop)[rows] if len(array) else np.zeros(0, dtype)
    if not array.null_count:
        return values.copy()
    return np.where(np.unpackbits(np.frombuffer(validity, np.uint8), bitorder="little")[rows], values, fill)


def _parts(cell: str, order: str, zone: float) -> tuple[float, ...]:
    match = _COMPACT.fullmatch(cell) or _SPELLED.fullmatch(cell)
    if not match:
        raise ValueError
    a, b, c, hour, minute, second, half, sign, zone_hours, zone_minutes = match.groups()
    if len(a) == 4 and a.isdigit():
        order = "ymd"
    elif a.isalpha() or b.isalpha():
        order = "mdy" if a.isalpha() else "dmy"
    elif order == "ymd" and len(c) == 4:
        raise ValueError
    date = dict(zip(order, (a, b, c), strict=True))
    month = _MONTHS.index(date["m"][:3]) + 1 if date["m"].isalpha() else int(date["m"])
    hours = int(hour or 0) % 12 + 12 * (half == "pm") if half else int(hour or 0)
    if sign or cell.endswith(("z", "utc", "gmt")):
        zone = (int(zone_hours or 0) * 60 + int(zone_minutes or 0)) * (-60 if sign == "-" else 60)
    return (
        int(date["y"]),
        month,
        int(date["d"]),
        hours,
        int(minute or 0),
        float((second or "0").replace(",", ".")),
        zone,
    )


def _parse(cells: list[str | None], order: str, zone: float) -> TimeArray:
    parts = np.zeros((len(cells), 7))
    given = np.array([bool(cell and cell.strip() and cell != "NaT") for cell in cells], dtype=bool)
    for row in np.flatnonzero(given):
        try:
            parts[row] = _parts(str(cells[row]).strip().lower(), order, zone)
        except ValueError:
            break
    times = from_calendar(*parts[:, :6].T) - (parts[:, 6] * 1e6).astype("timedelta64[us]")
    if (unread := np.flatnonzero(given & np.isnat(times))).size:
        raise DataError(f"{str(cells[unread[0]])[:40]!r} is not a time; write it like 2020-08-20T10:00:00")
    return times


def parse_date(cell: str) -> TimeArray:
    """One time that starts with the year, as an array of one."""
    return _parse([cell.strip() or "?"], "ymd", 0.0)


def clock_of(layout: "Layout", hints: Hints, fast: bool) -> Clock:
    """The table's way of writing times. `fast` tables have rows a fraction of a second apart."""
    name = next((name for name in ("date", *TIME_COLUMNS) if name in layout.columns), None)
    if name is None:
        return Clock()
    column = layout.columns[name]
    zone = _zone(layout.columns.get("time", column).unit)
    cells = [row[column.index].lower() for row in layout.sample if len(row) > column.index and row[column.index]]
    if not cells:
        return Clock()
    compact = re.fullmatch(r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d([0-2]\d(\d\d){0,2}|\.\d{6})?", cells[0])
    if not compact and all(re.fullmatch(r"[-+]?\d*[.,]?\d+(e[-+]?\d+)?", cell) for cell in cells[:2]):
        return _numeric_clock([float(cell.replace(",", ".")) for cell in cells[:2]], column.unit, fast, zone)
    return Clock(order=hints.date_order or _date_order(layout, cells[0], column.unit), zone=zone)


def _zone(unit: str) -> float:
    if offset := re.fullmatch(r"(?:utc|gmt)\s*([+-])(\d\d?):?(\d\d)?", unit):
        return (int(offset[2]) * 60 + int(offset[3] or 0)) * (-60 if offset[1] == "-" else 60)
    if re.fullmatch(r"local( time)?|lt|[a-z]{1,2}[sd]t|[cew]et", unit):
        raise DataError(f"times are in the zone {unit!r}; write its offset in the header, such as time (UTC+1)")
    return 0.0


def _numeric_clock(first: list[float], unit: str, fast: bool, zone: float) -> Clock:
    unit, _, origin = unit.partition(" since ")
    start = float(parse_date(origin)[0].astype(np.int64)) / 1e6 if origin[:1].isdigit() else 0.0
    try:
        return Clock(1e-3 if unit in ("ms", "msec") else parse_duration("1" + (unit or "?")), start, zone=zone)
    except ValueError:
        step = abs(first[-1] - first[0])
    if 20_000 < first[0] < 80_000 and step <= (1e-3 if fast else 1):
        return Clock(DAY, _SPREADSHEET_EPOCH, zone=zone)
    if not fast and first[0] < 1e6 and 0 < step < 60:
        raise DataError("times are bare numbers too close for seconds; put the unit in the header, such as time (h)")
    return Clock(1e-3 if first[0] > 1e11 else 1.0, zone=zone)


def _date_order(layout: "Layout", first: str, stated: str) -> str:
    """The order of day, month and year, from the header or from a date that can be read only one way."""
    match = re.match(r"(\d\d?)([-/. ])(\d\d?)\2(\d{4}|\d\d)(?!\d)", first)
    if not match:
        return "ymd"
    if pattern := re.match(r"(d|m|y)+\W(d|m|y)+\W(d|m|y)+", stated):
        return "".join(pattern.groups())
    if match[2] == ".":
        return "dmy"
    if match[2] != "-" or len(match[4]) == 4:
        dates = re.compile(rb"(?<![\d/:.-])(\d\d?)[-/ ](\d\d?)[-/ ]\d\d")
        pairs: set[tuple[int, int]] = set()
        for block in text.line_ranges(layout.path, layout.start):
            with layout.path.open("rb") as file:
                file.seek(block[0])
                pairs |= {(int(a), int(b)) for a, b in set(dates.findall(file.read(block[1] - block[0])))}
            if any(max(pair) > 12 for pair in pairs):
                return "dmy" if any(a > 12 for a, _ in pairs) else "mdy"
        if all(a == b for a, b in pairs):
            return "dmy"
    raise DataError(f"the date {first!r} does not tell day from month; state --date-order dmy, mdy or ymd")
