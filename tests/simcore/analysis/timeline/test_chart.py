"""What a timeline holds: causes, frames of a request, video, and the part that was chosen."""

import re
from collections import Counter

import pytest
from hypothesis import given, settings

from scenarios import load
from simcore import InputError, events
from simcore.analysis.timeline.part import Part
from simcore.analysis.timeline.scene import Scene
from tests.simcore.analysis.timeline import runs
from tests.support import MOTIVATING, Script, cell, recorded, rough_scenarios


def scene(*results, span=None, destinations=None, packets=None):
    traces = [result.trace for result in results]
    return Scene(traces, [result.summary() for result in results], Part.of(traces, span, destinations, packets))


def chart(result, **part):
    return scene(result, **part).charts[0]


@pytest.mark.parametrize(
    ("destination", "script", "cause"),
    [
        ({"loss": recorded(1)}, ["a"], "erased"),
        ({}, [("a", 2000)], "out of range"),
        ({}, ["a+b"], "undecodable"),
        ({}, ["b", "b", "b"], "passed over"),
        ({}, ["b", "b", "b", "a"], "passed over"),
        ({}, [], "scheduler waited"),
        ({}, [("a", 250)], "sent too slowly"),
        ({"max_rate": 100}, [], "link too slow"),
        ({"present": [0, 0.5]}, ["b"], "absent"),
    ],
)
def test_a_miss_is_counted_under_its_cause(destination, script, cause):
    result = cell({"wants": ["a"], "deadline": 3, **destination}, {"has": ["b"]}).run(Script(*script))
    assert chart(result).causes == [(cause, 1)]


@settings(max_examples=40)
@given(rough_scenarios())
def test_each_miss_has_one_cause_and_marks_only_frames_that_its_story_tells(scenario):
    result = scenario.run("rsnc")
    drawn = chart(result)
    assert sum(number for _, number in drawn.causes) == sum(r.outcome != "on_time" for r in result.requests)
    for bar in (bar for lane in drawn.lanes for bar in lane.bars):
        told = re.findall(r"Frame (\d+) carried", result.explain(bar.request.packet, bar.request.destination))
        marked = [frame.index for frame in drawn.carriers(bar)]
        assert {*map(int, told)} >= {*marked}
        assert (
            bar.frame is None
            or bar.request.packet not in result.transmissions[bar.frame].packets
            or bar.frame in marked
        )


def test_requests_for_one_packet_keep_their_own_frames_and_failures():
    result = runs.on_demand()
    drawn = chart(result)
    lane = drawn.lanes[0]
    asked = [bar for bar in lane.bars if bar.outcome != "hit"]
    assert max(Counter(bar.request.packet for bar in asked).values()) > 2
    frames = [frame.index for bar in asked for frame in drawn.carriers(bar)]
    assert len(frames) == len(set(frames))
    erased = [
        event.time for event in result.trace.of(events.Reception) if (event.destination, event.fate) == ("d1", "erased")
    ]
    failures = [time for bar in lane.bars for time in drawn.failures(bar)]
    assert len(failures) == len(set(failures)) > 1
    assert set(failures) <= set(erased)
    assert 1 - len(asked) / len(lane.bars) == pytest.approx(result.destinations[0].hit_ratio)
    before, there, after = drawn.lanes[1].link
    assert (before.rate, there.rate, after.rate) == (None, 1000, None)
    assert 10 <= there.start <= drawn.lanes[1].bars[0].request.time < 20 <= there.end


def test_the_video_strip_agrees_with_the_figures():
    result = runs.video()
    shown = {lane.destination: sum(one.decodable for one in lane.screens[0]) for lane in chart(result).lanes}
    assert shown == result.decodable_frames
    assert shown["d1"] > shown["d2"]
    assert "".join(one.picture.type for one in chart(result).lanes[0].screens[0])[:7] == "IBBPBBP"


def test_a_cut_off_trace_says_what_is_overdue_and_what_is_open():
    drawn = chart(runs.cut_off(runs.sparse(), 120.005))
    assert drawn.causes == [("overdue at the cut", 20)]
    assert drawn.summary.startswith("cut off, leaving out 22 open requests · benefit 220 of 220")
    assert chart(runs.cut_off(runs.video(), 0.5)).lanes[1].screens[0][-1].decodable is None


def test_a_trace_of_format_1_has_reasons_for_causes():
    assert chart(runs.of_format_1()).causes == [("link too slow", 1)]


def test_a_part():
    part = chart(runs.sparse(), span=("98500 ms", 110.5), destinations="d2")
    assert [bar.request.packet for bar in part.lanes[0].bars] == [f"s1.{n}" for n in range(100, 112)]
    assert (len(part.lanes), len(part.frames), part.causes) == (1, 12, [("erased", 11)])
    assert "750 of 800 on time" in part.summary
    picture = runs.video().trace.of(events.Picture)[0]
    chosen = scene(runs.video(), packets=[f"s1.{picture.index}"])
    assert tuple(bar.request.packet for bar in chosen.charts[0].lanes[0].bars) == picture.packets
    assert 0.15 <= chosen.end < 0.3


@pytest.mark.parametrize(
    ("part", "message"),
    [
        ({"span": 3}, "span: must be a start and an end"),
        ({"span": (3, 2)}, "must end after its start, 3 s, not at 2 s"),
        ({"span": (0, "2 kb")}, "the end of the span: unknown unit"),
        ({"span": (9, None)}, "all is over by 8 s"),
        ({"destinations": ["d1", "d22"]}, "unknown destination 'd22'; did you mean 'd2'"),
        ({"destinations": 1}, "unknown destination 1"),
        ({"packets": "p11"}, "did you mean 'p1'"),
        ({"packets": []}, "packets: names none"),
    ],
)
def test_a_part_that_is_not_there(part, message):
    with pytest.raises(InputError, match=message):
        load(MOTIVATING).run().timeline(**part)


def test_runs_of_one_scheduler_are_told_apart():
    results = [load(MOTIVATING).run(name, seed=seed) for name, seed in [("edf", 1), ("edf", 2), ("dsf", 1), ("dsf", 1)]]
    assert [chart.title for chart in scene(*results).charts] == ["edf, seed 1", "edf, seed 2", "dsf (1)", "dsf (2)"]
