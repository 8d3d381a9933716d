"""Columns that were not used, and which of them the user should hear of."""

import re
from collections.abc import Collection, Sequence

from wavetool.core.names import spaced
from wavetool.core.roles import PERIODS, split_role
from wavetool.formats.meaning import flags
from wavetool.formats.meaning.account import Account
from wavetool.formats.meaning.fields import Field
from wavetool.formats.meaning.matching import Matches
from wavetool.formats.meaning.schemas import Schema

_LOOKS = {
    "time": r"time|date|\b(hour|hr|clock|zone|tz cd|utc|gmt|lead|step)\b",
    "direction": r"dir|theta|\b(th|heading|bearing|mwd|dp|dm|degt?|degrees?)\b|°",
    "period": r"period|\b(t ?[pzmesa0-9]\d*|per|s|sec|seconds?)\b",
    "height": r"\b(hs\w?|hm0|hsig|swh)\b|significant|swell",
    "wind": r"wind.*dir|wdir",
    "site": r"station|\b(site|buoy|platform|location|point|name|stn|member)\b",
}
_ROLES = {"direction": "dir", "period": "tp", "height": "hs", "wind": "wdir"}
_RAO_ROLES = {"direction": "heading", "site": "hotspot"}
_LIKE = {"period": (*PERIODS, "fp"), "direction": ("dir", "dm", "dpm"), "height": ("hs",)}
# These are known to be about something else, which no command reads.
_OF_OTHER_THINGS = re.compile(
    r"\bcur|current|gust|water|temp|sst|\bair|pres|celsius|deg(rees?)? ?[cfk]\b|° ?[cf]\b|max|highest"
    r"|speed|veloc|\bm s\b|\b(lat|lon)|phase|bounds|bnds|flux|stokes|\bwspd|\bgdr|dew|boot"
)
_OF_THE_WIND = re.compile(r"wind(?! ?(wave|sea))|\bwdir|\bwnd|\bwd\b")
_MOST_NAMED = 6


def _looks_like(own: Field, schema: Schema) -> str:
    if flags.is_flag(own):
        return "flag"
    name = spaced(f"{own.name} {own.remark}")
    text = f"{name} {spaced(own.standard_name.replace('density_maximum', ''))} {own.unit.lower().replace('/', ' ')}"
    if _OF_OTHER_THINGS.search(text) or (_OF_THE_WIND.search(name) and "wind" not in schema.doubts):
        return ""
    return next((look for look in _LOOKS if look in schema.doubts and re.search(_LOOKS[look], text)), "")


def report(fields: Sequence[Field], used: Collection[int], found: Matches, schema: Schema, account: Account) -> None:
    """`found.roles` holds also the fields that were understood but not needed, which leave nothing in doubt."""
    understood = {match.at for match in found.roles.values()} | found.understood
    names = {name for own in fields for name in flags.names_of(own) if not flags.is_flag(own)}
    names |= {"time", "position"}
    ancillary = {name for own in fields for name in own.ancillary}
    doubtful: dict[str, list[str]] = {}
    for at, own in enumerate(fields):
        if at in used or not own.label:
            continue
        account.unused.append(f"{own.label} ({found.refused[at]})" if at in found.refused else own.label)
        look = _looks_like(own, schema)
        if look == "flag" and (flags.subject_of(own) in names or own.name in ancillary):
            continue  # it judges a column that is not used either
        if look and look in schema.doubts and at not in understood:
            if at not in found.refused:
                doubtful.setdefault(look, []).append(own.label)
            elif not any(split_role(role)[0] in _LIKE.get(look, ()) for role in found.roles):
                account.warn(f"{own.label} is not used, since {found.refused[at]}")
    for look, labels in doubtful.items():
        listed = ", ".join(labels[:_MOST_NAMED]) + ", …" * (len(labels) > _MOST_NAMED)
        what = "wind direction" if look == "wind" else look
        role = (_RAO_ROLES if "amplitude" in schema.names else _ROLES).get(look, look)
        account.warn(f"not used, though it looks like a {what}: {listed}; --column {role}=NAME uses one")
