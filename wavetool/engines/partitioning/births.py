"""Where new systems come from: a library of the site's swells, and wind seas regressed on the wind."""

from dataclasses import dataclass

import numpy as np

from wavetool.core.arrays import BoolArray, FloatArray
from wavetool.core.grid import Grid
from wavetool.core.records import Records, column, concat, take
from wavetool.core.variables import Kind
from wavetool.engines.partitioning.describe import has_wind
from wavetool.engines.partitioning.particles import DIRECTION, HS, NEW_SWELL_SCATTER, TP, scattered
from wavetool.engines.partitioning.settings import Settings
from wavetool.engines.partitioning.watershed import watershed_systems
from wavetool.engines.partitioning.wave_age import wave_age_systems

SECTORS = 8
_FEWEST_PER_SECTOR = 20
_USUAL = {Kind.SWELL: [1, 12, 3, 0, 15], Kind.SEA: [1, 5, 2, 0, 5]}
_NEW_SEA_SCATTER = np.array([0, 0, 0.7, 0.3, 2.5])


def first_partition(spectra: Records, grid: Grid, settings: Settings) -> Records:
    """Seas and swells to calibrate on, with their wind: by wave age, or by watershed where there is no wind."""
    windy, calm = take(spectra, has_wind(spectra)), take(spectra, ~has_wind(spectra))
    parts = []
    for own, (systems, record) in (
        (windy, wave_age_systems(windy, grid)),
        (calm, watershed_systems(calm, grid, settings)),
    ):
        parts.append(systems | {name: column(own, name)[record] for name in ("wspd", "wdir")})
    systems = concat(parts)
    return take(systems, systems["hs"] >= settings.min_hs)


def _sector(direction: FloatArray) -> FloatArray:
    return np.round(np.nan_to_num(direction) * SECTORS / 360).astype(int) % SECTORS


@dataclass(frozen=True)
class Regression:
    """ln y = intercept + slope ln U in each sector of wind direction."""

    coefficients: FloatArray
    deviation: float
    r2: float
    """Adjusted."""
    r2_without_sectors: float

    @classmethod
    def fit(cls, y: FloatArray, speed: FloatArray, direction: FloatArray) -> "Regression":
        design, y, sector = np.column_stack([np.ones(len(y)), np.log(speed)]), np.log(y), _sector(direction)
        pooled = np.linalg.lstsq(design, y)[0]
        coefficients, used = np.tile(pooled, (SECTORS, 1)), 0
        for own in range(SECTORS):
            rows: BoolArray = sector == own
            if rows.sum() >= _FEWEST_PER_SECTOR and design[rows, 1].std() > 0.05:
                coefficients[own], used = np.linalg.lstsq(design[rows], y[rows])[0], used + 1
        variance = ((y - (design * coefficients[sector]).sum(axis=1)) ** 2).sum() / (
            len(y) - 2 * min(used + 1, SECTORS)
        )
        pooled_variance = ((y - design @ pooled) ** 2).sum() / (len(y) - 2)
        total = max(y.var(ddof=1), 1e-12)
        return cls(coefficients, float(np.sqrt(variance)), 1 - variance / total, 1 - pooled_variance / total)

    def draw(self, speed: float, direction: float, count: int, rng: np.random.Generator) -> FloatArray:
        intercept, slope = self.coefficients[_sector(np.array(direction))]
        return np.exp(np.clip(intercept + slope * np.log(speed) + self.deviation * rng.standard_normal(count), -5, 3.2))


@dataclass(frozen=True)
class BirthModels:
    libraries: dict[Kind, FloatArray]
    regressions: dict[str, Regression]

    @classmethod
    def fit(cls, systems: Records) -> "BirthModels":
        table = np.stack([systems["hs"], systems["tp"], systems["gamma"], np.radians(systems["dir"]), systems["s"]])
        table = np.nan_to_num(np.minimum(table, 100), nan=1)
        libraries = {kind: table[:, systems["kind"] == kind] for kind in _USUAL}
        libraries = {
            kind: own if own.size else np.array(_USUAL[kind], float)[:, None] for kind, own in libraries.items()
        }
        seas = take(systems, (systems["kind"] == Kind.SEA) & (systems["wspd"] > 0))
        names = ("hs", "tp") if len(seas["hs"]) >= _FEWEST_PER_SECTOR else ()
        return cls(libraries, {name: Regression.fit(seas[name], seas["wspd"], seas["wdir"]) for name in names})

    def _drawn(self, kind: Kind, count: int, rng: np.random.Generator) -> FloatArray:
        return self.libraries[kind][:, rng.integers(self.libraries[kind].shape[1], size=count)]

    def new_swell(self, count: int, rng: np.random.Generator) -> FloatArray:
        return scattered(self._drawn(Kind.SWELL, count, rng), NEW_SWELL_SCATTER, count, rng)

    def new_sea(self, speed: float, direction: float, count: int, rng: np.random.Generator) -> FloatArray:
        particles = self._drawn(Kind.SEA, count, rng)
        if not (self.regressions and speed > 0):
            return scattered(particles, NEW_SWELL_SCATTER / 3, count, rng)
        particles[HS], particles[TP] = (
            self.regressions[name].draw(speed, direction, count, rng) for name in ("hs", "tp")
        )
        if np.isfinite(direction):
            particles[DIRECTION] = np.radians(direction)
        return scattered(particles, _NEW_SEA_SCATTER, count, rng)

    def report(self) -> dict[str, float]:
        facts = {"swells in the library": float(self.libraries[Kind.SWELL].shape[1])}
        for name, regression in self.regressions.items():
            facts |= {
                f"r2 of ln {name} on ln wspd by sector": regression.r2,
                f"r2 of ln {name} on ln wspd": regression.r2_without_sectors,
            }
            for sector, pair in enumerate(regression.coefficients):
                facts |= {
                    f"{part} of ln {name} for wind from {sector * 360 // SECTORS}": value
                    for part, value in zip(("intercept", "slope"), pair, strict=True)
                }
        return facts
