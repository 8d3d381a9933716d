"""Telling an instrument's file from a model's by what else it holds."""

import re
from collections.abc import Iterable

from wavetool.core.names import spaced
from wavetool.formats.base import Origin

_OF_A_MODEL = re.compile(
    r"\b(ice|sic|siconc|ci|wavewatch|ww3|swan|wam|mfwam|era ?5|ecmwf|hindcast|reanalysis|nora ?3|grib)\b"
)
_OF_AN_INSTRUMENT = re.compile(
    r"\b(buoy|waverider|datawell|spotter|triaxys|ndbc|cdip|in situ|mooring|battery|sst|wtmp|qc|flag|quality)\b"
)


def origin_of(texts: Iterable[str]) -> Origin:
    """From the names of its columns, and its title or attributes."""
    words = spaced(" ".join(texts))
    if _OF_A_MODEL.search(words):
        return Origin.MODEL
    return Origin.INSTRUMENT if _OF_AN_INSTRUMENT.search(words) else Origin.UNKNOWN
