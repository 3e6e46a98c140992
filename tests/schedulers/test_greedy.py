"""RSNC and the greedy baselines, against recorded schedules and a literal implementation."""

import json
import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import schedulers
from scenarios import Scenario, load
from schedulers.kernel.clique_search import search_cliques
from schedulers.kernel.compiler import compiled
from simcore import InputError, events
from tests import literal
from tests.support import CASES, EXPECTED, MOTIVATING, awkward_data, cell, family, frames, read_csv, write, xorcast

RECORDED = [(case, name) for case in EXPECTED for name in ("rsnc", "dsf", "sin1") if name in EXPECTED[case]]


def schedule(result):
    return [(set(frame.packets), frame.rate) for frame in result.transmissions]


@pytest.mark.parametrize(("case", "name"), RECORDED)
def test_recorded_schedules(case, name):
    result, expected = load(CASES / f"{case}.json").run(name), EXPECTED[case][name]
    assert schedule(result) == [(set(frame["packets"]), frame["rate"]) for frame in expected["transmissions"]]
    assert result.benefit == pytest.approx(expected["benefit"], abs=1e-6)
    assert result.exact


@pytest.mark.parametrize("name", ["rsnc", "dsf", "sin1"])
@given(
    st.integers(1, 9), st.integers(1, 9), st.sampled_from([(0.4, 0.4), (0.3, 0.7), (0.8, 0.1)]), st.integers(0, 10**6)
)
def test_agrees_with_the_literal_implementation(name, destinations, packets, mix, seed):
    scenario = family(destinations, packets, want=mix[0], has=mix[1], deadlines=[2, 30])
    expected, benefit = literal.schedule(literal.as_data(scenario, seed), getattr(literal, name))
    result = scenario.run(name, seed=seed)
    assert schedule(result) == expected
    assert result.benefit == pytest.approx(benefit)


@given(awkward_data(destinations=7, packets=6))
def test_every_rate_gets_a_heaviest_clique_despite_ties(data):
    result = Scenario(**data).run()
    for decision in result.trace.of(events.Decision):
        graph = schedulers.coding_graph(result.view_at(decision.frame))
        for node in graph:
            graph.nodes[node]["weight"] = round(2 * graph.nodes[node]["weight"])
        for rate in {rate for _, rate in graph.nodes(data="max_rate")}:
            fast = graph.subgraph(node for node, own in graph.nodes(data="max_rate") if own >= rate)
            found = max(option["gain"] for option in decision.notes["options"] if option["rate"] >= rate)
            assert 2 * found == nx.max_weight_clique(fast)[1]


def test_the_graph_is_the_literal_one():
    scenario = family(8, 8, deadlines=[2, 20])
    view, state = scenario.run(seed=3).view_at(0), literal.State(literal.as_data(scenario, 3))
    for condition_c in (True, False):
        ours, theirs = schedulers.coding_graph(view, deadlines=condition_c), state.graph(lambda _: 1, condition_c)
        assert set(ours) == set(theirs)
        assert set(map(frozenset, ours.edges)) == set(map(frozenset, theirs.edges))


@pytest.mark.parametrize("seed", range(8))
def test_compiled_and_interpreted_kernels_agree(seed):
    rng = np.random.default_rng(seed)
    role = rng.random((6, 70 if seed == 0 else 7))
    wanted, count = role < 0.3, role.shape[1]
    request = np.where(wanted, np.cumsum(wanted).reshape(role.shape) - 1, -1)
    weights, time_left = rng.integers(1, 4, wanted.sum()), rng.uniform(1, 4, wanted.sum())
    arguments = (role > 0.4, request, weights, time_left, np.array([2, 3, count]), np.array([1.0, 2.0, 3.0]), 10**9)
    assert np.array_equal(search_cliques(*arguments)[0], compiled(search_cliques)(*arguments)[0])


@pytest.mark.parametrize("graph", ["hamming6-4", "johnson8-4-4", "brock200_2", "keller4", "C125.9"])
def test_dimacs_graphs(graph, data, tmp_path):
    vertices = {}
    for kind, *numbers in map(str.split, (data / "clique" / f"{graph}.clq").read_text().splitlines()):
        if kind == "n":
            want = {"packet": numbers[0], "deadline": 1, "benefit": int(numbers[1])}
            vertices[numbers[0]] = {"name": numbers[0], "max_rate": 1, "has": [], "wants": [want]}
        elif kind == "e":
            vertices[numbers[0]]["has"].append(numbers[1])
            vertices[numbers[1]]["has"].append(numbers[0])
    file = write(tmp_path / "graph.json", json.dumps({"packet_size": 1, "destinations": list(vertices.values())}))
    result = json.loads(xorcast("run", file, "--json").stdout)
    known = {row["file"]: int(row["max_weight"]) for row in read_csv(data / "clique" / "optima.csv")}
    assert (result["benefit"], result["exact"]) == (known[f"{graph}.clq"], True)


@pytest.mark.parametrize("name", ["rsnc", "dsf", "index-coding"])
def test_a_cut_search_is_declared(name):
    result = family(30, 30, want=0.3, has=0.7).run(f"{name},budget=1000")
    assert not result.exact
    assert result.cut_searches == sum(not frame.exact for frame in result.trace.of(events.Frame)) > 0
    assert result.benefit > 0
    assert result.audit() == []


def test_rsnc_notes_show_each_rate():
    notes = load(MOTIVATING).run().trace.of(events.Decision)[0].notes
    assert [(o["rate"], o["clique"], o["gain"], o["loss"], o["U"], o["chosen"]) for o in notes["options"]] == [
        (5000, [["d1", "p1"]], 1, 0, 1, True),
        (2000, [["d2", "p2"], ["d3", "p3"]], 2, 1, 1, False),
    ]


def test_dsf_takes_another_weight():
    scenario = cell({"wants": [{"packet": "soon", "deadline": 3}, {"packet": "dear", "deadline": 90, "benefit": 5}]})
    assert frames(scenario.run("dsf"))[0] == (0, "soon")
    assert frames(scenario.run(schedulers.DSF(weight=lambda request, left: request.benefit)))[0] == (0, "dear")
    with pytest.raises(InputError, match="finite"):
        scenario.run(schedulers.DSF(weight=lambda request, left: math.nan))


@pytest.mark.parametrize("name", ["dsf", "sin1", "edf", "index-coding", "rlnc"])
def test_rate_rules(name):
    scenario = cell({"max_rate": 4000, "wants": ["p1"]}, {"max_rate": 500}, {"max_rate": 0})
    assert scenario.run(name).transmissions[0].rate == 4000
    assert scenario.run(f"{name},rate=lowest").transmissions[0].rate == 500


@pytest.mark.parametrize("name", ["rsnc", "dsf", "sin1", "edf", "ilp", "optimal", "lookahead"])
def test_a_request_without_deadline_is_least_urgent_and_still_served(name):
    result = cell({"wants": ["whenever", {"packet": "soon", "deadline": 1}]}).run(name)
    assert frames(result) == [(0, "soon"), (1, "whenever")]


def test_the_five_cycle_takes_three_frames():
    ring = [{"has": [f"p{(i - 1) % 5}", f"p{(i + 1) % 5}"], "wants": [f"p{i}"]} for i in range(5)]
    result = cell(*ring).run("index-coding")
    assert (len(result.transmissions), result.miss_ratio) == (3, 0)


@pytest.mark.parametrize(
    ("size", "rates", "means"),
    [
        ((5, 10), (10e3, 50e3), [(20.8, 0.2), (21.1, 0.3), (18.3, 0.3), (19.8, 0.3)]),
        ((10, 10), (10e3, 50e3), [(37.2, 0.4), (34.5, 0.4), (26.6, 0.5), (31.3, 0.4)]),
        ((15, 10), (10e3, 50e3), [(51.8, 0.4), (44.3, 0.5), (33.1, 0.5), (40.6, 0.5)]),
        ((10, 40), (10e3, 50e3), [(67.3, 0.8), (44.5, 0.7), (28.7, 0.7), (38.5, 0.6)]),
        ((10, 10), (50e3, 100e3), [(49.3, 0.4), (49.9, 0.4), (49.9, 0.4), (49.9, 0.4)]),
    ],
)
def test_means_agree_with_an_independent_implementation(size, rates, means):
    """The reference means and 95% intervals come from 1,000 other draws."""
    scenario = family(*size, rates=rates)
    for name, (mean, interval) in zip(("rsnc", "dsf", "dsf,rate=lowest", "sin1"), means, strict=True):
        benefits = [scenario.run(name, seed=seed, detail="summary").benefit for seed in range(250)]
        assert abs(np.mean(benefits) - mean) <= interval + 1.96 * np.std(benefits) / math.sqrt(len(benefits))
