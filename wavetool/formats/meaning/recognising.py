"""The roles that one field could play, judged by itself."""

import re
from collections import defaultdict
from collections.abc import Sequence
from enum import IntEnum
from functools import cache, lru_cache
from typing import NamedTuple

from wavetool.core import vocabulary
from wavetool.core.names import Name, letters, parse_name
from wavetool.core.roles import OF_A_PART, PERIODS, role_of, split_role, wanted_unit
from wavetool.core.units import UnknownUnitError, conversion, is_stated
from wavetool.formats.meaning.fields import Field, without_unit_word
from wavetool.formats.meaning.schemas import Schema

WIND_HEIGHT = 10  # metres; of winds at several heights, the nearest to this is taken
_MOST_STRANGE_WORDS = 2
# Roles that are still found beside a strange word, and the phrases that are too plain to be.
_FOUND_BESIDE_OTHER_WORDS = {*vocabulary.WAVES, *vocabulary.WIND, *vocabulary.POSITION, "time", "date"}
_TOO_PLAIN = {
    "direction",
    "height",
    "period",
    "speed",
    "spread",
    "wind",
    "long",
    "t",
    "u",
    "v",
    "ws",
    "wd",
    "te",
    "tm",
    "utc",
    "epoch",
    "elapsed",
}
_MINUS_ONE = re.compile(r"^t[m0_ ]*-1(,?0)?(?!\d)", re.IGNORECASE)  # Tm-1, whose letters alone are those of Tm1
_NOT_WAVES = re.compile(r"precipitation|\brain|snow|temperature|^(mean |10 ?m )?(wind|current) (from |to )?direction")
NOT_SCALED = ("efth", "action")
"""Roles whose unit takes more than a factor, and is left to their reader."""


class Evidence(IntEnum):
    """What a match rests on, the firmest first."""

    CHOSEN = 0
    NAME = 1
    STANDARD_NAME = 2
    DESCRIPTION = 3
    NAME_AND_OWNER = 4
    NAME_AND_STRANGE_WORD = 5


class Match(NamedTuple):
    """Sorts with the likeliest first."""

    guessed: bool
    evidence: Evidence
    order: int
    metres_off: int
    at: int
    role: str
    unit: str
    convention: str = ""
    """As the user chose it."""


class _Phrase(NamedTuple):
    role: str
    order: int
    guessed: bool
    needs_waves: bool


@cache
def _phrases(schema: Schema) -> dict[str | tuple[str, ...], list[_Phrase]]:
    """By their letters, and by their sorted words."""
    table = defaultdict[str | tuple[str, ...], list[_Phrase]](list)
    for role, names in schema.names.items():
        for guessed, phrases in ((False, f"{role}, {names.sure}"), (True, names.guessed)):
            for order, phrase in enumerate(filter(str.strip, phrases.split(","))):
                table[letters(phrase)].append(_Phrase(role, order, guessed, False))
                if (name := parse_name(phrase)).words and not name.part:
                    table[tuple(sorted(name.words))].append(_Phrase(role, order, guessed, name.of_waves))
    return dict(table)


def _by_words(schema: Schema, name: Name, words: Sequence[str]) -> list[_Phrase]:
    table, fitting = _phrases(schema), []
    run_together = table.get(words[0], []) if len(words) == 1 else []
    for phrase in table.get(tuple(sorted(words)), []) + run_together:
        if phrase.needs_waves > name.of_waves or (name.of_waves and phrase.role in vocabulary.WIND):
            continue
        if not name.part or (schema.has_parts and phrase.role in OF_A_PART):
            fitting.append(phrase._replace(role=role_of(phrase.role, name.part)))
    return fitting


@lru_cache(maxsize=1 << 14)
def _exactly(schema: Schema, text: str) -> list[_Phrase]:
    name = parse_name(text)
    return _phrases(schema).get(letters(text)) or _by_words(schema, name, name.words)


@lru_cache(maxsize=1 << 14)
def _beside_other_words(schema: Schema, text: str) -> list[tuple[_Phrase, Evidence, int]]:
    """Matches of a name with a word or two to spare, and how far from the usual height it says it was measured."""
    name = parse_name(text)
    words, found = list(name.words), []
    if numbered := re.fullmatch(r"([a-z]{2,})(\d{1,3}m?)", "".join(words)):
        words = list(numbered.groups()) if _by_words(schema, name, [numbered[1]]) else words
    for spare in range(1, min(_MOST_STRANGE_WORDS, len(words) - 1) + 1):
        for before in range(spare + 1):
            core = words[before : len(words) - spare + before]
            others = [word for word in words if word not in core]
            if any(re.match(vocabulary.CHANGING, word) for word in others):
                continue
            heights = [int(word.rstrip("m")) for word in others if re.fullmatch(r"\d+m?", word)]
            familiar = len(heights) + sum(word in vocabulary.WHOSE for word in others) == len(others)
            is_plain = len(core) == 1 and (core[0] in _TOO_PLAIN or (core[0] == "dir" and before))
            if is_plain and not (familiar and (name.of_waves or core[0] in ("te", "tm"))):
                continue
            for phrase in _by_words(schema, name, core):
                if split_role(phrase.role)[0] in _FOUND_BESIDE_OTHER_WORDS:
                    off = abs(heights[0] - WIND_HEIGHT) if heights and phrase.role in vocabulary.WIND else 0
                    evidence = Evidence.NAME_AND_OWNER if familiar else Evidence.NAME_AND_STRANGE_WORD
                    found.append((phrase._replace(guessed=phrase.guessed or not familiar), evidence, off))
    return found


def _by_name(schema: Schema, own: Field) -> tuple[list[_Phrase], str]:
    """The phrases that the field's name is, and its unit, which the name may end in."""
    spellings = [(_MINUS_ONE.sub("te", own.name), own.unit)]
    if split := without_unit_word(spellings[0][0]):
        spellings.append((split[0], own.unit or split[1]))
    for name, unit in spellings:
        alone = _exactly(schema, name)
        if own.remark:
            if together := _exactly(schema, f"{name} {own.remark}"):
                return together, unit
            if parse_name(own.remark).part or re.match("max|qc|flag|wind", own.remark.lower()):
                continue
            if all(phrase.guessed for phrase in alone) and (remarked := _exactly(schema, own.remark)):
                return remarked, unit  # as in Wave period (Tp)
        if alone:
            return alone, unit
        if (only := parse_name(name)).part and not only.words and unit in ("m", "cm", "ft"):  # as in Swell (m)
            return _by_words(schema, only, ["hs"]), unit
    return [], own.unit


def candidates_of(schema: Schema, own: Field, at: int) -> list[Match]:
    """By its name, standard name and description; failing those, by a name with words to spare."""

    def matches(phrases: list[_Phrase], evidence: Evidence, unit: str) -> list[Match]:
        return [Match(phrase.guessed, evidence, phrase.order, 0, at, phrase.role, unit) for phrase in phrases]

    phrases, unit = _by_name(schema, own)
    found = matches(phrases, Evidence.NAME, unit)
    is_derived = not found and re.search(r"(\b|_)(std|sd|rms|err\w*|unc\w*|num|count|qc|flag)(\b|_)", own.name.lower())
    if own.standard_name and not is_derived:
        standard = matches(_exactly(schema, own.standard_name), Evidence.STANDARD_NAME, unit)
        settles_period = any(match.role in PERIODS and not match.guessed for match in standard)
        if settles_period and not {match.role for match in found} & {match.role for match in standard}:
            found = [match for match in found if match.role not in PERIODS]
        found += standard
    if own.description and not is_derived and not any(not match.guessed for match in found):
        described = _exactly(schema, own.description) if " " in own.description else []
        found += matches(described, Evidence.DESCRIPTION, unit)
    if not found:
        name, unit = without_unit_word(own.name) or (own.name, "")
        name, unit = (own.name, "") if re.search(r"\d\W*$", own.name[:-1]) else (name, unit)  # 10m is a height
        found = [
            Match(phrase.guessed, evidence, phrase.order, off, at, phrase.role, own.unit or unit)
            for phrase, evidence, off in _beside_other_words(schema, f"{name} {own.remark}")
        ]
    return found


def objection_to(match: Match, own: Field) -> str:
    """Why the field is not the quantity that its name suggests."""
    quantity, wanted = split_role(match.role)[0], wanted_unit(match.role)
    if quantity == "spread" and match.unit in ("-", "1"):
        return "it has no unit, and may be an exponent"
    if wanted and is_stated(match.unit) and quantity not in NOT_SCALED:
        try:
            if conversion(match.unit, wanted) is None:
                return f"its unit {match.unit} is not that of {quantity}"
        except UnknownUnitError:
            pass  # which stops the run if the field is the one taken
    if quantity in vocabulary.WAVES and match.evidence != Evidence.STANDARD_NAME:
        is_cf = "_" in own.standard_name and " " not in own.standard_name
        if is_cf and not re.search("wave|swell|peak|signif|period|spread", own.standard_name):
            return f"it is {own.standard_name}"
        if _NOT_WAVES.search(own.description.lower()) and match.evidence != Evidence.DESCRIPTION:
            return f"it is {own.description}"
    if quantity in vocabulary.WIND and re.search("wave|water|current", own.standard_name):
        return f"it is {own.standard_name}"
    return ""
