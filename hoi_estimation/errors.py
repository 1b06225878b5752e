"""Errors that a user can act on."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(Exception):
    """Input that cannot be used. The message is one line: the cause, then the remedy."""


class UnknownNameError(InputError):
    """A name that is not among the valid ones."""

    def __init__(self, what: str, name: str, valid: Iterable[str]) -> None:
        self._parts = what, name, list(valid)
        close = get_close_matches(name.lower(), self._parts[2], n=1)
        hint = f" Did you mean '{close[0]}'?" if close else ""
        super().__init__(f"Unknown {what} {name!r}.{hint} Valid: {', '.join(self._parts[2])}.")

    def __reduce__(self) -> tuple[type, tuple[str, str, list[str]]]:
        return type(self), self._parts
