"""Links whose rate and losses follow from the signal-to-noise ratio."""

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

from channel.links import Link
from channel.motion import Point, Track
from channel.pathloss import SPEED_OF_LIGHT
from channel.series import Series
from simcore.phy.nist import frame_success
from simcore.randomness import derive_seed, random_stream
from simcore.trace.events import Passage

_SCAN_METRES = 0.25
_SCAN_STEPS = 4096


@dataclass(frozen=True)
class Radio:
    """What all SNR links of a channel share."""

    rate_table: tuple[tuple[float, float], ...]
    """Pairs of a rate and the SNR in dB that it needs, fastest first."""
    frame_bits: float | None = None
    """If set, the NIST error model decides on frames of this size, in place of the rate table."""
    shadowing_db: float = 0.0
    coherence_time: float | None = None
    """If set, Rayleigh fading is drawn anew after each such span."""

    def max_rate(self, snr_db: float) -> float:
        for rate, required in self.rate_table:
            if snr_db >= required:
                return rate
        return 0.0


class RadioLink(Link):
    """The source knows the mean SNR, shadowing included. Fading acts on the frames behind its back."""

    def __init__(self, radio: Radio) -> None:
        self.radio = radio

    @abstractmethod
    def snr_db(self, now: float) -> float:
        """The SNR before shadowing and fading."""

    def start(self, seed: int) -> None:
        self._seed = seed
        self._errors = random_stream(seed, "errors")
        self._shadowing_db = self.radio.shadowing_db * random_stream(seed, "shadowing").standard_normal()

    def _mean_snr_db(self, now: float) -> float:
        return self.snr_db(now) + self._shadowing_db

    def _fading_db(self, now: float) -> float:
        if self.radio.coherence_time is None:
            return 0.0
        # A function of time alone, so that every scheduler meets the same fades.
        uniform = (derive_seed(self._seed, "fading", int(now / self.radio.coherence_time)) >> 12) + 0.5
        return 10 * math.log10(-math.log(uniform / 2**52))

    def max_rate(self, now: float) -> float:
        return self.radio.max_rate(self._mean_snr_db(now))

    def success(self, now: float, rate: float) -> float:
        if self.radio.frame_bits is None:
            return super().success(now, rate)
        return frame_success(rate, self._mean_snr_db(now), self.radio.frame_bits)

    def carry(self, now: float, rate: float) -> Passage:
        mean = self._mean_snr_db(now)
        in_range = rate <= self.radio.max_rate(mean)
        faded = mean + self._fading_db(now)
        if self.radio.frame_bits is None:
            heard = in_range and rate <= self.radio.max_rate(faded)
        else:
            heard = self._errors.random() < frame_success(rate, faded, self.radio.frame_bits)
        return "heard" if heard else "erased" if in_range else "out_of_range"

    @property
    def certain(self) -> bool:
        return self.radio.frame_bits is None and self.radio.coherence_time is None


class SnrLink(RadioLink):
    """A link with a given or recorded SNR."""

    def __init__(self, radio: Radio, snr_db: Series) -> None:
        super().__init__(radio)
        self._snr_db = snr_db

    def snr_db(self, now: float) -> float:
        return self._snr_db.at(now)

    def next_change(self, now: float) -> float:
        return self._snr_db.next_step(now)

    @property
    def constant(self) -> bool:
        return len(self._snr_db.times) == 1


class GeometricLink(RadioLink):
    """A link to a destination at a place, or on its way."""

    def __init__(self, radio: Radio, snr_db_at: Callable[[float], float], source: Point, track: Track) -> None:
        super().__init__(radio)
        self._snr_db_at = snr_db_at
        self._source = source
        self._track = track
        self._measured = (math.nan, 0.0)

    def _distance(self, now: float) -> float:
        if now != self._measured[0]:
            self._measured = (now, math.dist(self._source, self._track.position(now)))
        return self._measured[1]

    def snr_db(self, now: float) -> float:
        return self._snr_db_at(self._distance(now))

    def delay(self, now: float) -> float:
        return self._distance(now) / SPEED_OF_LIGHT

    def next_change(self, now: float) -> float:
        """Walk along the track in short steps, then home in on the moment at which the rate changes."""
        rate, before = self.max_rate(now), now
        for _ in range(_SCAN_STEPS):
            after = self._track.time_to_move(before, max(_SCAN_METRES, self._distance(before) / 200))
            if after == math.inf:
                return after
            if self.max_rate(after) != rate:
                for _ in range(40):
                    middle = (before + after) / 2
                    before, after = (middle, after) if self.max_rate(middle) == rate else (before, middle)
                return after
            before = after
        return before

    @property
    def constant(self) -> bool:
        return len(self._track.times) == 1
