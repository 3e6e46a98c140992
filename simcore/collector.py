"""Gathers what comes up deep inside a block of code, without a list passed through every call."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Generic, TypeVar

Item = TypeVar("Item")


class Collector(Generic[Item]):
    def __init__(self) -> None:
        self._items: ContextVar[list[Item]] = ContextVar("items")

    @contextmanager
    def __call__(self) -> Iterator[list[Item]]:
        """The items that are added inside this block, but for those inside a nested one."""
        items: list[Item] = []
        token = self._items.set(items)
        try:
            yield items
        finally:
            self._items.reset(token)

    def add(self, item: Item) -> None:
        """Outside any block, this does nothing."""
        self._items.get([]).append(item)
