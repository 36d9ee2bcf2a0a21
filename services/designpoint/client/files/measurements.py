"""One column of numbers from a table whose headings are not known beforehand."""

import re
from pathlib import Path

from designpoint.client.files.tables import Row, read_table
from designpoint.client.files.words import number_in, squeezed
from designpoint.core.errors import Mistakes, bad_input, suggestion

_NUMBER_LIKE = re.compile(r"[+\-−]?[.,]?[0-9][0-9.,'’ \u00a0\u202f]*([eE][+\-−]?[0-9]+)?\s*%?")
_LOOKED_AT = 60


def read_measurements(path: Path, column: str | None, notes: list[str]) -> tuple[str, list[float]]:
    """The column's name and its values. Without `column`, one only may hold numbers."""
    table = read_table(path.name, path.parent, _header_above_numbers, notes)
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


def _header_above_numbers(rows: list[Row]) -> tuple[int, list[Row]]:
    """The header is the row before the first with a number. A bare list of numbers is given one."""

    def is_data(i: int) -> bool:
        following = rows[i + 1 : i + 3]
        return any(
            _is_number(cell)
            and all(k >= len(row) or not row[k] or _is_number(row[k]) for _, row in following)
            for k, cell in enumerate(rows[i][1])
        )

    first = next((i for i in range(min(len(rows), _LOOKED_AT)) if is_data(i)), None)
    if first is None:
        return 0, rows
    if first == 0:
        return 1, [(0, ["x"]), *rows]
    return sum(map(bool, rows[first - 1][1])), rows[first - 1 :]
