"""Fitted climates as plain data, and their form as TOML. Lists by season have 12 entries from January, or one."""

import re
from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta

from wavetool.core.errors import DataError
from wavetool.core.version import FORMAT_VERSION

Positive = Annotated[float, Meta(gt=0, le=1e6)]
NotNegative = Annotated[float, Meta(ge=0, le=1e6)]
Number = Annotated[float, Meta(ge=-1e6, le=1e6)]
Share = Annotated[float, Meta(ge=0, le=1)]
Positives = Annotated[list[Positive], Meta(min_length=1)]
Numbers = Annotated[list[Number], Meta(min_length=1)]


class _Model(msgspec.Struct, forbid_unknown_fields=True, kw_only=True, omit_defaults=True):
    pass


def _by_season(*lists: list[Any]) -> None:
    if any(len(own) not in (1, 12) for own in lists):
        raise ValueError("a list by season needs 12 entries or one")


def _rectangular(table: list[list[float]], rows: int | None = None) -> None:
    if len({len(row) for row in table}) > 1 or (table and rows is not None and len(table) != rows):
        raise ValueError("a table's rows differ in length or in number")


class Distribution(_Model, kw_only=True):
    """Of a positive quantity, cut off outside `low` to `high`, and then times (other / `reference`) ^ `exponent`."""

    family: Literal["log-normal", "two log-normals", "gumbel", "normal"]
    location: Positives
    """The median of a log-normal, the mode of a Gumbel, the mean of a normal."""
    scale: Annotated[list[NotNegative], Meta(min_length=1)]
    """For a log-normal, the deviation of the logarithm."""
    weight: Share = 1.0
    """Of the first of two."""
    low: Positive = 1e-6
    high: Positive = 1e6
    exponent: Annotated[float, Meta(ge=-10, le=10)] = 0.0
    reference: Positive = 1.0

    def __post_init__(self) -> None:
        if not len(self.location) == len(self.scale) == 1 + (self.family == "two log-normals") or self.low > self.high:
            raise ValueError("location and scale need one value each, or two for two log-normals, and low ≤ high")


class Sector(_Model, kw_only=True):
    """A normal distribution of direction, cut off `half_width` degrees from its mean."""

    weight: Positive
    mean: Number
    deviation: NotNegative
    half_width: Positive


class Form(_Model, kw_only=True):
    shape: Literal["jonswap", "triangle"]
    gamma: Annotated[float, Meta(ge=1, le=1e3)]
    mu: Annotated[float, Meta(gt=1.01, le=1e3)]
    spread: Annotated[float, Meta(gt=0, le=82)]


class Events(_Model, kw_only=True):
    per_year: Annotated[list[Annotated[float, Meta(ge=0, le=5000)]], Meta(min_length=1)]
    interval: Distribution
    """Between peaks. Only its shape counts, since `per_year` sets its mean."""
    hs_max: Distribution
    hs_rise: Distribution
    hs_fall: Distribution
    fp: Distribution
    """Like the two slopes of Hs, given hs_max."""
    fp_slope: Distribution
    """Given fp."""
    form: Form
    directions: list[Sector] = []
    fp_factor: Positives = msgspec.field(default_factory=lambda: [1.0])
    hs_factor: Positives = msgspec.field(default_factory=lambda: [1.0])
    sector_correlation: Annotated[float, Meta(ge=-1, le=1)] = 0.0
    hidden_below: Share = 0.0
    """A swell under this share of the highest system's Hs is not seen apart; the others carry its energy."""

    def __post_init__(self) -> None:
        _by_season(self.per_year, self.fp_factor, self.hs_factor)


class Companion(_Model, kw_only=True):
    """Period and direction given Hs: a row for each of `hs`, a column for each normal score from -2.5 to 2.5."""

    hs: Positives
    tp: list[Positives]
    dir: list[Numbers]
    tp_hours: Positive
    dir_hours: Positive
    tp_season: Numbers
    """The yearly cycle of the period's normal score: mean, then a cosine and a sine for each harmonic."""
    correlation: Annotated[float, Meta(gt=-1, lt=1)]
    max_steepness: Positive

    def __post_init__(self) -> None:
        for table in (self.tp, self.dir):
            _rectangular(table, len(self.hs))


class Background(_Model, kw_only=True):
    """A system that comes and goes without being an event: wind sea, or swell that failed the screening."""

    kind: Literal["sea", "swell"]
    presence: Annotated[list[Share], Meta(min_length=1)]
    hs: list[Positives]
    """By season, at normal scores from -3 to 3."""
    hours: Positive
    companion: Companion
    form: Form
    hs_factor: Positive = 1.0
    fills_below: NotNegative = 0.0
    """It is also present, at this Hs or more, whenever all else together is lower: the site is never calm."""

    def __post_init__(self) -> None:
        _by_season(self.presence, self.hs)
        _rectangular(self.hs, len(self.presence))


class Correction(_Model, kw_only=True):
    """Factors on all systems of a time, by the rank of their total Hs within the season."""

    ranks: Annotated[list[Share], Meta(min_length=1)]
    hs_factor: list[Positives]
    tp_centre: Positives
    tp_factor: Positives
    tp_power: Positives
    """Tp becomes factor × centre × (Tp / centre) ^ power."""

    def __post_init__(self) -> None:
        _by_season(self.hs_factor)
        _rectangular([self.ranks, self.tp_centre, self.tp_factor, self.tp_power, *self.hs_factor])


class _Climate(_Model, kw_only=True, tag_field="model"):
    site: str = ""
    lat: float | None = None
    lon: float | None = None
    observed: dict[str, float] = {}
    """For the comparison only."""


class EventsClimate(_Climate, kw_only=True, tag="events"):
    events: Events | None = None
    background: Annotated[list[Background], Meta(max_length=8)] = []
    correction: Correction | None = None


class SeasonalClimate(_Climate, kw_only=True, tag="seasonal"):
    """log(Hs + shift) = trend + mean(t) + deviation(t) × W(t)."""

    shift: NotNegative
    mean: Numbers
    deviation: Numbers
    """Like `mean`: a constant, then a cosine and a sine for each harmonic of the year."""
    step_hours: Annotated[float, Meta(ge=0.01, le=1000)]
    ar: list[Number]
    ma: list[Number]
    """z(t) = Σ ar_i z(t − i) + e(t) + Σ ma_i e(t − i), scaled to unit variance."""
    scores: Numbers
    residuals: Numbers
    """W at each of `scores` of z, and straight on beyond them."""
    least_hs: NotNegative = 0.0
    interannual_share: Share = 0.0
    trend_per_year: Number = 0.0
    trend_year: Number = 2000.0
    companion: Companion | None = None
    satellite: dict[str, float] = {}

    def __post_init__(self) -> None:
        if len(self.scores) < 2 or len(self.scores) != len(self.residuals) or sorted(set(self.scores)) != self.scores:
            raise ValueError("scores must rise, and be as many as residuals")
        if not len(self.mean) % 2 or not len(self.deviation) % 2:
            raise ValueError("mean and deviation need a constant, then a cosine and a sine for each harmonic")


Climate = EventsClimate | SeasonalClimate


class _File(_Model, kw_only=True):
    wavetool_climate: int
    climate: Annotated[list[Climate], Meta(min_length=1)]


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(item) for key, item in value.items() if item == item}
    if isinstance(value, list):
        return [_rounded(item) for item in value]
    return float(f"{value:.7g}") if isinstance(value, float) else value


def to_toml(climates: list[Climate]) -> str:
    plain = msgspec.to_builtins(
        _File(wavetool_climate=FORMAT_VERSION, climate=climates), enc_hook=lambda own: own.tolist()
    )
    text = msgspec.toml.encode(_rounded(plain)).decode()
    text = re.sub(r"\[\n((?:\s*[-+\d.e]+,\n)+)\s*\]", lambda match: f"[{' '.join(match[1].split()).rstrip(',')}]", text)
    return "# A wave climate fitted by wavetool. Units: m, s, Hz, degrees; slopes per hour. See docs/files.md.\n" + text


def from_toml(text: str) -> list[Climate]:
    try:
        document = msgspec.toml.decode(text)
        if isinstance(version := document.get("wavetool_climate"), int) and version > FORMAT_VERSION:
            raise DataError("the climate is in a newer format; upgrade wavetool")
        return msgspec.convert(document, _File).climate
    except (msgspec.MsgspecError, RecursionError) as error:
        raise DataError(f"the climate cannot be used: {error}") from None
