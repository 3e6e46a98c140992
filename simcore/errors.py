"""The errors that xorcast raises on purpose.

Each takes a single message, because SimPy and pickle rebuild an exception from its ``args``.
"""

import difflib
from collections.abc import Iterable


class XorcastError(Exception):
    """The base of every error that names its place and cause and needs no traceback of ours."""


class InputError(XorcastError, ValueError):
    """A file, an option or an argument cannot be used."""


class OutputError(XorcastError):
    """A file or folder cannot be written."""


class PluginError(XorcastError):
    """A plugin broke its contract. If it raised, ``__cause__`` holds its exception and traceback."""


class InputWarning(UserWarning):
    """An input was usable, but only under the assumption that the message states."""


def suggest(word: object, known: Iterable[str]) -> str:
    """The tail of an error message: the nearest known name, or else the first few of them."""
    names = {name.casefold(): name for name in known}
    near = difflib.get_close_matches(str(word).casefold()[:100], names, n=1)
    if near:
        return f"did you mean {names[near[0]]!r}?"
    shown = list(names.values())
    return f"expected one of {', '.join(shown[:16])}{', ...' * (len(shown) > 16)}" if shown else "there are none"


def quote(value: object) -> str:
    """A user's value, short enough for an error message."""
    try:
        text = repr(value)
    except (ValueError, RecursionError):  # An integer of thousands of digits, or a bottomless list.
        return f"a huge {type(value).__name__}"
    return text if len(text) <= 60 else text[:57] + "..."
