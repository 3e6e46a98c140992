"""802.11's distributed coordination function, without collisions: how long a sender waits for an idle medium."""

from collections.abc import Callable

from simcore.randomness import uniforms

_DIFS, _SLOT, _WINDOW = 34e-6, 9e-6, 16

MEAN_BACKOFF = _DIFS + _SLOT * (_WINDOW - 1) / 2
LONGEST_BACKOFF = _DIFS + _SLOT * (_WINDOW - 1)


def backoffs(seed: int, *sender: str) -> Callable[[], float]:
    """A function that draws one sender's next wait: a DIFS, and up to 15 slots."""
    draw = uniforms(seed, "backoff", *sender)
    return lambda: _DIFS + _SLOT * int(_WINDOW * draw())
