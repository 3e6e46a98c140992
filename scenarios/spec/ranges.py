"""Values that each destination draws for itself: ``{ between = [low, high] }``."""

from collections.abc import Callable, Mapping
from typing import Annotated, TypeVar

from pydantic import PlainValidator

from scenarios.fields import Table, parse_span, spell_keys
from simcore.units import Dimension

T = TypeVar("T")


class Between(Table):
    between: Annotated[tuple[float, float], PlainValidator(tuple)]

    def at(self, share: float) -> float:
        low, high = self.between
        return low + (high - low) * share


def or_between(dimension: Dimension, otherwise: Callable[[object], T] | None = None) -> PlainValidator:
    """A range of that dimension, or ``otherwise`` a value of it."""

    def parse(value: object) -> Between | T | float:
        if isinstance(value, Between):
            value = {"between": value.between}
        if isinstance(value, Mapping) and (otherwise is None or "between" in map(str.lower, map(str, value))):
            return Between(between=parse_span(spell_keys(value, {"between": None}).get("between"), dimension))
        return (otherwise or dimension.parse)(value)

    return PlainValidator(parse)
