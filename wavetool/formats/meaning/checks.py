"""The last check of physical sense, which brings columns in our units to the form of their kind."""

import re
from collections.abc import Callable
from enum import IntEnum

import numpy as np

from wavetool.core import limits
from wavetool.core.arrays import IntArray
from wavetool.core.circular import direction_of, is_on_earth, wrap
from wavetool.core.dispersion import GRAVITY, steepness
from wavetool.core.errors import DataError
from wavetool.core.notes import tally
from wavetool.core.records import NO_TRACK, Records, column, take
from wavetool.core.roles import PERIODS, RAO_AXES, split_role
from wavetool.core.sea_states import as_systems
from wavetool.core.variables import VARIABLES, Kind, Quality, Reason, Shape
from wavetool.formats.meaning.split_rows import with_split_rows_joined

# What a sea state can have. Periods stop short of 99, a usual fill value.
_POSSIBLE = {"hs": (0, limits.HIGHEST_HS), "spread": (0, 180), "gamma": (0.1, 98), **dict.fromkeys(PERIODS, (0.01, 98))}
_HIGHEST_WIND = 98.0  # m/s
_DEEPEST = 12_000.0  # m
_STEEPEST = 0.2  # Hs over the peak's wavelength; single waves break at 0.14, and seas stay under 0.07
_SYNONYMS = {"windsea": "sea", "wind_sea": "sea", "wind": "sea", "": "none"}
_YES, _NO = {"true", "1", "1.0", "yes", "y", "wahr", "vrai"}, {"false", "0", "0.0", "no", "n", "falsch", "faux"}


def _codes(words: np.ndarray, labels: type[IntEnum], otherwise: IntEnum | None = None) -> IntArray:
    distinct, where = np.unique(words, return_inverse=True)
    codes = []
    for word in distinct.tolist():
        key = re.sub(r"[\s-]+", "_", word.lower())
        code = labels.__members__.get(
            (key if key.upper() in labels.__members__ else _SYNONYMS.get(key, key)).upper(), otherwise
        )
        if code is None:
            known = ", ".join(name.lower() for name in labels.__members__ if name != "NONE")
            role = labels.__name__.lower()
            raise DataError(f"{word!r} is not a {role}; use {known}, or leave the column out with --column {role}=")
        codes.append(code)
    return np.array(codes, np.int8)[where]


def _within(records: Records, name: str, low: float, high: float) -> None:
    """Values outside the range cannot be, and are missing."""
    if name in records:
        outside = (records[name] < low) | (records[name] > high)
        tally(f"values of {name} outside {low:g} to {high:g}, taken as missing", outside.sum())
        records[name] = np.where(outside, np.nan, records[name])


def _require(records: Records, name: str, low: float, high: float) -> None:
    if name in records and (wrong := (records[name] < low) | (records[name] > high)).any():
        raise DataError(f"{name} is {records[name][wrong][0]:g}, outside {low:g} to {high:g}")


def _displacement(records: Records) -> Records:
    if "west" in records:
        records.setdefault("east", -records.pop("west"))
    if ("east" in records) != ("north" in records):
        raise DataError("directions need both east and north; add the other column or remove this one")
    for name in ("east", "north", "heave"):
        _within(records, name, -900 if name == "heave" else -1e9, 900 if name == "heave" else 1e9)
    return records


def _sea_states(records: Records) -> Records:
    calm = column(records, "hs") == 0
    for role in list(records):
        quantity, part = split_role(role)
        if quantity in PERIODS:  # a calm, or a part that is absent, has a period of zero without being wrong
            absent = (calm | (column(records, f"hs_{part}") == 0)) if part else calm
            records[role] = np.where(absent & (records[role] == 0), np.nan, records[role])
        if quantity in _POSSIBLE:
            _within(records, role, *_POSSIBLE[quantity])
        elif quantity in ("dir", "dm", "dpm", "wdir"):
            records[role] = wrap(records[role])
    for name in records.keys() & set(PERIODS) if "hs" in records else ():
        too_steep = steepness(records["hs"], records[name]) > _STEEPEST
        tally(f"values of {name} too short for their Hs, taken as missing", too_steep.sum())
        records[name] = np.where(too_steep, np.nan, records[name])
    return records


def _series(records: Records) -> Records:
    records = with_split_rows_joined(_sea_states(records))
    if "spread" in records:
        records["dspr"] = records.pop("spread")
    if "dpm" in records and "dm" not in records:
        records["dir"] = np.where(np.isnan(column(records, "dir")), records["dpm"], column(records, "dir"))
    return records


def _systems(records: Records) -> Records:
    """A table without kinds or tracks stays a series, until it is known whether its rows share times."""
    if "shape" in records:
        records["shape"] = _codes(records["shape"], Shape)
    for name, low, high in (("mu", 1.01, 1e4), ("s", 0, 1e5), ("tail", 1, 50)):
        _require(records, name, low, high)
    if not records.keys() & {"kind", "track"}:
        return _series(records)
    _require(records, "gamma", 0.1, 1e4)
    fitted = {name: records.pop(name) for name in records.keys() & {"gamma"}}
    records = _sea_states(records) | fitted
    if "kind" in records:
        records["kind"] = _codes(records["kind"], Kind)
    if "track" in records:
        _require(records, "track", NO_TRACK, 2**31 - 1)
        records["track"] = np.nan_to_num(records["track"], nan=NO_TRACK)
    return as_systems(records)


def _events(records: Records) -> Records:
    words = np.char.lower(records["kept"]) if "kept" in records else np.full(len(records["fp"]), "true")
    if unknown := set(words.tolist()) - _YES - _NO:
        raise DataError(f"kept is {unknown.pop()!r}; use true or false")
    records["kept"] = np.isin(words, list(_YES))
    if "reason" in records:
        records["reason"] = _codes(records["reason"], Reason, Reason.OTHER)
    if "shape" in records:
        records["shape"] = _codes(records["shape"], Shape)
    records["hs_fall"] = np.abs(records["hs_fall"])
    for name, low, high in (("hs_max", 0, 90), ("hs_rise", 0, 1e3), ("fp", 0.005, 10)):
        _require(records, name, low, high)
    return records


def beside_spectra(records: Records) -> Records:
    """Wind and depth."""
    if "wind_east" in records and "wind_north" in records:
        east, north = records["wind_east"], records["wind_north"]
        records = {"wspd": np.hypot(east, north), "wdir": direction_of(-north, -east)} | records
    records = {name: values for name, values in records.items() if name not in ("wind_east", "wind_north")}
    _within(records, "wspd", 0, _HIGHEST_WIND)
    _within(records, "dpt", 1e-3, _DEEPEST)
    return records


def _wind(records: Records) -> Records:
    flagged = column(records, "qc") & Quality.VENDOR > 0
    tally("winds flagged by their owner, taken as missing", flagged.sum())
    records = beside_spectra(records)
    return {"time": records["time"]} | {
        name: np.where(flagged, np.nan, column(records, name)) for name in ("wspd", "wdir")
    }


def _heading(records: Records) -> Records:
    _within(records, "heading", -360, 360)  # AIS has 511 for none
    return records


def _altimeter(records: Records) -> Records:
    """A sample without a height stays, as missing."""
    impossible = (records["hs"] <= 0) | (records["hs"] >= limits.HIGHEST_HS)
    bad = impossible | ~is_on_earth(records["lat"], records["lon"])
    bad |= records.pop("qc", 0) & Quality.VENDOR > 0
    tally("altimeter samples not flagged good, or without a usable height or position, left out", bad.sum())
    return take(records, ~bad)


def _rao(records: Records) -> Records:
    axis = next(name for name in RAO_AXES if name in records)
    records = take(records, ~(records[axis] <= 0))  # the limits of zero and infinite frequency
    along = records[axis]
    freq = {
        "freq": along,
        "omega": along / (2 * np.pi),
        "period": 1 / along,
        "wavenumber": np.sqrt(GRAVITY * along) / (2 * np.pi),  # in deep water
    }[axis]
    amplitude = records["amplitude"] if "amplitude" in records else np.hypot(records["real"], records["imaginary"])
    return {"freq": freq, "heading": records.get("heading", np.zeros(len(freq))), "amplitude": amplitude}


_CHECKS: dict[str, Callable[[Records], Records]] = {
    "displacement": _displacement,
    "series": _series,
    "systems": _systems,
    "events": _events,
    "spectra": beside_spectra,
    "wind": _wind,
    "heading": _heading,
    "altimeter": _altimeter,
    "rao": _rao,
}


def checked(kind: str, records: Records) -> Records:
    """Records of `kind` in their stored types, from columns in our units."""
    records = {
        name: np.where(np.isinf(v), np.nan, v) if v.dtype.kind == "f" and kind != "damage" else v
        for name, v in records.items()
    }
    records = _CHECKS.get(kind, dict)(records)
    if kind == "rao":
        return records
    for name, values in records.items():
        quantity = split_role(name)[0]
        dtype = np.dtype(VARIABLES[quantity].dtype if quantity in VARIABLES else values.dtype)
        with np.errstate(over="ignore", invalid="ignore"):
            records[name] = (np.nan_to_num(values) if dtype.kind == "i" else values).astype(dtype, copy=False)
    return records
