"""The timeline as a Matplotlib figure. Sizes are in inches, so that a label is drawn only where it fits."""

import math
from collections.abc import Sequence
from typing import Any

from simcore.analysis import plotting  # First, since it gets Matplotlib past a backend that is not installed.

# isort: split
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path

from simcore.analysis.plotting import BLUE, GREEN, GREY, INK, ORANGE, PALE, RED, shorten
from simcore.analysis.timeline.chart import Bar, Chart, Lane
from simcore.trace.events import Frame
from simcore.units import format_rate

_WIDTH, _RIGHT, _TITLE, _FOOT = 7.2, 0.12, 0.3, 0.72
_MEDIUM, _ROW, _LABELLED_ROW, _LANE_PAD, _LANES = 0.42, 0.17, 0.105, 0.06, 7.5
_SMALL = 6.5
_OUTCOMES: dict[str, dict[str, Any]] = {
    "on_time": {"marker": "o", "color": GREEN, "label": "on time"},
    "late": {"marker": "^", "color": ORANGE, "markerfacecolor": "white", "label": "late"},
    "missed": {"marker": "x", "color": RED, "label": "missed"},
}
_RELEASE: dict[str, Any] = {"marker": 5, "color": GREY, "label": "release"}
_DEADLINE: dict[str, Any] = {"marker": "|", "color": INK, "label": "deadline"}
_FAILURE: dict[str, Any] = {"marker": "s", "color": INK, "markerfacecolor": "white", "label": "erased or undecodable"}


def draw_timeline(charts: Sequence[Chart]) -> Figure:
    """One panel for each run, with a lane for the medium and one for each destination."""
    with plotting.style():
        lanes = [lane for chart in charts for lane in chart.lanes]
        room = _LANES * math.sqrt(len(charts))
        pad = min(_LANE_PAD, room / 4 / max(1, len(lanes)))
        row = min(_ROW, (room - pad * len(lanes)) / max(1, sum(lane.rows for lane in lanes)))
        heights = [_MEDIUM + sum(lane.rows * row + pad for lane in chart.lanes) for chart in charts]
        left = 0.14 + max(_width(name, 8) for name in ["medium", *(shorten(lane.destination) for lane in lanes)])
        total = sum(heights) + _TITLE * len(charts) + _FOOT
        figure = Figure(figsize=(_WIDTH, total))
        end, width = max(chart.end for chart in charts), _WIDTH - left - _RIGHT
        labelled = [bar for lane in lanes for bar in lane.bars if bar.request.time < end / 10 and row >= _LABELLED_ROW]
        margin = 0.15 + max((_width(shorten(bar.request.packet, 14)) for bar in labelled), default=0)
        scale = end / (width - margin - 0.1)
        top, first = total, None
        for chart, height in zip(charts, heights, strict=True):
            top -= _TITLE + height
            axes = figure.add_axes((left / _WIDTH, top / total, width / _WIDTH, height / total), sharex=first)
            first = first or axes
            axes.set(xlim=(-margin * scale, end + 0.1 * scale), ylim=(height, 0))
            axes.set_title(f"{shorten(chart.title, 40)}: {chart.summary}", pad=4)
            axes.tick_params(axis="x", labelbottom=chart is charts[-1])
            _Panel(axes, scale, row, pad).draw(chart)
        axes.set_xlabel("time (s)")
        axes.set_xticks([tick for tick in axes.get_xticks() if 0 <= tick <= end * 1.001])
        keys = [_RELEASE, _DEADLINE, *_OUTCOMES.values(), *[_FAILURE] * any(lane.failures for lane in lanes)]
        handles = [Line2D([], [], linestyle="", markersize=5, **key) for key in keys]
        figure.legend(handles=handles, loc="lower center", ncols=len(keys), handletextpad=0.1, borderaxespad=0.3)
    return figure


def _width(text: str, size: float = _SMALL) -> float:
    return float(text_to_path.get_text_width_height_descent(text, FontProperties(size=size), False)[0]) / 72


class _Panel:
    """Draws one run. ``scale`` is seconds per inch, and the vertical axis counts inches from the top."""

    def __init__(self, axes: Axes, scale: float, row: float, pad: float) -> None:
        self._axes = axes
        self._scale = scale
        self._row = row
        self._pad = pad
        self._marks: dict[str, tuple[dict[str, Any], list[tuple[float, float]]]] = {
            key["label"]: (key, []) for key in (_RELEASE, _DEADLINE, _FAILURE, *_OUTCOMES.values())
        }
        self._lines: dict[str, list[list[tuple[float, float]]]] = {"solid": [], "dotted": []}

    def draw(self, chart: Chart) -> None:
        axes = self._axes
        self._draw_medium(chart)
        ticks, top = {_MEDIUM / 2: "medium"}, _MEDIUM
        bands = []
        for number, lane in enumerate(chart.lanes):
            height = lane.rows * self._row + self._pad
            if number % 2 == 0:
                bands.append(_box(0, 1, top, top + height))
            if top + height / 2 - next(reversed(ticks)) >= 0.11:
                ticks[top + height / 2] = shorten(lane.destination)
            self._draw_lane(lane, top + self._pad / 2)
            top += height
        axes.add_collection(
            PolyCollection(bands, facecolors=PALE, zorder=0, transform=axes.get_yaxis_transform()), False
        )
        axes.set_yticks(list(ticks), list(ticks.values()))
        axes.tick_params(axis="y", length=0)
        axes.spines["left"].set_visible(False)
        size = max(2.4, min(5.5, self._row * 72 * 0.7))
        ink = min(1.0, 0.2 + 8 * self._row)  # Crowded lines fade, so that the outcomes stand out.
        for line_style, lines in self._lines.items():
            axes.add_collection(
                LineCollection(
                    lines, colors=GREY, linewidths=min(size / 6, 36 * self._row), linestyles=line_style, alpha=ink
                ),
                False,
            )
        for key, points in self._marks.values():
            stretch = {"deadline": 1.5, "release": 0.8, _FAILURE["label"]: 0.7}.get(key["label"], 1)
            xs, ys = [x for x, _ in points], [y for _, y in points]
            axes.plot(xs, ys, linestyle="", markersize=size * stretch, markeredgewidth=size / 4.5, **key)

    def _draw_medium(self, chart: Chart) -> None:
        axes, frames = self._axes, chart.frames
        sparse = len(frames) <= 60
        axes.add_collection(
            PolyCollection(
                [_box(frame.start, frame.end, 0.04, _MEDIUM - 0.05) for frame in frames],
                facecolors=["#9ccbea" if len(frame.packets) > 1 else "#dcecf7" for frame in frames],
                edgecolors=BLUE,
                linewidths=0.6 if sparse else 0.15,
            ),
            False,
        )
        reports = [_box(report.time, report.end, 0.14, _MEDIUM - 0.15) for report in chart.reports]
        axes.add_collection(PolyCollection(reports, facecolors=GREY, linewidths=0), False)
        for frame in frames:
            self._label_frame(frame)
            if sparse:
                axes.axvline(frame.end, color=BLUE, linewidth=0.4, alpha=0.3, zorder=0.5)

    def _label_frame(self, frame: Frame) -> None:
        room = (frame.end - frame.start) / self._scale - 0.03
        if room < 0.1:
            return
        joint, several = (
            ("+", f"mix of {len(frame.packets)}") if frame.coefficients else ("⊕", f"⊕{len(frame.packets)}")
        )
        rate = format_rate(frame.rate)
        contents = (
            f" {joint} ".join(frame.packets[:20]),
            joint.join(frame.packets[:20]),
            several * (len(frame.packets) > 1),
        )
        number, unit = rate.split()
        rates = (rate, *(f"{round(float(number), digits):g}{unit.removesuffix('b/s')}" for digits in (1, 0)))
        for y, choices in ((0.135, contents), (0.275, rates)):
            if text := next((choice for choice in choices if _width(choice) <= room), ""):
                self._axes.text((frame.start + frame.end) / 2, y, text, size=_SMALL, ha="center", va="center")

    def _draw_lane(self, lane: Lane, top: float) -> None:
        def level(bar: Bar) -> float:
            return top + (bar.row + 0.5) * self._row

        taken: dict[int, float] = {}
        for bar in lane.bars:
            request, y = bar.request, level(bar)
            self._lines["solid"].append([(request.time, y), (bar.mark, y)])
            self._marks["release"][1].append((request.time, y))
            if request.deadline is not None:
                self._lines["dotted"].append([(bar.mark, y), (bar.end, y)])
                if bar.outcome != "missed":
                    self._marks["deadline"][1].append((request.deadline, y))
            if bar.outcome in _OUTCOMES:
                self._marks[_OUTCOMES[bar.outcome]["label"]][1].append((bar.mark, y))
            if self._row >= _LABELLED_ROW:
                label, right = shorten(request.packet, 14), request.time - 0.07 * self._scale
                if right - _width(label) * self._scale >= taken.get(bar.row, self._axes.get_xlim()[0]):
                    self._axes.text(right, y, label, size=_SMALL, ha="right", va="center")
                taken[bar.row] = bar.end + 0.06 * self._scale
        self._marks[_FAILURE["label"]][1].extend((failure.time, level(failure.bar)) for failure in lane.failures)


def _box(left: float, right: float, top: float, bottom: float) -> list[tuple[float, float]]:
    return [(left, top), (right, top), (right, bottom), (left, bottom)]
