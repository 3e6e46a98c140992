"""Past views, rebuilt from a trace."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from channel import Link
from simcore import InputError, InputWarning, Result, Trace
from tests.support import ROOT, all_of, cell, family, watched, worlds

PACKETS = ["p0", "p1", "p2", "p3", "s1.1", "s1.2", "s1.5"]
DEMAND = {"items": 3, "think_time": 1, "deadlines": 4, "cache": 1, "duration": 12}


def assert_same_views(scenario, name, seed):
    result, seen = watched(scenario, name, lambda view: all_of(view, PACKETS), seed=seed)
    assert result.trace == scenario.run(name, seed=seed).trace
    for frame in range(min(len(seen), 15)):
        assert all_of(result.view_at(frame), PACKETS) == seen[frame]
    return len(seen)


@given(worlds(), st.sampled_from(["rsnc", "rlnc"]), st.integers(0, 99))
def test_a_past_view_is_the_one_that_the_scheduler_saw(scenario, name, seed):
    assert_same_views(scenario, name, seed)


@pytest.mark.parametrize(
    "scenario",
    [
        family(4, 4),
        family(4, 4, loss=[0, 0.5]),
        cell({"count": 3, "loss": 0.2}, demand=DEMAND, reports={"mode": "periodic", "period": 3}),
    ],
)
def test_also_in_the_ideal_model_and_on_demand(scenario):
    assert assert_same_views(scenario, "rsnc", 1) > 2


def test_of_a_link_plugin_a_trace_has_the_answers_at_the_links_rates():
    class Soft(Link):
        def max_rate(self, now):
            return 1000

        def success(self, now, rate):
            return 900 / rate

    view = cell({"link": Soft(), "wants": ["a"]}).run().view_at(0)
    assert view.success("d1", 1000) == 0.9
    with pytest.raises(InputError, match="only for 1 kb/s"):
        view.success("d1", 2000)


def test_format_1_says_what_it_cannot_give():
    result = Result(Trace.load(ROOT / "tests" / "formats" / "trace-1.jsonl"))
    with pytest.warns(InputWarning, match="format 1 does not record the view's rates, ideal"):
        view = result.view_at(0)
    assert {request.packet for request in view.pending} >= set(result.transmissions[0].packets)
    with pytest.raises(InputError, match="format 2"):
        view.chance(view.pending[0].destination, 1000)
