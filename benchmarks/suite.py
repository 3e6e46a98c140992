"""How long the suite takes with its defaults and one plugin as fast as rsnc."""

import os
import subprocess
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.measure import COMMAND, Row, seconds

PLUGIN = "from schedulers import RSNC\n\nclass Mine(RSNC):\n    pass\n"


def _processor_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


def suite() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "mine.py").write_text(PLUGIN)
        command = [COMMAND, "suite", "-s", "mine.py:Mine", "--out", "out", "--jobs", "2"]
        before = _processor_seconds()
        time = seconds(partial(subprocess.run, command, cwd=folder, check=True, capture_output=True))
        work = _processor_seconds() - before
    yield Row("xorcast suite with one plugin, two jobs", f"{time:.0f} s", "300 s", time <= 300)
    yield Row("The same in processor time", f"{work:.0f} s", "", None)
