"""Scenario files: as people save them, as they get them wrong, and at the limits."""

import contextlib
import gzip
import json
import resource
import subprocess
import warnings
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scenarios import Destination, Scenario, Want, load, load_study
from simcore import InputError, InputWarning, OutputError, Trace, units
from simcore.files.output import replacing
from tests.scenarios.readers.support import corruptions
from tests.support import COMMAND, MOTIVATING, cell, family, rough_scenarios, write, xorcast

pytestmark = pytest.mark.filterwarnings("ignore::simcore.InputWarning")

TOML = """packet_size = "1.25 kB"
[[destinations]]
name = "Zoë"
max_rate = "5.5 kb/s"
has = ["p2"]
wants = [{ packet = "p1", deadline = "4500 ms", benefit = 1.25 }]
[[destinations]]
name = "d2"
max_rate = 2000
has = ["p1", "p3"]
wants = [{ packet = "p2", deadline = 8 }]
"""
CSV = "destination,packet,deadline,benefit,max_rate,has\nZoë,p1,4.5,1.25,5500,p2\nd2,p2,8,1,2000,p1 p3\n"
CLEAN = Scenario(
    packet_size=10_000,
    destinations=[
        Destination("Zoë", max_rate=5500, has=["p2"], wants=[Want("p1", deadline=4.5, benefit=1.25)]),
        Destination("d2", max_rate=2000, has=["p1", "p3"], wants=[Want("p2", deadline=8)]),
    ],
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, newline, tmp_path):
    CLEAN.save(tmp_path / "saved.json")
    for suffix, text in ((".toml", TOML), (".csv", CSV), (".json", (tmp_path / "saved.json").read_text("utf-8"))):
        (path := tmp_path / f"s{suffix}").write_bytes(text.replace("\n", newline).encode(encoding))
        assert load(path, packet_size=10_000).run().trace == CLEAN.run().trace


@pytest.mark.parametrize(
    "text",
    [
        CSV.replace(",", ";").replace(".", ","),
        CSV.replace(",", "\t"),
        "sep=;\n" + CSV.replace(",", ";"),
        "Requests of March\n\n" + CSV.replace("\n", "\n,,,,,\n\n"),
        CSV.replace("max_rate", " Max Rate ").replace("destination", "DESTINATION"),
        CSV.replace("p1 p3", '"p1, p3"'),
        CSV.replace("p1 p3", "p1;p3").replace("5500", '"5,500"'),
        "Has;Note;Max rate (kb/s);Deadline [ms];Packet;Benefit;Destination\n"
        "p2;hi;5,5;4.500;p1;1,25;Zoë\np1,p3;;2;8000;p2;;d2",
    ],
)
def test_spreadsheets_as_people_save_them(text, tmp_path):
    assert load(write(tmp_path / "s.csv", text), packet_size="10 kb").run().trace == CLEAN.run().trace


@pytest.mark.parametrize(
    ("dimension", "text", "value"),
    [
        *(
            (units.SIZE, text, bits)
            for text, bits in [("1 kb", 1e3), ("1 kB", 8e3), ("1KiB", 8192), ("1,5 Mbit", 1.5e6)]
        ),
        *((units.RATE, text, rate) for text, rate in [("54 Mbps", 54e6), ("1 MBps", 8e6), ("1 200,5 b/s", 1200.5)]),
        *((units.TIME, text, time) for text, time in [("20 ms", 0.02), ("3 µs", 3e-6), ("1e3ms", 1), ("0,125", 0.125)]),
    ],
)
def test_quantities(dimension, text, value):
    assert dimension.parse(text) == value


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "deadline = 8",
            "deadline = -8",
            r"destinations\[1\] \(d2\): wants\[0\] \(p2\): deadline: must not be negative",
        ),
        ("benefit = 1.25", "benefit = nan", "benefit: must be a finite number, not NaN"),
        ("max_rate = 2000", "max_rate = true", "max_rate: True is not a rate"),
        ('"d2"', '"Zoë"', "duplicate name 'Zoë'"),
        ('["p2"]', '["p1"]', r"\(Zoë\): the packet 'p1' is both held"),
        ('["p2"]', '"p2"', "has: must be a list"),
        ("deadline = 8", "dedline = 8", "unknown key 'dedline'; did you mean 'deadline'"),
        ("5.5 kb/s", "5.5 KBPS", "unknown unit 'KBPS'.*b is bits, B is bytes"),
        ("1.25 kB", "3 furlongs", "packet_size: unknown unit 'furlongs'"),
        ("1.25 kB", "1,250 B", "could mean 1250 or 1.2500"),
        ('"1.25 kB"', "0", "greater than zero"),
        ("max_rate = 2000", "max_rate = 1\ndistance = 1", "both max_rate and distance"),
        ("max_rate = 2000", "max_rate = 1\nloss = 1.5", "loss: must be at most 1"),
        ("max_rate = 2000", 'link = "evil.py:Link"', "never runs code"),
        ('kB"', 'kB"\n[reports]\ndelay = 1', "instant reports have none"),
        ('kB"', 'kB"\n[reports]\nmode = "ack"\ndealy = 1', "did you mean 'delay'"),
        ('kB"', 'kB"\npackets = 2', "unknown packet 'p3'"),
        ('kB"', 'kB"\npayload = "absent"', "payload: .*absent: cannot be read"),
        ('kB"', 'kB"\n[[streams]]\nperiod = 1', "count or a duration"),
        ('kB"', 'kB"\n[[streams]]\nperiod = 1\ncount = 1\nto = ["d3"]', "unknown destination 'd3'"),
        ('kB"', 'kB"\n[[streams]]\nperiod = 1e-9\nduration = 1e9', "more than the limit"),
        ("max_rate = 2000", "max_rate = = 2", "line 9"),
        ("2000", "[" * 5000 + "]" * 5000, "nested more than"),
    ],
)
def test_faults_name_their_place(old, new, message, tmp_path):
    with pytest.raises(InputError, match=f"(?s)s.toml: .*{message}"):
        load(write(tmp_path / "s.toml", TOML.replace(old, new)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CSV.replace("benefit", "benfit"), "did you mean 'benefit'"),
        (CSV.replace("p1 p3", "p1,p3"), "line 3: more cells"),
        (CSV + "d2,p4,8,1,3000,\n", "line 4: max_rate: differs"),
        (CSV + "d2,p2,9,1,2000,\n", "line 4: d2 wants 'p2' twice"),
        (CSV.replace(",8,", ",-8,"), "line 3: deadline: must not be negative"),
        ("destination;packet;deadline;max_rate;has\nd;p;4;5.000;\n", "line 2: max_rate: '5.000' could mean"),
    ],
)
def test_faults_in_a_spreadsheet(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        load(write(tmp_path / "s.csv", text), packet_size=1)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"packet_size": 1, "packet_size": 2}'.encode("ascii"), "appears twice"),
        ('name = "Приёмник"'.encode("cp1251"), "neither UTF-8 nor Windows-1252"),
        ('a = "Zoë"\nb = "'.encode() + b'\xe9"', "line 2: a stray byte"),
        (b"PK\x03\x04\x14\x00\x06", "not a text file"),
    ],
)
def test_unreadable_files(content, message, tmp_path):
    (tmp_path / "s").write_bytes(content)
    with pytest.raises(InputError, match=message):
        load(tmp_path / "s")


@given(rough_scenarios(), st.sampled_from(["toml", "json"]))
def test_a_saved_scenario_runs_the_same(tmp_path, scenario, suffix):
    scenario.save(tmp_path / f"s.{suffix}")
    assert load(tmp_path / f"s.{suffix}").run("edf").trace == scenario.run("edf").trace


def test_saved_paths_are_relative_and_a_draw_can_be_kept(tmp_path):
    (tmp_path / "a").mkdir()
    cell({"wants": "rest"}, payload=write(tmp_path / "a" / "bytes", "hello")).save(tmp_path / "a" / "in" / "s.toml")
    assert load((tmp_path / "a").rename(tmp_path / "b") / "in" / "s.toml").run().files == {"d1": b"hello"}
    assert family(5, 5).draw(seed=3).run(seed=3).trace == family(5, 5).run(seed=3).trace


def test_settings_reach_into_lists():
    changed = load(MOTIVATING, {"destinations.*.max_rate": "1 Mb/s", "destinations.d2.wants.p2.benefit": 5})
    assert (changed.run().benefit, changed.run().airtime) == (7, 0.01)


@pytest.mark.parametrize("kind", ["toml", "csv", "json", "jsonl", "study"])
@settings(max_examples=max(200, settings().max_examples))
@given(st.data())
def test_file_readers_give_a_result_or_our_own_error(kind, tmp_path, drawn):
    path = tmp_path / f"s.{kind}"
    CLEAN.run().trace.save(path)
    study = 'schedulers = ["rsnc"]\nsamples = 2\nscenario = "s.toml"\n[vary]\n"a.b" = [1, 2]\n'
    text = {"toml": TOML, "csv": CSV, "json": MOTIVATING.read_text(), "jsonl": path.read_text("utf-8"), "study": study}[
        kind
    ]
    path.write_bytes(drawn.draw(st.one_of(corruptions(text).map(str.encode), st.binary(max_size=30))))
    read = {"jsonl": Trace.load, "study": load_study}.get(kind, lambda path: load(path, packet_size=1).run("edf"))
    with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore"):
        assert read(path) is not None


VALUES = st.recursive(
    st.one_of(
        st.none(),
        st.booleans(),
        st.integers(-2, 5),
        st.floats(),
        st.just(10**400),
        st.sampled_from(["", "rest", "ack", "1 kB"]),
    ),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["model", "mode", "file", "packet", "I"]), inner)
    ),
    max_leaves=4,
)
KEYS = [
    *Scenario.model_fields,
    *(f"destinations.0.{key}" for key in Destination.model_fields),
    *(f"channel.{key}" for key in ("phy", "header", "gap", "loss", "propagation", "rate_table", "source_position")),
    *(f"reports.{key}" for key in ("mode", "delay", "period", "retries", "timeout")),
    *(f"streams.0.{key}" for key in ("period", "count", "to", "benefit", "start", "duration", "video", "name")),
]


@settings(max_examples=max(500, settings().max_examples))
@given(st.sampled_from(KEYS), VALUES)
def test_any_value_for_any_key_gives_a_run_or_our_own_error(key, value):
    base = cell(
        {"distance": 9, "wants": [{"packet": "a", "deadline": 1}]},
        reports="ack",
        streams=[{"period": 1, "count": 2, "playout_delay": 1e-2}],
    )
    with contextlib.suppress(InputError):
        assert json.dumps(base.replace({key: value}).run("edf").to_dict(), allow_nan=False)


@pytest.mark.parametrize(
    "text",
    [
        "[random]\ndestinations = 1000000000\npackets = 10",
        "[random]\ndestinations = 10000\npackets = 1000000",
        'packets = 1000000000\n[[destinations]]\nname = "d"\nmax_rate = 1',
        'payload = "/dev/zero"\n[[destinations]]\nname = "d"\nmax_rate = 1',
    ],
)
def test_limits_are_met_before_memory_is(text, tmp_path):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))

    done = xorcast("run", write(tmp_path / "s.toml", f"packet_size = 8\n{text}"), status=2, preexec_fn=cap)
    assert "limit of" in done.stderr


def test_no_input_is_overwritten(tmp_path):
    files = {"link.csv": "time,kbps\n0,1\n", "mine.py": "from schedulers import EDF", "results.csv": "precious"}
    for name, text in files.items():
        write(tmp_path / name, text)
    cell({"rate_trace": tmp_path / "link.csv"}).save(tmp_path / "s.json")
    for option, name in (("--csv", "link.csv"), ("--trace", "mine.py"), ("--timeline", "s.json")):
        assert (
            "overwritten" in xorcast("run", "s.json", "-s", "mine.py:EDF", option, name, cwd=tmp_path, status=2).stderr
        )
    write(tmp_path / "study.toml", 'scenario = "s.json"\nschedulers = ["edf"]')
    assert "use another folder" in xorcast("sweep", "study.toml", "--out", ".", cwd=tmp_path, status=2).stderr
    assert {name: (tmp_path / name).read_text() for name in files} == files


def test_likely_slips_get_a_warning(tmp_path):
    with pytest.warns(InputWarning, match="'P2' and 'p2'"):
        load(write(tmp_path / "s.csv", CSV.replace("5500,p2", "5500,P2")), packet_size=1)
    with pytest.warns(InputWarning, match="deadline has no effect"):
        CLEAN.replace({"destinations.*.deadline": 1})


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = write(tmp_path / "out", "old")
    with pytest.raises(OutputError, match="No space left"), replacing(path) as file:
        file.write(b"new")
        raise OSError(28, "No space left on device")
    assert [(entry.name, entry.read_text()) for entry in tmp_path.iterdir()] == [("out", "old")]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_an_unwritable_folder_and_a_closed_pipe(tmp_path):
    for option, target in (
        ("--trace", "/dev/full"),
        ("--csv", "/dev/full"),
        ("--timeline", write(tmp_path / "f", "") / "t.html"),
    ):
        printed = xorcast("run", MOTIVATING, option, target, status=2).stderr
        assert "cannot be written" in printed
        assert printed.count("\n") == 1
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([COMMAND, "run", MOTIVATING], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (2, "error: standard output: No space left on device\n")
    with subprocess.Popen([COMMAND, "run", MOTIVATING], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b"error: standard output: Broken pipe\n"


def test_a_packed_table_of_requests_takes_columns_and_where(tmp_path):
    header, *rows = CSV.splitlines()
    text = "".join(f"{run},{row}\n" for run in (1, 2) for row in rows)
    (tmp_path / "s.csv.gz").write_bytes(gzip.compress(text.encode()))
    scenario = load(tmp_path / "s.csv.gz", {"where.run": 2}, columns=f"run,{header}", packet_size="10 kb")
    assert scenario.run().trace == CLEAN.run().trace
