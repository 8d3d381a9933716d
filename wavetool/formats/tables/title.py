"""What the lines above a table's header say of it."""

import re
from collections.abc import Sequence
from itertools import pairwise

from wavetool.core.circular import is_on_earth
from wavetool.core.errors import DataError
from wavetool.core.names import convention_in, letters
from wavetool.core.zones import names_a_zone

_NUMBER = r"[-+]?\d+\.?\d*"


def _settings(title: Sequence[str], key: str) -> list[str]:
    """The values under `key` in a small table, such as Open-Meteo puts first."""
    for number, (names, _) in enumerate(pairwise(title)):
        keys = [letters(name) for name in names.split(",")]
        if key in keys and len(keys) > 1:
            rows = [line.split(",") for line in title[number + 1 :]]
            return list(dict.fromkeys(row[keys.index(key)].strip() for row in rows if len(row) == len(keys)))
    return []


def zone_in(title: Sequence[str]) -> str:
    offsets = [offset for offset in _settings(title, "utcoffsetseconds") if re.fullmatch(r"-?\d+", offset)]
    if len(offsets) > 1:
        raise DataError("its sites are in several time zones; download it in UTC")
    if offsets:
        hours, minutes = divmod(abs(int(offsets[0])) // 60, 60)
        return f"UTC{'-' if offsets[0].startswith('-') else '+'}{hours}:{minutes:02}"
    for line in title:
        if said := re.search(r"\b(?:time ?_?zone|times? (?:are|is|in))\b(.*)", line, re.IGNORECASE):
            words = re.findall(r"(?:UTC|GMT) ?[+-] ?[\d:]+|[\w/+-]+", said[1], re.IGNORECASE)
            zones = sorted(filter(names_a_zone, words), key=lambda word: not re.search(r"[+/-]", word))
            if zones:
                return zones[0]
    return ""


def _coordinate(title: Sequence[str], key: str, negative: str) -> float | None:
    values = _settings(title, key)
    if len(values) == 1 and re.fullmatch(_NUMBER, values[0]):
        return float(values[0])
    pattern = rf"\b{key[:3]}(?:{key[3:]}|g)?\s*[:=][\s,]*({_NUMBER})\s*°?\s*([NSEW]\b)?(?![\s\d]*[\d'′])"
    match = re.search(pattern, "\n".join(title).replace("\n", " ; "), re.IGNORECASE)
    return float(match[1]) * (-1 if (match[2] or "").upper() == negative else 1) if match else None


def position_in(title: Sequence[str]) -> tuple[float, float] | None:
    lat, lon = _coordinate(title, "latitude", "S"), _coordinate(title, "longitude", "W")
    return (lat, lon) if lat is not None and lon is not None and is_on_earth(lat, lon) else None


def response_unit_in(title: Sequence[str]) -> str:
    """The unit of an RAO, as in `Stress [kPa/m]`, `in ksi per foot` or `Unit: deg/m`."""
    text = re.sub(r" +per +| */ *", "/", "\n".join(title), flags=re.IGNORECASE)
    per_length = r"/(?:m|ft|foot|feet|met(?:er|re))"
    stress = rf"\b(?:[kmg]?pa|[kp]si|k?n/m?m[2²])(?:{per_length})?"
    other = rf"(?:[(\[]|\bunits?\s*[:=,;]\s*|\bin )([\w.*^/²°·-]*{per_length})"
    match = re.search(rf"{other}(?![\w/])|({stress})(?![\w/])", text, re.IGNORECASE)
    return match[1] or match[2] if match else ""


def length_unit_in(title: Sequence[str]) -> str:
    """Of wave heights, as in `Heights in feet` or `Hs: significant wave height (ft)`."""
    pattern = r"\b(?:heights?|hs|hm0|swh)\b[^()\[\],;]*?(?:\bin |[(\[])(feet|ft|[cm]m|(?:centi|milli)met(?:er|re)s)\b"
    return next((match[1] for line in title if (match := re.search(pattern, line, re.IGNORECASE))), "")


def convention_of_waves_in(title: Sequence[str]) -> str:
    sentences = [
        sentence for line in title for sentence in re.split(r"[.;]\s", line.lower()) if "direction" in sentence
    ]
    of_waves = [own for own in sentences if "wave" in own or not re.search("wind|current", own)]
    said = {convention_in(re.sub(r"\b(is|are)\b|(?<=direction)s", "", own), terse=False) for own in of_waves} - {""}
    return said.pop() if len(said) == 1 else ""
