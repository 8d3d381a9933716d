"""Linking systems from one record to the next: a Kalman filter for each track, and optimal assignment."""

import numpy as np

from wavetool.core.arrays import FloatArray, IntArray
from wavetool.core.compiled import compiled

# A track's state: peak frequency and its slope with their covariance, direction with its variance, and ln Hs.
_TIME, _F, _SLOPE, _FF, _FS, _SS, _DIRECTION, _DD, _LOG_HS, _SEA, _SEEN, _NUMBER = range(12)
# Swell frequency rises by 1e-4 to 2e-3 Hz in an hour, for sources from 28,000 down to 1,400 km.
_USUAL_SLOPE, _SLOPE_DEVIATION = 4e-4, 5e-4
# Wander in an hour, for swell and for sea: of frequency relative to itself, and of direction in radians.
_FREQUENCY_WANDER, _DIRECTION_WANDER = (0.008, 0.05), (0.03, 0.12)
_SLOPE_WANDER = 3e-5
_NEW_TRACK_COST = 7.5
_MOST_LIVE = 256


@compiled
def assign(cost: FloatArray, chosen: IntArray) -> None:
    """The column of each row that gives the least total cost (the Hungarian method). Rows must not outnumber columns.

    SciPy has this too, but cannot be called from a compiled loop.
    """
    rows, columns = cost.shape
    row_price, price, slack = np.zeros(rows), np.zeros(columns + 1), np.empty(columns + 1)
    owner, way, used = np.full(columns + 1, -1), np.zeros(columns + 1, np.int64), np.zeros(columns + 1, np.bool_)
    for row in range(rows):
        owner[columns], at = row, columns
        for j in range(columns + 1):
            slack[j], used[j] = np.inf, False
        while owner[at] >= 0:
            used[at], least, nearest = True, np.inf, 0
            for j in range(columns):
                if not used[j]:
                    reduced = cost[owner[at], j] - row_price[owner[at]] - price[j]
                    if reduced < slack[j]:
                        slack[j], way[j] = reduced, at
                    if slack[j] < least:
                        least, nearest = slack[j], j
            for j in range(columns + 1):
                if used[j]:
                    row_price[owner[j]] += least
                    price[j] -= least
                else:
                    slack[j] -= least
            at = nearest
        while at != columns:
            owner[at] = owner[way[at]]
            at = way[at]
    for j in range(columns):
        if owner[j] >= 0:
            chosen[owner[j]] = j


@compiled
def _predict(state: FloatArray, hours: float, out: FloatArray) -> None:
    for k in range(len(state)):
        out[k] = state[k]
    elapsed, sea = hours - state[_TIME], int(state[_SEA])
    out[_F] += state[_SLOPE] * elapsed
    out[_FF] += elapsed * (2 * state[_FS] + elapsed * state[_SS] + (_FREQUENCY_WANDER[sea] * state[_F]) ** 2)
    out[_FS] += elapsed * state[_SS]
    out[_SS] += elapsed * _SLOPE_WANDER**2
    out[_DD] += elapsed * _DIRECTION_WANDER[sea] ** 2


@compiled
def _turn(a: float, b: float) -> float:
    turn = (a - b + np.pi) % (2 * np.pi) - np.pi
    return 0.0 if np.isnan(turn) else turn


@compiled
def _surprise(error: float, variance: float, least_variance: float) -> float:
    """Minus the log of a Student's density, since peaks now and then jump far more than they usually do."""
    return 3 * np.log1p(error**2 / variance / 5) + 0.5 * np.log(variance / least_variance)


@compiled
def _cost(track: FloatArray, system: FloatArray, missed: float, noise: FloatArray) -> float:
    freq, direction, log_hs = system[1], system[2], system[3]
    turn, least = _turn(direction, track[_DIRECTION]), (noise[0] * freq) ** 2
    if abs(turn) > 1.3 or abs(freq - track[_F]) > (0.25 + 0.25 * max(track[_SEA], system[4])) * min(freq, track[_F]):
        return 1e3
    cost = _surprise(freq - track[_F], track[_FF] + least, least) + 0.7 * np.log1p(missed) + 1.5 / track[_SEEN]
    if not np.isnan(direction + track[_DIRECTION]):
        cost += _surprise(turn, track[_DD] + noise[1] ** 2, noise[1] ** 2)
    return cost + np.log1p((log_hs - track[_LOG_HS]) ** 2 / (0.15 + 0.05 * missed))


@compiled
def _update(track: FloatArray, system: FloatArray, noise: FloatArray) -> None:
    error, variance = system[1] - track[_F], track[_FF] + (noise[0] * system[1]) ** 2
    variance = max(variance, error**2 / 4)  # an outlier moves the track little
    gain, slope_gain = track[_FF] / variance, track[_FS] / variance
    track[_F] += gain * error
    track[_SLOPE] = (track[_SLOPE] + slope_gain * error) * (1 - 0.5 * system[4])
    track[_SS] -= slope_gain * track[_FS]
    track[_FS] *= 1 - gain
    track[_FF] *= 1 - gain
    if np.isnan(track[_DIRECTION]):
        track[_DIRECTION], track[_DD] = system[2], noise[1] ** 2
    elif not np.isnan(system[2]):
        turn = _turn(system[2], track[_DIRECTION])
        gain = track[_DD] / max(track[_DD] + noise[1] ** 2, turn**2 / 4)
        track[_DIRECTION] += gain * turn
        track[_DD] *= 1 - gain
    track[_TIME], track[_LOG_HS], track[_SEA] = system[0], 0.3 * track[_LOG_HS] + 0.7 * system[3], system[4]
    track[_SEEN] += 1


@compiled
def _begin(track: FloatArray, system: FloatArray, noise: FloatArray, number: int) -> None:
    track[_TIME], track[_F], track[_DIRECTION], track[_LOG_HS], track[_SEA] = (
        system[0],
        system[1],
        system[2],
        system[3],
        system[4],
    )
    track[_SLOPE], track[_SEEN], track[_NUMBER] = _USUAL_SLOPE * (1 - system[4]), 1, number
    track[_FF], track[_FS], track[_SS], track[_DD] = (noise[0] * system[1]) ** 2, 0, _SLOPE_DEVIATION**2, noise[1] ** 2


@compiled
def link(
    systems: FloatArray, starts: IntArray, noise: FloatArray, step: float, max_gap: float, numbers: IntArray
) -> None:
    """Fills `numbers` for rows of hours, peak frequency, direction in radians, ln Hs, and 1 for a sea.

    `starts` bounds the rows of each time. `noise` is that of the frequency, relative, and of the direction.
    """
    tracks, predicted = np.empty((_MOST_LIVE, 12)), np.empty((_MOST_LIVE, 12))
    chosen, live, count = np.empty(_MOST_LIVE, np.int64), 0, 0
    for t in range(len(starts) - 1):
        first, present, hours, kept = starts[t], starts[t + 1] - starts[t], systems[starts[t], 0], 0
        for k in range(max(live + present - _MOST_LIVE, 0), live):
            if hours - tracks[k, _TIME] <= max_gap:
                for n in range(12):
                    tracks[kept, n] = tracks[k, n]
                _predict(tracks[kept], hours, predicted[kept])
                kept += 1
        cost, live = np.full((present, kept + present), _NEW_TRACK_COST), kept
        for row in range(present):
            for k in range(kept):
                cost[row, k] = _cost(
                    predicted[k], systems[first + row], max((hours - tracks[k, _TIME]) / step - 1, 0), noise
                )
        assign(cost, chosen)
        for row in range(present):
            k = chosen[row]
            if k < kept:
                _update(predicted[k], systems[first + row], noise)
                for n in range(12):
                    tracks[k, n] = predicted[k, n]
            else:
                k = live
                _begin(tracks[k], systems[first + row], noise, count)
                live, count = live + 1, count + 1
            numbers[first + row] = tracks[k, _NUMBER]
