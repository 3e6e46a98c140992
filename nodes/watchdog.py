"""Ends runs that would otherwise go on for ever."""

import math

from simcore.errors import PluginError
from simcore.model import Request

MAX_FRUITLESS_FRAMES = 20_000
MAX_FRAMES_TO_A_DEADLINE = 1_000_000
MAX_FRUITLESS_WAITS = 100_000


class Watchdog:
    """Counts the frames, and the waits for a better link, that lead to nothing."""

    def __init__(self, scheduler: str) -> None:
        self._scheduler = scheduler
        self._progress = -1
        self._frames = 0
        self._waits = 0
        self._backlog = math.inf

    def frame(self, now: float, airtime: float, pending: tuple[Request, ...], progress: int) -> None:
        """Note a frame. ``progress`` is any count that grows when a packet is confirmed or appears."""
        self._waits = 0
        if progress != self._progress:
            self._progress, self._frames, self._backlog = progress, 0, math.inf
        self._frames += 1
        if self._frames % (MAX_FRUITLESS_FRAMES // 2):
            return
        # Without reports nothing is ever confirmed, but the pending requests still dwindle.
        stuck, self._backlog = len(pending) >= self._backlog, len(pending)
        if stuck and min(request.deadline for request in pending) - now > airtime * MAX_FRAMES_TO_A_DEADLINE:
            request = pending[0]
            raise PluginError(
                f"scheduler {self._scheduler} at t = {now:g} s: no progress in {self._frames:,} frames, and no "
                f"deadline will stop it. {request.destination} still wants {request.packet}: either the frames "
                "cannot serve it, or its link loses them all"
            )

    def may_keep_waiting(self) -> bool:
        """Note a wait for a link to change. A repeating trace would offer changes for ever."""
        self._waits += 1
        return self._waits <= MAX_FRUITLESS_WAITS
