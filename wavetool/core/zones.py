"""Time zones as files name them, and local times as UTC."""

import re
from datetime import timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from wavetool.core.arrays import IntArray, TimeArray
from wavetool.core.errors import DataError
from wavetool.core.times import TIME, span

# Hours east of Greenwich: the abbreviations that mean that offset, and in marine data no other.
_FIXED = {
    0: "utc gmt ut z tu utc/gmt gmt/utc",
    -10: "hst",
    -9: "akst",
    -8: "pst akdt",
    -7: "pdt mst",
    -6: "mdt",
    -5: "est",
    -4: "edt",
    -3: "brt",
    2: "sast",
    8: "awst sgt hkt",
    9: "jst kst",
    9.5: "acst",
    10: "aest",
    10.5: "acdt",
    11: "aedt",
    12: "nzst",
    13: "nzdt",
}
# Beside one time these are exact. Over a column, CET may or may not include its summer time.
_EXACT_BESIDE_A_TIME = {0: "wet", 1: "cet mez west", 2: "cest mesz eet", 3: "eest"}
_UNSETTLED = re.compile(r"local( (standard )?time)?|l[sd]?t|lst[/_]ldt|met|[ciba][sd]t|n[sd]t|[cew]es?t|mes?z")
_OFFSET = re.compile(r"(?:utc|gmt|ut|z)?\s*([+-])\s*(\d\d?)(?::?(\d\d))?\s*h?")


def _by_abbreviation(table: dict[float, str] | dict[int, str]) -> dict[str, tzinfo]:
    return {name: timezone(timedelta(hours=hours)) for hours, names in table.items() for name in names.split()}


_ANYWHERE, _BESIDE_A_TIME = _by_abbreviation(_FIXED), _by_abbreviation(_EXACT_BESIDE_A_TIME)


@cache
def _database() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones()}


def names_a_zone(text: str) -> bool:
    """Whether the text is meant as a zone, even one that `zone_named` refuses."""
    text = text.strip().lower()
    is_region = re.fullmatch(r"[a-z]{2,}(/[a-z][a-z_+-]{2,}\d*){1,2}", text) is not None and "yy" not in text
    return bool(text in _ANYWHERE or _UNSETTLED.fullmatch(text) or _OFFSET.fullmatch(text) or is_region)


def zone_named(text: str, beside_a_time: bool = False) -> tzinfo:
    """The zone of an offset (UTC+1), an abbreviation (AEST) or a name in the tz database (Europe/Oslo)."""
    name = text.strip().lower()
    if zone := _ANYWHERE.get(name) or (beside_a_time and _BESIDE_A_TIME.get(name)):
        return zone
    if (offset := _OFFSET.fullmatch(name)) and int(offset[2]) < 24:
        shift = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(-shift if offset[1] == "-" else shift)
    if "/" in name and name in _database():
        return ZoneInfo(_database()[name])
    raise DataError(
        f"the time zone {text.strip()[:40]!r} is unknown or may mean several; "
        "state it as in --column time=NAME:UTC+1 or --column time=NAME:Europe/Oslo"
    )


def to_utc(local: TimeArray, zone: tzinfo, series: IntArray | None = None) -> TimeArray:
    """Times on the zone's clock as UTC; NaT for one that the clock skipped.

    The hour that autumn repeats is told by the order of the rows, within each of the numbered `series`.
    """
    if (offset := zone.utcoffset(None)) is not None:
        return local - span(offset.total_seconds())
    import pandas as pd

    first, second = (
        pd.DatetimeIndex(local)
        .tz_localize(zone, ambiguous=np.full(len(local), summer), nonexistent="NaT")
        .tz_convert(None)
        .to_numpy(TIME)
        for summer in (True, False)
    )
    utc, series = first.copy(), np.zeros(len(local), int) if series is None else series
    for number in np.unique(series[second > first]):
        rows = np.flatnonzero((series == number) & ~np.isnat(local))
        rows = rows if local[rows[0]] <= local[rows[-1]] else rows[::-1]
        latest_before = np.maximum.accumulate(local[rows])[:-1]
        again = rows[1:][local[rows[1:]] <= latest_before]
        utc[again] = second[again]
    return utc
