"""Physical layers: how long a frame lasts, and which rates exist."""

import math
from bisect import bisect_right
from dataclasses import dataclass
from typing import ClassVar

from simcore.errors import InputError, quote
from simcore.phy.nist import MODES
from simcore.units import format_rate


@dataclass(frozen=True)
class Phy:
    """The paper's layer: any rate exists, and a frame lasts its bits divided by its rate."""

    packet_size: float
    header: float = 0.0
    rates: ClassVar[tuple[float, ...] | None] = None

    def duration(self, bits: float, rate: float) -> float:
        return (bits + self.header) / rate

    def airtime(self, rate: float) -> float:
        """The seconds that a data frame lasts; for ever at rate zero."""
        return self.duration(self.packet_size, rate) if rate else math.inf

    def usable_rate(self, limit: float) -> float:
        """The fastest rate that exists and is at most ``limit``, or zero."""
        return limit


@dataclass(frozen=True)
class OfdmPhy(Phy):
    """802.11a: eight rates, and frames of whole 4 µs symbols behind a 20 µs preamble."""

    rates: ClassVar[tuple[float, ...]] = tuple(MODES)

    def duration(self, bits: float, rate: float) -> float:
        if rate not in MODES:
            raise InputError(f"802.11a has no rate {quote(rate)}, only {', '.join(map(format_rate, MODES))}")
        service_and_tail_bits, bits_per_symbol = 22, rate / 250_000
        return (20 + 4 * math.ceil((service_and_tail_bits + bits) / bits_per_symbol)) / 1e6

    def usable_rate(self, limit: float) -> float:
        return (0.0, *self.rates)[bisect_right(self.rates, limit)]
