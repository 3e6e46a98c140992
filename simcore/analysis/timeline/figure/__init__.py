"""The timeline as a Matplotlib figure: single requests if each can have its name, and else an overview."""

import math
from typing import NamedTuple

from simcore.analysis import plotting  # First, since it gets Matplotlib past a backend that is not installed.

# isort: split
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from simcore.analysis.plotting import PALE, RED, SLATE, shorten
from simcore.analysis.timeline.chart import SEPARATOR, Chart, Lane
from simcore.analysis.timeline.figure import medium
from simcore.analysis.timeline.figure.lanes import draw_absence, draw_link, draw_outcomes, draw_screen
from simcore.analysis.timeline.figure.pen import Box, Pen, text_width
from simcore.analysis.timeline.figure.requests import draw_requests, entries, rows_of
from simcore.analysis.timeline.scene import Scene
from simcore.names import count

# In inches.
_WIDTH, _AXIS, _LINE, _LANES = 7.2, 0.44, 0.145, 7.5
_ROW, _LOWEST_ROW, _PAD, _LINK, _SCREEN = 0.17, 0.105, 0.06, 0.14, 0.1
_MOST_REQUESTS = 600
_LEGEND_ORDER = (
    *("release", "deadline", "on time", "cache hit", "late", "missed", "erased or undecodable", "eviction"),
    *("share missed", "share late", "share overdue", "link rate", "absent"),
    *("I frame", "P frame", "B frame", "decodable video", "undecodable video", "video not yet due"),
)


class _Band(NamedTuple):
    """A lane's heights: its link, the strip of each video, and its rows of requests."""

    lane: Lane
    link: float
    screen: float
    pad: float
    rows: list[int] | None = None
    row: float = 0.0

    @property
    def height(self) -> float:
        rows = 0 if self.rows is None else max(self.rows, default=0) + 1
        return self.pad + self.link + self.screen * len(self.lane.screens) + self.row * rows


def draw_timeline(scene: Scene) -> Figure:
    """One panel for each run, with a lane for the medium and one for each destination."""
    with plotting.style():
        lanes = [lane for chart in scene.charts for lane in chart.lanes]
        left = 0.14 + max(text_width(name, 8) for name in ["medium", *(shorten(lane.destination) for lane in lanes)])
        rates = 0.1 + max(text_width(text) for text in ["100% busy", *(lane.rates for lane in lanes)])
        width = _WIDTH - left - rates
        bands = None
        if all(sum(len(lane.bars) for lane in chart.lanes) <= _MOST_REQUESTS for chart in scene.charts):
            margin = _name_margin(scene, width)
            bands = _open_bands(scene, (scene.end - scene.start) / (width - margin - 0.1))
        if bands is None:
            bands, margin = _compact_bands(scene), 0.06
            width -= 0.06 + max(text_width(_misses(chart, lane)) for chart in scene.charts for lane in chart.lanes)
        scale = (scene.end - scene.start) / (width - margin - 0.1)
        titles = [_title(scene, chart, _WIDTH - left - 0.05) for chart in scene.charts]
        heights = [medium.HEIGHT + sum(band.height for band in own) for own in bands]
        figure, keys, top = plotting.ShownFigure(), dict[str, Artist](), 0.0
        places = []
        for chart, own, (title, causes), height in zip(scene.charts, bands, titles, heights, strict=True):
            axes = figure.add_axes((0, 0, 1, 1), sharex=figure.axes[0] if figure.axes else None)
            axes.set(xlim=(scene.start - margin * scale, scene.end + 0.1 * scale), ylim=(height, 0))
            axes.set_title("\n".join(title), pad=4 + 72 * _LINE * len(causes), y=1)
            if causes:
                at = {"xycoords": "axes fraction", "xytext": (0, 2), "textcoords": "offset points", "va": "bottom"}
                axes.annotate("\n".join(causes), (0, 1), size=7.5, color=SLATE, **at)  # type: ignore[arg-type]
            axes.tick_params(axis="x", labelbottom=chart is scene.charts[-1])
            _draw_panel(Pen(axes, scene.start, scene.end, scale, keys), scene, chart, own, rates)
            top += 0.14 + 0.16 * len(title) + _LINE * len(causes) + height
            places.append(top)
        total = top + _AXIS + _add_legend(figure, scene, keys)
        figure.set_size_inches(_WIDTH, total)
        for axes, bottom, height in zip(figure.axes, places, heights, strict=True):
            axes.set_position((left / _WIDTH, 1 - bottom / total, width / _WIDTH, height / total))
        axes.set_xlabel("time (s)")
        axes.ticklabel_format(axis="x", useOffset=False)
        slack = (scene.end - scene.start) / 1000
        axes.set_xticks([tick for tick in axes.get_xticks() if scene.start - slack <= tick <= scene.end + slack])
    return figure


def _name_margin(scene: Scene, width: float) -> float:
    """The room before the start of time that the names of the first requests need."""
    scale = (scene.end - scene.start) / (width - 1.3)
    every = (entry for chart in scene.charts for lane in chart.lanes for entry in entries(lane))
    return 0.08 + max([0.0, *(entry.name_room - max(0, entry.start - scene.start) / scale for entry in every)])


def _open_bands(scene: Scene, scale: float) -> list[list[_Band]] | None:
    """None if the requests are too many to show singly. A figure of a chosen part may be twice as high."""
    bands = [
        [
            _Band(lane, _LINK * (len(lane.link) > 1), _SCREEN, _PAD, rows_of(lane, scene.start, scale))
            for lane in chart.lanes
        ]
        for chart in scene.charts
    ]
    every = [band for own in bands for band in own]
    room = _LANES * math.sqrt(len(bands)) * (1 if scene.part.whole else 2) - sum(band.height for band in every)
    row = min(_ROW, room / max(1, sum(max(band.rows or [0]) + 1 for band in every)))
    return [[band._replace(row=row) for band in own] for own in bands] if row >= _LOWEST_ROW else None


def _compact_bands(scene: Scene) -> list[list[_Band]]:
    """Lanes shrink to the height of their names, and only then below it."""
    lanes = max(1, sum(len(chart.lanes) for chart in scene.charts))
    height = min(0.36, max(6 / lanes, min(0.115, 12 / lanes)))

    def band(lane: Lane) -> _Band:
        screens = min(_SCREEN * len(lane.screens), 0.35 * height)
        return _Band(lane, 0.85 * height - screens, screens / max(1, len(lane.screens)), 0.15 * height)

    return [list(map(band, chart.lanes)) for chart in scene.charts]


def _misses(chart: Chart, lane: Lane) -> str:
    due = chart.due(lane)
    misses = sum(bar.cause is not None for bar in due)
    return f"{misses:,} of {len(due):,}" if misses else ""


def _title(scene: Scene, chart: Chart, room: float) -> tuple[list[str], list[str]]:
    """The lines of the run's figures, and those of its misses by cause."""
    whole, misses = scene.part.whole, sum(number for _, number in chart.causes)
    causes = SEPARATOR.join(f"{number:,} {cause}" for cause, number in chart.causes)
    shown = "" if whole else f"Of the {count(sum(len(chart.due(lane)) for lane in chart.lanes), 'request')} due here, "
    said = f"{shown}{misses:,} not on time: {causes}" if misses else shown and f"{shown}none is late or missed"
    title = f"{shorten(chart.title, 40)}{'' if whole else ' (whole run)'}: {chart.summary}"
    return _wrap(title, 9, room), _wrap(said, 7.5, room) if said else []


def _wrap(text: str, size: float, room: float) -> list[str]:
    first, *others = text.split(SEPARATOR)
    lines = [first]
    for piece in others:
        joined = lines[-1] + SEPARATOR + piece
        lines[-1:] = [joined] if text_width(joined, size) <= room else [lines[-1], piece]
    return lines


def _draw_panel(pen: Pen, scene: Scene, chart: Chart, bands: list[_Band], rates: float) -> None:
    """``rates`` is the width of the column of link rates in the right margin."""
    axes = pen.axes
    medium.draw_medium(pen, scene, chart, guides=any(band.rows is not None for band in bands))
    names, top = {0.19: "medium"}, medium.HEIGHT
    for number, band in enumerate(bands):
        lane, middle = band.lane, top + band.height / 2
        if band.rows is not None and number % 2 == 0:
            axes.axhspan(top, top + band.height, color=PALE, linewidth=0, zorder=0)
        if middle - next(reversed(names)) >= 0.11:
            names[middle] = shorten(lane.destination)
            pen.write_beside(0.05, middle, lane.rates)
            if band.rows is None:
                pen.write_beside(rates, middle, _misses(chart, lane), RED)
        _draw_band(pen, scene, chart, band, top + band.pad / 2)
        top += band.height
    if not chart.trace.complete:
        pen.boxes([Box(chart.last, pen.end, 0, top)], "after the cut", facecolor="black", alpha=0.07, zorder=3)
    axes.set_yticks(list(names), list(names.values()))
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)


def _draw_band(pen: Pen, scene: Scene, chart: Chart, band: _Band, top: float) -> None:
    lane = band.lane
    draw_absence(pen, lane, top, top + band.height - band.pad)
    if band.link:
        draw_link(pen, lane, top, top + band.link, scene.top_rate)
    if band.rows is None:
        draw_outcomes(pen, lane, top, top + band.link)
    top += band.link
    for row in lane.screens:
        draw_screen(pen, row, top, top + band.screen)
        top += band.screen
    if band.rows is not None:
        levels = [top + (row + 0.5) * band.row for row in band.rows]
        draw_requests(pen, chart, lane, levels, min(5.5, band.row * 50))


def _add_legend(figure: Figure, scene: Scene, keys: dict[str, Artist]) -> float:
    """A legend for the medium above one for the lanes. Returns their height."""
    of_medium = [*(shade.label for shade in scene.shades), "other packets", "report", "coded"]
    height = 0.04
    for order in ((*_LEGEND_ORDER, *(key for key in keys if key not in (*_LEGEND_ORDER, *of_medium))), of_medium):
        line: list[str] = []
        lines = [line]
        for label in (label for label in dict.fromkeys(order) if label in keys):
            if sum(text_width(text, 7) + 0.26 for text in (*line, label)) > _WIDTH:
                lines.append(line := [])
            line.append(label)
        for line in filter(None, reversed(lines)):
            figure.legend(
                handles=[keys[label] for label in line], ncols=len(line), fontsize=7, loc="lower center",
                bbox_to_anchor=(_WIDTH / 2, height), bbox_transform=figure.dpi_scale_trans,
                borderaxespad=0, borderpad=0.2, handlelength=1.1, handletextpad=0.35, columnspacing=1.1,
            )  # fmt: skip
            height += 0.16
    return height
