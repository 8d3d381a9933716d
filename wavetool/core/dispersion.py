"""Linear wave theory."""

from typing import Any

import numpy as np

from wavetool.core.arrays import FloatArray

GRAVITY = 9.81


def wavenumber(freq: Any, depth: Any) -> FloatArray:
    """Radians per metre at `freq` Hz in `depth` metres. An unknown depth is deep water."""
    deep = (2 * np.pi * freq) ** 2 / GRAVITY
    depth = np.where(np.isfinite(depth) & (np.asarray(depth) > 0), depth, 1e6)
    target = deep * depth
    kd = target / np.sqrt(np.tanh(target))
    for _ in range(4):
        tanh = np.tanh(kd)
        kd = kd - (kd * tanh - target) / (tanh + kd * (1 - tanh**2))
    return kd / depth


def phase_speed(freq: Any, depth: Any) -> FloatArray:
    return 2 * np.pi * freq / wavenumber(freq, depth)


def steepness(hs: Any, tp: Any) -> FloatArray:
    """Hs over the deep-water length of the peak wave."""
    return 2 * np.pi * hs / (GRAVITY * tp**2)


def shortest_period(hs: Any, max_steepness: float) -> FloatArray:
    return np.sqrt(2 * np.pi * hs / (GRAVITY * max_steepness))


def source_distance(fp_slope: Any) -> FloatArray:
    """Distance in metres to the storm that sent a swell whose peak frequency rises by `fp_slope` Hz/s.

    Energy travels at the deep-water group speed g / (4 pi f), so arrival time is linear in frequency.
    """
    return GRAVITY / (4 * np.pi * fp_slope)
