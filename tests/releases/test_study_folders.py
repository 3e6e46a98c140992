"""Study folders that an earlier release wrote."""

import json
import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT, read_csv, xorcast


@pytest.fixture
def scripted(tmp_path):
    return shutil.copytree(ROOT / "tests" / "formats" / "study-1-script", tmp_path / "study")


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="the folder stores bytecode of Python 3.11")
@pytest.mark.parametrize("row", [1, 2, 3, 4, 20])
def test_rows_whose_plugins_were_defined_in_a_script_run_again(scripted, row):
    (scripted / "script.py").unlink()
    done = xorcast("rerun", scripted, row, "--json")
    stored = read_csv(scripted / "results.csv")[row - 1]
    assert [repr(json.loads(done.stdout)[key]) for key in ("benefit", "airtime")] == [
        stored["benefit"],
        stored["airtime"],
    ]


def test_a_script_extends_its_folder(scripted):
    before = read_csv(scripted / "results.csv")
    script = scripted / "script.py"
    script.write_text(script.read_text().replace("samples=2", "samples=3"))
    subprocess.run([sys.executable, script], cwd=scripted, check=True)
    after = [row for row in read_csv(scripted / "results.csv") if row["sample"] != "2"]
    columns = ("distance", "scheduler", "seed", "benefit", "airtime", "last_frame")
    assert [[row[key] for key in columns] for row in after] == [[row[key] for key in columns] for row in before]
