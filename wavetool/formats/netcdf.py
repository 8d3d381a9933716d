"""Opening NetCDF files and decoding their variables."""

import re
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from wavetool.core import limits
from wavetool.core.arrays import FloatArray, TimeArray
from wavetool.core.durations import parse_duration
from wavetool.core.errors import DataError
from wavetool.core.times import HOUR, from_calendar, from_seconds, to_seconds
from wavetool.core.version import FORMAT_VERSION
from wavetool.formats.base import InputFile

# The NetCDF library is not safe across threads, and Dask workers have several.
LOCK = threading.RLock()
TIME_NAMES = ("time", "valid_time", "wavetime", "t", "datetime", "date")
LAT_NAMES = ("lat", "latitude", "metadeploylatitude", "deploylatitude")
LON_NAMES = ("lon", "longitude", "metadeploylongitude", "deploylongitude")
_SUBSECOND = {"milliseconds": 1e-3, "ms": 1e-3, "microseconds": 1e-6, "nanoseconds": 1e-9}


@contextmanager
def opened(path: Path) -> Iterator[Any]:
    """The file with automatic masking off, since valid_min hides good values in some hindcasts."""
    with LOCK:
        try:
            # An absolute path is never taken for a URL.
            with netCDF4.Dataset(path.absolute()) as dataset:
                dataset.set_auto_maskandscale(False)
                dataset.set_auto_chartostring(False)
                yield dataset
        except (OSError, RuntimeError) as error:
            if isinstance(error, OSError) and (error.errno or 0) > 0 and error.errno != 22:
                raise
            cause = getattr(error, "strerror", None) or error
            raise DataError(f"the NetCDF file is cut short or damaged ({cause}); fetch it again") from None


def check_readable(file: InputFile) -> dict[str, Any]:
    """The global attributes, once the file is known to be whole and not from a later wavetool."""
    with opened(file.path) as dataset:
        attrs = {name: dataset.getncattr(name) for name in dataset.ncattrs()}
        data_bytes = sum(v.size * getattr(v.dtype, "itemsize", 1) for v in dataset.variables.values())
    if file.head.startswith(b"CDF") and not _classic_is_whole(file, data_bytes):
        raise DataError("the NetCDF file is cut short; fetch it again")
    if int(attrs.get("wavetool_format", 0)) > FORMAT_VERSION:
        raise DataError(f"written by wavetool {attrs.get('wavetool_version')} in a newer format; upgrade wavetool")
    return attrs


def _classic_is_whole(file: InputFile, data_bytes: int) -> bool:
    """The library reads zeros past the end of a classic file, while SciPy's reader notices."""
    if file.path.stat().st_size < data_bytes:
        return False
    if file.head.startswith(b"CDF\x05"):
        return True
    from scipy.io import netcdf_file

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            netcdf_file(file.path, mmap=True).close()
        except (ValueError, IndexError, TypeError):
            return False
    return True


def find(group: Any, names: Iterable[str], standard_names: Iterable[str] = ()) -> Any:
    """The variable with the first of the names, in any letter case, or else with a standard name; or None."""
    by_name = {name.lower(): variable for name, variable in group.variables.items()}
    by_standard_name = {attribute(variable, "standard_name"): variable for variable in reversed(by_name.values())}
    found = [by_name.get(name) for name in names] + [by_standard_name.get(name) for name in standard_names]
    return next((variable for variable in found if variable is not None), None)


def attribute(variable: Any, name: str) -> str:
    return str(getattr(variable, name, "")).strip().lower()


def unpack(variable: Any, raw: Any, dtype: Any = float) -> FloatArray:
    """Stored values as numbers, with NaN for missing."""
    raw = np.asarray(raw)
    values = raw.astype(dtype, copy=False)
    fills = [getattr(variable, "_FillValue", netCDF4.default_fillvals.get(raw.dtype.str[1:], np.nan))]
    for fill in [*fills, *np.ravel(getattr(variable, "missing_value", []))]:
        if not isinstance(fill, str) and not np.isnan(fill) and (missing := raw == fill).any():
            values = np.where(missing, np.nan, values)
    scale, offset = float(getattr(variable, "scale_factor", 1)), float(getattr(variable, "add_offset", 0))
    return values if (scale, offset) == (1, 0) else values * scale + offset


def values(variable: Any, index: Any = ...) -> FloatArray:
    if index is ...:
        limits.check(variable.size, limits.TIMES, f"values of {variable.name}")
    return unpack(variable, variable[index])


def labels(variable: Any) -> list[str]:
    """Names kept as strings, rows of characters or numbers."""
    raw = np.asarray(variable[...])
    if raw.dtype.kind == "S":
        rows = [b"".join(row) for row in np.atleast_2d(raw)] if raw.dtype.itemsize == 1 else raw.ravel()
        return [row.decode(errors="replace").strip("\0 ") for row in rows]
    return [f"{name:.12g}" if isinstance(name, float) else str(name) for name in raw.ravel().tolist()]


def times(variable: Any, index: Any = ...) -> TimeArray:
    unit, since, origin_text = attribute(variable, "units").partition(" since ")
    origin = re.match(
        r"\s*(\d+)-(\d+)-(\d+)(?:[t ]+(\d+)(?::(\d+))?(?::([\d.]+))?)?\s*(?:z|utc|gmt)?\s*(?:([+-])(\d\d?):?(\d\d)?)?",
        origin_text,
    )
    if not since or not origin:
        raise DataError(f"{variable.name} needs units such as 'hours since 1990-01-01', not {unit + origin_text!r}")
    try:
        step = _SUBSECOND.get(unit) or parse_duration("1" + unit)
    except ValueError:
        raise DataError(f"{variable.name} is in {unit!r}, which is not a fixed length of time") from None
    elapsed = values(variable, index) * step
    if step >= HOUR:  # fractions of a day are not exact
        elapsed = np.round(elapsed / 60) * 60 if variable.dtype == np.float32 else np.round(elapsed)
    calendar = attribute(variable, "calendar") or "standard"
    year, month, day, hour, minute = (int(part or 0) for part in origin.groups()[:5])
    offset = (int(origin[8] or 0) * 60 + int(origin[9] or 0)) * (-60 if origin[7] == "-" else 60)
    elapsed = elapsed + hour * HOUR + minute * 60 + float(origin[6] or 0) - offset
    date = f"{year:04}-{month:02}-{day:02}"
    if calendar == "proleptic_gregorian" or (calendar in ("standard", "gregorian") and year > 1582):
        return from_seconds(to_seconds(np.datetime64(date)) + elapsed)
    if calendar not in ("standard", "gregorian", "noleap", "365_day"):
        raise DataError(f"the calendar {calendar!r} has dates that do not exist; convert it to the standard one")
    dates = np.ravel(netCDF4.num2date(elapsed, f"seconds since {date}", calendar))
    return from_calendar(*np.array([(d.year, d.month, d.day, d.hour, d.minute, d.second) for d in dates]).T)
