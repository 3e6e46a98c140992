"""The example notebook in a fresh kernel, and what its cells show."""

import base64
import pickle
import shutil

import nbformat
import pytest
from matplotlib.figure import Figure
from nbclient import NotebookClient
from playwright.sync_api import expect

from scenarios import load
from tests.support import MOTIVATING, ROOT

TOUR = ROOT / "examples" / "tour.ipynb"
LOADED = "import sys; [name for name in ('matplotlib.pyplot', 'ipywidgets') if name in sys.modules]"


@pytest.fixture(scope="module")
def outputs(tmp_path_factory):
    """For each cell, by the last line of its code."""
    folder = tmp_path_factory.mktemp("tour")
    shutil.copy(ROOT / "examples" / "motivating.toml", folder)
    notebook = nbformat.read(TOUR, as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(LOADED))
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": folder}}).execute()
    return {cell.source.splitlines()[-1]: cell.outputs for cell in notebook.cells if cell.cell_type == "code"}


def shown(outputs, start):
    return next(cell[-1].data for line, cell in outputs.items() if line.startswith(start))


def test_it_is_stored_without_outputs():
    assert not any(cell.get("outputs") for cell in nbformat.read(TOUR, as_version=4).cells)


@pytest.mark.parametrize("start", ["dsf.figure", "draw_coding_graph", "coded.figure"])
def test_a_figure_is_a_picture_without_pyplot(outputs, start):
    assert base64.b64decode(shown(outputs, start)["image/png"]).startswith(b"\x89PNG")
    assert shown(outputs, LOADED)["text/plain"] == "[]"


def test_a_story_shows_its_lines(outputs):
    assert shown(outputs, "dsf.explain")["text/plain"] == load(MOTIVATING).run("dsf").explain("p1", "d1")


def test_a_study_shows_a_table_and_nothing_warns(outputs):
    assert shown(outputs, "study")["text/html"].count("<tr>") == 1 + 4
    assert "rsnc" in shown(outputs, "study.to_pandas")["text/html"]
    printed = "".join(output.get("text", "") for cell in outputs.values() for output in cell)
    assert printed.endswith("20/20\n")
    assert "Warning" not in printed


def test_the_timeline_works_inline_and_cannot_reach_the_notebook(outputs, browser):
    page = browser.new_page()
    page.set_content(f"<div hidden>{shown(outputs, 'uncoded.timeline')['text/html']}</div>")
    frame = page.frames[1]
    expect(frame.locator("body")).to_have_attribute("aria-busy", "false")
    page.evaluate("document.querySelector('div').hidden = false")
    frame.click("#next")
    expect(frame.locator("#story")).to_contain_text("Miss 1 of")
    expect(frame.locator("#count")).to_contain_text("2,400 requests")
    assert frame.evaluate("origin") == "null"
    page.close()


def test_outside_a_notebook_they_are_ordinary_values():
    result = load(MOTIVATING).run()
    story, figure = pickle.loads(pickle.dumps((result.explain("p1"), result.figure())))
    assert isinstance(figure, Figure)
    assert isinstance(story, str)
    assert repr(story) == repr("".join(story))
    assert repr(result.timeline()).startswith("<Timeline of rsnc")
