"""The manual, the examples and usage.py, under both type checkers."""

import json
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

from tests.releases.survey import BLOCK
from tests.support import ROOT, write

USAGE = Path(__file__).with_name("usage.py")
# Only these files are checked as a user's would be, so the cache that checking the packages has left still holds.
LENIENT = """\
# mypy: allow-untyped-defs, allow-incomplete-defs, allow-untyped-calls, allow-subclassing-any
# mypy: no-warn-unused-ignores
"""
NOT_INSTALLED = re.compile(r"^(?:from|import) (?:torch|sb3_contrib|stable_baselines3)\b.*", re.MULTILINE)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("types")
    sources = {path.name: path.read_text("utf-8") for path in (USAGE, *(ROOT / "examples").glob("*.py"))}
    for page in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
        for language, title, body in BLOCK.findall(page.read_text("utf-8")):
            if language == "python":
                name = f"{page.stem}_{title or 'page.py'}".replace("-", "_")
                sources[name] = sources.get(name, "") + body
    for name, source in sources.items():
        write(folder / name, LENIENT + NOT_INSTALLED.sub(r"\g<0>  # type: ignore", source))
    return folder


def mypy(folder):
    command = [sys.executable, "-m", "mypy", "--output", "json", *folder.glob("*.py")]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    found = [json.loads(line) for line in done.stdout.splitlines()]
    return {(Path(it["file"]).name, it["line"]): it["message"] for it in found if it["severity"] == "error"}


def pyright(folder):
    write(folder / "pyrightconfig.json", json.dumps({"extraPaths": [str(ROOT)]}))
    command = [sys.executable, "-m", "pyright", "--outputjson", "--pythonpath", sys.executable]
    offline = os.environ | {"PYRIGHT_PYTHON_IGNORE_WARNINGS": "1"}
    found = json.loads(subprocess.run(command, cwd=folder, env=offline, capture_output=True).stdout)
    return {
        (Path(it["file"]).name, it["range"]["start"]["line"] + 1): it["message"] for it in found["generalDiagnostics"]
    }


@pytest.mark.parametrize("checker", [mypy, pyright])
def test_documented_use_passes_and_mistakes_do_not(checker, folder):
    lines = enumerate((folder / USAGE.name).read_text().splitlines(), 1)
    wrong = {(USAGE.name, number): line for number, line in lines if line.endswith("# wrong")}
    found = checker(folder)
    assert {place: message for place, message in found.items() if place not in wrong} == {}
    assert [line for place, line in wrong.items() if place not in found] == []


def test_what_they_pass_also_runs(monkeypatch):
    monkeypatch.chdir(ROOT)
    assert runpy.run_path(str(USAGE))["scenario"].packet_size == 100_000
