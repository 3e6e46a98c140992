"""How likely one destination is to hold each packet, given the frames that it has not reported on yet."""

import math
from collections.abc import Callable, Container, Sequence

_NEGLIGIBLE = 1e-9


class Holdings:
    """Frames are taken as heard independently, and so are the packets that one of them builds on."""

    def __init__(self, confirmed: Container[str], rank: int) -> None:
        self.carried: set[str] = set()
        self._confirmed = confirmed
        self._chance: dict[str, float] = {}
        self._rank = rank
        self._mixed: dict[str, float] = {}
        """The packets in the present run of linear combinations, with their chance before it."""
        self._short = [1.0]
        """Entry k is the chance that it is k equations short of solving for all of these."""

    def of(self, packet: str) -> float:
        return 1.0 if packet in self._confirmed else self._chance.get(packet, 0.0)

    def add_xor(self, packets: Sequence[str], heard: float, keeps: Callable[[str], bool]) -> None:
        self.carried.update(packets)
        before = [self.of(packet) for packet in packets]
        for position, packet in enumerate(packets):
            if before[position] < 1 and keeps(packet):
                decodes = heard * math.prod(before[:position]) * math.prod(before[position + 1 :])
                self._chance[packet] = 1 - (1 - before[position]) * (1 - decodes)

    def add_combination(self, packets: Sequence[str], heard: float, keeps: Callable[[str], bool]) -> None:
        """Every combination that is heard counts as one new equation."""
        self.carried.update(packets)
        unknown = [packet for packet in packets if self.of(packet) < 1]
        if self._mixed.keys().isdisjoint(unknown):
            self._mixed, self._short = {}, [1.0]
        short = self._short
        for packet in unknown:
            if packet not in self._mixed:
                held = self._mixed[packet] = self.of(packet)
                short = [
                    stays * held + grows * (1 - held) for stays, grows in zip([*short, 0], [0, *short], strict=True)
                ]
        short, self._rank = [sum(short[: self._rank + 1]), *short[self._rank + 1 :]], 0
        short = [stays * (1 - heard) + shrinks * heard for stays, shrinks in zip(short, [*short[1:], 0], strict=True)]
        short[0] += 1 - sum(short)
        while len(short) > 1 and short[-1] < _NEGLIGIBLE:
            short.pop()
        self._short = short
        lucky = math.prod(self._mixed.values())
        solved = max(0.0, short[0] - lucky) / (1 - lucky) if lucky < 1 else 1.0
        for packet in filter(keeps, unknown):
            self._chance[packet] = max(self.of(packet), 1 - (1 - self._mixed[packet]) * (1 - min(solved, 1.0)))
