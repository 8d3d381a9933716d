"""RAOs in tables: a row for each value, or a row for each frequency with a column for each heading."""

import re
from dataclasses import replace

import numpy as np

from wavetool.core.errors import DataError
from wavetool.core.names import letters
from wavetool.core.records import Records, concat, length
from wavetool.formats import text
from wavetool.formats.base import Batch, Hints, InputFile
from wavetool.formats.meaning.checks import checked
from wavetool.formats.meaning.fields import Field, from_header
from wavetool.formats.meaning.interpreting import interpret, matched, response_factor
from wavetool.formats.meaning.reading import Meaning, Reading
from wavetool.formats.meaning.schemas import RAO_AXIS, SCHEMAS
from wavetool.formats.tables import title
from wavetool.formats.tables.dates import Clock
from wavetool.formats.tables.header import Layout
from wavetool.formats.tables.table import Table

_HEADING = re.compile(r"[a-zβμθ_ =]*([-+]?\d+(?:[.,]\d*)?(?:e[-+]?\d+)?)[\s_]*(°|deg|rad)?", re.IGNORECASE)
_TURN_IN_RADIANS = 6.3


def _corner(layout: Layout) -> Field:
    """The first column, whose header may name both axes, as in `period \\ heading`."""
    name = re.split(r"\s*\\|/(?!s)", layout.names[0])[0]
    return from_header(name, "".join(layout.units[:1]))


def is_wide(layout: Layout, file: InputFile, hints: Hints) -> bool:
    if layout.names[0] == "column 1" or not all(_HEADING.fullmatch(own.name) for own in layout.fields[1:]):
        return False
    return not layout.names[0] or bool(matched([_corner(layout)], RAO_AXIS, file, hints).roles)


def _wide(layout: Layout, file: InputFile, hints: Hints) -> list[Batch]:
    columns, corner, account = layout.fields[1:], _corner(layout), file.account
    stated = [match for own in columns if (match := _HEADING.fullmatch(own.name))]
    headings = np.array([float(match[1].replace(",", ".")) for match in stated])
    said_radians = any("rad" in (match[2], own.unit) for match, own in zip(stated, columns, strict=True))
    in_radians = said_radians or (
        len(headings) > 3 and np.abs(headings).max() < _TURN_IN_RADIANS and (headings % 1).any()
    )
    if in_radians and not said_radians:
        account.assume("that the headings are in radians")
    if not corner.label and not matched([corner], RAO_AXIS, file, hints).roles:
        if not in_radians:
            raise DataError("the first column has no name; state --column freq=1, omega=1 or period=1")
        account.assume("that the first column is in rad/s, as the headings are in radians (--column freq=1, period=1)")
        corner = Field("column 1", "omega", "rad/s")
    meanings = dict(interpret([corner], RAO_AXIS, file, hints).meanings)
    for at, own in enumerate(columns, 1):
        is_of_the_heading = own.unit.lower() in ("deg", "°", "degrees", "rad")
        unit = own.unit if own.unit and not is_of_the_heading else _unit_of_all(layout, file, hints)
        meanings[f"amplitude {at}"] = Meaning(at, own.label, unit, response_factor(unit, "the response", account))
        account.take(f"{columns[0].label} to {columns[-1].label}", "amplitude by heading", unit or "MPa/m")
    rows = _whole(Table(layout, Reading(meanings), Clock()))
    amplitude = np.concatenate([rows.pop(f"amplitude {at}") for at in range(1, len(layout.names))])
    heading = np.repeat(np.round(np.degrees(headings), 6) if in_radians else headings, length(rows))
    long = {role: np.tile(values, len(columns)) for role, values in rows.items()}
    return [Batch(checked("rao", long | {"heading": heading, "amplitude": amplitude}))]


def _unit_of_all(layout: Layout, file: InputFile, hints: Hints) -> str:
    """The unit of a wide table's values, from --column amplitude=:UNIT or else from the title."""
    for choice in hints.columns:
        if choice.role == "amplitude" and choice.column.startswith(":") and choice.is_for(file.label):
            file.account.choices[choice] = True
            return choice.column[1:]
    return title.response_unit_in(layout.title)


def _with_response_unit(layout: Layout, file: InputFile, hints: Hints) -> list[Field]:
    """The fields, with the unit that a column of units or the title gives to a response that has none."""
    fields, unit = layout.fields, title.response_unit_in(layout.title)
    for at in (at for at, own in enumerate(fields) if letters(own.name) in ("unit", "units")):
        table = Table(layout, Reading(), Clock())
        ranges = text.line_ranges(layout.path, layout.start)
        unit, *more = np.unique(
            [cell for span in ranges for cell in table.records(*span, {"unit": at})["unit"]] or [""]
        )
        if more:
            raise DataError(f"the column {fields[at].label!r} holds several units; give each its own file")
    roles = matched(fields, SCHEMAS["rao"], file, hints).roles
    for own in (roles[role] for role in roles.keys() & {"amplitude", "real", "imaginary"} if not roles[role].unit):
        fields[own.at] = replace(fields[own.at], unit=str(unit))
    return fields


def _whole(table: Table) -> Records:
    ranges = text.line_ranges(table.layout.path, table.layout.start)
    if not ranges:
        raise DataError("there are no records")
    return concat([table.records(*span) for span in ranges])


def read(layout: Layout, file: InputFile, hints: Hints) -> list[Batch]:
    if is_wide(layout, file, hints):
        return _wide(layout, file, hints)
    table = Table(layout, interpret(_with_response_unit(layout, file, hints), SCHEMAS["rao"], file, hints), Clock())
    return [Batch(checked("rao", rows), stream) for stream, rows in table.by_stream(_whole(table), "hotspot")]
