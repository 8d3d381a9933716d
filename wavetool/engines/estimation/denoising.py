"""Taking the sampling noise out of the second circular moment.

The second moment tells one peak from two, and in one band of a half-hour record much of what it tells is chance.
Where the neighbouring bands together show no more than a single cos^2s would, it is replaced by that of the cos^2s.
The first moment, and so the mean direction and the spread, stay as measured.
"""

import numpy as np

from wavetool.core.arrays import ComplexArray, FloatArray, ratio
from wavetool.engines.estimation.spreading import possible

_POOLED_HZ = 0.035
# Evidence under this is chance, and over twice this is kept whole. Crossing seas give several times as much.
_CHANCE = 11.0


def _plain_second(first: ComplexArray) -> ComplexArray:
    """The second moment of the cos^2s that has this first one."""
    length = np.abs(first)
    return first**2 * ratio(2 * length - 1, length * (2 - length), 0.0)


def denoised_second(
    first: ComplexArray, second: ComplexArray, density: FloatArray, spacing: float, seconds: float
) -> ComplexArray:
    """For bands `spacing` Hz apart from a record of `seconds`."""
    reach = int(np.ceil(2.5 * _POOLED_HZ / spacing))
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) * spacing / _POOLED_HZ) ** 2)
    weight = np.sqrt(density) * np.isfinite(first + second)

    def pooled(values: ComplexArray, weights: FloatArray) -> ComplexArray:
        return np.convolve(np.nan_to_num(values), weights)[reach:-reach]

    total = pooled(weight, kernel)
    lines = ratio(total**2, pooled(weight**2, kernel**2), 0.0) * spacing * seconds
    mean_first, mean_second = possible(
        *(pooled(weight * moment, kernel) * ratio(1, total, 0.0) for moment in (first, second))
    )
    measured, plain = (
        (moment - mean_first**2) / (1 - np.abs(mean_first) ** 2) for moment in (mean_second, _plain_second(mean_first))
    )
    # In this Möbius distance the variance is the same for narrow and broad seas: one over the number of spectral lines.
    evidence = lines * np.abs((measured - plain) / (1 - plain.conj() * measured)) ** 2
    kept = np.clip(evidence / _CHANCE - 1, 0, 1)
    return kept * second + (1 - kept) * _plain_second(first)
