"""Whether a file's directions are coming from or going to: as the user says, as the file says, or as its data show."""

from collections.abc import Mapping, Sequence

import numpy as np

from wavetool.core.arrays import FloatArray
from wavetool.core.circular import coming_from
from wavetool.core.names import parse_name
from wavetool.core.roles import CONVENTIONS, DIRECTIONS, WAVE_DIRECTIONS, split_role
from wavetool.core.vocabulary import GOING_TO_BY_HABIT
from wavetool.formats.base import Hints
from wavetool.formats.meaning.account import Account
from wavetool.formats.meaning.fields import Field
from wavetool.formats.meaning.matching import Match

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


def conventions_of(
    roles: Mapping[str, Match], fields: Sequence[Field], hints: Hints, account: Account
) -> dict[str, str]:
    """For each direction among the roles. Of moments that nothing settles it is empty, and left to their reader."""
    settled, open_roles = {}, []
    for role, match in roles.items():
        quantity, own = split_role(role)[0], fields[match.at]
        if quantity not in DIRECTIONS:
            continue
        overruling = hints.direction_convention if quantity in WAVE_DIRECTIONS and not match.convention else None
        if overruling:
            account.options.add("direction_convention")
            if own.convention not in ("", overruling):
                account.warn(f"--direction-convention {overruling} overrules {own.label}, which says {own.convention}")
        settled[role] = match.convention or overruling or own.convention
        if "magnetic" in f"{own.label} {own.unit}".lower():
            account.warn(f"{own.label} is from magnetic north, and is used as it is")
        if not settled[role] and quantity not in ("a1", "b1", "a2", "b2"):
            open_roles.append(role)

    waves = [role for role in open_roles if role != "wdir"]
    by_habit = any(set(parse_name(fields[roles[role].at].name).words) & GOING_TO_BY_HABIT for role in waves)
    shown = _by_the_wind(roles, fields) if "dir_sea" in waves else ""
    convention = (shown or "to") if by_habit else "from"
    if waves:
        names = ", ".join(fields[roles[role].at].label for role in waves)
        because = (", since the wind sea then runs with the wind" if shown else ", as in NORA3") * by_habit
        account.assume(
            f"directions {CONVENTIONS[convention]} in {names}{because} (--direction-convention)", aloud=by_habit
        )
    if shown not in ("", convention):
        account.warn("the wind sea runs against the wind, so one of them is going-to; state --direction-convention to")
    return settled | dict.fromkeys(open_roles, "from") | dict.fromkeys(waves, convention)
