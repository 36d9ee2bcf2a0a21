"""What a study is made of before it is a message: nested values that know where they came from."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from os import PathLike
from typing import Any

from designpoint.core.errors import bad_input


@dataclass(frozen=True)
class Pairs:
    """A mapping in its written order. A key that comes twice is still here twice."""

    pairs: tuple[tuple[Item, Item], ...]


@dataclass(frozen=True)
class Item:
    """Scalars stay text, and the field that they fill decides what they mean.

    So `no`, `on` and `1e3` are names where a name is due, whatever YAML would make of them.
    """

    value: str | tuple[Item, ...] | Pairs
    # Such as "study.yaml:12"; empty for a study built in Python.
    place: str = ""
    is_null: bool = False
    # For a table's cell: "," or ".", or "?" where its file does not show which.
    decimal_mark: str = ""


def item_of(value: Any) -> Item:
    """From Python's own values."""
    if value is None:
        return Item("null", is_null=True)
    if isinstance(value, bool):
        return Item(str(value).lower())
    if isinstance(value, str | PathLike | Integral):
        return Item(str(value))
    if isinstance(value, Real):
        return Item(repr(float(value)))
    if isinstance(value, Mapping):
        return Item(Pairs(tuple((item_of(k), item_of(v)) for k, v in value.items())))
    try:
        return Item(tuple(item_of(part) for part in value))
    except TypeError:
        raise bad_input("", f"a study cannot hold a {type(value).__name__}") from None
