"""Means with their 95% intervals, in constant memory."""

import math
from collections.abc import Iterable
from functools import cache


@cache
def _student_t(degrees: int) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(degrees, 0.975))


class Estimate:
    """A running mean by Welford's method. Values that are None or NaN do not count."""

    def __init__(self, values: Iterable[float | None] = ()) -> None:
        self.count = 0
        self._mean = 0.0
        self._squares = 0.0
        for value in values:
            self.add(value)

    def add(self, value: float | None) -> None:
        if value is not None and not math.isnan(value):
            self.count += 1
            step = value - self._mean
            self._mean += step / self.count
            self._squares += step * (value - self._mean)

    @property
    def mean(self) -> float | None:
        return self._mean if self.count else None

    @property
    def ci95(self) -> float | None:
        """Half the width of Student's interval."""
        if self.count < 2:
            return None
        return _student_t(self.count - 1) * math.sqrt(self._squares / (self.count - 1) / self.count)
