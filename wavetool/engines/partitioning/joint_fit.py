"""The compiled fit of several systems to one spectrum, by Levenberg-Marquardt on the absolute misfit.

The shapes are those of `core.shapes`, written out here with their derivatives. The spectrum is given as each cell's
share of the variance. In one band, every derivative of a system is a multiple of one of three vectors over direction,
so the normal equations come from the products of those alone.
"""

import numpy as np

from wavetool.core.arrays import BoolArray, FloatArray
from wavetool.core.compiled import compiled
from wavetool.core.shapes import PEAK_WIDTH_ABOVE, PEAK_WIDTH_BELOW

# A system's parameters. PEAKEDNESS is ln gamma, or ln (mu - 1) for a triangle; angles are radians.
LOG_SHARE, LOG_FP, PEAKEDNESS, TAIL, DIRECTION, LOG_S, S_DECAY, DRIFT = range(8)
PARAMETERS = 8
# Below this misfit a better fit earns little, so that near-perfect spectra do not call for more systems.
MISFIT_FLOOR = 0.02
# The weight of the logarithm of the misfit against the priors: about the independent cells that hold energy.
_EVIDENCE = 60.0
_ITERATIONS, _CONVERGED = 40, 0.03


@compiled
def _bands(p: FloatArray, triangular: bool, log_freq: FloatArray, df: FloatArray, out: FloatArray) -> None:
    """Fills out[i, n] with the derivative by parameter n of the variance in band i. The first is that variance."""
    for i in range(len(df)):
        log_x = log_freq[i] - p[LOG_FP]
        x = np.exp(log_x)
        if triangular:
            mu = 1 + np.exp(p[PEAKEDNESS])
            slope = mu if x < 1 else 1 - mu
            value = max(1 + slope * (x - 1), 0.0)
            by_fp, by_peakedness, by_tail = -slope * x * (value > 0), -abs(x - 1) * (mu - 1) * (value > 0), 0.0
            value += 1e-9 / (1e-3 + log_x**2)  # a triangle between two bands still has a place
        else:
            width = PEAK_WIDTH_BELOW if x < 1 else PEAK_WIDTH_ABOVE
            bump, rise = np.exp(-0.5 * min((x - 1) ** 2 / width**2, 80.0)), 1 / x**4
            value = np.exp(max(bump * p[PEAKEDNESS] - p[TAIL] * (log_x + rise / 4), -60.0))
            by_fp = value * (p[TAIL] * (1 - rise) + p[PEAKEDNESS] * bump * (x - 1) * x / width**2)
            by_peakedness, by_tail = value * bump, -value * (log_x + rise / 4)
        out[i, 0], out[i, 1], out[i, 2], out[i, 3] = (
            value * df[i],
            by_fp * df[i],
            by_peakedness * df[i],
            by_tail * df[i],
        )
    sums = np.zeros(4)
    for i in range(len(df)):
        for n in range(4):
            sums[n] += out[i, n]
    scale = np.exp(p[LOG_SHARE]) / sums[0]
    for i in range(len(df)):
        for n in range(1, 4):
            out[i, n] = scale * (out[i, n] - out[i, 0] * sums[n] / sums[0])
        out[i, 0] *= scale
        log_x = log_freq[i] - p[LOG_FP]
        out[i, DIRECTION] = out[i, LOG_S] = out[i, 0]
        out[i, S_DECAY], out[i, DRIFT] = -out[i, 0] * max(log_x, 0.0), out[i, 0] * log_x


@compiled
def _sectors(direction: float, s: float, trig: FloatArray, out: FloatArray) -> None:
    """Fills `out` with the spreading and its derivatives by the direction and by ln s."""
    cos, sin = np.cos(direction), np.sin(direction)
    total = by_direction = by_s = 0.0
    faint = np.exp(-14 / s) if trig.shape[1] > 8 else 0.0
    for j in range(trig.shape[1]):
        base = 0.5 + 0.5 * (trig[0, j] * cos + trig[1, j] * sin)
        out[0, j] = out[1, j] = out[2, j] = 0.0
        if base > faint and base > 1e-4:
            exponent = s * np.log(base)
            value = np.exp(exponent)
            out[0, j], out[1, j], out[2, j] = (
                value,
                value * s * (trig[1, j] * cos - trig[0, j] * sin) / (2 * base),
                value * exponent,
            )
            total += value
            by_direction += out[1, j]
            by_s += out[2, j]
    total = max(total, 1e-300)
    for j in range(trig.shape[1]):
        out[0, j] /= total
        out[1, j] = (out[1, j] - out[0, j] * by_direction) / total
        out[2, j] = (out[2, j] - out[0, j] * by_s) / total


@compiled
def evaluate(
    params: FloatArray, triangular: BoolArray, log_freq: FloatArray, df: FloatArray, trig: FloatArray,
    bands: FloatArray, sectors: FloatArray,
) -> None:  # fmt: skip
    """System k is then bands[k, i, 0] × sectors[i, 3 k, j]."""
    for k in range(len(params)):
        p = params[k]
        _bands(p, triangular[k], log_freq, df, bands[k])
        for i in range(len(df)):
            own, log_x = sectors[i, 3 * k : 3 * k + 3], log_freq[i] - p[LOG_FP]
            if trig.shape[1] == 1 or bands[k, i, 0] < 1e-7:
                for j in range(trig.shape[1]):
                    own[0, j], own[1, j], own[2, j] = 1 / trig.shape[1], 0.0, 0.0
            else:
                _sectors(p[DIRECTION] + p[DRIFT] * log_x, np.exp(p[LOG_S] - p[S_DECAY] * max(log_x, 0.0)), trig, own)


@compiled
def _misfit(
    shares: FloatArray, bands: FloatArray, sectors: FloatArray, softening: float, residual: FloatArray
) -> float:
    total = 0.0
    for i in range(shares.shape[0]):
        for j in range(shares.shape[1]):
            residual[i, j] = shares[i, j]
        for k in range(len(bands)):
            for j in range(shares.shape[1]):
                residual[i, j] -= bands[k, i, 0] * sectors[i, 3 * k, j]
        for j in range(shares.shape[1]):
            total += np.sqrt(residual[i, j] ** 2 + softening**2) - softening
    return total


@compiled
def _normal_equations(
    residual: FloatArray, bands: FloatArray, sectors: FloatArray, softening: float, matrix: FloatArray
) -> None:
    """The reweighted least squares of the misfit, with the right-hand side in the last column."""
    vectors, size = sectors.shape[1], len(matrix)
    products, weighted, weight = (
        np.empty((vectors, vectors + 1)),
        np.empty(residual.shape[1]),
        np.empty(residual.shape[1]),
    )
    vector_of, factor = np.empty(size, np.int64), np.empty(size)
    for a in range(size):
        n = a % PARAMETERS
        vector_of[a] = 3 * (a // PARAMETERS) + (0 if n < DIRECTION else 1 if n in (DIRECTION, DRIFT) else 2)
        for b in range(size + 1):
            matrix[a, b] = 0.0
    for i in range(len(residual)):
        for j in range(len(weight)):
            weight[j] = 1 / np.sqrt(residual[i, j] ** 2 + softening**2)
        for u in range(vectors):
            total = 0.0
            for j in range(len(weight)):
                weighted[j] = weight[j] * sectors[i, u, j]
                total += weighted[j] * residual[i, j]
            products[u, vectors] = total
            for v in range(u + 1):
                total = 0.0
                for j in range(len(weight)):
                    total += weighted[j] * sectors[i, v, j]
                products[u, v] = products[v, u] = total
        for a in range(size):
            factor[a] = bands[a // PARAMETERS, i, a % PARAMETERS]
            if abs(factor[a]) > 1e-9:
                for b in range(a + 1):
                    matrix[a, b] += factor[a] * factor[b] * products[vector_of[a], vector_of[b]]
                matrix[a, size] += factor[a] * products[vector_of[a], vectors]


@compiled
def _solve(lower: FloatArray, vector: FloatArray) -> None:
    """Cholesky, in place, on the lower triangle of a positive definite matrix."""
    for a in range(len(vector)):
        for b in range(a + 1):
            total = lower[a, b]
            for c in range(b):
                total -= lower[a, c] * lower[b, c]
            lower[a, b] = np.sqrt(max(total, 1e-12)) if a == b else total / lower[b, b]
        for c in range(a):
            vector[a] -= lower[a, c] * vector[c]
        vector[a] /= lower[a, a]
    for a in range(len(vector) - 1, -1, -1):
        for c in range(a + 1, len(vector)):
            vector[a] -= lower[c, a] * vector[c]
        vector[a] /= lower[a, a]


@compiled
def fit(
    shares: FloatArray, log_freq: FloatArray, df: FloatArray, trig: FloatArray, triangular: BoolArray,
    start: FloatArray, centre: FloatArray, precision: FloatArray, low: FloatArray, high: FloatArray,
) -> FloatArray:  # fmt: skip
    """The parameters (system, parameter) within their bounds, under Gaussian priors about `centre`."""
    systems, size = len(start), start.size
    bands, sectors = np.empty((systems, len(df), PARAMETERS)), np.empty((len(df), 3 * systems, trig.shape[1]))
    residual, matrix, lower, step = (
        np.empty_like(shares),
        np.empty((size, size + 1)),
        np.empty((size, size)),
        np.empty(size),
    )
    best, trial = start.copy(), start.copy()
    now, then, centres, weights, lows, highs = (
        best.ravel(),
        trial.ravel(),
        centre.ravel(),
        precision.ravel(),
        low.ravel(),
        high.ravel(),
    )
    softening, damping, cost, scale = 0.004 * shares.max(), 0.01, np.inf, 0.0
    for _ in range(_ITERATIONS):
        evaluate(trial, triangular, log_freq, df, trig, bands, sectors)
        misfit = _misfit(shares, bands, sectors, softening, residual) + MISFIT_FLOOR
        tried = _EVIDENCE * np.log(misfit)
        for a in range(size):
            tried += 0.5 * weights[a] * (then[a] - centres[a]) ** 2
        if tried < cost:
            for a in range(size):
                now[a] = then[a]
            if cost - tried < _CONVERGED and damping < 0.1:
                break
            cost, scale, damping = tried, _EVIDENCE / misfit, max(damping / 4, 1e-4)
            _normal_equations(residual, bands, sectors, softening, matrix)
        elif damping > 10:
            break
        else:
            damping = max(damping * 10, 0.05)
        for a in range(size):
            step[a] = scale * matrix[a, size] - weights[a] * (now[a] - centres[a])
            for b in range(a + 1):
                lower[a, b] = scale * matrix[a, b]
            held = (now[a] <= lows[a] and step[a] <= 0) or (now[a] >= highs[a] and step[a] >= 0)
            lower[a, a] = (lower[a, a] + weights[a]) * (1 + damping) + 1e12 * held
        _solve(lower, step)
        stretch = 1.5 if damping < 0.005 else 1.0  # reweighting alone creeps
        for a in range(size):
            then[a] = min(max(now[a] + stretch * step[a], lows[a]), highs[a])
    return best
