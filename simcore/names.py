"""Ordering and listing the names of packets and destinations."""

import re
from collections.abc import Sequence
from functools import lru_cache


@lru_cache(maxsize=4096)
def natural_order(name: str) -> tuple[str, str]:
    """A sort key that puts p2 before p10."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(12), name), name


def abridge(names: Sequence[str], separator: str = ", ", most: int = 6) -> str:
    """The names joined, with a count in place of those beyond ``most``."""
    if len(names) <= most:
        return separator.join(names)
    return f"{separator.join(names[: most - 1])} and {len(names) - most + 1} more"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
