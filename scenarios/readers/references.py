"""Which frames each frame of a video needs."""

from collections.abc import Sequence

from scenarios.readers.video import VideoFrame


def references(frames: Sequence[VideoFrame]) -> list[tuple[int, ...]]:
    """For each frame, the frames that it refers to, numbered from 1 in display order."""
    anchors = [number for number, frame in enumerate(frames, 1) if frame.type in ("I", "P")]
    found, passed = [], 0
    for frame in frames:
        sides = {"P": anchors[max(passed - 1, 0) : passed], "B": anchors[max(passed - 1, 0) : passed + 1]}
        passed += frame.type in ("I", "P")
        found.append(tuple(sides.get(frame.type, ())))
    return found
