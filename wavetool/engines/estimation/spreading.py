"""Directional distributions from the first two circular moments."""

import numpy as np

from wavetool.core.arrays import BoolArray, ComplexArray, FloatArray, ratio
from wavetool.core.grid import Grid
from wavetool.core.registry import load
from wavetool.engines.estimation import MOMENT_METHODS

# How near the edge of the possible the moments may lie. At the edge, all energy is in one or two directions.
_LONGEST_FIRST, _LONGEST_SECOND = 0.9995, 0.99
_IMLM_ITERATIONS = 20


def possible(first: ComplexArray, second: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
    """The moments, moved if need be so that some distribution has them. The mean direction is kept."""
    first = first * np.minimum(ratio(_LONGEST_FIRST, np.abs(first), 1.0), 1)
    room = 1 - np.abs(first) ** 2
    partial = (second - first**2) / room
    return first, first**2 + room * partial * np.minimum(ratio(_LONGEST_SECOND, np.abs(partial), 1.0), 1)


def _shares(weights: FloatArray) -> FloatArray:
    return weights / weights.sum(axis=-1, keepdims=True)


def tfs(first: ComplexArray, second: ComplexArray, radians: FloatArray) -> FloatArray:
    """The Fourier series to second order (Longuet-Higgins et al., 1963), with its negative lobes cut off."""
    series = 1 + 2 * (first[:, None] * np.exp(-1j * radians) + second[:, None] * np.exp(-2j * radians)).real
    return _shares(np.maximum(series, 0))


def mem(first: ComplexArray, second: ComplexArray, radians: FloatArray) -> FloatArray:
    """Burg's maximum entropy (Lygre and Krogstad, 1986), integrated over each sector since its peaks are needles."""
    phi1 = (first - second * first.conj()) / (1 - np.abs(first) ** 2)
    phi2 = second - first * phi1
    root = np.sqrt(phi1**2 + 4 * phi2 + 1e-12)
    poles = (phi1 + root) / 2, (phi1 - root) / 2
    # The n-th moment is the sum of share × pole^n, so the distribution's integral is a sum of logarithms.
    share = (first - poles[1]) / root
    step = 2 * np.pi / len(radians)
    turn = np.exp(-1j * np.append(radians - step / 2, radians[-1] + step / 2))
    first_log, second_log = (np.log(1 - pole[:, None] * turn) for pole in poles)
    integral = share[:, None] * first_log + (1 - share[:, None]) * second_log
    return _shares(np.maximum(step + 2 * np.diff(np.imag(integral)), 0))


def imlm(first: ComplexArray, second: ComplexArray, radians: FloatArray) -> FloatArray:
    """Iterated maximum likelihood (Pawka, 1983): correct the estimate until its own likelihood estimate fits."""
    steering = np.stack([np.ones_like(radians), np.cos(radians), np.sin(radians)])
    products = (steering[:, None] * steering).reshape(9, -1)

    def likelihood_estimate(matrix: FloatArray) -> FloatArray:
        inverse = np.linalg.inv(matrix.reshape(-1, 3, 3) + 1e-6 * np.eye(3))
        return _shares(1 / (inverse.reshape(-1, 9) @ products))

    a1, b1, a2, b2 = first.real, first.imag, second.real, second.imag
    measured = likelihood_estimate(
        np.stack([np.ones_like(a1), a1, b1, a1, (1 + a2) / 2, b2 / 2, b1, b2 / 2, (1 - a2) / 2], 1)
    )
    estimate = measured
    for _ in range(_IMLM_ITERATIONS):
        estimate = _shares(estimate * (measured / likelihood_estimate(estimate @ products.T)) ** 0.5)
    return estimate


def spread_by_moments(
    density: FloatArray, first: ComplexArray, second: ComplexArray, grid: Grid, method: str
) -> tuple[FloatArray, BoolArray]:
    """Directional spectra from frequency spectra and moments, and which records have energy but no direction.

    A band without moments keeps its energy and borrows those of the nearest band that has them.
    """
    known = np.isfinite(first) & (np.abs(first) < 2)
    # Where only the first moment is known, the second is that of a wrapped normal distribution.
    second = np.where(np.isfinite(second), second, first**2 * np.abs(first) ** 2)
    band = np.arange(density.shape[1])
    below = np.maximum.accumulate(np.where(known, band, -2 * len(band)), axis=1)
    above = np.minimum.accumulate(np.where(known, band, 3 * len(band))[:, ::-1], axis=1)[:, ::-1]
    lender = np.clip(np.where(band - below <= above - band, below, above), 0, len(band) - 1)
    wanted = (density > 0) & known.any(axis=1, keepdims=True)
    moments = possible(*(np.take_along_axis(moment, lender, axis=1)[wanted] for moment in (first, second)))
    shares = np.full((*density.shape, grid.shape[1]), 1 / grid.shape[1], np.float32)
    shares[wanted] = load(__package__, MOMENT_METHODS[method])(*moments, grid.radians)
    shares *= (density / grid.dd)[..., None].astype(np.float32)
    return shares, (known.sum(axis=1) == 0) & (density.sum(axis=1) > 0)
