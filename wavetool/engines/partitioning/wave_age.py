"""One sea and one swell, parted by the separation period and the wind's half plane (Ailliot et al., 2013)."""

import numpy as np

from wavetool.core.arrays import IntArray
from wavetool.core.dispersion import GRAVITY
from wavetool.core.grid import Grid
from wavetool.core.records import Records, column
from wavetool.core.systems import COLUMNS
from wavetool.core.variables import Kind, Quality
from wavetool.engines.partitioning.describe import as_table, band_moments, describe, has_wind
from wavetool.engines.partitioning.settings import Settings

OUTPUT = (*COLUMNS, "qc")


def wave_age_systems(spectra: Records, grid: Grid) -> tuple[Records, IntArray]:
    """The systems, and the record of each. A record without wind gives one system of kind `total`."""
    separation_period = 4 / 3 * 2 * np.pi / GRAVITY * np.nan_to_num(column(spectra, "wspd"))
    short = 1 / grid.freq < separation_period[:, None]
    alignment = np.cos(grid.radians - np.radians(column(spectra, "wdir").astype(float))[:, None])
    no_direction = (column(spectra, "qc") & Quality.NO_DIRECTION > 0) | (grid.dirs is None)
    driven = short[:, :, None] & (~(alignment < 1e-9) | no_direction[:, None])[:, None, :]
    parts = np.stack([band_moments(spectra["efth"] * own, grid) for own in (driven, ~driven)], axis=1)
    record, which = np.nonzero(parts[..., 0].sum(axis=2) > 0)
    kind = np.where(has_wind(spectra)[record], np.array([Kind.SEA, Kind.SWELL])[which], Kind.TOTAL)
    return describe(parts[record, which], grid) | {"kind": kind}, record


def wave_age(spectra: Records, grid: Grid, settings: Settings) -> Records:
    systems, record = wave_age_systems(spectra, grid)
    return as_table(systems, spectra, record)
