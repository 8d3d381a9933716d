"""A sea and a swell JONSWAP fitted together to a frequency spectrum (Rossi et al., 2021)."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from wavetool.core import shapes
from wavetool.core.arrays import FloatArray, ratio
from wavetool.core.grid import Grid
from wavetool.core.records import Records, blank, column, concat
from wavetool.core.systems import COLUMNS
from wavetool.core.tapers import hann, lag_window, slepian
from wavetool.core.variables import Kind, Shape
from wavetool.engines.partitioning.describe import band_moments, describe, is_sea
from wavetool.engines.partitioning.fitted import with_misfit
from wavetool.engines.partitioning.settings import Settings

OUTPUT = (*COLUMNS, "nu", "hs_se", "tp_se", "gamma_se", "misfit", "hs_residual", "qc")
_FINE_BANDS = 2048
_TAPER_SAMPLES = 512
_HIGHEST_GAMMA = 30.0
# Far below a peak an estimate is leakage or noise, the same in many bands. These floors keep such bands from ruling.
_FLOOR_OF_NEXT_PEAK, _FLOOR_OF_HIGHEST = 0.02, 1e-4
# The fall in deviance that a second system must bring. Its three parameters and the search for its place earn about 6.
_SECOND_SYSTEM_DEVIANCE = 20.0
_STEP = 1e-6


class _Model:
    """What an estimator is expected to make of JONSWAPs, given as rows of ln m0, ln fp and ln gamma."""

    def __init__(self, grid: Grid, segment: float, nw: float) -> None:
        self.grid, self._at_centres = grid, segment > 0 and not nw > 0
        top = 1.1 * grid.upper[-1]
        self._df = top / _FINE_BANDS
        self._freq = np.arange(_FINE_BANDS + 1) * self._df
        self._inside = np.clip((grid.upper[-1] - self._freq) / self._df + 0.5, 0, 1) * self._df
        self._window = None
        if segment > 0:
            window = lag_window(slepian(_TAPER_SAMPLES, nw) if nw > 0 else hann(_TAPER_SAMPLES))
            lags = np.abs(np.fft.fftfreq(2 * _FINE_BANDS, self._df))
            self._window = np.interp(lags, np.arange(_TAPER_SAMPLES) * segment / _TAPER_SAMPLES, window, right=0)

    def densities(self, params: FloatArray) -> FloatArray:
        m0, fp, gamma = np.exp(params.T[..., None])
        fine = m0 * shapes.unit_area(shapes.jonswap(self._freq / fp, gamma), self._inside)
        if self._window is not None:
            fine = np.fft.rfft(np.fft.irfft(fine) * self._window).real
        if self._at_centres:
            return np.maximum([np.interp(self.grid.freq, self._freq, own) for own in fine], 0)
        area = np.cumsum(fine, axis=1) * self._df
        edges = np.array([self.grid.lower, self.grid.upper]) - self._df / 2
        return np.maximum([np.diff(np.interp(edges, self._freq, own), axis=0)[0] / self.grid.df for own in area], 0)


@lru_cache(maxsize=8)
def _model(grid: Grid, segment: float, nw: float) -> _Model:
    return _Model(grid, segment, nw)


class _Fit(NamedTuple):
    params: FloatArray
    residual: FloatArray
    jacobian: FloatArray

    @property
    def deviance(self) -> float:
        return float(self.residual @ self.residual)


class _Problem:
    def __init__(self, density: FloatArray, model: _Model, whittle: bool) -> None:
        self.density, self.model, self._whittle = density, model, whittle
        self.smooth = np.convolve(np.pad(density, 2, mode="edge"), np.array([1, 2, 3, 2, 1]) / 9, "valid")
        self.floor = (
            _FLOOR_OF_NEXT_PEAK * np.maximum.accumulate(self.smooth[::-1])[::-1] + _FLOOR_OF_HIGHEST * self.smooth.max()
        )

    def residual(self, expected: FloatArray) -> FloatArray:
        """Whittle's likelihood is that of gamma variables, and these squares add up to their deviance."""
        if not self._whittle:
            return (self.density - expected) / self.smooth.max()
        quotient = (self.density + self.floor) / (expected + self.floor)
        return np.sign(quotient - 1) * np.sqrt(2 * np.maximum(quotient - 1 - np.log(quotient), 0))

    def _jacobian(self, flat: FloatArray) -> FloatArray:
        params = flat.reshape(-1, 3)
        moved = self.model.densities(np.vstack([params, (params[:, None] + _STEP * np.eye(3)).reshape(-1, 3)]))
        parts, moved = moved[: len(params)], moved[len(params) :]
        expected = parts.sum(axis=0)
        return ((self.residual(expected + moved - parts.repeat(3, axis=0)) - self.residual(expected)) / _STEP).T

    def fit(self, start: FloatArray) -> _Fit:
        """Trust-region reflective least squares."""
        grid, m0 = self.model.grid, np.log(self.density @ self.model.grid.df)
        low = np.tile([m0 - 14, np.log(grid.freq[0]), 0], len(start))
        high = np.tile([m0 + 1, np.log(grid.freq[-1]), np.log(_HIGHEST_GAMMA)], len(start))
        result = least_squares(
            lambda flat: self.residual(self.model.densities(flat.reshape(-1, 3)).sum(axis=0)),
            np.clip(start.ravel(), low + 1e-3, high - 1e-3),
            self._jacobian,
            (low, high),
            x_scale=np.tile([1, 0.1, 1], len(start)),
            ftol=1e-5,
            max_nfev=40,
        )
        return _Fit(result.x.reshape(-1, 3), result.fun, result.jac)

    def best_pair(self, single: _Fit) -> _Fit:
        """From a search over pairs of peaks with the heights solved for, and from the largest excess over `single`."""
        grid, variance = self.model.grid, self.density * self.model.grid.df
        low, high = np.interp([0.001, 0.995], np.cumsum(variance) / variance.sum(), grid.freq)
        peaks = np.log(np.geomspace(low, max(high, 1.5 * low), 40))
        trials = np.array([(0, peak, np.log(gamma)) for peak in peaks for gamma in (1.2, 5)])
        scale = self.smooth + self.floor
        basis, target = self.model.densities(trials) / scale, self.density / scale
        gram, onto = basis @ basis.T, basis @ target
        own = np.diag(gram)
        first = ratio(onto[:, None] * own - gram * onto, np.outer(own, own) - gram**2 - 1e-9 * np.outer(own, own), 0.0)
        gain = np.where(
            (first > 0) & (first.T > 0) & (trials[:, 1, None] < trials[:, 1] - 0.15),
            first * onto[:, None] + first.T * onto,
            0,
        )
        a, b = np.unravel_index(gain.argmax(), gain.shape)
        starts = [trials[[a, b]] + np.log([[first[a, b], 1, 1], [first[b, a], 1, 1]])] if gain.any() else []
        excess = basis @ (target - self.model.densities(single.params)[0] / scale)
        c = np.argmax(ratio(excess, np.sqrt(own), 0.0))
        starts.append(
            np.vstack([single.params, trials[c] + [np.log(max(excess[c] / own[c], 1e-4 * variance.sum())), 0, 0]])
        )
        return min(map(self.fit, starts), key=lambda fit: fit.deviance)


def _one_or_two(problem: _Problem, repeats: float, settings: Settings) -> _Fit:
    density, grid = problem.density, problem.model.grid
    single = problem.fit(np.log(np.array([[density @ grid.df, grid.freq[problem.smooth.argmax()], 2]])))
    if settings.max_systems < 2 or len(density) <= 8:
        return single
    pair = problem.best_pair(single)
    informative_bands = ((problem.smooth / (problem.smooth + problem.floor)) ** 2).sum()
    scatter = max(pair.deviance / max(informative_bands - pair.params.size, 3), 1e-5)
    apart = abs(pair.params[0, 1] - pair.params[1, 1]) > 0.12
    large = 4 * np.exp(pair.params[:, 0].min() / 2) >= settings.min_hs
    significant = (single.deviance - pair.deviance) / scatter / repeats > _SECOND_SYSTEM_DEVIANCE
    return pair if apart and large and significant else single


def _one_record(efth: FloatArray, grid: Grid, estimator: dict[str, float], settings: Settings) -> Records:
    density, whittle = grid.frequency_spectrum(efth), settings.fit == "whittle"
    known = {name: float(np.nan_to_num(value)) for name, value in estimator.items()}
    problem = _Problem(density, _model(grid, known["segment"], known["nw"]), whittle=True)
    # Bands nearer than the estimator's bandwidth repeat one another.
    repeats = max(known["bandwidth"] / np.median(grid.df), 1) * (1.3 if known["segment"] and not known["nw"] else 1)
    best = _one_or_two(problem, repeats, settings)
    if not whittle:
        problem = _Problem(density, _model(grid, 0.0, 0.0), whittle=False)
        best = problem.fit(best.params)

    parts = problem.model.densities(best.params) + 1e-300
    # Each band's energy is shared out as the fit says, so that the systems add up to the spectrum.
    shared = parts / parts.sum(axis=0) * density
    # One first moment for each system, such that together they give each band's.
    scale = np.sqrt(problem.smooth + problem.floor)[:, None]
    first = np.linalg.lstsq(shared.T / scale, band_moments(efth, grid)[:, 1:] / scale)[0]
    systems = describe(shared[..., None] * np.column_stack([np.ones(len(first)), first])[:, None], grid)
    if not whittle:  # the paper takes the fitted heights as they are
        systems["hs"] = 4 * np.exp(best.params[:, 0] / 2)
    unsmoothed = _model(grid, 0.0, 0.0).densities(best.params)
    m0, m1, m2 = (unsmoothed @ (grid.df * grid.freq**order) for order in range(3))
    error = _standard_errors(problem, best, parts.sum(axis=0), settings.dof or known["dof"], repeats, whittle)
    tp, gamma = np.exp(-best.params[:, 1]), np.exp(best.params[:, 2])
    return systems | {
        "tp": tp,
        "shape": np.full(len(tp), Shape.JONSWAP),
        "gamma": gamma,
        "mu": blank("mu", len(tp)),
        "nu": np.sqrt(np.maximum(m0 * m2 / m1**2 - 1, 0)),
        "hs_se": systems["hs"] * error[:, 0] / 2,
        "tp_se": tp * error[:, 1],
        "gamma_se": gamma * error[:, 2],
    }


def _standard_errors(
    problem: _Problem, fit: _Fit, expected: FloatArray, dof: float, repeats: float, whittle: bool
) -> FloatArray:
    """Of the logarithms, by the sandwich rule, for a Gaussian sea. Unknown degrees of freedom come from the scatter."""
    share = expected / (expected + problem.floor) if whittle else expected / problem.smooth.max()
    variance = 2 / dof if dof else fit.deviance / max((share**2).sum() - fit.params.size * whittle, 1)
    influence = np.linalg.pinv(fit.jacobian) * share
    return np.sqrt((influence**2).sum(axis=1) * variance * repeats).reshape(-1, 3)


def bimodal(spectra: Records, grid: Grid, settings: Settings) -> Records:
    rows = np.flatnonzero(grid.variance(spectra["efth"]) > 0)
    estimator = {name: column(spectra, name) for name in ("segment", "nw", "bandwidth", "dof")}
    found = [
        _one_record(spectra["efth"][row], grid, {name: own[row] for name, own in estimator.items()}, settings)
        for row in rows
    ]
    record = np.repeat(rows, [len(own["hs"]) for own in found]).astype(int)
    systems = concat(found or [{name: blank(name, 0) for name in OUTPUT[2:-3]}])
    longest = np.zeros(len(spectra["time"]))
    np.maximum.at(longest, record, systems["tp"])
    paired = np.bincount(record, minlength=len(longest))[record] > 1
    sea = np.where(paired, systems["tp"] < longest[record], is_sea(systems, spectra, record))
    return with_misfit(
        systems | {"kind": np.where(sea, Kind.SEA, Kind.SWELL)}, spectra, record, grid, by_direction=False
    )
