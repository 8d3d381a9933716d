"""Directions in degrees."""

from typing import Any

import numpy as np

from wavetool.core.arrays import BoolArray, FloatArray

EARTH_RADIUS_KM = 6371.0


def wrap(degrees: Any) -> FloatArray:
    """The same direction in [0, 360), also once rounded to single precision."""
    wrapped = np.mod(degrees, 360)
    return np.where(wrapped > 359.9999, 0.0, wrapped)


def difference(a: Any, b: Any) -> FloatArray:
    """The turn from `b` to `a`, in [-180, 180)."""
    return (a - b + 180) % 360 - 180


def coming_from(degrees: FloatArray, convention: str | None) -> FloatArray:
    """Compass directions that waves come from. `cartesian` is going-to, anticlockwise from east."""
    return 270 - degrees if convention == "cartesian" else degrees + 180 if convention == "to" else degrees


def direction_of(north: Any, east: Any) -> FloatArray:
    """The compass direction of a vector."""
    return wrap(np.degrees(np.arctan2(east, north)))


def mean_direction(degrees: FloatArray, weights: Any = 1.0) -> float:
    """The weighted mean of the directions that are known, or NaN."""
    if not np.isfinite(degrees).any():
        return np.nan
    return float(wrap(np.degrees(np.angle(np.nansum(weights * np.exp(1j * np.radians(degrees)))))))


def spread_of(resultant: Any) -> FloatArray:
    """Directional spread in degrees from the length of the first circular moment (Kuik et al., 1988)."""
    return np.degrees(np.sqrt(2 * np.clip(1 - resultant, 0, 1)))


def is_on_earth(lat: Any, lon: Any) -> BoolArray:
    """Whether these can be positions, with longitudes in either range. Blanks and fill values cannot."""
    return (np.abs(lat) <= 90) & (np.abs(lon) <= 360)


def distance_km(lat: Any, lon: Any, other_lat: Any, other_lon: Any) -> FloatArray:
    """Great-circle distance, for longitudes in either range."""
    a, b = np.radians(lat), np.radians(other_lat)
    chord = np.sin((a - b) / 2) ** 2 + np.cos(a) * np.cos(b) * np.sin(np.radians(lon - other_lon) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(chord, 1)))
