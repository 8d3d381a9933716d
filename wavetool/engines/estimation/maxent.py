"""Shannon's maximum entropy (Kobune and Hashimoto, 1986): the exponential of a second-order Fourier series."""

import numpy as np

from wavetool.core.arrays import ComplexArray, FloatArray
from wavetool.core.compiled import compiled

# Keeps the solution finite for moments that the grid's few directions cannot have.
_RIDGE = 1e-7
_TOLERANCE = 1e-11


def maxent(first: ComplexArray, second: ComplexArray, radians: FloatArray) -> FloatArray:
    basis = np.stack([np.cos(radians), np.sin(radians), np.cos(2 * radians), np.sin(2 * radians)])
    targets = np.stack([first.real, first.imag, second.real, second.imag], axis=1).astype(float)
    shares = np.empty((len(targets), len(radians)))
    _solve(targets, basis, shares)
    return shares


@compiled
def _dual(multipliers: FloatArray, target: FloatArray, basis: FloatArray, shares: FloatArray) -> float:
    """The convex function whose minimum matches the moments. Leaves the distribution in `shares`."""
    highest, total, value = -np.inf, 0.0, 0.0
    for j in range(len(shares)):
        shares[j] = 0.0
        for k in range(4):
            shares[j] += multipliers[k] * basis[k, j]
        highest = max(highest, shares[j])
    for j in range(len(shares)):
        shares[j] = np.exp(shares[j] - highest) if shares[j] - highest > -40 else 0.0
        total += shares[j]
    for j in range(len(shares)):
        shares[j] /= total
    for k in range(4):
        value += multipliers[k] * (0.5 * _RIDGE * multipliers[k] - target[k])
    return value + highest + np.log(total)


@compiled
def _newton_step(
    multipliers: FloatArray, target: FloatArray, basis: FloatArray, shares: FloatArray, system: FloatArray
) -> float:
    """Leaves the step in the last column of `system`, and gives the fall that it promises."""
    mean, gradient = system[4], system[5]
    for k in range(4):
        total = 0.0
        for j in range(len(shares)):
            total += shares[j] * basis[k, j]
        mean[k] = total
        gradient[k] = system[k, 4] = target[k] - total - _RIDGE * multipliers[k]
        for m in range(k + 1):
            total = 0.0
            for j in range(len(shares)):
                total += shares[j] * basis[k, j] * basis[m, j]
            system[k, m] = system[m, k] = total - mean[k] * mean[m] + _RIDGE * (k == m)
    for k in range(4):  # Gauss-Jordan; the matrix is positive definite
        for m in range(4):
            factor = system[m, k] / system[k, k] * (m != k)
            for n in range(5):
                system[m, n] -= factor * system[k, n]
    fall = 0.0
    for k in range(4):
        system[k, 4] /= system[k, k]
        fall += system[k, 4] * gradient[k]
    return fall


@compiled
def _solve(targets: FloatArray, basis: FloatArray, shares: FloatArray) -> None:
    multipliers, trial, system = np.empty(4), np.empty(4), np.empty((6, 5))
    for row in range(len(targets)):
        target = targets[row]
        length = min(np.hypot(target[0], target[1]), 0.9)
        for k in range(4):  # a von Mises distribution
            multipliers[k] = target[k] * (2 - length**2) / (1 - length**2) * (k < 2)
        value = _dual(multipliers, target, basis, shares[row])
        for _ in range(100):
            fall = _newton_step(multipliers, target, basis, shares[row], system)
            if not fall > _TOLERANCE:
                break
            step = 1.0
            while True:
                for k in range(4):
                    trial[k] = multipliers[k] + step * system[k, 4]
                tried = _dual(trial, target, basis, shares[row])
                if tried <= value - 1e-4 * step * fall or step < 1e-9:
                    break
                step /= 2
            value = tried
            for k in range(4):
                multipliers[k] = trial[k]
