"""The motion of a surface-following buoy in a linear sea."""

import numpy as np

from wavetool.core.arrays import FloatArray
from wavetool.core.dispersion import wavenumber
from wavetool.core.grid import Grid

_BLOCK_LINES = 1 << 13


def synthesise(
    efth: FloatArray, grid: Grid, samples: int, rate: float, depth: float, gaussian: bool, rng: np.random.Generator
) -> tuple[FloatArray, float]:
    """Heave, and east and north if the spectrum has directions; and the share of variance that the rate cannot hold.

    With Gaussian amplitudes each frequency has a wave from every direction. With fixed ones it has a single wave,
    its direction drawn from the spreading, since several would interfere and make its amplitude random.
    """
    lines = np.arange(1, (samples + 1) // 2)
    edges = np.append(lines - 0.5, lines[-1] + 0.5) * rate / samples
    cumulative = np.vstack([np.zeros(efth.shape[1]), np.cumsum(efth * grid.df[:, None] * grid.dd, axis=0, dtype=float)])
    band_edges = np.append(grid.lower[0], grid.upper)
    steering = np.stack([np.ones(efth.shape[1]), np.sin(grid.radians), np.cos(grid.radians)])
    amplitudes, held = np.zeros((3, samples // 2 + 1), complex), 0.0
    for start in range(0, len(lines), _BLOCK_LINES):
        own = edges[start : start + _BLOCK_LINES + 1]
        variance = np.maximum(np.diff([np.interp(own, band_edges, each) for each in cumulative.T]), 0)
        held += variance.sum()
        if gaussian:
            waves = steering @ (np.sqrt(variance) * rng.standard_normal((*variance.shape, 2)).view(complex)[..., 0])
        else:
            running = np.cumsum(variance, axis=0)
            sector = (running < rng.random(variance.shape[1]) * running[-1]).sum(axis=0)
            waves = steering[:, sector] * np.sqrt(2 * running[-1]) * np.exp(2j * np.pi * rng.random(len(sector)))
        amplitudes[:, lines[start : start + _BLOCK_LINES]] = waves
    # The buoy moves toward where the wave comes from a quarter period before the crest, further in shallow water.
    freq = lines * rate / samples
    amplitudes[1:, lines] *= 1j / (np.tanh(wavenumber(freq, depth) * depth) if np.isfinite(depth) else 1)
    motion = np.fft.irfft(amplitudes[: 1 if grid.dirs is None else 3], samples) * (samples / 2)
    total = cumulative[-1].sum()
    return motion, 1 - held / total if total > 0 else 0.0
