"""Sets of parametric systems on one grid: starting values, priors and bounds, the fit, and the table."""

from typing import NamedTuple

import numpy as np

from wavetool.core import shapes
from wavetool.core.arrays import BoolArray, FloatArray, IntArray, ratio
from wavetool.core.circular import wrap
from wavetool.core.grid import Grid
from wavetool.core.notes import tally
from wavetool.core.records import Records, column, take
from wavetool.core.systems import COLUMNS, RICH_COLUMNS, rebuild
from wavetool.core.variables import Kind, Quality, Shape
from wavetool.engines.partitioning import joint_fit
from wavetool.engines.partitioning.describe import as_table
from wavetool.engines.partitioning.joint_fit import (
    DIRECTION,
    DRIFT,
    LOG_FP,
    LOG_S,
    LOG_SHARE,
    PEAKEDNESS,
    S_DECAY,
    TAIL,
)

OUTPUT = (*COLUMNS, *RICH_COLUMNS, "misfit", "qc")
_RICH = [TAIL, S_DECAY, DRIFT]
_PLAIN = np.array([shapes.USUAL_TAIL, 0, 0])
_PRIOR_DEVIATION = np.array([2.0, 0.2, 1.5, 2.5, 0.6, 1.2, 1.5, 0.8])


class Fitted(NamedTuple):
    """Systems as rows of `joint_fit` parameters. Here the first is the logarithm of the variance in m²."""

    params: FloatArray
    triangular: BoolArray

    def some(self, rows: object) -> "Fitted":
        return Fitted(self.params[rows], self.triangular[rows])  # type: ignore[call-overload]

    @property
    def variance(self) -> FloatArray:
        return np.exp(self.params[:, LOG_SHARE])


def from_systems(systems: Records, shape: str) -> Fitted:
    triangular = (systems["kind"] != Kind.SEA) & (shape == "triangle")
    params = np.zeros((len(triangular), joint_fit.PARAMETERS))
    params[:, LOG_SHARE], params[:, LOG_FP] = np.log(np.maximum(systems["hs"], 1e-6) ** 2 / 16), -np.log(systems["tp"])
    params[:, PEAKEDNESS] = np.log(np.where(triangular, systems["mu"] - 1, systems["gamma"]))
    params[:, DIRECTION] = np.radians(np.nan_to_num(systems["dir"]))
    params[:, LOG_S] = np.log(np.clip(np.nan_to_num(systems["s"], nan=1), 1, 100))
    params[:, _RICH] = _PLAIN
    return Fitted(params, triangular)


def to_systems(fitted: Fitted, shape: str, directional: BoolArray | bool) -> Records:
    p, triangular = fitted
    rich = np.where(triangular | (shape != "rich"), np.nan, 1)
    known = np.where(directional, 1, np.nan)
    s = np.exp(p[:, LOG_S]) * known
    return {
        "hs": 4 * np.sqrt(fitted.variance),
        "tp": np.exp(-p[:, LOG_FP]),
        "dir": wrap(np.degrees(p[:, DIRECTION])) * known,
        "spread": shapes.spread_from_s(s),
        "shape": np.where(triangular, Shape.TRIANGLE, Shape.RICH if shape == "rich" else Shape.JONSWAP),
        "gamma": np.where(triangular, np.nan, np.exp(p[:, PEAKEDNESS])),
        "mu": np.where(triangular, 1 + np.exp(p[:, PEAKEDNESS]), np.nan),
        "s": s,
        "tail": p[:, TAIL] * rich,
        "s_decay": p[:, S_DECAY] * rich * known,
        "dir_drift": np.degrees(p[:, DRIFT]) * rich * known,
    }


def has_direction(spectra: Records, grid: Grid) -> BoolArray:
    return (column(spectra, "qc") & Quality.NO_DIRECTION == 0) & (grid.dirs is not None)


class Fitter:
    """Fits on one grid. Spectra are given as the variance in each cell, summed over direction if they have none."""

    def __init__(self, grid: Grid, shape: str) -> None:
        self._log_freq, self._df, self._cell = np.log(grid.freq), grid.df, grid.df[:, None] * grid.dd
        self._trig = np.stack([np.cos(grid.radians), np.sin(grid.radians)])
        self._low = np.array([-25, self._log_freq[0], 0, 3, -np.inf, np.log(0.3), 0, -2])
        self._high = np.array([1, self._log_freq[-1], np.log(100), 20, np.inf, np.log(200), 6, 2])
        if shape != "rich":
            self._low[_RICH] = self._high[_RICH] = _PLAIN

    def cells(self, efth: FloatArray, directional: bool) -> FloatArray:
        return efth * self._cell if directional else (efth * self._cell).sum(axis=1, keepdims=True)

    def _axes(self, cells: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        return self._log_freq, self._df, self._trig if cells.shape[1] > 1 else np.array([[1.0], [0.0]])

    def fit(self, cells: FloatArray, start: Fitted, precision: FloatArray | None = None) -> Fitted:
        """The best systems near `start`. `precision` adds to how firmly each parameter is held there."""
        total, count = cells.sum(), len(start.params)
        low, high = np.tile(self._low, (count, 1)), np.tile(self._high, (count, 1))
        low[start.triangular, PEAKEDNESS] = np.log(0.5)
        params = start.params.copy()
        params[:, LOG_SHARE] -= np.log(total)
        params = np.clip(params, low, high)
        usual, loose = params.copy(), np.tile(_PRIOR_DEVIATION**-2, (count, 1))
        usual[:, _RICH] = _PLAIN
        firm = loose if precision is None else loose + precision
        centre = params + (usual - params) * loose / firm
        params = joint_fit.fit(
            cells / total, *self._axes(cells), start.triangular.copy(), params, centre, firm, low, high
        )
        params[:, LOG_SHARE] += np.log(total)
        return Fitted(params, start.triangular)

    def parts(self, cells: FloatArray, fitted: Fitted) -> FloatArray:
        """The variance (system, frequency, direction) of each system."""
        count, scaled = len(fitted.params), fitted.params.copy()
        scaled[:, LOG_SHARE] = 0
        bands, sectors = (
            np.empty((count, len(cells), joint_fit.PARAMETERS)),
            np.empty((len(cells), 3 * count, cells.shape[1])),
        )
        joint_fit.evaluate(scaled, fitted.triangular.copy(), *self._axes(cells), bands, sectors)
        return fitted.variance[:, None, None] * bands[:, :, :1] * sectors[:, ::3].swapaxes(0, 1)


def without_small(fitted: Fitted, min_hs: float) -> Fitted:
    return fitted.some((fitted.variance >= min_hs**2 / 16) | (fitted.variance == fitted.variance.max(initial=0)))


def holding(fitted: Fitted, total: float) -> Fitted:
    """The systems scaled alike so that they hold `total` variance."""
    params = fitted.params.copy()
    params[:, LOG_SHARE] += np.log(total / fitted.variance.sum())
    return Fitted(params, fitted.triangular)


def with_misfit(systems: Records, spectra: Records, record: IntArray, grid: Grid, by_direction: bool = True) -> Records:
    """The table, with each time's misfit as `convert` would rebuild it, and the energy that no system carries."""
    table = as_table(systems, spectra, record)
    difference = rebuild(table, grid)[1] - spectra["efth"]
    difference = difference if by_direction else difference.sum(axis=2, keepdims=True)
    total = grid.variance(spectra["efth"])
    left = total - np.bincount(record, systems["hs"] ** 2 / 16, len(total))
    tally("times whose systems miss over a tenth of the energy (see hs_residual)", (np.abs(left) > 0.1 * total).sum())
    by_time = {
        "misfit": ratio(grid.variance(np.abs(difference)), total),
        "hs_residual": 4 * np.sign(left) * np.sqrt(np.abs(left)) * (np.abs(left) > 1e-5 * total),
    }
    return table | take(by_time, np.searchsorted(spectra["time"], table["time"]))


def stacked(per_record: dict[int, Fitted]) -> tuple[Fitted, IntArray]:
    """All records' systems as one set, and the record of each."""
    sets = [Fitted(np.zeros((0, joint_fit.PARAMETERS)), np.zeros(0, bool)), *per_record.values()]
    record = np.repeat(np.array(list(per_record), int), [len(own.params) for own in per_record.values()])
    return Fitted(*map(np.concatenate, zip(*sets, strict=True))), record
