"""What a worker does: runs, each ending in figures or in an error."""

import os
import signal
import threading
import time
from collections.abc import Sequence
from typing import Any, NamedTuple

from scenarios.simulation import Simulation
from scenarios.studies.parts import Part, unpack
from simcore.plugins import NEIGHBOURS, describe


class Job(NamedTuple):
    row: int
    label: str
    seed: int
    scenario: Part
    scheduler: Part
    metrics: Part


class Measurement(NamedTuple):
    row: int
    figures: dict[str, Any] | None
    error: str | None
    seconds: float


def work(jobs: Sequence[Job]) -> list[Measurement]:
    return [_run(job) for job in jobs]


def _run(job: Job) -> Measurement:
    start = time.perf_counter()
    try:
        scenario, scheduler = unpack(job.scenario), unpack(job.scheduler)
        if isinstance(scenario, str):  # The user's scenario function has failed with this message.
            return Measurement(job.row, None, scenario, 0.0)
        result = Simulation(scenario, scheduler, seed=job.seed, detail="summary", trace=None, name=job.label).run()
        figures = result.summary()
        for name, metric in unpack(job.metrics).items():
            figures[name] = None if (value := metric(result)) is None else float(value)
    except (Exception, SystemExit) as error:
        return Measurement(job.row, None, describe(error), time.perf_counter() - start)
    return Measurement(job.row, figures, None, time.perf_counter() - start)


def prepare(parent: int, plugin_folders: list[str]) -> None:
    """Leave Ctrl-C to the driver, and end when the driver is gone, even if it was killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    NEIGHBOURS.add(plugin_folders)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
