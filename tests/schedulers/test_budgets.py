"""A budget bounds the work, also where dense side information gives a state more frames than can be listed."""

import random

import networkx as nx
import pytest

from schedulers.graph import coding_graph
from schedulers.kernel.moves import GRACE
from schedulers.planning.search import ScheduleSearch
from tests.support import cell


def dense(requests, frames, has=0.9):
    draw = random.Random(requests)
    return cell(
        *(
            {
                "wants": [f"p{own}"],
                "has": [f"p{other}" for other in range(requests) if other != own and draw.random() < has],
                "benefit": draw.randint(1, 50),
                "deadline": frames,
            }
            for own in range(requests)
        )
    )


def first_view(scenario):
    return scenario.run("edf").view_at(0)


@pytest.mark.parametrize(("requests", "has"), [(44, 0.9), (70, 0.8)])
def test_where_one_frame_fits_the_heaviest_clique_is_proven(requests, has):
    scenario = dense(requests, 1, has)
    graph = coding_graph(first_view(scenario))
    nx.set_node_attributes(graph, {node: int(weight) for node, weight in graph.nodes(data="weight")}, "weight")
    _, heaviest = nx.max_weight_clique(graph)
    result = scenario.run("optimal,budget=50000000")
    assert (result.benefit, result.proven, result.upper_bound) == (heaviest, True, heaviest)
    assert scenario.run("lookahead").benefit == heaviest


def test_a_clique_search_that_was_cut_proves_nothing():
    result = dense(150, 1, 0.96).run("optimal,budget=0")
    assert result.proven is False
    assert 0 < result.benefit < result.upper_bound


@pytest.mark.parametrize(("requests", "selective"), [(50, False), (90, False), (90, True)])
def test_a_search_stops_inside_a_state(requests, selective):
    view = first_view(dense(requests, 2, 0.97))
    found = ScheduleSearch(view, view.pending).run(0, 50, 10**6, selective=selective)
    assert not found.exhaustive
    assert found.work < 2 * GRACE


def test_tables_that_the_budget_cut_short_are_not_used():
    view = first_view(dense(14, 2, 0.7))
    search = ScheduleSearch(view, view.pending)
    best = search.run(0, 10**6, 10**12, selective=False).upper_bound
    assert 10**4 < search.tighten(14, 10**4) < 10**5
    assert search.run(0, 10**6, 10**12, selective=False).upper_bound == pytest.approx(best)


@pytest.mark.parametrize("requests", [50, 90])
@pytest.mark.parametrize("frames", [2, 3])
def test_optimal_answers_within_a_small_budget(requests, frames):
    scenario = dense(requests, frames, 0.85)
    result = scenario.run("optimal,budget=20000000")
    assert scenario.run("rsnc").benefit <= result.benefit <= result.upper_bound + 1e-9
