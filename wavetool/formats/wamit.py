"""WAMIT `.4`: period, heading, mode, modulus, phase, real and imaginary part."""

import re

import numpy as np

from wavetool.core.errors import DataError, UsageError
from wavetool.formats import text
from wavetool.formats.base import Batch, Contents, Format, Hints, InputFile

_ROW = re.compile(r"\s*(?:-?[\d.]+(?:e[+-]?\d+)?\s+){2}\d{1,2}(?:\s+-?[\d.]+(?:e[+-]?\d+)?){4}\s*", re.IGNORECASE)


def _kinds(file: InputFile, hints: Hints) -> list[str]:
    rows = file.lines[1:4]  # newer versions write a title
    return ["rao"] if rows and all(_ROW.fullmatch(row) for row in rows) else []


def _read(file: InputFile, kind: str, hints: Hints) -> Contents:
    lines = list(text.all_lines(file, like_rows=False))
    rows = text.number_rows(lines[1:] if lines and not _ROW.fullmatch(lines[0]) else lines, 7)
    modes = ", ".join(f"{mode:g}" for mode in np.unique(rows[:, 2]))
    if hints.mode is None and "," in modes and hints.needs_mode:
        raise UsageError(f"{file.label} holds modes {modes}; choose one with --mode (3 is heave, 5 is pitch)")
    rows = rows[(rows[:, 0] > 0) & (rows[:, 2] == (hints.mode or rows[0, 2]))]
    if not len(rows):
        raise DataError(f"there is no mode {hints.mode}, only {modes}")
    return Contents(batches=[Batch({"freq": 1 / rows[:, 0], "heading": rows[:, 1], "amplitude": rows[:, 3]})])


FORMAT = Format(_kinds, _read, "rao")
