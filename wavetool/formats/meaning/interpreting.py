"""Settling what a file's fields mean, or stopping; and writing down what was made of them."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from wavetool.core.errors import DataError
from wavetool.core.roles import CALENDAR, INSTANTS, RAO_RESPONSES, split_role, wanted_unit
from wavetool.core.units import TURN_IN_RADIANS, UnknownUnitError, conversion, is_stated, stress_conversion
from wavetool.core.variables import VARIABLES
from wavetool.formats.base import Hints, InputFile
from wavetool.formats.meaning import context, flags, unused
from wavetool.formats.meaning.account import Account
from wavetool.formats.meaning.directions import conventions_of, heading_convention, heading_offset
from wavetool.formats.meaning.fields import Field
from wavetool.formats.meaning.matching import Matches, match
from wavetool.formats.meaning.reading import Meaning, Reading
from wavetool.formats.meaning.recognising import NOT_SCALED, Match
from wavetool.formats.meaning.schemas import Schema

_LENGTHS = ("east", "north", "west", "heave", "hs", "hs_max")
_FEWEST_ANGLES = 8


def matched(fields: Sequence[Field], schema: Schema, file: InputFile, hints: Hints) -> Matches:
    return match(fields, schema, [choice for choice in hints.columns if choice.is_for(file.label)])


def interpret(fields: Sequence[Field], schema: Schema, file: InputFile, hints: Hints, is_own: bool = False) -> Reading:
    """How to read the fields in the roles of `schema`. What is taken, assumed and unused goes to the file's account."""
    found, account = matched(fields, schema, file, hints), file.account
    for choice, is_here in found.choices.items():
        account.choices[choice] = is_here or account.choices.get(choice, False)
    roles = _needed(found, fields, schema, is_own)
    if lacking := schema.lacks(roles):
        refused = "".join(f"; {fields[at].label} is not one, since {why}" for at, why in found.refused.items())
        role = lacking[0].split("|")[0]
        raise DataError(
            f"no column gives {lacking[0].replace('|', ' or ')}{refused}; name it with --column {role}=NAME"
        )
    chosen_flag = roles.pop("flag", None)

    conventions = conventions_of(roles, fields, file, hints, is_own)
    meanings = {}
    for role, own in roles.items():
        field = fields[own.at]
        unit, factor = _unit_and_factor(own, field, file, hints, is_own)
        meanings[role] = Meaning(own.at, field.label, unit, factor, conventions.get(role, "from"))
        account.take(field.label, role, unit or wanted_unit(role), conventions.get(role, ""))
        if own.guessed:
            account.assume(f"that {field.label} is {_described(role)} (--column sets another role)")

    if "heading" in roles and "amplitude" in schema.names:
        own, field = roles["heading"], fields[roles["heading"].at]
        said = own.convention or heading_convention(f"{field.label} {field.description}") or file.convention
        meanings["heading"] = meanings["heading"]._replace(offset=heading_offset(said, account))
    heights = {role for role in roles if split_role(role)[0] == "hs"}
    if len(heights) == 1 and "hs" not in heights:
        account.assume(f"that {meanings[heights.pop()].label} is the whole sea, as there is no other height")

    found_flags = _flags(fields, meanings, chosen_flag, schema, account) if not is_own else {}
    reading = Reading(meanings, found_flags, is_own)
    unused.report(fields, reading.places.values(), found, replace(schema, doubts="") if is_own else schema, account)
    return reading


def _described(role: str) -> str:
    quantity = split_role(role)[0]
    return f"{role}, the {VARIABLES[quantity].long_name}" if quantity in VARIABLES else role


def _needed(found: Matches, fields: Sequence[Field], schema: Schema, is_own: bool) -> dict[str, Match]:
    """The matches that are to be read: none in doubt, and no guess where a sure one serves."""
    for role, rivals in found.rivals.items():
        if role == "hs" or role in INSTANTS or schema.lacks(found.roles.keys() - {role}):
            labels = " and ".join(fields[rival.at].label for rival in rivals[:3])
            raise DataError(f"{labels} could each be {role}; choose with --column {role}=NAME")
        found.roles.pop(role, None)
    roles = context.without_needless_guesses(found.roles)
    if not is_own:
        context.settle_own_columns(roles, fields)
        context.settle_wind_or_waves(roles, fields, of_waves=schema.has_parts)
        context.prefer_name_to_number(roles, fields)
    return roles


def response_factor(unit: str, label: str, account: Account) -> float:
    """To MPa per metre. A response that is no stress keeps its numbers, and the account says so."""
    if not unit:
        account.assume(f"that {label} is in MPa per metre of wave amplitude (--scale)", aloud=False)
        return 1.0
    try:
        factor = stress_conversion(unit) if is_stated(unit) else None
    except UnknownUnitError:
        factor = None
    if factor is None:
        account.not_a_stress = f"a response in {unit}"
    return factor or 1.0


def _unit_and_factor(own: Match, field: Field, file: InputFile, hints: Hints, is_own: bool) -> tuple[str, float]:
    account = file.account
    quantity, wanted, unit = split_role(own.role)[0], wanted_unit(own.role), own.unit
    if quantity in RAO_RESPONSES:
        return unit, response_factor(unit, field.label, account)
    if quantity in NOT_SCALED or quantity in (*INSTANTS, *CALENDAR, "clock"):
        return unit, 1.0
    if not wanted:
        return "", 1.0
    if quantity in _LENGTHS and not is_stated(unit) and not hints.length_unit:
        unit = file.length_unit
    if quantity in ("dir", "dm", "dpm") and not is_stated(unit) and not is_own:
        _refuse_radians(own, field)
    if not is_stated(unit):
        unit = "m" if is_own and quantity in _LENGTHS else _unit_by_option(quantity, field, hints, account, is_own)
    try:
        factor = conversion(unit, wanted) if unit else 1.0
    except UnknownUnitError:
        factor = None
    if factor is None:
        raise DataError(
            f"{unit!r} is not known as a unit of {quantity}, for {field.label}; "
            f"state one, as in --column '{own.role}={field.name}:{wanted}'"
        )
    turned_over = (quantity == "dpt" and field.upward is True) or (quantity == "heave" and field.upward is False)
    turned_over |= (
        quantity in ("lat", "lon") and re.search(r"(?<![a-z])(deg ?)?(s|w|south|west)$", unit.lower()) is not None
    )
    return unit, -factor if turned_over else factor


def _refuse_radians(own: Match, field: Field) -> None:
    values = np.unique(field.sample[np.abs(field.sample) < 9])  # without fill values
    is_all = len(values) == len(np.unique(field.sample[np.abs(field.sample) <= 360]))
    if is_all and len(values) >= _FEWEST_ANGLES and np.abs(values).max() <= TURN_IN_RADIANS:
        raise DataError(
            f"{field.label} never passes 2π, so it may be in radians; "
            f"state --column '{own.role}={field.name}:rad' or :degree"
        )


def _unit_by_option(quantity: str, field: Field, hints: Hints, account: Account, is_own: bool) -> str:
    option = "length_unit" if quantity in _LENGTHS else "frequency_unit" if quantity == "freq" else ""
    if is_own:
        return ""
    if option:
        account.left_open.add(option)
        if stated := getattr(hints, option):
            account.options.add(option)
            return str(stated)
    account.assume("wavetool's own unit for each column that states none", aloud=False)
    return ""


def _flags(
    fields: Sequence[Field], meanings: dict[str, Meaning], chosen: Match | None, schema: Schema, account: Account
) -> dict[str, flags.Flag]:
    taken = {role: own.at for role, own in meanings.items()}
    barred = any(choice.role == "flag" and not choice.column for choice in account.choices)
    about = {chosen.at: ""} if chosen else flags.flags_among(fields, taken) if schema.flagged and not barred else {}
    found = {}
    for at, role in about.items():
        if role in ("lat", "lon", "wdir") and schema.has_parts:
            continue  # they do not bear on the sea state
        flag = flags.flag_from(fields[at], at, role, only_good=schema.only_good)
        if flag:
            found[f"flag {at}"] = flag
            account.take(fields[at].label, f"flag of {role}" if role else "flag", "", flag.rule)
            if not fields[at].flag_meanings and np.isfinite(fields[at].sample).any():
                account.assume(f"that {fields[at].label} is {flag.rule} (--column flag= ignores it)", aloud=False)
    if found:
        account.options.add("drop_flagged")
    return found
