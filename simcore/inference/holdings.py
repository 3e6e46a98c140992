"""How likely one destination is to hold each packet, given the frames that it has not reported on yet."""

import math
from collections.abc import Callable, Container, Sequence
from itertools import accumulate
from operator import mul

_NEGLIGIBLE = 1e-9
DOUBT = 1 / 256
"""The chance that a random combination turns out other than counted on."""


class Holdings:
    """The packets that one frame builds on are taken as held independently.

    ``tangled`` has the packets of the combinations that it has heard and not solved, being ``short`` of equations.
    """

    def __init__(self, confirmed: Container[str], tangled: Sequence[Sequence[str]], short: int) -> None:
        self._confirmed = confirmed
        self._chance: dict[str, float] = {}
        self._tangled = tangled
        self._reported_short = short
        self._mixed: dict[str, float] = {}
        """The packets in the present run of linear combinations, with their chance before it."""
        self._short = [1.0]
        """Entry k is the chance that it is k equations short of solving for all of these."""

    def of(self, packet: str) -> float:
        return 1.0 if packet in self._confirmed else self._chance.get(packet, 0.0)

    def know(self, packet: str, *, held: bool) -> None:
        self._chance[packet] = float(held)

    def add_xor(self, packets: Sequence[str], gives: Callable[[str], float]) -> None:
        """``gives`` is the chance that the frame is heard, and a packet kept, if that is the only one lacking."""
        for packet, others in self._others_held(packets).items():
            if (held := self.of(packet)) < 1 and others:
                self._chance[packet] = held + (1 - held) * others * gives(packet)

    def _others_held(self, packets: Sequence[str]) -> dict[str, float]:
        before = list(map(self.of, packets))
        left = accumulate(before, mul, initial=1.0)
        right = list(accumulate(reversed(before), mul, initial=1.0))[-2::-1]
        return dict(zip(packets, map(mul, left, right), strict=True))

    def add_combination(self, packets: Sequence[str], heard: float, keeps: Callable[[str], bool]) -> None:
        """Every combination that is heard counts as one new equation."""
        unknown = [packet for packet in packets if self.of(packet) < 1]
        others = self._others_held(unknown)
        if self._mixed.keys().isdisjoint(unknown):
            self._mixed, self._short = {}, [1.0]
        short = self._short
        for packet in unknown:
            if packet not in self._mixed:
                held = self._mixed[packet] = self.of(packet)
                short = [
                    stays * held + grows * (1 - held) for stays, grows in zip([*short, 0], [0, *short], strict=True)
                ]
        if self._tangled:
            usable, self._tangled = self._usable_equations(unknown), ()
            short = [sum(short[: usable + 1]), *short[usable + 1 :]]
        short = [stays * (1 - heard) + shrinks * heard for stays, shrinks in zip(short, [*short[1:], 0], strict=True)]
        short[0] += 1 - sum(short)
        while len(short) > 1 and short[-1] < _NEGLIGIBLE:
            short.pop()
        self._short = short
        lucky = math.prod(self._mixed.values())
        solved = max(0.0, short[0] - lucky) / (1 - lucky) if lucky < 1 else 1.0
        for packet in filter(keeps, unknown):
            alone = self.of(packet) + (1 - self.of(packet)) * others[packet] * heard
            chance = max(alone, 1 - (1 - self._mixed[packet]) * (1 - solved))
            self._chance[packet] = min(max(chance, DOUBT * heard), 1 - DOUBT)

    def _usable_equations(self, unknown: Sequence[str]) -> int:
        """The reported equations that are left once all other unknowns are eliminated. They solve for none yet."""
        wanted, seen, usable = set(unknown), set[str](), 0
        for count, packets in enumerate(reversed(self._tangled), 1):
            seen.update(packet for packet in packets if packet not in self._confirmed)
            usable = max(usable, min(count - len(seen - wanted), len(seen & wanted) - 1))
        return max(usable, len(seen & wanted) - self._reported_short)
