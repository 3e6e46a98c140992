"""Gaussian elimination over GF(256), for frames that carry a linear combination."""

from collections.abc import Mapping
from typing import NamedTuple

from simcore.gf256 import add_multiple, inverse, products

MAX_EQUATIONS = 2048
"""A receiver forgets its oldest equation beyond this, so that a frame's cost does not grow with history."""


class _Row(NamedTuple):
    terms: Mapping[str, int]
    data: bytes

    def plus(self, factor: int, other: "_Row") -> "_Row":
        terms, times = dict(self.terms), products(factor)
        for packet, coefficient in other.terms.items():
            if total := terms.get(packet, 0) ^ times[coefficient]:
                terms[packet] = total
            else:
                del terms[packet]
        return _Row(terms, add_multiple(self.data, factor, other.data))


class Equations:
    """Equations in reduced row echelon form, one row for each pivot packet."""

    def __init__(self) -> None:
        self._rows: dict[str, _Row] = {}

    def __len__(self) -> int:
        return len(self._rows)

    def copy(self) -> "Equations":
        duplicate = Equations()
        duplicate._rows = dict(self._rows)
        return duplicate

    def add(self, terms: Mapping[str, int], data: bytes = b"") -> list[str]:
        """Take in one equation, and return the packets that it newly solves."""
        row = _Row(terms, data)
        for packet, coefficient in terms.items():
            if packet in self._rows:
                row = row.plus(coefficient, self._rows[packet])
        if not row.terms:
            return []
        pivot = next(iter(row.terms))
        row = _Row({}, b"").plus(inverse(row.terms[pivot]), row)
        changed = {key: old.plus(old.terms[pivot], row) for key, old in self._rows.items() if pivot in old.terms}
        changed[pivot] = row
        self._rows.update(changed)
        if len(self._rows) > MAX_EQUATIONS:
            changed.pop(oldest := next(iter(self._rows)), None)
            del self._rows[oldest]
        return [packet for packet, new in changed.items() if len(new.terms) == 1]

    def solution(self, packet: str) -> bytes | None:
        """The bytes of ``packet`` if the equations fix them."""
        row = self._rows.get(packet)
        return row.data if row is not None and len(row.terms) == 1 else None

    def substitute(self, packet: str, data: bytes = b"") -> list[str]:
        """Take ``packet`` as known from now on, and return the other packets that this solves."""
        solved = self.add({packet: 1}, data)
        self._rows.pop(packet, None)
        return [other for other in solved if other != packet]
