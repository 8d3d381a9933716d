"""Tracks in three passes: link neighbouring records, cut where a new swell takes over, join fragments."""

import numpy as np

from wavetool.core.arrays import FloatArray, IntArray, group_starts
from wavetool.core.records import NO_TRACK, Records, column
from wavetool.core.systems import is_system
from wavetool.core.times import HOUR, to_seconds, typical_step
from wavetool.core.variables import Kind
from wavetool.engines.tracking.cutting import cut
from wavetool.engines.tracking.joining import join
from wavetool.engines.tracking.linking import link

_LEAST_NOISE, _MOST_NOISE = np.array([0.012, 0.04]), np.array([0.08, 0.35])
# A swell that lies hidden in another's basin may be lost for this many times `max_gap`, if it comes back on its line.
_HIDDEN_GAPS = 2.0


def _bounds(keys: FloatArray) -> IntArray:
    return np.append(group_starts(keys), len(keys))


def _noise(systems: FloatArray) -> FloatArray:
    """Of the relative frequency and of the direction, from second differences of the highest system."""
    leading = systems[np.lexsort((-systems[:, 3], systems[:, 0]))[group_starts(systems[:, 0])]]
    turns = np.angle(np.exp(1j * np.diff(leading[:, 2])))
    noise = []
    for bends in (np.diff(np.log(leading[:, 1]), 2), np.diff(turns)):
        bends = np.abs(bends[np.isfinite(bends)])
        # A high quantile, because a peak read off a grid stands still and then jumps.
        noise.append(np.quantile(bends, 0.7) / (1.036 * np.sqrt(6)) if len(bends) > 5 else 0)
    return np.clip(noise, _LEAST_NOISE, _MOST_NOISE)


def track_numbers(table: Records, max_gap_seconds: float) -> IntArray:
    """A number for each row, from 1 in order of appearance. Rows that are no system have none."""
    rows = np.flatnonzero(is_system(table) & (table["tp"] > 0) & (table["hs"] > 0))
    numbers = np.full(len(table["time"]), NO_TRACK, np.int32)
    if not len(rows):
        return numbers
    rows = rows[np.lexsort((table["tp"][rows], -table["hs"][rows], table["time"][rows]))]
    seconds = to_seconds(table["time"][rows])
    systems = np.column_stack(
        [
            (seconds - seconds[0]) / HOUR,
            1 / table["tp"][rows],
            np.radians(column(table, "dir")[rows]),
            np.log(table["hs"][rows]),
            table["kind"][rows] == Kind.SEA,
        ]
    )
    step = float(np.nan_to_num(typical_step(table["time"]), nan=HOUR)) / HOUR
    noise, max_gap = _noise(systems), max(max_gap_seconds / HOUR, 2 * step) + 1e-6

    linked = np.empty(len(rows), np.int64)
    link(systems, _bounds(systems[:, 0]), noise, step, max_gap, linked)
    order = np.argsort(linked, kind="stable")
    systems, begins = systems[order], np.zeros(len(rows), bool)
    cut(systems, _bounds(linked[order]), noise, step, begins)
    begins[group_starts(linked[order])] = True
    pieces = np.cumsum(begins) - 1
    linked[order] = join(systems, _bounds(pieces), noise, _HIDDEN_GAPS * max_gap)[pieces]

    _, first_rows, distinct = np.unique(linked, return_index=True, return_inverse=True)
    numbers[rows] = np.argsort(np.argsort(first_rows))[distinct] + 1
    return numbers
