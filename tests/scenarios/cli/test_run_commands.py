"""What run and compare print."""

import json

from tests.support import (
    MOTIVATING,
    xorcast,
)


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


def test_compare_shows_the_figures_and_what_the_optimum_is_over():
    printed = xorcast("compare", MOTIVATING, "-s", "rlnc", "-s", "optimal").stdout
    assert all(
        words in printed for words in ("deliveries per frame", "in-order delay", "fairness", "over XOR schedules")
    )
    assert "coding gain" not in printed


def test_compare_shows_the_offered_benefit_only_where_it_differs(tmp_path):
    (tmp_path / "cell.toml").write_text(
        'packet_size = 1000\ndestinations = [{ name = "d", count = 5, max_rate = 2000 }]\n'
        "demand = { items = 9, think_time = 1, cache = 3, duration = 30 }"
    )
    assert "offered" in xorcast("compare", tmp_path / "cell.toml", "-s", "edf", "-s", "repeat").stdout
    assert "offered" not in xorcast("compare", MOTIVATING, "-s", "edf", "-s", "repeat").stdout


def test_the_misses_of_a_long_run_are_easy_to_find(tmp_path):
    lost = [0] * 53 + [1] * 7
    (tmp_path / "cell.toml").write_text(
        'packet_size = 1000\nreports = "none"\nstreams = [{ period = 1, count = 60, playout_delay = 1 }]\n'
        f'destinations = [{{ name = "d", max_rate = 1000, loss = {{ model = "recorded", lost = {lost} }} }}]'
    )
    table = xorcast("run", "cell.toml", "-s", "edf", "--trace", "t.jsonl", cwd=tmp_path).stdout
    assert table.count("erased") == 7
    stories = xorcast("explain", "t.jsonl", cwd=tmp_path).stdout
    assert stories.startswith("d wanted s1.54 ") and stories.endswith("Not on time: 7 of 60.\n")
    assert stories.count("Missed: it was erased") == 5
