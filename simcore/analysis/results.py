"""The figures of a run, all derived from its trace."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter
from typing import TYPE_CHECKING, Any, Literal

from simcore.analysis import tables
from simcore.analysis.replay import view_at
from simcore.analysis.stories import explain
from simcore.analysis.timeline import save_timeline
from simcore.analysis.timeline.chart import Chart
from simcore.analysis.video import decodable_pictures
from simcore.errors import InputError, InputWarning
from simcore.files.delivery import deliver
from simcore.files.output import PathLike
from simcore.model import Claim
from simcore.options import choice
from simcore.trace.events import End, Frame, Outcome, Picture, Report
from simcore.trace.trace import Trace
from simcore.view import View

if TYPE_CHECKING:
    from pathlib import Path

    import pandas as pd
    from matplotlib.figure import Figure

FIGURES = (
    *("benefit", "miss_ratio", "offered_benefit", "request_count", "frame_count", "airtime", "report_airtime"),
    *("coding_gain", "delay_p50", "delay_p95", "delay_p99", "decodable_ratio"),
    *("exact", "cut_searches", "planned_benefit", "proven", "upper_bound"),
)


@dataclass(frozen=True, repr=False)
class Result:
    """What a run achieved. ``Result(Trace.load(path))`` gives the same figures as the run itself."""

    trace: Trace
    files: Mapping[str, bytes] = field(default_factory=dict)
    """The payload as each destination that holds all of it has put it together."""

    def __post_init__(self) -> None:
        if not self.complete:  # The figures stay those of this moment, even if the run goes on.
            object.__setattr__(self, "trace", Trace(self.trace.header, list(self.trace.events)))
            message = "the run is unfinished: misses are recorded at its end, so the figures leave them out"
            warnings.warn(message, InputWarning, stacklevel=3)

    @property
    def complete(self) -> bool:
        """Whether the run reached its end. If not, the figures cover only the requests that were served so far."""
        return self.trace.complete

    @property
    def scheduler(self) -> str:
        return self.trace.header.scheduler

    @property
    def seed(self) -> int:
        return self.trace.header.seed

    @cached_property
    def transmissions(self) -> tuple[Frame, ...]:
        """The data frames, in order."""
        return tuple(self.trace.of(Frame))

    @cached_property
    def requests(self) -> tuple[Outcome, ...]:
        """Each request with its outcome, in order of release."""
        return tuple(sorted(self.trace.of(Outcome), key=attrgetter("request")))

    @cached_property
    def _on_time(self) -> list[Outcome]:
        return [request for request in self.requests if request.outcome == "on_time"]

    @property
    def benefit(self) -> float:
        """The total benefit of the requests that were served on time."""
        return math.fsum(request.benefit for request in self._on_time)

    @property
    def offered_benefit(self) -> float:
        """The total benefit of all requests."""
        return math.fsum(request.benefit for request in self.requests)

    @property
    def miss_ratio(self) -> float:
        """The share of requests that were late or missed; zero if there were none."""
        return (len(self.requests) - len(self._on_time)) / (len(self.requests) or 1)

    @property
    def airtime(self) -> float:
        """The seconds that data frames took on the medium."""
        return math.fsum(frame.end - frame.start for frame in self.transmissions)

    @property
    def report_airtime(self) -> float:
        """The seconds that reception reports took on the medium."""
        return math.fsum(report.end - report.time for report in self.trace if isinstance(report, Report))

    @property
    def coding_gain(self) -> float | None:
        """Different packets delivered on time per frame that delivered any: 1 without coding.

        Linear combinations all count as frames, since they deliver together.
        """
        deliveries = {(request.frame, request.packet) for request in self._on_time if request.frame is not None}
        frames = {frame for frame, _ in deliveries}
        frames.update(frame.index for frame in self.transmissions if frame.coefficients)
        return len(deliveries) / len(frames) if deliveries else None

    @cached_property
    def _delays(self) -> list[float]:
        return sorted(request.arrival - request.release for request in self.requests if request.arrival is not None)

    def delay_percentile(self, percent: float) -> float | None:
        """A percentile of the time from release to arrival, late arrivals included; None if nothing arrived."""
        if not 0 <= percent <= 100:
            raise InputError(f"percent: must be from 0 to 100, not {percent}")
        nearest_rank = max(1, math.ceil(len(self._delays) * percent / 100))
        return self._delays[nearest_rank - 1] if self._delays else None

    @cached_property
    def decodable_frames(self) -> dict[str, int]:
        """For each viewer, the video frames that came on time along with all that they refer to."""
        return decodable_pictures(self.trace.of(Picture), self._on_time)

    @property
    def video_frames(self) -> dict[str, int]:
        """For each viewer, the video frames that were meant for it."""
        frames = dict.fromkeys(self.decodable_frames, 0)
        for picture in self.trace.of(Picture):
            for name in picture.destinations:
                frames[name] += 1
        return frames

    @property
    def cut_searches(self) -> int:
        """How many frames come from a search that ran out of budget."""
        return sum(not frame.exact for frame in self.transmissions)

    @property
    def exact(self) -> bool:
        """Whether no search ran out of budget."""
        return not self.cut_searches

    @property
    def _claim(self) -> Claim:
        last = self.trace.events[-1] if self.trace.events else None
        return last.claim if isinstance(last, End) else Claim()

    @property
    def planned_benefit(self) -> float | None:
        """The benefit of the requests that a planning scheduler counted on."""
        return self._claim.planned_benefit

    @property
    def proven(self) -> bool | None:
        """Whether the plan is proven to be the best of its kind; None for a scheduler that never claims so."""
        return self._claim.proven

    @property
    def upper_bound(self) -> float | None:
        """What no plan of that kind can exceed."""
        return self._claim.upper_bound

    def summary(self) -> dict[str, float | int | bool | None]:
        """The run's single figures by name."""
        videos = sum(self.video_frames.values())
        derived = {
            "request_count": len(self.requests),
            "frame_count": len(self.transmissions),
            "decodable_ratio": sum(self.decodable_frames.values()) / videos if videos else None,
            **{f"delay_p{percent}": self.delay_percentile(percent) for percent in (50, 95, 99)},
        }
        return {name: derived[name] if name in derived else getattr(self, name) for name in FIGURES}

    def to_dict(self) -> dict[str, Any]:
        """What ``xorcast run --json`` prints."""
        return {
            "scheduler": self.scheduler,
            "seed": self.seed,
            "complete": self.complete,
            **self.summary(),
            "video_frames": self.video_frames,
            "decodable_frames": self.decodable_frames,
            "transmissions": tables.records("transmissions", self.transmissions),
            "requests": tables.records("requests", self.requests),
        }

    def to_csv(self, path: PathLike, table: Literal["requests", "transmissions"] = "requests") -> None:
        tables.to_csv(table, self._rows(table), path)

    def to_pandas(self, table: Literal["requests", "transmissions"] = "requests") -> pd.DataFrame:
        return tables.to_pandas(table, self._rows(table))

    def _rows(self, table: str) -> Sequence[object]:
        rows: Sequence[object] = getattr(self, choice("table", table, tuple(tables.COLUMNS)))
        return rows

    def explain(self, packet: str, destination: str | None = None) -> str:
        """What happened to ``packet`` at ``destination``, or wherever it was wanted, in plain sentences."""
        return explain(self.trace, packet, destination)

    def audit(self) -> list[str]:
        """Derive every outcome again from the frames and receptions, and list what does not add up."""
        from simcore.analysis.audit import audit

        return audit(self.trace)

    def view_at(self, frame: int) -> View:
        """What the source believed when it chose that frame."""
        return view_at(self.trace, frame)

    def timeline(self, path: PathLike, *others: Result) -> None:
        """Draw this run, and ``others`` on the same time axis, as PNG, SVG, PDF, HTML or JSON by extension."""
        save_timeline([result.trace for result in (self, *others)], path)

    def figure(self, *others: Result) -> Figure:
        """The timeline as a Matplotlib figure, to adjust or to show in a notebook."""
        from simcore.analysis.timeline.figure import draw_timeline

        return draw_timeline([Chart(result.trace) for result in (self, *others)])

    def deliver(self, folder: PathLike) -> list[Path]:
        """Write ``folder/<destination>`` for each destination that holds the whole payload."""
        return deliver(self.files, folder)

    def __repr__(self) -> str:
        return (
            f"<Result of {self.scheduler}{'' if self.complete else ', unfinished'}: "
            f"benefit {self.benefit:g} of {self.offered_benefit:g}, "
            f"{len(self._on_time)} of {len(self.requests)} requests on time, {len(self.transmissions)} frames>"
        )

    def _repr_html_(self) -> str:
        title = f"{self.scheduler}, seed {self.seed}{'' if self.complete else ', unfinished'}"
        return tables.to_html(title, self.summary(), {table: self._rows(table) for table in tables.COLUMNS})
