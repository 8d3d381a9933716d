"""The numbers that archives write for a missing value, in whatever unit."""

import numpy as np

from wavetool.core.arrays import FloatArray
from wavetool.core.notes import tally
from wavetool.core.roles import RAO_RESPONSES, split_role, wanted_unit

_NINES = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999, 32767, 32768, 65535)
_SMALL = (1, 9, 9.9, 9.99)
_HUGE = 1e19  # such as 1e20, or NetCDF's 9.97e36
_ROUNDING = 1e-6  # single precision
_LEAST_FOR_WIDE_RANGES = 999


def _marks(role: str) -> list[float]:
    quantity = split_role(role)[0]
    if quantity in ("lat", "lon"):  # their ranges tell
        return []
    if wanted_unit(role) == "degree":  # 99° is a direction like any other
        return [*(mark for mark in _NINES if mark >= _LEAST_FOR_WIDE_RANGES), *(-mark for mark in (*_NINES, *_SMALL))]
    ranges_widely = quantity in ("efth", "action", *RAO_RESPONSES, "dpt")
    least = _LEAST_FOR_WIDE_RANGES * (10 if quantity == "dpt" else 1) if ranges_widely else 0
    of_heights = (9.99, 9.999) if quantity == "hs" else ()
    return [*(mark for mark in _NINES if mark >= least), *(-mark for mark in _NINES), *of_heights]


def without_fills(role: str, values: FloatArray) -> FloatArray:
    """The values with NaN for each usual mark that stands apart from the rest.

    So 999 is missing among heights of 150 cm, but not among heights of 1,100 mm; and -99 is a direction only among
    other negative ones.
    """
    marks = _marks(role)
    if not marks or not values.size:
        return values
    lowest, highest = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
    marks = [mark for mark in marks if lowest - abs(mark) * _ROUNDING <= mark <= highest + abs(mark) * _ROUNDING]
    if not marks and max(-lowest, highest) < _HUGE:
        return values
    # A mark that stands apart is an extreme of the values, or lies beside one that is a mark too.
    if not any(
        np.isclose(extreme, marks, _ROUNDING, 0).any() or abs(extreme) >= _HUGE for extreme in (lowest, highest)
    ):
        return values
    missing = np.abs(values) >= _HUGE
    marked = {mark: np.abs(values - mark) <= abs(mark) * _ROUNDING for mark in marks}
    others = values[~np.logical_or.reduce([missing, np.isnan(values), *marked.values()])]
    for mark, where in marked.items():
        only_negative = mark < 0 and not (others < 0).any()
        far_out = abs(mark) > 2 * np.abs(others).max() if others.size else abs(mark) >= _LEAST_FOR_WIDE_RANGES
        missing |= where & bool(only_negative or far_out)
    tally(f"fill values in {role}, taken as missing", (missing & np.isfinite(values)).sum())
    return np.where(missing, np.nan, values)
