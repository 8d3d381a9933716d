"""Period and direction that go with a simulated Hs: tables of quantiles by class of Hs, read at persistent scores."""

import numpy as np
from scipy.special import ndtr, ndtri

from wavetool.core.arrays import FloatArray
from wavetool.core.circular import wrap
from wavetool.core.climates import Companion
from wavetool.core.dispersion import shortest_period, steepness
from wavetool.core.records import Records
from wavetool.core.times import year_phase
from wavetool.engines.climate.timeline import Timeline, harmonic_terms, memory_hours, yearly_cycle

_REACH, _COLUMNS = 2.5, 15
_CLASS_EDGES = np.array([0.03, 0.1, 0.25, 0.4, 0.55, 0.7, 0.82, 0.91, 0.96, 0.985, 0.996])
_FEWEST_PER_CLASS = 60
# The steepest sea of DNV-RP-C205, as Hs over the length of the peak wave.
_STEEPEST = 1 / 15
_GROWTH_OF_PERIOD = 0.4  # its power of Hs, above the highest class


def normal_scores(values: FloatArray) -> FloatArray:
    """Equal values share a score."""
    ordered = np.sort(values)
    return ndtri(
        (np.searchsorted(ordered, values, "left") + np.searchsorted(ordered, values, "right")) / 2 / len(values)
    )


def _table(values: FloatArray, group: FloatArray, groups: int) -> tuple[list[list[float]], FloatArray]:
    known, scores, table = np.isfinite(values), np.full(len(values), np.nan), []
    for own in range(groups if known.sum() >= 2 else 0):
        rows = known & (group == own)
        scores[rows] = normal_scores(values[rows])
        table.append(
            np.quantile(
                values[rows if rows.sum() >= 2 else known], ndtr(np.linspace(-_REACH, _REACH, _COLUMNS))
            ).tolist()
        )
    return table, scores


def _unwrapped(degrees: FloatArray) -> FloatArray:
    """Directions on a line that starts where the fewest waves come from."""
    counts = np.bincount((degrees[np.isfinite(degrees)] // 10).astype(int) % 36, minlength=36)
    first = 10.0 * np.convolve(np.tile(counts, 3), [1, 2, 3, 2, 1], "same")[36:72].argmin() + 5
    return first + (degrees - first) % 360


def fit_companion(
    seconds: FloatArray, hs: FloatArray, tp: FloatArray, direction: FloatArray, seasonal: bool
) -> Companion:
    edges, last = [], 0.0
    for edge in _CLASS_EDGES:
        if min(edge - last, 1 - edge) * len(hs) >= _FEWEST_PER_CLASS:
            edges.append(last := edge)
    group = np.unique(np.searchsorted(np.quantile(hs, edges), hs), return_inverse=True)[1]
    groups = group.max() + 1
    (periods, period_scores), (directions, direction_scores) = (
        _table(own, group, groups) for own in (tp, _unwrapped(direction))
    )
    timed, directed = np.isfinite(period_scores), np.isfinite(direction_scores)
    terms = harmonic_terms(year_phase(seconds), int(seasonal))
    cycle = np.linalg.lstsq(terms[timed], period_scores[timed])[0] if timed.sum() > 100 else np.zeros(1)
    period_scores = period_scores - yearly_cycle(list(cycle), seconds)
    both = timed & directed
    return Companion(
        hs=[float(np.sqrt((hs[group == own] ** 2).mean())) for own in range(groups)],
        tp=periods,
        dir=directions,
        tp_hours=memory_hours(seconds[timed], period_scores[timed]),
        dir_hours=memory_hours(seconds[directed], direction_scores[directed]),
        tp_season=cycle.tolist(),
        correlation=float(np.clip(np.mean(period_scores[both] * direction_scores[both]), -0.9, 0.9))
        if both.sum() > 30
        else 0.0,
        max_steepness=min(float(np.nanmax(steepness(hs, tp))), _STEEPEST) if timed.any() else _STEEPEST,
    )


def read_table(table: list[list[float]], row: FloatArray, score: FloatArray, reach: float = _REACH) -> FloatArray:
    """Interpolates at fractional rows and at normal scores."""
    cells = np.pad(np.array(table), ((0, 1), (0, 1)), mode="edge")
    column = np.clip((score + reach) / (2 * reach), 0, 1) * (cells.shape[1] - 2)
    i, j = row.astype(int), column.astype(int)
    upper, lower = (cells[at, j] + (column - j) * (cells[at, j + 1] - cells[at, j]) for at in (i, i + 1))
    return upper + (row - i) * (lower - upper)


def draw_companion(companion: Companion, hs: FloatArray, timeline: Timeline, block: int, purpose: str) -> Records:
    row = np.interp(hs, companion.hs, np.arange(len(companion.hs)))
    noise = timeline.red_noise(block, purpose + " period", companion.tp_hours)
    drawn = {"tp": np.full(len(hs), np.nan), "dir": np.full(len(hs), np.nan)}
    if companion.tp:
        rest = np.sqrt(max(1 - np.sum(np.square(companion.tp_season[1:])) / 2, 0.1))
        tp = read_table(companion.tp, row, yearly_cycle(companion.tp_season, timeline.seconds(block)) + rest * noise)
        tp *= np.maximum(hs / companion.hs[-1], 1) ** _GROWTH_OF_PERIOD
        drawn["tp"] = np.maximum(tp, shortest_period(hs, companion.max_steepness))
    if companion.dir:
        own = timeline.red_noise(block, purpose + " direction", companion.dir_hours)
        drawn["dir"] = wrap(
            read_table(companion.dir, row, companion.correlation * noise + np.sqrt(1 - companion.correlation**2) * own)
        )
    return drawn
