"""The simulator's own overhead: per frame, over a long run, and at start-up."""

import os
import subprocess
import sys
from collections.abc import Iterator
from functools import partial

import simpy

from benchmarks.measure import COMMAND, ROOT, Row, in_fresh_process, side_by_side
from scenarios import Scenario


def run_stream(packets: int, scheduler: str = "edf", loss: float = 0.0) -> float:
    scenario = Scenario(
        packet_size="1500 B",
        destinations=[{"name": f"d{number}", "max_rate": "24 Mb/s", "loss": loss} for number in range(10)],
        streams=[{"period": "2 ms", "count": packets, "playout_delay": "20 ms"}],
    )
    return scenario.run(scheduler, detail="summary").benefit


def _bare_simpy(frames: int) -> None:
    """SimPy's own pattern for a broadcast: a Store for each receiver."""
    env = simpy.Environment()
    inboxes = [simpy.Store(env) for _ in range(10)]

    def source():
        for frame in range(frames):
            yield env.timeout(0.002)
            for inbox in inboxes:
                inbox.put(frame)

    def receiver(inbox):
        while True:
            yield inbox.get()

    for process in (source(), *map(receiver, inboxes)):
        env.process(process)
    env.run()


def bare_simpy() -> Iterator[Row]:
    ours, theirs = side_by_side(partial(run_stream, 10_000), partial(_bare_simpy, 10_000), rounds=7)
    measured = f"{ours / theirs:.1f} times its time ({ours * 100:.0f} µs a frame, {theirs * 100:.0f} µs)"
    yield Row("An edf stream to ten destinations, against bare SimPy", measured, "4 times", ours / theirs <= 4)


def long_stream() -> Iterator[Row]:
    for scheduler, loss in (("edf", 0.0), ("sin1", 0.1)):
        # Ten short runs take as long as the long one, so both meet as much of the machine's noise.
        shorts = [in_fresh_process(run_stream, 10_000, scheduler, loss) for _ in range(5)]
        long = in_fresh_process(run_stream, 100_000, scheduler, loss)
        shorts += [in_fresh_process(run_stream, 10_000, scheduler, loss) for _ in range(5)]
        time = long["seconds"] / (sum(short["seconds"] for short in shorts) / len(shorts))
        memory = (long["peak"] - long["before"]) / (shorts[0]["peak"] - shorts[0]["before"])
        yield Row(
            f"A stream of 100,000 packets against 10,000 ({scheduler}, loss {loss:g})",
            f"{time:.1f} times the time, {memory:.1f} times the added memory",
            "12 times",
            max(time, memory) <= 12,
        )


def start_up() -> Iterator[Row]:
    # An installed package has its bytecode cached, as SimPy and NumPy do.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    call = partial(subprocess.run, check=True, capture_output=True, env=environment)
    ours, theirs = side_by_side(
        partial(call, [COMMAND, "run", ROOT / "examples" / "motivating.toml"]),
        partial(call, [sys.executable, "-c", "import simpy, numpy"]),
        rounds=21,
    )
    measured = f"{ours / theirs:.1f} times its time ({ours * 1000:.0f} ms, {theirs * 1000:.0f} ms)"
    yield Row("xorcast run, against importing SimPy and NumPy", measured, "3 times", ours / theirs <= 3)
