"""One column of numbers from a table whose headings are not known beforehand."""

import re
from functools import partial
from pathlib import Path

from designpoint.client.files.tables import Row, read_table
from designpoint.client.files.words import number_in, squeezed
from designpoint.core.errors import Mistakes, bad_input, suggestion

_NUMBER_LIKE = re.compile(r"[+\-−]?[.,]?[0-9][0-9.,'’ \u00a0\u202f]*([eE][+\-−]?[0-9]+)?\s*%?")
_LOOKED_AT = 60


def read_measurements(path: Path, column: str | None, notes: list[str]) -> tuple[str, list[float]]:
    """The column's name and its values. Without `column`, one only may hold numbers."""
    table = read_table(path.name, path.parent, partial(_header_above_numbers, column), notes)
    headings = [str(cell.value) for cell in table.header]
    if column is None:
        fitting = [
            k for k in range(len(headings)) if any(_is_number(str(r[k].value)) for r in table.rows)
        ]
    else:
        fitting = [k for k, heading in enumerate(headings) if heading == column]
        fitting = fitting or [k for k, h in enumerate(headings) if squeezed(h) == squeezed(column)]
    if len(fitting) != 1:
        hint = suggestion(column, headings) if column else ""
        choices = ", ".join(filter(None, headings))
        raise bad_input(str(path), f"choose one of its columns with --column ({choices}){hint}")
    cells = [row[fitting[0]] for row in table.rows]
    if empty := sum(cell.is_null for cell in cells):
        notes.append(f"{empty} empty cell(s) were left out.")
    mistakes, values = Mistakes(), []
    for cell in (cell for cell in cells if not cell.is_null):
        with mistakes.at(cell.place):
            if (number := number_in(str(cell.value), cell.decimal_mark)) is None:
                raise bad_input("", f"expected a number, not '{cell.value}'")
            values.append(float(number))
    del mistakes.violations[10:]
    mistakes.raise_any()
    return headings[fitting[0]], values


def _is_number(text: str) -> bool:
    return bool(_NUMBER_LIKE.fullmatch(text))


def _header_above_numbers(column: str | None, rows: list[Row]) -> tuple[int, list[Row]]:
    """The row that names the column, or else the top of the block of rows that holds numbers.

    Going to the top keeps a stray word among the numbers from passing for the header.
    """
    for i, (_, cells) in enumerate(rows[:_LOOKED_AT]):
        if column and squeezed(column) in map(squeezed, cells):
            return _LOOKED_AT + len(cells), rows[i:]
    numeric = [i for i, (_, cells) in enumerate(rows[:_LOOKED_AT]) if any(map(_is_number, cells))]
    if not numeric:
        return 0, rows
    top = numeric[-1]
    width = len(rows[top][1])
    while top and len(rows[top - 1][1]) == width:
        is_header = not any(map(_is_number, rows[top][1]))
        filled = [sum(map(bool, rows[i][1])) for i in (top - 1, top)]
        if is_header and (rows[top - 1][0] < rows[top][0] - 1 or filled[0] < filled[1]):
            break
        top -= 1
    if any(map(_is_number, rows[top][1])):
        return 1, [(0, ["x"]), *rows]
    return sum(map(bool, rows[top][1])), rows[top:]
