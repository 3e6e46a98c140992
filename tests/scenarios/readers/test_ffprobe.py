"""What ffprobe really prints for films that ffmpeg makes."""

import json
import re
import shutil
import subprocess
from functools import cache

import pytest

from scenarios.readers.references import references
from tests.scenarios.readers.support import attempt, video
from tests.support import ROOT, write

pytestmark = pytest.mark.skipif(not shutil.which("ffprobe"), reason="ffmpeg is not installed")

COMMANDS = re.findall(r"^ffprobe .*", (ROOT / "docs" / "data-files.md").read_text("utf-8"), re.MULTILINE)
FRAMES = "-show_entries frame=pts_time,pkt_size,pict_type"


@pytest.fixture(scope="module")
def films(tmp_path_factory):
    folder = tmp_path_factory.mktemp("films")
    sources = "-f lavfi -i testsrc=d=1:s=96x64:r=25 -f lavfi -i sine=d=1 -c:v libx264 -pix_fmt yuv420p -g 12 -c:a aac"
    for arguments in (f"{sources} clip.mp4", "-i clip.mp4 -c copy clip.mkv -c copy clip.ts -an -c copy clip.h264"):
        subprocess.run(["ffmpeg", "-v", "error", *arguments.split()], cwd=folder, check=True)
    return folder


@cache
def probe(film, arguments):
    return subprocess.run(["ffprobe", "-v", "error", *arguments.split(), film], capture_output=True, text=True).stdout


def read(path, **options):
    """With the one thing that a list of decoded frames does not tell."""
    frames, said = attempt(video, path, **options)
    return attempt(video, path, b_pyramid=True, **options) if "b_pyramid" in said else (frames, said)


def assert_right(frames, film):
    decoded = json.loads(probe(film, "-select_streams v:0 -show_frames -of json"))["frames"]
    assert {frame["pict_type"] for frame in decoded} == {"I", "P", "B"}
    assert [frame[1:3] for frame in frames] == [(8 * int(frame["pkt_size"]), frame["pict_type"]) for frame in decoded]
    assert [frame.time for frame in frames] == pytest.approx([number / 25 for number in range(25)])
    assert references(frames) == references(video(film))


@pytest.mark.parametrize("form", ["mp4", "mkv", "ts", "h264"])
@pytest.mark.parametrize("entries", ["frame=", "packet="])
def test_the_commands_of_the_manual(entries, form, films):
    (command,) = [command for command in COMMANDS if entries in command]
    subprocess.run(command.replace("clip.mp4", f"clip.{form}"), shell=True, cwd=films, check=True)
    frames, said = read(films / "clip.csv")
    if form == "h264":
        assert frames is None and "set frame_rate" in said
        frames, said = read(films / "clip.csv", frame_rate=25)
    if (form, entries) == ("h264", "packet="):
        assert "order of decoding" in said and FRAMES in said
    else:
        assert said == ""
        assert_right(frames, films / f"clip.{form}")


@pytest.mark.parametrize(
    "arguments",
    [
        *(f"{FRAMES} -of {form}" for form in ("csv", "csv=p=0", "csv=nk=0", "compact", "compact=nk=1", "default=nw=1")),
        *(f"-show_frames -of {form}" for form in ("csv", "default", "flat", "ini", "xml")),
        *(f"-show_packets -show_streams -show_format -of {form}" for form in ("csv", "compact", "default", "json")),
        *(f"-show_packets -show_frames -of {form}" for form in ("compact", "json")),
        "-show_entries frame=pict_type,pkt_size,pkt_pos,key_frame,pts_time,coded_picture_number -of csv=p=0",
        "-show_entries packet=flags,pos,size,duration_time,pts_time,stream_index -of csv=p=0",
    ],
)
def test_other_outputs_of_a_film_with_sound(arguments, films, tmp_path):
    frames, said = read(write(tmp_path / "trace", probe(films / "clip.ts", arguments)))
    assert said == ""
    assert_right(frames, films / "clip.ts")


@pytest.mark.parametrize("form", ["mp4", "mkv", "ts"])
def test_packets_of_sound_are_noticed(form, films, tmp_path):
    text = probe(films / f"clip.{form}", "-show_entries packet=pts_time,dts_time,size,flags -of csv")
    frames, said = read(write(tmp_path / "trace", text))
    assert "sound" in said and "-select_streams v:0" in said
    assert_right(frames, films / f"clip.{form}")


@pytest.mark.parametrize("entries", ["packet=size", "packet=dts,size", "packet=dts_time,size", "frame=pkt_size"])
@pytest.mark.parametrize("streams", ["", "-select_streams v:0"])
def test_bare_lists_are_not_read_in_silence(entries, streams, films, tmp_path):
    path = write(tmp_path / "trace", probe(films / "clip.mp4", f"{streams} -show_entries {entries} -of csv=p=0"))
    frames, said = attempt(video, path, gop="IBBP", frame_rate=25, size_unit="bytes")
    assert frames is None or "-select_streams v:0" in said


@pytest.mark.parametrize("form", ["default=nk=1", "default=nk=1:nw=1"])
def test_values_without_keys_are_refused(form, films, tmp_path):
    frames, said = read(write(tmp_path / "trace", probe(films / "clip.ts", f"{FRAMES} -of {form}")))
    assert frames is None and "-of csv" in said


@pytest.mark.parametrize("reordered", [0, 3])
def test_a_varying_frame_rate_is_not_taken_for_sound(reordered, tmp_path):
    source = f"-f lavfi -i testsrc=d=5:s=64x48:r=30 -vf select='gt(random(0),0.45)' -vsync vfr -g 6 -bf {reordered}"
    subprocess.run(["ffmpeg", "-v", "error", *source.split(), "-c:v", "libx264", tmp_path / "v.mp4"], check=True)
    packets, frames = (
        read(write(tmp_path / "trace", probe(tmp_path / "v.mp4", f"{entries} -of csv")))
        for entries in ("-show_entries packet=pts_time,dts_time,size,flags", FRAMES)
    )
    assert packets == frames and frames[1] == ""


@pytest.mark.parametrize("form", ["mp4", "mkv", "ts"])
@pytest.mark.parametrize("codec", ["libx264 -b-pyramid normal", "libx264 -b-pyramid none", "mpeg2video"])
def test_the_times_of_decoding_tell_a_pyramid_of_two(codec, form, tmp_path):
    film = tmp_path / f"v.{form}"
    source = f"-f lavfi -i testsrc=d=1:s=64x48 -pix_fmt yuv420p -bf 2 -g 12 -c:v {codec}"
    subprocess.run(["ffmpeg", "-v", "error", *source.split(), film], check=True)
    text = probe(film, "-show_entries packet=pts_time,dts_time,size,flags -of csv")
    frames, said = attempt(video, write(tmp_path / "trace", text))
    assert (references(frames), said) == (references(video(film)), "")
    assert any(frame.role for frame in frames) == ("normal" in codec)


def test_sound_that_cannot_be_told_apart_is_refused(films, tmp_path):
    text = probe(films / "clip.mp4", "-show_entries packet=pts_time,dts,size,flags -of compact")
    frames, said = read(write(tmp_path / "trace", text))
    assert frames is None and "sound" in said and "-select_streams v:0" in said
