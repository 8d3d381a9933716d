"""Joining the fragments of one event: those that lie on one rising line and never share a time."""

import numpy as np

from wavetool.core.arrays import FloatArray, IntArray, positions_in_groups, ratio
from wavetool.engines.tracking.cutting import LONGEST_HOURS

_FITTED_HOURS = 36.0
_USUAL_SLOPE, _SLOPE_DEVIATION = 4e-4, 4e-4
_WANDER, _TURN = 0.02, 0.15
_HIGHEST_COST = 6.0


def _ends(systems: FloatArray, starts: IntArray, at: FloatArray, noise: FloatArray) -> dict[str, FloatArray]:
    """Each track's line and direction, fitted to its rows nearest the times `at`."""
    hours, freq, direction, _, sea = systems.T
    offset = hours - np.repeat(at, np.diff(starts))
    weight = np.exp(-2 * (offset / _FITTED_HOURS) ** 2)

    def total(values: FloatArray | float) -> FloatArray:
        return np.add.reduceat(weight * values, starts[:-1])

    count = total(1.0)
    t, f = total(offset) / count, total(freq) / count
    variance = (noise[0] * f) ** 2 * 3  # the errors of neighbouring records are alike
    precision = (total(offset**2) - count * t**2) / variance + _SLOPE_DEVIATION**-2
    slope = ((total(offset * freq) - count * t * f) / variance + _USUAL_SLOPE * _SLOPE_DEVIATION**-2) / precision
    vector = total(np.nan_to_num(np.exp(1j * direction)))
    return {
        "t": t + at,
        "f": f,
        "slope": slope,
        "f_variance": variance / np.maximum(count, 3),
        "slope_variance": 1 / precision,
        "count": count,
        "direction": vector,
        "sea": total(sea) / count,
    }


def join(systems: FloatArray, starts: IntArray, noise: FloatArray, max_gap: float) -> IntArray:
    """For each track, the first track of its chain. Rows are those of `link`, track after track."""
    first, last = systems[starts[:-1], 0], systems[starts[1:] - 1, 0]
    head, tail = _ends(systems, starts, first, noise), _ends(systems, starts, last, noise)
    by_start = np.argsort(first, kind="stable")
    low, high = (np.searchsorted(first[by_start], last + gap, "right") for gap in (0, max_gap))
    a, b = (
        np.repeat(np.arange(len(first)), high - low),
        by_start[np.repeat(low, high - low) + positions_in_groups(high - low)],
    )

    # One slope must suit both ends and the step between them.
    precision = 1 / tail["slope_variance"][a] + 1 / head["slope_variance"][b]
    slope = (tail["slope"][a] / tail["slope_variance"][a] + head["slope"][b] / head["slope_variance"][b]) / precision
    elapsed, rise = head["t"][b] - tail["t"][a], head["f"][b] - tail["f"][a]
    variance = tail["f_variance"][a] + head["f_variance"][b] + elapsed**2 / precision + (_WANDER * tail["f"][a]) ** 2
    turn = np.angle(head["direction"][b] * tail["direction"][a].conj() + 1e-9)
    cost = (rise - slope * elapsed) ** 2 / variance + turn**2 / (
        _TURN**2 + noise[1] ** 2 * (1 / tail["count"][a] + 1 / head["count"][b])
    )
    cost += 2 * (first[b] - last[a]) / max_gap + ratio(2, np.minimum(tail["count"][a], head["count"][b]))
    fits = (cost < _HIGHEST_COST) & (tail["sea"][a] < 0.5) & (head["sea"][b] < 0.5) & (rise > -0.03 * tail["f"][a])

    before, continued, other_end = np.arange(len(first)), np.zeros(len(first), bool), np.arange(len(first))
    for earlier, later in np.column_stack([a, b])[fits][np.argsort(cost[fits], kind="stable")].tolist():
        start, end = other_end[earlier], other_end[later]
        if before[later] == later and not continued[earlier] and last[end] - first[start] <= LONGEST_HOURS:
            before[later], continued[earlier], other_end[start], other_end[end] = earlier, True, end, start
    while not np.array_equal(before, before[before]):
        before = before[before]
    return before
