"""The built wheel, away from the checkout."""

import importlib
import os
import shutil
import subprocess
import sys
import zipfile

import grimp
import networkx as nx
import pytest

from tests.support import ROOT

PACKAGES = ("simcore", "channel", "nodes", "schedulers", "scenarios")


def test_the_wheel_runs_the_demo_where_no_cache_can_be_written(tmp_path):
    source, site, home = tmp_path / "source", tmp_path / "site", tmp_path / "a file"
    for package in PACKAGES:
        shutil.copytree(ROOT / package, source / package, ignore=shutil.ignore_patterns("__pycache__"))
    files = {path.relative_to(source).as_posix() for path in source.rglob("*") if path.is_file()}
    for name in ("setup.cfg", "pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    subprocess.run([sys.executable, "-m", "build", "--wheel", "--no-isolation"], cwd=source, check=True)
    with zipfile.ZipFile(next((source / "dist").glob("*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == files
        wheel.extractall(site)
    # Files where the cache's folders would go stop even root.
    home.touch()
    (site / "schedulers" / "kernel" / "__pycache__").touch()
    environment = os.environ | dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(home))
    script = f"import scenarios.cli as cli; assert cli.__file__.startswith({str(site)!r}); cli.main()"
    subprocess.run(
        [sys.executable, "-c", script, "demo"], cwd=tmp_path, env=environment | {"PYTHONPATH": str(site)}, check=True
    )
    assert (tmp_path / "xorcast-demo.html").stat().st_size > 0
    assert list(tmp_path.rglob("*.nbi")) == []


@pytest.mark.parametrize("package", PACKAGES)
def test_every_public_name_exists_and_is_in_the_reference(package):
    module, reference = importlib.import_module(package), (ROOT / "docs" / "python.md").read_text("utf-8")
    for name in module.__all__:
        assert getattr(module, name).__doc__
        assert f"`{name}" in reference


def test_a_small_run_loads_no_heavy_library():
    script = "import sys, scenarios; scenarios.load('examples/motivating.toml').run(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True, capture_output=True, text=True).stdout
    assert {"numba", "scipy", "matplotlib", "networkx", "pandas", "loky"}.isdisjoint(loaded.split())


def test_no_import_circle_runs_through_a_package_either():
    """import-linter looks for circles among the modules of a package, but not for those through its __init__."""
    graph = grimp.build_graph(*PACKAGES, cache_dir=None)
    imports = nx.DiGraph(
        (one, other) for one in graph.modules for other in graph.find_modules_directly_imported_by(one)
    )
    assert len(imports) > 100
    assert [part for part in nx.strongly_connected_components(imports) if len(part) > 1] == []
