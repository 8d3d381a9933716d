"""Units that headers and attributes state."""

import re
from collections.abc import Mapping

import numpy as np

from wavetool.core.errors import DataError
from wavetool.core.records import Records
from wavetool.formats.base import Hints

_LENGTH = {
    "m|meters?|metres?": 1.0,
    "cm|centimet(er|re)s?": 0.01,
    "mm|millimet(er|re)s?": 0.001,
    "ft|feet|foot": 0.3048,
}
_SPEED = {"m/?s(ec)?|mps": 1.0, "kn|kts?|knots?": 1852 / 3600, "km/?h|kph|kmh1": 1 / 3.6, "mph": 0.44704, "cm/?s": 0.01}
_ANGLE = {"rad(ians?)?": 180 / np.pi}
_LENGTHS = ("east", "north", "west", "heave", "hs", "hs_max")
_UNITS = {
    **dict.fromkeys(_LENGTHS, _LENGTH),
    **dict.fromkeys(("wspd", "wind_east", "wind_north"), _SPEED),
    **dict.fromkeys(("dir", "dm", "wdir", "heading", "spread"), _ANGLE),
    "freq": {"rad/?s(ec)?1?|r/s": 1 / (2 * np.pi)},
    "omega": {"hz": 2 * np.pi},
    "amplitude": {"(pa|n/m2)(/m|m1)?": 1e-6, "kpa(/m|m1)?": 1e-3, "ksi(/m)?": 6.894757},
}
# No sea has these as its usual values in metres, so the file is in another unit.
_IMPLAUSIBLE_METRES = {"heave": 6.0, "hs": 20.0}


def _stated_factor(name: str, unit: str) -> float | None:
    unit = re.sub(r"[\s_.^*{}-]", "", unit.lower())
    return next((factor for pattern, factor in _UNITS.get(name, {}).items() if re.fullmatch(pattern, unit)), None)


def unit_factor(name: str, unit: str) -> float:
    return _stated_factor(name, unit) or 1.0


def to_our_units(records: Records, units: Mapping[str, str], hints: Hints) -> Records:
    converted = dict(records)
    for name in records.keys() & _UNITS.keys():
        factor = _stated_factor(name, units.get(name, ""))
        if factor is None and name in _LENGTHS:
            factor = _stated_factor(name, hints.length_unit or "")
            if factor is None and name in _IMPLAUSIBLE_METRES:
                _check_metres(name, records[name])
        if factor is None and name == "freq" and hints.frequency_unit == "rad/s":
            factor = 1 / (2 * np.pi)
        if factor not in (None, 1.0):
            converted[name] = records[name] * factor
    return converted


def _check_metres(name: str, values: np.ndarray) -> None:
    values = values[np.isfinite(values) & ~np.isin(np.floor(np.abs(values)), (99, 999, 9999))]
    if len(values) < 3:
        return
    usual = np.median(np.abs(values - np.median(values)) if name == "heave" else values)
    if usual > _IMPLAUSIBLE_METRES[name]:
        raise DataError(
            f"{name} is typically {usual:.0f}, too large for metres; put the unit in the header, "
            "or state --length-unit cm, mm, ft or m"
        )
