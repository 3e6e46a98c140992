"""Stories, and the causes that they tell."""

import pytest

from scenarios import load
from simcore import InputError
from tests.support import (
    MOTIVATING,
    Script,
    cell,
    recorded,
    xorcast,
)


@pytest.mark.parametrize(
    ("destination", "script", "words"),
    [
        ({"max_rate": 100}, [], ["link was too slow from the start", "before 10 s"]),
        ({}, ["b", "c"], ["passed over", "frame 0 (b), frame 1 (c) instead"]),
        ({"max_rate": 500}, ["a"], ["out of range", "at most 500 b/s"]),
        (
            {"loss": recorded(1)},
            ["a"],
            ["Frame 0 carried a at 1 kb/s, from 0 s to 1 s: it was erased", "Missed: it was erased"],
        ),
        ({"has": ["c"]}, ["a+b+c"], ["could not decode it, for lack of b.", "undecodable"]),
        ({}, [("a", 250)], ["Late by 1 s", "at too low a rate"]),
        (
            {"wants": ["a", {"packet": "z", "deadline": 9}]},
            ["b", "c", "b", "a"],
            ["Late by 1 s", "frame 2 (b) instead"],
        ),
        ({"has": ["b"]}, ["a+b"], ["d1 wanted a from 0 s, by 3 s", "decoded a using b", "2 s to spare"]),
    ],
)
def test_stories(destination, script, words):
    story = cell({"wants": ["a"], "deadline": 3, **destination}, {"has": ["b", "c"]}).run(Script(*script)).explain("a")
    assert all(word in story for word in words), story


@pytest.mark.parametrize(
    ("want", "keys", "words"),
    [
        ({"release": 2, "deadline": 4}, {"channel.gap": 5}, "the pause after the previous frame"),
        ({"release": 2, "deadline": 9}, {"reports": {"mode": "ack", "size": 9000}}, "reports held the medium"),
        (
            {"deadline": 4},
            {"reports": {"mode": "ack", "delay": 5}, "channel.loss": recorded(1)},
            "believed that d1 had it",
        ),
        ({"release": 5, "deadline": 2}, {}, "before its release"),
    ],
)
def test_stories_do_not_blame_the_scheduler_for_what_it_could_not_do(want, keys, words):
    scenario = cell({"wants": [{"packet": "a", **want}, {"packet": "b", "benefit": 0.1}]}).replace(keys)
    assert words in scenario.run("edf").explain("a")


def test_explain_on_the_command_line(tmp_path):
    xorcast("run", MOTIVATING, "-s", "dsf", "--trace", path := tmp_path / "t.jsonl")
    assert "Late by 1 s" in xorcast("explain", path, "p1", "d1").stdout
    assert "held p1 from the start" in xorcast("explain", path, "p1", "d2").stdout
    assert "did you mean 'p1'" in xorcast("explain", path, "p11", status=2).stderr


def test_a_summary_trace_says_what_it_cannot_do():
    with pytest.raises(InputError, match="needs a full trace"):
        load(MOTIVATING).run(detail="summary").explain("p1")
