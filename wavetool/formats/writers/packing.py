"""Compressing spectra in the workers, so that the one writer does not hold them all up.

A worker packs the HDF5 chunks that its records fill. The writer keeps them aside, and places them in the file once
the NetCDF library has closed it. The records at either end, which share a chunk with others, are written as usual.
"""

import errno
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from wavetool.core.arrays import TimeArray
from wavetool.core.records import Records

BYTES, SIZES, ROWS = "packed_bytes", "packed_sizes", "packed_rows"
_INDEX_BYTES_PER_CHUNK, _SPARE_BYTES = 256, 1 << 20


@dataclass(frozen=True)
class Packer:
    time: TimeArray
    """The stretch of the file's time axis that the records lie in."""
    first_row: int
    rows_per_chunk: int

    def __call__(self, records: Records) -> Records:
        """`efth` keeps the records outside the packed rows only."""
        import deflate

        rows, step = self.first_row + np.searchsorted(self.time, records["time"]), self.rows_per_chunk
        start, stop = -(-self.first_row // step) * step, (self.first_row + len(self.time)) // step * step
        inside, efth = (rows >= start) & (rows < stop), records["efth"]
        if not inside.any():
            return records
        whole = np.full((stop - start, *efth.shape[1:]), np.nan, np.float32)
        whole[rows[inside] - start] = efth[inside]
        values = whole.view(np.uint8).reshape(len(whole) // step, -1, whole.itemsize)
        shuffled = np.stack([values[..., byte] for byte in range(whole.itemsize)], axis=1)
        pieces = [deflate.zlib_compress(chunk.tobytes(), 1) for chunk in shuffled]
        return records | {
            "efth": efth[~inside],
            BYTES: np.frombuffer(b"".join(pieces), np.uint8),
            SIZES: np.array([len(piece) for piece in pieces]),
            ROWS: np.array([start, stop]),
        }


class PackedChunks:
    def __init__(self, output: Path, scratch: Path) -> None:
        self._output, self._path = output, scratch / "packed-chunks"
        self._batches: list[tuple[tuple[int, ...], Records]] = []

    def keep(self, packed: Records, between: tuple[int, ...]) -> None:
        """`between` is the position along the dimensions that follow time."""
        with self._path.open("ab") as file:
            file.write(packed[BYTES].data)
        self._batches.append((between, {name: packed[name] for name in (SIZES, ROWS)}))

    def place(self) -> None:
        if not self._batches:
            return
        import h5py

        self._reserve_room()
        try:
            with h5py.File(self._output, "r+", locking=False) as output, self._path.open("rb") as kept:
                self._copy(kept, output["efth"])
        except RuntimeError as error:
            raise OSError(errno.EIO, str(error)) from None
        self._path.unlink()

    def _copy(self, kept: BinaryIO, efth: Any) -> None:
        for between, packed in self._batches:
            corner = (*between, *[0] * efth.ndim)[: efth.ndim - 1]
            start, stop = packed[ROWS]
            for row, size in zip(range(start, stop, efth.chunks[0]), packed[SIZES], strict=True):
                efth.id.write_direct_chunk((row, *corner), kept.read(size))

    def _reserve_room(self) -> None:
        """HDF5 does not recover from a full disk, so find that out first. It trims the file when it closes."""
        chunks = sum(len(packed[SIZES]) for _, packed in self._batches)
        needed = self._path.stat().st_size + _INDEX_BYTES_PER_CHUNK * chunks + _SPARE_BYTES
        with self._output.open("ab") as file:
            try:
                if hasattr(os, "posix_fallocate"):
                    os.posix_fallocate(file.fileno(), file.tell(), needed)
            except OSError as error:
                if error.errno not in (errno.EOPNOTSUPP, errno.EINVAL):
                    raise
