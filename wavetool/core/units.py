"""Units as files state them. Pint reads them, and is imported only for one that is not among the usual."""

import math
import re
from functools import cache, lru_cache
from typing import Any, NamedTuple

RADIANS_PER_DEGREE = math.pi / 180
TURN_IN_RADIANS = 6.3  # with room for rounding


class UnknownUnitError(ValueError):
    pass


class Unit(NamedTuple):
    """A size in metres, kilograms, seconds and radians, and the power of each."""

    size: float
    length: int = 0
    mass: int = 0
    time: int = 0
    angle: int = 0
    degrees: int = 0
    """How much of the angle's power was written in degrees. A density may be per degree and per rad/s at once."""

    @property
    def dimensions(self) -> tuple[int, int, int, int]:
        return self.length, self.mass, self.time, self.angle


_OF_SOMETHING_ELSE = Unit(1, length=99)  # such as a temperature; it converts to nothing that is read
# What files put where they have no unit to give.
_NOT_STATED = {"", "-", "--", "1", "?", "none", "unknown", "unk", "n/a", "na", "unitless", "dimensionless"}

# As `_expression` writes them. A test holds each to Pint's answer.
USUAL = {
    "m": Unit(1, length=1),
    "cm": Unit(0.01, length=1),
    "mm": Unit(0.001, length=1),
    "km": Unit(1000, length=1),
    "ft": Unit(0.3048, length=1),
    "s": Unit(1, time=1),
    "hour": Unit(3600, time=1),
    **dict.fromkeys(["Hz", "s**-1", "1/s"], Unit(1, time=-1)),
    **dict.fromkeys(["rad/s", "rad s**-1"], Unit(1, time=-1, angle=1)),
    "rad": Unit(1, angle=1),
    "degree": Unit(RADIANS_PER_DEGREE, angle=1, degrees=1),
    **dict.fromkeys(["m/s", "m s**-1"], Unit(1, length=1, time=-1)),
    "m hour**-1": Unit(1 / 3600, length=1, time=-1),
    "Hz hour**-1": Unit(1 / 3600, time=-2),
    **dict.fromkeys(["m**2 s", "m**2/Hz", "m**2 Hz**-1", "(m m)/Hz"], Unit(1, length=2, time=1)),
    **dict.fromkeys(["m**2 s rad**-1", "m**2/Hz/rad"], Unit(1, length=2, time=1, angle=-1)),
    **dict.fromkeys(
        ["m**2 s degree**-1", "m**2/Hz/degree"], Unit(1 / RADIANS_PER_DEGREE, length=2, time=1, angle=-1, degrees=-1)
    ),
    "MPa": Unit(1e6, length=-1, mass=1, time=-2),
    "MPa/m": Unit(1e6, length=-2, mass=1, time=-2),
    "N m/m": Unit(1, length=1, mass=1, time=-2),
    "m/m": Unit(1),
}

# Pint's name: how people write it, in lower case. Pint minds case, and would take M for molar and mpa for millipascal.
_SPELLINGS = {
    "m": "m meter meters metre metres",
    "cm": "cm",
    "mm": "mm",
    "km": "km",
    "ft": "ft feet foot",
    "s": "s sec secs second seconds",
    "hour": "h hr hrs hour hours",
    "Hz": "hz hertz cps",
    "rad": "r rad rads radian radians",
    "degree": "° º deg degr degs degree degrees grados",
    "knot": "kt kts knot knots",
    "m/s": "mps",
    "km/hour": "kmh kph kmph",
    "mph": "mph",
    "J": "j",
    "N": "n",
    "kN": "kn",
    "MN": "mn",
    "N m": "nm",
    "kN m": "knm",
    "MN m": "mnm",
    "Pa": "pa",
    "kPa": "kpa",
    "MPa": "mpa",
    "GPa": "gpa",
    "psi": "psi",
    "ksi": "ksi",
    "/": "per",
}
_PINT_NAMES = {spelling: name for name, spellings in _SPELLINGS.items() for spelling in spellings.split()}
# Alone, these are speeds and not kilonewtons or milliseconds.
_SPEEDS = {"kn": "knot", "ms": "m/s", "ms-1": "m/s", "ms^-1": "m/s", "ms**-1": "m/s", "cms-1": "cm/s"}
# Degrees and what they are counted from, such as degT or degrees_north; but not degrees of heat.
_COMPASS_DEGREES = re.compile(
    r"(?:decimal[ _])?(?:°|º|deg(?:rees?|r|s)?+)[ _.,(-]*+"
    r"(?:(?:t|tn|n|e|m|w|s|to|cw)[.)]?|(?!cel|cen|fah|kel|per)[a-z][a-z _.,()-]{2,})"
)
_LONGEST = 60  # characters; Pint evaluates what it is given
_SUPERSCRIPTS = str.maketrans("⁻¹²³·×", "-123**", "{}")


def is_stated(text: str) -> bool:
    return text.strip().lower() not in _NOT_STATED


def _power(match: re.Match[str]) -> str:
    in_a_number = re.search(r"\d[eE]$", match.string[: match.start()])  # as in 1e-3 m
    return match[0] if in_a_number else f"**{match[1]} "


def _expression(text: str) -> str:
    """The unit in Pint's syntax, from CF's (m2 s-1), LaTeX's (m^{2}.s) or a spreadsheet's (m²/Hz)."""
    text = text.strip().translate(_SUPERSCRIPTS)
    if _COMPASS_DEGREES.fullmatch(text.lower()):
        return "degree"
    text = _SPEEDS.get(text.lower(), text)
    text = re.sub(r"(?:\*\*|\^)\((-?\d)\)", r"\1", text)
    text = re.sub(r"(?<=[a-zA-Z)])(?:\*\*|\^)?(-?\d)(?![\d.]*\d)", _power, text)
    text = re.sub(r"(?<!\*)\*(?!\*)|(?<!\d)\.|\.(?!\d)|_|(?<=[a-zA-Z])-(?=[a-zA-Z])", " ", text)
    text = re.sub(r"[^\W\d_]+|°", lambda word: _PINT_NAMES.get(word[0].lower(), word[0]), text)
    return re.sub(r" ?/ ?", "/", " ".join(text.split()))


def is_usual(text: str) -> bool:
    return _expression(text) in USUAL


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def parsed_by_pint(expression: str) -> Unit:
    if len(expression) > _LONGEST or re.search(r"\d\)* ?(\*\*|\^)|\*\*-?\d\d|[^\w\s*/().+%-]", expression):
        raise UnknownUnitError(expression)
    try:
        stated = _registry().Quantity(_registry().parse_expression(expression))
        root = stated.to_root_units()
    except Exception as error:  # Pint's tokenizer raises errors of many kinds
        raise UnknownUnitError(expression) from error
    powers = {name: int(power) for name, power in root.unit_items()}
    length, mass, time, angle = (powers.pop(name, 0) for name in ("meter", "gram", "second", "radian"))
    size = float(root.magnitude) * 1e-3**mass
    if not 0 < size < math.inf:
        raise UnknownUnitError(expression)
    if powers:
        return _OF_SOMETHING_ELSE
    return Unit(size, length, mass, time, angle, int(dict(stated.unit_items()).get("degree", 0)))


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit:
    """Raises UnknownUnitError."""
    expression = _expression(text)
    return USUAL.get(expression) or parsed_by_pint(expression)


def conversion(stated: str, wanted: str) -> float | None:
    """The factor from one unit to another, or None if they measure different things. A turn counts as one cycle."""
    have, want = parse_unit(stated), parse_unit(wanted)
    if have.dimensions == want.dimensions:
        return have.size / want.size
    if {have.dimensions, want.dimensions} != {USUAL["Hz"].dimensions, USUAL["rad/s"].dimensions}:
        return None
    if have.angle:
        return have.size / want.size / (2 * math.pi)
    # An angular frequency is often labelled 1/s. Only hertz says that the cycles are counted.
    return have.size / want.size * (2 * math.pi if "Hz" in _expression(stated) else 1)


def stress_conversion(stated: str) -> float | None:
    """The factor to MPa per metre of wave amplitude, or None if the unit is no stress. A plain stress is per metre."""
    return conversion(stated, "MPa/m") or conversion(stated, "MPa")
