"""Finding a table's header, its separator, and where its rows start."""

import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from wavetool.core.encoding import decode
from wavetool.core.errors import DataError
from wavetool.formats.base import InputFile
from wavetool.formats.tables.schemas import Column, split_unit

if TYPE_CHECKING:
    from wavetool.formats.tables.dates import Clock

SPACES = " "
_SEPARATORS = (";", "\t", ",", "|", SPACES)
_TITLE_LINES = 60


@dataclass(frozen=True)
class Layout:
    path: Path
    start: int
    """The byte at which the rows begin."""
    separator: str
    names: tuple[str, ...]
    sample: tuple[list[str], ...]
    """The first rows."""
    columns: dict[str, Column] = field(default_factory=dict)
    clock: "Clock | None" = None
    spare_columns: int = 0
    """How many of the last columns a row may leave out."""


def split_row(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        # A clock time, AM or a zone belongs to the date before it.
        pattern = r'"[^"]*"|\S+[-/.]\S+\s\d\d?:\d\d\S*(?:\s(?:[AP]M|UTC|GMT))?|\S+'
        return [cell.strip('"') for cell in re.findall(pattern, line)]
    if '"' not in line:
        return [cell.strip() for cell in line.split(separator)]
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    except csv.Error as error:
        raise DataError(f"the line {line[:60]!r} cannot be split: {error}") from None


def _split_header(line: str, separator: str) -> list[str]:
    line = line.lstrip("#% ")
    if separator == SPACES:
        return [name.strip('"') for name in re.findall(r'"[^"]*"|[^\s(\[]+(?:\s?[(\[][^)\]]*[)\]])?', line)]
    names = split_row(line, separator)
    while names and not names[-1]:
        names.pop()
    return names


def _lines(file: InputFile) -> Iterator[tuple[str, int]]:
    """Each of the first lines that is not blank, and the byte at which the next begins."""
    position = 0
    for raw in file.head.split(b"\n"):
        position += len(raw) + 1
        if (line := decode(raw).rstrip("\n")).strip(" \t,;"):
            yield line, position


def layout_at(file: InputFile, number: int, separator: str) -> Layout:
    """The layout of a table whose header is the line `number`, not counting blank lines."""
    (header, start), *following = islice(_lines(file), number, number + 12)
    rows = [(split_row(line, separator), end) for line, end in following if not line.lstrip().startswith("#")]
    names = _split_header(header, separator)
    if rows and _is_units_row(rows[0][0]):
        (units, start), *rows = rows
        units += [""] * len(names)
        names = [
            f"{name} ({unit.strip('()[]')})" if unit and not split_unit(name)[1] else name
            for name, unit in zip(names, units, strict=False)
        ]
    return Layout(file.path, start, separator, tuple(names), tuple(cells for cells, _ in rows))


def _is_units_row(cells: list[str]) -> bool:
    return not any(re.match(r"[-+.]?\d(?!/[a-z])", cell) for cell in cells)


def find_layout(file: InputFile, recognise: Callable[[list[str]], dict[str, Column]]) -> Layout | None:
    """The layout under the first line in which `recognise` finds its columns. Lines above it are a title."""
    for number, (line, _) in enumerate(islice(_lines(file), _TITLE_LINES) if file.lines else ()):
        for separator in _SEPARATORS:
            if separator not in line or not recognise(_split_header(line, separator)):
                continue
            layout = _with_date_and_time_apart(layout_at(file, number, separator))
            is_title = separator == SPACES and layout.sample and len(layout.sample[0]) < len(layout.names)
            if not is_title and (columns := recognise(list(layout.names))):
                return replace(layout, columns=columns)
    return None


def _with_date_and_time_apart(layout: Layout) -> Layout:
    """Where spaces part the columns, a date and the clock time after it are read as one cell."""
    names = [split_unit(name)[0] for name in layout.names]
    if layout.separator != SPACES or "date" not in names or "time" not in names[1:]:
        return layout
    if not layout.sample or len(layout.sample[0]) != len(names) - 1:
        return layout
    return replace(layout, names=tuple(n for n, plain in zip(layout.names, names, strict=True) if plain != "time"))
