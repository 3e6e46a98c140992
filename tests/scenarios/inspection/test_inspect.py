"""``xorcast inspect``."""

import pytest

from scenarios.cli.inspect_command import inspect
from scenarios.inspection.files import inspect_file
from scenarios.inspection.picture import draw_readings
from simcore import InputError, InputWarning
from tests.scenarios.readers.support import INPUTS
from tests.support import ROOT, write

pytestmark = pytest.mark.filterwarnings("error::simcore.InputWarning")


@pytest.mark.parametrize(
    ("path", "options", "lines"),
    [
        (INPUTS / "mpegts.csv", [], ["a video layout", "layout ffprobe-packets", "frames 4, 1 I, 2 P, 1 B", "4,050"]),
        (INPUTS / "many-receivers.txt", ["where.RNTI=2"], ["an SNR trace", "9, of which where keeps 3", "SNR 12 dB"]),
        (INPUTS / "rates-only.csv", ["interval=1"], ["a rate trace", "rate 1.5 Mb/s to 4.75 Mb/s"]),
        (INPUTS / "ping.txt", [], ["a loss log", "lost 1 (33.3%)"]),
        (INPUTS / "node-rows.dat", [], ["nodes 2: 0, 1", "x 5 m to 400 m"]),
        (INPUTS / "node-rows.dat", ["node=0"], ["nodes 1: 0", "x 5 m y"]),
        (INPUTS / "ping.toml", ["packet_size=16"], ["a scenario", "16 bits", "requests 2", "ping.txt: a loss log"]),
        (ROOT / "examples" / "study.toml", [], ["a study", "schedulers", "runs"]),
    ],
)
def test_what_is_said(path, options, lines, capsys):
    inspect(path, options=options)
    printed = " ".join(capsys.readouterr().out.split())
    assert [line for line in lines if line not in printed] == []


def test_a_table_of_requests(tmp_path, capsys):
    inspect(write(tmp_path / "s.csv", "destination,packet,deadline,max_rate,has\nd1,p1,4,5000,\n"))
    assert "deadlines 4 s max_rate 5 kb/s" in " ".join(capsys.readouterr().out.split())


def test_a_kind_that_is_guessed_is_said(tmp_path):
    path = write(tmp_path / "file", "0\n2\n")
    with pytest.warns(InputWarning, match="read as rate; --as"):
        inspect(path)
    assert inspect_file(path, "loss", {}).readings[0].value == (0, 1, 0)


def test_the_picture_shows_what_was_read(tmp_path):
    names = ("mpegts", "bytes-per-interval", "node-rows", "ping")
    readings = [inspect_file(INPUTS / f"{name}.toml", None, {}).readings[0] for name in names]
    frames, rates, places, losses = draw_readings(readings).axes
    assert {line.get_label(): list(line.get_ydata()) for line in frames.lines} == {
        "I": [2.2],
        "P": [0.8, 0.75],
        "B": [0.3],
    }
    assert (list(rates.lines[0].get_ydata()), rates.get_ylabel()) == ([400, 200, 40, 40], "rate (kb/s)")
    assert list(places.lines[1].get_xdata()) == [12, 200, 400]
    assert list(losses.lines[0].get_ydata()) == [0, 0, 1, 1]


def test_no_input_is_drawn_over(tmp_path):
    path = write(tmp_path / "rates.svg", "time,kbps\n0,1\n")
    with pytest.raises(InputError, match="would be overwritten"):
        inspect(path, out=path)
