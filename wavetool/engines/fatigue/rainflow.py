"""Rainflow counting (ASTM E1049), and the damage of simulated Gaussian stress."""

import numpy as np
import scipy.fft

from wavetool.core.arrays import FloatArray
from wavetool.core.compiled import compiled
from wavetool.engines.fatigue.sn_curves import SnCurve

_SAMPLES_PER_FASTEST_CYCLE = 10
# Fixed amplitudes halve the scatter, and are as good as Gaussian once this many lines share the variance.
_FEWEST_LINES = 600
_SHORTEST, _LONGEST = 1 << 15, 1 << 21


@compiled
def _turning_points(series: FloatArray, between_samples: bool, points: FloatArray) -> int:
    """With `between_samples`, each is the top of the parabola through its neighbours."""
    count, rising = 1, 0.0
    points[0] = series[0]
    for i in range(1, len(series)):
        change = series[i] - series[i - 1]
        if change * rising < 0:
            before = series[i - 1] - series[i - 2]
            points[count] = series[i - 1] - (
                (change + before) ** 2 / (8 * (change - before)) if between_samples else 0.0
            )
            count += 1
        rising = change if change != 0 else rising
    points[count] = series[-1]
    return count + (rising != 0)


@compiled
def _count(points: FloatArray, repeating: bool, ranges: FloatArray, counts: FloatArray) -> int:
    """The three-point rule. `points` serves as its own stack."""
    bottom, top, found = 0, 0, 0
    for i in range(len(points)):
        points[top] = points[i]
        top += 1
        while top - bottom > 2 and abs(points[top - 1] - points[top - 2]) >= abs(points[top - 2] - points[top - 3]):
            ranges[found], counts[found] = abs(points[top - 2] - points[top - 3]), 1.0
            if top - bottom == 3 and not repeating:  # the range holds the starting point
                counts[found] = 0.5
                bottom += 1
            else:
                points[top - 3] = points[top - 1]
                top -= 2
            found += 1
    for i in range(bottom, top - 1):
        ranges[found], counts[found] = abs(points[i + 1] - points[i]), 0.5
        found += 1
    return found


def count_cycles(series: FloatArray, repeating: bool = False) -> tuple[FloatArray, FloatArray]:
    """Ranges, and 1 or 0.5 for each. A `repeating` series is one period of a smooth signal: all its cycles close."""
    points = np.empty(len(series) + 1)
    points = points[: _turning_points(series, repeating, points) if len(series) else 0]
    if repeating and len(points) > 3:
        ends_in_mid_slope = (points[1] - points[0]) * (points[-1] - points[-2]) > 0
        points = points[int(ends_in_mid_slope) : -1]
        highest = points.argmax()
        points = np.concatenate([points[highest:], points[: highest + 1]])
    ranges, counts = np.empty((2, len(points)))
    found = _count(points, repeating, ranges, counts)
    return ranges[:found], counts[:found]


def simulated_damage(edges: FloatArray, variance: FloatArray, curve: SnCurve, rng: np.random.Generator) -> float:
    """Damage per second counted on one history of a stress with `variance` MPa² between `edges` Hz."""
    cumulative = np.append(0, np.cumsum(variance))
    if not cumulative[-1] > 0:
        return 0.0
    shares, slopes = cumulative / cumulative[-1], np.append(0, np.cumsum(variance * edges[1:] ** 2))
    top = np.interp(1 - 1e-5, shares, edges)
    rate = max(_SAMPLES_PER_FASTEST_CYCLE * np.interp(0.99 * slopes[-1], slopes, edges), 2.5 * top)
    width = 1 / (np.diff(shares) ** 2 / np.diff(edges)).sum()
    samples = int(np.clip(2 ** np.ceil(np.log2(_FEWEST_LINES * rate / width)), _SHORTEST, _LONGEST))
    spacing = rate / samples
    amplitudes = np.sqrt(
        2 * np.maximum(np.diff(np.interp((np.arange(int(top / spacing) + 2) + 0.5) * spacing, edges, shares)), 0)
    ).astype(np.float32)
    phases = rng.random(len(amplitudes), np.float32) * np.float32(2 * np.pi)
    lines = np.zeros(samples // 2 + 1, np.complex64)
    lines.real[1 : len(phases) + 1], lines.imag[1 : len(phases) + 1] = (
        amplitudes * np.cos(phases),
        amplitudes * np.sin(phases),
    )
    ranges, counts = count_cycles(scipy.fft.irfft(lines, norm="forward"), repeating=True)
    return float(counts @ curve.damage(ranges * np.sqrt(cumulative[-1]) / 2)) * spacing
