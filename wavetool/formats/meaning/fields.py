"""A column or variable as its file describes it."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from wavetool.core import vocabulary
from wavetool.core.arrays import FloatArray
from wavetool.core.names import convention_in, parse_name, spaced
from wavetool.core.zones import names_a_zone

_BRACKET = re.compile(r"[(\[{]((?:[^()\[\]{}]|[(\[{][^()\[\]{}]*[)\]}])*)[)\]}]")
_UNIT_AT_THE_END = re.compile(
    r"(.+?)(?:[\s_,/-]+(?:in[\s_]+)?([a-z]+_per_(?:m|ft)|rad[/_]?s|m[/_]?s|km[/_]?h|[kmg]?pa(?:[/_](?:per_)?(?:m|ft))?"
    r"|[cdmk]?m|ft|feet|met(?:er|re)s|s|sec|seconds|h|hz|deg|degt|degrees|°|rad|kn|kts?|knots|mph|mps)"
    r"|[\s_,]+([a-z][\w.]*/[\w./]+))",
    re.IGNORECASE,
)
_OF_TIME = re.compile(r"time|date|zeit|heure|hora|tijd|^t\b", re.IGNORECASE)
# Words that a bracket may hold in place of a unit, as in Hs (Hm0), Period (peak) or Direction (deg, TN).
_REMARKS = {word for names in vocabulary.WAVES.values() for word in spaced(f"{names.sure} {names.guessed}").split()}
_REMARKS |= {*vocabulary.WAVES, *vocabulary.WHOSE, "north", "tn", "compass", "max", "wind", "sea", "qc", "flag"}
_OTHER_REMARKS = re.compile(
    r"\d+ ?(°|deg)? ?= ?([NE]|head.*|follow.*)|0 ?(-|to) ?360|c?cw from (east|north)|(at )?[1-9]\d+ ?m", re.IGNORECASE
)  # a key to the angles, or a height
_UNITS_THAT_ARE_WORDS = ("in", "dm")


@dataclass(frozen=True)
class Field:
    label: str
    """As the file has it."""
    name: str
    unit: str = ""
    remark: str = ""
    """What the header has in brackets beside the unit."""
    standard_name: str = ""
    description: str = ""
    comment: str = ""
    convention_note: str = ""
    """What else the file says of its direction's convention. It goes before all the rest."""
    upward: bool | None = None
    """CF's `positive`."""
    flag_meanings: tuple[tuple[int, str], ...] = ()
    """Each flag value with its meaning, or with `flag_bits` each bit."""
    flag_bits: bool = False
    ancillary: tuple[str, ...] = ()
    peek: Callable[[], FloatArray] = lambda: np.zeros(0)
    """Gives some of its values: NaN where there is none, and infinity for text."""

    @cached_property
    def sample(self) -> FloatArray:
        return self.peek()

    @property
    def convention(self) -> str:
        """Whether it says that it is coming from or going to."""
        stated = (
            convention_in(self.convention_note, terse=True),
            convention_in(self.standard_name, terse=False),
            convention_in(f"{self.label} {self.unit}", terse=True),
            convention_in(self.description, terse=False),
            convention_in(self.comment, terse=False),
        )
        return next(filter(None, stated), "")


def _is_remark(text: str) -> bool:
    if text.lower() in _UNITS_THAT_ARE_WORDS or not spaced(text):
        return False
    return _OTHER_REMARKS.fullmatch(text) is not None or set(parse_name(text).words) <= _REMARKS


@lru_cache(maxsize=1 << 14)
def split_header(header: str) -> tuple[str, str, str]:
    """The name, unit and remark of a header such as `Hs (Hm0) [cm]`. For a time, the unit is its zone or form."""
    header = header.strip().strip("#\"'\ufeff").strip()
    header = re.sub(r"^(\w+):([\w/^*.+-]+)$", r"\1 (\2)", header)
    name = " ".join(_BRACKET.sub(" ", header).split())
    bracketed = [text.strip() for text in _BRACKET.findall(header)]
    if _OF_TIME.search(name):
        zone = re.fullmatch(r"(.+?)[\s_]+(\S+(?: time)?)", name)
        if local := re.fullmatch(r"(local|utc|gmt)[\s_]+(.+)", name, re.IGNORECASE):
            name, bracketed = local[2], [*bracketed, local[1]]
        elif zone and names_a_zone(zone[2]) and not _OF_TIME.search(zone[2]):
            name, bracketed = zone[1], [*bracketed, zone[2]]
        if bracketed:
            return name, "; ".join(bracketed), ""
    pieces = [piece.strip() for text in bracketed for piece in re.split(r"[,;](?!\d+\b(?!=))", text)]
    units = [piece for piece in pieces if piece and not _is_remark(piece)]
    remarks = [piece for piece in pieces if piece not in units and "=" not in piece]
    return name, " ".join(dict.fromkeys(units)).removeprefix("in "), " ".join(remarks)


@lru_cache(maxsize=1 << 14)
def without_unit_word(name: str) -> tuple[str, str] | None:
    """The name and unit of one such as hs_cm, if it may end in a unit."""
    match = _UNIT_AT_THE_END.fullmatch(name)
    if not match:
        return None
    unit = re.sub(r"^(rad|m|km)_?(s|h)$", r"\1/\2", (match[2] or match[3]).lower())
    return match[1], re.sub(r"_per_|(?<=pa)_", "/", unit)


def from_header(header: str, unit_below: str = "", peek: Callable[[], FloatArray] = Field.peek) -> Field:
    """`unit_below` is from a row of units."""
    name, unit, remark = split_header(header)
    if unit_below and not unit:
        bare = unit_below[1:-1] if _BRACKET.fullmatch(unit_below) else unit_below
        _, unit, more = split_header(f"{name} [{bare}]")
        remark = f"{remark} {more}".strip()
    return Field(header.strip(), name, unit, remark, description=unit_below, peek=peek)
