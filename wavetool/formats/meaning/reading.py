"""A settled way to read a file's columns, and turning their numbers into ours."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from wavetool.core.arrays import FloatArray, ratio
from wavetool.core.circular import coming_from
from wavetool.core.errors import DataError
from wavetool.core.notes import tally
from wavetool.core.records import Records
from wavetool.core.roles import DIRECTIONS, RAO_RESPONSES, role_of, split_role, wanted_unit
from wavetool.core.variables import MOMENTS, Quality
from wavetool.formats.meaning.fills import without_fills
from wavetool.formats.meaning.flags import Flag

# No sea has these as its usual values in metres, so the file is in another unit.
_IMPLAUSIBLE_METRES = {"heave": 6.0, "hs": 20.0}
_WHOLE_TURN = 360.5  # with room for rounding


class Meaning(NamedTuple):
    at: int
    """Its place among the file's fields."""
    label: str = ""
    unit: str = ""
    """As the file or the user states it."""
    factor: float = 1.0
    convention: str = "from"
    offset: float = 0.0


@dataclass(frozen=True)
class Reading:
    meanings: dict[str, Meaning] = field(default_factory=dict)
    flags: dict[str, Flag] = field(default_factory=dict)
    """By names of their own, which are no roles."""
    is_own: bool = False
    """Whether wavetool wrote the file, so that nothing in it is in doubt."""

    @property
    def places(self) -> dict[str, int]:
        """Where each column that `to_ours` needs is among the fields."""
        return {name: own.at for name, own in (self.meanings | self.flags).items()}

    def to_ours(self, cells: Records) -> Records:
        """Columns in our units and conventions, with NaN for fill values and the owner's flags in `qc`."""
        records = dict(cells)
        for role, meaning in self.meanings.items():
            if role in records and records[role].dtype.kind == "f":
                records[role] = self._converted(role, meaning, records[role])
        if "a1" in records:
            records |= moments_from(records, self.meanings["a1"].convention)
        self._apply_flags(records)
        if "tp" in self.meanings or "hs" in self.meanings or any(split_role(role)[1] for role in records):
            _periods_from_frequencies(records)
        return records

    def _converted(self, role: str, meaning: Meaning, values: FloatArray) -> FloatArray:
        quantity = split_role(role)[0]
        if not self.is_own and (wanted_unit(role) or role in RAO_RESPONSES):
            values = without_fills(role, values)
        if not meaning.unit and quantity in _IMPLAUSIBLE_METRES:
            _check_metres(quantity, meaning.label, values)
        if (meaning.factor, meaning.offset) != (1, 0):
            values = values * meaning.factor + meaning.offset
        if quantity in DIRECTIONS and quantity not in MOMENTS:
            outside = np.abs(values) > _WHOLE_TURN
            tally(f"values of {role} outside -360 to 360, taken as missing", outside.sum())
            values = np.where(outside, np.nan, values)
            values = values if meaning.convention == "from" else coming_from(values, meaning.convention) % 360
        return values

    def _apply_flags(self, records: Records) -> None:
        for name, flag in self.flags.items():
            raised = flag.raised(records.pop(name))
            if flag.about in records and not flag.blank_is_bad:  # a value that is missing spoils no others
                raised &= ~np.isnan(records[flag.about])
            records["qc"] = np.nan_to_num(records.get("qc", 0)).astype(np.int16) | raised * np.int16(Quality.VENDOR)


def _periods_from_frequencies(records: Records) -> None:
    for role in [role for role in records if split_role(role)[0] == "fp"]:
        peak, tp = role_of("tp", split_role(role)[1]), ratio(1, records.pop(role))
        records[peak] = np.where(np.isnan(records[peak]), tp, records[peak]) if peak in records else tp


def moments_from(records: Records, convention: str) -> Records:
    """Moments of the coming-from compass direction."""
    if convention == "from" or "b1" not in records:
        return {}
    if convention == "to":
        return {"a1": -records["a1"], "b1": -records["b1"]}
    return {"a1": -records["b1"], "b1": -records["a1"]} | ({"a2": -records["a2"]} if "a2" in records else {})


def _check_metres(quantity: str, label: str, values: FloatArray) -> None:
    values = values[np.isfinite(values) & ~np.isin(np.floor(np.abs(values)), (99, 999, 9999))]
    if len(values) < 3:
        return
    usual = np.median(np.abs(values - np.median(values)) if quantity == "heave" else values)
    if usual > _IMPLAUSIBLE_METRES[quantity]:
        raise DataError(
            f"{label} is typically {usual:.0f}, too large for metres; put the unit in the header, "
            "or state --length-unit cm, mm, ft or m"
        )
