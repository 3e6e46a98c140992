"""Stories, and the causes that they tell."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scenarios import load
from simcore import InputError, Result, Scheduler, Trace, Transmission, Wait, events
from tests.support import MOTIVATING, ROOT, Script, cell, family, recorded, watched, worlds, xorcast

WANTED = "d1 wanted a from 0 s, by 3 s, for a benefit of 1."
ERASED = "Frame 0 carried a at 1 kb/s, from 0 s to 1 s: it was erased on the way to d1."


@pytest.mark.parametrize(
    ("destination", "script", "story"),
    [
        (
            {"max_rate": 100},
            [],
            ["Missed: the link was too slow from the start. At 100 b/s the packet could not have arrived before 10 s."],
        ),
        (
            {},
            ["b", "c"],
            ["Missed: it was passed over. While there was time, the source sent frame 0 (b), frame 1 (c) instead."],
        ),
        ({}, [], ["Missed: it was passed over. While there was time, the scheduler chose to send nothing."]),
        (
            {"max_rate": 400},
            ["a"],
            [
                "Frame 0 carried a at 1 kb/s, from 0 s to 1 s: d1 was out of range, "
                "as its link carried at most 400 b/s.",
                "Missed: it was sent too fast for this link, so it was out of range. No time was left for another try.",
            ],
        ),
        (
            {"loss": recorded(1)},
            ["a", "b"],
            [ERASED, "Missed: it was erased. After that, the source sent frame 1 (b) instead."],
        ),
        (
            {"has": ["c"]},
            ["b", "c", "a+b+c"],
            [
                "Frame 2 carried a ⊕ b ⊕ c at 1 kb/s, from 2 s to 3 s: d1 heard it but could not decode it, "
                "for lack of b.",
                "Missed: it was undecodable. No time was left for another try.",
            ],
        ),
        (
            {},
            [("a", 250)],
            [
                "Frame 0 carried a at 250 b/s, from 0 s to 4 s: d1 received a.",
                "Late by 1 s. It arrived at 4 s: the frame left in time, but at too low a rate.",
            ],
        ),
        (
            {"has": ["b"]},
            ["a+b"],
            [
                "Frame 0 carried a ⊕ b at 1 kb/s, from 0 s to 1 s: d1 decoded a using b.",
                "On time. It arrived at 1 s, with 2 s to spare.",
            ],
        ),
    ],
)
def test_whole_stories(destination, script, story):
    result = cell({"wants": ["a"], "deadline": 3, **destination}, {"has": ["b", "c"]}).run(Script(*script))
    assert result.explain("a").splitlines() == [WANTED, *story]


def changing(*samples, **keys):
    return {"rate_trace": samples, "wants": ["a"], **keys}


PASSED_OVER = "Missed: it was passed over. While there was time, "
BELIEVED = (
    "Missed: it was erased. After that, the source believed that d1 had it, and no report said otherwise in time."
)


@pytest.mark.parametrize(
    ("destinations", "keys", "verdict"),
    [
        (
            [changing((0, 0), (6.6, 1000), deadline=3), {"wants": [{"packet": "a", "release": 7}]}],
            {},
            "Late by 5 s. It arrived at 8 s: the link was down from 0 s until the deadline.",
        ),
        (
            [changing((0, 1000), (5, 2000), deadline=10, loss=recorded(1)), {"wants": [{"packet": "q", "release": 7}]}],
            {"reports": "none"},
            BELIEVED,
        ),
        ([{"wants": ["a"], "deadline": 4, "loss": recorded(1)}], {"reports": {"mode": "ack", "delay": 5}}, BELIEVED),
        (
            [changing((0, 1000), (2, 0), (9, 1000), deadline=9.5, loss=recorded(1, 1))],
            {},
            "Missed: it was erased. After that, the link was down from 2 s to 9 s.",
        ),
        (
            [changing((0, 1000), (1, 10), deadline=9, loss=recorded(1))],
            {},
            "Missed: it was erased. After that, the link was too slow from 1 s until the deadline.",
        ),
        (
            [changing((0, 0), (1.5, 1000), (2.5, 0), deadline=10), {"wants": ["q"]}, {}],
            {"reports": {"mode": "ack", "size": 1000}},
            PASSED_OVER + "the link was down from 0 s to 1.5 s; then reports held the medium; "
            "then the link was down from 2.5 s until the deadline.",
        ),
        (
            [{"wants": [{"packet": "a", "release": 2, "deadline": 4}, "b"]}],
            {"channel": {"gap": 5}},
            PASSED_OVER + "the pause after the previous frame, or before the next, was not over.",
        ),
        (
            [{"wants": [{"packet": "a", "release": 2, "deadline": 4}]}, {"max_rate": 100, "wants": ["b"]}],
            {},
            PASSED_OVER + "frame 0 (b) was still on the air.",
        ),
        (
            [{"wants": ["a"], "loss": 1}],
            {"reports": {"mode": "ack", "loss": 1, "retries": 0, "timeout": 2}},
            "Missed: it was erased. After that, the source had given up on it from 3 s on, for lack of reports.",
        ),
        (
            [{"wants": [{"packet": "a", "release": 5, "deadline": 2}]}],
            {},
            "Missed: its deadline had passed before its release. Deadlines are absolute times.",
        ),
    ],
)
def test_the_scheduler_is_not_blamed_for_what_it_could_not_do(destinations, keys, verdict):
    result = cell(*destinations, **keys).run("edf")
    assert (result.explain("a", "d1").splitlines()[-1], result.audit()) == (verdict, [])


def test_a_frame_that_waited_in_the_buffer_or_for_more_equations():
    buffered = family(4, 5).replace(buffer=True, overhear=True, channel={"loss": 0.2}).run("rsnc", seed=10)
    assert buffered.explain("p4", "d1").splitlines()[-1] == (
        "Late by 1.724973 s. It arrived at 21.460797 s: frame 3 came in time, but waited in the buffer for p2. "
        "No time was left for another try."
    )
    mixed = cell({"wants": [{"packet": "a", "deadline": 1}, "b"]}).run("rlnc")
    assert mixed.explain("a").splitlines()[-1] == (
        "Late by 1 s. It arrived at 2 s: up to frame 0, the last in time, d1 had too few equations. "
        "No time was left for another try."
    )


class Moody(Scheduler):
    """Waits, dawdles and gambles at random, so that every cause turns up."""

    def choose(self, view):
        request = view.pending[view.rng.integers(len(view.pending))]
        if view.rng.random() < 0.15:
            return Wait(view.now + 1.3)
        rate = view.max_rate[request.destination] * (1 if view.rates else view.rng.choice([1, 1, 1, 0.3, 2]))
        return Transmission(
            {request.packet, view.pending[0].packet if view.rng.random() < 0.3 else request.packet}, rate
        )


@settings(max_examples=max(150, settings().max_examples))
@given(worlds(), st.sampled_from(["rsnc", "rlnc", Moody()]), st.integers(0, 99))
def test_every_cause_is_true_of_the_run(scenario, name, seed):
    """Judged by the views that the scheduler really got, and by the audit."""

    def look(view):
        return view.now, set(view.pending), set(view.unconfirmed), dict(view.max_rate)

    result, seen = watched(scenario, name, look, seed=seed)
    assert result.audit() == []
    causes = result.trace.of(events.Cause)
    assert {cause.request for cause in causes} == {r.request for r in result.requests if r.outcome != "on_time"}
    for cause in causes:
        name, until = result.requests[cause.request].destination, math.inf if cause.until is None else cause.until
        inside = [state for now, *state in seen if cause.since < now < until - 1e-6]
        for pending, unconfirmed, max_rate in (
            inside if cause.cause not in ("buffered", "equations", "slow_rate") else ()
        ):
            assert cause.cause not in ("medium_busy", "reports", "pause")
            assert any(r.id == cause.request for r in pending) == (cause.cause in ("passed_over", "waited"))
            assert any(r.id == cause.request for r in unconfirmed) or cause.cause not in ("assumed", "gave_up")
            assert max_rate[name] == 0 or cause.cause not in ("outage", "absent")


def test_format_1_names_no_cause_that_it_did_not_record():
    result = Result(Trace.load(ROOT / "tests" / "formats" / "trace-1.jsonl"))
    failed = [request for request in result.requests if request.outcome != "on_time"]
    assert {result.explain(r.packet, r.destination).rpartition(". ")[2] for r in failed} == {
        "A trace of format 1 says no more."
    }


def test_explain_on_the_command_line(tmp_path):
    xorcast("run", MOTIVATING, "-s", "dsf", "--trace", path := tmp_path / "t.jsonl")
    assert "Late by 1 s" in xorcast("explain", path, "p1", "d1").stdout
    assert "held p1 from the start" in xorcast("explain", path, "p1", "d2").stdout
    assert "did you mean 'p1'" in xorcast("explain", path, "p11", status=2).stderr


def test_a_summary_trace_says_what_it_cannot_do():
    with pytest.raises(InputError, match="needs a full trace"):
        load(MOTIVATING).run(detail="summary").explain("p1")
