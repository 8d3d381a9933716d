"""Spectra in NetCDF: wavetool, wavespectra, WAVEWATCH III, ERA5, SWAN, NDBC, CDIP, and files that follow CF."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from wavetool.core.arrays import FloatArray, IntArray, TimeArray
from wavetool.core.circular import direction_of
from wavetool.core.errors import DataError
from wavetool.core.records import Records, Site, Stream, take
from wavetool.core.variables import MOMENTS, Quality
from wavetool.formats import hdf5, netcdf, netcdf_sites
from wavetool.formats.axes import Axes, make_axes, moments_from_polar
from wavetool.formats.base import Batch, Contents, Format, Hints, InputFile, Slab
from wavetool.formats.netcdf_sites import REALISATION, Dimensions
from wavetool.formats.spectra_units import Conventions, conventions
from wavetool.formats.tables.units import unit_factor

_DENSITY = ("efth", "d2fd", "density", "spectral_wave_density", "waveenergydensity", "energydensity", "ef", "spec")
_DENSITY_STANDARD = [f"sea_surface_wave_{kind}variance_spectral_density" for kind in ("directional_", "")]
_FREQUENCY = ("freq", "frequency", "frequencynumber", "wavefrequency", "f", "omega", "w", "sigma", "frequencies")
_DIRECTION = ("dir", "direction", "directionnumber", "theta", "directions")
_BY_BAND = {
    **{name: (name, f"wave{name}value") for name in MOMENTS},
    "alpha1": ("mean_wave_dir",),
    "alpha2": ("principal_wave_dir",),
    "r1": ("wave_spectrum_r1",),
    "r2": ("wave_spectrum_r2",),
}
_BY_RECORD = {
    "wspd": ("wspd", "wnd", "wind_speed"),
    "wdir": ("wdir", "wnddir", "wind_direction"),
    "wind_east": ("xwnd", "u10", "uwnd"),
    "wind_north": ("ywnd", "v10", "vwnd"),
    "dpt": ("dpt", "depth", "metawaterdepth"),
    "vendor_flag": ("waveflagprimary", "flagprimary"),
    **{name: (name,) for name in ("qc", "dof", "bandwidth", "segment", "nw", "hs_low", "hs_high")},
}
_BLOCK_VALUES = 1 << 21


@dataclass(frozen=True)
class _Reader:
    path: Path
    density: str
    extras: dict[str, str]
    dimensions: Dimensions
    spectral: tuple[str, ...]
    axes: Axes
    units: Conventions
    described: dict[str, hdf5.Described] | None
    """Set where the faster way through the file is worth trying."""

    def block(self, group: Any, where: dict[str, Any], leading: Sequence[str | None]) -> Records:
        """Records at `where`, with the `leading` dimensions flattened into one."""
        variable = group[self.density]
        raw = netcdf_sites.read(variable, where, [*leading, *self.spectral])
        shape = raw.shape[: len(leading)]
        records = {"efth": self.axes.density(self._density(variable, raw.reshape(-1, *raw.shape[len(leading) :])))}
        for name, stored in self.extras.items():
            bands = self.spectral[:1] if name in _BY_BAND else ()
            values = netcdf.unpack(group[stored], netcdf_sites.read(group[stored], where, [*leading, *bands]))
            trailing = values.shape[len(leading) :]
            values = np.broadcast_to(values, shape + trailing).reshape(-1, *trailing)
            factor = unit_factor("wspd", netcdf.attribute(group[stored], "units")) if name == "wspd" else 1
            records[name] = self.axes.bands(values) if bands else (values * factor).astype(np.float32)
        return _in_our_terms(records)

    def _density(self, variable: Any, raw: Any) -> FloatArray:
        by_table = raw.dtype == np.int16 and raw.size > 1 << 17  # far fewer values to decode
        stored = np.arange(1 << 16, dtype=np.uint16).view(np.int16) if by_table else raw
        if self.units.log_offset is None:
            values = netcdf.unpack(variable, stored, np.float32)
        else:
            with np.errstate(over="ignore"):
                values = np.maximum(10 ** netcdf.unpack(variable, stored) - self.units.log_offset, 0)
        with np.errstate(over="ignore"):
            values = (values * self.units.density_factor if self.units.density_factor != 1 else values).astype(
                np.float32, copy=False
            )
        values = np.take(values, raw.view(np.uint16)) if by_table else values
        if self.density == "d2fd":  # an empty bin is stored as missing; land and ice have nothing else
            empty = np.isnan(values)
            values[empty & ~empty.all(axis=(1, 2), keepdims=True)] = 0
        return values

    def _opened_block(self, where: dict[str, Any]) -> Records:
        if self.described:
            with suppress(hdf5.UnusualLayoutError), hdf5.opened(self.path, self.described) as variables:
                return self.block(variables, where, [self.dimensions.time])
        with netcdf.opened(self.path) as dataset:
            return self.block(_group(dataset), where, [self.dimensions.time])

    def rows(self, where: dict[str, Any], time: TimeArray, rows: IntArray) -> Records:
        first, stop = int(rows.min()), int(rows.max()) + 1
        scattered = stop - first > 2 * len(rows)
        wanted = np.sort(rows) if scattered else np.arange(first, stop)
        at: dict[Any, Any] = {self.dimensions.time: wanted if scattered else slice(first, stop)}
        records = self._opened_block(where | at)
        if not np.array_equal(wanted, rows):
            records = take(records, np.searchsorted(wanted, rows))
        return {"time": time} | records


def _in_our_terms(records: Records) -> Records:
    if "alpha1" in records:
        polar = [records.pop(name, np.float32(np.nan)) for name in ("alpha1", "alpha2", "r1", "r2")]
        records |= moments_from_polar(*(np.where(values >= 999, np.nan, values) for values in polar))
    if "wind_east" in records and "wind_north" in records:
        east, north = records.pop("wind_east"), records.pop("wind_north")
        records |= {"wspd": np.hypot(east, north), "wdir": direction_of(-north, -east).astype(np.float32)}
    if "qc" in records:
        records["qc"] = np.nan_to_num(records["qc"]).astype(np.int16)
    if "vendor_flag" in records:  # CDIP: 3 doubtful, 4 bad, 9 missing
        flag = records.pop("vendor_flag")
        records["qc"] = np.where(flag > 2, Quality.VENDOR, 0).astype(np.int16)
        records["efth"] = np.where((flag == 9)[:, None, None], np.nan, records["efth"])
    return records


def _group(dataset: Any) -> Any:
    return dataset.groups.get("Wave", dataset)


def _spectral_variables(group: Any) -> tuple[Any, Any, Any]:
    """Density, frequency and direction; None for what is absent."""
    density = netcdf.find(group, _DENSITY, _DENSITY_STANDARD)
    if density is None:
        return None, None, None
    freq = netcdf.find(group, _FREQUENCY, ["sea_surface_wave_frequency", "wave_frequency"])
    direction = netcdf.find(group, _DIRECTION, [f"sea_surface_wave_{way}_direction" for way in ("from", "to")])
    freq, direction = (
        axis if axis is not None and axis.ndim == 1 and axis.dimensions[0] in density.dimensions else None
        for axis in (freq, direction)
    )
    time = netcdf.find(group, netcdf.TIME_NAMES, ["time"])
    if direction is not None and time is not None and direction.dimensions == time.dimensions:
        direction = None  # a mean direction, not an axis
    return density, freq, direction


def _band_edges(group: Any, freq: Any, units: Conventions, era5: bool) -> list[FloatArray]:
    if era5:  # a subset of the bands must not be stretched over those left out
        return [units.freq * (1 + 1 / 1.1) / 2, units.freq * (1 + 1.1) / 2]
    bounds = netcdf.find(group, [netcdf.attribute(freq, "bounds"), "wavefrequencybounds", "freqbounds"])
    if bounds is not None and bounds.shape == (freq.size, 2):
        return list(np.sort(netcdf.values(bounds), axis=1).T * units.to_hz)
    pair = [netcdf.find(group, [name]) for name in ("frequency1", "frequency2")]
    if all(edge is not None and edge.shape == freq.shape for edge in pair):
        return [netcdf.values(edge) * units.to_hz for edge in pair]
    width = netcdf.find(group, ["wavebandwidth"])
    return [] if width is None else [units.freq + side * netcdf.values(width) for side in (-0.5, 0.5)]


def _extras(group: Any, density: Any, spectral: tuple[str, ...]) -> dict[str, str]:
    found = {}
    for table, bands in ((_BY_BAND, spectral[:1]), (_BY_RECORD, ())):
        for name, stored in table.items():
            variable = netcdf.find(group, stored)
            own = set() if variable is None else set(variable.dimensions)
            if variable is not None and own <= set(density.dimensions) and own & set(spectral) == set(bands):
                found[name] = variable.name
    return found


def _sliceable_by_site(density: Any, reader: _Reader) -> bool:
    """Whether one site can be read without going through most of the others."""
    chunks = density.chunking()
    sizes = dict(zip(density.dimensions, chunks if isinstance(chunks, list) else density.shape, strict=True))
    together = [name for name in reader.dimensions.sites if sizes[name] > 1]
    if isinstance(chunks, list):
        return math.prod(sizes[name] for name in together) <= 2
    return all(density.dimensions.index(name) < density.dimensions.index(reader.spectral[0]) for name in together)


def _open_sites(reader: _Reader, sites: Sequence[Site], chosen: Sequence[int]) -> Iterator[Slab | Batch]:
    dimensions, grid = reader.dimensions, reader.axes.grid
    with netcdf.opened(reader.path) as dataset:
        group = _group(dataset)
        density = group[reader.density]
        time, rows = netcdf_sites.sorted_times(group)
        realisations = {0: 0}
        if REALISATION in density.dimensions:
            numbers = netcdf.values(group[REALISATION]) if REALISATION in group.variables else None
            count = len(group.dimensions[REALISATION])
            realisations = {at: at + 1 if numbers is None else int(numbers[at]) for at in range(count)}
        by_site = len(chosen) <= 2 or _sliceable_by_site(density, reader)
    if not len(time):
        return
    columns = frozenset(reader.rows(dimensions.position(0) | {REALISATION: 0}, time[:1], rows[:1]))
    for at, realisation in realisations.items():
        if not by_site:
            yield from _batches_across_sites(reader, sites, chosen, time, rows, at, realisation)
            continue
        for site in chosen:
            where = dimensions.position(site) | {REALISATION: at}
            cut = partial(_cut, reader, where, time, rows)
            yield Slab(Stream(sites[site], realisation), grid, columns, lambda: time, cut)


def _cut(reader: _Reader, where: dict[str, int], time: TimeArray, rows: IntArray, start: int, stop: int) -> Any:
    return partial(reader.rows, where, time[start:stop], rows[start:stop])


def _batches_across_sites(
    reader: _Reader,
    sites: Sequence[Site],
    chosen: Sequence[int],
    time: TimeArray,
    rows: IntArray,
    at: int,
    realisation: int,
) -> Iterator[Batch]:
    """One pass through a file that stores many sites together, a line of the grid at a time."""
    dimensions, order = reader.dimensions, np.argsort(rows)
    time, rows, line_length = time[order], rows[order], dimensions.site_shape[-1]
    lines: dict[int, list[int]] = {}
    for site in chosen:
        lines.setdefault(site // line_length, []).append(site)
    for members in lines.values():
        first, width = min(members), max(members) - min(members) + 1
        step = max(_BLOCK_VALUES // (width * math.prod(reader.axes.grid.shape)), 1)
        along = slice(first % line_length, first % line_length + width)
        for start in range(0, len(rows), step):
            where: dict[Any, Any] = dimensions.position(first) | {REALISATION: at, dimensions.sites[-1]: along}
            where[dimensions.time] = rows[start : start + step]
            with netcdf.opened(reader.path) as dataset:
                records = reader.block(_group(dataset), where, [dimensions.time, dimensions.sites[-1]])
            for site in members:
                own = {"time": time[start : start + step]} | take(records, slice(site - first, None, width))
                yield Batch(own, Stream(sites[site], realisation), reader.axes.grid)


def _kinds(file: InputFile, hints: Hints) -> list[str]:
    if not file.is_netcdf:
        return []
    with netcdf.opened(file.path) as dataset:
        group = _group(dataset)
        if _spectral_variables(group)[1] is None:
            return []
        has_wind = netcdf.find(group, _BY_RECORD["wspd"] + _BY_RECORD["wind_east"]) is not None
        return ["spectra", "wind"] if has_wind else ["spectra"]


def _read(file: InputFile, kind: str, hints: Hints) -> Contents:
    if kind == "wind":
        from wavetool.formats.series_netcdf import FORMAT as SERIES

        return SERIES.read(file, kind, hints)
    attrs = netcdf.check_readable(file)
    with netcdf.opened(file.path) as dataset:
        group = _group(dataset)
        density, freq, direction = _spectral_variables(group)
        if freq is None:
            raise DataError("there is no density over a frequency axis")
        if direction is None and any(name.lower() in _DIRECTION for name in density.dimensions):
            raise DataError("the direction dimension has no values; add them as a coordinate")
        spectral = tuple(axis.dimensions[0] for axis in (freq, direction) if axis is not None)
        units = conventions(dataset, density, freq, direction, hints, file.label)
        axes = make_axes(units.freq, units.dirs, *_band_edges(group, freq, units, density.name == "d2fd"))
        dimensions = netcdf_sites.dimensions_of(group, density, spectral)
        extras, large = _extras(group, density, spectral), file.path.stat().st_size > hdf5.WORTHWHILE_BYTES
        if hints.density_only:
            extras = {
                name: own
                for name, own in extras.items()
                if name in ("qc", "vendor_flag") or (name in _BY_BAND and direction is None)
            }
        described = {name: hdf5.Described(group[name]) for name in (density.name, *extras.values())}
        described_if_useful = described if large and dataset.disk_format == "HDF5" else None
        reader = _Reader(file.path, density.name, extras, dimensions, spectral, axes, units, described_if_useful)
        sites = netcdf_sites.sites_of(dataset, dimensions)
    return Contents(sites=sites, open_sites=partial(_open_sites, reader, sites), attrs=attrs)


FORMAT = Format(_kinds, _read, "spectra")
