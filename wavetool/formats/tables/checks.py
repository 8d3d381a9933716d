"""Bringing a table's columns to the form of its kind, and refusing values that cannot be right."""

import re
from collections.abc import Callable
from enum import IntEnum

import numpy as np

from wavetool.core.arrays import FloatArray, IntArray
from wavetool.core.circular import direction_of, wrap
from wavetool.core.errors import DataError
from wavetool.core.notes import tally
from wavetool.core.records import NO_TRACK, Records, column, take
from wavetool.core.shapes import jonswap_property
from wavetool.core.systems import USUAL_GAMMA
from wavetool.core.variables import VARIABLES, Kind, Reason, Shape

_HIGHEST_HS = 30.0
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
            raise DataError(f"{word!r} is not a {labels.__name__.lower()}; use {known}")
        codes.append(code)
    return np.array(codes, np.int8)[where]


def _within(records: Records, name: str, low: float, high: float) -> None:
    """Values outside the range are some archive's mark for missing."""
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


def _series(records: Records) -> Records:
    _within(records, "hs", 0, _HIGHEST_HS)
    for name in ("tp", "tm02"):
        _within(records, name, 0.01, 98)
    for name in records.keys() & {"dir", "dm"}:
        _within(records, name, -360, 360)
        records[name] = wrap(records[name])
    return records


def peak_period(records: Records) -> FloatArray:
    """Tp, or where only the zero-crossing period is known, the Tp of the usual JONSWAP that has it."""
    tp, tm02 = column(records, "tp"), column(records, "tm02")
    return np.where(np.isfinite(tp), tp, tm02 * jonswap_property("zero_crossing_frequency", USUAL_GAMMA))


def _systems(records: Records) -> Records:
    if "kind" in records:
        _require(records, "hs", 0, 90)
    records = _series(records)
    records["tp"] = peak_period(records)
    records.pop("tm02", None)
    if "dm" in records:
        records.setdefault("dir", records.pop("dm"))
    rows = len(records["hs"])
    kind = _codes(records["kind"], Kind) if "kind" in records else np.full(rows, Kind.TOTAL, np.int8)
    kind[(kind <= Kind.TOTAL) & np.isnan(records["hs"])] = Kind.MISSING
    kind[(kind <= Kind.TOTAL) & (records["hs"] == 0)] = Kind.CALM
    records["hs"] = np.select([kind == Kind.CALM, kind == Kind.MISSING], [0, np.nan], records["hs"])
    shape = _codes(records["shape"], Shape) if "shape" in records else np.zeros(rows, np.int8)
    only_mu = np.isfinite(column(records, "mu")) & np.isnan(column(records, "gamma"))
    shape = np.where(
        (shape == Shape.NONE) & (kind <= Kind.TOTAL), np.where(only_mu, Shape.TRIANGLE, Shape.JONSWAP), shape
    )
    for name, low, high in (("gamma", 0.1, 1e4), ("mu", 1.01, 1e4), ("s", 0, 1e5), ("spread", 0, 180), ("tail", 1, 50)):
        _require(records, name, low, high)
    if "track" in records:
        _require(records, "track", NO_TRACK, 2**31 - 1)
        records["track"] = np.nan_to_num(records["track"], nan=NO_TRACK)
    return records | {"kind": kind, "shape": shape}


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


def _wind(records: Records) -> Records:
    if "wind_east" in records and "wind_north" in records:
        east, north = records.pop("wind_east"), records.pop("wind_north")
        records = {"wspd": np.hypot(east, north), "wdir": direction_of(-north, -east)} | records
    _within(records, "wspd", 0, 98)
    _within(records, "wdir", -360, 360)
    return {name: column(records, name) for name in ("time", "wspd", "wdir")}


def _altimeter(records: Records) -> Records:
    good = (records["hs"] > 0) & (records["hs"] < _HIGHEST_HS) & np.isfinite(records["lat"] + records["lon"])
    if "quality" in records:
        flags = records.pop("quality")
        good &= flags == (1 if (flags == 1).sum() > (flags == 0).sum() else 0)
    tally("altimeter samples flagged or without a usable height, left out", (~good).sum())
    return take(records, good)


def _rao(records: Records) -> Records:
    axis = next(name for name in ("freq", "omega", "period") if name in records)
    records = take(records, ~(records[axis] <= 0))
    freq = {"freq": records[axis], "omega": records[axis] / (2 * np.pi), "period": 1 / records[axis]}[axis]
    return {"freq": freq, "heading": records["heading"], "amplitude": records["amplitude"]}


_CHECKS: dict[str, Callable[[Records], Records]] = {
    "displacement": _displacement,
    "series": _series,
    "systems": _systems,
    "events": _events,
    "wind": _wind,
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
        dtype = np.dtype(VARIABLES[name].dtype if name in VARIABLES else values.dtype)
        with np.errstate(over="ignore", invalid="ignore"):
            records[name] = (np.nan_to_num(values) if dtype.kind == "i" else values).astype(dtype, copy=False)
    return records
