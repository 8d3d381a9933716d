"""Stress from waves, through a directional RAO.

Moments of the stress are linear in the wave spectrum, so they are one matrix product. Its weights are integrated on the
merged grid of RAO and spectrum, with the RAO's amplitude and the wave density linear between their own frequencies.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from wavetool.core.arrays import FloatArray
from wavetool.core.errors import DataError
from wavetool.core.grid import Grid
from wavetool.core.records import Records

HEAD_SEAS = 180.0
_ORDERS = np.array([0, 1, 2, 4])
_WIDEST_GAP_DEGREES = 100.0
_SAME_FREQUENCY = 1e-9  # relative; far above the rounding of 1 / period, and far below any resonance's width
_PER_DEGREE = 2
_HEADINGS = np.arange(360 * _PER_DEGREE) / _PER_DEGREE


@dataclass(frozen=True, eq=False)
class Rao:
    freq: FloatArray
    headings: FloatArray
    """Where the waves travel, in degrees anticlockwise from the bow, all round."""
    amplitude: FloatArray

    @classmethod
    def from_rows(cls, rows: Records, factor: float = 1.0) -> "Rao":
        if not all(np.isfinite(rows[name]).all() for name in ("freq", "heading", "amplitude")):
            raise DataError("the RAO has empty or infinite values; fill or remove their rows")
        if (rows["amplitude"] < 0).any():
            raise DataError("the RAO has negative amplitudes; give their absolute values")
        freq, row = np.unique(rows["freq"], return_inverse=True)
        stated, column = np.unique(np.round(rows["heading"].astype(float), 4), return_inverse=True)
        if len(freq) < 2 or len(freq) * len(stated) > len(row):
            raise DataError(
                f"the RAO's {len(row)} values do not fill {len(freq)} frequencies by {len(stated)} headings; "
                "it needs every heading at each of two or more frequencies"
            )
        table = np.full((len(freq), len(stated)), np.nan)
        table[row, column] = rows["amplitude"]
        if np.isnan(table).any() or not np.allclose(table[row, column], rows["amplitude"], rtol=1e-3):
            raise DataError("the RAO has several values for one frequency and heading; name them in a hotspot column")
        if len(stated) > 3 and np.abs(stated).max() < 6.3:
            raise DataError("the RAO's headings look like radians; write heading (rad) in the header")
        side = np.sin(np.radians(stated))
        if (side > -1e-6).all() or (side < 1e-6).all():  # one side of a symmetric hull
            stated, table = np.append(stated, -stated), np.tile(table, 2)
        headings, kept = np.unique(stated % 360, return_index=True)
        if len(side) > 1 and np.diff(headings, append=headings[0] + 360).max() > _WIDEST_GAP_DEGREES + 80 * (
            len(headings) == 2
        ):
            raise DataError("the RAO's headings leave a wide gap; give 0 to 180, or the full circle")
        return cls(freq, headings, table[:, kept] * factor)

    @cached_property
    def key(self) -> bytes:
        return self.freq.tobytes() + self.headings.tobytes() + self.amplitude.tobytes()

    def share_outside(self, grid: Grid) -> FloatArray:
        """Of each band of the waves."""
        return 1 - np.clip(
            (np.minimum(grid.upper, self.freq[-1]) - np.maximum(grid.lower, self.freq[0])) / grid.df, 0, 1
        )


@dataclass(frozen=True, eq=False)
class Transfer:
    """One RAO on one grid of waves. Equal ones share their tables within a process."""

    rao: Rao
    grid: Grid

    def __hash__(self) -> int:
        return hash((self.rao.key, self.grid.key))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Transfer) and (self.rao.key, self.grid.key) == (other.rao.key, other.grid.key)

    def _relative(self, bow: float) -> FloatArray:
        return bow - (np.zeros(1) if self.grid.dirs is None else self.grid.dirs) - 180

    def weights(self, bow: float) -> FloatArray:
        """(cell, moment), for a bow at this compass direction."""
        return _at(_moment_tables(self)[0], self._relative(bow)).reshape(-1, len(_ORDERS)) * self.grid.dd

    def long_crested_weights(self, heading: float) -> FloatArray:
        """(band, moment), for a frequency spectrum whose waves all have this heading."""
        return _at(_moment_tables(self)[1], np.array([heading]))[:, 0]

    def stress_spectrum(self, efth: FloatArray, angle: float, long_crested: bool) -> tuple[FloatArray, FloatArray]:
        """Edges in Hz, and the variance between them. `angle` is the bow's, or the heading of long-crested waves."""
        edges, spreading, gains = _fine_tables(self)
        if long_crested:
            return edges, spreading @ self.grid.frequency_spectrum(efth) * _at(gains[1], np.array([angle]))[:, 0]
        return edges, (spreading @ efth * _at(gains[0], self._relative(angle))).sum(axis=1) * self.grid.dd


def _at(table: FloatArray, headings: FloatArray) -> FloatArray:
    position = headings % 360 * _PER_DEGREE
    below = position.astype(int)
    above = (position - below).reshape(-1, *[1] * (table.ndim - 2))
    return (1 - above) * table[:, below % len(_HEADINGS)] + above * table[:, (below + 1) % len(_HEADINGS)]


def _merged_nodes(rao: Rao, grid: Grid) -> FloatArray:
    """The frequencies of both, within the waves' range. Two that differ by rounding alone would bound an empty band."""
    nodes = np.concatenate([grid.lower[:1], grid.freq, grid.upper[-1:], rao.freq])
    nodes = np.unique(np.clip(nodes, grid.lower[0], grid.upper[-1]))
    apart = np.diff(nodes) > _SAME_FREQUENCY * nodes[1:]
    return nodes[np.append(True, apart)]


@lru_cache(maxsize=4)
def _fine_tables(transfer: Transfer) -> tuple[FloatArray, FloatArray, tuple[FloatArray, FloatArray]]:
    """Edges of fine bands; the Hz of each that a wave band's density fills; and the squared RAO there by heading,
    averaged over a sector of the waves and as it is."""
    rao, grid = transfer.rao, transfer.grid
    nodes = _merged_nodes(rao, grid)
    points, weights = np.polynomial.legendre.leggauss(4)
    freq = (nodes[:-1, None] + np.diff(nodes)[:, None] * (points + 1) / 2).ravel()
    widths = (np.diff(nodes)[:, None] * weights / 2).ravel()
    position = np.interp(freq, grid.freq, np.arange(len(grid.freq)))
    spreading = np.maximum(1 - np.abs(position[:, None] - np.arange(len(grid.freq))), 0) * widths[:, None]
    spreading *= grid.df / spreading.sum(axis=0)  # each band keeps its variance

    by_freq = np.column_stack([np.interp(freq, rao.freq, own, left=0, right=0) for own in rao.amplitude.T])
    turning = np.array([np.interp(_HEADINGS, rao.headings, own, period=360) for own in np.eye(len(rao.headings))])
    gain = (by_freq @ turning) ** 2
    offset = np.minimum(_HEADINGS, 360 - _HEADINGS)
    sector = np.clip((grid.dd / 2 - offset) * _PER_DEGREE + 0.5, 0, 1)
    averaged = sum(np.roll(gain, shift, axis=1) * sector[shift] for shift in np.flatnonzero(sector)) / sector.sum()
    return np.append(nodes[0], nodes[0] + np.cumsum(widths)), spreading, (averaged, gain)


@lru_cache(maxsize=64)
def _moment_tables(transfer: Transfer) -> tuple[FloatArray, ...]:
    """(band, heading, moment), for sectors and for long-crested waves."""
    edges, spreading, gains = _fine_tables(transfer)
    points = np.polynomial.legendre.leggauss(4)[0]
    freq = (edges[:-1:4, None] + np.diff(edges[::4])[:, None] * (points + 1) / 2).ravel()
    return tuple(np.stack([(spreading.T * freq**order) @ gain for order in _ORDERS], axis=2) for gain in gains)


def stress_moments(
    efth: FloatArray, angles: FloatArray, long_crested: FloatArray, transfers: list[Transfer]
) -> FloatArray:
    """(record, hot spot, moment). `angles` are the bow's, or where `long_crested` the waves' heading."""
    moments = np.full((len(efth), len(transfers) * len(_ORDERS)), np.nan)
    for crested in np.unique(long_crested):
        for angle in np.unique(angles[(long_crested == crested) & np.isfinite(angles)]):
            rows = (angles == angle) & (long_crested == crested)
            own = efth if rows.all() else efth[rows]
            waves = transfers[0].grid.frequency_spectrum(own) if crested else own.reshape(len(own), -1)
            weights = np.hstack(
                [each.long_crested_weights(angle) if crested else each.weights(angle) for each in transfers]
            )
            # A few rows at a time, so that their copy in double precision stays in the processor's cache.
            moments[rows] = np.concatenate([waves[at : at + 32] @ weights for at in range(0, len(waves), 32)])
    return moments.reshape(len(efth), len(transfers), len(_ORDERS))
