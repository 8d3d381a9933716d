"""HydroStar `.rao`: a row per angular frequency, with the amplitudes by heading and then the phases."""

import numpy as np

from wavetool.core.errors import DataError
from wavetool.formats import text
from wavetool.formats.base import Batch, Contents, Format, Hints, InputFile


def _kinds(file: InputFile, hints: Hints) -> list[str]:
    return ["rao"] if any(line.startswith("#NBHEADING") for line in file.lines) else []


def _read(file: InputFile, kind: str, hints: Hints) -> Contents:
    lines = list(text.all_lines(file, like_rows=False))
    headings = text.numbers([line[len("#HEADING") :] for line in lines if line.startswith("#HEADING")][:1])
    if not len(headings) or not any(line.startswith("#ENDFILE") for line in lines):
        raise DataError("#HEADING or #ENDFILE is absent; the file is cut short")
    rows = text.number_rows([line for line in lines if not line.lstrip().startswith("#")], 1 + 2 * len(headings))
    rows = rows[rows[:, 0] > 0]  # 0 and -1 stand for the limits of zero and infinite frequency
    amplitude, second = np.split(rows[:, 1:], 2, axis=1)
    if any("COS/SIN" in line or "REAL/IMAG" in line for line in lines if line.startswith("#")):
        amplitude = np.hypot(amplitude, second)
    freq, heading = np.meshgrid(rows[:, 0] / (2 * np.pi), headings, indexing="ij")
    return Contents(batches=[Batch({"freq": freq.ravel(), "heading": heading.ravel(), "amplitude": amplitude.ravel()})])


FORMAT = Format(_kinds, _read, "rao")
