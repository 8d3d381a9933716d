"""Particles and their weights under the covariance Ω: equations 3, 5 and 9 of Ailliot et al. (2013).

Ω is a Kronecker product and a system is an outer product, so the two vectors of a system are whitened apart and no
particle's spectrum is ever formed. Particles are arrays (5, …) of hs, tp, gamma, direction in radians, and s.
"""

from itertools import combinations

import numpy as np

from wavetool.core import shapes
from wavetool.core.arrays import BoolArray, FloatArray
from wavetool.core.grid import Grid

HS, TP, GAMMA, DIRECTION, S = range(5)
# Table 3: least values, steps per hour, and the scatter of a new swell about the library.
_LEAST = np.array([0, 0, 1, -1e3, 1])[:, None]
_SWELL_STEP, _SEA_STEP = np.array([0.3, 0.3, 0.5, 0.1, 1]), np.array([0.3, 0.3, 0.7, 0.1, 2.5])
NEW_SWELL_SCATTER = np.array([1.5, 1.5, 4, 0.3, 15])
# The direction factor of Ω is all but singular on a fine grid.
NUGGET = 0.01
_BLOCK = 1024  # particles whose vectors stay in the processor's cache


def scattered(centre: FloatArray, deviation: FloatArray, count: int, rng: np.random.Generator) -> FloatArray:
    """A step of the walk, reflected at each parameter's least value."""
    return _LEAST + np.abs(centre - _LEAST + deviation[:, None] * rng.standard_normal((5, count), np.float32))


def walk_deviation(sea: bool, hours: float) -> FloatArray:
    return (_SEA_STEP if sea else _SWELL_STEP) * np.sqrt(hours)


class Weigher:
    def __init__(self, grid: Grid, lambda_freq: float, lambda_dir: float) -> None:
        self._freq, self._radians = grid.freq.astype(np.float32), grid.radians.astype(np.float32)
        self._df, self._dd, self._directional = grid.df.astype(np.float32), grid.dd, grid.dirs is not None
        # From m²/Hz/degree to the paper's density over rad/s and radians.
        self._to_paper = (180 / np.pi if self._directional else 1) / (2 * np.pi)
        inverse_omega = 1 / (2 * np.pi * grid.freq)
        over_freq = np.exp(-lambda_freq * np.abs(inverse_omega[:, None] - inverse_omega))
        over_dir = np.exp(-lambda_dir * (1 - np.cos(grid.radians[:, None] - grid.radians)))
        over_dir += NUGGET * np.eye(len(over_dir))
        self._whiten_freq, self._whiten_dir = (
            np.linalg.inv(np.linalg.cholesky(c)).astype(np.float32) for c in (over_freq, over_dir)
        )
        self._whiten_freq[np.abs(self._whiten_freq) < 1e-6] = 0  # it is bidiagonal

    def peak(self, efth: FloatArray) -> float:
        return float(efth.max()) * self._to_paper

    def whitened(self, efth: FloatArray, sigma: float) -> FloatArray:
        return (self._whiten_freq @ efth @ self._whiten_dir.T * (self._to_paper / sigma)).astype(np.float32)

    def vectors(self, particles: FloatArray, sigma: float) -> tuple[FloatArray, FloatArray]:
        """Whitened vectors (…, frequency, particle) and (…, direction, particle), from particles (5, …, particle)."""
        hs, tp, gamma, direction, s = particles.astype(np.float32)[..., None, :]
        over_freq = shapes.jonswap(self._freq[:, None] * tp, gamma)
        scale = hs**2 * np.float32(self._to_paper / sigma / 16) / (self._df @ over_freq)[..., None, :]
        over_dir = shapes.cos2s(self._radians[:, None] - direction, s * self._directional)
        over_dir /= over_dir.sum(axis=-2, keepdims=True) * np.float32(self._dd)
        over_freq *= scale
        return self._whiten_freq @ over_freq, self._whiten_dir @ over_dir

    def log_weights(self, efth: FloatArray, particles: FloatArray, present: BoolArray, sigma: float) -> FloatArray:
        """(combination, particle), up to a constant, for particles (5, system, particle) and `present` systems."""
        data, pairs = self.whitened(efth, sigma), list(combinations(range(present.shape[1]), 2))
        terms = np.empty((present.shape[1] + len(pairs), particles.shape[2]), np.float32)
        for start in range(0, particles.shape[2], _BLOCK):
            block = slice(start, start + _BLOCK)
            f, d = self.vectors(particles[..., block], sigma)
            squares = np.einsum("kfn,kfn->kn", f, f) * np.einsum("kdn,kdn->kn", d, d)
            terms[: len(f), block] = np.einsum("kfn,kfn->kn", f, data @ d) - squares / 2
            for row, (a, b) in enumerate(pairs, len(f)):
                terms[row, block] = -np.einsum("fn,fn->n", f[a], f[b]) * np.einsum("dn,dn->n", d[a], d[b])
        uses = np.column_stack([present, *(present[:, a] & present[:, b] for a, b in pairs)])
        return uses.astype(np.float32) @ terms


def best_combination(log_weights: FloatArray, log_prior: FloatArray, quantile: float) -> tuple[int, FloatArray]:
    """The combination whose quantile of weights is highest, and the weights of its particles above that quantile."""
    rank = min(int(quantile * log_weights.shape[1]), log_weights.shape[1] - 1)
    levels = np.partition(log_weights, rank, axis=1)[:, rank]
    best = int(np.argmax(levels + log_prior))
    own = log_weights[best].astype(float)
    weights = np.exp(np.maximum(own - own.max(), -700)) * (own >= levels[best])
    return best, weights / weights.sum()


def weighted_mean(particles: FloatArray, weights: FloatArray) -> FloatArray:
    """(5, system) from particles (5, system, particle)."""
    used = np.flatnonzero(weights)
    mean = particles[..., used] @ weights[used]
    mean[DIRECTION] = np.angle(np.exp(1j * particles[DIRECTION][:, used]) @ weights[used])
    return mean
