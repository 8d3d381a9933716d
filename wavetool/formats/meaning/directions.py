"""Whether a file's directions are coming from or going to: as the user says, as the file says, or as its data show."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from wavetool.core.arrays import FloatArray
from wavetool.core.circular import coming_from
from wavetool.core.names import convention_in, parse_name, spaced
from wavetool.core.roles import CONVENTIONS, DIRECTIONS, WAVE_DIRECTIONS, split_role
from wavetool.core.variables import MOMENTS
from wavetool.core.vocabulary import GOING_TO_BY_HABIT
from wavetool.formats.base import Hints, InputFile
from wavetool.formats.meaning.account import Account
from wavetool.formats.meaning.fields import Field
from wavetool.formats.meaning.recognising import Match

_FEWEST_PAIRS = 10
# The mean cosine of the angle between two directions that agree. Unrelated ones give 0, and opposite ones -1.
ROUGHLY, CLOSELY = 0.6, 0.95  # as a wind sea follows its wind, and as two estimates of one direction agree


def agreeing_convention(
    stated: FloatArray, reference: FloatArray, agreement: float, fewest: int, among: Sequence[str] = tuple(CONVENTIONS)
) -> str:
    """The only convention that turns `stated` directions into the coming-from `reference`; empty if none or several."""
    if stated.shape != reference.shape:
        return ""
    known = (np.abs(stated) <= 360) & (np.abs(reference) <= 360)
    if known.sum() < fewest:
        return ""
    agreeing = [
        convention
        for convention in among
        if np.cos(np.radians(coming_from(stated[known], convention) - reference[known])).mean() > agreement
    ]
    return agreeing[0] if len(agreeing) == 1 else ""


def _by_the_wind(roles: Mapping[str, Match], fields: Sequence[Field]) -> str:
    """A wind sea runs with its wind."""
    if "dir_sea" not in roles or "wdir" not in roles:
        return ""
    wind = fields[roles["wdir"].at]
    wind_from = coming_from(wind.sample, roles["wdir"].convention or wind.convention)
    return agreeing_convention(fields[roles["dir_sea"].at].sample, wind_from, ROUGHLY, _FEWEST_PAIRS, ("from", "to"))


def _stated(role: str, match: Match, own: Field, file: InputFile, hints: Hints) -> str:
    """By a choice of the column, by the option, by the column itself, or by the whole file."""
    if match.convention or split_role(role)[0] not in WAVE_DIRECTIONS:
        return match.convention or own.convention
    if overruling := hints.direction_convention:
        file.account.options.add("direction_convention")
        if own.convention not in ("", overruling):
            file.account.warn(f"--direction-convention {overruling} overrules {own.label}, which says {own.convention}")
    return overruling or own.convention or file.convention


def conventions_of(
    roles: Mapping[str, Match], fields: Sequence[Field], file: InputFile, hints: Hints, is_own: bool
) -> dict[str, str]:
    """For each direction among the roles. Of moments that nothing settles it is empty, and left to their reader."""
    directions = {role: match for role, match in roles.items() if split_role(role)[0] in DIRECTIONS}
    if is_own:
        return {role: match.convention or "from" for role, match in directions.items()}
    account = file.account
    settled = {role: _stated(role, match, fields[match.at], file, hints) for role, match in directions.items()}
    for own in (fields[match.at] for match in directions.values()):
        if re.search(r"\bmag(netic)?\b", spaced(f"{own.label} {own.unit}")):
            account.warn(f"{own.label} is from magnetic north, and is used as it is")
    if "wdir" in settled:
        settled["wdir"] = settled["wdir"] or "from"
    angles = [role for role in settled if role not in ("wdir", *MOMENTS)]
    if not (open_roles := [role for role in angles if not settled[role]]):
        return settled

    others = {settled[role] for role in angles} - {""}
    by_habit = any(set(parse_name(fields[roles[role].at].name).words) & GOING_TO_BY_HABIT for role in open_roles)
    shown = _by_the_wind(roles, fields) if "dir_sea" in open_roles else ""
    if len(others) == 1:
        convention, because = others.pop(), ", like the other wave directions"
    elif by_habit:
        convention, because = (
            shown or "to",
            ", since the wind sea then runs with the wind" if shown else ", as in NORA3",
        )
    else:
        convention, because = "from", ""
    names = ", ".join(fields[roles[role].at].label for role in open_roles)
    aloud = by_habit or convention != "from"
    account.assume(f"directions {CONVENTIONS[convention]} in {names}{because} (--direction-convention)", aloud)
    if shown not in ("", convention):
        account.warn(f"the wind sea runs against the wind; if that is wrong, state --direction-convention {shown}")
    return settled | dict.fromkeys(open_roles, convention)


def heading_convention(text: str) -> str:
    """Of an RAO's headings: "from" where 0 is head seas, and "to" where 180 is, as in wavetool."""
    if key := re.search(r"\b(0|180) ?(?:°|deg\w*)? ?(?:=|is|:) ?(head|follow)", text.lower()):
        return "from" if (key[1] == "0") == (key[2] == "head") else "to"
    return convention_in(text, terse=True)


def heading_offset(convention: str, account: Account) -> float:
    if convention != "from":
        return 0.0
    account.assume(
        "that headings of 0 are head seas and rise anticlockwise, so that 180° is added (--column heading=NAME:to)"
    )
    return 180.0
