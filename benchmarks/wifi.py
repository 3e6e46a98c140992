"""802.11a cells: against ns-3, and linear coding against the first release."""

import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator

from benchmarks.measure import ROOT, Row, first_release, in_fresh_process
from scenarios import Scenario

_ROUNDS = 9


def _time_a_frame(scenario: Scenario, scheduler: str) -> tuple[float, float]:
    """The processor's seconds for each frame, and the receptions that were on time."""
    start = time.process_time()
    result = scenario.run(scheduler, detail="summary")
    return (time.process_time() - start) / len(result.transmissions), result.benefit


def _broadcast(receivers: int, frames: int, channel: dict[str, object]) -> Scenario:
    return Scenario(
        packet_size="1500 B",
        channel={"phy": "802.11a", **channel},
        reports="none",
        destinations=[{"name": f"d{n}", "distance": 10 + 40 * n / (receivers - 1)} for n in range(receivers)],
        streams=[{"period": "2.2 ms", "count": frames, "playout_delay": "100 ms"}],
    )


def ns3() -> Iterator[Row]:
    python = os.environ.get("NS3_PYTHON", sys.executable)
    if subprocess.run([python, "-m", "pip", "show", "--quiet", "ns3"], capture_output=True).returncode:
        yield Row("802.11a broadcast against ns-3", "needs PyPI's ns3", "", None)
        return
    command = [python, ROOT / "benchmarks" / "ns3_broadcast.py"]
    with subprocess.Popen(command, stdin=-1, stdout=-1, stderr=subprocess.DEVNULL, text=True, bufsize=1) as peer:
        for scheduler, receivers, target, channel in (
            ("edf", 10, 2, {}),
            ("edf", 100, 4, {}),
            ("rsnc", 10, 1.2, {}),
            ("edf", 10, None, {"access": "dcf", "sensitivity_dbm": -82}),
        ):
            frames = 50_000 // receivers
            scenario, pairs = _broadcast(receivers, frames, channel), []
            for _ in range(_ROUNDS + 1):
                ours, served = _time_a_frame(scenario, scheduler)
                print(receivers, frames, file=peer.stdin)
                sent, received, seconds = json.loads(peer.stdout.readline())
                assert served == received == receivers * sent
                pairs.append((seconds / sent / ours, ours, seconds / sent))
            ratio, ours, theirs = map(statistics.median, zip(*pairs[1:], strict=True))
            yield Row(
                f"802.11a broadcast to {receivers}, {scheduler}{', with DCF' * bool(channel)}, against ns-3",
                f"{ratio:.2f} times its frames a second ({ours * 1e6:.0f} µs a frame, {theirs * 1e6:.0f} µs)",
                f"{target} times" if target else "",
                ratio >= target if target else None,
            )


def time_rlnc() -> float:
    """The suite's fading cell with periodic reports, in keys that the first release has too."""
    scenario = Scenario(
        packet_size="1500 B",
        channel={"phy": "802.11a", "gap": "34 us", "propagation": {"fading": "rayleigh"}},
        reports={"mode": "periodic", "period": "10 ms", "delay": "5 ms", "size": "32 B"},
        destinations=[{"name": f"d{n}", "distance": 50 * ((n + 0.5) / 10) ** 0.5} for n in range(10)],
        streams=[{"period": "1.2 ms", "count": 400, "playout_delay": "50 ms"}],
    )
    return min(_time_a_frame(scenario, "rlnc")[0] for _ in range(2))


def linear_coding() -> Iterator[Row]:
    with first_release() as old:
        pairs = [[in_fresh_process(time_rlnc, cwd=place)["value"] for place in (ROOT, old)] for _ in range(5)]
    ours, theirs = map(statistics.median, zip(*pairs, strict=True))
    measured = f"{ours / theirs:.2f} of its time a frame ({ours * 1e6:.0f} µs, {theirs * 1e6:,.0f} µs)"
    yield Row(
        "rlnc on a fading cell with periodic reports, against 1.0.0", measured, "a quarter", ours / theirs <= 0.25
    )
