"""Tables of wave systems, and the spectra that they stand for."""

import numpy as np

from wavetool.core import shapes
from wavetool.core.arrays import BoolArray, FloatArray, TimeArray, group_numbers, group_starts
from wavetool.core.grid import Grid
from wavetool.core.records import Records, column, concat, in_time_order, take
from wavetool.core.variables import Kind, Shape

COLUMNS = ("time", "kind", "hs", "tp", "dir", "spread", "shape", "gamma", "mu", "s")
RICH_COLUMNS = ("tail", "s_decay", "dir_drift")
# For systems that do not state their shape.
USUAL_GAMMA, USUAL_MU, USUAL_SPREAD = 3.3, 9.5, 30.0


def is_system(systems: Records) -> BoolArray:
    return systems["kind"] <= Kind.TOTAL


def with_empty_times(systems: Records, time: TimeArray, missing: BoolArray) -> Records:
    """The table with a `calm` or `missing` row for each of `time` that has no system."""
    empty = ~np.isin(time, systems["time"])
    filler = {
        "time": time[empty],
        "kind": np.where(missing[empty], Kind.MISSING, Kind.CALM).astype(np.int8),
        "hs": np.where(missing[empty], np.nan, 0).astype(np.float32),
    }
    return in_time_order(concat([systems, filler]))


def total_hs(systems: Records) -> tuple[TimeArray, FloatArray]:
    """Each time, and the Hs of all its systems together."""
    starts = group_starts(systems["time"])
    return systems["time"][starts], np.sqrt(np.add.reduceat(systems["hs"].astype(float) ** 2, starts))


def peakedness_of(systems: Records) -> FloatArray:
    """Goda's Qp, from whichever of mu and gamma is given."""
    mu = column(systems, "mu")
    return np.where(np.isfinite(mu), (4 * mu - 2) / 3, shapes.jonswap_property("peakedness", column(systems, "gamma")))


def _parameter(systems: Records, name: str, otherwise: FloatArray | float) -> FloatArray:
    values = column(systems, name)
    return np.where(np.isfinite(values), values, otherwise).astype(np.float32)[:, None]


def frequency_spectra(systems: Records, grid: Grid) -> FloatArray:
    """The density (system, frequency) of each system, holding all of its energy within the grid."""
    x = (grid.freq * systems["tp"][:, None]).astype(np.float32)
    triangular = systems["shape"] == Shape.TRIANGLE
    density = np.empty_like(x)
    gamma, tail = _parameter(systems, "gamma", USUAL_GAMMA), _parameter(systems, "tail", shapes.USUAL_TAIL)
    density[~triangular] = shapes.jonswap(x[~triangular], gamma[~triangular], tail[~triangular])
    density[triangular] = shapes.triangle(x[triangular], _parameter(systems, "mu", USUAL_MU)[triangular])
    unresolved = np.flatnonzero(density.max(axis=1, initial=0) < 1e-12)
    density[unresolved, np.abs(x[unresolved] - 1).argmin(axis=1)] = 1
    return shapes.unit_area(density, grid.df) * (systems["hs"][:, None] ** 2 / 16).astype(np.float32)


def _spreading(offset: FloatArray, s: FloatArray, grid: Grid) -> FloatArray:
    # Capped so that a spread narrower than a sector still reaches the nearest one.
    return shapes.unit_area(shapes.cos2s(offset, np.minimum(s, np.float32(4e5 / grid.dd**2))), grid.dd)


def rebuild(systems: Records, grid: Grid) -> tuple[TimeArray, FloatArray]:
    """Each time, and the sum of its systems as a spectrum. Systems without direction are spread evenly."""
    times = systems["time"][group_starts(systems["time"])]
    record = group_numbers(systems["time"])
    missing = record[np.isnan(systems["hs"])]
    present = np.flatnonzero(is_system(systems) & (systems["hs"] > 0))
    record, systems = record[present], take(systems, present)

    density = frequency_spectra(systems, grid)
    s = _parameter(systems, "s", shapes.s_from_spread(_parameter(systems, "spread", USUAL_SPREAD)[:, 0]))
    s[np.isnan(column(systems, "dir"))] = 0
    offset = grid.radians.astype(np.float32) - np.radians(_parameter(systems, "dir", 0))
    decay, drift = _parameter(systems, "s_decay", 0), np.radians(_parameter(systems, "dir_drift", 0))
    twisted = ((decay != 0) | (drift != 0))[:, 0] & (grid.dirs is not None)

    # Separable systems are outer products, so one stacked matrix product adds them all.
    slot = np.arange(len(record)) - np.searchsorted(record, record)
    slots = int(slot.max(initial=0)) + 1
    left = np.zeros((len(times), grid.shape[0], slots), np.float32)
    right = np.zeros((len(times), slots, grid.shape[1]), np.float32)
    left[record, :, slot] = np.where(twisted[:, None], 0, density)
    right[record, slot] = 1 if grid.dirs is None else _spreading(offset, s, grid)
    efth = left @ right if slots > 1 else left * right
    for layer in range(slots):
        rows = np.flatnonzero(twisted & (slot == layer))
        log_x = np.log(grid.freq * systems["tp"][rows, None]).astype(np.float32)
        local_s = s[rows] * np.exp(-decay[rows] * np.maximum(log_x, 0))
        local_offset = offset[rows, None, :] - (drift[rows] * log_x)[..., None]
        efth[record[rows]] += density[rows, :, None] * _spreading(local_offset, local_s[..., None], grid)
    efth[missing] = np.nan
    return times, efth
