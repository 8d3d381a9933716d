"""The dynamical partitioning of Ailliot et al. (2013): each record's systems grow out of those before it."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares, linear_sum_assignment

from wavetool.core.arrays import BoolArray, FloatArray, IntArray
from wavetool.core.grid import Grid
from wavetool.core.random import generator
from wavetool.core.records import Records, column
from wavetool.core.times import HOUR, to_seconds, typical_step
from wavetool.core.variables import Kind
from wavetool.engines.partitioning import fitted, particles
from wavetool.engines.partitioning.births import BirthModels, first_partition
from wavetool.engines.partitioning.describe import is_sea
from wavetool.engines.partitioning.fitted import Fitted
from wavetool.engines.partitioning.joint_fit import DIRECTION, LOG_FP, MISFIT_FLOOR
from wavetool.engines.partitioning.proposal import Moment, Proposer, as_particle, as_systems
from wavetool.engines.partitioning.settings import Settings
from wavetool.engines.partitioning.watershed import watershed_systems

OUTPUT = (*fitted.OUTPUT, "hs_residual", "track")
_FORGETS_AFTER_HOURS = 12.0
# How far each of `joint_fit`'s parameters may move in an hour.
_HOURLY_DEVIATION = np.array([0.5, 0.04, 0.5, 1.0, 0.15, 0.4, 0.5, 0.3])
_SWELL_RISE_HZ_PER_HOUR = 4e-4  # a source some 7,000 km away
# A system must lower the logarithm of the misfit by this much, and a new one by that much more.
_COST_OF_SYSTEM, _COST_OF_BIRTH = 0.3, 0.05
# Misfit above this is mostly noise, which no system can lower, so from here on it counts linearly.
_NOISY_MISFIT = 0.25
_ABOVE_NOISE = 5.5
_NEGLIGIBLE_NOISE = 0.02


class _State(NamedTuple):
    systems: Fitted
    sea: BoolArray
    track: IntArray
    """-1 for a system that has no number yet."""


_NOTHING = _State(fitted.stacked({})[0], np.zeros(0, bool), np.zeros(0, int))


def same_systems(before: FloatArray, now: FloatArray, hours: float) -> IntArray:
    """For each row of `now` (ln fp, direction in radians), the row `before` that it continues, or -1."""
    turn = np.nan_to_num(np.angle(np.exp(1j * (now[:, None, 1] - before[:, 1]))))
    distance = np.hypot((now[:, None, 0] - before[:, 0]) / 0.18, turn / 0.7) / max(hours, 1) ** 0.25
    rows, columns = linear_sum_assignment(np.minimum(distance, 1))
    continued = np.full(len(now), -1)
    continued[rows] = np.where(distance[rows, columns] < 1, columns, -1)
    return continued


class _Filter:
    def __init__(self, grid: Grid, settings: Settings, births: BirthModels) -> None:
        self.settings, self.fitter = settings, fitted.Fitter(grid, settings.shape)
        self._proposer, self._area = Proposer(grid, settings, births), grid.df[:, None]

    def _proposal(self, state: _State, moment: Moment) -> tuple[BoolArray, FloatArray, BoolArray]:
        before = as_particle(fitted.to_systems(state.systems, self.settings.shape, True))
        return *self._proposer.propose(before, state.sea, moment), np.r_[state.sea, False, True]

    def as_published(self, state: _State, moment: Moment) -> _State:
        """Step 4 as in the paper: the highest density under Ω, within the bounds of its Table 3."""
        present, mean, sea = self._proposal(state, moment)
        weigher, sigma = self._proposer.weigher, self._proposer.sigma(moment.efth)
        data = weigher.whitened(moment.efth, sigma).astype(float)
        low, high = np.array([[0, 0.5, 1, -np.inf, 1], [20, 20, 100, np.inf, 100]]).repeat(present.sum(), axis=1)

        def bounded(flat: FloatArray) -> FloatArray:
            own = flat.reshape(5, -1).copy()
            own[particles.TP] = np.maximum(own[particles.TP], np.sqrt(own[particles.HS] / 0.1))
            return own

        def residual(flat: FloatArray) -> FloatArray:
            over_freq, over_dir = weigher.vectors(bounded(flat), sigma)
            return (over_freq @ over_dir.T - data).ravel()

        start = np.clip(mean[:, present].ravel(), low + 1e-3, high - 1e-3)
        best = bounded(
            least_squares(residual, start, bounds=(low, high), diff_step=1e-3, x_scale="jac", ftol=1e-3, max_nfev=15).x
        )
        kept = best[particles.HS] >= self.settings.min_hs
        systems = fitted.from_systems(as_systems(best, sea[present]), "jonswap")
        return _State(systems.some(kept), sea[present][kept], np.r_[state.track, -1, -1][present][kept])

    def mended(self, state: _State, moment: Moment, cells: FloatArray, basins: Fitted) -> tuple[_State, float]:
        """The best of three guesses, each fitted: all persists, the particles' choice, and the watershed's.

        Also gives the variance of the background noise.
        """
        predicted = state.systems.params.copy()
        predicted[:, LOG_FP] += np.log1p(
            _SWELL_RISE_HZ_PER_HOUR * moment.hours * ~state.sea / np.exp(predicted[:, LOG_FP])
        )
        persisting = Fitted(predicted, state.systems.triangular)
        held = np.tile(_HOURLY_DEVIATION**-2 / moment.hours, (len(predicted), 1))
        guesses = [self.fitter.fit(cells, basins)]
        if len(predicted):
            guesses.append(self.fitter.fit(cells, persisting, held))
        present, mean, sea = self._proposal(state, moment)
        if present[-2:].any() or not present[:-2].all():
            born = fitted.from_systems(as_systems(mean[:, -2:], sea[-2:]), self.settings.shape)
            everything = fitted.stacked({0: persisting, 1: born})[0]
            guesses.append(
                self.fitter.fit(
                    cells, everything.some(present), np.vstack([held, np.zeros((2, held.shape[1]))])[present]
                )
            )

        noise = self._noise(cells, guesses)
        score, best = min(
            (self._scored(cells, guess, state, moment, noise) for guess in guesses), key=lambda pair: pair[0]
        )
        while len(best.params) > 1:
            fewer = best.some(np.arange(len(best.params)) != self._most_hidden(self.fitter.parts(cells, best)))
            fewer_score, fewer = self._scored(cells, self.fitter.fit(cells, fewer), state, moment, noise)
            if fewer_score > score:
                break
            score, best = fewer_score, fewer
        continued = self._continued(state, best, moment.hours)
        # Noise of mean zero that was cut off at zero has a mean of 0.4 deviations.
        background = 0.4 * noise * self._area.sum() * cells.shape[1]
        return _State(best, np.zeros(len(continued), bool), np.append(state.track, -1)[continued]), background

    def _continued(self, state: _State, systems: Fitted, hours: float) -> IntArray:
        return same_systems(state.systems.params[:, [LOG_FP, DIRECTION]], systems.params[:, [LOG_FP, DIRECTION]], hours)

    def _noise(self, cells: FloatArray, guesses: list[Fitted]) -> float:
        """The deviation of additive noise per Hz and sector, from the cells that the systems leave empty.

        A buoy spreads some energy into all directions too, but only in bands that have energy.
        """
        density, model = cells / self._area, self.fitter.parts(cells, guesses[-1]).sum(axis=0) / self._area
        quiet, bands = np.sort(density[model <= np.median(model)]), np.sort(density.mean(axis=1))
        return (
            float(min(quiet[3 * len(quiet) // 4] / 0.674, 10 * bands[len(bands) // 20])) if cells.shape[1] > 1 else 0.0
        )

    def _overlaps(self, parts: FloatArray) -> FloatArray:
        """How much of each system lies under the others."""
        return 1 - (parts**2 / (parts.sum(axis=0) + 1e-300)).sum(axis=(1, 2)) / parts.sum(axis=(1, 2))

    def _most_hidden(self, parts: FloatArray) -> int:
        return int(np.argmax(self._overlaps(parts)))

    def _scored(
        self, cells: FloatArray, guess: Fitted, state: _State, moment: Moment, noise: float
    ) -> tuple[float, Fitted]:
        guess = fitted.without_small(guess, self.settings.min_hs)
        parts = self.fitter.parts(cells, guess)
        peaks = (parts / self._area).max(axis=(1, 2))
        real = (peaks > _ABOVE_NOISE * noise) | (peaks == peaks.max())
        guess, parts = guess.some(real), parts[real]
        misfit = np.abs(parts.sum(axis=0) - cells).sum() / cells.sum()
        # A small system that stands clear of the rest costs little, or no low swell could live beside a large sea.
        doubt = np.clip(np.maximum((self._overlaps(parts) - 0.1) / 0.2, guess.variance / cells.sum() / 0.1), 0, 1)
        born = self._continued(state, guess, moment.hours) < 0
        relative = min(misfit + MISFIT_FLOOR, _NOISY_MISFIT)
        return float(
            np.log(relative)
            + (misfit + MISFIT_FLOOR - relative) / _NOISY_MISFIT
            + doubt @ (_COST_OF_SYSTEM + _COST_OF_BIRTH * born)
        ), guess


def dynamic(spectra: Records, grid: Grid, settings: Settings) -> Records:
    births = settings.births or BirthModels.fit(first_partition(spectra, grid, settings))
    own_filter, published = _Filter(grid, settings, births), settings.rules == "paper"
    shape = "jonswap" if published else settings.shape
    basins, basin_record = watershed_systems(spectra, grid, settings, one_sea=False)
    starts, directional = fitted.from_systems(basins, shape), fitted.has_direction(spectra, grid)
    hours, wind = (
        to_seconds(spectra["time"]) / HOUR,
        np.column_stack([column(spectra, "wspd"), column(spectra, "wdir")]),
    )
    memory = max(_FORGETS_AFTER_HOURS, 2 * np.nan_to_num(typical_step(spectra["time"])) / HOUR)

    state, last, tracks, states = _NOTHING, -np.inf, 0, {}
    for row in np.unique(basin_record).tolist():
        elapsed, last = hours[row] - last, hours[row]
        state, elapsed = (state, max(elapsed, 0.1)) if elapsed <= memory else (_NOTHING, 1.0)
        moment = Moment(
            spectra["efth"][row],
            elapsed,
            tuple(wind[row]),
            generator(settings.seed, "dynamic", str(spectra["time"][row])),
        )
        if published:
            state = own_filter.as_published(state, moment)
        else:
            cells = own_filter.fitter.cells(moment.efth, directional[row])
            state, background = own_filter.mended(
                state, moment, cells, starts.some(slice(*np.searchsorted(basin_record, [row, row + 1])))
            )
            total = cells.sum()
            if background > _NEGLIGIBLE_NOISE * total:
                total = float(np.clip(state.systems.variance.sum(), total - 3 * background, total))
            whole = fitted.holding(state.systems, total)
            sea = is_sea(fitted.to_systems(whole, shape, directional[row]), spectra, np.full(len(state.track), row))
            state = _State(whole, sea, state.track)
        new = state.track < 0
        states[row] = state = state._replace(track=np.where(new, tracks + np.cumsum(new) - 1, state.track))
        tracks += new.sum()

    best, record = fitted.stacked({row: state.systems for row, state in states.items()})
    sea, track = (
        np.concatenate([getattr(state, name) for state in [_NOTHING, *states.values()]]) for name in ("sea", "track")
    )
    systems = fitted.to_systems(best, shape, directional[record]) | {
        "kind": np.where(sea, Kind.SEA, Kind.SWELL),
        "track": track.astype(np.int32),
    }
    return fitted.with_misfit(systems, spectra, record, grid)
