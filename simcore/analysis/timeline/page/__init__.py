"""The timeline as one offline HTML page."""

import json
from collections.abc import Sequence
from importlib.resources import files
from typing import Any

from simcore.analysis.stories import Narrator, describe_frame
from simcore.analysis.timeline.chart import Chart
from simcore.names import abridge
from simcore.trace.events import Decision
from simcore.units import format_rate

_FRAMES_IN_A_STORY = 12


def render_page(charts: Sequence[Chart]) -> str:
    sentences: dict[str, int] = {}
    runs = [_run(chart, sentences) for chart in charts]
    data = {"end": max(chart.end for chart in charts), "runs": runs, "sentences": list(sentences)}
    # With every "<" escaped, no name can close the script element that holds the data.
    text = json.dumps(data, separators=(",", ":"), ensure_ascii=False).replace("<", "\\u003c")
    assets = files(__package__)
    page = (assets / "page.html").read_text("utf-8")
    for mark, part in (("/*style*/", "page.css"), ("/*script*/", "page.js")):
        page = page.replace(mark, (assets / part).read_text("utf-8"))
    return page.replace("/*data*/", text)


def _run(chart: Chart, sentences: dict[str, int]) -> dict[str, Any]:
    """Rows are lists, in the order in which page.js unpacks them."""
    narrator = Narrator(chart.trace)
    notes = {decision.frame: decision.notes for decision in chart.trace.of(Decision) if decision.notes}
    return {
        "title": chart.title,
        "summary": chart.summary,
        "frames": [
            [
                f.start,
                f.end,
                f.index,
                f.packets,
                describe_frame(f),
                format_rate(f.rate),
                f.exact,
                _notes(notes.get(f.index)),
            ]
            for f in chart.frames
        ],
        "reports": [[report.time, report.end] for report in chart.reports],
        "lanes": [
            {
                "name": lane.destination,
                "rows": lane.rows,
                "bars": [
                    [
                        *(bar.request.time, bar.mark, bar.end, bar.request.deadline),
                        *(bar.row, bar.request.request, bar.request.packet, bar.outcome),
                        [
                            sentences.setdefault(sentence, len(sentences))
                            for sentence in narrator.story(bar.request, _FRAMES_IN_A_STORY)
                        ],
                    ]
                    for bar in lane.bars
                ],
                "failures": [[time, bar.request.request] for time, bar in lane.failures],
            }
            for lane in chart.lanes
        ],
    }


def _notes(notes: dict[str, Any] | None) -> list[str]:
    """A line for each note, or for each entry of a note that lists tables."""
    lines = []
    for key, value in (notes or {}).items():
        if value and isinstance(value, list) and all(isinstance(entry, dict) for entry in value):
            lines += [f"{key}:", *("   ".join(f"{k} {_brief(v)}" for k, v in entry.items()) for entry in value)]
        else:
            lines.append(f"{key}: {_brief(value)}")
    return lines


def _brief(value: object, depth: int = 0) -> str:
    if isinstance(value, list):
        return abridge([_brief(item, depth + 1) for item in value], ":" if depth else ", ", most=12)
    return f"{value:.6g}" if isinstance(value, float) else str(value)
