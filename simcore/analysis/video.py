"""Which video frames a viewer can show."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from simcore.trace.events import Outcome, Picture


def decodable_pictures(pictures: Sequence[Picture], on_time: Iterable[Outcome]) -> dict[str, int]:
    """For each viewer, how many pictures it can show."""
    return {name: len(shown) for name, shown in decodable_sets(pictures, on_time).items()}


def decodable_sets(pictures: Sequence[Picture], on_time: Iterable[Outcome]) -> dict[str, set[tuple[str, int]]]:
    """For each viewer, the stream and index of each picture that it can show."""
    if not pictures:
        return {}
    arrived = defaultdict(set)
    for request in on_time:
        arrived[request.destination].add(request.packet)
    decodable: dict[str, set[tuple[str, int]]] = defaultdict(set)
    # B pictures are the only ones that refer ahead, and nothing refers to them.
    for picture in sorted(pictures, key=lambda picture: picture.type == "B"):
        for name in picture.destinations:
            shown = decodable[name]
            if arrived[name].issuperset(picture.packets) and all(
                (picture.stream, i) in shown for i in picture.references
            ):
                shown.add((picture.stream, picture.index))
    return dict(decodable)
