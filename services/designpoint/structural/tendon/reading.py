"""Inputs declare their ranges beside their types, and one walk checks them all.

The ranges are far wider than practice. They are there to catch a wrong unit or a lost sign.
"""

import dataclasses
import typing
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, TypeVar

from designpoint.core.errors import Mistakes, join_path
from designpoint.core.ranges import Range

Value = TypeVar("Value")


@dataclass(frozen=True)
class Count:
    """Of a list's entries."""

    least: int
    most: int


Length = Annotated[float, Range(0.1, 1000)]
Coefficient = Annotated[float, Range(0, 10)]
Bearing = Annotated[float | None, Range(-360, 360)]
DIAMETER = Range(0.01, 10)
THICKNESS = Range(0.001, 0.5)
STRESS = Range(10, 5000)
FACTOR = Range(0.1, 10)
FINITE = Range(-1e30, 1e30)


def checked(value: Value) -> Value:
    """A dataclass with defaults in place of None. Raises all that is missing or out of range.

    Each part whose own numbers are sound is then asked for its `conflicts()`, if it has any.
    """
    mistakes = Mistakes()
    value = _completed(value, "", mistakes)
    mistakes.raise_any()
    return value


def _completed(value: Any, path: str, mistakes: Mistakes) -> Any:
    before = len(mistakes.violations)
    kind: type = type(value)
    fields = {}
    for field, rules in _rules(kind):
        item, place = getattr(value, field.name), join_path(path, field.name)
        if item is None and field.default is dataclasses.MISSING:
            ranges = "".join(f"; give a number {r}" for r in rules if isinstance(r, Range))
            mistakes.add(place, f"is missing{ranges}")
        elif item is None:
            item = field.default
        elif isinstance(item, tuple):
            item = _completed_list(item, rules, place, mistakes)
        elif dataclasses.is_dataclass(item):
            item = _completed(item, place, mistakes)
        else:
            _check_range(item, rules, place, mistakes)
        fields[field.name] = item
    value = kind(**fields)
    if len(mistakes.violations) == before and hasattr(value, "conflicts"):
        for name, cause in value.conflicts():
            mistakes.add(join_path(path, name), cause)
    return value


def _completed_list(
    items: tuple[Any, ...], rules: tuple[Any, ...], path: str, mistakes: Mistakes
) -> tuple[Any, ...]:
    for rule in rules:
        if isinstance(rule, Count) and not rule.least <= len(items) <= rule.most:
            mistakes.add(path, f"needs {rule.least:,} to {rule.most:,} entries, not {len(items):,}")
            return items
    if items and dataclasses.is_dataclass(items[0]):
        if hasattr(items[0], "name"):
            _check_names([item.name for item in items], path, mistakes)
        return tuple(_completed(item, f"{path}[{i}]", mistakes) for i, item in enumerate(items))
    for rule in rules:
        if isinstance(rule, Range):
            stray = (i for i, x in enumerate(items) if not rule.lower <= x <= rule.upper)
            if (i := next(stray, None)) is not None:
                _check_range(items[i], [rule], f"{path}[{i}]", mistakes)
    return items


def _check_range(number: Any, rules: Iterable[Any], path: str, mistakes: Mistakes) -> None:
    for rule in rules:
        if isinstance(rule, Range) and (fault := rule.fault(number)):
            mistakes.add(path, fault)


def _check_names(names: list[str], path: str, mistakes: Mistakes) -> None:
    seen = set()
    for i, name in enumerate(names):
        if not name or name in seen:
            mistakes.add(f"{path}[{i}].name", f"'{name}' is used twice" if name else "is missing")
        seen.add(name)


@cache
def _rules(kind: type) -> list[tuple[dataclasses.Field[Any], tuple[Any, ...]]]:
    hints = typing.get_type_hints(kind, include_extras=True)
    return [(f, getattr(hints[f.name], "__metadata__", ())) for f in dataclasses.fields(kind)]
