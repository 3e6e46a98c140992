"""Timelines of one or more runs: a figure, an interactive page, or events for Perfetto."""

from collections.abc import Sequence
from pathlib import Path

from simcore.analysis.timeline.chart import Chart
from simcore.errors import InputError
from simcore.files.output import PathLike, write_text
from simcore.trace.trace import Trace

FIGURE_FORMATS = (".png", ".svg", ".pdf")
FORMATS = (*FIGURE_FORMATS, ".html", ".json")


def check_format(path: Path, formats: Sequence[str] = FORMATS) -> str:
    if path.suffix.lower() not in formats:
        raise InputError(f"{path}: the extension picks the form, and must be one of {', '.join(formats)}")
    return path.suffix.lower()


def save_timeline(traces: Sequence[Trace], path: PathLike) -> None:
    """Draw the runs on one time axis, in the form that the extension of ``path`` names."""
    form = check_format(Path(path))
    charts = [Chart(trace) for trace in traces]
    if form == ".html":
        from simcore.analysis.timeline.page import render_page

        write_text(path, render_page(charts))
    elif form == ".json":
        from simcore.analysis.timeline.perfetto import render_events

        write_text(path, render_events(charts))
    else:
        from simcore.analysis.plotting import save_figure
        from simcore.analysis.timeline.figure import draw_timeline

        save_figure(draw_timeline(charts), path)
