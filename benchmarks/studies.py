"""How studies scale with cores and with size, and how long the paper takes."""

import subprocess
import tempfile
from collections.abc import Iterator
from functools import partial

from benchmarks.measure import COMMAND, Row, family, in_fresh_process, seconds
from scenarios import Study


def run_study(size: int, schedulers: list[str], samples: int, jobs: int) -> int:
    with tempfile.TemporaryDirectory() as folder:
        return Study(family(size, size), schedulers, samples=samples).run(folder, jobs=jobs, progress=False).new_runs


def two_jobs() -> Iterator[Row]:
    # In mirrored order, so that a drift in the machine's speed affects both alike.
    times = [in_fresh_process(run_study, 30, ["rsnc", "dsf"], 2000, jobs)["seconds"] for jobs in (1, 2, 2, 1)]
    one, two = (times[0] + times[3]) / 2, (times[1] + times[2]) / 2
    measured = f"{one / two:.2f} times as fast ({two:.0f} s, {one:.0f} s)"
    yield Row("A study with two jobs against one", measured, "1.7 times", one / two >= 1.7)


def driver_memory() -> Iterator[Row]:
    small, large = (in_fresh_process(run_study, 2, ["edf", "sin1"], runs // 2, 2)["peak"] for runs in (10_000, 100_000))
    measured = f"{large / small:.2f} times ({large:.0f} MB, {small:.0f} MB)"
    yield Row("The driver's memory, 100,000 runs against 10,000", measured, "flat", large / small <= 1.1)


def paper() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        command = [COMMAND, "paper", "--out", folder, "--no-lookahead"]
        time = seconds(partial(subprocess.run, command, check=True, capture_output=True))
    yield Row("xorcast paper --no-lookahead", f"{time:.0f} s", "180 s", time <= 180)
