"""Which video frames a viewer can show."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from simcore import deadlines
from simcore.trace.events import Outcome, Picture

_Key = tuple[str, int]


def decodable_pictures(pictures: Sequence[Picture], on_time: Iterable[Outcome]) -> dict[str, int]:
    """For each viewer, how many pictures it can show."""
    return {name: len(shown) for name, shown in decodable_sets(pictures, on_time).items()}


def decodable_sets(pictures: Sequence[Picture], on_time: Iterable[Outcome]) -> dict[str, set[tuple[str, int]]]:
    """For each viewer, the stream and index of each picture that it can show.

    The picture and all that it needs, directly or through others, must each have come whole and on time, since a late
    packet is dropped. They must also all have come by the deadline of this picture.
    """
    if not pictures:
        return {}
    arrived: dict[str, dict[str, Outcome]] = defaultdict(dict)
    for request in on_time:
        arrived[request.destination].setdefault(request.packet, request)
    meant: dict[str, list[Picture]] = {name: [] for picture in pictures for name in picture.destinations}
    for picture in _references_first(pictures):
        for name in picture.destinations:
            meant[name].append(picture)
    return {name: set(_shown(its_pictures, arrived[name])) for name, its_pictures in meant.items()}


def _references_first(pictures: Sequence[Picture]) -> list[Picture]:
    """An order to decode them in. Those that need an absent picture, or each other, are left out."""
    waiting: dict[_Key, list[int]] = defaultdict(list)
    for place, picture in enumerate(pictures):
        for index in picture.references:
            waiting[picture.stream, index].append(place)
    lacking = [len(picture.references) for picture in pictures]
    ordered = [picture for picture in pictures if not picture.references]
    for picture in ordered:  # It grows as we go.
        for place in waiting.pop((picture.stream, picture.index), ()):
            lacking[place] -= 1
            if not lacking[place]:
                ordered.append(pictures[place])
    return ordered


def _shown(pictures: Iterable[Picture], arrived: Mapping[str, Outcome]) -> Iterator[_Key]:
    # For each picture that can be decoded at some time, the last arrival that it waits for; none if it is all empty.
    awaited: dict[_Key, list[Outcome]] = {}
    for picture in pictures:
        try:
            own = [arrived[packet] for packet in picture.packets]
            needed = own + [request for index in picture.references for request in awaited[picture.stream, index]]
        except KeyError:
            continue
        key = picture.stream, picture.index
        last = awaited[key] = [max(needed, key=_arrival)] if needed else []
        # All pictures of a stream have the same time to live, so an empty one can take it from another's request.
        if not last or _in_time(_arrival(last[0]), picture, needed[0]):
            yield key


def _arrival(request: Outcome) -> float:
    return request.release if request.arrival is None else request.arrival


def _in_time(arrival: float, picture: Picture, like: Outcome) -> bool:
    return like.deadline is None or deadlines.on_time(arrival, like.deadline + (picture.time - like.release))
