"""Which frames a frame needs, against a decoder, and in traces."""

import pytest

from scenarios.readers.references import references
from simcore import InputWarning
from simcore.analysis.video import decodable_sets
from simcore.trace.events import Outcome, Picture
from tests.scenarios.readers.films import decode, encode
from tests.scenarios.readers.support import video
from tests.support import ROOT, cell, recorded, write

pytestmark = pytest.mark.filterwarnings("error::simcore.InputWarning")

X264 = [{}, {"g": 15}, {"g": 30}, {"x264-params": "open-gop=1:keyint=16"}]


def drop_each(path):
    """For each frame that is lost: it, the frames that we call intact, and those that the decoder gets right."""
    frames, whole = video(path), decode(path)
    pictures = [Picture(0, "s", n, "", (str(n),), ("d",), needed) for n, needed in enumerate(references(frames), 1)]
    came = [Outcome(0, 0, "d", it.packets[0], 0, None, 1, "on_time", 0, 0, None) for it in pictures]
    for lost, place in enumerate(whole):
        left = decode(path, {place})
        ours = {number for _, number in decodable_sets(pictures, came[:lost] + came[lost + 1 :])["d"]}
        yield frames[lost], ours, {number for number, it in enumerate(whole, 1) if left.get(it) == whole[it]}


def share_counted(trials):
    for lost, ours, right in trials:
        assert ours <= right
        assert lost.role != "disposable" or ours == right
    return sum(len(ours) for _, ours, _ in trials) / sum(len(right) for _, _, right in trials)


def test_x264_against_a_decoder(tmp_path):
    clips = [(content, options) for content in ("pan", "square", "cuts") for options in X264]
    paths = [encode(tmp_path / f"{n}.mp4", "libx264", content, 60, **keys) for n, (content, keys) in enumerate(clips)]
    trials = [trial for path in paths for trial in drop_each(path)]
    assert {(lost.type, lost.role) for lost, _, _ in trials} >= {("B", "reference"), ("B", "disposable")}
    assert share_counted(trials) > 0.95
    assert max(len(needed) for path in paths for needed in references(video(path))) <= 3


@pytest.mark.parametrize(
    ("codec", "options"), [("libx265", {}), ("mpeg2video", {"bf": 2}), ("mpeg4", {"bf": 2}), ("libvpx-vp9", {})]
)
def test_other_codecs_against_a_decoder(codec, options, tmp_path):
    assert share_counted(list(drop_each(encode(tmp_path / "f.mkv", codec, "square", g=12, **options)))) > 0.95


def test_a_run_loses_what_the_decoder_loses(tmp_path):
    path = encode(tmp_path / "f.mp4", frames=12)
    for lost, (_, ours, right) in enumerate(drop_each(path)):
        viewer = {"max_rate": "1 Gb/s", "loss": recorded(*(frame == lost for frame in range(12)))}
        scenario = cell(viewer, packet_size="50 kB", streams=[{"video": path, "playout_delay": 1}], reports="none")
        assert scenario.run("edf").decodable_frames["d1"] == len(ours) <= len(right)


def trace(tmp_path, types, order=None):
    rows = [f"{40 * frame},100,{types[frame]}\n" for frame in order or range(len(types))]
    return write(tmp_path / "t.csv", "time (ms),size (bytes),type\n" + "".join(rows))


FLAT = [(), (1, 5), (1, 5), (1, 5), (1,), (5,)]
PYRAMID = [(), (1, 3), (1, 5), (3, 5), (1,), (3, 5)]


@pytest.mark.parametrize(
    ("types", "order", "options", "expected"),
    [
        ("IbBbPP", None, {}, PYRAMID),
        ("IbbbPP", None, {}, FLAT),
        ("IBBBPP", [0, 4, 2, 1, 3, 5], {}, PYRAMID),
        ("IBBBPP", [0, 4, 1, 2, 3, 5], {}, FLAT),
        ("IBBBPP", None, {"b_pyramid": True}, PYRAMID),
        ("IBBBPP", None, {"b_pyramid": False}, FLAT),
        ("IbBbPP", None, {"b_pyramid": False}, FLAT),
        ("PPPPPP", None, {"gop": "IBBBPP"}, FLAT),
        ("PPPPPP", None, {"gop": "IBBBPP", "b_pyramid": True}, PYRAMID),
        ("IBBPBBIP", None, {}, [(), (1, 4), (1, 4), (1,), (4, 7), (4, 7), (), (7,)]),
        ("IbBbPP", None, {"count": 4}, [(), (1, 3), (1,), (3,)]),
        ("BBPP", None, {}, [(3,), (3,), (), (3,)]),
    ],
)
def test_what_a_trace_tells(types, order, options, expected, tmp_path):
    assert references(video(trace(tmp_path, types, order), **options)) == expected


@pytest.mark.parametrize("types", ["IBBBPP", "IBBPBPBBPP"])
def test_what_a_trace_cannot_tell_is_said(types, tmp_path):
    with pytest.warns(InputWarning, match="none is taken for a reference.*set b_pyramid"):
        frames = video(trace(tmp_path, types))
    assert frames == video(trace(tmp_path, types), b_pyramid=False)


def test_the_shipped_clip_is_classic():
    assert references(video(ROOT / "examples" / "video" / "clip.csv"))[12:17] == [
        (10,),
        (13, 16),
        (13, 16),
        (),
        (16, 19),
    ]


def test_the_log_of_x264_marks_references(tmp_path):
    rows = zip((3, 2, 2, 0, 0, 2), "IPBBBP", (0, 8, 4, 2, 6, 10), strict=True)
    text = "".join(f"x264 [debug]: frame= 0 NAL={nal} Slice:{kind} Poc:{poc} size=9 bytes\n" for nal, kind, poc in rows)
    assert references(video(write(tmp_path / "log", text), frame_rate=25)) == PYRAMID


def test_frames_may_refer_across_an_i_frame_that_is_no_key_frame(tmp_path):
    text = "key_frame,pts_time,pkt_size,pict_type\n1,0,9,I\n0,0.04,9,I\n0,0.08,9,P\n1,0.12,9,I\n"
    assert references(video(write(tmp_path / "t.csv", text))) == [(), (1,), (2,), ()]
