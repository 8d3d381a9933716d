"""Sizes past which an input is refused before it takes the memory or the disk."""

from wavetool.core.errors import DataError

FREQUENCIES = 20_000
DIRECTIONS = 1_440
GRID_CELLS = 2_000_000
TIMES = 50_000_000
SITES = 2_000_000
SELECTED_SITES = 100_000
LINE_BYTES = 1 << 20
WHOLE_FILE_BYTES = 256 << 20
UNPACKED_BYTES = 64 << 30
# Wave data pack 3 to 50 times. The ratio applies past the first `UNPACKED_FREE_BYTES`.
UNPACKED_RATIO = 200
UNPACKED_FREE_BYTES = 64 << 20
ZIP_MEMBERS = 100_000
YEARS = 7_000
TOTAL_YEARS = 1_000_000
RECORD_SAMPLES = 20_000_000
HIGHEST_HS = 30.0  # metres; half as much again as any sea that has been measured


def check(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise DataError(f"{size:,} {what} is past the limit of {limit:,}")


def check_grid(frequencies: int, directions: int) -> None:
    check(frequencies, FREQUENCIES, "frequencies")
    check(directions, DIRECTIONS, "directions")
    check(frequencies * directions, GRID_CELLS, "cells in a spectrum")
