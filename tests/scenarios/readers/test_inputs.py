"""The scenarios in tests/inputs, each a small stand-in for a kind of real file."""

import pytest

from scenarios import load
from scenarios.spec.destination import recording_of
from scenarios.spec.stream import frames_of
from tests.scenarios.readers.support import INPUTS, attempt, plain


def opened(name, changes=None):
    return attempt(load, INPUTS / f"{name}.toml", changes)


def settled(name, changes=None):
    scenario, said = opened(name, changes)
    assert said == ""
    return scenario


def video_of(scenario):
    frames = frames_of(scenario.streams[0])
    return "".join(frame.type for frame in frames), sum(frame.bits for frame in frames) / 8


def link_of(scenario):
    return plain(recording_of(scenario.destinations[0]))


@pytest.mark.parametrize(
    ("name", "types", "size", "warning"),
    [
        ("audio-packets", "IBPP", 4600, "left out 5 packets as sound"),
        ("key-flag", "IPPPIP", 7460, ""),
        ("file-offset", "IPPP", 5080, "read as pts_time"),
        ("decode-time", "IPPPP", 4370, "B frames would count as P"),
        ("mpegts", "IBPP", 4050, ""),
        ("no-times", "IBP", 3250, ""),
        ("audio-frames", "IP", 2700, ""),
        ("x265", "IBP", 3000, ""),
        ("legend", "IP", 2300, ""),
        ("other-format", "IP", 2400, ""),
    ],
)
def test_videos(name, types, size, warning):
    scenario, said = opened(name)
    assert video_of(scenario) == (types, size)
    assert warning in said if warning else not said


def test_x265_in_display_order():
    assert [frame.bits / 8 for frame in frames_of(settled("x265").streams[0])] == [2000, 200, 800]


def test_ticks():
    assert "ticks or frame numbers, so set frame_rate" in opened("ticks")[1]
    assert "ticks" in opened("ticks", {"streams.0.time_unit": "ms"})[1]
    assert frames_of(settled("ticks", {"streams.0.frame_rate": 25}).streams[0])[-1].time == 0.16


def test_sizes_first_column():
    scenario, said = opened("sizes-first-column")
    assert scenario is None and "leave layout out, and set columns to a name for each of its 2 columns" in said
    changes = {"streams.0.layout": None, "streams.0.columns": ["time (s)", "size (bytes)"]}
    assert video_of(settled("sizes-first-column", changes)) == ("IIII", 4570)


def test_node_rows():
    scenario = settled("node-rows")
    track = recording_of(scenario.destinations[0])
    assert (track.position(20), track.present, scenario.run("edf").requests[0].outcome) == ((400, 0, 0), None, "missed")


def test_linear_sinr():
    scenario, said = opened("linear-sinr")
    assert 'set unit = "linear"' in said
    confirmed = settled("linear-sinr", {"destinations.0.snr_trace": {"file": "linear-sinr.txt", "unit": "linear"}})
    assert link_of(scenario) == link_of(confirmed) == {0.001: 15.0, 0.002: 14.8, 0.003: 15.11}
    assert scenario.run("edf").transmissions[0].rate == 24e6


def test_many_receivers():
    scenario, said = opened("many-receivers")
    assert scenario is None and "where = { RNTI = 1 }" in said
    picked = {"destinations.0.snr_trace": {"file": "many-receivers.txt", "where": {"RNTI": 2}}}
    assert link_of(settled("many-receivers", picked)) == {0: 12, 0.5: 12, 1: 12}


def test_milliseconds():
    assert "set time_unit" in opened("milliseconds")[1]
    scenario = settled("milliseconds", {"destinations.0.rate_trace.time_unit": "ms"})
    assert scenario.run("edf").requests[0].arrival == pytest.approx(0.46)


def test_packed_date():
    scenario, said = opened("packed-date")
    assert (scenario.run("edf").requests[0].arrival, "time_unit has no effect" in said) == (3, True)


def test_ping():
    assert settled("ping").destinations[0].loss.lost == (0, 1, 0)


def test_nothing_heard():
    assert settled("nothing-heard").destinations[0].loss.lost == (1,) * 10


@pytest.mark.parametrize("columns", [None, ["", "time (ms)", "", "", "bytes", "interval (ms)"]])
def test_bytes_per_interval(columns):
    trace = {"file": "bytes-per-interval.log", "columns": columns}
    assert link_of(settled("bytes-per-interval", {"destinations.0.rate_trace": trace})) == {0: 400e3, 1: 200e3, 2: 40e3}


def test_rates_only():
    scenario, said = opened("rates-only")
    assert scenario is None and "set interval" in said and "Mahimahi" not in said
    scenario = settled("rates-only", {"destinations.0.rate_trace.interval": 2})
    assert link_of(scenario) == {0: 3.25e6, 2: 1.5e6, 4: 4.75e6}


def test_each_load_warns_once():
    assert [opened("milliseconds")[1].count("set time_unit") for _ in range(3)] == [1, 1, 1]
