"""The columns of each kind of table, and the names that people give them."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from wavetool.core.variables import MOMENTS


class Column(NamedTuple):
    index: int  # type: ignore[assignment]
    unit: str


class Schema(NamedTuple):
    names: dict[str, str]
    """Our name, and its synonyms in lower case without punctuation, the likeliest first."""
    required: tuple[str, ...]
    """Each entry is a name, or alternatives parted by |."""
    excluded: tuple[str, ...] = ()

    def satisfied_by(self, found: set[str]) -> bool:
        if "date" in found or {"year", "month", "day"} <= found:
            found = found | {"time"}
        return all(found & set(need.split("|")) for need in self.required) and not found & set(self.excluded)


def _plain(*names: str) -> dict[str, str]:
    return dict.fromkeys(names, "")


_STREAM = {"site": "station sitename stationname stationid", "realisation": "realization"}
_TIMED = _STREAM | {
    "time": "datetime timestamp dateandtime isotime t epoch epochtime unixtime elapsed elapsedtime validtime utc "
    "timeofday zeit",
    "date": "datum",
    "year": "yyyy yy yr",
    "month": "mo mon",
    "day": "dd dy",
    "hour": "hh hr",
    "minute": "min mn",
    "second": "sec ss seconds secs",
    "millisecond": "msec ms milisec millisec",
}
_POSITION = {"lat": "latitude", "lon": "longitude long lng"}
_HS = "hm0 hsig swh wvht vhm0 vavh significantwaveheight sigwaveheight waveheight wavehs hmo h13 "
_WAVES = {
    "hs": _HS + "significantheight seasurfacewavesignificantheight",
    "tp": "peakperiod peakwaveperiod dpd vtpk pp1d tpeak wavetp dominantperiod "
    "seasurfacewaveperiodatvariancespectraldensitymaximum",
    "tm02": "tz t02 vtm02 apd mp2 wavetz zerocrossingperiod zeroupcrossingperiod",
    "dir": "direction wavedirection wavedir dm mwd vmdr meandirection meanwavedirection dirm dpm dp peakdirection "
    "wavedp seasurfacewavefromdirection seasurfacewavetodirection",
}
_FREQUENCY = {"freq": "frequency f wavefrequency", "omega": "w ω angularfrequency"}
_EVENT = "event start peak_time end hs_max hs_rise hs_fall fp fp_slope source_km source_time kept reason"

# In the order in which a table is offered when it fits several.
SCHEMAS = {
    "damage": Schema(
        _STREAM
        | _plain("hotspot", "damage", "years", "annual_damage", "life_years", "damage_se")
        | _plain("allowed_life_years", "utilisation", "records", "missing", "outside_rao"),
        ("damage", "annual_damage"),
    ),
    "breakdown": Schema(_STREAM | _plain("hotspot", "by", "class", "damage", "share"), ("by", "class", "damage")),
    "damage steps": Schema(
        _TIMED | _plain("hotspot", "damage", "hs", "tp", "dir", "stress_std", "years"), ("time", "damage")
    ),
    "report": Schema(
        _STREAM | _plain("hotspot", "quantity", "value", "observed", "satellite", "simulated"),
        ("quantity", "value|simulated"),
    ),
    "events": Schema(
        _STREAM
        | _plain(*_EVENT.split(), "hs_rmse", "fp_rmse", "hours", "hs_rms", "spread", "shape", "gamma", "mu")
        | {"dir": "direction"},
        ("peak_time", "hs_max", "hs_rise", "hs_fall", "fp", "fp_slope"),
    ),
    "spectra": Schema(
        _TIMED
        | _FREQUENCY
        | _POSITION
        | {"dir": "direction theta", "efth": "density variancedensity spectraldensity energydensity psd"}
        | _plain("freq_lower", "freq_upper", *MOMENTS, "qc", "dof", "bandwidth", "segment", "nw")
        | _plain("hs_low", "hs_high", "wspd", "wdir", "dpt"),
        ("time", "freq|omega", "efth"),
    ),
    "displacement": Schema(
        _TIMED
        | {
            "east": "x easting eastward eastwarddisplacement eastdisplacement dx e",
            "north": "y northing northward northwarddisplacement northdisplacement dy n",
            "west": "westward",
            "heave": "z up elevation surfaceelevation eta vertical verticaldisplacement dz",
        },
        ("time", "heave"),
    ),
    "series": Schema(
        _TIMED | _WAVES | _plain("tm01", "te", "dm", "dpm", "dspr", "qc", "kind", "track"),
        ("time", "hs"),
        ("kind", "track"),
    ),
    "systems": Schema(
        _TIMED
        | _WAVES
        | {"kind": "type", "spread": "dspr directionalspread spreading", "track": "trackid tracknumber"}
        | _plain("shape", "gamma", "mu", "s", "tail", "s_decay", "dir_drift", "nu", "hs_se", "tp_se", "gamma_se")
        | _plain("misfit", "hs_residual", "qc", "wdir"),
        ("time", "hs", "tp|tm02|kind"),
    ),
    "altimeter": Schema(
        _TIMED | _POSITION | {"hs": _HS, "quality": "flag qc qualityflag qualitycontrol"}, ("time", "lat", "lon", "hs")
    ),
    "wind": Schema(
        _TIMED
        | {
            "wspd": "windspeed wnd ws speed wind ff u10",
            "wdir": "winddirection winddir wnddir wd windfromdirection windtodirection direction dir",
            "wind_east": "u10 u uwnd xwnd eastwardwind",
            "wind_north": "v10 v vwnd ywnd northwardwind",
        },
        ("time", "wspd|wind_north", "wspd|wind_east"),
    ),
    "heading": Schema(_TIMED | {"heading": "bow hdg vesselheading"}, ("time", "heading")),
    "heading probabilities": Schema(
        {"heading": "bow hdg", "probability": "p prob weight fraction share percent"}, ("heading", "probability")
    ),
    "rao": Schema(
        _FREQUENCY
        | {
            "period": "t waveperiod",
            "heading": "beta direction dir wavedirection waveheading angle relativeheading",
            "amplitude": "amp rao modulus magnitude stress stressrao value",
            "hotspot": "name detail location",
        },
        ("freq|omega|period", "heading", "amplitude"),
    ),
}

_UNIT_WORDS = re.compile(
    r"(.+?)[\s_,/-]+(?:in[\s_]+)?(m|cm|mm|ft|s|sec|seconds|h|hz|deg|degt|degrees|°|rad|rad[/_]?s|m[/_]?s|kn|kts?|knots|utc|mpa)"
)
# A name such as Hs_Buoy is taken for Hs, but not one such as Hs_max.
_OTHER_QUANTITY = re.compile("max|min|std|sd|se|err|qc|flag|low|high|swell|sea|wind|rms|rise|fall|residual|drift")


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name)


def split_unit(header: str) -> tuple[str, str]:
    """A header's name and its unit, both in lower case."""
    header = header.strip().strip("#\"'\ufeff").strip().lower()
    if bracketed := re.fullmatch(r"(.*?)\s*[(\[{](.*)[)\]}]", header):
        return bracketed[1], bracketed[2].strip()
    return header, ""


def match_columns(headers: Sequence[str], kind: str, hs_column: str | None) -> dict[str, Column]:
    """Where each of the kind's columns is among the headers."""
    exact: dict[str, Column] = {}
    worded: dict[str, Column] = {}
    prefixed: dict[str, list[Column]] = {}
    for at, header in enumerate(headers):
        name, unit = split_unit(header)
        exact.setdefault(_key(name), Column(at, unit))
        if words := _UNIT_WORDS.fullmatch(name):
            worded.setdefault(_key(words[1]), Column(at, words[2]))
        elif (words := re.fullmatch(r"(hs|hm0|tp|tz|dir)[\s_]+(\w+)", name)) and not _OTHER_QUANTITY.match(words[2]):
            prefixed.setdefault(words[1], []).append(Column(at, unit))
    known = {key: columns[0] for key, columns in prefixed.items() if len(columns) == 1} | worded | exact
    found = {}
    for name, synonyms in SCHEMAS[kind].names.items():
        keys = [_key(split_unit(hs_column)[0])] if name == "hs" and hs_column else [_key(name), *synonyms.split()]
        if column := next((known[key] for key in keys if key in known), None):
            found[name] = column
    months_and_minutes = [at for at, header in enumerate(headers) if split_unit(header)[0] == "mm"]
    for name, at in zip([name for name in ("month", "minute") if name not in found], months_and_minutes, strict=False):
        found[name] = Column(at, "")
    if "year" not in found and "time" not in found and "date" not in found and "second" in found:
        found["time"] = Column(found.pop("second").index, "s")
    return _without_rivals(found)


def _without_rivals(found: dict[str, Column]) -> dict[str, Column]:
    """Of two names that claim one column, the one that makes sense with the rest."""
    if "dm" in found and found["dm"] == found.get("dir"):
        del found["dir"]
    for weaker, stronger in (("wspd", "wind_east"), ("day", "north")):
        if weaker in found and found[weaker] == found.get(stronger):
            whole_date, both_components = "year" in found, "wind_north" in found
            del found[stronger if (whole_date if weaker == "day" else not both_components) else weaker]
    return found
