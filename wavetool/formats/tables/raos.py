"""RAOs in tables: a row for each value, or a row for each frequency with a column for each heading."""

import re
from dataclasses import replace

import numpy as np

from wavetool.core.errors import DataError
from wavetool.core.records import Records, concat, length
from wavetool.core.roles import Choice
from wavetool.core.units import TURN_IN_RADIANS
from wavetool.formats import text
from wavetool.formats.base import Batch, Hints, InputFile
from wavetool.formats.meaning.checks import checked
from wavetool.formats.meaning.directions import heading_convention, heading_offset
from wavetool.formats.meaning.fields import Field, from_header
from wavetool.formats.meaning.interpreting import interpret, matched, response_factor
from wavetool.formats.meaning.reading import Meaning, Reading
from wavetool.formats.meaning.schemas import RAO_AXIS, SCHEMAS
from wavetool.formats.tables import title
from wavetool.formats.tables.dates import Clock
from wavetool.formats.tables.header import Layout
from wavetool.formats.tables.table import Table, unit_in_column

_HEADING = re.compile(r"[a-zβμθ_ =]*([-+]?\d+(?:[.,]\d*)?(?:e[-+]?\d+)?)[\s_]*(°|deg|rad)?", re.IGNORECASE)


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
        len(headings) > 3 and np.abs(headings).max() < TURN_IN_RADIANS and (headings % 1).any()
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
    chosen = [own.column[1:] for own in hints.columns if _is_chosen(own, "heading", file)]
    heading = heading + heading_offset(
        "".join(chosen) or heading_convention(layout.names[0]) or file.convention, account
    )
    long = {role: np.tile(values, len(columns)) for role, values in rows.items()}
    return [Batch(checked("rao", long | {"heading": heading, "amplitude": amplitude}))]


def _is_chosen(choice: Choice, role: str, file: InputFile) -> bool:
    """A wide table has no one column for its values or its headings, so the name is left out: amplitude=:kPa/m."""
    if choice.role != role or not choice.column.startswith(":") or not choice.is_for(file.label):
        return False
    file.account.choices[choice] = True
    return True


def _unit_of_all(layout: Layout, file: InputFile, hints: Hints) -> str:
    chosen = [choice.column[1:] for choice in hints.columns if _is_chosen(choice, "amplitude", file)]
    return chosen[-1] if chosen else title.response_unit_in(layout.title)


def _with_response_unit(layout: Layout, file: InputFile, hints: Hints) -> list[Field]:
    """The fields, with the unit that a column of units or the title gives to a response that has none."""
    fields, unit = layout.fields, unit_in_column(layout) or title.response_unit_in(layout.title)
    roles = matched(fields, SCHEMAS["rao"], file, hints).roles
    for own in (roles[role] for role in roles.keys() & {"amplitude", "real", "imaginary"} if not roles[role].unit):
        fields[own.at] = replace(fields[own.at], unit=unit)
    return fields


def _whole(table: Table) -> Records:
    ranges = text.line_ranges(table.layout.path, table.layout.start)
    if not ranges:
        raise DataError("there are no records")
    return concat([table.records(*span) for span in ranges])


def read(layout: Layout, file: InputFile, hints: Hints) -> list[Batch]:
    if re.match(r"(real|imag|re\b|im\b)", file.sheet.lower()):
        raise DataError("the sheet holds one part of complex values; give their amplitudes")
    if "phase" in file.sheet.lower() and "amp" not in file.sheet.lower():
        file.account.warn("the sheet holds phases, and is passed over")
        return []
    file.convention = next(
        filter(
            None,
            (heading_convention(own) for own in layout.title if re.search(r"\b(0|180)\b.*(head|follow)", own.lower())),
        ),
        "",
    )
    if is_wide(layout, file, hints):
        return _wide(layout, file, hints)
    table = Table(layout, interpret(_with_response_unit(layout, file, hints), SCHEMAS["rao"], file, hints), Clock())
    return [Batch(checked("rao", rows), stream) for stream, rows in table.by_stream(_whole(table), "hotspot")]
