"""What a NetCDF file's attributes say of its spectral conventions."""

import re
from typing import Any, NamedTuple

import numpy as np

from wavetool.core.arrays import FloatArray
from wavetool.core.errors import DataError
from wavetool.core.notes import log
from wavetool.formats import netcdf
from wavetool.formats.axes import PER_RADIAN
from wavetool.formats.base import Hints


class Conventions(NamedTuple):
    freq: FloatArray
    dirs: FloatArray | None
    to_hz: float
    density_factor: float
    log_offset: float | None
    """What was added before the logarithm was taken, or None for plain densities."""


# By the names of density, frequency and direction: where waves come from or go, and what the density is per.
_SETTLED_BY_FORMAT = {
    ("efth", "freq", "dir"): ("from", "degree"),  # wavespectra
    ("efth", "frequency", "direction"): ("to", "radian"),  # WAVEWATCH III
}


def conventions(dataset: Any, density: Any, freq: Any, direction: Any, hints: Hints, label: str) -> Conventions:
    """Options win over attributes, and attributes over the format's habit. What is left is assumed aloud."""
    if density.name == "d2fd" and not re.search("hz|s-1", netcdf.attribute(freq, "units")):
        return _era5(freq, direction)
    assumed: list[str] = []
    units, freq_units = netcdf.attribute(density, "units"), netcdf.attribute(freq, "units")
    angular = "rad" in freq_units or (not freq_units and freq.name.lower() in ("omega", "w", "sigma"))
    if hints.frequency_unit:
        angular = hints.frequency_unit == "rad/s"
    elif not freq_units and freq.name.lower() not in ("f", "freq", "frequency", "wavefrequency", "omega"):
        assumed.append(f"frequencies in {'rad/s' if angular else 'Hz'} (--frequency-unit)")
    to_hz = 1 / (2 * np.pi) if angular else 1.0
    radians = len(re.findall("rad", units)) + len(re.findall(r"rad(?:ians?)?[\^*{(]*-?2", units))
    factor, dirs = 1.0, None
    if direction is not None:
        habit = _SETTLED_BY_FORMAT.get((density.name, freq.name, direction.name), (None, None))
        dirs = _directions(dataset, direction, hints.direction_convention, habit[0], assumed)
        per = hints.density_per or ("degree" if "deg" in units else "radian" if radians else habit[1])
        if per is None:
            per = "radian" if "rad" in netcdf.attribute(direction, "units") else "degree"
            assumed.append(f"density per {per} (--density-per)")
        if per == "radian":
            factor, radians = PER_RADIAN, radians - 1
    # One "rad" may serve both axes: m2 s rad-1 over an axis in rad/s is commonly per rad/s and per radian.
    if (radians > 0 and not hints.density_per and "hz" not in units) or (angular and "hz" not in units):
        factor *= 2 * np.pi
        if radians <= 0 and not hints.frequency_unit:
            assumed.append("density per rad/s, like its axis (say Hz in its units if not)")
    if re.match(r"\W*cm", units):
        factor *= 1e-4
    elif re.match(r"\W*j\b", units):
        factor /= 1025 * 9.81
    if assumed:
        log.warning("%s: the file does not say, so assumed: %s", label, "; ".join(assumed))
    return Conventions(netcdf.values(freq) * to_hz, dirs, to_hz, factor, _log_offset(density, hints))


def _log_offset(density: Any, hints: Hints) -> float | None:
    units = netcdf.attribute(density, "units")
    if re.match(r"ln\b", units):
        raise DataError(f"{density.name} is a natural logarithm; only base ten is read")
    if not (hints.log_density or units.startswith(("log", "lg(")) or density.name == "d2fd"):
        return 0.0 if "base_ten_logarithm" in netcdf.attribute(density, "standard_name") else None
    added = re.search(r"\+\s*([\d.]+(?:e-?\d+)?)\s*\)", units)
    return float(added[1]) if added else 0.0


def _directions(dataset: Any, direction: Any, stated: str | None, habit: str | None, assumed: list[str]) -> FloatArray:
    dirs, units = netcdf.values(direction), netcdf.attribute(direction, "units")
    if "rad" in units or (not units and len(dirs) > 7 and np.abs(dirs).max() < 6.3):
        dirs = np.degrees(dirs)
    said = " ".join(netcdf.attribute(direction, name) for name in ("standard_name", "long_name", "convention"))
    said = said.replace("_", " ").replace("-", " ")
    if netcdf.attribute(dataset, "Directional_convention") == "cartesian":
        convention = "cartesian"
    elif re.search(r"\bto direction|going to|towards?\b|propagat", said):
        convention = "to"
    elif re.search(r"\bfrom direction|coming from|come from", said):
        convention = "from"
    elif habit or netcdf.attribute(dataset, "Directional_convention") == "nautical":
        convention = habit or "from"
    else:
        convention = "from"
        if not stated:
            assumed.append("coming-from directions (--direction-convention)")
    return coming_from(dirs, stated or convention)


def coming_from(dirs: FloatArray, convention: str | None) -> FloatArray:
    """Compass directions that waves come from. `cartesian` is going-to, anticlockwise from east."""
    return 270 - dirs if convention == "cartesian" else dirs + 180 if convention == "to" else dirs


def _era5(freq: Any, direction: Any) -> Conventions:
    """Both axes count from one, and may be a subset."""
    hertz = 0.03453 * 1.1 ** (netcdf.values(freq) - 1)
    return Conventions(hertz, 7.5 + 15 * (netcdf.values(direction) - 1) + 180, 1.0, PER_RADIAN, 0.0)
