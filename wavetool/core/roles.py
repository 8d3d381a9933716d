"""The roles that a column can play, the unit that each is wanted in, and the user's choices of them (--column)."""

import re
from fnmatch import fnmatch
from pathlib import PurePath
from typing import NamedTuple

from wavetool.core.variables import VARIABLES

PERIODS = ("tp", "tm02", "tm01", "te")
"""In the order in which they are trusted to give the peak period."""
WAVE_DIRECTIONS = ("dir", "dm", "dpm", "dir2", "a1", "b1", "a2", "b2")
DIRECTIONS = (*WAVE_DIRECTIONS, "wdir")
CONVENTIONS = {"from": "coming from", "to": "going to", "cartesian": "going to, anticlockwise from east"}
OF_A_PART = ("hs", *PERIODS, "fp", "dir", "dpm", "spread", "gamma")
"""What a wind sea or a swell may have a column for, as in hs_sea or tp_swell2."""
RAO_AXES = ("freq", "omega", "period", "wavenumber")
"""In the order in which they are taken, where an RAO has several."""
RAO_RESPONSES = ("amplitude", "real", "imaginary")
CALENDAR = ("year", "month", "day", "hour", "minute", "second", "millisecond")
INSTANTS = ("time", "date", "start", "peak_time", "end", "source_time")
LABELS = ("site", "zone", "system", "hotspot", "kind", "shape", "kept", "reason", "by", "class", "quantity")

# Roles that exist only on the way in, with their units. The rest are the variables that wavetool writes.
_READ_ONLY = {
    "west": "m",
    "omega": "rad/s",
    "period": "s",
    "wavenumber": "",
    "wind_east": "m s-1",
    "wind_north": "m s-1",
    "dir2": "degree",
    "spread2": "degree",
    **dict.fromkeys(["r1", "r2", "action", "real", "imaginary", "flag", "clock", "realisation", "x", "y"], ""),
    **dict.fromkeys([*CALENDAR, "date", "site", "system", "zone"], ""),
}
_OTHER_WORDS = {"tz": "tm02", "tm10": "te", "dspr": "spread", "direction": "dir", "density": "efth", "depth": "dpt"}
_PART = re.compile(rf"({'|'.join(OF_A_PART)})_(sea|swell\d?)")


def split_role(role: str) -> tuple[str, str]:
    """The quantity and the part of the sea that it describes: ("hs", "swell1"), or ("hs", "") for the whole."""
    match = _PART.fullmatch(role)
    return (match[1], match[2]) if match else (role, "")


def role_of(quantity: str, part: str) -> str:
    return f"{quantity}_{part}" if part else quantity


def wanted_unit(role: str) -> str:
    """Empty for a role that has no unit."""
    quantity = split_role(role)[0]
    unit = VARIABLES[quantity].units if quantity in VARIABLES else _READ_ONLY.get(quantity, "")
    return "" if unit == "1" else unit


class Choice(NamedTuple):
    """One --column [FILE:]ROLE=NAME[:UNIT][:CONVENTION]."""

    text: str
    role: str
    column: str
    """The name and what follows it. A name may hold colons itself, so only the file's columns tell where it ends."""
    files: str = "*"

    @property
    def is_bare(self) -> bool:
        return self.text == self.column

    def is_for(self, label: str) -> bool:
        return any(fnmatch(name, self.files) or name == self.files for name in (label, PurePath(label).name))


def parse_choice(text: str) -> Choice:
    """What has no known role before an equals sign is the name of the Hs column."""
    before, equals, column = text.partition("=")
    files, _, word = before.rpartition(":")
    quantity, underscore, part = word.strip().lower().partition("_")
    role = _OTHER_WORDS.get(quantity, quantity) + underscore + part
    if not equals or not (role in VARIABLES or role in _READ_ONLY or split_role(role)[1]):
        return Choice(text, "hs", text)
    return Choice(text, role, column.strip(), files or "*")
