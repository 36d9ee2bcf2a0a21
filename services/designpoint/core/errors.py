"""The errors that designpoint raises on purpose."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass


class DesignpointError(Exception):
    """Base of them all."""


@dataclass(frozen=True)
class Violation:
    """One mistake. `field` is a path such as `variables[1].std`, or a place in a file."""

    field: str
    cause: str

    def __str__(self) -> str:
        return f"{self.field}: {self.cause}" if self.field else self.cause


class InputError(DesignpointError):
    """The input is wrong; every violation names its place and its cause."""

    def __init__(self, *violations: Violation) -> None:
        super().__init__(*violations)
        self.violations = violations

    def __str__(self) -> str:
        return "\n".join(map(str, self.violations))


class ServiceError(DesignpointError):
    """A service could not be reached, refused the caller, or failed inside."""

    def __init__(
        self,
        code: str,
        message: str,
        retry_after_s: float | None = None,
        interrupted: bool = False,
        retried: bool = False,
    ) -> None:
        super().__init__(code, message)
        # The name of a gRPC status code.
        self.code = code
        self.message = message
        self.retry_after_s = retry_after_s
        # The service died in the middle of the call, as opposed to being down before it.
        self.interrupted = interrupted
        # A caller further down has retried already, so those above it need not.
        self.retried = retried

    def __str__(self) -> str:
        return self.message


class Cancelled(DesignpointError):
    """The caller has gone, or its deadline has passed."""


class BudgetSpent(DesignpointError):
    """The caller's model may not be run again."""


def bad_input(field: str, cause: str) -> InputError:
    return InputError(Violation(field, cause))


def join_path(prefix: str, field: str) -> str:
    separator = "." if prefix and field and not field.startswith("[") else ""
    return prefix + separator + field


@contextmanager
def inside(prefix: str) -> Iterator[None]:
    """Put `prefix` before the field of every violation raised in the block."""
    try:
        yield
    except InputError as error:
        moved = (Violation(join_path(prefix, v.field), v.cause) for v in error.violations)
        raise InputError(*moved) from None


class Mistakes:
    """Gathers violations, so that a user hears of them all at once."""

    def __init__(self) -> None:
        self.violations: list[Violation] = []

    def add(self, field: str, cause: str) -> None:
        self.violations.append(Violation(field, cause))

    @contextmanager
    def at(self, prefix: str = "") -> Iterator[None]:
        """Keep an InputError raised in the block, under `prefix`, and carry on after it."""
        try:
            with inside(prefix):
                yield
        except InputError as error:
            self.violations.extend(error.violations)

    def raise_any(self) -> None:
        if self.violations:
            raise InputError(*dict.fromkeys(self.violations))


def suggestion(word: str, known: Iterable[str]) -> str:
    """A clause that offers the nearest known word, or nothing if none is near."""
    by_lower_case = {name.lower(): name for name in known}
    nearest = difflib.get_close_matches(word.lower(), by_lower_case, n=1, cutoff=0.5)
    return f"; did you mean '{by_lower_case[nearest[0]]}'?" if nearest else ""
