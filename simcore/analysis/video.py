"""Which video frames a viewer can show."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from simcore.trace.events import Outcome, Picture


def decodable_pictures(pictures: Sequence[Picture], on_time: Iterable[Outcome]) -> dict[str, int]:
    """For each viewer, how many pictures arrived whole and on time, and refer only to such pictures."""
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
    return {name: len(shown) for name, shown in decodable.items()}
