"""Cutting tracks where one swell gives way to the next.

At a buoy the leading system often passes from event to event without a break. Its frequency then draws a sawtooth,
which is fitted here by the best sequence of rising lines.
"""

import numpy as np

from wavetool.core.arrays import BoolArray, FloatArray, IntArray
from wavetool.core.compiled import compiled

# No storm sends swell for longer than this.
LONGEST_HOURS = 12 * 24.0
_COST_OF_A_LINE = 40.0
# Even a clean ridge is not quite straight.
_LEAST_DEVIATION, _LEAST_TURN = 0.02, 0.1
# Lines that meet more closely than this, relative to the frequency, are one event that bends.
_DROP, _JUMP, _TURN = 0.05, 0.12, 0.45
_COUNT, _T, _TT, _F, _TF, _FF, _SEA, _NORTH, _EAST, _KNOWN = range(10)


@compiled
def _line(sums: FloatArray, a: int, b: int) -> tuple[float, float, float, float]:
    """Mean time, mean frequency, slope and mean squared relative error of the rows from a to b."""
    count = sums[b, _COUNT] - sums[a, _COUNT]
    t, f = (sums[b, _T] - sums[a, _T]) / count, (sums[b, _F] - sums[a, _F]) / count
    tt, tf = (sums[b, _TT] - sums[a, _TT]) / count - t * t, (sums[b, _TF] - sums[a, _TF]) / count - t * f
    slope = tf / (tt + 1.0)
    sea = 2 * (sums[b, _SEA] - sums[a, _SEA]) > count
    slope = slope if sea else max(slope, 0.0)
    error = (sums[b, _FF] - sums[a, _FF]) / count - f * f - slope * (2 * tf - slope * tt)
    return t, f, slope, error / (f * f) * (0.15 if sea else 1.0)


@compiled
def _is_break(sums: FloatArray, a: int, b: int, c: int, hours: float) -> bool:
    t1, f1, slope1, _ = _line(sums, a, b)
    t2, f2, slope2, _ = _line(sums, b, c)
    change = (f2 + slope2 * (hours - t2)) / (f1 + slope1 * (hours - t1)) - 1
    if 2 * (sums[b, _SEA] - sums[a, _SEA]) > b - a and 2 * (sums[c, _SEA] - sums[b, _SEA]) > c - b:
        return abs(change) > 2 * _JUMP
    north1, east1 = sums[b, _NORTH] - sums[a, _NORTH], sums[b, _EAST] - sums[a, _EAST]
    north2, east2 = sums[c, _NORTH] - sums[b, _NORTH], sums[c, _EAST] - sums[b, _EAST]
    turn = abs(np.arctan2(north1 * east2 - east1 * north2, north1 * north2 + east1 * east2 + 1e-9))
    return change < -_DROP or change > _JUMP or turn > _TURN


@compiled
def _running_sums(track: FloatArray) -> FloatArray:
    sums = np.zeros((len(track) + 1, 10))
    for i in range(len(track)):
        before, own, after = track[max(i - 1, 0), 1], track[i, 1], track[min(i + 1, len(track) - 1), 1]
        t, f = track[i, 0] - track[0, 0], max(min(before, own), min(max(before, own), after))  # the median of three
        known = not np.isnan(track[i, 2])
        north, east = (np.cos(track[i, 2]), np.sin(track[i, 2])) if known else (0.0, 0.0)
        for k, value in enumerate((1.0, t, t * t, f, t * f, f * f, track[i, 4], north, east, 1.0 * known)):
            sums[i + 1, k] = sums[i, k] + value
    return sums


@compiled
def cut(systems: FloatArray, starts: IntArray, noise: FloatArray, step: float, begins: BoolArray) -> None:
    """Marks in `begins` the rows that begin a new track. Rows are those of `link`, track after track."""
    # Records closer than an hour add little that is new, so they do not make a cut cheaper.
    weight = min(step, 1.0)
    per_error, per_turn = weight / (noise[0] ** 2 + _LEAST_DEVIATION**2), weight / (noise[1] ** 2 + _LEAST_TURN**2)
    for number in range(len(starts) - 1):
        track = systems[starts[number] : starts[number + 1]]
        sums, least, previous = _running_sums(track), np.zeros(len(track) + 1), np.zeros(len(track) + 1, np.int64)
        for b in range(1, len(track) + 1):
            least[b] = np.inf
            for a in range(b - 1, -1, -1):
                resultant = np.sqrt((sums[b, _NORTH] - sums[a, _NORTH]) ** 2 + (sums[b, _EAST] - sums[a, _EAST]) ** 2)
                swell = 2 * (sums[b, _SEA] - sums[a, _SEA]) <= b - a
                cost = least[a] + (b - a) * _line(sums, a, b)[3] * per_error
                cost += swell * 2 * (sums[b, _KNOWN] - sums[a, _KNOWN] - resultant) * per_turn
                if cost + _COST_OF_A_LINE < least[b]:
                    least[b], previous[b] = cost + _COST_OF_A_LINE, a
                if cost > least[b] + 3 * _COST_OF_A_LINE or track[b - 1, 0] - track[a, 0] > LONGEST_HOURS:
                    break
        c = end = len(track)
        while previous[c] > 0:
            a, b = previous[previous[c]], previous[c]
            too_long = (
                track[end - 1, 0] - track[a, 0] > LONGEST_HOURS and 2 * (sums[end, _SEA] - sums[a, _SEA]) < end - a
            )
            if too_long or _is_break(sums, a, b, c, (track[b - 1, 0] + track[b, 0]) / 2 - track[0, 0]):
                begins[starts[number] + b], end = True, b
            c = b
