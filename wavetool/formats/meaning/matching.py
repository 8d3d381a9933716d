"""Which field plays which role: the one that the user chose, or else the likeliest."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from wavetool.core.names import letters
from wavetool.core.roles import CONVENTIONS, INSTANTS, Choice, split_role, wanted_unit
from wavetool.core.units import UnknownUnitError, conversion
from wavetool.formats.meaning import context
from wavetool.formats.meaning.fields import Field, without_unit_word
from wavetool.formats.meaning.recognising import Evidence, Match, candidates_of, objection_to
from wavetool.formats.meaning.schemas import Schema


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
        for candidate in sorted(candidates_of(schema, own, at)) if at not in spoken_for else ():
            if objection := objection_to(candidate, own):
                found.refused[at] = objection
            else:
                fitting.append(candidate)
        for candidate in fitting:  # one name may fit two roles, as u10 does
            if candidate[:2] == fitting[0][:2] and not any(other.at == at for other in by_role[candidate.role]):
                by_role[candidate.role].append(candidate)
    for role, candidates in by_role.items():
        if candidates and role not in found.roles and role not in barred:
            _choose(found, role, sorted(candidates), fields)
    context.settle_calendar(found.roles, fields, schema)
    context.settle_shared_columns(found.roles)
    if schema.has_parts:
        found.understood |= context.settle_parts(found.roles, fields)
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
