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
