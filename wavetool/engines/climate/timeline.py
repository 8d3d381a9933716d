"""Simulated time in blocks of a year, and noise that any block can regenerate for itself."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from wavetool.core.arrays import FloatArray
from wavetool.core.random import generator
from wavetool.core.times import HOUR, YEAR, year_phase


@dataclass(frozen=True)
class Timeline:
    start: float
    """Seconds since 1970."""
    step: float
    key: tuple[int, str, int]
    """Seed, site and realisation."""
    block_years: float = 1.0

    @property
    def block_steps(self) -> int:
        return max(round(self.block_years * YEAR / self.step), 1)

    def seconds(self, block: int) -> FloatArray:
        return self.start + (block * self.block_steps + np.arange(self.block_steps)) * self.step

    def rng(self, block: int, purpose: str) -> np.random.Generator:
        return generator(*self.key, purpose, block)

    def filtered(
        self, block: int, purpose: str, numerator: FloatArray, denominator: FloatArray, memory: float
    ) -> FloatArray:
        """Filtered white noise. It starts `memory` seconds early, on earlier blocks' own noise, so blocks join up."""
        warm_up = int(np.ceil(memory / self.step))
        blocks = range(block - int(np.ceil(warm_up / self.block_steps)), block + 1)
        noise = np.concatenate([self.rng(each, purpose).standard_normal(self.block_steps) for each in blocks])
        return lfilter(numerator, denominator, noise[-self.block_steps - warm_up :])[-self.block_steps :]

    def red_noise(self, block: int, purpose: str, hours: float) -> FloatArray:
        """Of unit variance, its correlation falling by e in `hours`."""
        kept = np.exp(-self.step / HOUR / hours)
        return self.filtered(
            block, purpose, np.sqrt([1 - kept**2]), np.array([1, -kept]), min(8 * hours * HOUR, 4 * YEAR)
        )


def harmonic_terms(phase: FloatArray, count: int) -> FloatArray:
    angles = 2 * np.pi * phase[:, None] * np.arange(1, count + 1)
    return np.column_stack(
        [np.ones(len(phase)), np.stack([np.cos(angles), np.sin(angles)], axis=2).reshape(len(phase), -1)]
    )


def yearly_cycle(coefficients: list[float], seconds: FloatArray) -> FloatArray:
    return harmonic_terms(year_phase(seconds), len(coefficients) // 2) @ np.array(coefficients)


def correlation_at(seconds: FloatArray, values: FloatArray, lag: float) -> float:
    """From the pairs that lie `lag` seconds apart, give or take a tenth; NaN if there are too few."""
    later = np.minimum(np.searchsorted(seconds, seconds + 0.999 * lag), len(seconds) - 1)
    paired = np.abs(seconds[later] - seconds - lag) <= 0.1 * lag
    if paired.sum() < 10 or not values[paired].std() * values[later[paired]].std() > 0:
        return np.nan
    return float(np.corrcoef(values[paired], values[later[paired]])[0, 1])


def memory_hours(seconds: FloatArray, values: FloatArray) -> float:
    """The time scale of the red noise that has the same correlation at about half a day."""
    step = np.median(np.diff(seconds)) if len(seconds) > 1 else HOUR
    lag = step * max(round(12 * HOUR / step), 1)
    return float(
        -lag / HOUR / np.log(np.clip(np.nan_to_num(correlation_at(seconds, values, lag), nan=0.4), 0.02, 0.97))
    )
