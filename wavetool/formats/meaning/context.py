"""Names whose meaning depends on the other columns of their table."""

import re
from collections.abc import Sequence

import numpy as np

from wavetool.core.names import letters, parse_name
from wavetool.core.roles import PERIODS, split_role
from wavetool.formats.meaning.fields import Field
from wavetool.formats.meaning.recognising import Evidence, Match, candidates_of
from wavetool.formats.meaning.schemas import SCHEMAS, Schema

_MEAN_AND_PEAK = ("dir", "dm", "dpm")
_LARGEST_FOREIGN_FLAG = 9


def settle_calendar(roles: dict[str, Match], fields: Sequence[Field], schema: Schema) -> None:
    """Letters after a year are month, day and hour; MM is a month, then a minute; seconds alone are the time."""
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


def settle_shared_columns(roles: dict[str, Match]) -> None:
    """Of two roles that claim one column, the one that makes sense with the rest."""
    for role, other, role_holds in (
        ("wind_east", "wspd", "wind_north" in roles),  # u10
        ("day", "north", "year" in roles),  # dy
    ):
        if role in roles and other in roles and roles[role].at == roles[other].at:
            del roles[other if role_holds else role]


def settle_parts(roles: dict[str, Match], fields: Sequence[Field]) -> set[int]:
    """Leaves the parts that have a height and do not overlap. Returns the fields that say again what those say."""
    repeated = set()
    if {"hs_sea", "wdir"} <= roles.keys() and "dir_sea" not in roles:
        names = [letters(fields[roles[role].at].name) for role in ("hs_sea", "wdir")]
        if names[0].endswith("wind") and names[1] == "dirwind":  # beside Hs_wind, it is the wind sea's
            roles["dir_sea"] = roles.pop("wdir")._replace(role="dir_sea")
    parts = {part for quantity, part in map(split_role, roles) if part and quantity == "hs"}
    if {"swell", "swell1"} <= parts:  # all swell together, beside each
        parts.remove("swell")
        repeated = {own.at for role, own in roles.items() if split_role(role)[1] == "swell"}
    hs = roles.get("hs")
    chose_a_part = hs is not None and hs.evidence == Evidence.CHOSEN and parse_name(fields[hs.at].name).part
    by_choice = any(own.evidence == Evidence.CHOSEN for role, own in roles.items() if split_role(role)[1])
    described = any(quantity in (*PERIODS, "fp") and part in parts for quantity, part in map(split_role, roles))
    if (chose_a_part and not by_choice) or "kind" in roles or (hs and not described):
        parts.clear()
    for role in [role for role in roles if split_role(role)[1] not in ("", *parts)]:
        del roles[role]
    return repeated


def _is_named(match: Match, fields: Sequence[Field], *names: str) -> bool:
    return match.evidence != Evidence.CHOSEN and letters(fields[match.at].name) in names


def without_needless_guesses(roles: dict[str, Match]) -> dict[str, Match]:
    """A guess at a period or a direction is not made where a sure one serves."""
    sure = [split_role(role) for role, own in roles.items() if not own.guessed]

    def is_needless(role: str) -> bool:
        quantity, part = split_role(role)
        alike = next((group for group in ((*PERIODS, "fp"), _MEAN_AND_PEAK) if quantity in group), ())
        return roles[role].guessed and any((other, part) in sure for other in alike)

    return {role: own for role, own in roles.items() if not is_needless(role)}


def settle_own_columns(roles: dict[str, Match], fields: Sequence[Field]) -> None:
    """In a foreign table, `qc` is mostly the owner's flag and not our bits, and `zone` an area and not a clock's."""
    if "qc" in roles:
        sample = fields[roles["qc"].at].sample
        if not (sample[np.isfinite(sample)] > _LARGEST_FOREIGN_FLAG).any():
            del roles["qc"]
    if "zone" in roles and _is_named(roles["zone"], fields, "zone"):
        del roles["zone"]


def settle_wind_or_waves(roles: dict[str, Match], fields: Sequence[Field], of_waves: bool) -> None:
    """For the direction that was matched as the wind's, in a table `of_waves` or else of wind."""
    if "wdir" not in roles:
        return
    names = [letters(own.name) for own in fields]
    name = names[roles["wdir"].at]
    has_wind = any(re.search("wind|wsp|wnd", other) for other in names)
    has_direction = any(split_role(role)[0] in _MEAN_AND_PEAK for role in roles)
    if of_waves and name.startswith("wdir") and name != "wdir" and not has_wind and not has_direction:
        roles["dir"] = roles.pop("wdir")._replace(role="dir", guessed=True)  # as in WDIR_BUOY, the W is for wave
    elif not of_waves and _is_named(roles["wdir"], fields, "dir", "direction"):
        found = (own for at, field in enumerate(fields) for own in candidates_of(SCHEMAS["series"], field, at))
        roles["wdir"] = roles["wdir"]._replace(guessed=any(own.role == "hs" for own in found))


def prefer_name_to_number(roles: dict[str, Match], fields: Sequence[Field]) -> None:
    """Beside a column such as buoy_id, one that is called name tells the sites better."""
    site = roles.get("site")
    names = [at for at, own in enumerate(fields) if letters(own.name) == "name"]
    if site and names and site.evidence != Evidence.CHOSEN and "id" in parse_name(fields[site.at].name).words:
        roles["site"] = site._replace(at=names[0])
