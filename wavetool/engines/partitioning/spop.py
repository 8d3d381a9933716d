"""The watershed's systems, then fitted together with the total energy kept (Kerbiriou et al., 2007)."""

import numpy as np

from wavetool.core.grid import Grid
from wavetool.core.records import Records
from wavetool.engines.partitioning import fitted
from wavetool.engines.partitioning.settings import Settings
from wavetool.engines.partitioning.watershed import watershed_systems

OUTPUT = fitted.OUTPUT


def spop(spectra: Records, grid: Grid, settings: Settings) -> Records:
    systems, record = watershed_systems(spectra, grid, settings)
    starts, fitter = fitted.from_systems(systems, settings.shape), fitted.Fitter(grid, settings.shape)
    directional, results = fitted.has_direction(spectra, grid), {}
    for row in np.unique(record).tolist():
        cells = fitter.cells(spectra["efth"][row], directional[row])
        best = fitter.fit(cells, starts.some(slice(*np.searchsorted(record, [row, row + 1]))))
        results[row] = fitted.holding(fitted.without_small(best, settings.min_hs), cells.sum())
    best, record = fitted.stacked(results)
    return fitted.with_misfit(fitted.to_systems(best, settings.shape, directional[record]), spectra, record, grid)
