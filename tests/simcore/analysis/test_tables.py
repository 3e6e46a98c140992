"""Results as tables for other tools."""

from tests.support import (
    cell,
    read_csv,
)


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
