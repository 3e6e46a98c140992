"""The audit, on forged traces."""

import msgspec
import pytest

from scenarios import load
from simcore import Result, Trace, events
from tests.support import (
    MOTIVATING,
    Script,
    cell,
    recorded,
    xorcast,
)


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


@pytest.mark.parametrize(("name", "buffer"), [("rlnc", False), (Script("a+b", "a"), True)])
@pytest.mark.parametrize("position", [0, 1])
def test_a_decode_cannot_be_left_out_even_with_its_outcome_to_match(name, buffer, position):
    result = cell({"wants": ["a", "b"]}, buffer=buffer).run(name)
    forged = Result(tampered(result, events.Decode, position, copies=0))
    place = [outcome.packet for outcome in result.trace.of(events.Outcome)].index(
        result.trace.of(events.Decode)[position].packet
    )
    forged = tampered(forged, events.Outcome, place, outcome="missed", arrival=None, frame=None, reason="undecodable")
    assert any(fault.startswith("missing decode") for fault in Result(forged).audit())


@pytest.mark.parametrize(
    "reason", ["passed_over", "link_too_slow", "out_of_range", "undecodable", "arrived_late", None]
)
def test_a_false_reason(reason):
    result = cell({"wants": ["a"], "deadline": 1, "loss": 1}).run()
    (fault,) = Result(tampered(result, events.Outcome, 0, reason=reason)).audit()
    assert fault.startswith("wrong reason") and fault.endswith("not erased")


@pytest.mark.parametrize("cause", sorted({*events.Hindrance.__args__} - {"passed_over"}))
def test_a_false_cause(cause):
    result = cell({"wants": ["a"], "deadline": 3}, {"has": ["b"]}).run(Script("b", "b", "b"))
    assert [event.cause for event in result.trace.of(events.Cause)] == ["passed_over"]
    for changes in ({"cause": cause}, {"copies": 0}):
        (fault,) = Result(tampered(result, events.Cause, 0, **changes)).audit()
        assert fault.startswith("wrong cause")


@pytest.mark.parametrize(
    ("kind", "position", "changes", "fault"),
    [
        (events.Reception, 0, {"fate": "out_of_range"}, "impossible reception: the link"),
        (events.Reception, 1, {"fate": "erased"}, "impossible reception: the link"),
        (events.Reception, 0, {"copies": 0}, "impossible reception: frame 0 passes d1 0 times"),
        (events.Reception, 0, {"time": 1.5}, "impossible reception: frame 0 reaches d1 before"),
        (events.Reception, 2, {"fate": "undecodable"}, "impossible reception: frame 1 is not undecodable"),
        (events.Frame, 0, {"end": 1.0}, "overlap: frame 0 ends"),
        (events.Receipt, 0, {"gained": ("a",)}, "impossible report"),
        (events.End, 0, {"wasted": {"d1": 1, "d2": 0}}, "wrong figure"),
    ],
)
def test_forged_links_and_reports(kind, position, changes, fault):
    channel = {"header": 500, "propagation": {"delay": 0.5}}
    result = cell({"wants": ["a"], "loss": recorded(1)}, {"max_rate": 10}, channel=channel).run()
    assert result.audit() == []
    assert any(found.startswith(fault) for found in Result(tampered(result, kind, position, **changes)).audit())
