from tests.support import ROOT, xorcast


def test_it_prints_the_published_schema():
    assert xorcast("schema", "study").stdout == (ROOT / "docs" / "schemas" / "study.json").read_text("utf-8")
