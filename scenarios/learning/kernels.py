"""The loops behind an observation, which Numba compiles. They are most of the cost of a step."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]


def describe_links(limits: Array, rates: Array, airtimes: Array, airtime: Array, speed: Array, chance: Array) -> None:
    """``chance`` is that of the ideal model."""
    for rate in range(len(rates)):
        airtime[rate] = airtimes[rate] / airtimes[0]
        for destination in range(len(limits)):
            chance[rate, destination] = rates[rate] <= limits[destination]
    for destination in range(len(limits)):
        speed[destination] = min(limits[destination] / rates[-1], 1.0)


def describe_requests(
    requests: Array, starts: Array, needed: Array, time_left: Array, wants: Array, benefit: Array, urgency: Array
) -> None:
    """Each four numbers of ``requests`` are a slot, a destination, a deadline and a benefit."""
    for first in range(0, len(requests), 4):
        slot, destination = int(requests[first]), int(requests[first + 1])
        left = requests[first + 2] - starts[destination]
        time_left[slot, destination] = left
        wants[slot, destination] = 1
        benefit[slot, destination] = requests[first + 3]
        urgency[slot, destination] = needed[destination] / max(left, needed[destination])


def weigh_actions(
    chosen: Array,
    has: Array,
    benefit: Array,
    time_left: Array,
    airtimes: Array,
    chance: Array,
    mask: Array,
    gain: Array,
) -> None:
    """The expected benefit of the frame with each packet added, at its best rate; and as it is, at each rate."""
    slots, destinations = has.shape
    # For each destination, the one packet of the frame that it lacks: -1 for none, and -2 for several.
    lacks = [-1] * destinations
    for slot in range(slots):
        for destination in range(destinations if chosen[slot] else 0):
            if not has[slot, destination]:
                lacks[destination] = slot if lacks[destination] == -1 else -2
    for action in range(len(gain)):
        gain[action] = 0
        adds = action < slots
        for rate in range(0 if adds else action - slots, len(airtimes) if adds else action - slots + 1):
            total = 0.0
            for destination in range(destinations if mask[action] else 0):
                decodes = lacks[destination]
                if adds and not has[action, destination]:
                    decodes = action if decodes == -1 else -2
                if decodes >= 0 and airtimes[rate] <= time_left[decodes, destination]:
                    total += benefit[decodes, destination] * chance[rate, destination]
            gain[action] = max(gain[action], total)
