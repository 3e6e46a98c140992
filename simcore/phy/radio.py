"""What becomes of a frame at a given signal-to-noise ratio."""

import math
from functools import cache
from itertools import pairwise

from msgspec import Struct

from simcore.phy.nist import frame_success, required_snr_db

_THRESHOLD_STEPS = 96


class Radio(Struct, frozen=True, omit_defaults=True):
    """What all links with an SNR share."""

    rate_table: tuple[tuple[float, float], ...]
    """Pairs of a rate and the SNR in dB that it needs, fastest first."""
    frame_bits: float | None = None
    """If set, the NIST error model decides on frames of this size, in place of the rate table."""
    shadowing_db: float = 0.0
    coherence_time: float | None = None
    """If set, Rayleigh fading is drawn anew after each such span."""
    floor_db: float | None = None
    """If set, nothing is heard at a lower SNR."""

    def max_rate(self, snr_db: float) -> float:
        if self.floor_db is None or snr_db >= self.floor_db:
            for rate, required in self.rate_table:
                if snr_db >= required:
                    return rate
        return 0.0

    def success(self, snr_db: float, rate: float) -> float:
        """The chance that a frame is heard at exactly this SNR."""
        if self.frame_bits is None:
            return float(rate <= self.max_rate(snr_db))
        if self.floor_db is not None and snr_db < self.floor_db:
            return 0.0
        return frame_success(rate, snr_db, self.frame_bits)

    def mean_success(self, snr_db: float, rate: float) -> float:
        """The chance that a frame is heard if ``snr_db`` is the mean, and fading acts on it."""
        if self.coherence_time is None:
            return self.success(snr_db, rate)
        if self.frame_bits is not None:
            thresholds = _thresholds(rate, self.frame_bits)
        elif rate <= self.max_rate(snr_db):
            thresholds = ((_linear(min(required for offered, required in self.rate_table if offered >= rate)), 1.0),)
        else:
            return 0.0
        mean, floor = _linear(snr_db), 0.0 if self.floor_db is None else _linear(self.floor_db)
        return sum([share * math.exp(-max(threshold, floor) / mean) for threshold, share in thresholds])


def _linear(decibels: float) -> float:
    return math.pow(10, max(-300, min(decibels, 300)) / 10)


@cache
def _thresholds(rate: float, bits: float) -> tuple[tuple[float, float], ...]:
    """Success rises with the SNR as if each frame drew a threshold: these are the thresholds, with their shares."""
    low, high = (required_snr_db(rate, bits, success) for success in (1e-5, 1 - 1e-5))
    edges = [low + (high - low) * step / _THRESHOLD_STEPS for step in range(_THRESHOLD_STEPS + 1)]
    curve = [0.0, *(frame_success(rate, edge, bits) for edge in edges[1:-1]), 1.0]
    steps = zip(pairwise(edges), pairwise(curve), strict=True)
    return tuple((_linear((left + right) / 2), above - below) for (left, right), (below, above) in steps)
