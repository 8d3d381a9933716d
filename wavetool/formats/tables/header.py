"""Finding a table's header, its separator, and where its rows start."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from wavetool.core.arrays import FloatArray
from wavetool.core.encoding import decode
from wavetool.core.errors import DataError
from wavetool.formats.base import InputFile
from wavetool.formats.meaning.fields import Field, from_header, split_header
from wavetool.formats.tables.numbers import as_sample

SPACES = " "
COMMENT_MARKS = ("#", "%")
_SEPARATORS = (";", "\t", ",", "|", SPACES)
_TITLE_LINES = 200
_SAMPLE_ROWS = 300


@dataclass(frozen=True)
class Layout:
    path: Path
    start: int
    """The byte at which the rows begin."""
    separator: str
    names: tuple[str, ...]
    sample: tuple[list[str], ...] = ()
    """The first rows."""
    units: tuple[str, ...] = ()
    """From a row of units."""
    title: tuple[str, ...] = ()
    """The lines above the header."""
    header: str = ""
    spare_columns: int = 0
    """How many of the last columns a row may leave out."""

    def cells(self, at: int) -> list[str]:
        """A column of the sample."""
        return [row[at] if at < len(row) else "" for row in self.sample]

    @property
    def fields(self) -> list[Field]:
        units = [*self.units, *[""] * len(self.names)]
        return [from_header(name, units[at], partial(self._peek, at)) for at, name in enumerate(self.names)]

    def _peek(self, at: int) -> FloatArray:
        return np.array([as_sample(cell) for cell in self.cells(at)])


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


def _splittings(line: str, separator: str) -> list[list[str]]:
    """The ways to take a line for names. Between spaces, a name may have several words if wider gaps part them."""
    line = line.lstrip("#% ")
    if separator == SPACES:
        words = re.findall(r'"[^"]*"|[^\s(\[]+(?:\s?[(\[][^)\]]*[)\]])?|[(\[][^)\]]*[)\]]', line)
        return [[name.strip('"') for name in words], re.split(r"\s{2,}", line.strip())]
    names = split_row(re.sub(r"\([^()\"]*\)", lambda unit: unit[0].replace(separator, "\0"), line), separator)
    while names and not names[-1]:
        names.pop()
    return [[name.replace("\0", separator) for name in names]]


def _lines(file: InputFile) -> Iterator[tuple[str, int]]:
    """Each of the first lines that is not blank, and the byte at which the next begins."""
    position, raws = 0, file.head.split(b"\n")
    is_whole = len(file.head) == file.path.stat().st_size
    for raw in raws if is_whole or len(raws) == 1 else raws[:-1]:
        position += len(raw) + 1
        if (line := decode(raw).rstrip("\n")).strip(" \t,;"):
            yield line, position


def _is_number(cell: str) -> bool:
    return re.match(r"[-+.(]?\d(?!/[a-z])", cell) is not None


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith(COMMENT_MARKS)


def _units_in_comment(line: str, separator: str, count: int) -> list[str]:
    cells = re.findall(r"[(\[][^)\]]*[)\]]|[^\s#%]+", line) if separator == SPACES else _splittings(line, separator)[0]
    like_units = sum(re.fullmatch(r"[(\[].*[)\]]|c?m|s|sec|degt?|m/s|hz", cell.lower()) is not None for cell in cells)
    return cells if len(cells) == count and like_units >= count / 3 else []


def _under_headings(names: Sequence[str], above: str) -> Sequence[str]:
    """Names that repeat under headings such as TOTAL SEA, WIND SEA and SWELL, each with its heading."""
    headings = re.findall(r"total(?: sea)?|(?:wind ?)?sea|swell(?: ?\d\b)?", above.lower())
    firsts = [at for at, name in enumerate(names) if split_header(name)[0].lower() in ("hs", "hm0")]
    if len(firsts) < 2 or len(firsts) != len(headings):
        return names
    named = list(names)
    for heading, start, stop in zip(headings, firsts, [*firsts[1:], len(names)], strict=True):
        named[start:stop] = [name if "total" in heading else f"{heading} {name}" for name in names[start:stop]]
    return named


def layout_at(file: InputFile, number: int, separator: str, names: Sequence[str] = ()) -> Layout:
    """The layout of a table whose header is the line `number`, not counting blank lines."""
    lines = list(islice(_lines(file), number + _SAMPLE_ROWS))
    (header, start), *following = lines[number:]
    names = names or _splittings(header, separator)[0]
    rows = [(split_row(line, separator), end) for line, end in following if not _is_comment(line)]
    units: list[str] = []
    if following and _is_comment(following[0][0]):
        units = _units_in_comment(following[0][0], separator, len(names))
    if rows and not any(map(_is_number, rows[0][0])):
        (units, start), *rows = rows
    title = tuple(line for line, _ in lines[:number])
    names = _under_headings(names, title[-1]) if title else names
    return Layout(
        file.path, start, separator, tuple(names), tuple(cells for cells, _ in rows), tuple(units), title, header
    )


def _without_header(file: InputFile, number: int, separator: str) -> Layout:
    """The layout of a table whose first row is the line `number`. Its columns are known by their numbers."""
    lines = list(islice(_lines(file), number + _SAMPLE_ROWS))
    rows = tuple(split_row(line, separator) for line, _ in lines[number:] if not _is_comment(line))
    names = tuple(f"column {at + 1}" for at in range(len(rows[0])))
    return Layout(file.path, lines[number - 1][1] if number else 0, separator, names, rows)


def find_layout(file: InputFile, recognises: Callable[[Layout], object], by_number: bool = False) -> Layout | None:
    """The layout under the first line that `recognises` takes for a header. Lines above it are a title.

    If columns are chosen `by_number`, the header is the line above the first row of numbers, or there is none.
    """
    if by_number:
        return next(filter(recognises, _around_first_row(file)), None)
    for number, (line, _) in enumerate(islice(_lines(file), _TITLE_LINES) if file.lines else ()):
        for separator in (separator for separator in _SEPARATORS if separator in line):
            for names in _splittings(line, separator):
                if not _may_be_names(names) or not recognises(Layout(file.path, 0, separator, tuple(names))):
                    continue
                layout = _with_date_and_time_apart(layout_at(file, number, separator, names))
                is_title = separator == SPACES and layout.sample and len(layout.sample[0]) < len(layout.names)
                if not is_title and recognises(layout):
                    return layout
    return None


def _may_be_names(names: Sequence[str]) -> bool:
    return len(names) > 1 and not all(map(_is_number, names))


def _around_first_row(file: InputFile) -> Iterator[Layout]:
    lines = [line for line, _ in islice(_lines(file), _TITLE_LINES)] if file.lines else []
    for number, line in enumerate(lines):
        separator = next((separator for separator in _SEPARATORS if separator in line.strip()), SPACES)
        cells = split_row(line, separator)
        is_wide_header = not cells[0] and number + 1 < len(lines)
        if _is_comment(line) or is_wide_header or sum(map(_is_number, cells)) < max(len(cells) / 2, 2):
            continue
        for above in range(number - 1, max(number - 3, -1), -1)[::-1]:  # a row of units may come between
            for names in _splittings(lines[above], separator):
                if len(names) == len(cells):
                    yield layout_at(file, above, separator, names)
        yield _without_header(file, number, separator)
        return


def first_header(file: InputFile) -> list[str]:
    """What may be the names of a table that is not recognised, for the message."""
    layout = next(_around_first_row(file), None)
    return list(layout.names) if layout else []


def _with_date_and_time_apart(layout: Layout) -> Layout:
    """Where spaces part the columns, a date and the clock time after it are read as one cell."""
    names = [split_header(name)[0].lower() for name in layout.names]
    if layout.separator != SPACES or "date" not in names or "time" not in names[1:]:
        return layout
    if not layout.sample or len(layout.sample[0]) != len(names) - 1:
        return layout
    date, clock = names.index("date"), names.index("time")
    joined = list(layout.names)
    joined[date] = f"{joined[date]} {joined[clock]}"
    del joined[clock]
    return replace(layout, names=tuple(joined), units=tuple(u for at, u in enumerate(layout.units) if at != clock))
