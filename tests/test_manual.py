"""The examples, and every snippet of the manual.

A page's blocks run in order in one folder. A block with a title is saved as that file. Python is executed, and a
text block after it is its output. In a console block, the lines under a command must appear in its output.
Only sh blocks are left out: they install, test, or start a cluster.
"""

import re
import runpy
import shutil
import sys

import pytest

from tests.releases.survey import BLOCK
from tests.support import ROOT, run_snippets

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def run_example(name, *arguments, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [name, *map(str, arguments)])
    runpy.run_path(ROOT / "examples" / name, run_name="__main__")
    return capsys.readouterr().out


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("motivating.py", r"(?s)dsf earns 2 of 3.*Late by 1 s.*rsnc earns 3 of 3"),
        ("scenario_script.py", r"13\.0 ms   6 Mb/s  alarm"),
        ("plugin.py", r"Result of Piggyback: benefit 41\.69"),
        ("deliver_file.py", r"(?s)\d,\d{3},\d{3} bytes.*[12]\d coded frames, against [45]\d uncoded.*10 of 10 copies"),
        ("stream_video.py", r"(?s)edf .* 1\.00 .*rsnc +9\d\.\d%"),
    ],
)
def test_examples(name, expected, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert re.search(expected, run_example(name, monkeypatch=monkeypatch, capsys=capsys))


def test_the_video_example_takes_a_real_trace(data, monkeypatch, capsys):
    trace = data / "video" / "evalvid_st_highway_cif.st"
    assert re.search(r"rsnc +100\.0%", run_example("stream_video.py", trace, monkeypatch=monkeypatch, capsys=capsys))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_pages(page, tmp_path, monkeypatch, capsys):
    text = page.read_text("utf-8")
    for target in re.findall(r"\]\(([^)#]+)", text):
        assert (page.parent / target).exists()
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    run_snippets(page.name, BLOCK.findall(text), capsys)
