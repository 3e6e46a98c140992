"""Several runs on one time axis, with the scales that they share."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from simcore.analysis.timeline.chart import Chart
from simcore.analysis.timeline.part import Part
from simcore.errors import InputError
from simcore.trace.trace import Trace
from simcore.units import format_rate, format_time

_FAST_TO_SLOW = ("#cfe5f5", "#b3d5ee", "#93c1e6", "#76a8d9", "#688bc8", "#636cb3", "#5d4c9b", "#4d2c7a")
_FIRST_DARK = 4


class Shade(NamedTuple):
    """The colour of the frames whose rate is at most ``fastest``, and above that of the shade before."""

    fastest: float
    label: str
    colour: str
    dark: bool
    """Whether text on it must be white."""


class Scene:
    """A choice of packets without a span shows the time in which they were wanted."""

    def __init__(self, traces: Sequence[Trace], figures: Sequence[Mapping[str, Any]], part: Part) -> None:
        runs = list(zip(traces, figures, _titles(traces), strict=True))
        self.charts = [Chart(*run, part) for run in runs]
        last = max(chart.end for chart in self.charts) or 1.0
        if part.start >= last:
            raise InputError(f"the span starts at {format_time(part.start)}, but all is over by {format_time(last)}")
        bars = [bar for chart in self.charts for lane in chart.lanes for bar in lane.bars]
        if part.packets and bars and (part.start, part.stop) == (0, math.inf):
            first, final = min(bar.request.time for bar in bars), max(bar.end for bar in bars)
            margin = (final - first or last) / 8
            part = replace(part, start=max(0.0, first - margin), stop=min(last, final + margin))
            self.charts = [Chart(*run, part) for run in runs]
        self.part = part
        self.start, self.end = part.start, last if part.stop == math.inf else part.stop
        lanes = [lane for chart in self.charts for lane in chart.lanes]
        self.top_rate = max((stretch.rate or 0.0 for lane in lanes for stretch in lane.link), default=0.0) or 1.0
        """The rate of a link that fills its lane."""
        self.shades = _shades(sorted({frame.rate for chart in self.charts for frame in chart.frames}))
        self._limits = [shade.fastest for shade in self.shades]

    def shade_of(self, rate: float) -> int:
        return bisect_left(self._limits, rate)


def _titles(traces: Sequence[Trace]) -> list[str]:
    """The schedulers' names, with the seed or else a number where they are not enough."""
    titles = [trace.header.scheduler for trace in traces]
    seeds = {title: {t.header.seed for t in traces if t.header.scheduler == title} for title in titles}
    titles = [t + f", seed {trace.header.seed}" * (len(seeds[t]) > 1) for t, trace in zip(titles, traces, strict=True)]
    uses = Counter(titles)
    return [title + f" ({titles[:place].count(title) + 1})" * (uses[title] > 1) for place, title in enumerate(titles)]


def _shades(rates: list[float]) -> list[Shade]:
    """One for each rate, from slow to fast. Too many rates share a few shades."""
    number = len(rates) if len(rates) <= len(_FAST_TO_SLOW) else 5
    shades = []
    for place in range(number):
        own = rates[place * len(rates) // number : (place + 1) * len(rates) // number]
        depth = round((number - 1 - place) * min(2, (len(_FAST_TO_SLOW) - 1) / max(1, number - 1)))
        depth = 1 if number == 1 else depth
        label = format_rate(own[0]) if len(own) == 1 else f"up to {format_rate(own[-1])}"
        shades.append(Shade(own[-1], label, _FAST_TO_SLOW[depth], depth >= _FIRST_DARK))
    return shades
