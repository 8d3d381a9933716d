"""Bulk parameters of spectra, over the bands given and with no tail added."""

import numpy as np

from wavetool.core.arrays import FloatArray, ratio
from wavetool.core.circular import direction_of, spread_of
from wavetool.core.grid import Grid

# A first moment shorter than this is rounding error on an even spread, and has no direction.
NO_DIRECTION = 1e-5


def bulk_parameters(efth: FloatArray, grid: Grid) -> dict[str, FloatArray]:
    """hs, tp, tm01, tm02, te, dm, dpm and dspr. A spectrum that is highest in an end band has no tp or dpm."""
    weights = np.stack([np.ones(grid.shape[1]), np.cos(grid.radians), np.sin(grid.radians)], axis=1) * grid.dd
    density, north, east = np.moveaxis(efth @ weights, -1, 0)
    m_1, m0, m1, m2 = ((density * grid.df * grid.freq**order).sum(axis=1) for order in (-1.0, 0, 1, 2))
    peak = np.argmax(np.nan_to_num(density), axis=1)
    has_peak = (m0 > 0) & (peak > 0) & (peak < len(grid.freq) - 1)
    total_north, total_east = (north * grid.df).sum(axis=1), (east * grid.df).sum(axis=1)
    resultant = ratio(np.hypot(total_north, total_east), m0)
    directional = (resultant > NO_DIRECTION) & (grid.dirs is not None)
    rows = np.arange(len(peak))
    return {
        "hs": 4 * np.sqrt(m0),
        "tp": np.where(has_peak, 1 / grid.freq[peak], np.nan),
        "tm01": ratio(m0, m1),
        "tm02": np.sqrt(ratio(m0, m2)),
        "te": ratio(m_1, m0),
        "dm": np.where(directional, direction_of(total_north, total_east), np.nan),
        "dpm": np.where(directional & has_peak, direction_of(north[rows, peak], east[rows, peak]), np.nan),
        "dspr": np.where(directional, spread_of(resultant), np.nan),
    }
