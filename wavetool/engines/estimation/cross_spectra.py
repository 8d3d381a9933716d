"""Cross-spectra of a record by the methods of Welch (1967) and Thomson (1982)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wavetool.core.arrays import ComplexArray, FloatArray, ratio
from wavetool.core.grid import Grid
from wavetool.core.tapers import hann, slepian
from wavetool.engines.estimation.quality import CleanRecord


@dataclass(frozen=True)
class Resolution:
    """The settings of both estimators."""

    segment: float
    nw: float

    @classmethod
    def for_record(cls, seconds: float, segment: float | None, nw: float | None) -> "Resolution":
        """Unless stated, a longer record buys both finer bands and more degrees of freedom."""
        growth = seconds / 1800
        usual_nw = float(np.clip(round(11 * growth**0.3) / 2, 2, 12))
        return cls(segment or min(round(200 * growth**0.5), seconds / 2), nw or usual_nw)

    def spacing(self, psd: str, record_seconds: float, interval: float) -> float:
        """Hz between the frequencies of the output."""
        if psd == "welch":
            return 1 / (round(self.segment / interval) * interval)
        return _lines_per_band(self.nw) / record_seconds


def _lines_per_band(nw: float) -> int:
    return max(round(nw / 2), 1)


class CrossSpectra(NamedTuple):
    matrix: ComplexArray
    """(component, component, frequency): the mean of conj(X_i) X_j, as a one-sided density."""
    spacing: float
    """Hz between its frequencies, which start at zero."""
    segment: float
    dof: float
    bandwidth: float
    independent_seconds: float
    """The length of untapered record that would give the variance as precisely."""


def _averaged(transforms: ComplexArray, tapers: FloatArray, interval: float) -> ComplexArray:
    """The mean over tapers of transforms (component, taper, frequency)."""
    matrix = np.einsum("itf,jtf->ijf", transforms.conj(), transforms) * (2 * interval / (tapers**2).sum())
    matrix[..., 0] /= 2
    if tapers.shape[1] % 2 == 0:
        matrix[..., -1] /= 2
    return matrix


def _independent_samples(emphasis: FloatArray) -> float:
    return float(emphasis.sum() ** 2 / (emphasis**2).sum())


def welch(record: CleanRecord, resolution: Resolution) -> CrossSpectra:
    """Hann segments that overlap by half."""
    total = record.motion.shape[1]
    samples = min(round(resolution.segment / record.interval), total)
    hop = samples - samples // 2
    rows = np.arange(0, total - samples + 1, hop)[:, None] + np.arange(samples)
    weight, segments = record.weight[rows], record.motion[:, rows]
    segments = segments - ratio((segments * weight).sum(axis=2), weight.sum(axis=1), 0.0)[..., None]
    tapers = hann(samples) * weight
    energy = (tapers**2).sum(axis=1)
    shared = (tapers[:-1, hop:] * tapers[1:, : samples - hop]).sum(axis=1)
    return CrossSpectra(
        _averaged(np.fft.rfft(segments * tapers), tapers, record.interval),
        1 / (samples * record.interval),
        samples * record.interval,
        dof=2 * energy.sum() ** 2 / ((energy**2).sum() + 2 * (shared**2).sum()),
        bandwidth=1.5 / (samples * record.interval),
        independent_seconds=_independent_samples(np.bincount(rows.ravel(), tapers.ravel() ** 2)) * record.interval,
    )


def thomson(record: CleanRecord, resolution: Resolution) -> CrossSpectra:
    """Slepian tapers over the whole record, equally weighted."""
    samples = record.motion.shape[1]
    tapers = slepian(samples, min(resolution.nw, samples // 4)) * record.weight
    overlap = tapers @ tapers.T
    seconds = samples * record.interval
    # Averaging lines into the output's bands widens the window a little, and steadies the estimate as much.
    widening = 1 / (1 - (_lines_per_band(resolution.nw) - 1) / resolution.nw / 3)
    return CrossSpectra(
        _averaged(np.fft.rfft(record.without_trend[:, None] * tapers), tapers, record.interval),
        1 / seconds,
        seconds,
        dof=widening * 2 * np.trace(overlap) ** 2 / (overlap**2).sum(),
        bandwidth=widening * 2 * resolution.nw / seconds,
        independent_seconds=_independent_samples((tapers**2).sum(axis=0)) * record.interval,
    )


def on_grid(spectra: CrossSpectra, grid: Grid) -> ComplexArray:
    """The matrix averaged over the grid's bands."""
    edges = (np.arange(spectra.matrix.shape[-1] + 1) - 0.5) * spectra.spacing
    position = np.clip((np.stack([grid.lower, grid.upper]) - edges[0]) / spectra.spacing, 0, len(edges) - 1)
    whole = np.minimum(position.astype(int), len(edges) - 2)
    below = np.cumsum(spectra.matrix, axis=-1) - spectra.matrix
    area = below[..., whole] + (position - whole) * spectra.matrix[..., whole]
    return (area[..., 1, :] - area[..., 0, :]) * spectra.spacing / grid.df


def moments(matrix: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
    """a1 + i b1 and a2 + i b2 of the coming-from compass direction, from the matrix of heave, east and north.

    The horizontal motion is scaled by its own variance (Long, 1980), so no depth is needed.
    """
    heave, east, north = (matrix[at, at].real for at in range(3))
    first = -(matrix[2, 0].imag + 1j * matrix[1, 0].imag) * ratio(1, np.sqrt(np.maximum(heave * (east + north), 0)))
    return first, (north - east + 2j * matrix[1, 2].real) * ratio(1, east + north)


def hs_interval(density: FloatArray, grid: Grid, spectra: CrossSpectra) -> tuple[float, float]:
    """The 95% confidence limits of Hs for a Gaussian sea, whose m0 has the variance ∫S² df / T."""
    m0 = float(density @ grid.df)
    if not m0 > 0:
        return 0.0, 0.0
    variance = float(density**2 @ grid.df) / (1 + 2 / spectra.dof) / spectra.independent_seconds
    spread = variance / m0**2 / 9
    quantiles = np.maximum(1 - spread + np.array([1.96, -1.96]) * np.sqrt(spread), 0.1) ** 3  # Wilson and Hilferty
    low, high = 4 * np.sqrt(m0 / quantiles)
    return low, high
