"""The values that schedulers read and return."""

import math
from collections.abc import Collection, Mapping
from typing import Any

from msgspec import Struct


class Request(Struct, frozen=True, gc=False, cache_hash=True):
    """One destination's wish for one packet. Without a deadline, ``deadline`` is infinite.

    ``id`` counts the requests of a run in order of release.
    """

    destination: str
    packet: str
    deadline: float = math.inf
    benefit: float = 1.0
    release: float = 0.0
    id: int = 0


class Transmission(Struct, frozen=True):
    """A scheduler's decision: send the XOR of ``packets`` at ``rate`` bit/s.

    With ``coefficients`` (1 to 255 for each packet) the frame is that linear combination over GF(256).
    ``notes`` go into the trace. ``exact=False`` declares that a work budget cut the search short.
    """

    packets: Collection[str]
    rate: float
    coefficients: Mapping[str, int] | None = None
    notes: Mapping[str, Any] | None = None
    exact: bool = True


class Claim(Struct, frozen=True, omit_defaults=True):
    """What a planning scheduler says of its plan. Results show it beside the simulated benefit."""

    planned_benefit: float | None = None
    proven: bool | None = None
    upper_bound: float | None = None
