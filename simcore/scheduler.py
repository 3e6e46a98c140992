"""The contract between the source and a scheduling policy."""

from abc import ABC, abstractmethod

from simcore.model import Claim, Transmission
from simcore.view import View


class Scheduler(ABC):
    """A policy that picks each frame.

    Every run works on its own deep copy, so a scheduler may keep any state in its attributes.
    The keyword arguments of its constructor are its options on the command line.
    """

    @abstractmethod
    def choose(self, view: View) -> Transmission | None:
        """The next frame, or None to wait until something changes. ``view.pending`` is never empty."""

    def claim(self) -> Claim:
        """What this scheduler says of its own plan, asked once when the run has ended."""
        return Claim()
