"""How likely one destination is to hold each packet, given the frames that it has not reported on yet."""

import math
from collections.abc import Callable, Container, Sequence
from itertools import accumulate
from operator import mul

_NEGLIGIBLE = 1e-9
DOUBT = 1 / 256
"""The chance that a random combination turns out other than counted on."""


class Holdings:
    """Frames are taken as heard independently, and so are the packets that one of them builds on."""

    def __init__(self, confirmed: Container[str], tangled: Sequence[Sequence[str]]) -> None:
        """``tangled`` has the packets of the combinations that it has reported as heard, and still has to solve."""
        self._confirmed = confirmed
        self._chance: dict[str, float] = {}
        self._tangled = tangled
        self._mixed: dict[str, float] = {}
        """The packets in the present run of linear combinations, with their chance before it."""
        self._short = [1.0]
        """Entry k is the chance that it is k equations short of solving for all of these."""

    def of(self, packet: str) -> float:
        return 1.0 if packet in self._confirmed else self._chance.get(packet, 0.0)

    def add_xor(self, packets: Sequence[str], heard: float, keeps: Callable[[str], bool]) -> None:
        for packet, chance in self._alone(packets, heard).items():
            if chance > self.of(packet) and keeps(packet):
                self._chance[packet] = chance

    def _alone(self, packets: Sequence[str], heard: float) -> dict[str, float]:
        """Each packet's chance after a frame that is of use only if all its other packets are there."""
        before = list(map(self.of, packets))
        left = list(accumulate(before, mul, initial=heard))
        right = list(accumulate(reversed(before), mul, initial=1.0))[-2::-1]
        return {p: held + (1 - held) * a * b for p, held, a, b in zip(packets, before, left, right, strict=False)}

    def add_combination(self, packets: Sequence[str], heard: float, keeps: Callable[[str], bool]) -> None:
        """Every combination that is heard counts as one new equation."""
        unknown = [packet for packet in packets if self.of(packet) < 1]
        alone = self._alone(unknown, heard)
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
            chance = max(alone[packet], 1 - (1 - self._mixed[packet]) * (1 - solved))
            self._chance[packet] = min(max(chance, DOUBT * heard), 1 - DOUBT)

    def _usable_equations(self, unknown: Sequence[str]) -> int:
        """The reported equations that are left once all other unknowns are eliminated. They solve for none yet."""
        wanted, seen, usable = set(unknown), set[str](), 0
        for count, packets in enumerate(reversed(self._tangled), 1):
            seen.update(packet for packet in packets if packet not in self._confirmed)
            usable = max(usable, min(count - len(seen - wanted), len(seen & wanted) - 1))
        return usable
