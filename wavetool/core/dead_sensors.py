"""Telling the zeros of a dead sensor from a calm.

A sea dies down through low heights, and rises through them. A sensor fails from one record to the next.
"""

from typing import NamedTuple

import numpy as np

from wavetool.core.arrays import BoolArray, FloatArray, TimeArray, true_runs
from wavetool.core.times import DAY, HOUR, to_seconds

# Set by judgement, and checked on one failure of NDBC 46022, whose dead sensor gave up to 0.35 m of noise.
HIGHEST_NOISE = 0.4  # metres
_ABRUPT = 4.0  # the ratio of the heights on either side of a failure
_HIGH = 1.0  # metres; no sea goes between this and nothing within `_SOON`
_SOON = 6 * HOUR
_SHORTEST_ICE = 14 * DAY


class Verdict(NamedTuple):
    dead: BoolArray
    doubtful: BoolArray
    """Zeros that begin as abruptly, but may be ice in a hindcast."""


def _edges(start: int, stop: int, count: int) -> list[tuple[int, int]]:
    """The rows just inside and just outside each end of a run, where the record goes on beyond it."""
    return [(inside, outside) for inside, outside in ((start, start - 1), (stop - 1, stop)) if 0 <= outside < count]


def judge(time: TimeArray, hs: FloatArray, is_measured: bool) -> Verdict:
    """For rising times with known heights. Unless the record `is_measured`, it may come from a model."""
    verdict = Verdict(np.zeros(len(hs), bool), np.zeros(len(hs), bool))
    if hs.all():
        return verdict
    seconds, failures = to_seconds(time), []
    for start, stop in true_runs(hs < HIGHEST_NOISE):
        edges = _edges(start, stop, len(hs))
        is_abrupt = all(hs[outside] > _ABRUPT * hs[inside] for inside, outside in edges)
        is_close = any(abs(seconds[inside] - seconds[outside]) <= _SOON for inside, outside in edges)
        if edges and is_abrupt and (is_close or is_measured):
            failures.append((start, stop))
    # Low noise counts only from a sensor that is seen to give zeros in this way.
    if not is_measured or not any((hs[start:stop] == 0).any() for start, stop in failures):
        failures = [(start, stop) for start, stop in failures if (hs[start:stop] == 0).any()]
    for start, stop in true_runs(hs == 0):
        edges = _edges(start, stop, len(hs))
        if any(
            hs[outside] >= _HIGH and abs(seconds[inside] - seconds[outside]) <= _SOON / 2 for inside, outside in edges
        ):
            failures.append((start, stop))
    for start, stop in failures:
        is_brief = start > 0 and stop < len(hs) and seconds[stop] - seconds[start] < _SHORTEST_ICE
        (verdict.dead if is_measured or is_brief else verdict.doubtful)[start:stop] = True
    return verdict
