"""A run's figures, and what a result says of its own standing."""

import pytest

from scenarios import load
from simcore import InputError, InputWarning, Result, events
from tests.support import MOTIVATING


@pytest.mark.parametrize("kind", [events.Reception, events.Report, events.Release, events.Frame | events.Decode])
def test_a_summary_refuses_the_events_that_it_left_out(kind):
    trace = load(MOTIVATING).run(detail="summary").trace
    with pytest.raises(InputError, match='detail="full"'):
        trace.of(kind)
    assert len(trace.of(events.Frame | events.Outcome)) == 5


def test_an_unfinished_run_says_so_and_keeps_its_figures():
    simulation = load(MOTIVATING).simulation()
    simulation.advance(3)
    with pytest.warns(InputWarning, match="unfinished"):
        early = Result(simulation.trace)
    assert simulation.run().complete
    assert (early.complete, early.to_dict()["complete"], early.benefit) == (False, False, 1)
    assert "unfinished" in repr(early)
    assert "unfinished" in early._repr_html_()
