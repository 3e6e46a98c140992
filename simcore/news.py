"""The items of ``view.news``: what the source has learnt since its scheduler was last asked."""

from msgspec import Struct

from simcore.model import Request
from simcore.trace.events import Frame

__all__ = ["Confirmed", "Expired", "Item", "Released", "Reported"]


class Released(Struct, frozen=True, gc=False):
    """A destination has started to want a packet."""

    time: float
    request: Request


class Confirmed(Struct, frozen=True, gc=False):
    """The source now knows that the destination holds the packet of ``request``."""

    time: float
    request: Request


class Expired(Struct, frozen=True, gc=False):
    """The deadline of ``request`` has come, and no report has confirmed it. It may have been served all the same."""

    time: float
    request: Request


class Reported(Struct, frozen=True, gc=False):
    """A report has come. It tells which frames since its last one the destination has heard, and which not."""

    time: float
    destination: str
    heard: tuple[Frame, ...]
    missed: tuple[Frame, ...]


Item = Released | Confirmed | Expired | Reported
