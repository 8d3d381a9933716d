"""Spectra in long form: a row for each time, frequency and direction."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from wavetool.core import limits
from wavetool.core.errors import DataError
from wavetool.core.notes import tally
from wavetool.core.records import Records, Stream, concat, length, take
from wavetool.core.variables import MOMENTS
from wavetool.formats.axes import PER_RADIAN, make_axes
from wavetool.formats.base import Batch, Hints
from wavetool.formats.spectra_units import coming_from
from wavetool.formats.tables.checks import checked
from wavetool.formats.tables.schemas import Column
from wavetool.formats.tables.units import unit_factor

_AXES = ("time", "freq", "dir", "freq_lower", "freq_upper", "lat", "lon", "efth")


def spectra_from_cells(
    blocks: Iterable[Iterable[tuple[Stream, Records]]], columns: Mapping[str, Column], hints: Hints
) -> Iterator[Batch]:
    """Spectra from blocks of rows. In a file of several blocks, the rows of one spectrum must stand together."""
    held: dict[Stream, Records] = {}
    size = 0
    for block in blocks:
        for stream, cells in block:
            if stream in held:
                earlier = held.pop(stream)
                unfinished = np.isin(earlier["time"], cells["time"])
                if len(np.unique(earlier["time"][unfinished])) > 2:
                    raise DataError("the rows of one spectrum lie far apart; sort the file by time")
                if not unfinished.all():
                    yield (batch := _pivot(take(earlier, ~unfinished), stream, columns, hints))
                    size = batch.records["efth"][0].size
                cells = concat([take(earlier, unfinished), cells])
            limits.check(length(cells), 2 * limits.GRID_CELLS, "rows for one spectrum")
            held[stream] = cells
        # Streams follow one another in wavetool's own files, so all but the last are complete.
        for stream in [stream for stream in list(held)[:-1] if _is_complete(held[stream])]:
            yield _pivot(held.pop(stream), stream, columns, hints)
    for stream, cells in held.items():
        if 0 < length(cells) < size:
            tally("last spectra cut short and left out")
        elif length(cells):
            yield _pivot(cells, stream, columns, hints)


def _is_complete(cells: Records) -> bool:
    counts = np.unique(cells["time"], return_counts=True)[1]
    return len(counts) > 1 and counts.min() == counts.max()


def _pivot(cells: Records, stream: Stream, columns: Mapping[str, Column], hints: Hints) -> Batch:
    unit = columns["efth"].unit
    angular = "freq" not in cells or hints.frequency_unit == "rad/s" or unit_factor("freq", columns["freq"].unit) != 1
    freq_cells = cells["freq"] if "freq" in cells else cells["omega"] / (2 * np.pi)
    directional = "dir" in cells and bool(np.isfinite(cells["dir"]).any())
    density = 10 ** cells["efth"] if hints.log_density else cells["efth"]
    if angular and "hz" not in unit:
        density = density * 2 * np.pi
    if directional and (hints.density_per or ("radian" if "rad" in unit and "deg" not in unit else "")) == "radian":
        density = density * PER_RADIAN
    time, first_rows, record = np.unique(cells["time"], return_index=True, return_inverse=True)
    freq, band_rows, band = np.unique(freq_cells, return_index=True, return_inverse=True)
    dirs, sector = np.unique(cells["dir"] if directional else 0 * band, return_inverse=True)
    limits.check_grid(len(freq), len(dirs))
    if len(time) * len(freq) * len(dirs) > 2 * len(band) + 1000:
        raise DataError("the rows do not fill one grid of frequencies and directions; give each grid its own file")
    edges = [cells[name][band_rows] for name in ("freq_lower", "freq_upper") if name in cells]
    compass = coming_from(dirs, hints.direction_convention) if directional else None
    axes = make_axes(freq, compass, *(edges if len(edges) == 2 else ()))

    efth = np.full((len(time), len(freq), len(dirs)), np.nan, np.float32)
    with np.errstate(over="ignore"):
        efth[record[::-1], band[::-1], sector[::-1]] = density[::-1]  # of repeated rows, the first stands
    tally(
        "repeated rows of spectra left out",
        len(band) - len(np.unique((record * len(freq) + band) * len(dirs) + sector)),
    )
    by_record = {name: values[first_rows] for name, values in cells.items() if name not in (*_AXES, *MOMENTS, "omega")}
    records = {"time": time, "efth": axes.density(efth)} | checked("spectra", by_record)
    for name in cells.keys() & set(MOMENTS):
        moments = np.full(efth.shape[:2], np.nan)
        moments[record, band] = cells[name]
        records[name] = axes.bands(moments)
    position = [float(cells[name][0]) for name in ("lat", "lon") if name in cells and np.isfinite(cells[name][0])]
    site = stream.site._replace(lat=position[0], lon=position[1]) if len(position) == 2 else stream.site
    return Batch(records, stream._replace(site=site), axes.grid)
