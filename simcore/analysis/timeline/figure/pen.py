"""Drawing on one run's panel. Heights are in inches from its top, so that a label is drawn only where it fits."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from simcore.analysis import plotting  # First, since it gets Matplotlib past a backend that is not installed.

# isort: split
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.textpath import text_to_path
from numpy.typing import NDArray

SMALL = 6.5
_COLUMN = 0.03


class Box(NamedTuple):
    start: float
    end: float
    top: float
    bottom: float


@lru_cache(maxsize=4096)
def text_width(text: str, size: float = SMALL) -> float:
    return float(text_to_path.get_text_width_height_descent(text, FontProperties(size=size), False)[0]) / 72


class Pen:
    """``scale`` is seconds per inch. Whatever is drawn with a ``label`` enters ``keys``, for the legend."""

    def __init__(self, axes: Axes, start: float, end: float, scale: float, keys: dict[str, Artist]) -> None:
        self.axes, self.start, self.end, self.scale = axes, start, end, scale
        self._keys = keys
        self.edges = np.linspace(start, end, max(1, round((end - start) / scale / _COLUMN)) + 1)
        """The columns in which all that is too small to draw is counted."""

    def clamp(self, time: float) -> float:
        return min(max(time, self.start), self.end)

    def room(self, start: float, end: float) -> float:
        return (self.clamp(end) - self.clamp(start)) / self.scale

    def boxes(self, boxes: Iterable[Box], label: str | None = None, **look: Any) -> None:
        clamped = ((self.clamp(start), self.clamp(end), top, bottom) for start, end, top, bottom in boxes)
        corners = [[(a, top), (b, top), (b, bottom), (a, bottom)] for a, b, top, bottom in clamped if a < b]
        if corners:
            look = {"linewidth": 0, **look}
            self.axes.add_collection(PolyCollection(corners, snap=False, **look), autolim=False)
            if label:
                self._keys.setdefault(label, Patch(label=label, **look))

    def columns(self, tops: NDArray[Any], bottoms: NDArray[Any], label: str | None, colour: str) -> None:
        """One outline for all columns, so that no seams show between them."""
        if (tops < bottoms).any():
            self.axes.stairs(tops, self.edges, baseline=bottoms, fill=True, color=colour, linewidth=0, snap=False)
            if label:
                self._keys.setdefault(label, Patch(label=label, facecolor=colour))

    def outline(
        self, steps: Sequence[tuple[float, float, float]], floor: float, label: str, colour: str, edge: str
    ) -> None:
        """The area under steps that follow each other, each from a start to an end at a height."""
        points = [(self.clamp(time), y) for start, end, y in steps for time in (start, end)]
        if points:
            area = [(points[0][0], floor), *points, (points[-1][0], floor)]
            self.axes.add_collection(PolyCollection([area], facecolor=colour, linewidth=0, zorder=0.7), autolim=False)
            self.axes.plot(*zip(*points, strict=True), color=edge, linewidth=0.4, zorder=1.5)
            self._keys.setdefault(label, Patch(label=label, facecolor=colour))

    def lines(self, lines: Iterable[tuple[float, float, float]], **look: Any) -> None:
        """Level lines, each from a start to an end at a height."""
        ends = [[(self.clamp(start), y), (self.clamp(end), y)] for start, end, y in lines]
        self.axes.add_collection(LineCollection(ends, **look), autolim=False)

    def marks(self, points: Iterable[tuple[float, float]], size: float, **look: Any) -> None:
        if inside := [(time, y) for time, y in points if self.start <= time <= self.end]:
            times, levels = zip(*inside, strict=True)
            self.axes.plot(times, levels, linestyle="", markersize=size, markeredgewidth=min(1.2, size / 4.5), **look)
            self._keys.setdefault(look["label"], Line2D([], [], linestyle="", markersize=5, **look))

    def write_within(self, start: float, end: float, y: float, choices: Iterable[str], **look: Any) -> None:
        """The first of the texts that fits, if any does."""
        room = self.room(start, end) - 0.012
        if room > 0.04 and (text := next((choice for choice in choices if text_width(choice) <= room), "")):
            middle = (self.clamp(start) + self.clamp(end)) / 2
            self.axes.text(middle, y, text, size=SMALL, ha="center", va="center_baseline", **look)

    def write_beside(self, inches: float, y: float, text: str, colour: str = plotting.SLATE) -> None:
        """In the right margin."""
        time = self.axes.get_xlim()[1] + inches * self.scale
        self.axes.text(time, y, text, size=SMALL, ha="left", va="center_baseline", color=colour)

    def counts(self, times: Sequence[float]) -> NDArray[Any]:
        return np.histogram(times, self.edges)[0]

    def cover(self, spans: Sequence[tuple[float, float]]) -> NDArray[Any]:
        """The share of each column that the spans take. They are in order, and do not overlap."""
        if not spans:
            return np.zeros(len(self.edges) - 1)
        times = np.array(spans)
        through = np.cumsum(times[:, 1] - times[:, 0])
        so_far = np.column_stack([np.r_[0, through[:-1]], through])
        shares: NDArray[Any] = np.diff(np.interp(self.edges, times.ravel(), so_far.ravel())) / np.diff(self.edges)
        return shares.round(9)
