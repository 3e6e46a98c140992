"""The frames of a real film, through PyAV. It is decoded only if nothing else tells the order of display."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import accumulate, pairwise
from pathlib import Path
from typing import TYPE_CHECKING

from scenarios.readers.reading import Notes
from scenarios.readers.slices import HevcSlices, Slice, h264_slice
from scenarios.readers.video import VideoFrame
from scenarios.readers.video_columns import FFPROBE_COMMAND
from simcore.names import count
from simcore.units import format_time

if TYPE_CHECKING:
    from av import Packet, VideoStream
    from av.container import InputContainer

_SIGNATURES = re.compile(
    rb"\0...(ftyp|moov|free|wide)|....mdat|\x1a\x45\xdf\xa3|RIFF|FLV\x01|DKIF|OggS|\x30\x26\xb2\x75|ID3|fLaC"
    rb"|\0{2,3}\x01[^\0]|(....)?G.{187}(....)?G.{187}(....)?G",
    re.DOTALL,
)
_SUFFIXES = ".mp4 .m4v .mov .mkv .webm .ts .m2ts .avi .mpg .h264 .264 .h265 .265 .hevc .obu .mp3 .aac"
_TIMED = ("mov", "matroska", "mpegts", "flv", "ivf")
"""The formats that store when each frame is shown."""
_RAW = ("h264", "hevc", "mpegvideo", "m4v")
_FORMATS = (*_TIMED, *_RAW, "avi", "mpeg", "ogg", "asf", "obu", "wav", "mp3", "aac", "flac")
"""No playlist is among them, so a film never leads to another file or to the network."""
_CLASSIC = ("mpeg1video", "mpeg2video", "mpeg4")
"""The codecs whose B frames are never references."""
_MOST_REORDERING = 64
_REMEDY = "copy it again, or encode what is left anew with ffmpeg -i FILM new.mp4"


@dataclass(frozen=True)
class _Coded:
    """A frame as the file holds it."""

    time: float | None
    size: int
    key: bool
    slice: Slice | None


def is_film(path: Path) -> bool:
    """Whether a file is a film or a sound recording, whole or not, rather than text."""
    try:
        if not path.is_file():  # What is taken from a pipe is gone.
            return False
        with path.open("rb") as file:
            head = file.read(4096)
    except (OSError, ValueError):
        return False
    named = path.suffix.lower() in _SUFFIXES.split() and not head.startswith((b"\xff\xfe", b"\xfe\xff", b"\x1f\x8b"))
    return min(head, default=0) < ord("\t") and (named or bool(_SIGNATURES.match(head)))


def parse_film(notes: Notes, frame_rate: float | None) -> tuple[VideoFrame, ...]:
    """The frames of the film at ``notes.path``, in display order."""
    with _opened(notes) as (container, stream):
        codec, form = stream.codec_context.codec.canonical_name, container.format.name.partition(",")[0]
        notes.facts["film"] = f"{container.format.long_name}; {codec}, {stream.width} x {stream.height}"
        if others := len(container.streams) - 1:
            notes.facts["left out"] = f"{count(others, 'stream')} of sound or other content"
        coded = list(_coded_frames(container, stream, notes))
        _check_length(stream, form, coded, notes)
        own_rate = None if form in _RAW else stream.guessed_rate
    shown = _order_by_time(coded) if form in _TIMED else None
    if shown is None:
        shown, coded_rate = _order_by_decoding(notes)
        frame_rate = frame_rate or float(own_rate or coded_rate)
        if not frame_rate:
            raise notes.error("the film does not say when each frame is due (set frame_rate)")
    # A recording may begin in the middle of a group, with frames that no decoder can show.
    start = next((place for place, order in enumerate(shown) if coded[order].key), len(shown))
    shown = shown[start:]
    if not shown:
        raise notes.error("the film has no key frame, so nothing in it can be decoded")
    if len(shown) < len(coded):
        notes.facts["skipped"] = f"{count(len(coded) - len(shown), 'frame')} that cannot be decoded"
    notes.facts["times"] = f"{frame_rate:g} frames a second" if frame_rate else "as in the film"
    kinds = _kinds(coded, shown, codec, notes)
    first = coded[shown[0]].time or 0
    return tuple(
        VideoFrame(
            place / frame_rate if frame_rate else round((coded[order].time or 0) - first, 9),
            8.0 * coded[order].size,
            *kinds[place],
            order,
        )
        for place, order in enumerate(shown)
    )


@contextmanager
def _opened(notes: Notes) -> Iterator[tuple["InputContainer", "VideoStream"]]:
    try:
        import av
    except ImportError:
        raise notes.error(
            f'reading a film needs PyAV: pip install "xorcast[video]", or list its frames with {FFPROBE_COMMAND}'
        ) from None
    options = {"format_whitelist": ",".join(_FORMATS), "protocol_whitelist": "file"}
    try:
        with av.open(f"file:{notes.path}", container_options=options, metadata_errors="ignore") as container:
            moving = [it for it in container.streams.video if not it.disposition & it.disposition.attached_pic]
            if not moving:
                raise notes.error("has sound but no video" if container.streams.audio else "there is no video in it")
            if moving[0].codec_context is None:
                raise notes.error("PyAV does not know the codec of this film")
            yield container, moving[0]
    except av.FFmpegError as error:
        raise notes.error(f"the film is damaged, or of a kind that PyAV cannot read ({error.strerror})") from None


def _packets(container: "InputContainer", stream: "VideoStream") -> Iterator["Packet[VideoStream]"]:
    return (packet for packet in container.demux(stream) if packet.size)


def _coded_frames(container: "InputContainer", stream: "VideoStream", notes: Notes) -> Iterator[_Coded]:
    from av import BitStreamFilterContext, FFmpegError

    codec = stream.codec_context.codec.canonical_name
    readers: dict[str, Callable[[bytes], Slice | None]] = {"h264": h264_slice, "hevc": HevcSlices()}
    start_codes = BitStreamFilterContext(f"{codec}_mp4toannexb", stream) if codec in readers else None
    for number, packet in enumerate(_packets(container, stream), 1):
        time = None if packet.pts is None else float(packet.pts * packet.time_base)
        size, key, damaged, first = packet.size, packet.is_keyframe, packet.is_corrupt, None
        if start_codes:
            try:
                first = readers[codec](b"".join(map(bytes, start_codes.filter(packet))))
            except (ValueError, FFmpegError):
                damaged = True
        if damaged or (start_codes and not first):
            raise notes.error(f"the film is damaged at its frame {number:,}; {_REMEDY}")
        # A refresh that is spread over several frames is marked as a key frame too.
        yield _Coded(time, size, key and (first is None or first.type == "I"), first)


def _check_length(stream: "VideoStream", form: str, coded: list[_Coded], notes: Notes) -> None:
    """A file that is cut off between two frames just ends, so only its header tells."""
    if not coded:
        raise notes.error("there are no video frames in it")
    if form in ("mov", "avi") and len(coded) < (listed := sum(entry.size > 0 for entry in stream.index_entries)):
        raise notes.error(f"the film is damaged, with only {len(coded):,} of its {listed:,} frames; {_REMEDY}")
    length = float(stream.frames * (stream.time_base or 0)) if form == "avi" else 0
    if form == "matroska" and (stated := re.fullmatch(r"(\d+):(\d+):(\d+\.\d+)", stream.metadata.get("DURATION", ""))):
        length = 3600 * int(stated[1]) + 60 * int(stated[2]) + float(stated[3])
    times = sorted(frame.time for frame in coded if frame.time is not None)
    if times and length - times[-1] > max([0.25, *(3 * (b - a) for a, b in pairwise(times))]):
        notes.doubt(f"the film ends at {format_time(times[-1])} of {format_time(length)}, as if cut off; {_REMEDY}")


def _order_by_time(coded: list[_Coded]) -> list[int] | None:
    """The frames' places in the file, in display order; None if times are absent, repeat, or start again."""
    times = [frame.time for frame in coded if frame.time is not None]
    shown = sorted(range(len(times)), key=times.__getitem__)
    sound = len(set(times)) == len(coded) and all(abs(a - b) <= _MOST_REORDERING for a, b in enumerate(shown))
    return shown if sound else None


def _order_by_decoding(notes: Notes) -> tuple[list[int], float]:
    """As ``_order_by_time``, and the frame rate that the codec states, or 0."""
    with _opened(notes) as (container, stream):
        decoder = stream.codec_context
        decoder.options = {"skip_loop_filter": "all", "skip_idct": "all"}
        shown: list[int | None] = []
        started = False
        for order, packet in enumerate(_packets(container, stream)):
            packet.pts = order  # It comes out again with the frame.
            if started := started or packet.is_keyframe:
                shown += (frame.pts for frame in decoder.decode(packet))
        shown += (frame.pts for frame in decoder.decode(None))
        return [order for order in dict.fromkeys(shown) if order is not None], float(decoder.framerate or 0)


def _kinds(coded: list[_Coded], shown: list[int], codec: str, notes: Notes) -> list[tuple[str, str]]:
    """The type and the role of each frame that is shown."""
    top = max((frame.slice.layer for frame in coded if frame.slice), default=0)
    next_decoded = reversed(list(accumulate(reversed(shown), min)))
    kinds = []
    for order, earliest in zip(shown, next_decoded, strict=True):
        frame = coded[order]
        if frame.slice:
            kind, needed = frame.slice.type, frame.slice.reference or frame.slice.layer < top
        else:  # Only a B frame is decoded after one that is shown later.
            kind = "I" if frame.key else "B" if earliest < order else "P"
            needed = kind != "B" or codec not in _CLASSIC
        kinds.append((kind, "key" if frame.key else "reference" if needed else "disposable"))
    disposable = sum(role == "disposable" for _, role in kinds)
    notes.facts["references"] = (
        f"all but {count(disposable, 'frame')}, as the film marks them"
        if coded[0].slice or codec in _CLASSIC
        else f"all frames, which is assumed for {codec}"
    )
    return kinds
