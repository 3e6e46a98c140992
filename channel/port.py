"""One destination's end of the medium."""

import math
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import simpy

from channel.links import Link
from channel.loss import LossModel
from simcore.clock import Clock
from simcore.errors import PluginError, quote
from simcore.phy.layers import Phy
from simcore.plugins import call_plugin, fresh_copy
from simcore.randomness import derive_seed, random_stream
from simcore.trace.events import Passage

T = TypeVar("T")


class Port:
    """A link and its loss model, the link's state as last seen, and the event of the next arrival.

    An arrival's value is ``(frame, data, passage, next arrival)``, so any number can be under way.
    """

    def __init__(
        self, clock: Clock, phy: Phy, name: str, link: Link, loss: LossModel | None, delay: float, seed: int
    ) -> None:
        self.name = name
        self.next_arrival = simpy.Event(clock)
        self.last_arrival = 0.0
        self.airtime = math.inf
        self.delay = 0.0
        self._clock = clock
        self._phy = phy
        self._fixed_delay = delay
        self._seed = seed
        self._loss = None if loss is None else fresh_copy(loss)
        self._loss_rng = None if loss is None else random_stream(seed, "loss", name)
        self.connect(link)

    def connect(self, link: Link) -> None:
        self._link = fresh_copy(link)
        self._call(self._link.start, derive_seed(self._seed, "link", self.name))
        self.max_rate = math.nan
        self._next_change = 0.0
        self.hard_limit = self._link.certain
        self.constant = self._link.constant
        self.certain = self.hard_limit and self._loss is None

    def _call(self, method: Callable[..., T], *arguments: Any) -> T:
        return call_plugin(self._clock.now, method, *arguments)

    def _measure(self, method: Callable[[float], float]) -> float:
        value = self._call(method, self._clock.now)
        try:
            if 0 <= value < math.inf:
                return float(value)
        except (TypeError, ValueError):
            pass
        raise self._broken(method, value, "a finite number that is not negative")

    def _broken(self, method: Callable[..., object], value: object, expected: str) -> PluginError:
        place = f"{method.__qualname__} for {self.name} at t = {self._clock.now:g} s"
        return PluginError(f"{place} returned {quote(value)}, not {expected}")

    def refresh(self) -> bool:
        """Look at the link now, and tell whether its maximum rate has changed."""
        self.delay = self._fixed_delay + self._measure(self._link.delay)
        rate = self._phy.usable_rate(self._measure(self._link.max_rate))
        if rate == self.max_rate:
            return False
        self.max_rate, self.airtime = rate, self._phy.airtime(rate)
        return True

    def next_change(self) -> float:
        if self._next_change <= self._clock.now:
            time = self._call(self._link.next_change, self._clock.now)
            if not (isinstance(time, int | float) and time > self._clock.now):
                raise self._broken(self._link.next_change, time, "a later time")
            self._next_change = time
        return self._next_change

    def success(self, rate: float) -> float:
        return self._call(self._link.success, self._clock.now, rate)

    def carry(self, now: float, rate: float) -> Passage:
        """What becomes of a frame that starts now."""
        if self.certain:
            return "heard" if rate <= self.max_rate else "out_of_range"
        passage = self._call(self._link.carry, now, rate)
        if passage not in ("heard", "out_of_range", "erased"):
            raise self._broken(self._link.carry, passage, "'heard', 'out_of_range' or 'erased'")
        if self._loss is None:
            return passage
        erased = self._call(self._loss.erases, now, self._loss_rng)
        if not isinstance(erased, Hashable) or erased not in {True, False}:
            raise self._broken(self._loss.erases, erased, "True or False")
        return "erased" if erased and passage == "heard" else passage
