"""Owners' quality flags: which columns hold them, and which of their values speak against a record."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from wavetool.core.arrays import BoolArray, FloatArray
from wavetool.core.names import letters, spaced
from wavetool.formats.meaning.fields import Field

_FLAG_WORD = re.compile(r"\b(qc|qf|qa|flags?|quality|qualite)\b|(?<=[a-z]{2})(qc|flag)\b")
_SAYS_NOTHING_MORE = re.compile(
    r"\b(waves?|data|primary|control|level|agg|code|indicator|swh|record|q|measurement|observation)\b"
)
_AGAINST = re.compile(r"bad|question|doubt|suspect|fail|missing|invalid|undefined|poor|reject|error|spike|out_of")
# In the schemes of QARTOD, the IOC and Copernicus, 1 is good, and these are doubtful, bad and missing.
_BAD_WHERE_ONE_IS_GOOD = (3, 4, 9)
GOOD_WORDS = frozenset({"good", "ok", "pass", "passed", "valid"})


class Flag(NamedTuple):
    at: int
    about: str
    """The role whose values it judges; empty for the whole record."""
    bad: tuple[float, ...] = ()
    good: tuple[float, ...] = ()
    """If any are listed, all else is bad."""
    bad_bits: int = 0
    blank_is_bad: bool = False

    def raised(self, values: FloatArray) -> BoolArray:
        if self.bad_bits:
            return np.nan_to_num(values, posinf=0).astype(np.int64) & self.bad_bits > 0
        if self.good:
            return ~np.isin(values, self.good) & (~np.isnan(values) | self.blank_is_bad)
        return np.isin(values, self.bad) | np.isinf(values)

    @property
    def rule(self) -> str:
        if self.bad_bits:
            return f"bad with any of the bits {self.bad_bits:b}"
        listed = ", ".join(f"{value:g}" for value in self.good or self.bad)
        return f"good if {listed}" if self.good else f"bad if {listed}"


def is_flag(own: Field) -> bool:
    return bool(_FLAG_WORD.search(spaced(own.label))) or "status_flag" in own.standard_name


def subject_of(own: Field) -> str:
    """The letters of what a flag says that it is about; none if that is the whole record."""
    return letters(_SAYS_NOTHING_MORE.sub(" ", _FLAG_WORD.sub(" ", spaced(f"{own.name} {own.remark}"))))


def names_of(own: Field) -> set[str]:
    """The subjects that mean this field."""
    return {subject_of(own), subject_of(Field(own.name, own.name)).removesuffix("cal")} - {""}


def _speaks_against(meaning: str) -> bool:
    if negated := re.match(r"(?:not?|non)_(.*)", meaning):
        return re.match("good|valid|ok|data|usable", negated[1]) is not None
    return _AGAINST.search(meaning) is not None


def flag_from(own: Field, at: int, about: str, only_good: bool = False) -> Flag | None:
    """None if its values cannot be understood. With `only_good`, whatever is less than good is bad."""
    if own.flag_meanings:
        against = [value for value, meaning in own.flag_meanings if _speaks_against(meaning.lower())]
        good = [value for value, meaning in own.flag_meanings if re.match("good|pass", meaning.lower())]
        if own.flag_bits:
            return Flag(at, about, bad_bits=int(np.bitwise_or.reduce(against))) if against else None
        if only_good and good:
            return Flag(at, about, good=tuple(good), blank_is_bad=True)
        return Flag(at, about, tuple(against)) if against else None
    values = own.sample[~np.isnan(own.sample)]
    if np.isinf(own.sample).sum() > len(own.sample) / 2:
        return None
    is_set_where_bad = len(values) < len(own.sample) / 2 and set(values.tolist()) == {1}  # and blank elsewhere
    if is_set_where_bad or not len(values) or (values == 0).sum() >= max((values == 1).sum(), 1):
        return Flag(at, about, good=(0,))
    if only_good:
        return Flag(at, about, good=(1,), blank_is_bad=True)
    return Flag(at, about, (0, *_BAD_WHERE_ONE_IS_GOOD) if _is_binary(values) else _BAD_WHERE_ONE_IS_GOOD)


def _is_binary(values: FloatArray) -> bool:
    """With nothing but 0 and 1, the rarer is bad. Among more values, 0 stands for unchecked."""
    return bool(np.isin(values, (0, 1)).all())


def flags_among(fields: Sequence[Field], taken: Mapping[str, int]) -> dict[int, str]:
    """The fields that flag the record or one of the `taken`, and the role that each is about."""
    found = {}
    for at, own in enumerate(fields):
        if at in taken.values() or not (is_flag(own) or own.flag_meanings):
            continue
        subject = subject_of(own)
        judged = [
            role
            for role, place in taken.items()
            if own.name in fields[place].ancillary or subject in names_of(fields[place])
        ]
        if "secondary" in subject or not (judged or (is_flag(own) and not subject)):
            continue  # a secondary flag gives the reason for the primary one
        found[at] = judged[0] if len(judged) == 1 and subject else ""
    return found
