"""The trace, its file, the audit and the stories."""

import json

import msgspec
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scenarios import load
from schedulers import RSNC
from simcore import InputError, InputWarning, PluginError, Result, Trace, events
from tests.support import (
    GENERAL,
    MOTIVATING,
    PAIRWISE,
    ROOT,
    Script,
    cell,
    read_csv,
    recorded,
    rough_scenarios,
    xorcast,
)


@pytest.mark.parametrize("name", GENERAL + PAIRWISE)
@settings(max_examples=max(40, settings().max_examples // 5))
@given(st.data(), st.integers(0, 99))
def test_every_run_passes_the_audit_at_any_detail(name, tmp_path, drawn, seed):
    scenario = drawn.draw(rough_scenarios(deadline=14 if name in PAIRWISE else None))
    result = scenario.run(name, seed=seed, trace=tmp_path / "t.jsonl")
    assert result.audit() == []
    assert scenario.run(name, seed=seed, detail="summary").to_dict() == result.to_dict()
    assert Trace.load(tmp_path / "t.jsonl") == result.trace
    times = [event.time for event in result.trace]
    assert all(earlier <= later + 1e-8 for earlier, later in zip(times, times[1:], strict=False))  # noqa: RUF007
    for request in result.requests:
        verdict = result.explain(request.packet, request.destination).splitlines()[-1]
        assert verdict.startswith(request.outcome.replace("_", " ").capitalize())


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


def tampered(result, kind, position, **changes):
    victim = result.trace.of(kind)[position]
    copies = changes.pop("copies", 1)
    changed = [msgspec.structs.replace(victim, **changes)] * copies
    return Trace(result.trace.header, [e for event in result.trace for e in (changed if event is victim else [event])])


@pytest.mark.parametrize(
    ("kind", "position", "changes", "fault"),
    [
        (events.Frame, 1, {"start": 1.999999}, "overlap"),
        (events.Report, 0, {"time": 1.0}, "overlap"),
        (events.Frame, 1, {"end": 4.0}, "overlap"),
        (events.Frame, 1, {"end": 4.0, "rate": 5000.0}, "impossible reception"),
        (events.Decode, 1, {"used": ()}, "impossible decode"),
        (events.Release, 0, {"copies": 2}, "not exactly one outcome"),
        (events.Frame, 1, {"end": 9.0}, "impossible reception"),
        (events.Frame, 0, {"packets": ("p1", "p9")}, "impossible decode"),
        (events.Reception, 0, {"fate": "erased"}, "impossible decode"),
        (events.Decode, 1, {"packet": "p9"}, "impossible decode"),
        (events.Decode, 1, {"used": ("p2",)}, "impossible decode"),
        (events.Decode, 1, {"time": 3.0}, "impossible decode"),
        (events.Decode, 1, {"copies": 0}, "missing decode"),
        (events.Outcome, 0, {"outcome": "late"}, "wrong verdict"),
        (events.Outcome, 0, {"arrival": 1.0}, "wrong verdict"),
        (events.Outcome, 0, {"benefit": 9.0}, "not exactly one outcome"),
        (events.Outcome, 0, {"copies": 0}, "not exactly one outcome"),
        (events.Outcome, 0, {"copies": 2}, "not exactly one outcome"),
    ],
)
def test_the_audit_catches_tampering(kind, position, changes, fault):
    faults = Result(tampered(load(MOTIVATING).run(), kind, position, **changes)).audit()
    assert any(found.startswith(fault) for found in faults), faults


def test_the_audit_checks_the_rank_of_combinations_and_the_exit_status_says_so(tmp_path):
    result = cell({"wants": ["a", "b"]}).run("rlnc", trace=tmp_path / "sound")
    tampered(result, events.Frame, 1, coefficients=result.transmissions[0].coefficients).save(tmp_path / "forged")
    assert "sound" in xorcast("audit", tmp_path / "sound").stdout
    assert "equations do not determine it" in xorcast("audit", tmp_path / "forged", status=1).stdout


def test_a_trace_cut_off_anywhere_opens_up_to_its_last_whole_line(tmp_path):
    path = tmp_path / "t.jsonl"
    whole = cell({"name": "Zoë 東", "wants": ["é"]}).run(trace=path).trace
    content = path.read_bytes()
    for size in range(content.index(b"\n"), len(content) - 1):
        path.write_bytes(content[:size])
        with pytest.warns(InputWarning, match="cut off"):
            trace = Trace.load(path)
        assert trace.events == whole.events[: content[: size + 1].count(b"\n") - 1]
        if size % 40 == 0 and trace.of(events.Release):
            Result(trace).timeline(tmp_path / "t.html")


def test_the_trace_is_on_disk_before_a_scheduler_crashes(tmp_path):
    class Peek(RSNC):
        def choose(self, view):
            if view.now:
                raise RuntimeError((tmp_path / "t").read_text().count('"outcome"'))
            return super().choose(view)

    with pytest.raises(PluginError, match="RuntimeError: 2"):
        load(MOTIVATING).run(Peek(), trace=tmp_path / "t")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version":2', '"version":3', "format 3"),
        ("xorcast-trace", "x", "not an xorcast trace"),
        ('"fate"', "fate", "line 10"),
    ],
)
def test_bad_traces(old, new, message, tmp_path):
    load(MOTIVATING).run(trace=(path := tmp_path / "t"))
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        Trace.load(path)


def test_a_trace_of_format_1_opens():
    result = Result(Trace.load(ROOT / "tests" / "formats" / "trace-1.jsonl"))
    assert {type(event).__name__ for event in result.trace} == {kind.__name__ for kind in events.Event.__args__} - {
        "Receipt",
        "Cause",
        "Eviction",
    }
    assert result.audit() == []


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


def test_names_stay_text_in_exports(tmp_path):
    result = cell({"name": "=1+1", "wants": ["<b>", "@x"]}).run()
    result.to_csv(tmp_path / "r.csv")
    assert [(row["destination"], row["packet"]) for row in read_csv(tmp_path / "r.csv")] == [
        ("'=1+1", "<b>"),
        ("'=1+1", "'@x"),
    ]
    assert list(result.to_pandas().destination) == ["=1+1"] * 2
    assert list(result.to_pandas("transmissions").end) == [1, 2]
    assert "<td>&lt;b&gt;</td>" in result._repr_html_()


def test_json_output():
    printed = json.loads(xorcast("run", MOTIVATING, "--json", "--set", "destinations.d3.wants=['p3']").stdout)
    assert (printed["benefit"], printed["miss_ratio"]) == (3, 0)
    assert printed["transmissions"][0].items() >= {"start": 0, "end": 2, "rate": 5000, "packets": ["p1"]}.items()
    assert printed["requests"][2].items() >= {"destination": "d3", "deadline": None, "outcome": "on_time"}.items()


def test_compare_shows_shares_only_of_a_proven_optimum():
    assert "66.7%" in xorcast("compare", MOTIVATING, "-s", "dsf", "-s", "optimal").stdout
    assert (
        "of optimum"
        not in xorcast("compare", MOTIVATING, "-s", "dsf", "-s", "optimal", "--set", "overhear=true").stdout
    )
