"""The optima, the pairwise schedulers and lookahead, against brute force."""

import copy
import itertools
from functools import cache

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from scenarios import Scenario, load
from schedulers.planning.forecast import benefit_of
from schedulers.planning.search import ScheduleSearch
from simcore import InputError
from tests import literal
from tests.support import CASES, EXPECTED, PAIRWISE, awkward_data, cell, family, frames, recorded

OPTIMA = [
    (case, name) for case in EXPECTED for name in ("optimal", "ilp", "pairwise-optimal") if name in EXPECTED[case]
]
BURSTS = {"model": "gilbert-elliott", "to_bad": 0.1, "to_good": 0.5}
SEEDS = st.integers(0, 10**6)


def brute_force(data):
    """The best benefit over every sequence of packet sets and link rates."""
    start = literal.State(data)
    packets = sorted({packet for _, packet in start.wants})
    subsets = [s for size in range(1, len(packets) + 1) for s in itertools.combinations(packets, size)]
    seen = set()

    def best(state):
        value = state.benefit
        for subset, rate in itertools.product(subsets, set(start.rate.values())):
            after = copy.copy(state)
            after.has, after.wants = {d: set(has) for d, has in state.has.items()}, dict(state.wants)
            after.send(subset, rate)
            key = (frozenset(after.wants), round(after.now, 9))
            if len(after.wants) < len(state.wants) and key not in seen:
                seen.add(key)
                value = max(value, best(after))
        return value

    return best(start)


def brute_force_on_the_first_graph(data, largest=99):
    """The best benefit over every sequence of disjoint cliques of the graph at time zero."""
    state = literal.State(data)
    cliques = [
        frozenset(c) for c in literal.nx.enumerate_all_cliques(state.graph(lambda _: 1, True)) if len(c) <= largest
    ]

    @cache
    def best(served, now):
        values = [0]
        for clique in cliques:
            rate = state.frame(clique)[1]
            if served.isdisjoint(clique) and all(state.fits(vertex, rate, now) for vertex in clique):
                values.append(sum(state.wants[v][1] for v in clique) + best(served | clique, now + state.size / rate))
        return max(values)

    return best(frozenset(), 0.0)


def algorithm_3_as_printed(data, deadline):
    state = literal.State(data)
    graph = state.graph(lambda _: 1, True)
    cliques = [frozenset([v]) for v in graph] + [frozenset(edge) for edge in graph.edges]

    def weight(clique):
        return sum(state.wants[v][1] for v in clique)

    def cost(clique):
        return state.size / state.frame(clique)[1]

    left, covered, spent = list(cliques), frozenset(), 0
    while left:
        clique = max(left, key=lambda c: weight(c - covered) / cost(c))
        left.remove(clique)
        if spent + cost(clique) <= deadline:
            if clique & covered:
                if (clique := clique - covered) not in left:
                    continue
                left.remove(clique)
            covered, spent = covered | clique, spent + cost(clique)
    return max([weight(covered), *map(weight, cliques)])


@pytest.mark.parametrize(("case", "name"), OPTIMA)
def test_recorded_optima(case, name):
    result = load(CASES / f"{case}.json").run(name)
    assert result.planned_benefit == pytest.approx(EXPECTED[case][name]["benefit"], abs=1e-6)
    assert result.proven
    assert result.benefit >= result.planned_benefit - 1e-9


@given(st.one_of(awkward_data(), SEEDS.map(lambda seed: literal.as_data(family(4, 4, deadlines=[3, 16]), seed))))
def test_optimal_matches_brute_force_and_nothing_beats_it(data):
    scenario = Scenario(**data)
    result = scenario.run("optimal")
    assert result.proven
    assert result.benefit == pytest.approx(brute_force(data)) == result.upper_bound
    for name in ("rsnc", "dsf", "sin1", "edf", "index-coding", "ilp", "lookahead"):
        assert scenario.run(name).benefit <= result.benefit + 1e-9


@given(SEEDS, st.sampled_from([5, 8]), st.sampled_from([0, 0.3]), st.sampled_from([[3, 16], [8, 400]]))
def test_the_bounds_of_the_exact_search_never_cut_off_the_optimum(seed, group_size, gap, deadlines):
    result = family(5, 5, deadlines=deadlines).replace({"channel.gap": gap}).run(seed=seed)
    assume(result.transmissions)
    view = result.view_at(0)
    search = ScheduleSearch(view, view.pending)
    best = benefit_of(search.run(0, 10**6, 10**12, selective=False).steps)
    assert search.tighten(group_size, 10**12) > 0
    found = search.run(best - 1e-6, 10**6, 10**12, selective=False)
    assert found.exhaustive
    assert benefit_of(found.steps) == pytest.approx(best)


@given(awkward_data(destinations=3))
def test_ilp_matches_brute_force(data):
    result = Scenario(**data).run("ilp")
    assert result.planned_benefit == pytest.approx(brute_force_on_the_first_graph(data))


@given(awkward_data(destinations=3, deadline=2.5))
def test_pairwise_optimal_matches_brute_force(data):
    result = Scenario(**data).run("pairwise-optimal")
    assert result.planned_benefit == pytest.approx(brute_force_on_the_first_graph(data, largest=2))


@given(SEEDS, st.sampled_from([5, 12, 30]))
def test_pairwise_is_algorithm_3(seed, deadline):
    scenario = family(5, 6, deadlines=deadline, benefits=[1, 10])
    expected = algorithm_3_as_printed(literal.as_data(scenario, seed), deadline)
    assert scenario.run("pairwise", seed=seed).planned_benefit == pytest.approx(expected)


@pytest.mark.parametrize("name", ["rsnc", "dsf", "ilp", "optimal", "lookahead", *PAIRWISE])
def test_a_request_without_benefit_is_still_served(name):
    assert cell({"wants": ["a", {"packet": "b", "benefit": 0}]}).run(name).miss_ratio == 0


def test_pairwise_counterexample():
    assert load(CASES / "pairwise-counterexample.json").run("pairwise").benefit == 1.02


@pytest.mark.parametrize("name", PAIRWISE)
def test_pairwise_refuses_unequal_deadlines(name):
    with pytest.raises(InputError, match="equal deadlines, but d1 wants p1 by 4 s and d2 wants p2 by 8 s"):
        load(CASES / "motivating.json").run(name)


@pytest.mark.parametrize("name", ["ilp", "optimal", "lookahead", *PAIRWISE])
@pytest.mark.parametrize(("deadline", "served"), [(300, 3), (300 - 1e-6, 2)])
def test_a_plan_never_counts_on_being_a_microsecond_late(name, deadline, served):
    result = cell({"max_rate": 10, "wants": ["a", "b", "c"], "deadline": deadline}).run(name)
    assert result.benefit == result.planned_benefit == served


def test_an_unproven_optimum_has_an_honest_bound():
    scenario = family(10, 10)
    cut, proven = scenario.run("optimal,budget=100000", seed=1005), scenario.run("optimal", seed=1005)
    assert (cut.proven, cut.exact, proven.proven) == (False, False, True)
    assert scenario.run("rsnc", seed=1005).benefit <= cut.benefit <= proven.benefit <= cut.upper_bound + 1e-9


def test_an_unproven_ilp_has_an_honest_bound():
    result = family(10, 10).run("ilp,budget=1", seed=1)
    assert result.proven is False
    assert 0 < result.planned_benefit < result.upper_bound <= result.offered_benefit + 1e-9


@pytest.mark.parametrize("name", ["ilp", "optimal", "pairwise-optimal"])
@pytest.mark.parametrize(
    "change",
    [{"overhear": True}, {"channel.loss": BURSTS}, {"reports.mode": "ack"}, {"destinations.d1.wants.0.release": 1}],
)
def test_no_proof_outside_the_model(name, change):
    result = cell({"wants": ["a", "b"], "deadline": 50}).replace(change).run(name)
    assert (result.proven, result.upper_bound, result.miss_ratio) == (False, None, 0)


@pytest.mark.parametrize("name", ["ilp", "pairwise-optimal"])
def test_only_optimal_proves_anything_under_loss(name):
    assert cell({"wants": ["a", "b"], "deadline": 50, "loss": 0.1}).run(name).proven is False


@pytest.mark.parametrize("name", ["ilp", "optimal", "lookahead", *PAIRWISE])
def test_planners_replan_after_a_loss_and_a_release(name):
    wants = [{"packet": "a"}, {"packet": "b", "release": 5}]
    result = cell({"wants": wants, "deadline": 50, "loss": recorded(1)}).run(name)
    assert frames(result) == [(0, "a"), (1, "a"), (5, "b")]


@settings(max_examples=30)
@given(SEEDS, st.integers(1, 16), st.integers(1, 16), st.sampled_from([0, 0.02]), st.sampled_from([0, 0.5]))
def test_lookahead_never_trails_the_greedy_rules(seed, destinations, packets, effort, slack):
    scenario = family(destinations, packets).replace(channel={"gap": slack, "propagation": {"delay": 2 * slack}})
    result = scenario.run(f"lookahead,effort={effort}", seed=seed)
    assert result.benefit == pytest.approx(result.planned_benefit)
    assert all(result.benefit >= scenario.run(name, seed=seed).benefit - 1e-9 for name in ("rsnc", "dsf", "sin1"))


def test_lookahead_is_deterministic_and_works_at_50_by_50():
    scenario = family(50, 50)
    result = scenario.run("lookahead", seed=77)
    assert result.trace == scenario.run("lookahead", seed=77).trace
    assert result.benefit > 1.1 * scenario.run("rsnc", seed=77).benefit
