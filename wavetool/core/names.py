"""Taking a column's name apart: its telling words, the part of the sea that it describes, and its convention.

`swell_wave_peak_period`, `Peak Period (Swell)` and `tp_swell` must come to the same thing without each being listed.
Which words mean which quantity is in `core.vocabulary`.
"""

import re
from functools import lru_cache
from typing import NamedTuple

# Short names that owners define, by their letters and digits, spelled out in words that the vocabulary knows.
_ABBREVIATIONS = {
    # ECMWF, after ecWAM's source: its mean periods are energy periods unless they are numbered
    "shww": "hs sea",
    "mpww": "te sea",
    "p1ww": "tm01 sea",
    "p2ww": "tm02 sea",
    "mdww": "dir sea",
    "shts": "hs swell",
    "mpts": "te swell",
    "p1ps": "tm01 swell",
    "p2ps": "tm02 swell",
    "mdts": "dir swell",
    **{
        name: f"{quantity} swell {swell + 1}"
        for swell in range(3)
        for at, (short, quantity) in enumerate({"swh": "hs", "mwd": "dir", "mwp": "te"}.items())
        for name in (f"p{140121 + 3 * swell + at}", f"{short}{swell + 1}")
    },
    # WAVEWATCH III's fields, after ww3_ounf's source
    **{
        f"{short}{number}": f"{quantity} partition {number}"
        for short, quantity in {"phs": "hs", "ptp": "tp", "pdir": "dir", "pdp": "dpm", "pspr": "spread"}.items()
        for number in range(10)
    },
    **{
        f"{short}{number}": f"{quantity} partition {number}"
        for short, quantity in {"pt01c": "tm01", "pt02c": "tm02", "ptm10c": "te", "ppe": "gamma"}.items()
        for number in range(10)
    },
    # The same model in GRIB. Its tables call these periods mean, but ww3_grib writes peak periods
    "wvhgt": "hs sea",
    "wvper": "tp sea",
    "wvdir": "dir sea",
    "swper": "tp swell",
    "swdir": "dir swell",
    # NDBC's summaries. Their SwH is not ECMWF's swh, so the reader spells that one out
    "wwh": "hs sea",
    "wwp": "tp sea",
    "wwd": "dir sea",
    "swp": "tp swell",
    "swd": "dir swell",
    # Run together, as SWAN's Hswell is
    **{
        letter + part: f"{quantity} {part}"
        for letter, quantity in {"h": "hs", "t": "period", "d": "dir"}.items()
        for part in ("sea", "swell")
    },
}
# CF's long phrases, and others that would mislead word by word.
_SHORTENED = {
    r"\bsea surface\b|\bsea state\b|\b(total|combined) sea\b": " wave ",
    r"\b(combined )?wind (waves? |sea )?and swell\b|\bsea and swell\b": " wave ",
    r"\bat (variance )?spectral (density )?(maximum|peak)\b": " peak ",
    r"\b(from )?(variance spectral density )?first (frequency )?moment\b": " m01 ",
    r"\b(from )?(variance spectral density )?second (frequency )?moment\b": " m02 ",
    r"\b(from )?(variance spectral density )?inverse (frequency )?moment\b": " energy ",
    r"\bzero (up |down )?(up|down)?cross(ing)?\b": " zero crossing ",
    r"\b(at )?(\d+) ?m above ground level\b": r" \2m ",
    r"\babove \d+s\b": " swell ",  # a split at a period
    r"\bbelow \d+s\b": " sea ",
    r"(?<=\w) s(\d)$": r" swell \1",  # CANDHIS numbers its systems
    # Puertos del Estado
    r"\bmar de viento\b": " sea ",
    r"\bmar de fondo\b": " swell ",
    r"\baltura signif(icante)?( del oleaje| espectral)?\b": " hs ",
    r"\bperiodo de pico\b": " tp ",
    r"\bperiodo medio( espectral)?\b": " mean period ",
    r"\bdirecc(ion)? media de proced(encia)?\b": " mean direction ",
    r"^(swell|windsea|windwave)(?=[a-z]{2})": r"\1 ",
}
_ORDINALS = {"primary": 1, "prim": 1, "first": 1, "secondary": 2, "second": 2, "tertiary": 3, "third": 3}
_SWELL = re.compile(rf"\b(?:({'|'.join(_ORDINALS)}) )?(?:swells?|sw)(?:(?: waves?)?(?: partition)? ?(\d))?\b")
_SEA = re.compile(r"\b(wind ?(waves?|seas?)|wsea|ww|ws|seas?(?! (water|level|floor|ice|temp)))\b")
_WIND_AS_SEA = re.compile(r"(hs|hm0|tp|tz|tm01|tm02|te) wind")
_PARTITION = re.compile(r"\bpart(?:ition)? ?(\d)\b")
_FILLERS = frozenset(
    {"wave", "waves", "of", "the", "at", "in", "on", "based", "spectral", "total", "combined", "true", "value"}
    | {"from", "to", "towards", "toward", "coming", "going", "nautical", "cartesian", "magnetic"}
)

# "From" and "to" that say nothing of where the waves go.
_NO_CONVENTION = re.compile(
    r"\b(from|to) (the )?(true |magnetic |geographic |grid )?(north|east|n|tn)\b|\bfrom (variance|spectral|time|first)"
    r"|\b(relative|respect|due|converted|referenced) to\b|\d to \d"
)
_CONVENTION_IN_PROSE = {
    "cartesian": r"cartesian|((anti|counter) ?clockwise|ccw) from east",
    "from": r"(coming|comes?|travell?ing|propagating|arriving|direction) from\b|from (direction|which)"
    r"|nautical|meteorological",
    "to": r"\bto direction|(going|direction) to\b|towards?\b|propagat|oceanographic",
}


class Name(NamedTuple):
    words: tuple[str, ...]
    """Those that tell the quantity, in their order."""
    part: str
    """sea, swell, swell1 and so on; empty for the whole."""
    of_waves: bool
    """Whether it speaks of waves at all. A bare "height" or "period" may be anything."""


def letters(text: str) -> str:
    """Only the letters and digits, in lower case."""
    return re.sub(r"[\W_]", "", text.lower())


def spaced(text: str) -> str:
    """The words in lower case, parted by spaces, whether written_so, writtenSo or Written-So."""
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z\d])", " ", text).lower()))


def _without_part(text: str) -> tuple[str, str]:
    if numbered := _PARTITION.search(text):  # WAVEWATCH III puts the wind sea first
        is_sea = numbered[1] == "0" and "swell" not in text
        rest = _SEA.sub(" ", _SWELL.sub(" ", _PARTITION.sub(" ", text)))
        return rest, "sea" if is_sea else f"swell{numbered[1]}"
    if swell := _SWELL.search(text):
        return text.replace(swell[0], " ", 1), f"swell{swell[2] or _ORDINALS.get(swell[1], '')}"
    if _SEA.search(text):
        return _SEA.sub(" ", text), "sea"
    if _WIND_AS_SEA.fullmatch(text):
        return text.removesuffix(" wind"), "sea"
    return text, ""


@lru_cache(maxsize=1 << 14)
def parse_name(name: str) -> Name:
    words = [letters(name)] if letters(name) in _ABBREVIATIONS else spaced(name).split()
    text = " ".join(_ABBREVIATIONS.get(word, word) for word in words)
    if " " not in text and not re.search("sea|sw|ww|ws|wave|part", text):  # most names, and nothing to take apart
        return Name((text,) if text and text not in _FILLERS else (), "", False)
    for pattern, shorter in _SHORTENED.items():
        text = re.sub(pattern, shorter, text)
    text, part = _without_part(" ".join(text.split()))
    words = text.split()
    of_waves = bool(part) or "wave" in words or "waves" in words
    return Name(tuple(word for word in words if word not in _FILLERS), part, of_waves)


def convention_in(text: str, terse: bool) -> str:
    """The key of `roles.CONVENTIONS` that the text states, if any. In a `terse` name a bare "to" is enough."""
    text = spaced(text)
    if re.search(_CONVENTION_IN_PROSE["cartesian"], text):
        return "cartesian"
    text = _NO_CONVENTION.sub(" ", text)
    for convention in ("from", "to"):
        if re.search(_CONVENTION_IN_PROSE[convention], text) or (terse and convention in text.split()):
            return convention
    return ""
