import pytest

from simcore.analysis.timeline.page.notes import NoteTables, Table

tables = NoteTables(slowest=2000, fastest=5e6)


@pytest.mark.parametrize(
    ("key", "value", "text"),
    [
        ("rate", 5000.0, "5 kb/s"),
        ("best_rate", 5e6, "5 Mb/s"),
        ("rates", [2000, 3000], "2 kb/s, 3 kb/s"),
        ("loss_rate", 0.25, "0.25"),
        ("goodput_bps", 12, "12 b/s"),
        ("airtime", 0.002, "2 ms"),
        ("time_left", 4, "4 s"),
        ("earliest deadline", 1.5, "1.5 s"),
        ("wait_s", 0.5, "500 ms"),
        ("s", 0.5, "0.5"),
        ("times", 3, "3"),
        ("deadline_misses", 3, "3"),
        ("deadline", "inf", "inf"),
        ("worth", 41.69123, "41.69"),
        ("riders", 10**400, str(10**400)),
        ("clique", [["d1", "p1"], ["d2", "p2"]], "d1:p1, d2:p2"),
        ("nothing", None, ""),
    ],
)
def test_the_last_word_of_a_key_gives_the_unit(key, value, text):
    assert tables({key: value}) == [Table("", [], [[key, text]])]


def test_dicts_and_lists_of_dicts_are_tables_of_their_own():
    notes = {"slack": {"d1": 0.1, "d2": 2}, "options": [{"rate": 2000, "chosen": True}, {"rate": 4000, "U": -1}]}
    assert tables(notes) == [
        Table("slack", [], [["d1", "100 ms"], ["d2", "2 s"]]),
        Table("options", ["rate", "chosen", "U"], [["2 kb/s", "yes", ""], ["4 kb/s", "", "-1"]]),
    ]
    assert tables({"long": [{"n": n} for n in range(100)]})[0].rows[-1] == ["and 61 more"]
