"""Past views, rebuilt from a trace."""

from hypothesis import given

from schedulers import RSNC
from tests.support import (
    rough_scenarios,
)


@given(rough_scenarios())
def test_a_past_view_is_the_one_that_the_scheduler_saw(scenario):
    seen = []

    class Spy(RSNC):
        def choose(self, view):
            seen.append(
                (view.now, view.pending, {name: set(has) for name, has in view.has.items()}, dict(view.max_rate))
            )
            return super().choose(view)

    result = scenario.run(Spy())
    assert [(v.now, v.pending, v.has, v.max_rate) for v in map(result.view_at, range(len(seen)))] == seen
