"""Numbers as people write them in a cell."""

import math
import re

from wavetool.formats.meaning.flags import GOOD_WORDS

MISSING = ["", "nan", "NaN", "NAN", "NA", "N/A", "n/a", "#N/A", "null", "NULL", "None", "MM", "-", "--"]
_POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
COMPASS = {point: 22.5 * number for number, point in enumerate(_POINTS.split())}


def _ungrouped(cell: str) -> str:
    """Without marks between thousands, where the decimals or a space show that they are such."""
    grouped = len(cell) > 4 and re.fullmatch(r"[-+]?\d{1,3}([,.'\s])\d{3}(?:\1\d{3})*((?!\1)[.,]\d+)?", cell)
    return cell.replace(grouped[1], "") if grouped and (grouped[2] or grouped[1] not in ",.") else cell


def as_number(cell: str) -> float:
    """Raises ValueError."""
    if cell in MISSING:
        return math.nan
    return float(_ungrouped(cell).replace(",", ".").replace("−", "-").replace("_", "?"))


def as_direction(cell: str) -> float:
    return COMPASS[cell.upper()] if cell.upper() in COMPASS else as_number(cell)


def as_amplitude(cell: str) -> float:
    """Of a real or a complex number."""
    if re.search(r"\d[ij]\)?$", cell):
        return abs(complex(cell.replace(" ", "").replace("i", "j")))
    return as_number(cell)


def as_flag(cell: str) -> float:
    """A word of approval is no flag at all, and any other word is an infinite one."""
    try:
        return math.nan if cell.lower() in GOOD_WORDS else as_number(cell)
    except ValueError:
        return math.inf


def as_sample(cell: str) -> float:
    """For a first look at a column whose role is not yet known."""
    return COMPASS.get(cell) or as_flag(cell)
