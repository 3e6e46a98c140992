"""RSNC's clique search against NetworkX and Cliquer."""

import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import networkx as nx

from benchmarks.measure import Row, family, in_fresh_process, seconds, side_by_side
from schedulers import RSNC, coding_graph
from tests import literal


def _against_networkx(size: int, target: int) -> Iterator[Row]:
    scenario = family(size, size)
    data, found = literal.as_data(scenario, 0), []
    (before,) = side_by_side(scenario.run, rounds=15)
    theirs = seconds(lambda: found.extend(literal.schedule(data, literal.rsnc)[0]))
    ours = (before + side_by_side(scenario.run, rounds=15)[0]) / 2
    assert found == [(set(frame.packets), frame.rate) for frame in scenario.run().transmissions]
    yield Row(
        f"Whole rsnc run, {size} x {size}, against NetworkX",
        f"{theirs / ours:,.0f} times faster ({ours * 1000:.0f} ms, {theirs:.0f} s)",
        f"{target:,} times",
        theirs / ours >= target,
    )


def networkx_30() -> Iterator[Row]:
    return _against_networkx(30, 400)


def networkx_50() -> Iterator[Row]:
    return _against_networkx(50, 2000)


def cliquer() -> Iterator[Row]:
    cases = (("100 x 100", family(100, 100), 10), ("50 x 50, want 0.3, has 0.7", family(50, 50, want=0.3, has=0.7), 1))
    for name, scenario, target in cases:
        work = f"First rsnc decision, {name}, against Cliquer"
        if not shutil.which("cliquer"):
            yield Row(work, "needs Debian's cliquer", f"{target} times", None)
            continue
        ours = theirs = 0.0
        for seed in range(3):
            simulation = scenario.simulation(seed=seed)
            simulation.step()
            view = simulation.view()
            graph = nx.convert_node_labels_to_integers(coding_graph(view), 1)
            lines = [f"p edge {len(graph)} {graph.size()}"]
            lines += [f"n {vertex} {round(weight * 1e4)}" for vertex, weight in graph.nodes(data="weight")]
            lines += [f"e {a} {b}" for a, b in graph.edges]
            del graph
            with tempfile.TemporaryDirectory() as folder:
                (file := Path(folder, "graph")).write_text("\n".join(lines) + "\n")
                search = partial(subprocess.run, ["cliquer", "-q", "-q", file], check=True, capture_output=True)
                decision = RSNC().choose(view)
                weight = int(search().stdout.split(b"weight=")[1].split(b":")[0]) / 1e4
                assert decision.exact and abs(decision.notes["options"][-1]["gain"] - weight) < 0.01
                times = side_by_side(partial(RSNC().choose, view), search, rounds=3)
            ours, theirs = ours + times[0] / 3, theirs + times[1] / 3
        measured = f"{theirs / ours:.1f} times faster ({ours * 1000:.0f} ms, {theirs * 1000:.0f} ms)"
        yield Row(work, measured, f"{target} times" if target > 1 else "no slower", theirs / ours >= target)


def run_huge() -> list[int]:
    result = family(1000, 200).run()
    return [result.cut_searches, len(result.transmissions)]


def huge() -> Iterator[Row]:
    run = in_fresh_process(run_huge)
    cut, frames = run["value"]
    yield Row(
        "rsnc, 1,000 destinations x 200 packets",
        f"{run['seconds']:.0f} s, {run['peak']:.0f} MB; {cut} of {frames} searches declared cut",
        "60 s, 2 GB",
        run["seconds"] <= 60 and run["peak"] <= 2000,
    )
