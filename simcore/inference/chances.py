"""The chance that a destination hears a frame: from the models' statistics, or else from its reports."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from msgspec import Struct

from simcore.phy.radio import Radio
from simcore.trace.events import Frame, Link

# An estimate starts from a guess, which counts like this many frames.
_FIRST_GUESS, _FIRST_WEIGHT = 0.8, 2
_POOLED_WEIGHT = 4
_LEAST_GUESS = 0.01
"""A fade can also lift a link, so no rate is known to fail."""


class Conditions(Struct, frozen=True, gc=False):
    """What the source knows of one link at one moment."""

    link: Link
    snr_db: float | None = None


@dataclass
class _Tally:
    heard: int = 0
    sent: int = 0

    def estimate(self, guess: float, weight: float) -> float:
        return (self.heard + weight * guess) / (self.sent + weight)


class Chances:
    """For one destination. ``success`` is asked only about a link that has neither an SNR nor a hard limit."""

    def __init__(self, radio: Radio | None, success: Callable[[float], float]) -> None:
        self._radio = radio
        self._success = success
        self._in_range = _Tally()
        self._by_rate: dict[tuple[float, float], _Tally] = defaultdict(_Tally)
        self._faded: tuple[float | None, dict[float, float]] = (None, {})

    def note(self, conditions: Conditions, rate: float, *, heard: bool) -> None:
        """Take in a reported frame."""
        if conditions.link.statistics.loss is None:
            limit = conditions.link.max_rate
            for tally in (self._by_rate[rate, limit], self._in_range)[: 1 + (rate <= limit)]:
                tally.heard += heard
                tally.sent += 1

    def at(self, conditions: Conditions, rate: float) -> float:
        link, snr_db, radio = conditions.link, conditions.snr_db, self._radio
        if link.absent:
            return 0.0
        loss = link.statistics.loss
        if snr_db is None or radio is None:
            success = float(rate <= link.max_rate) if link.hard_limit else self._success(rate)
        elif loss is None:
            success = max(radio.success(snr_db, rate), 0.0 if link.hard_limit else _LEAST_GUESS)
        else:
            success = self._mean_success(radio, snr_db, rate)
        if loss is not None:
            return success * (1 - loss)
        # All frames in range give a rough idea, which the frames at this very rate then correct.
        guess = success * self._in_range.estimate(_FIRST_GUESS, _FIRST_WEIGHT)
        tally = self._by_rate.get((rate, link.max_rate))
        return guess if tally is None else tally.estimate(guess, _POOLED_WEIGHT)

    def given(self, conditions: Conditions, frame: Frame, earlier: Frame, *, heard: bool) -> float:
        """The chance for ``frame``, given what became of an ``earlier`` one. Bursts and fades make them alike."""
        chance, stated = self.at(conditions, frame.rate), conditions.link.statistics
        clear = 1 - (stated.loss or 0)
        if not (chance and clear):
            return chance
        # Each frame has to pass the fade and the loss model. Either may be what stopped the earlier one.
        passes, passed = chance / clear, self.at(conditions, earlier.rate) / clear
        span = stated.coherence_time
        both = min(passes, passed) if span and int(frame.start / span) == int(earlier.start / span) else passes * passed
        memory = 1 - 1 / (stated.burst_length * clear) if stated.burst_length else 0.0
        both *= clear * (clear + (1 - clear) * max(memory, 0.0) ** (frame.index - earlier.index))
        condition = passed * clear if heard else 1 - passed * clear
        if condition < 1e-9:
            return chance
        return min(
            max((both if heard else chance - both) / condition, chance * _LEAST_GUESS), 1 - (1 - chance) * _LEAST_GUESS
        )

    def _mean_success(self, radio: Radio, snr_db: float, rate: float) -> float:
        if self._faded[0] != snr_db:
            self._faded = (snr_db, {})
        known = self._faded[1]
        if rate not in known:
            known[rate] = radio.mean_success(snr_db, rate)
        return known[rate]
