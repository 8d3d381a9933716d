"""Steps 1 to 3 of Ailliot et al. (2013): combinations of systems, their particles, and the best of them."""

from itertools import product
from typing import NamedTuple

import numpy as np

from wavetool.core import shapes
from wavetool.core.arrays import BoolArray, FloatArray
from wavetool.core.grid import Grid
from wavetool.core.records import Records
from wavetool.core.systems import peakedness_of
from wavetool.core.variables import Kind
from wavetool.engines.partitioning import particles
from wavetool.engines.partitioning.births import BirthModels
from wavetool.engines.partitioning.settings import Settings

_SIGMA_OF_PEAK = 0.05
# Of more systems, the smallest simply persist, since each one doubles the combinations.
_MOST_IN_DOUBT = 5


class Moment(NamedTuple):
    """One record, as the filter meets it."""

    efth: FloatArray
    hours: float
    """Since the record before."""
    wind: tuple[float, float]
    rng: np.random.Generator


def as_particle(systems: Records) -> FloatArray:
    """(5, system); a triangle stands in as the JONSWAP of the same peakedness."""
    gamma = np.where(np.isnan(systems["gamma"]), shapes.gamma_from_peakedness(peakedness_of(systems)), systems["gamma"])
    return np.nan_to_num(
        np.stack([systems["hs"], systems["tp"], gamma, np.radians(systems["dir"]), systems["s"]]), nan=1
    )


def as_systems(mean: FloatArray, sea: BoolArray) -> Records:
    hs, tp, gamma, direction, s = mean
    mu = shapes.mu_from_peakedness(shapes.jonswap_property("peakedness", gamma))
    return {
        "kind": np.where(sea, Kind.SEA, Kind.SWELL),
        "hs": hs,
        "tp": np.maximum(tp, 0.5),
        "gamma": gamma,
        "mu": mu,
        "dir": np.degrees(direction),
        "s": s,
    }


class Proposer:
    def __init__(self, grid: Grid, settings: Settings, births: BirthModels) -> None:
        self.weigher = particles.Weigher(grid, settings.lambda_freq, settings.lambda_dir)
        self._settings, self._births = settings, births

    def sigma(self, efth: FloatArray) -> float:
        return self._settings.sigma or _SIGMA_OF_PEAK * self.weigher.peak(efth)

    def propose(self, before: FloatArray, sea: BoolArray, moment: Moment) -> tuple[BoolArray, FloatArray]:
        """Which of the systems `before`, a new swell and a new sea are present, and their mean particles."""
        count, rng = self._settings.particles, moment.rng
        drawn = [
            particles.scattered(own[:, None], particles.walk_deviation(is_sea, moment.hours), count, rng)
            for own, is_sea in zip(before.T, sea, strict=True)
        ]
        drawn += [self._births.new_swell(count, rng), self._births.new_sea(*moment.wind, count, rng)]
        cloud = np.stack(drawn, axis=1, dtype=np.float32)
        present, log_prior = self._combinations(before[particles.HS], sea)
        log_weights = self.weigher.log_weights(moment.efth, cloud, present, self.sigma(moment.efth))
        best, weights = particles.best_combination(log_weights, log_prior, self._settings.quantile)
        return present[best], particles.weighted_mean(cloud, weights)

    def _combinations(self, hs: FloatArray, sea: BoolArray) -> tuple[BoolArray, FloatArray]:
        in_doubt = np.argsort(np.argsort(-hs)) < _MOST_IN_DOUBT
        present = np.array(list(product(*[(False, True) if doubt else (True,) for doubt in [*in_doubt, True, True]])))
        seas, swells = present @ np.r_[sea, 0, 1], present @ np.r_[~sea, 1, 0]
        allowed = (seas + swells > 0) & (seas + swells <= self._settings.max_systems)
        if self._settings.rules == "paper":
            allowed &= (seas <= 1) & (swells <= max(self._settings.max_systems - 1, 1))
        persisting, old_swells = present[:, :-2].any(axis=1), present[:, :-2] @ (~sea).astype(int)
        prior = 1.4**persisting * 1.1 ** (old_swells > 1) / 1.4 ** (present[:, -2] & (old_swells > 0))
        return present[allowed], np.log(prior[allowed])
