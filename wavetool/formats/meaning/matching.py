"""Which field plays which role."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from wavetool.core import vocabulary
from wavetool.core.names import Name, letters, parse_name
from wavetool.core.roles import CONVENTIONS, INSTANTS, OF_A_PART, PERIODS, Choice, role_of, split_role, wanted_unit
from wavetool.core.units import UnknownUnitError, conversion, is_stated
from wavetool.formats.meaning.fields import Field, without_unit_word
from wavetool.formats.meaning.schemas import Schema

_WIND_HEIGHT = 10  # metres; of winds at several heights, the nearest to this is taken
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


@dataclass
class Matches:
    roles: dict[str, Match] = field(default_factory=dict)
    rivals: dict[str, list[Match]] = field(default_factory=dict)
    """For a role that several fields fit equally, all of them."""
    refused: dict[int, str] = field(default_factory=dict)
    """Why a field with a known name is not that quantity."""
    understood: set[int] = field(default_factory=set)
    """Fields that say again, or more coarsely, what the roles say."""
    choices: dict[Choice, bool] = field(default_factory=dict)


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
                    off = abs(heights[0] - _WIND_HEIGHT) if heights and phrase.role in vocabulary.WIND else 0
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


def _candidates(schema: Schema, own: Field, at: int) -> list[Match]:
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


def _objection(match: Match, own: Field) -> str:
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


def chosen_field(choice: Choice, fields: Sequence[Field]) -> Match | None:
    pieces = choice.column.split(":")
    for count in range(len(pieces), 0, -1):
        name, more = ":".join(pieces[:count]).strip(), [piece.strip() for piece in pieces[count:]]
        places = [at for at, own in enumerate(fields) if own.label.lower() == name.lower()]
        places += [at for at, own in enumerate(fields) if letters(name) and letters(own.name) == letters(name)]
        places += [int(name) - 1] if name.isdecimal() and 0 < int(name) <= len(fields) else []
        if places:
            own = fields[places[0]]
            conventions = [piece.lower() for piece in more if piece.lower() in CONVENTIONS]
            unit = ":".join(piece for piece in more if piece.lower() not in CONVENTIONS)
            in_name = None if choice.role in INSTANTS else without_unit_word(own.name)
            unit = unit or own.unit or (in_name[1] if in_name and _fits(in_name[1], choice.role) else "")
            return Match(False, Evidence.CHOSEN, 0, 0, places[0], choice.role, unit, "".join(conventions[-1:]))
    return None


def _fits(unit: str, role: str) -> bool:
    try:
        return not wanted_unit(role) or conversion(unit, wanted_unit(role)) is not None
    except UnknownUnitError:
        return False


def has_role(schema: Schema, role: str) -> bool:
    quantity, part = split_role(role)
    if part:
        return schema.has_parts
    return quantity in schema.names or (quantity == "flag" and (schema.flagged or "heave" in schema.names))


def match(fields: Sequence[Field], schema: Schema, choices: Sequence[Choice] = ()) -> Matches:
    found, barred = Matches(), set()
    for choice in (choice for choice in choices if has_role(schema, choice.role)):
        chosen = chosen_field(choice, fields) if choice.column else None
        found.choices[choice] = chosen is not None or not choice.column
        if chosen:
            found.roles[choice.role] = chosen
        elif choice.is_bare or not choice.column:
            barred.add(choice.role)
    spoken_for = {chosen.at for chosen in found.roles.values()}

    by_role = defaultdict[str, list[Match]](list)
    for at, own in enumerate(fields):
        fitting = []
        for candidate in sorted(_candidates(schema, own, at)) if at not in spoken_for else ():
            if objection := _objection(candidate, own):
                found.refused[at] = objection
            else:
                fitting.append(candidate)
        for candidate in fitting:  # one name may fit two roles, as u10 does
            if candidate[:2] == fitting[0][:2] and not any(other.at == at for other in by_role[candidate.role]):
                by_role[candidate.role].append(candidate)
    for role, candidates in by_role.items():
        if candidates and role not in found.roles and role not in barred:
            _choose(found, role, sorted(candidates), fields)
    _settle_calendar(found.roles, fields, schema)
    _settle_shared_columns(found.roles)
    if schema.has_parts:
        _settle_parts(found, fields)
    return found


def _choose(found: Matches, role: str, candidates: list[Match], fields: Sequence[Field]) -> None:
    if len(candidates) > 1 and role in ("time", "date"):
        candidates.sort(key=lambda candidate: not re.search(r"\b(utc|gmt)\b", candidate.unit.lower()))
    elif len(candidates) > 1:
        empty = {own.at for own in candidates if np.isnan(fields[own.at].sample).all()}
        found.understood |= empty
        candidates = [own for own in candidates if own.at not in empty] or candidates
    best = found.roles[role] = candidates[0]
    if role != "hs":
        found.understood |= {candidate.at for candidate in candidates if candidate[:4] != best[:4]}
    equals = [candidate for candidate in candidates if candidate[:4] == best[:4]]
    if len(equals) > 1 and best.evidence >= Evidence.NAME_AND_OWNER:
        found.rivals[role] = equals


def _settle_calendar(roles: dict[str, Match], fields: Sequence[Field], schema: Schema) -> None:
    if "month" not in schema.names:
        return
    letters_after_year = [own.name.lower() for own in fields[roles["year"].at + 1 :]] if "year" in roles else []
    for offset, (letter, role) in enumerate(zip(letters_after_year, ("month", "day", "hour"), strict=False), 1):
        if letter == role[0] and role not in roles:
            roles[role] = Match(False, Evidence.NAME, 0, 0, roles["year"].at + offset, role, "")
    months_and_minutes = [at for at, own in enumerate(fields) if own.name.lower() == "mm"]
    wanting = [role for role in ("month", "minute") if role not in roles and (role == "minute" or "year" in roles)]
    for role, at in zip(wanting, months_and_minutes, strict=False):
        roles[role] = Match(False, Evidence.NAME, 0, 0, at, role, "")
    if not roles.keys() & {"year", "time", "date"} and "second" in roles:
        roles["time"] = roles.pop("second")._replace(role="time", unit="s")


def _settle_shared_columns(roles: dict[str, Match]) -> None:
    """Of two roles that claim one column, the one that makes sense with the rest."""
    for role, other, role_holds in (
        ("wind_east", "wspd", "wind_north" in roles),  # u10
        ("day", "north", "year" in roles),  # dy
    ):
        if role in roles and other in roles and roles[role].at == roles[other].at:
            del roles[other if role_holds else role]


def _settle_parts(found: Matches, fields: Sequence[Field]) -> None:
    """Leaves the parts that have a height and do not overlap."""
    roles = found.roles
    if {"hs_sea", "wdir"} <= roles.keys() and "dir_sea" not in roles:
        names = [letters(fields[roles[role].at].name) for role in ("hs_sea", "wdir")]
        if names[0].endswith("wind") and names[1] == "dirwind":  # beside Hs_wind, it is the wind sea's
            roles["dir_sea"] = roles.pop("wdir")._replace(role="dir_sea")
    parts = {part for quantity, part in map(split_role, roles) if part and quantity == "hs"}
    if {"swell", "swell1"} <= parts:  # all swell together, beside each
        parts.remove("swell")
        found.understood |= {own.at for role, own in roles.items() if split_role(role)[1] == "swell"}
    hs = roles.get("hs")
    chose_a_part = hs is not None and hs.evidence == Evidence.CHOSEN and parse_name(fields[hs.at].name).part
    by_choice = any(own.evidence == Evidence.CHOSEN for role, own in roles.items() if split_role(role)[1])
    described = any(quantity in (*PERIODS, "fp") and part in parts for quantity, part in map(split_role, roles))
    if (chose_a_part and not by_choice) or "kind" in roles or (hs and not described):
        parts.clear()
    for role in [role for role in roles if split_role(role)[1] not in ("", *parts)]:
        del roles[role]
